"""Studies without noise, in which one figure is set to a chosen value. The true curve is area = 1000 x nominal."""

from collections import Counter
from statistics import stdev

import pytest

from tests.studies import write_rows
from valcli.pipeline.validation.validate import validate
from valcli.study.build import load_study

LEVELS = (1, 2, 5, 10, 20, 50, 100, 200)


class Bench:
    def __init__(self, folder):
        self.folder, self.rows, self.counts = folder, [], Counter()

    def inject(self, role, nominal, error=0.0, day=1, **columns):
        """One injection whose result is `error` percent off its nominal."""
        self.counts[role, day, nominal] += 1
        area = 1000 * (nominal or 0) * (1 + error / 100) / columns.get("dilution", 1)
        row = {"sample": f"S{len(self.rows)}", "compound": "X", "role": role, "day": day, "nominal": nominal}
        row |= {"replicate": self.counts[role, day, nominal], "area": area or None, "is_area": 1000}
        self.rows.append(row | {"rt": 5, "ion_ratio_1": 50} | columns)

    def calibrate(self, days=3, replicates=1, levels=LEVELS, errors=None):
        """`errors` gives some levels their replicates' errors on day 1. Opposite ones leave the curve where it is."""
        for day in range(1, days + 1):
            for level in levels:
                for error in (errors or {}).get(level if day == 1 else None, [0] * replicates):
                    self.inject("calibrator", level, error, day)

    def calibrate_with_lowest_off(self, error_by_day):
        """The two top levels make up for the lowest, so that every sequence still gives the true curve."""
        low, high, top = LEVELS[0], *LEVELS[-2:]
        for day, error in enumerate(error_by_day, 1):
            shifts = {low: low * error, high: -low * error * (top - low) / (top - high)}
            shifts[top] = -sum(shifts.values())
            for level in LEVELS * 3:
                self.inject("calibrator", level, shifts.get(level, 0) / level, day)

    def controls(self, nominal, errors_by_day, role="qc", **columns):
        for day, errors in enumerate(errors_by_day, 1):
            for error in errors:
                self.inject(role, nominal, error, day, **columns)

    @staticmethod
    def scatter(cv, count=3):
        """Errors with a mean of 0 and this SD."""
        steps = [step - (count - 1) / 2 for step in range(count)]
        return [cv * step / stdev(steps) for step in steps]

    def judge(self, guideline, more=""):
        write_rows(self.folder / "peaks.csv", self.rows)
        spec = self.folder / "study.yaml"
        spec.write_text(f"guideline: {guideline}\ndata: peaks.csv\ncalibration: {{model: linear, weight: 1}}\n{more}")
        return validate(load_study(spec)).analytes[0]

    def verdict(self, guideline, check, more=""):
        """The worst verdict of a check, or None if it is not in force."""
        verdicts = {one.verdict for one in self.judge(guideline, more).checks if one.id == check}
        return next((one for one in ("fail", "incomplete", "warn", "pass", "not_run") if one in verdicts), None)


@pytest.fixture
def bench(tmp_path):
    return Bench(tmp_path)
