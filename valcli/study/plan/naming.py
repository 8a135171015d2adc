"""Names for a plan's injections: from the spec's own patterns if they can say it all, or else standard ones."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping

import numpy as np

from valcli.spec.study_model import StudyModel
from valcli.study.injections import facts_in_name
from valcli.study.labels import label
from valcli.study.plan.layout import Vial
from valcli.study.plan.spikes import Spikes
from valcli.study.standard_names import standard_pattern
from valcli.text import fold
from valcli.vocabulary import FACTORS

_FIELD = re.compile(r"\{\s*([a-z]+)\s*\}", re.IGNORECASE)


class Namer:
    """Each name is tried on the spec's rules, as the study will try it."""

    def __init__(self, model: StudyModel, spikes: Spikes) -> None:
        self.rules, self.spikes = model.samples, spikes
        keys = ("day", "run", *FACTORS) if model.data else ()
        self.in_files = {key for key in keys if all(getattr(entry, key) for entry in model.data)}
        self.lines_to_add: dict[str, None] = {}
        self.days_unnamed = False

    def name(self, vial: Vial) -> str:
        fields = _fields(vial)
        pattern, standard = self._standard_name(vial, fields)
        for name in (*self._own_names(vial, fields), standard):
            facts = facts_in_name(name, self.rules)
            if self._describes(facts, vial):
                self.days_unnamed |= vial.day > 1 and "day" not in facts
                return name
        self.lines_to_add[f'{{match: "{pattern}", role: {vial.role}}}'] = None
        return standard

    def warnings(self) -> Iterator[str]:
        if self.lines_to_add:
            lines = ", ".join(sorted(self.lines_to_add, key=lambda line: -line.count("{")))
            yield f"The rules under samples would misread some of the names. Put these rules before them: {lines}."
        if self.days_unnamed and "day" not in self.in_files:
            yield (
                "The spec's patterns do not read the day from a name. Give each export its day under data, or export "
                "the acquisition times and pause for more than six hours between days."
            )

    def _own_names(self, vial: Vial, fields: Mapping[str, str]) -> Iterator[str]:
        for rule in self.rules:
            if rule.role == vial.role and rule.match:
                used = {field.lower() for field in _FIELD.findall(rule.match)}
                if used <= fields.keys():
                    unsaid = [
                        f"{field[0].upper()}{fields[field]}" for field in ("day", "replicate") if field not in used
                    ]
                    for filling in ("_".join(unsaid), ""):
                        yield _filled(_without_wildcards(rule.match, filling), fields)

    def _standard_name(self, vial: Vial, fields: Mapping[str, str]) -> tuple[str, str]:
        """The pattern, and the name. It holds the level or, if no label fits into a name, the nominal."""
        own = {field: text for field, text in fields.items() if field != "level"}
        if level := self._level_for_a_name(vial):
            own = {field: text for field, text in own.items() if field != "nominal"} | {"level": level}
        pattern = standard_pattern(vial.role, own)
        return pattern, _filled(pattern, own)

    def _level_for_a_name(self, vial: Vial) -> str | None:
        if vial.spike is None or vial.spike.label is None:
            return None
        positions = range(1, len(self.spikes.calibrators) + len(self.spikes.qcs) + 1)
        words = re.findall(r"[^\W_]+", vial.spike.label)
        for text in (*words[-1:], f"L{vial.spike.label}", *(f"L{position}" for position in positions)):
            if text.isalnum() and text[0].isalpha() and self.spikes.of(vial.role, text).nominals == vial.spike.nominals:
                return text
        return None

    def _describes(self, facts: Mapping[str, object], vial: Vial) -> bool:
        """A name may leave out the day and the replicate, which the run order gives. It may get nothing wrong.

        Its run and its factors must be in it, unless each file is given them. So must a repeat injection's replicate.
        """
        level, nominal = facts.get("level"), facts.get("nominal")
        spike = self.spikes.of(
            vial.role, str(level) if level else None, nominal if isinstance(nominal, float) else None
        )
        said: dict[str, object] = {"run": vial.run, "replicate": vial.replicate if vial.repeat else None}
        said.update(vial.factors.items())
        return (
            facts.get("role") in (vial.role, "blank" if vial.role == "zero" else vial.role)
            and all(
                _in_a_name(facts.get(key, own if key in self.in_files else None)) == _in_a_name(own)
                for key, own in said.items()
                if own is not None
            )
            and (vial.spike is None or spike.nominals == vial.spike.nominals)
            and all(
                label(str(facts.get(key, own))) == own
                for key, own in (("day", vial.day), ("replicate", vial.replicate))
            )
            and all(fold(str(facts.get(key))) == fold(str(getattr(vial, key))) for key in ("lot", "condition"))
            and (facts.get("time"), facts.get("dilution")) == (vial.time, vial.dilution)
        )


def _fields(vial: Vial) -> dict[str, str]:
    """What a pattern's fields would hold."""
    spike = vial.spike
    texts = {"level": spike.label if spike else None, "lot": vial.lot, "condition": vial.condition}
    numbers = {"day": vial.day, "replicate": vial.replicate, "time": vial.time, "dilution": vial.dilution}
    texts |= {factor: _in_a_name(value) for factor, value in vial.factors.items()}
    numbers["run"] = vial.run
    numbers["nominal"] = spike.nominal if spike else None
    plain = {key: np.format_float_positional(value, trim="-") for key, value in numbers.items() if value is not None}
    return plain | {key: text for key, text in texts.items() if text}


def _in_a_name(value: object) -> str:
    """A value as one word, in the form in which it is compared."""
    return re.sub(r"[\s_]+", "-", fold(str(label(str(value)))))


def _filled(pattern: str, fields: Mapping[str, str]) -> str:
    return _FIELD.sub(lambda found: fields[found[1].lower()], pattern).strip()


def _without_wildcards(pattern: str, filling: str) -> str:
    """The last wildcard takes the filling, set off from its neighbours. The others stay empty."""
    before, wildcard, after = pattern.rpartition("*")
    before = before.replace("*", "")
    if not wildcard or not filling:
        return before + after
    return (
        before
        + "_" * bool(re.search(r"[^\W_]$|\}$", before))
        + filling
        + "_" * bool(re.match(r"[^\W_]|\{", after))
        + after
    )
