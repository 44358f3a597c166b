"""Where the dashboard's script and its pages are."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
# A wheel carries them inside the package; a checkout has them at the top.
APP_FOLDER = _PACKAGE / "server" if (_PACKAGE / "server" / "app.py").exists() else _PACKAGE.parent
