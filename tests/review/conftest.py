import pytest

SPEC = """# A simulated study
version: 1
unit: ng/mL
data: [peaks.csv]  # three days
calibration: {model: linear, weight: 1/x^2}
acceptance: {cv: 10}
"""


def peak_table(bad_vial):
    """Within 1% of a line, but for CAL3_2 of day 2, whose areas are multiplied by `bad_vial`."""
    lines = ["sample,compound,role,day,replicate,level,nominal,area"]
    for day in (1, 2, 3):
        for replicate in (1, 2, 3):
            for level, nominal in enumerate((1, 2, 5, 10, 20, 50), 1):
                factor = 1 + 0.003 * ((day + 2 * level + 3 * replicate) % 7 - 3)
                factor *= bad_vial if (day, level, replicate) == (2, 3, 2) else 1
                start = f"CAL{level}_{replicate},{{}},calibrator,{day},{replicate},{level},{nominal}"
                lines += [f"{start.format(name)},{1000 * nominal * factor:.1f}" for name in ("Caffeine", "Codeine")]
    return "\n".join(lines) + "\n"


@pytest.fixture
def spec(tmp_path):
    """A study of two analytes that fails because of one vial."""
    (tmp_path / "peaks.csv").write_text(peak_table(0.3))
    (tmp_path / "study.yaml").write_text(SPEC)
    return tmp_path / "study.yaml"


@pytest.fixture
def mend_vial(tmp_path):
    return lambda: (tmp_path / "peaks.csv").write_text(peak_table(1))
