"""Small simulated studies and routine runs, and a second computation of their figures."""

import numpy as np
import statsmodels.api as sm
from scipy.optimize import brentq

from tests.studies import LEVELS, spiked, with_day_effects, write_study, write_tables
from valcli.pipeline.routine.quantify import quantify

QC_LEVELS = (2, 25, 125)
DAY_EFFECTS = (0.97, 1.0, 1.05)
LINE = {"model": "linear", "weight": "1/x^2"}


def exact(role="calibrator", levels=LEVELS, **more):
    """Rows on the line area = 100 x, so that an area reads as a hundredth of itself."""
    return spiked(role, levels, noise=0, **more)


def study_rows():
    """An exact curve, and QCs that scatter within and between days."""
    return exact() + with_day_effects(spiked("qc", QC_LEVELS), DAY_EFFECTS)


def unknown(area, sample="S", **cells):
    return {"sample": sample, "role": "sample", "compound": "A", "area": area, **cells}


def qc(recovery, nominal=25, day=1, **cells):
    return {"sample": "QC", "role": "qc", "day": day, "nominal": nominal, "compound": "A"} | {
        "area": recovery * nominal,
        **cells,
    }


def quantified(folder, run, study=None, options=None, **spec):
    """`run` is one peak table, or several by their file names."""
    path = write_study(folder, study or study_rows(), **{"calibration": LINE} | spec)
    files = write_tables(folder, run, "run.csv")
    return quantify(path, [folder / name for name in files], **options or {})


def of_role(result, role="sample"):
    return [one for one in result.results if one.role == role]


def values(result):
    return [one.value for one in of_role(result)]


def fitted(rows, weight=lambda x: x**-2.0, degree=1):
    x, y = (np.array([row[key] for row in rows], float) for key in ("nominal", "area"))
    return sm.WLS(y, np.vander(x, degree + 1, increasing=True), weights=weight(x)).fit()


def read_back(fit, area):
    return brentq(lambda x: np.polyval(fit.params[::-1], x) - area, -5, 200, xtol=1e-13)
