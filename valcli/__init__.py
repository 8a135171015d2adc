"""Validate quantitative GC-MS and LC-MS methods from instrument exports.

    import valcli

    result = valcli.run("study.yaml")
    levels = valcli.tables(result)["levels"]  # a DataFrame
    valcli.write_reports(result, "reports")

The names in `__all__` are the public interface. The modules behind them are not.
"""

from typing import TYPE_CHECKING

from valcli.errors import InputError
from valcli.version import VERSION

if TYPE_CHECKING:
    from valcli.api import (
        compare,
        compare_standards,
        design_experiment,
        exclude,
        fit_experiment,
        load_result,
        qualify,
        quantify,
        read_peaks,
        run,
        run_batch,
        tables,
        verify,
        write_reports,
    )

__version__ = VERSION
__all__ = [
    "InputError",
    "compare",
    "compare_standards",
    "design_experiment",
    "exclude",
    "fit_experiment",
    "load_result",
    "qualify",
    "quantify",
    "read_peaks",
    "run",
    "run_batch",
    "tables",
    "verify",
    "write_reports",
]


def __getattr__(name: str) -> object:
    """The jobs load on first use, so that `valcli --help` does not wait for numpy."""
    if name not in __all__:
        raise AttributeError(f"module 'valcli' has no attribute '{name}'")
    from valcli import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
