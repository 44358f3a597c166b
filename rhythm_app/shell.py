"""Page set-up and navigation, around whichever page is open."""

import logging

import streamlit as st

from rhythm_core import InputError

from .state import session
from .widgets import flow, text

UNEXPECTED = (
    "Something went wrong on this page. Your work is kept; the server's log has the details."
)


def main() -> None:
    st.set_page_config(page_icon=":material/airwave:", layout="wide", menu_items={})
    page = st.navigation([flow.page(name) for name in flow.PAGES], position="top")
    st.set_page_config(page_title=f"{page.title} · RhythmLab")
    # Streamlit's default margins would leave a laptop's screen a third empty.
    st.html("<style>.block-container {padding: 4.1rem 2.2rem 3rem}</style>")
    workspace = session.enter()
    try:
        page.run()
    except InputError as error:
        text.problem(error)
    except Exception:
        logging.getLogger("rhythmlab").exception("The page %s failed", page.title)
        st.error(UNEXPECTED)
    finally:
        workspace.autosave()
    if workspace.unsaved:
        st.warning("The server cannot keep a copy of your work. Save a project on the Export page.")
