"""The verdicts and figures that differ between two results' analytes."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from valcli.reports.review.records import Change, Kind
from valcli.text import fold
from valcli.units import same_unit

Record = Mapping[str, Any]

SAME_LEVEL = 0.1  # a level that is weighed anew moves, relatively, by less
_WORST_FIRST = ("fail", "incomplete", "warn", "pass", "not_run")
_OF_AN_ANALYTE: dict[str, Kind] = {"validated_range": "range", "lod": "limit", "loq": "limit"}
_CHOICES = ("model", "weight")
_OF_A_LEVEL: dict[str, Kind] = {"bias": "bias", "rsd_r": "precision", "rsd_ip": "precision", "uncertainty": "precision"}


def agree(old: Any, new: Any) -> bool:
    """Whether two values are the same, but for the last digits, in which computers and releases differ."""
    if isinstance(old, int | float) and isinstance(new, int | float):
        return math.isclose(old, new, rel_tol=1e-6, abs_tol=1e-9 if max(abs(old), abs(new)) < 1e-9 else 0)
    if isinstance(old, list) and isinstance(new, list):
        return len(old) == len(new) and all(map(agree, old, new))
    return bool(old == new)


def analyte_changes(old: Sequence[Record], new: Sequence[Record], same_release: bool) -> Iterator[Change]:
    """Analytes are matched by their name and their group. One that only one side has differs in its verdict."""
    before, after = _by_name(old), _by_name(new)
    for name in before | after:
        olds, news = before.get(name, {}), after.get(name, {})
        if len(olds) == len(news) == 1:  # the study of one instrument against that of another
            olds = dict(zip(news, olds.values(), strict=True))
        for group in olds | news:
            one, other = olds.get(group, {}), news.get(group, {})
            named = other or one
            for change in _of_analyte(one, other, same_release):
                yield replace(change, analyte=named["name"], group=named.get("group") or {})


def _by_name(analytes: Sequence[Record]) -> dict[str, dict[frozenset[Any], Record]]:
    by_name: dict[str, dict[frozenset[Any], Record]] = {}
    for analyte in analytes:
        group = frozenset((factor, fold(str(value))) for factor, value in (analyte.get("group") or {}).items())
        by_name.setdefault(fold(analyte["name"]), {})[group] = analyte
    return by_name


def _differing(what: str, old: Any, new: Any, kind: Kind, **where: Any) -> Iterator[Change]:
    if not agree(old, new):
        yield Change(what=what, old=old, new=new, kind=kind, **where)


def _of_analyte(old: Record, new: Record, same_release: bool) -> Iterator[Change]:
    yield from _differing("status", old.get("status"), new.get("status"), "verdict")
    if not old or not new:
        return
    units = old.get("result_unit"), new.get("result_unit")
    if units[0] != units[1] and not same_unit(units[0] or "", units[1] or ""):
        yield Change(what="result_unit", old=units[0], new=units[1], kind="range" if all(units) else "setting")
    yield from _check_changes(old.get("checks", []), new.get("checks", []), same_release)
    for key, kind in _OF_AN_ANALYTE.items():  # a routine run states them beside the name
        yield from _differing(key, old.get("detection", old).get(key), new.get("detection", new).get(key), kind)
    for key in _CHOICES:
        one, other = ((analyte.get("calibration") or analyte).get(key) for analyte in (old, new))
        yield from _differing(key, one, other, "setting")
    for nominal, levels in _paired(
        *({level["nominal"]: level for level in one.get("levels", [])} for one in (old, new))
    ):
        for key, kind in _OF_A_LEVEL.items():
            yield from _differing(key, _figure(levels[0], key), _figure(levels[1], key), kind, nominal=nominal)
    before, after = (_qc_verdicts(one) for one in (old, new))
    for day in filter(after.__contains__, before):
        yield from _differing("qc_days", before[day], after[day], "verdict", sample=day)


def _figure(level: Record | None, key: str) -> Any:
    figure = level.get(key) if level else None
    return figure.get("expanded") if isinstance(figure, Mapping) else figure


def _qc_verdicts(analyte: Record) -> dict[str, str]:
    days = analyte.get("qc_days", [])
    return _worst([(f"day {day['day']}", day["verdict"]) for day in days])


def _worst(verdicts: Sequence[tuple[Any, str]]) -> dict[Any, str]:
    """The worst verdict under each key: a check is given for each day or condition of its level."""
    worst: dict[Any, str] = {}
    for key, verdict in verdicts:
        worst[key] = min(worst.get(key, verdict), verdict, key=_WORST_FIRST.index)
    return worst


def _check_changes(old: Sequence[Record], new: Sequence[Record], same_release: bool) -> Iterator[Change]:
    """A check that did not run is as none. So is a check that passes, and that the other release does not make."""
    before, after = (_verdicts_by_id(checks) for checks in (old, new))
    for check in before | after:
        for nominal, verdicts in _paired(before.get(check, {}), after.get(check, {})):
            if set(verdicts) <= ({None, "not_run"} if same_release else {None, "not_run", "pass"}) and None in verdicts:
                continue
            yield from _differing(check, verdicts[0], verdicts[1], "verdict", nominal=nominal)


def _verdicts_by_id(checks: Sequence[Record]) -> dict[str, dict[float | None, str]]:
    by_id: dict[str, dict[float | None, str]] = {}
    for (check, nominal), verdict in _worst([((c["id"], c["nominal"]), c["verdict"]) for c in checks]).items():
        by_id.setdefault(check, {})[nominal] = verdict
    return by_id


def _paired(old: Mapping[Any, Any], new: Mapping[Any, Any]) -> Iterator[tuple[Any, tuple[Any, Any]]]:
    """Each level's nominal, with what each side has for it. Levels that share no nominal go to the nearest."""
    unmatched = [nominal for nominal in old if nominal not in new]
    for nominal, value in new.items():
        near = [other for other in unmatched if nominal and other and abs(other / nominal - 1) < SAME_LEVEL]
        match = min(near, key=lambda other: abs(other - nominal)) if near and nominal not in old else nominal
        unmatched = [other for other in unmatched if other != match]
        yield nominal, (old.get(match), value)
    yield from ((nominal, (old[nominal], None)) for nominal in unmatched)


def routine_changes(old: Sequence[Record], new: Sequence[Record]) -> Iterator[Change]:
    """The results of a routine run, matched by sample, day and analyte. A QC's verdict counts as a verdict."""
    before, after = _by_injection(old), _by_injection(new)
    for key in before | after:
        one, other = before.get(key, {}), after.get(key, {})
        named = other or one
        where = {"analyte": named["analyte"], "sample": f"{named['sample']} (day {named['day']})"}
        for what in ("value", "flag"):
            yield from _differing(what, one.get(what), other.get(what), "result", **where)
        if one and other:
            yield from _differing("qc", one["qc"], other["qc"], "verdict", **where)


def _by_injection(results: Sequence[Record]) -> dict[tuple[Any, ...], Record]:
    seen, by_injection = Counter[tuple[Any, ...]](), {}
    for result in results:
        key = (fold(result["analyte"]), fold(result["sample"]), result["day"])
        seen[key] += 1
        by_injection[*key, seen[key]] = result
    return by_injection
