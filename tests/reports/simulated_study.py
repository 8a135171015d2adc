"""A small simulated study with every role, in which each analyte is there for one kind of outcome."""

import random

from tests import studies
from valcli.pipeline.validation.validate import validate
from valcli.study.build import load_study

QC_LEVELS = [2, 25, 125]
FAULTS = {
    "Sound": lambda role, nominal: 1,
    "Bent": lambda role, nominal: 0.85 if nominal == 125 and role != "dilution" else 1,
    "Biased": lambda role, nominal: 1.3 if role == "qc" and nominal == 2 else 1,
}
EXCLUSION = {"sample": "calibrator 10 #2", "day": 2, "analyte": "Sound", "reason": "the vial ran dry"}


def injections():
    for day in (1, 2, 3):
        yield {"role": "blank", "day": day, "replicate": 1}
        for replicate in (1, 2, 3):
            place = {"day": day, "replicate": replicate}
            yield from ({"role": "calibrator", "nominal": nominal, **place} for nominal in studies.LEVELS)
            yield {"role": "carryover", **place}
            yield from ({"role": "qc", "nominal": x, "lot": f"L{replicate}", **place} for x in QC_LEVELS)
    for replicate in (1, 2, 3):
        place = {"day": 3, "replicate": replicate, "nominal": 25}
        yield from ({"role": role, **place} for role in ("neat", "pre_spike"))
        yield {"role": "post_spike", "lot": f"L{replicate}", **place}
        yield from ({"role": "stability", "condition": f"bench top {hours} h", **place} for hours in (0, 4, 24))
        yield {"role": "dilution", **place, "nominal": 250, "dilution": 10}
        yield {"role": "lod_check", **place, "nominal": 0.5}


def peaks(faults, roles):
    noise = random.Random(4)
    for row in (row for row in injections() if roles is None or row["role"] in roles):
        role, nominal = row["role"], row.get("nominal", 0)
        row["sample"] = f"{role} {row.get('condition', nominal)} #{row['replicate']}"
        standard = noise.gauss(50_000, 3000)
        yield {**row, "compound": "Standard", "area": standard, "rt": 4, "width": 0.05}
        for number, (name, fault) in enumerate(faults.items()):
            in_vial = nominal / row.get("dilution", 1) * fault(role, nominal) * noise.gauss(1, 0.02)
            peak = {"area": standard * in_vial / 25, "rt": noise.gauss(5 + number, 0.002), "width": 0.05}
            peak |= {"sn": 20 * in_vial, "ion_ratio_1": noise.gauss(60, 1)}
            yield {**row, "compound": name, **(peak if nominal else {})}


def write_study(folder, faults=FAULTS, roles=None, **settings):
    """Write peaks.csv and study.yaml, with `settings` on top of the usual ones, and return the spec's path."""
    usual = {
        "title": "A simulated study",
        "internal_standard": "Standard",
        "exclude": [EXCLUSION] if "Sound" in faults and (roles is None or "calibrator" in roles) else [],
    }
    return studies.write_study(folder, list(peaks(faults, roles)), **usual | settings)


def result_of(folder, *arguments, **settings):
    return validate(load_study(write_study(folder, *arguments, **settings)))
