"""Install valcli into `.venv` beside this file, the first time only, and run it.

python3 start.py run specs/androgens.yaml    any valcli command
python3 start.py test                        the tests; further arguments go to pytest
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

PROJECT = Path(__file__).resolve().parent
ENVIRONMENT = PROJECT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
LEAST_PYTHON = (3, 11)
EXIT_BAD_USAGE = 2  # never 1, which means that a check failed


def install(extra: str) -> None:
    """Do nothing if this folder's `pyproject.toml` was installed before."""
    receipt = ENVIRONMENT / f"installed-{extra or 'valcli'}"
    wanted = hashlib.sha256(bytes(PROJECT) + (PROJECT / "pyproject.toml").read_bytes()).hexdigest()
    if PYTHON.exists() and receipt.exists() and receipt.read_text() == wanted:
        return
    print(f"Installing valcli into {ENVIRONMENT}. This takes a minute, the first time only.", file=sys.stderr)
    venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable"]
    subprocess.run([*pip, f".[{extra}]" if extra else "."], cwd=PROJECT, stdout=sys.stderr, check=True)
    receipt.write_text(wanted)


def main(arguments: "list[str]") -> int:
    if sys.version_info < LEAST_PYTHON:
        print(f"valcli needs Python 3.11 or later, and this is {sys.version.split()[0]}.", file=sys.stderr)
        return EXIT_BAD_USAGE
    testing = arguments[:1] == ["test"]
    try:
        install("test" if testing else "")
    except (OSError, subprocess.CalledProcessError):
        print("The installation failed. It needs to reach PyPI and to write to this folder.", file=sys.stderr)
        return EXIT_BAD_USAGE
    if testing:
        return subprocess.call([PYTHON, "-m", "pytest", "--numprocesses", "auto", *arguments[1:]], cwd=PROJECT)
    return subprocess.call([PYTHON, "-m", "valcli", *arguments])


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
