"""Start RhythmLab: `python3 run.py`. Run its tests: `python3 run.py test`.

The first start makes a virtual environment in .venv and installs what is needed. Any other
arguments go to the `rhythmlab` command.
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(for_tests: bool) -> None:
    """Install again only when the dependencies, or the folder's place, have changed."""
    declared = b"".join(
        (ROOT / name).read_bytes() for name in ("requirements.txt", "pyproject.toml")
    )
    state = hashlib.sha256(declared + os.fsencode(ROOT)).hexdigest()
    wanted = f"{state} tests" if for_tests else state
    stamp = ENVIRONMENT / "installed.txt"
    if PYTHON.exists() and stamp.exists() and stamp.read_text().startswith(wanted):
        return
    print("Setting up RhythmLab. This takes a few minutes, once.", file=sys.stderr)
    try:
        venv.create(ENVIRONMENT, with_pip=True, clear=not (PYTHON.exists() and stamp.exists()))
        pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
        subprocess.run(
            [*pip, "-e", ".[test]" if for_tests else "."], cwd=ROOT, check=True, stdout=sys.stderr
        )
    except (OSError, subprocess.CalledProcessError):
        sys.exit(
            "The set-up failed; the messages above say why. It needs an internet connection, a "
            "writable folder and, on Debian or Ubuntu, the package python3-venv."
        )
    stamp.write_text(wanted)


def run_tests(arguments: "list[str]") -> int:
    """One worker more than the cores, since browser tests mostly wait; and no idle BLAS threads."""
    workers = min((os.cpu_count() or 1) + 1, 5)
    command = [str(PYTHON), "-m", "pytest", f"--numprocesses={workers}", "--dist=loadgroup"]
    environment = {"OPENBLAS_NUM_THREADS": "1"} | dict(os.environ)
    return subprocess.call([*command, *arguments], cwd=ROOT, env=environment)


def main(arguments: "list[str]") -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("RhythmLab needs Python 3.11 or newer, from https://www.python.org/downloads/")
    testing = arguments[:1] == ["test"]
    install(testing)
    try:
        if testing:
            return run_tests(arguments[1:])
        return subprocess.call([str(PYTHON), "-m", "rhythm_app.launch", *arguments])
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
