"""Guidelines in words, as data, and as the start of a laboratory's own file."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction

from valcli.reports.document import Block, Column, Facts, Heading, Paragraph, Table
from valcli.spec.acceptance import Acceptance
from valcli.spec.bands import Band, Bands
from valcli.spec.guidelines import DEFAULT_GUIDELINE, Guideline
from valcli.spec.least_design import LeastDesign
from valcli.spec.loader import Document
from valcli.spec.plan import PlanSettings
from valcli.spec.requirements import BASIS_WORDS
from valcli.text import counted, decode
from valcli.version import RESULT_FORMAT

Clause = str | bool | None  # what is not text stands for a clause that does not apply
REPORTED = "reported only"


def guidelines_data(guidelines: Sequence[Guideline]) -> dict[str, object]:
    """For JSON: each guideline with all its keys, defaults too."""
    return {"format": RESULT_FORMAT, "guidelines": [one.model_dump(mode="json") for one in guidelines]}


def own_guideline_text(document: Document[Guideline]) -> str:
    """A guideline's YAML under another name, so that no report passes edited limits off as the original ones."""
    name, text = document.value.name, decode(document.path.read_bytes(), str(document.path))
    text = re.sub("(?m)^name:.*", "name: our-sop", text)
    text = re.sub("(?m)^checked:.*", "checked: Not yet.  # say who held the numbers against which text", text)
    text = re.sub(r"(?m)^ *basis:.*\n", "", text)
    return f"# Started from {name}. Edit it, and name it in a spec: guideline: ./our-sop.yaml\n{text}"


def guideline_blocks(guidelines: Sequence[Guideline]) -> Iterator[Block]:
    """Each guideline's source, how far it was checked, and its limits. One that stands alone has its requirements."""
    for one in guidelines:
        default = " (the default)" if one.name == DEFAULT_GUIDELINE else ""
        yield Heading(one.name + default + (f": {one.title}" if one.title else ""))
        rules = [*_limits(one.acceptance), *_least(one.least_design), *_settings(one), ("Plan adds", _plan(one.plan))]
        stated = [(name, text) for name, text in rules if text] or [("Limits", "none: the spec sets them")]
        yield Facts([("Source", f"{one.source} ({one.edition})"), ("Numbers checked", one.checked), *stated])
        if len(guidelines) == 1:
            yield _requirements(one)
    yield Paragraph(
        "Choose one with guideline: NAME in a spec; its acceptance overrules single limits. valcli says which limits "
        "it applied, and does not claim compliance. To start your own: valcli guidelines NAME --yaml"
    )


def _requirements(guideline: Guideline) -> Table:
    rows = [
        [section, requirement.rule, "yes" if requirement.checks or requirement.shows else "no", BASIS_WORDS[basis]]
        for requirement, (section, basis) in zip(guideline.requirements, guideline.citations, strict=True)
    ]
    return Table([Column("Section"), Column("Requirement", prose=True), Column("Judged"), Column("Rule from")], rows)


def _settings(guideline: Guideline) -> Iterator[tuple[str, str]]:
    yield (
        "Rejection",
        "a calibrator past its limit is dropped, and the curve fitted again" * guideline.calibration.reject,
    )
    yield "Version 2 requires", ", ".join(guideline.require)


def _joined(*clauses: Clause, by: str = "; ") -> str:
    return by.join(clause for clause in clauses if isinstance(clause, str) and clause)


def _if_set(limit: float | str | tuple[float, float] | None, sentence: str) -> str:
    """The sentence with the limit, or a range, in place of {}; nothing if there is no limit."""
    if limit is None:
        return ""
    numbers = limit if isinstance(limit, tuple) else (limit,)
    return sentence.format("-".join(number if isinstance(number, str) else f"{number:g}" for number in numbers))


def _banded(limit: float | Bands | None, sentence: str, unit: str | None) -> str:
    """Like `_if_set`, for a limit that may vary with concentration. The sentence ends in `{}%`."""
    if not isinstance(limit, tuple):
        return _if_set(limit, sentence)
    opening, sign = sentence.removesuffix("{}%").removesuffix("±"), "±" * ("±" in sentence)

    def worded(band: Band) -> str:
        ends = (
            f"{band.limit[0]:g} to +{band.limit[1]:g}%" if isinstance(band.limit, tuple) else f"{sign}{band.limit:g}%"
        )
        where = (
            f" {'up to' if band.up_to else 'under'} {band.top:g} {band.unit or unit or ''}" if band.top else " above"
        )
        return ends + where.rstrip() * (len(limit) > 1)

    return opening + ", ".join(map(worded, limit))


