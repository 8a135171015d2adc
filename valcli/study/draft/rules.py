"""Guessed rules for `samples`. Each is tried on all names, and one that could do harm is only suggested."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import cast

from valcli.spec.levels import level_key
from valcli.spec.patterns import match_name
from valcli.study.draft.injections import Seen
from valcli.study.draft.name_shapes import Series, matrix_in_name, role_in_name, shape_of
from valcli.text import natural_order
from valcli.vocabulary import MATRIX_ROLES, UNSPIKED_ROLES, Role

MOST_RULES = 30  # names that need more follow no scheme

_NEEDS = {"stability": "condition", "dilution": "dilution"}  # beside a nominal
_ORDER = {"carryover": 0, "ignore": 1, "zero": 2, "blank": 3}  # before the spiked roles: Cal0 also matches Cal{level}
_FINER = {("blank", "carryover"), ("blank", "zero")}  # than an instrument's sample types
_FINER |= {("qc", role) for role in ("stability", "dilution", *MATRIX_ROLES)}


@dataclass(frozen=True)
class DraftRule:
    """A rule with the count of its injections. If it `lacks` a key, or consent, it is only a suggestion."""

    match: str
    role: Role
    count: int
    lacks: str | None = None
    matrix: str | None = None


@dataclass
class DraftRules:
    """`labels` are each role's levels, and `concentrations` what the calibrators' and QCs' names suggest."""

    rules: list[DraftRule] = field(default_factory=list)
    labels: dict[str, list[str]] = field(default_factory=dict)
    concentrations: dict[str, float] = field(default_factory=dict)
    qc_concentrations: dict[str, float] = field(default_factory=dict)
    unassigned: list[str] = field(default_factory=list)


def draft_rules(injections: Sequence[Seen], days_known: bool) -> DraftRules:
    """Rules for the injections whose role or level the exports leave open."""
    guesser = _Guesser(injections, days_known)
    for role, members in guesser.series():
        if len(guesser.draft.rules) < MOST_RULES:
            guesser.add(role, members)
    draft = guesser.draft
    for seen in injections:
        if seen.level and seen not in guesser.ruled:
            draft.labels.setdefault(seen.role, []).append(seen.level)
    draft.labels = {role: sorted(set(labels), key=natural_order) for role, labels in draft.labels.items()}
    draft.unassigned = list(
        dict.fromkeys(seen.sample for seen in injections if not seen.role and seen not in guesser.ruled)
    )
    return draft


def _is_open(seen: Seen) -> bool:
    return seen.role in ("", "sample")


def _is_unknown(injection: Seen) -> bool:
    return _is_open(injection) and not role_in_name(injection.sample)


