"""The jobs as functions, for notebooks and scripts. `import valcli` offers them."""

from valcli.api.frames import read_peaks, tables
from valcli.api.jobs import run, write_reports
from valcli.batch.run import run_batch
from valcli.pipeline.doe.design import design_experiment
from valcli.pipeline.doe.fit import fit_experiment
from valcli.pipeline.routine.quantify import quantify
from valcli.pipeline.standards.compare import compare_standards
from valcli.qualification.qualify import qualify
from valcli.reports.stored import load_result
from valcli.review.compare import compare
from valcli.review.exclude import exclude
from valcli.review.verify import verify

__all__ = [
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
