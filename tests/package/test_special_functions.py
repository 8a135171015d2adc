"""The quick way to scipy's functions gives scipy's numbers, and leaves scipy whole for a program that uses it too."""

import re
import subprocess
import sys
from pathlib import Path

import valcli
from valcli.stats.special import NEEDED

PROGRAM = """
import sys
from valcli.stats.special import NEEDED, special
assert "scipy.special" not in sys.modules, "the whole package was loaded"
import scipy.special, scipy.stats
arguments = {1: (0.3,), 2: (4, 0.3), 3: (2, 7, 0.3)}
for name in NEEDED:
    ours = getattr(special, name)
    assert ours(*arguments[ours.nin]) == getattr(scipy.special, name)(*arguments[ours.nin]), name
print(round(scipy.stats.t.ppf(0.975, 10), 3))
"""


def test_they_are_scipys_own():
    done = subprocess.run([sys.executable, "-c", PROGRAM], capture_output=True, text=True, check=False)
    assert (done.stderr, done.stdout) == ("", "2.228\n")


def test_every_function_in_use_is_looked_for():
    code = "".join(file.read_text(encoding="utf-8") for file in Path(valcli.__file__).parent.rglob("*.py"))
    assert set(re.findall(r"\bspecial\.(\w+)\(", code)) == set(NEEDED)