def _share(share: float) -> str:
    return f"{100 * share:g}%" if round(1000 * share, 6).is_integer() else str(Fraction(share).limit_denominator(1000))


def _limits(limits: Acceptance) -> Iterator[tuple[str, str]]:
    lowest = limits.lowest_level
    plain_bias = _joined(
        _banded(limits.bias, "within ±{}%", limits.unit), _if_set(limits.bias_optimal, "warns over {}%"), by=", "
    )
    bias = plain_bias and plain_bias + _if_set(lowest.bias if lowest else None, " (±{}% at the lowest level)")
    plain_cv = _banded(limits.cv, "CV at most {}%", limits.unit)
    cv = plain_cv and plain_cv + _if_set(lowest.cv if lowest else None, " ({}% at the lowest level)")
    if bias or cv:
        yield "Calibrators", _calibrators(limits, bias)
        yield "Leave-out figures", _joined(bias and f"bias {bias}", cv) if limits.leave_out == "judged" else REPORTED
    qc_bias = _if_set(limits.qc_recovery, "mean recovery {}%") or bias
    each_run = limits.qc_bias == "each_run" and "in each run, and over all runs"
    uncorrected = bool(limits.qc_recovery or limits.qc_bias_of == "uncorrected") and "before any correction"
    yield (
        "Curve",
        _joined(_if_set(limits.rse, "relative standard error at most {}%"), _if_set(limits.r2, "R² at least {}")),
    )
    yield "QC bias", qc_bias and _joined(qc_bias, each_run, uncorrected)
    yield "QC figures", "their 95% intervals are held against the limits" * (limits.qc_figures == "intervals")
    yield "Runs with few QCs", "judged as routine runs, and not pooled" * (limits.small_runs == "routine")
    worst = limits.repeatability == "worst_run" and "within runs, the worst run counts"
    plain = limits.intermediate == "plain" and "between runs, the plain CV of all results"
    usual = limits.repeatability_optimal and f"within runs, warns over {_share(limits.repeatability_optimal)} of that"
    yield "QC precision", cv and _joined(cv, worst, plain, usual or None)
    yield "Matrix effect", _matrix_effect(limits)
    yield "Recovery", _if_set(limits.recovery, "{}%")
    yield "Blanks, carry-over", _blanks(limits)
    yield "Ion ratio", _if_set(limits.ion_ratio, "within ±{}%")
    minutes = _if_set(limits.retention_time_minutes, "within ±{} min")
    early = limits.retention_time_early
    when_early = f"under {early.before:g} min, within ±{early.limit:g}%" if early else None
    yield (
        "Retention time",
        _joined(
            _if_set(limits.retention_time, "within ±{}%"),
            minutes,
            when_early,
            _if_set(limits.relative_retention_time, "relative to the internal standard, ±{}%"),
        ),
    )
    yield "Peaks", _if_set(limits.peak_sn, "S/N at least {}")
    yield "Resolution", _if_set(limits.resolution, "at least {}")
    stored = _joined(f"mean {plain_bias}", plain_cv and f"dilutions also {plain_cv}")
    stored = (
        "the change in storage within the limit of the CV; dilutions as QCs" if limits.stability == "by_cv" else stored
    )
    yield "Stability, dilution", plain_bias and (stored if limits.stability != "reported" else REPORTED)
    yield "HorRat", _if_set(limits.horrat, "at most {}")
    yield (
        "Accuracy profile",
        "within Horwitz's limit" if limits.profile == "horwitz" else _if_set(limits.profile, "within ±{}%"),
    )
    yield (
        "Uncertainty",
        _if_set(limits.uncertainty, "expanded, at most {}%" + ", with k = 2" * (limits.uncertainty_k == "2")),
    )
    yield "CCα, CCβ", "from legal_limit; CCα at most the RPA" * (limits.decision == "judged")
    yield "Validated range", _if_set(limits.range_covers, "covers {}, in the result unit")
    yield "LOQ", _if_set(limits.loq, "at most {}, in the result unit")
    yield "Top of the range", "the top calibrator that passes" * (limits.range_top == "calibrator")
    yield "Routine run", _routine(limits)
    yield "A routine run needs", _routine_design(limits)


