"""What sample names give away: a role by a word, and a level, a replicate or a day by the parts that vary."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from valcli.spec.patterns import MAX_WILDCARDS
from valcli.study.labels import number_in_name
from valcli.text import tidy
from valcli.vocabulary import Role

_OF_A_SET = r"(?![ _-]?(?:dose|run|treat|op(?![a-z])))(?:ext[a-z]*|[lmh]?qc|low|mid|high|[lmh])?(?![a-z])"
_MATRICES = re.compile(
    r"(?<![a-z])(?:plasma|serum|urine|blood|saliva|hair|csf|liver|kidney|muscle|milk|honey|soil|sediment)(?![a-z])",
    re.I,
)
_WORDS: dict[Role, str] = {  # the first that is found counts
    "carryover": "carry",
    "ignore": "(?<![a-z])(?:wash|rinse|flush|tune)(?![a-z])",
    "zero": r"(?<![a-z])zero(?![a-z])|(?:blank|blk)(?:[ _+]+|[ _]w(?:ith|/)?[ _]?)(?:is|istd)(?![a-z])",
    "blank": "blank|blk",
    "post_spike": f"(?<![a-z])post(?={_OF_A_SET})|postspike",
    "pre_spike": f"(?<![a-z])pre(?={_OF_A_SET})|prespike",
    "neat": "(?<![a-z])neat",
    "stability": "(?<![a-z])stab(?:ility)?(?![a-z])",
    "dilution": "(?<![a-z])dil(?:ution)?(?![a-z])",
    "lod": "(?<![a-z])mdl(?![a-z])",
    "qc": "(?<![a-z])[lmh]?qc",
    "calibrator": "(?<![a-z])(?:calibrat(?:or|ion)|calib|cal|std|standard)(?=[a-l]?(?![a-z]))",
}
_CALIBRATOR = r"(?:(?<=cal)|(?<=std))(?![ _-]?l[0-9]|[ _-]d[0-9])[ _-]?[a-l]"
_LEVEL_WORD = (
    r"(?<![^\W\d_])(?:lloq|low|medium|mid|med|high|[lmh](?=qc))|(?<=qc)(?:low|mid|high|[lmh])"
    rf"|(?:(?<=pre)|(?<=post)|(?<=neat))(?:low|mid|high|[lmh](?![0-9]))|{_CALIBRATOR}"
    r"|(?:(?<=pre)|(?<=post)|(?<=neat)|(?<=spike)|(?<=qc))[ _-][lmh](?![0-9])"
)
_PART = re.compile(rf"([0-9]+(?:[.,p][0-9]+)?|(?:{_LEVEL_WORD})(?=qc|$|[\W\d_]))", re.IGNORECASE)
_AFTER = {  # the words that announce a field
    "day": "day|d",
    "run": "run|batch|plate",
    "replicate": "replicate|rep|r|inj",
    "lot": "lot",
    "level": "level|lvl|lv|l",
}
_UNIT = re.compile(r" ?(?:pp[mbt]|[mμunp](?:g|m(?![a-z])|mol))", re.IGNORECASE)
_LONGEST_LABEL = 5  # digits; a longer number is a date or a serial number


def role_in_name(name: str) -> tuple[Role, str] | None:
    """The role that a word in the name suggests, and that word."""
    for role, words in _WORDS.items():
        if word := re.search(words, name, re.IGNORECASE):
            return role, word[0]
    return None


def matrix_in_name(name: str) -> str | None:
    """A common matrix that the name spells out."""
    return word[0].lower() if (word := _MATRICES.search(name)) else None


def nominals_in_labels(labels: Sequence[str]) -> dict[str, float]:
    """Level labels that are concentrations, lowest first: numbers with one unit, or that do more than count."""
    parts = [re.fullmatch(r"([0-9]+(?:[.,p][0-9]+)?) ?(\D*)", tidy(label)) for label in labels]
    numbers = {label: number_in_name(part[1]) for label, part in zip(labels, parts, strict=True) if part}
    units = {part[2].casefold() for part in parts if part and number_in_name(part[1])}
    if len(numbers) < len(set(labels)) or len(units) != 1:
        return {}
    are_nominals = bool(_UNIT.match(unit)) if (unit := units.pop()) else not _only_count(list(numbers.values()))
    return dict(sorted(numbers.items(), key=lambda pair: pair[1])) if are_nominals else {}


def _only_count(numbers: list[float]) -> bool:
    """1, 2, 3, 5 are positions with a gap, and 1, 2, 5, 10 are not."""
    return max(numbers) - min(numbers) < 2 * len(numbers) and all(map(float.is_integer, numbers))


def split_name(name: str) -> list[str]:
    """Fixed text at the even positions, and between them the numbers and the words that may be a level."""
    parts = _PART.split(tidy(name))
    for at in range(1, len(parts), 2):
        value = parts[at].lstrip(" _-")
        parts[at - 1] += parts[at].removesuffix(value)
        parts[at] = value
    return parts


def shape_of(name: str) -> tuple[str, ...]:
    """What the names of one series share."""
    return tuple(text.casefold() for text in split_name(name)[::2])


def is_number(text: str) -> bool:
    return text[:1].isdigit()


@dataclass(frozen=True)
class Series:
    """Names of one shape: the text between their slots, and each slot's value in every name."""

    texts: list[str]
    slots: list[tuple[str, ...]]

    @classmethod
    def of(cls, names: Sequence[str]) -> Series:
        parts = [split_name(name) for name in names]
        return cls(parts[0][::2], list(zip(*(of_name[1::2] for of_name in parts), strict=True)))

    def announced(self) -> dict[str, int]:
        """The slots that follow a word such as `day` or `rep`, by field."""
        return {
            field: at
            for field, words in _AFTER.items()
            for at, values in enumerate(self.slots)
            if all(map(str.isdigit, values)) and re.search(f"(?<![a-z])(?:{words})[ _.#-]*$", self.texts[at], re.I)
            if field != "run" or 2 * len(set(values)) <= len(values) or role_in_name("".join(self.texts))
        }

    def has_unit(self, slot: int) -> bool:
        return bool(_UNIT.match(self.texts[slot + 1]))

    def is_dilution_series(self) -> bool:
        """`5 ppb`, `10 ppb`, `50 ppb`."""
        return any(self.has_unit(at) and len(set(values)) > 2 for at, values in enumerate(self.slots))

    def likely_level(self, taken: Sequence[int]) -> int | None:
        """A word such as `low`, or else the number after the role's word, or one with a unit, or the first to vary."""
        free = [
            at
            for at, values in enumerate(self.slots)
            if at not in taken and max(map(len, values)) <= _LONGEST_LABEL + 1
        ]
        varying = [at for at in free if len(set(self.slots[at])) > 1]
        words = [at for at in free if not is_number(self.slots[at][0])]
        after_role = [at for at in varying if role_in_name(self.texts[at])]
        with_unit = [at for at in free if self.has_unit(at)]
        lone = [at for at in free if role_in_name(self.texts[at])]
        return next(iter([*words, *after_role, *with_unit, *varying, *lone]), None)

    def likely_replicate(self, level: int, taken: Sequence[int]) -> int | None:
        """A number that counts from 1, and does so again at another level."""
        for at in range(len(self.slots) - 1, level, -1):
            values = self.slots[at]
            if at not in taken and all(map(str.isdigit, values)):
                numbers = sorted({int(value) for value in values if len(value) <= _LONGEST_LABEL})
                repeats = len(set(zip(self.slots[level], values, strict=True))) > len(numbers)
                if len(numbers) > 1 and numbers == list(range(1, len(numbers) + 1)) and repeats:
                    return at
        return None

    def concentrations(self, level: int) -> dict[str, float]:
        """By level, the numbers in the names that look like concentrations: those that do more than count."""
        labels = self.slots[level]
        for at, values in reversed(list(enumerate(self.slots))):
            pairs = set(zip(labels, values, strict=True))
            if len(pairs) == len(set(labels)) == len(set(values)) > 2 and all(map(is_number, values)):
                counts = _only_count([number_in_name(value) for value in set(values)])
                if self.has_unit(at) or (not counts and at >= level):
                    return dict(
                        sorted(((label, number_in_name(value)) for label, value in pairs), key=lambda pair: pair[1])
                    )
        return {}

    def pattern(self, fields: dict[str, int]) -> str:
        """The series as a pattern. What varies and has no field is a wildcard."""
        at_slot = {at: f"{{{field}}}" for field, at in fields.items()}
        pattern = literal(self.texts[0])
        for at, values in enumerate(self.slots):
            fixed = len(set(values)) == 1 and len(values[0]) <= _LONGEST_LABEL
            pattern += at_slot.get(at, values[0] if fixed else "*") + literal(self.texts[at + 1])
        pattern = re.sub(r"\*(?:[ _.-]*\*)+", "*", pattern)
        return pattern if pattern.count("*") <= MAX_WILDCARDS else "*".join(pattern.split("*")[:MAX_WILDCARDS]) + "*"


def literal(text: str) -> str:
    """Text for a pattern, which has no way to spell a brace."""
    return re.sub("[{}]", "*", text)
