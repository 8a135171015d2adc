"""Levels that were weighed anew or have no nominal, and studies that are split into parts."""

import numpy as np
import pytest

from tests.studies import beside, spiked, studied, without
from valcli.errors import InputError


def points(*cells, role="qc", **more):
    """A row for each (sample, day, nominal)."""
    return [
        {"sample": sample, "role": role, "day": day, "nominal": nominal, "compound": "A", "area": 100 + at} | more
        for at, (sample, day, nominal) in enumerate(cells)
    ]


WEIGHED = {
    "one label, within 30%": (points(("a", 1, 10), ("b", 1, 12), ("c", 2, 12.8), level="low"), [11.6] * 3),
    "one label, past 30%": (points(("a", 1, 10), ("b", 2, 13.5), level="low"), [10, 13.5]),
    "no chain past 30%": (points(("a", 1, 10), ("b", 2, 12), ("c", 3, 15), level="low"), [11, 11, 15]),
    "one name across runs": (points(("a", 1, 10), ("a", 2, 12)), [11, 11]),
    "one name in one run": (points(("a", 1, 10), ("a", 1, 12), ("a", 2, 10.2), ("a", 2, 12.2)), [10.1, 12.1] * 2),
    "neither, within 5%": (points(("a", 1, 10), ("b", 2, 10.4)), [10.2, 10.2]),
    "neither, past 5%": (points(("a", 1, 10), ("b", 2, 10.6)), [10, 10.6]),
    "neither, in one run": (points(("a", 1, 10), ("b", 1, 10.4), ("c", 2, 10)), [10, 10.4, 10]),
    "a QC and a calibrator": (
        points(("a", 1, 10), level=1) + points(("b", 2, 11), role="calibrator", level=1),
        [10, 11],
    ),
    "a set at its calibrators' level": (
        points(("a", 1, 10), ("a", 2, 11), role="calibrator") + points(("n", 2, 11), role="neat"),
        [10.5] * 3,
    ),
    "matrices that are split": (
        points(("a", 1, 10), level="low", matrix="urine") + points(("b", 2, 11), level="low", matrix="hair"),
        [10, 11],
    ),
}


@pytest.mark.parametrize(("rows", "nominals"), WEIGHED.values(), ids=WEIGHED)
def test_which_nominals_are_one_level(tmp_path, rows, nominals):
    peaks = studied(tmp_path, rows).targets.peaks
    assert peaks.nominal.tolist() == peaks.level.tolist() == nominals
    assert peaks.weighed.tolist() == [row["nominal"] for row in rows]


def test_samples_with_no_nominal_group_by_their_label(tmp_path):
    rows = [
        row
        for role in ("neat", "post_spike")
        for level in ("low", "high", "")
        for row in points((f"{role} {level}", 1, ""), role=role, level=level)
    ]
    study = studied(tmp_path, rows)
    peaks = study.targets.peaks
    assert peaks.level[:3].tolist() == peaks.level[3:].tolist()
    assert (len(set(peaks.level.tolist())), peaks.level.max() < 0, np.isnan(peaks.nominal).all()) == (3, True, True)
    assert peaks.of_role("neat", "post_spike").all()
    assert study.targets.analytes[0].warnings == []


def test_a_forgotten_nominal_leaves_its_injection_out(tmp_path):
    study = studied(tmp_path, points(("a", 1, 10), ("b", 1, "")))
    assert study.targets.peaks.of_role("qc").tolist() == [True, False]
    assert "Left out for want of a nominal concentration: b" in study.targets.analytes[0].warnings[0]


def test_a_stability_sample_has_the_nominal_of_its_qcs(tmp_path):
    rows = points(("a", 1, 10), level="low") + points(("s", 1, ""), role="stability", level="low", condition="bench")
    assert studied(tmp_path, rows).targets.peaks.nominal.tolist() == [10, 10]


