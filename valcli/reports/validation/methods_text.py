"""The methods paragraph, written from what was run, with its references."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeVar

from valcli.pipeline.validation.figures.calibration import Calibration
from valcli.pipeline.validation.lod_methods import LOD_METHODS
from valcli.pipeline.validation.results import AnalyteResult, StudyResult
from valcli.reports.validation import statistics
from valcli.reports.validation.decisions import how_quantified, joined
from valcli.reports.validation.limits import limits_in_force
from valcli.reports.validation.run_names import runs_are_days
from valcli.reports.validation.verdicts import CHECK_NAMES
from valcli.rounding import AS_GIVEN, shown
from valcli.stats.models import model_named
from valcli.text import counted

_REFERENCES = {
    "talanta": "Alladio E et al. (2020). Effective validation of chromatographic analytical methods: the illustrative "
    "case of androgenic steroids. Talanta 215, 120867. doi:10.1016/j.talanta.2020.120867",
    "methodsx": "Alladio E et al. (2020). MethodsX 7, 100919. doi:10.1016/j.mex.2020.100919",
    "brevik": "Brevik M (2023). Chemometric approaches for the validation and optimization of a LC-MS/MS method for "
    "the analysis of phenanthrene metabolites in Atlantic haddock embryo. MSc thesis, University of Bergen.",
    "mandel": "Mandel J (1964). The Statistical Analysis of Experimental Data. Interscience, New York.",
    "hubaux": "Hubaux A, Vos G (1970). Decision and detection limits for linear calibration curves. "
    "Anal. Chem. 42, 849-855. doi:10.1021/ac60290a013",
    "ich": "ICH Q2(R2) (2023). Validation of analytical procedures, section 3.2.3.3.",
    "mdl": "US EPA (2016). Definition and procedure for the determination of the method detection limit, revision 2. "
    "40 CFR 136, Appendix B.",
    "rocke": "Rocke DM, Lorenzato S (1995). A two-component model for measurement error in analytical chemistry. "
    "Technometrics 37, 176-184.",
    "horwitz": "Horwitz W, Albert R (2006). The Horwitz ratio (HorRat): a useful index of method performance with "
    "respect to precision. J. AOAC Int. 89, 1095-1109.",
    "gum": "JCGM 100:2008. Guide to the expression of uncertainty in measurement.",
    "mee": "Mee RW (1984). β-expectation and β-content tolerance limits for balanced one-way ANOVA random model. "
    "Technometrics 26, 251-254.",
    "sfstp": "Hubert P et al. (2007). Harmonization of strategies for the validation of quantitative analytical "
    "procedures: a SFSTP proposal, part II. J. Pharm. Biomed. Anal. 45, 70-81.",
}
_CITATION = re.compile(r"\[([a-z, ]+)\]")
_WEIGHT_RULES = {
    "pinned": "was fixed beforehand",
    "equal_variances": "was chosen by an F test of the variances at the top and the lowest level and, if they "
    "differed, by the spread of the weighted variances [talanta, methodsx]",
    "likelihood": "was the one of 1, 1/x and 1/x^2 under which the levels' variances were the most likely",
    "backcalc_errors": "was the one with the smallest sum of relative back-calculation errors",
    "model": "was the one that the model implies",
    "zero_level": "was 1, since the fit included a level of 0",
}
_WEIGHT_RULES["variance_scores"] = _WEIGHT_RULES["equal_variances"]
_BACKGROUNDS = {
    "blanks": "the mean of each run's blanks was subtracted",
    "calibrators": "the native level of the calibrators' matrix was found by standard addition and added to unknowns",
}
_LOD_RULES = {
    "variance-function": "from a variance function of a constant and a proportional part [rocke], fitted within runs "
    "by restricted maximum likelihood",
    "hubaux-vos": "by the method of Hubaux and Vos [hubaux]",
    "approximate": "from the prediction SD at zero concentration, as in DIN 32645 [brevik]",
    "blanks": "from the SD of the blanks and the slope [brevik]",
    "sigma": "as 3.3 times the residual SD over the slope [ich]",
    "intercepts": "as 3.3 times the SD of the runs' intercepts over their mean slope [ich]",
    "mdl": "as the method detection limit of the US EPA [mdl]",
}

_Item = TypeVar("_Item")
Analytes = Sequence[AnalyteResult]


def methods_paragraph(result: StudyResult) -> tuple[str, list[str]]:
    """The paragraph, and the references that it cites, numbered in its order."""
    steps = (
        statistics.in_the_methods,
        _calibration,
        _detection,
        _calibrators,
        _controls,
        _uncertainty,
        _range,
        _matrix,
        _identity,
    )
    cited: dict[str, int] = {}

    def numbered(citation: re.Match[str]) -> str:
        return str(sorted(cited.setdefault(key, len(cited) + 1) for key in citation[1].split(", ")))

    body = _CITATION.sub(numbered, " ".join(sentence for step in steps for sentence in step(result.analytes)))
    paragraph = " ".join(filter(None, [_opening(result), body, *_closing(result)]))
    return paragraph, [f"[{number}] {_REFERENCES[key]}" for key, number in cited.items()]


def _span(counts: Iterable[int]) -> str:
    low, *others = sorted(set(counts))
    return f"{low} to {others[-1]}" if others else str(low)


def _each_way(items: Sequence[_Item], way: Callable[[_Item], str]) -> str:
    """The one way in which all analytes were treated, or each way with its count of analytes."""
    ways = Counter(map(way, items))
    if len(ways) == 1:
        return next(iter(ways))
    return joined((f"{text} ({counted(count, 'analyte')})" for text, count in ways.most_common()), "or")


def _scope(some: Sequence[object], analytes: Analytes) -> str:
    return "" if len(some) == len(analytes) else f" for {len(some)} of the {len(analytes)} analytes"


def _opening(result: StudyResult) -> str:
    used = [injection for injection in result.injections if injection.role not in (None, "ignore", "sample")]
    days = len({injection.day for injection in used})
    when = f"in {counted(days, 'run')}" if runs_are_days(used) else f"on {counted(days, 'day')}"
    return (
        f"The method was evaluated for {counted(len(result.analytes), 'analyte')} with valcli {result.version}, "
        f"from {counted(len(used), 'injection')} {when}."
    )


def _calibration(analytes: Analytes) -> Iterator[str]:
    fitted = [(analyte, analyte.calibration) for analyte in analytes if analyte.calibration]
    if not fitted:
        return
    curves = [curve for _, curve in fitted]
    if standardised := [analyte for analyte, _ in fitted if analyte.internal_standard]:
        yield f"Responses were ratios to an internal standard{_scope(standardised, analytes)}."
    yield (
        f"Calibration curves were fitted{_scope(fitted, analytes)} by least squares to {_span(c.n for c in curves)} "
        f"points at {_span(c.levels for c in curves)} levels."
    )
    weight = _each_way(curves, lambda curve: _WEIGHT_RULES[curve.weight_basis])
    model = _each_way([analyte for analyte, _ in fitted], _model_rule)
    yield "Model and weight were fixed beforehand." if weight == model else f"The weight {weight}. The model {model}."
    yield f"The curves were {_each_way(curves, _curve_in_words)}."
    if rejecting := [analyte for analyte, _ in fitted if analyte.method.calibration.reject]:
        count = sum(int(analyte.points.rejected.sum()) for analyte in rejecting)
        yield (
            f"The calibrator furthest past its bias limit was rejected{_scope(rejecting, analytes)} and its "
            f"curve fitted "
            f"again, until none was past; this removed {counted(count, 'point') if count else 'no point'}."
        )
    if backgrounds := [analyte.background for analyte in analytes if analyte.background]:
        yield (
            f"For analyte that was already present{_scope(backgrounds, analytes)}, "
            f"{_each_way(backgrounds, lambda background: _BACKGROUNDS[background.source])}."
        )
    informing = {"levene": "Levene's test", "lack_of_fit": "the lack-of-fit test"}
    if tests := [name for key, name in informing.items() if any(curve.tests.get(key) for curve in curves)]:
        yield f"The fits were also examined by {joined(tests)}."


def _curve_in_words(curve: Calibration) -> str:
    model = model_named(curve.model)
    return model.adjective if model.own_weight else f"{model.adjective} with weight {curve.weight}"


def _model_rule(analyte: AnalyteResult) -> str:
    basis, alpha = analyte.calibration and analyte.calibration.model_basis, analyte.method.calibration.alpha
    if basis == "quadratic_term":
        by_run = analyte.calibration and analyte.calibration.curvature_test != "mandel"
        test = "a test of the quadratic term with a line for each run" if by_run else "Mandel's test [mandel]"
        return f"was quadratic if {test} gave p < {shown(alpha, AS_GIVEN)}, and else linear"
    return "was fixed beforehand" if basis == "pinned" else "was linear for want of four levels"


def _detection(analytes: Analytes) -> Iterator[str]:
    def formula(analyte: AnalyteResult) -> str:
        settings = analyte.method.detection
        rates = f"α = {shown(settings.alpha, AS_GIVEN)} and β = {shown(settings.beta, AS_GIVEN)}"
        rule, of_runs = (
            _LOD_RULES[analyte.detection.method],
            ", as the mean of the runs' own" * bool(analyte.detection.runs),
        )
        return (f"{rule}, with {rates}" if LOD_METHODS[analyte.detection.method].uses_rates else rule) + of_runs

    def data(analyte: AnalyteResult) -> str:
        if (role := LOD_METHODS[analyte.detection.method].data) != "segment":
            return "samples spiked at one low level, and blanks" if role == "lod" else "all levels of the calibrators"
        levels = "the linear segment" if analyte.method.detection.linear_segment else "all levels"
        return f"{levels} of {'a separate low series' if analyte.detection.data == 'lod' else 'the calibrators'}"

    if detected := [analyte for analyte in analytes if analyte.detection.lod is not None]:
        yield (
            f"Limits of detection were computed{_scope(detected, analytes)} {_each_way(detected, formula)}, "
            f"on {_each_way(detected, data)}."
        )
    if any(LOD_METHODS[a.detection.method].from_scatter and a.detection.weight != "1" for a in detected):
        yield "For these limits the weights were scaled to a mean of 1."
    if any(analyte.detection.confirmation_sn is not None for analyte in analytes):
        yield "Samples spiked near the limit were checked for their signal-to-noise ratio."


def _calibrators(analytes: Analytes) -> Iterator[str]:
    levels = [level for analyte in analytes for level in analyte.calibrators]
    curves = {
        "the other sequences of its day (intra-day)": any(level.intraday_bias is not None for level in levels),
        "the other days (inter-day)": any(level.interday_bias is not None for level in levels),
    }
    if done := [f"on a curve from {source}" for source, ran in curves.items() if ran]:
        yield f"For accuracy, each calibrator was back-calculated {joined(done)} [talanta]."
    if any(level.intraday_cv is not None or level.interday_cv is not None for level in levels):
        yield "The calibrators' precision is the CV of their back-calculated concentrations."


def _controls(analytes: Analytes) -> Iterator[str]:
    controlled = [analyte for analyte in analytes if analyte.levels_from == "qc"]
    if controlled:
        counts = _span(len(analyte.levels) for analyte in controlled)
        yield (
            f"Bias and precision were estimated{_scope(controlled, analytes)} from quality-control samples at "
            f"{counts} level{'s' * (counts != '1')}, {_each_way(controlled, how_quantified)}."
        )
    if corrected := [analyte for analyte in controlled if analyte.method.surrogate]:
        yield f"Their results were corrected by the recovery of a surrogate{_scope(corrected, analytes)}."
    if lines := [analyte.trueness for analyte in analytes if analyte.trueness]:
        use = _each_way(lines, lambda line: f"{'were' if line.corrected else 'were not'} corrected by that line")
        yield "Found was regressed on nominal concentration to test for constant and proportional bias [brevik]."
        yield f"Results {use}."
    if uncontrolled := [analyte for analyte in analytes if analyte.levels_from == "calibrator"]:
        yield f"No independent controls were used{_scope(uncontrolled, analytes)}: the calibrators stood in for them."
    levels = [level for analyte in analytes for level in analyte.levels]
    if any(level.rsd_ip is not None and level.rsd_r is not None for level in levels):
        yield "Repeatability and intermediate precision were separated by a one-way analysis of variance by day."
    if any(analyte.method.acceptance.qc_figures == "intervals" for analyte in controlled):
        yield "Bias and RSDs were judged by their 95% confidence intervals, from Student's t and from chi-squared."
    if any(analyte.decision and analyte.decision.cc_alpha is not None for analyte in analytes):
        yield "CCα and CCβ were computed from the controls, by Annex I of Regulation (EU) 2021/808."
    if any(level.horrat_ip is not None or level.horrat_r is not None for level in levels):
        yield "Precision was compared with the Horwitz prediction [horwitz]."


def _uncertainty(analytes: Analytes) -> Iterator[str]:
    def sources(analyte: AnalyteResult) -> str:
        corrected = analyte.trueness and analyte.trueness.corrected
        return f"precision and {'the uncertainty of the correction' if corrected else 'bias'}"

    yield from statistics.intervals_in_the_methods(analytes)
    if known := [analyte for analyte in analytes if statistics.has_uncertainty(analyte, "budget")]:
        yield (
            f"Measurement uncertainty was combined from {_each_way(known, sources)}, and expanded to 95% with "
            "Student's t at the Welch-Satterthwaite degrees of freedom [gum, brevik]."
        )
    if profiled := [
        analyte for analyte in analytes if any(level.profile and not level.published for level in analyte.levels)
    ]:
        beta = _each_way(profiled, lambda analyte: f"β = {shown(analyte.method.profile.beta, AS_GIVEN)}")
        yield f"Accuracy profiles are β-expectation tolerance intervals with {beta} [mee, sfstp]."


def _range(analytes: Analytes) -> Iterator[str]:
    bases = {
        "limits": "the longest run of neighbouring levels that met the acceptance limits",
        "no_limits": "that of the levels from the limit of detection up, with no acceptance limit applied",
    }
    if ranged := [analyte for analyte in analytes if analyte.detection.validated_range]:
        basis = _each_way(ranged, lambda analyte: bases[analyte.detection.range_basis])
        yield f"The range is {basis}, and the limit of quantification is its lowest level."
        if any(
            analyte.method.acceptance.range_top == "calibrator" and analyte.levels_from == "qc" for analyte in ranged
        ):
            yield "Where the highest QC passes, the range goes on to the top calibrator that does."


def _matrix(analytes: Analytes) -> Iterator[str]:
    levels = [level for analyte in analytes for level in analyte.matrix]
    if any(level.matrix_effect is not None for level in levels):
        yield "The matrix effect is the response of matrix spiked after extraction, in % of neat solutions [talanta]."
    if before := {level.before_extraction for level in levels if level.recovery is not None}:
        names = {"pre_spike": "matrix spiked before extraction", "calibrator": "the calibrators", "qc": "the controls"}
        samples = joined((name for role, name in names.items() if role in before), "or")
        yield f"Recovery is the response of {samples} in % of that of matrix spiked after extraction."


def _identity(analytes: Analytes) -> Iterator[str]:
    def present(things: dict[str, Callable[[AnalyteResult], object]]) -> list[str]:
        return [name for name, found in things.items() if any(map(found, analytes))]

    if figures := present(
        {"retention times": lambda a: a.identity.retention_time, "ion ratios": lambda a: a.identity.ion_ratio}
    ):
        yield f"The {joined(figures)} were compared with the mean of each day's calibrators."
    if purposes := present({"interferences": lambda a: a.blanks, "carry-over": lambda a: a.carryover}):
        yield f"Blanks were examined for {joined(purposes)}."
    if any(analyte.resolution for analyte in analytes):
        yield "Resolution was computed from peak widths at half height."
    if kinds := present({"stored": lambda a: a.stability, "diluted": lambda a: a.dilution}):
        yield f"The means of {joined(kinds)} samples were compared with their nominal concentrations."


def _closing(result: StudyResult) -> Iterator[str]:
    guideline = result.guideline
    checks: dict[str, list[str]] = {}
    for kind, text, names in limits_in_force(result):
        name = CHECK_NAMES[kind]
        name = name.lower() if name[1:].islower() else name
        checks.setdefault(text, []).append(
            name if len(names) == len(result.analytes) else f"{name} ({counted(len(names), 'analyte')})"
        )
    limits = "; ".join(f"{text} for {joined(names)}" for text, names in checks.items())
    source = f"the preset {guideline.name}" + (" and the study's own" if guideline.overridden else "")
    yield f"The acceptance limits ({source}) were {limits}." if limits else "No acceptance limit was applied."
    by_analyst = [exclusion for exclusion in result.exclusions if exclusion.by != "range"]
    if len(by_analyst) < len(result.exclusions):
        yield "Calibrators and QCs beyond the stated range were left out."
    if by_analyst:
        made = counted(len(by_analyst), "exclusion")
        yield f"No point was removed by an outlier test; the analyst made {made}, with stated reasons."
    elif not any(analyte.points.rejected.any() for analyte in result.analytes):
        yield "No point was removed as an outlier."
