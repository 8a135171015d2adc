"""Regular two-level fractions: their generators, resolution and aliases.

Box, Hunter and Hunter, Statistics for Experimenters, 2nd ed. (2005), chapter 6. A word is a product of factors,
held as an integer with one bit for each factor, so that multiplying two words is an exclusive or.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import combinations

import numpy as np

from valcli.stats.arrays import Floats, Ints

Term = tuple[int, ...]  # the factors that a term multiplies: () is the intercept, (0, 0) the first factor's square
SignedTerm = tuple[int, Term]

_SEARCH_WIDTH = 60
_SHORT_RELATION = 3  # words; up to here an alias table has room for every alias


@dataclass(frozen=True)
class Generator:
    """`factor` is set to `sign` times the product of the factors `product`, none of which is generated itself."""

    factor: int
    product: Term
    sign: int = 1


@dataclass(frozen=True)
class Fraction:
    """A two-level factorial in `factors` factors. Without generators it is the full factorial."""

    factors: int
    generators: tuple[Generator, ...] = ()

    def points(self) -> Floats:
        """The runs, in standard order."""
        generated = {generator.factor for generator in self.generators}
        free = [factor for factor in range(self.factors) if factor not in generated]
        points = np.empty((2 ** len(free), self.factors))
        points[:, free] = 2 * (np.arange(len(points))[:, None] >> np.arange(len(free)) & 1) - 1
        for generator in self.generators:
            points[:, generator.factor] = generator.sign * points[:, generator.product].prod(axis=1)
        return points

    @cached_property
    def _words(self) -> dict[int, int]:
        """The sign of every word whose column is constant, but for the empty one."""
        words = {0: 1}
        for generator in self.generators:
            new = _word((*generator.product, generator.factor))
            words |= {word ^ new: sign * generator.sign for word, sign in words.items()}
        del words[0]
        return words

    @property
    def resolution(self) -> int | None:
        """The length of the shortest word. A full factorial has none."""
        return min((word.bit_count() for word in self._words), default=None)

    def aliases(self) -> dict[Term, list[SignedTerm]]:
        """What each main effect and two-factor interaction is confounded with, each chain once.

        Past a quarter fraction, a chain holds only its main effects and two-factor interactions or, if there is
        no other, its shortest aliases.
        """
        chains: dict[Term, list[SignedTerm]] = {}
        listed: set[Term] = set()
        for term in (term for order in (1, 2) for term in combinations(range(self.factors), order)):
            if self._words and term not in listed:
                chains[term] = self._chain(_word(term))
                listed.update(alias for _, alias in chains[term])
        return chains

    def _chain(self, effect: int) -> list[SignedTerm]:
        aliases = {effect ^ word: sign for word, sign in self._words.items()}
        shortest = min(word.bit_count() for word in aliases)
        longest = self.factors if len(aliases) <= _SHORT_RELATION else max(2, shortest)
        kept = [(sign, _term(word)) for word, sign in aliases.items() if word.bit_count() <= longest]
        return sorted(kept, key=lambda alias: (len(alias[1]), alias[1]))


def _word(term: Term) -> int:
    return sum(1 << factor for factor in term)


def _term(word: int) -> Term:
    return tuple(factor for factor in range(word.bit_length()) if word >> factor & 1)


def largest_fraction(factors: int) -> int:
    """The most times that a factorial can be halved while each factor keeps a column of its own."""
    return factors - factors.bit_length()


@cache
def best_fraction(factors: int, halvings: int) -> Fraction:
    """The 2^(factors - halvings) design of the highest resolution and, within that, with few short words."""
    free = factors - halvings
    if halvings == 0:
        return Fraction(factors)
    for resolution in range(free + 1, 2, -1):
        if first := _first_columns(free, halvings, resolution):
            columns = _least_aberration(free, halvings, resolution) or first
            return Fraction(factors, tuple(Generator(free + i, _term(column)) for i, column in enumerate(columns)))
    raise ValueError(f"{2**free} runs have no room for {factors} factors")


def _first_columns(free: int, wanted: int, resolution: int) -> tuple[int, ...] | None:
    """Take, in numerical order, each column that is no product of `resolution` - 2 or fewer of those before it.

    This is the lexicographic code of Conway and Sloane, IEEE Trans. Inf. Theory 32 (1986) 337. At the sizes of
    an experiment, it reaches the highest resolution there is.
    """
    every = np.arange(2**free)
    fewest = _bit_counts(free)  # of the columns so far that multiply to each column
    columns = []
    for _ in range(wanted):
        allowed = np.flatnonzero(fewest >= resolution - 1)
        if not allowed.size:
            return None
        columns.append(int(allowed[0]))
        fewest = np.minimum(fewest, fewest[every ^ allowed[0]] + 1)
    return tuple(columns)


def _least_aberration(free: int, wanted: int, resolution: int) -> tuple[int, ...] | None:
    """Add one column at a time, keeping the designs with the fewest short words (Fries and Hunter 1980)."""
    longest = min(free + wanted, resolution + 3)
    single = np.zeros((2**free, longest + 1), dtype=np.intp)  # [c, n]: the sets of n columns that multiply to c
    counts = _bit_counts(free)
    single[counts <= longest, counts[counts <= longest]] = 1
    every = np.arange(2**free)
    designs: dict[tuple[int, ...], Ints] = {(): single}
    for _ in range(wanted):
        by_pattern: dict[tuple[int, ...], list[tuple[int, ...]]] = defaultdict(list)
        for columns, products in designs.items():
            allowed = np.flatnonzero(~products[:, : resolution - 1].any(axis=1))
            patterns = products[0, 1:] + products[allowed, :-1]
            for column, pattern in zip(allowed.tolist(), patterns.tolist(), strict=True):
                by_pattern[tuple(pattern)].append((*columns, column))
        grown = {}
        for columns in (by_pattern[pattern][0] for pattern in sorted(by_pattern)[:_SEARCH_WIDTH]):
            before = designs[columns[:-1]]
            grown[columns] = before + np.pad(before[every ^ columns[-1], :-1], ((0, 0), (1, 0)))
        designs = grown
    return next(iter(designs), None)


def _bit_counts(bits: int) -> Ints:
    return np.array([number.bit_count() for number in range(2**bits)], dtype=np.intp)