class _Guesser:
    def __init__(self, injections: Sequence[Seen], days_known: bool) -> None:
        self.injections, self.days_known = injections, days_known
        self.has_nominals = any(seen.has_nominal for seen in injections)
        self.draft = DraftRules()
        self.runs_known = any(injection.run for injection in injections)
        in_names = {matrix_in_name(injection.sample) for injection in injections if not _is_unknown(injection)}
        self.matrices_in_names = len(in_names - {None}) > 1 and not any(injection.matrix for injection in injections)
        sets = {named[0] for injection in injections if (named := role_in_name(injection.sample))} & set(MATRIX_ROLES)
        self.has_both_sets = len(sets) > 1 and "post_spike" in sets
        self.ruled: set[Seen] = set()
        self.wanted: dict[Seen, str] = {seen: seen.role for seen in injections}

    def series(self) -> Iterator[tuple[Role, list[Seen]]]:
        """Injections of one likely role and one shape of name, in the order of their rules."""
        shapes: dict[tuple[str, ...], list[Seen]] = {}
        for seen in self.injections:
            shapes.setdefault(shape_of(seen.sample), []).append(seen)
        series: dict[tuple[Role, tuple[str, ...]], list[Seen]] = {}
        for shape, alike in shapes.items():
            typed = {seen.role for seen in alike if not _is_open(seen)}
            like_calibrators = (
                typed == {"calibrator"} or Series.of([seen.sample for seen in alike]).is_dilution_series()
            )
            for seen in alike:
                if role := self._likely_role(seen, like_calibrators):
                    self.wanted[seen] = role
                    series.setdefault((role, shape), []).append(seen)
        for (role, _), members in sorted(series.items(), key=lambda entry: _ORDER.get(entry[0][0], len(_ORDER))):
            yield role, members

    def _likely_role(self, seen: Seen, like_calibrators: bool) -> Role | None:
        named = (role_in_name(seen.sample) or (None,))[0]
        if not _is_open(seen):
            return named if (seen.role, named) in _FINER else cast(Role, seen.role)
        if named == "calibrator" and _is_zero(seen.sample):
            return "blank"
        if not named and (like_calibrators or (seen.has_nominal and not seen.role)):
            return "calibrator"
        return named

    def add(self, role: Role, members: list[Seen]) -> None:
        series = Series.of([seen.sample for seen in members])
        fields = series.announced()
        known = {"day": self.days_known, "run": self.runs_known}
        fields = {name: at for name, at in fields.items() if not known.get(name)}
        matrix = matrix_in_name(members[0].sample) if self.matrices_in_names else None
        tells_more = bool(matrix or fields.keys() & known)
        spiked = role not in UNSPIKED_ROLES
        settled = all(seen.role == role and (not spiked or seen.has_nominal or seen.level) for seen in members)
        if set(members) <= self.ruled or (settled and not tells_more):
            return
        lacks = self._add_level(role, members, series, fields) if spiked else None
        if role in MATRIX_ROLES and not self._is_a_set(members[0].sample):
            lacks = lacks or "a look"
        elif role in MATRIX_ROLES and lacks == "nominal":
            lacks = None  # a ratio needs none
        if lacks and not role_in_name(members[0].sample) and any(seen.role == role for seen in members):
            return  # the names only count the injections
        by_word = role_in_name(members[0].sample) if not spiked and not tells_more and "lot" not in fields else None
        short = [f"{'' if members[0].sample.startswith(by_word[1]) else '*'}{by_word[1]}*"] if by_word else []
        if not spiked:
            fields = {name: at for name, at in fields.items() if name in ("day", "run", "lot")}
        for pattern in (*short, series.pattern(fields)):
            matched = [
                seen
                for seen in self.injections
                if seen not in self.ruled and match_name(pattern, seen.sample) is not None
            ]
            if set(members) - self.ruled <= set(matched) and all(self.wanted[seen] == role for seen in matched):
                self._keep(
                    DraftRule(pattern, role, len(matched), lacks or _NEEDS.get(role), matrix), matched, series, fields
                )
                return

    def _is_a_set(self, name: str) -> bool:
        """`Pre 1` beside `Post 1` is a set for the recovery, where `Patient 7 pre` may be anything."""
        named = role_in_name(name)
        starts_with_it = named is not None and name.startswith(named[1])
        return self.has_both_sets and (starts_with_it or bool(re.search("neat|spik|extr|qc", name, re.IGNORECASE)))

    def _add_level(self, role: Role, members: list[Seen], series: Series, fields: dict[str, int]) -> str | None:
        """Give the fields a level if the injections need one. If that leads to no nominal, say that one is lacking."""
        level = fields.pop("level", None)
        if all(seen.has_nominal or seen.level for seen in members):
            return None
        taken = list(series.announced().values())
        level = self._exported_level(members, series, level if level is not None else series.likely_level(taken))
        if level is None:
            return "nominal"
        if (
            role in ("qc", *MATRIX_ROLES)
            and all(map(str.isdigit, series.slots[level]))
            and len(set(series.slots[level])) == len(members)
        ):
            return "nominal"  # QC1, QC2, QC3: levels, or injections of one pool?
        if any("," in label for label in series.slots[level]):  # 2,5 is no label
            fields["nominal"] = level
            return "consent"
        fields["level"] = level
        if "replicate" not in fields and (replicate := series.likely_replicate(level, taken)) is not None:
            fields["replicate"] = replicate
        return None if self._are_defined(role, members, series.slots[level]) else "nominal"

    def _are_defined(self, role: Role, members: list[Seen], labels: Sequence[str]) -> bool:
        """Whether these levels will have nominals. What an analyst kept out of the curve joins only its own series."""
        donors = [seen for seen in members if seen.role == role and seen.level]
        if role in MATRIX_ROLES:
            donors = [seen for seen in self.injections if seen.role == "calibrator" and seen.level]
        if not donors:
            return not self.has_nominals
        return set(map(level_key, labels)) <= {level_key(seen.level) for seen in donors}

    def _exported_level(self, members: list[Seen], series: Series, likely: int | None) -> int | None:
        """Where the export gives some of the series a level, only a slot that repeats it will do."""
        given = [(at, level_key(seen.level)) for at, seen in enumerate(members) if seen.level and not _is_open(seen)]
        if not given:
            return likely
        slots = range(len(series.slots))
        agreeing = [slot for slot in slots if all(level_key(series.slots[slot][at]) == level for at, level in given)]
        return likely if likely in agreeing else next(iter(agreeing), None)

    def _keep(self, rule: DraftRule, matched: list[Seen], series: Series, fields: dict[str, int]) -> None:
        if rule not in self.draft.rules:
            self.draft.rules.append(rule)
        if rule.lacks:
            return
        self.ruled.update(matched)
        labels = self.draft.labels.setdefault(rule.role, [])
        labels += series.slots[fields["level"]] if "level" in fields else [seen.level for seen in matched if seen.level]
        if rule.role in ("calibrator", "qc") and "level" in fields:
            by_label = self.draft.concentrations if rule.role == "calibrator" else self.draft.qc_concentrations
            by_label |= series.concentrations(fields["level"])


def _is_zero(name: str) -> bool:
    """`Cal0` and `Std 0_2` hold no analyte."""
    series = Series.of([name])
    level = series.likely_level([])
    return level is not None and not series.slots[level][0].strip("0.,") and len(series.slots) <= 2