def _calibrators(limits: Acceptance, bias: str) -> str:
    if limits.calibrators == "reported" or not bias:
        return f"{REPORTED}: judge the residual plot"
    if limits.calibrators == "mean":
        return f"each level's mean {bias}"
    share = limits.calibrator_share < 1 and f"{_share(limits.calibrator_share)} of them"
    needed = _joined(share, _if_set(limits.calibrator_levels, "{} levels"), by=" and ")
    return _joined(
        f"each {bias}", needed and f"in each run, {needed} must pass", limits.calibrator_ends and "and one at each end"
    )


def _matrix_effect(limits: Acceptance) -> str:
    lots = limits.matrix_lots
    in_lots = (
        _joined(_if_set(lots.bias, "bias within ±{}%"), _if_set(lots.cv, "CV at most {}%"), by=", ") if lots else ""
    )
    return _joined(
        _if_set(limits.matrix_effect, "{}%"),
        _if_set(limits.matrix_effect_optimal, "warns outside {}%"),
        _banded(limits.matrix_effect_cv, "CV between lots at most {}%", limits.unit),
        limits.matrix_effect_on == "areas" and "on the areas of the analyte and of its internal standard",
        _if_set(limits.matrix_effect_proof, "past that, the LOQ must hold in {} lots"),
        f"QCs in each of {counted(lots.count, 'lot')}: {in_lots}" if lots else None,
    )


def _blanks(limits: Acceptance) -> str:
    reference = _if_set(limits.reporting_limit, "the reporting limit, {}") or "the lowest calibrator or reporting_limit"
    return _joined(
        _if_set(limits.signal_to_noise, "S/N at most {}"),
        _if_set(limits.blank_area, f"at most {{}}% of {reference}"),
        _if_set(limits.blank_internal_standard, "at most {}% of the internal standard"),
    )


def _routine(limits: Acceptance) -> str:
    rule = limits.routine
    own = _if_set(rule.recovery, "with a recovery of {}%") or _if_set(rule.bias, "within ±{}%")
    limit = own or _banded(limits.bias, "within ±{}%", limits.unit)
    who = "each QC" if rule.share == 1 else f"{_share(rule.share)} of the QCs"
    by_level = f", and {_share(rule.level_share)} at each level," if rule.level_share else ""
    return limit and f"{who}{by_level} {limit}"


def _routine_design(limits: Acceptance) -> str:
    rule = limits.routine
    qcs = _joined(_if_set(rule.qc_levels, "{} levels"), _if_set(rule.qc_replicates, "{} replicates"), by=" × ")
    return _joined(
        "its own calibrators" * rule.own_curve,
        "a blank and a zero sample" * rule.blanks,
        qcs and f"QCs at {qcs}",
        _if_set(rule.qcs_per_unknown and 100 * rule.qcs_per_unknown, "QCs for {}% of the unknowns"),
        "QCs around the unknowns" * rule.bracketed,
        "dilution QCs for diluted unknowns" * rule.dilution_qcs,
    )


def _least(least: LeastDesign | None) -> Iterator[tuple[str, str]]:
    if least is None:
        return
    calibration = _joined(_if_set(least.levels, "{} levels"), _occasions(least.runs, least.days), by=" × ")
    sizes = _if_set(least.qc_levels, "{} levels"), _if_set(least.qc_replicates, "{} replicates")
    qcs = _joined(*sizes, _occasions(least.qc_runs, least.qc_days), by=" × ")
    qcs += _if_set(least.qc_single_level, ", or {} at one level")
    parabola = _if_set(least.quadratic_levels, "{} for a parabola")
    yield "Least design", _joined(calibration, parabola, qcs and f"QCs at {qcs}")
    sets = least.matrix_sets
    yield (
        "Least experiments",
        _joined(
            _if_set(least.blank_lots, "blanks from {} lots"),
            _if_set(least.carryover, "{} carry-over blanks"),
            _if_set(least.lot_qcs.replicates if least.lot_qcs else None, "{} QCs at a level in each lot"),
            _if_set(sets.lots if sets else None, "the matrix effect in {} lots"),
            _if_set(least.stability.replicates if least.stability else None, "{} aliquots for each storage"),
            _if_set(least.dilution.replicates if least.dilution else None, "{} replicates of each dilution"),
        ),
    )


def _occasions(runs: int | None, days: int | None) -> str:
    return _joined(_if_set(runs, "{} runs"), _if_set(days, "{} days"), by=" on ")


def _plan(plan: PlanSettings) -> str:
    return _joined(
        _if_set(plan.days, "{} days"),
        _if_set(plan.lots, "{} lots of matrix"),
        bool(plan.stability) and f"stability: {', '.join(plan.stability)}",
        *(f"a {factor:g}-fold dilution" for factor in plan.dilutions),
    )
