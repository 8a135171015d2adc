"""A seeded study with every kind of injection and some flaws, and a comparison of two of its results."""

import math
import random
from datetime import datetime, timedelta

import orjson

from tests.studies import LEVELS, studied
from valcli.pipeline.validation.validate import validate
from valcli.reports.renderers.strict_json import to_json

STANDARD = "Standard-d3"
SPEC = {
    "internal_standard": STANDARD,
    "acceptance": {"profile": 30, "uncertainty": 40, "horrat": 2},
    "trueness": {"correct": True},
    "samples": [{"match": f"{role}*", "role": role} for role in ("neat", "post_spike", "pre_spike", "carryover")],
}
# The SD of each analyte's response grows as x to this power, and its curve loses this share at the top.
ANALYTES = {"Constant": (0, 0), "Root": (0.5, 0.15), "Proportional": (1, 0), "Flawed": (1, 0.1)}
_DAILY = {"blank": [None], "calibrator": LEVELS, "carryover": [None], "qc": (6, 30, 100)}
_LAST_DAY = dict.fromkeys(("neat", "post_spike", "pre_spike"), (5, 50))


def injections():
    for day in (1, 2, 3):
        time = datetime(2026, 3, 20 + day, 8)
        for replicate in (1, 2, 3):
            for role, nominals in (_DAILY | (_LAST_DAY if day == 3 else {})).items():
                for nominal in nominals:
                    time += timedelta(minutes=10)
                    name = f"{role} {nominal or 0} d{day} r{replicate}"
                    design = {"role": role, "day": day, "replicate": replicate, "nominal": nominal}
                    yield {"sample": name, "acquired": time.isoformat(), **design}


def simulated_rows(seed):
    """A long peak table. `Flawed` is noisy, differs between days, and has lost peaks and an outlier."""
    rng, rows = random.Random(seed), []
    shifts = [rng.gauss(1, 0.15) for _ in range(3)]
    for injection in injections():
        standard = rng.gauss(5e5, 4e4)
        rows.append(injection | {"compound": STANDARD, "nominal": None, "area": standard, "rt": rng.gauss(5, 0.005)})
        for position, (name, (power, bend)) in enumerate(ANALYTES.items()):
            x = injection["nominal"] or 0.05
            response = x * (1 - bend * x / LEVELS[-1]) + rng.gauss(0, 0.08 * (x / 2) ** power)
            if name == "Flawed":
                response *= shifts[injection["day"] - 1] * rng.choices((1, 0, 1.8), (92, 6, 2))[0]
            peak = {"area": response * standard / 25, "rt": rng.gauss(6 + position, 0.01), "sn": 20 * response}
            rows.append(injection | {"compound": name} | (peak if response > 0 else {}))
    return rows


def analytes_of(study):
    """Each analyte's JSON, by its name."""
    return {analyte["name"]: analyte for analyte in orjson.loads(to_json(validate(study).analytes))}


def results_of(folder, rows, **spec):
    return analytes_of(studied(folder, rows, **(SPEC | spec)))


def leaves(node, path=""):
    """Every figure and word of a result, by its path."""
    if not isinstance(node, dict | list):
        return {path: node}
    members = node.items() if isinstance(node, dict) else enumerate(node)
    return {at: leaf for key, member in members for at, leaf in leaves(member, f"{path}/{key}").items()}


def assert_same(found, expected):
    """Leaf by leaf, but for floating-point noise."""

    def same(one, other):
        return math.isclose(one, other, rel_tol=1e-7) if isinstance(one, float) and other is not None else one == other

    pairs = {path: (found.get(path), expected.get(path)) for path in found | expected}
    differences = [(path, *pair) for path, pair in pairs.items() if not same(*pair)]
    assert expected
    assert not differences, differences[:5]
