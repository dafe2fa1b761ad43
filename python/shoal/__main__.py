#!/usr/bin/env python3
"""Hands over to the package's `shoal` command.

pip also installs this file as the script `shoal`. It does not import the package, whose NumPy is slow to start.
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


def _main() -> int:
    if command := _packaged("shoal"):
        # Python ignores these two, and the command would inherit that.
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
        signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
        os.execv(command, ["shoal", *sys.argv[1:]])
    note = _packaged("why_missing.txt")
    cause = note.read_text().strip() if note else "it was not installed by pip"
    print(f"shoal: this Python package has no command, since {cause}", file=sys.stderr)
    return _UNAVAILABLE


if __name__ == "__main__":
    sys.exit(_main())
