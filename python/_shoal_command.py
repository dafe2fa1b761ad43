"""The script `shoal` that pip installs, which hands over to the command inside the package.

It lies outside the package and does not import it, since NumPy is slow to start.
"""

import importlib.util
import os
import signal
import sys
from pathlib import Path

_UNAVAILABLE = 3


def _packaged(name: str) -> Path | None:
    """An editable install has its Python files in one folder, and what was built in another."""
    package = importlib.util.find_spec("shoal")
    folders = (package.submodule_search_locations if package else None) or []
    return next((path for folder in folders if (path := Path(folder, "bin", name)).is_file()), None)


def main() -> int:
    if command := _packaged("shoal"):
        # Python ignores these two, and the command would inherit that.
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
        signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
        os.execv(command, ["shoal", *sys.argv[1:]])
    note = _packaged("why_missing.txt")
    cause = note.read_text().strip() if note else "its installation is damaged: install it again"
    print(f"shoal: this Python package has no command, since {cause}", file=sys.stderr)
    return _UNAVAILABLE
