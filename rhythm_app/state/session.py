"""Ties a browser to its workspace. The session itself holds only a token and widget values."""

import re
import secrets
import threading
from typing import Any

import streamlit as st

from rhythm_core.project import Project, cache_folder

from .store import KEEP_DAYS, Store
from .workspace import Workspace

_COOKIE = "rhythmlab"


@st.cache_resource(show_spinner=False)
def _store() -> Store:
    store = Store(cache_folder() / "work")
    threading.Thread(target=store.tidy_forever, daemon=True).start()
    return store


def _token() -> str:
    if "token" not in st.session_state:
        sent = str(st.context.cookies.get(_COOKIE))
        st.session_state.token = (
            sent if re.fullmatch(r"[0-9a-f]{32}", sent) else secrets.token_hex(16)
        )
    return st.session_state.token


def enter() -> Workspace:
    """Call once per run. The token is a cookie, so a shared link gives nobody else the data."""
    cookie = f"{_COOKIE}={_token()}; path=/; max-age={KEEP_DAYS * 86400}; SameSite=Lax"
    with st.container(key="cookie"):
        st.html(
            "<style>div:has(> .st-key-cookie) {display: none}</style>"
            f"<span></span><script>document.cookie = '{cookie}'</script>",
            unsafe_allow_javascript=True,
        )
    _store().trim(keep=_token())
    return workspace()


def workspace() -> Workspace:
    return _store().get(_token())


def project() -> Project:
    return workspace().project


def view() -> dict[str, Any]:
    """What the pages show, kept with the project: tabs, filters, the selected series."""
    return project().settings.view


def fresh_key(name: str) -> str:
    """A widget key that changes on `renew`, for widgets whose state cannot be set."""
    return f"{name}_{st.session_state.get(f'{name} renewed', 0)}"


def renew(name: str) -> None:
    st.session_state[f"{name} renewed"] = st.session_state.get(f"{name} renewed", 0) + 1
