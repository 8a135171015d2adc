"""scipy's compiled special functions, without the slow start of the package around them.

`import scipy.special` wraps each function for other array libraries and rewrites its documentation, which takes a
quarter of a small run. The functions that it wraps are in one compiled module, which loads in a tenth of that time.
"""

from __future__ import annotations

import contextlib
import importlib.util
import sys
from types import ModuleType

_PACKAGE = "scipy.special"
NEEDED = ("bdtrc", "chdtri", "fdtrc", "fdtri", "ndtri", "stdtr", "stdtrit")


def _functions() -> ModuleType:
    """The compiled module is private, so should scipy move it, the whole package serves."""
    if _PACKAGE not in sys.modules and (spec := importlib.util.find_spec(_PACKAGE)):
        sys.modules[_PACKAGE] = importlib.util.module_from_spec(spec)  # only so that its modules can be found
        try:
            with contextlib.suppress(ImportError, AttributeError):
                compiled = importlib.import_module(f"{_PACKAGE}._ufuncs")
                if all(hasattr(compiled, name) for name in NEEDED):
                    return compiled
        finally:
            del sys.modules[_PACKAGE]
    return importlib.import_module(_PACKAGE)


special = _functions()
