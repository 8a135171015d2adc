"""Slips that are valid input, and must not change the figures unseen."""

import pytest

from tests.studies import LEVELS, beside, changed, spiked, studied, validated, without
from valcli.errors import InputError
from valcli.pipeline.validation.validate import validate

CLEAN = spiked()
QCS = spiked("qc", (6, 30, 100))
LABELLED = [row | {"level": LEVELS.index(row["nominal"]) + 1} for row in CLEAN]
WITH_STANDARD = CLEAN + beside(CLEAN, "A-d3 (IS)", area=1000)
BY_DAY = {f"day{day}.csv": [row for row in CLEAN if row["day"] == day] for day in (1, 2, 3)}
SLIPS = {
    "day on first rows only": (changed(CLEAN, {"replicate": 2}, day=""), {}, "count as one more day"),
    "another name on one day": (
        BY_DAY | {"day2.csv": beside(BY_DAY["day2.csv"], "A quant")},
        {"analytes": ["A"]},
        "no row for it on day 2",
    ),
    "rounded nominal": (changed(CLEAN, {"nominal": 125, "replicate": 2}, nominal=125.3), {}, "125, 125.3 count as"),
    "label with two nominals": (changed(LABELLED, {"level": 3, "day": 2}, nominal=14), {}, "10, 14 count as separate"),
    "weighed anew, with no label": (
        changed(CLEAN, {"nominal": 10, "day": 2}, nominal=11, sample=lambda name: name + "b"),
        {},
        "10, 11 count as separate",
    ),
    "vendor's flag": (changed(CLEAN, {"nominal": 125}, truncated="TRUE"), {}, 'as "truncated", and they count'),
    "level too many": (without(LABELLED, "nominal"), {"levels": [1, *LEVELS]}, "No injection is at 125,"),
    "standard not named": (WITH_STANDARD, {}, "Raw areas are used"),
    "labelled twin not named": (CLEAN + beside(CLEAN, "A-d9", area=1000), {"analytes": ["A"]}, "standard (A-d9)"),
    "negative area": (changed(CLEAN, {"sample": "calibrator1_1"}, area=-5), {}, "The area is negative"),
    "allowance alone": (
        CLEAN,
        {"guideline": "eurachem", "acceptance": {"lowest_level": {"bias": 20}}},
        "lowest_level is not applied",
    ),
    "dilution as a share": (CLEAN + spiked("dilution", (500,), dilution=0.1), {}, "For a tenfold dilution, write 10"),
    "two points": (spiked(levels=(5, 10), days=1, replicates=1), {}, "their bias of 0 shows nothing"),
    "QCs with no curve": (QCS, {}, "No level could be judged"),
}


@pytest.mark.parametrize(("rows", "spec", "words"), SLIPS.values(), ids=SLIPS)
def test_a_slip_gets_a_warning(tmp_path, rows, spec, words):
    assert any(words in warning for warning in validated(tmp_path, rows, **spec).warnings)


@pytest.mark.parametrize(
    ("rows", "spec"),
    [
        (LABELLED + QCS, {"levels": list(LEVELS)}),
        (changed(CLEAN, {"nominal": 125, "day": 2}, nominal=125.3), {"levels": list(LEVELS)}),
        (WITH_STANDARD, {"internal_standard": "none"}),
        (CLEAN + beside(CLEAN, "Vitamin D3"), {}),
        (CLEAN + beside(CLEAN, "A-d9"), {"surrogate": {"compound": "A-d9", "nominal": 5}}),
        (WITH_STANDARD, {"internal_standard": "A-d3 (IS)"}),
        (CLEAN, {"levels": list(LEVELS), "exclude": [{"sample": "calibrator6_*", "reason": "saturated"}]}),
    ],
)
def test_a_sound_study_gets_none(tmp_path, rows, spec):
    assert studied(tmp_path, rows, **spec).targets.analytes[0].warnings == []


def test_a_qc_that_comes_twice_is_named(tmp_path):
    rules = [{"match": "qc*_{replicate}", "role": "qc"}]
    study = studied(tmp_path, without(QCS + QCS[:1], "replicate"), samples=rules)
    assert any("each counts: qc1_1." in warning for warning in study.warnings)


@pytest.mark.parametrize(
    ("spec", "words"),
    [({"preparation": {"unit": "µg/mL"}}, "converts no units"), ({"profile": {"beta": 0.05}}, "profile.beta")],
)
def test_a_setting_that_can_only_mislead_is_refused(tmp_path, spec, words):
    with pytest.raises(InputError, match=words):
        studied(tmp_path, CLEAN, **spec)


def test_a_unit_of_the_same_size_needs_no_volume_or_amount(tmp_path):
    assert validated(tmp_path, CLEAN, preparation={"unit": "µg/kg"}).detection.loq == LEVELS[0]


def test_a_surrogate_that_no_calibrator_holds_says_so(tmp_path):
    study = studied(tmp_path, CLEAN + QCS + beside(QCS, "S"), surrogate={"compound": "S", "nominal": 20})
    assert any("nothing to quantify them by" in warning for warning in validate(study).warnings)


@pytest.mark.parametrize(("rows", "status"), [(CLEAN, "pass"), (CLEAN[1:], "incomplete")])
def test_a_design_with_no_days_holds_on_every_day(tmp_path, rows, status):
    assert validated(tmp_path, rows, design={"replicates": 3}).status == status