@pytest.mark.parametrize(
    ("name", "asked", "not_asked"), [("Std 1", "levels:", "Give roles"), ("Pool", "Give roles", "levels")]
)
def test_levels_are_asked_for_only_where_something_looks_like_a_calibrator(tmp_path, name, asked, not_asked):
    with pytest.raises(InputError) as refusal:
        studied(tmp_path, without(points((name, 1, "")), "role", "nominal"))
    assert asked in refusal.value.fix
    assert not_asked not in refusal.value.fix


def in_matrix(matrix, role, levels=(5, 10), compound="A", **more):
    rows = spiked(role, levels, days=1, replicates=1, compound=compound, matrix=matrix, seed=matrix, **more)
    return [row | {"sample": f"{matrix} {row['sample']}"} for row in rows]


def parts(study):
    """Each part's title, with the matrix and role of its points."""
    return {
        analyte.title: {
            (study.injections[at].matrix, study.injections[at].role)
            for at in study.targets.peaks.injection[study.targets.span(position)]
        }
        for position, analyte in enumerate(study.targets.analytes)
    }


SOLVENT = in_matrix("solvent", "calibrator") + in_matrix("solvent", "blank", (0,))
URINE, HAIR = in_matrix("urine", "qc"), in_matrix("hair", "qc")


def test_a_part_takes_what_it_lacks_from_its_run(tmp_path):
    rows = SOLVENT + URINE + HAIR + in_matrix("hair", "calibrator") + in_matrix("hair", "blank", (0,))
    study = studied(tmp_path, rows)
    assert parts(study) == {
        "A (urine)": {("urine", "qc"), ("solvent", "calibrator"), ("solvent", "blank")},
        "A (hair)": {("hair", "qc"), ("hair", "calibrator"), ("hair", "blank")},
    }
    assert (study.warnings, study.targets.named("a")) == ([], [0, 1])


@pytest.mark.parametrize(("rows", "spec"), [(SOLVENT + URINE, {}), (SOLVENT + URINE + HAIR, {"split_by": []})])
def test_what_does_not_split_a_study(tmp_path, rows, spec):
    study = studied(tmp_path, rows, **spec)
    assert [analyte.group for analyte in study.targets.analytes] == [{}]
    assert len(study.targets.peaks.injection) == len(rows)


def test_an_analyte_has_only_the_parts_that_it_was_measured_in(tmp_path):
    study = studied(tmp_path, SOLVENT + URINE + HAIR + beside(SOLVENT + HAIR, "B"))
    assert list(parts(study)) == ["A (urine)", "A (hair)", "B (hair)"]
    assert [analyte.warnings for analyte in study.targets.analytes] == [[], [], []]


def test_an_exclusion_holds_for_all_parts(tmp_path):
    exclude = [{"sample": "solvent calibrator1_1", "analyte": "A", "reason": "bubble"}]
    study = studied(tmp_path, SOLVENT + URINE + HAIR, exclude=exclude)
    assert (len(study.exclusions), (study.targets.peaks.exclusion == 0).sum()) == (1, 2)


def test_qcs_with_no_matrix_are_not_given_one(tmp_path):
    study = studied(tmp_path, SOLVENT + URINE + HAIR + in_matrix("", "qc"))
    assert "A (not stated)" in parts(study)
    assert "Fill in their matrix" in study.warnings[0]


def test_a_part_does_not_choose_between_two_sets_of_calibrators(tmp_path):
    with pytest.raises(InputError, match="no calibrators of its own, and its run has several sets") as refusal:
        studied(tmp_path, SOLVENT + in_matrix("water", "calibrator") + URINE + HAIR)
    assert refusal.value.line == 7


def test_a_run_of_calibrators_alone_serves_every_part(tmp_path):
    later = [row | {"day": 2, "area": row["area"] + 1} for row in in_matrix("solvent", "calibrator")]
    study = studied(tmp_path, SOLVENT + URINE + HAIR + later)
    assert (study.targets.peaks.of_role("calibrator").sum(), study.warnings) == (2 * 4, [])
