"""The size of each further experiment that a study has, against the least that its guideline accepts."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from valcli.pipeline.validation.least_design import Inventory, group_sizes
from valcli.pipeline.validation.made import Made
from valcli.pipeline.validation.stability import Storage
from valcli.pipeline.verdicts import Check, as_given
from valcli.spec.least_design import DilutionSize, Experiment, MatrixSetsSize, StabilitySize, has_low_and_high, lies_in
from valcli.text import counted, fold, listing
from valcli.vocabulary import BLANK_ROLES, Role


def experiment_sizes(made: Inventory) -> Iterator[Check]:
    """An experiment that is wholly absent is left to its own check, which then does not run."""
    least, lots = made.least, made.method.acceptance.matrix_lots
    if least.blank_lots and (blanks := made.of_role(*BLANK_ROLES)):
        yield _blank_lots(made, blanks, least.blank_lots)
    if least.carryover and (blanks := made.of_role("carryover")):
        yield made.count("carryover", "Carry-over blanks", len(blanks), least.carryover)
    if least.lot_qcs and lots and (qcs := [sample for sample in made.of_role("qc") if sample.injection.lot]):
        yield _lot_qcs(made, qcs, least.lot_qcs, lots.count)
    if least.matrix_sets:
        yield from _matrix_sets(made, least.matrix_sets)
    if least.stability and (stored := made.of_role("stability")):
        yield from _aliquots(made, stored, least.stability)
        yield from _conditions(made, stored, least.stability)
    if least.dilution:
        yield from _dilutions(made, least.dilution)


def _lots(samples: Iterable[Made]) -> int:
    return len({fold(sample.injection.lot) for sample in samples if sample.injection.lot and not sample.is_excluded})


def _blank_lots(made: Inventory, blanks: list[Made], needed: int) -> Check:
    if not _lots(blanks):
        return made.absent("blank_lots", "The number of blank lots", "no blank names its lot of matrix")
    names = dict.fromkeys(blank.injection.lot or "" for blank in blanks)
    special = [name for name in names if any(fold(word) in fold(name) for word in made.least.special_lots)]
    what = "Lots of blank matrix" + (f", beside {listing(special)}" if special else "")
    return made.count("blank_lots", what, _lots(each for each in blanks if each.injection.lot not in special), needed)


def _level(sample: Made) -> float | str:
    return sample.nominal or fold(sample.injection.level or "")


def _spans(made: Inventory, levels: set[float | str], low_and_high: bool) -> bool:
    """Of levels with no nominal, any two are taken for a low and a high one."""
    nominals = {level for level in levels if isinstance(level, float)}
    if not low_and_high or nominals != levels:
        return len(levels) > low_and_high
    return has_low_and_high(nominals, made.calibrated)


def _is_large_enough(made: Inventory, samples: list[Made], size: Experiment) -> bool:
    full = {level for level, count in group_sizes(samples, _level).items() if count >= size.replicates}
    return _spans(made, full, size.low_and_high)


def _in_words(size: Experiment, noun: str) -> str:
    return counted(size.replicates, noun) + " of a low and of a high QC" * size.low_and_high


def _lot_qcs(made: Inventory, qcs: list[Made], size: Experiment, needed: int) -> Check:
    by_lot = defaultdict(list)
    for sample in qcs:
        by_lot[fold(sample.injection.lot or "")].append(sample)
    small = [str(own[0].injection.lot) for own in by_lot.values() if not _is_large_enough(made, own, size)]
    more = f"Too few in lot {listing(small)}." if small else ""
    return made.count("lot_qcs", f"Lots with {_in_words(size, 'replicate')}", len(by_lot) - len(small), needed, more)


def _matrix_sets(made: Inventory, size: MatrixSetsSize) -> Iterator[Check]:
    def of_set(role: Role) -> list[Made]:
        return made.of_role(role, made.method.matrix_sets.borrowed.get(role, role))

    by_level = defaultdict(list)
    for sample in of_set("post_spike"):
        by_level[_level(sample)].append(sample)
    if not by_level:
        return
    neat = group_sizes(of_set("neat"), _level)
    full = {
        level
        for level, samples in by_level.items()
        if _lots(samples) >= (size.lots or 0) and _near(neat, level) >= (size.neat or 0)
    }
    asked = [f"post_spike samples of {counted(size.lots, 'lot')}"] if size.lots else []
    asked += [counted(size.neat, "neat injection")] if size.neat else []
    where = "at a low and at a high level" if size.low_and_high else "at one level or more"
    message = f"For the matrix effect, {made.guideline} asks for {' and '.join(asked) or 'samples'} {where}."
    found = [
        f"{counted(_lots(samples), 'lot')} and {_near(neat, level)} neat{made.at(samples[0].nominal)}"
        for level, samples in by_level.items()
    ]
    enough = _spans(made, full, size.low_and_high)
    yield made.finding("matrix_sets", "pass" if enough else "incomplete", f"{message} The study has {listing(found)}.")


def _near(counts: Counter[float | str], level: float | str) -> int:
    """Sets that were weighed apart differ a little in their nominals."""
    if isinstance(level, str):
        return counts[level]
    return sum(count for other, count in counts.items() if isinstance(other, float) and lies_in(other, (level, level)))


def _aliquots(made: Inventory, stored: list[Made], size: StabilitySize) -> Iterator[Check]:
    groups = defaultdict(list)
    for sample in stored:
        groups[fold(sample.injection.condition or ""), sample.injection.time].append(sample)
    small = [
        f'"{own[0].injection.condition or "stability"}"' + ("" if time is None else f" (time {time:g})")
        for (_, time), own in groups.items()
        if not _is_large_enough(made, own, size)
    ]
    asked = f"{made.guideline} asks for {_in_words(size, 'aliquot')} for each storage"
    if small:
        yield made.finding("stability", "incomplete", f"Too few samples were stored as {listing(small)}: {asked}.")
    else:
        yield made.finding("stability", "pass", f"Enough samples were stored: {asked}.")


def _conditions(made: Inventory, stored: list[Made], size: StabilitySize) -> Iterator[Check]:
    named = {(each.injection.condition or "", Storage.of(each.injection)) for each in stored if not each.is_excluded}
    for kind in size.conditions:
        own = [storage for condition, storage in named if size.kind_of(condition) is kind and storage.time != 0]
        times = [storage.time for storage in own if storage.time and storage.time_unit in ("", "cycle")]
        if not own:
            reason = f'no stability sample has "{kind.name}" in its condition'
            yield made.absent("conditions", f"Stability under {kind.name} storage", reason)
        elif kind.least_time and len(times) == len(own) and max(times) < kind.least_time:
            found, asked = as_given(max(times), ""), as_given(kind.least_time, "")
            message = f"The {kind.name} samples reach a time of {found}, and {made.guideline} asks for {asked}."
            yield made.finding("conditions", "incomplete", message)
        else:
            yield made.finding("conditions", "pass", f"There are {kind.name} samples.")


def _dilutions(made: Inventory, size: DilutionSize) -> Iterator[Check]:
    by_factor = defaultdict(list)
    for sample in made.of_role("dilution"):
        by_factor[sample.injection.dilution or 1].append(sample)
    top = made.calibrated[1] if made.calibrated and size.above_top else None
    for factor, samples in by_factor.items():
        above = (sample for sample in samples if top is None or sample.nominal is None or sample.nominal > top)
        most = max(group_sizes(above, lambda sample: (sample.run, sample.nominal)).values(), default=0)
        what = f"Replicates of the {factor:g}-fold dilution in one run"
        what += f", made above {as_given(top, made.method.result_unit)}" if top else ""
        yield made.count("dilution", what, most, size.replicates)
