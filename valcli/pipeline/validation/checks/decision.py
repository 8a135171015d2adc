"""The checks of CCα and CCβ against the legal limit."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from valcli.pipeline.validation.check_kinds import Advice, CheckKind
from valcli.pipeline.validation.results import AnalyteResult
from valcli.pipeline.verdicts import Check, compare, not_run
from valcli.rounding import FIGURE, quantity
from valcli.spec.legal_limit import LEGAL_LIMIT_FORMS
from valcli.study.records import Study


def _lacking(subject: str, reason: str) -> Check:
    check = not_run("decision", subject, reason)
    return replace(check, verdict="incomplete", message=f"There is no {subject}: {reason}.")


def _decision(result: AnalyteResult, study: Study) -> Iterator[Check]:
    decision, legal, unit = result.decision, result.method.legal_limit, result.result_unit or ""
    if result.method.acceptance.decision != "judged":
        return
    if decision is None or legal is None:
        yield _lacking("CCα", f"the spec gives no legal limit; write {LEGAL_LIMIT_FORMS}, for the study or the analyte")
        return
    source = decision, "cc_alpha"
    if decision.cc_alpha is None:
        yield _lacking("CCα", decision.reasons["cc_alpha"])
    elif legal.rpa:
        yield compare(
            "decision", "CCα, against the RPA,", decision.cc_alpha, "at_most", legal.rpa, unit=unit, source=source
        )
    else:
        message = f"CCα is {quantity(decision.cc_alpha, unit, FIGURE)}. A result from there up is non-compliant."
        yield Check("decision", None, decision.cc_alpha, None, "pass", message, unit=unit, _source=source)

    if legal.stc and decision.cc_beta is None:
        yield _lacking("CCβ", decision.reasons["cc_beta"]).as_part("beta")
    elif legal.stc and legal.value and decision.cc_beta is not None:
        subject, source = f"CCβ, against the {legal.kind.upper()},", (decision, "cc_beta")
        check = compare("decision", subject, decision.cc_beta, "at_most", legal.value, unit=unit, source=source)
        yield check.as_part("beta")


KINDS = (
    CheckKind(
        "decision",
        "CCα and CCβ",
        _decision,
        Advice(
            "a lowest level too close to the legal limit, or much scatter or bias there",
            "Validate a lower level, or mend the precision at that level.",
        ),
        settings=("decision",),
        unset={"beta": "It applies to screening methods, for which legal_limit gives the target as stc."},
    ),
)
