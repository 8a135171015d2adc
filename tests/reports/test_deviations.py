"""The grid of deviations, and where the points that do not count are drawn."""

import pytest

from tests import studies
from tests.studies import beside, changed, spiked
from valcli.pipeline.validation.validate import validate
from valcli.reports.document import LEFT_OUT, LOST
from valcli.reports.plots import Points
from valcli.reports.validation.deviations import deviation_section
from valcli.reports.validation.point_plots import PointPlots

LINE = {"model": "linear", "weight": "1/x^2"}


def exact(*arguments, **more):
    return spiked(*arguments, noise=1e-6, **more)


def times(rows, sample, factor):
    return changed(rows, {"sample": sample, "day": 2}, area=lambda area: factor and area * factor)


def test_a_square_is_the_deviation_of_its_injection(tmp_path):
    rows = exact() + exact("qc", (4, 40)) + exact("neat", (10, 50), signal=lambda x: 170 * x)
    for sample, factor in {"qc1_1": 1.25, "qc2_1": 0.6, "qc2_2": None, "neat2_3": 0.5}.items():
        rows = times(rows, sample, factor)
    exclude = [{"sample": "qc1_3", "day": 2, "reason": "spilt"}]
    result = validate(studies.studied(tmp_path, rows, calibration=LINE, exclude=exclude))
    (grid,) = deviation_section(result).blocks
    assert len(grid.columns) == len(rows)
    assert {
        column: square for column, square in zip(grid.columns, grid.rows[0].squares, strict=True) if square != 0
    } == {
        ("day 2", "qc1_1"): 25,
        ("day 2", "qc2_1"): -40,
        ("day 2", "qc2_2"): LOST,
        ("day 2", "qc1_3"): LEFT_OUT,
        ("day 2", "neat2_3"): -50,
    }


def hollow(plots):
    (plot,) = plots
    (layer,) = (layer for layer in plot.layers if isinstance(layer, Points) and layer.hollow)
    return [*layer.x, *layer.y], layer.label


@pytest.mark.parametrize(
    ("spec", "label"),
    [
        ({"calibration": LINE, "exclude": [{"sample": "calibrator3_1", "day": 2, "reason": "spilt"}]}, "Excluded"),
        ({"calibration": LINE | {"reject": True}}, "Rejected"),
    ],
)
def test_a_calibrator_that_is_left_out_stands_hollow_on_the_final_curve(tmp_path, spec, label):
    result = validate(studies.studied(tmp_path, times(exact(), "calibrator3_1", 1.5), **spec))
    plots, sd = PointPlots(result.analytes[0], result.injections), result.analytes[0].calibration.residual_sd
    assert hollow(plots.curve()) == (pytest.approx([10, 1500], rel=1e-4), label)
    assert hollow(plots.errors())[0] == pytest.approx([10, 50], rel=1e-4)
    assert hollow(plots.residuals())[0] == pytest.approx([10, 500 / 10 / sd], rel=1e-4)
    assert hollow(plots.found())[0] == pytest.approx([10, 15], rel=1e-4)


def test_an_excluded_qc_stands_where_its_surrogate_would_put_it(tmp_path):
    calibrators, qcs = exact(), times(exact("qc", (4, 40), signal=lambda x: 80 * x), "qc2_1", 1.5)
    rows = calibrators + qcs + beside(calibrators, "S", area=1000, nominal=20) + beside(qcs, "S", area=800, nominal=20)
    spec = {
        "surrogate": {"compound": "S", "nominal": 20},
        "exclude": [{"sample": "qc2_1", "day": 2, "reason": "spilt"}],
    }
    result = validate(studies.studied(tmp_path, rows, calibration=LINE, **spec))
    assert hollow(PointPlots(result.analytes[0], result.injections).found())[0] == pytest.approx([40, 60], rel=1e-4)
