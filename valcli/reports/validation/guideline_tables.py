"""The tables of the figures that only some guidelines judge: single points, runs, recoveries, intervals and CCα."""

from __future__ import annotations

from valcli.pipeline.validation.results import AnalyteResult
from valcli.reports.validation.fields import BIAS, NOMINAL, RESULT_NOMINAL, Records
from valcli.reports.validation.stage_table import RESULT_UNIT, Field, StageTable, itself, missing
from valcli.rounding import LEVEL, PERCENT, SIGNED_PERCENT, SPREAD

_RUN = Field("Run", "run_name")

WORST_CALIBRATORS = StageTable(
    "Worst calibrators",
    [[NOMINAL, Field("Sample", "sample"), _RUN, BIAS]],
    lambda analyte: ((worst,) for worst in analyte.worst_calibrators),
    "Of each level, the calibrator that is furthest out on its own run's curve. A rejected one counts.",
)

RUN_COUNTS = StageTable(
    "Acceptance of runs",
    [
        [_RUN],
        [
            Field("Calibrators", "calibrators"),
            Field("Passing", "calibrators_passing"),
            Field("Share", "calibrator_share", "%", PERCENT),
            Field("Levels passing", "levels_passing"),
        ],
        [Field("Ends passing", "ends_passing", optional=True)],
        [
            Field("QCs", "qcs", optional=True),
            Field("QCs passing", "qcs_passing", optional=True),
            Field("Share of QCs", "qc_share", "%", PERCENT, optional=True),
            Field("At the weakest level", "weakest_qc_share", "%", PERCENT, optional=True),
        ],
    ],
    lambda analyte: (
        (
            count,
            count if count.calibrators else None,
            None if count.ends_passing is None else count,
            count if count.qcs else None,
        )
        for count in analyte.run_counts
    ),
    "A level passes if half of its calibrators do. QCs are counted in the runs that have too few of them for accuracy "
    "and precision.",
)

QC_RECOVERY = StageTable(
    "Recovery of the QCs",
    [[RESULT_NOMINAL], [Field("Mean recovery", "recovery", "%", PERCENT)]],
    lambda analyte: (
        (level, level.uncorrected)
        for level in (analyte.levels if analyte.levels_from == "qc" and analyte.method.acceptance.qc_recovery else ())
    ),
    "The mean in % of the nominal, before any correction by the trueness line.",
)


def _intervals(analyte: AnalyteResult) -> Records:
    for level in analyte.levels if analyte.levels_from == "qc" else ():
        yield (
            level,
            level.bias_interval or missing(level, "bias", "cv"),
            level.rsd_r_interval or missing(level, "rsd_r"),
            level.rsd_ip_interval or missing(level, "rsd_ip"),
        )


CONFIDENCE = StageTable(
    "Confidence intervals",
    [
        [RESULT_NOMINAL],
        *(
            [Field(f"{name} from", "lower", "%", digits), Field(f"{name} to", "upper", "%", digits)]
            for name, digits in (("Bias", SIGNED_PERCENT), ("Repeatability", SPREAD), ("Intermediate", SPREAD))
        ),
    ],
    _intervals,
    "95% intervals of the QCs' bias and RSDs. That of the bias takes the results as independent, so it is too narrow "
    "where runs differ.",
)

DECISION = StageTable(
    "CCα and CCβ",
    [
        [Field("Kind", itself)],
        [
            Field("Legal limit", lambda decision: decision.legal_limit, RESULT_UNIT, LEVEL),
            Field("CCα", "cc_alpha", RESULT_UNIT),
            Field("Its level", "alpha_level", RESULT_UNIT, LEVEL),
            Field("Its u", "alpha_u", RESULT_UNIT),
            Field("CCβ", "cc_beta", RESULT_UNIT),
            Field("Screening target", "beta_level", RESULT_UNIT, LEVEL),
            Field("u at the target", "beta_u", RESULT_UNIT),
        ],
    ],
    lambda analyte: (
        ({"banned": "banned"}.get(decision.kind, decision.kind.upper()), decision)
        for decision in [analyte.decision]
        if decision
    ),
    "With an MRL, CCα = MRL + 1.64 u, and u is the SD of all results there. For a banned substance, CCα = the lowest "
    "level + 2.33 u; CCβ = the screening target + 1.64 u; and u² = SD² + (mean - nominal)².",
)
