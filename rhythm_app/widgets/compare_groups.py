"""Three or more groups at once: does any differ, and which share a rhythm?"""

import numpy as np
import streamlit as st

from rhythm_core import Dataset
from rhythm_core.analysis import Array, with_labels
from rhythm_core.comparison import VERDICTS, patterns, rhythms, sentences, whole_table
from rhythm_core.export import annotated, lights
from rhythm_core.plots import designs

from ..state import session
from . import charts, comparing, controls, flow, tables, text

_PAIR = ["group_a", "group_b", "verdict", "q", "amplitude_difference", "phase_difference"]
_COUNTS = dict.fromkeys(VERDICTS, rhythms.MEANINGS["verdict"])


def _pick(rows: Array) -> None:
    session.view().update(groups_tab="Series", among_groups=[int(rows[0])], compare_search="")


def show(data: Dataset) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        asked = {"a": None, "b": None} | comparing.settings()
        st.space("stretch")
        place = st.container(width="content")
    comparison = flow.outcome("all groups", asked)
    tabs = ["Patterns"] if _has_patterns(comparison) and len(data.ids) > 1 else []
    with place:
        tab = controls.choose("Show", "groups_tab", [*tabs, "Series", "Pairs"])
    st.markdown(f"##### {text.plain(sentences.changes(comparison))}")
    {"Patterns": _patterns, "Series": _series, "Pairs": _pairs}[tab](comparison)


def _has_patterns(comparison: rhythms.Comparison) -> bool:
    return len(comparison.groups) <= patterns.MOST_GROUPS


def _patterns(comparison: rhythms.Comparison) -> None:
    counts = patterns.counts(comparison.patterns, comparison.fdr)
    if counts.empty:
        st.info("No series is rhythmic in any group.")
        return
    left, right = st.columns([9, 11], gap="medium")
    with left:
        listed, rows = counts[["series", "clear", "meaning"]], np.arange(len(counts))
        tables.ranking(listed, rows, patterns.COUNT_MEANINGS, "pattern", 330, False, "patterns")
        st.caption(
            "Groups joined by = share one rhythm. Each rhythmic series gets the pattern that fits "
            "best; that sorts them, and proves no difference. A noisier group can pose as one."
        )
        comparing.download(
            "Patterns", lambda: comparison.patterns, "patterns", "Each series' best two patterns."
        )
    with right:
        pattern = counts["pattern"][tables.selected("pattern", rows)[0]]
        charts.show(designs.pattern_heatmap(comparison, pattern), "pattern", 400, _pick)


def _series(comparison: rhythms.Comparison) -> None:
    table, count = comparison.table, len(comparison.data.ids)
    rows = np.lexsort([table["p_any"][:count], table["q_any"][:count]])
    left, right = st.columns([9, 11], gap="medium")
    with left:
        if not len(rows := comparing.searched(comparison, rows)):
            return
        listed = with_labels(comparison, rows[: tables.MOST_ROWS], ["id", "q_any", "p_any"])
        if _has_patterns(comparison):
            own = comparison.patterns.iloc[rows[: len(listed)]].reset_index(drop=True)
            listed.insert(2, "meaning", own["meaning"].where(own["q_rhythm"] <= comparison.fdr, ""))
        row = comparing.chosen_row(
            listed, rows, patterns.MEANINGS | rhythms.MEANINGS, "among_groups"
        )
    with right:
        charts.show(designs.group_fits(comparison, row, lights(session.project())), "groups", 320)
        tables.show(table.loc[comparison.series_of == row, _PAIR], rhythms.MEANINGS)


def _pairs(comparison: rhythms.Comparison) -> None:
    for sentence in sentences.whole_table(comparison):
        st.markdown(text.plain(sentence))
    counts = rhythms.verdict_counts(comparison)
    overall = comparison.overall.drop(columns=["rhythmic", "p"]).dropna(axis=1, how="all")
    tables.show(counts.merge(overall), whole_table.MEANINGS | _COUNTS)
    comparing.download(
        "All pairs",
        lambda: annotated(comparison),
        "all_pairs",
        "Every series in every pair, with the error rate held over all of them.",
    )
