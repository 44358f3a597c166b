"""Put the values on a scale that suits the tests."""

from ..preparation.warnings import check
from .draft import Draft


def advise(draft: Draft) -> None:
    if any(warning.kind == "raw counts" for warning in check(draft.data)):
        draft.add_step("filter", "These are raw counts, so barely detected series were dropped.")
        draft.add_step("normalize", "Sequencing depth differs, so the samples were scaled alike.")
        draft.add_step("log", "The noise of counts grows with their size, so log2 was taken.")
