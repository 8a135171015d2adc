"""A pass that a stricter test does not bear out stays a pass, with a warning."""

import numpy as np
import pytest
from scipy import stats

from tests.studies import write_rows
from valcli.pipeline.standards.compare import compare_standards

SCATTER = np.array([-2.0, -1, 0, 1, 2])


def compared(folder, method, **mixes):
    """Each mix has a list of responses for each day."""
    rows = [
        {"sample": f"{mix}_{day}_{at}", "compound": "A", "response": response}
        for mix, days in mixes.items()
        for day, responses in enumerate(days, 1)
        for at, response in enumerate(responses)
    ]
    write_rows(folder / "mixes.csv", sorted(rows, key=lambda row: row["sample"][3:]))  # the mixes in turn
    patterns = "reference: 'new_{day}_*', test: 'old_{day}_*'"
    (folder / "mixes.yaml").write_text(f"data: mixes.csv\nstandards: {{{patterns}, method: {method}}}")
    return compare_standards(folder / "mixes.yaml")


@pytest.mark.parametrize(("difference", "narrow"), [(8.0, False), (8.1, True), (-8.1, False)])
def test_the_uncertainty_of_the_reference_mean(tmp_path, difference, narrow):
    new, old = 100 + SCATTER, 100 + difference + SCATTER
    t = (1.1 * new.mean() - old.mean()) / (SCATTER.std(ddof=1) * np.sqrt((1 + 1.1**2) / 5))
    assert (t < stats.t.ppf(0.95, 8)) == narrow
    result = compared(tmp_path, "replicates", new=[new], old=[old])
    assert (result.status, result.analytes[0].narrow_pass) == ("pass", narrow)
    assert ["reference mean" in warning for warning in result.warnings] == [True] * narrow


@pytest.mark.parametrize(("between_sequences", "narrow"), [(0.5, False), (5, True)])
def test_the_scatter_between_the_sequences_of_pairs(tmp_path, between_sequences, narrow):
    new = 100 + between_sequences * np.tile(SCATTER, 2)[:, None] + [-0.5, 0.5]
    result = compared(tmp_path, "pairs", new=new, old=new - 7)
    assert (result.status, result.analytes[0].narrow_pass) == ("pass", narrow)
    assert ["between sequences" in warning for warning in result.warnings] == [True] * narrow
