"""The generators of a fractional factorial, as people write them: `NV = GT*GF*NP*CV`, `E = -ABCD`, `I = 12345`."""

from __future__ import annotations

import re
from collections.abc import Sequence

from valcli.spec.fields import Mistake
from valcli.stats.doe.fractions import Generator
from valcli.text import fold, listing

_LETTERS = "abcdefghjklmnop"  # as in the textbooks, where I is the identity
_BETWEEN = " *:×·"


def parse_generators(equations: Sequence[str], factors: Sequence[str]) -> tuple[Generator, ...]:
    """Products without a left side, such as `ABCD`, set the last factors."""
    first = len(factors) - len(equations)
    if first < 2:
        raise Mistake(f"{len(equations)} generators are too many for {len(factors)} factors.", "Give fewer.")
    generators = [_generator(equation, factors, first + at) for at, equation in enumerate(equations)]
    generated = [generator.factor for generator in generators]
    products: dict[tuple[int, ...], int] = {}
    for equation, generator in zip(equations, generators, strict=True):
        name = factors[generator.factor]
        if generated.count(generator.factor) > 1:
            raise Mistake(f"{name} has two generators.", "Give it one.")
        if circular := [factors[at] for at in generator.product if at in generated]:
            cause = f'"{equation}" multiplies {circular[0]}, which is generated itself.'
            raise Mistake(cause, "Multiply only factors that have no generator.")
        twin = generator.product[0] if len(generator.product) == 1 else products.get(generator.product)
        if twin is not None:
            cause = f'With "{equation}", {name} is aliased with {factors[twin]}: they would always change together.'
            raise Mistake(cause, "Give each generator its own product of two or more factors.")
        products[generator.product] = generator.factor
    return tuple(generators)


def _generator(equation: str, factors: Sequence[str], unnamed: int) -> Generator:
    left, _, right = (side.strip() for side in equation.replace("−", "-").rpartition("="))
    sign = -1 if right.startswith("-") != left.startswith("-") else 1
    left, product = left.lstrip("+- "), _factors_in(right.lstrip("+- "), factors)
    if left in ("I", "0") and left not in factors and product:
        *product, factor = sorted(product)
    else:
        factor, *others = _factors_in(left, factors) or [unnamed]
        product = [] if others else product
    if not product or len(set(product)) < len(product):
        raise Mistake(f'"{equation}" is not a generator.', "Set one factor to a product of others, as in E = A*B*C*D.")
    return Generator(factor, tuple(sorted(product)), sign)


def _factors_in(product: str, factors: Sequence[str]) -> list[int]:
    """By name or else, unless the names could be taken for them, by the letters or digits of their positions."""
    schemes = [{name: at for at, name in enumerate(factors)}, {fold(name): at for at, name in enumerate(factors)}]
    if all(len(name) > 1 for name in factors) or not any(fold(name) in _LETTERS[: len(factors)] for name in factors):
        schemes.append(dict(zip(_LETTERS, range(len(factors)), strict=False)))
    if len(factors) < 10:
        schemes.append({str(at + 1): at for at in range(len(factors))})
    for scheme, text in zip(schemes, [product, *[fold(product)] * 3], strict=False):
        name = re.compile("|".join(map(re.escape, sorted(scheme, key=len, reverse=True))))
        if not name.sub("", text).strip(_BETWEEN):
            return [scheme[found] for found in name.findall(text)]
    raise Mistake(f'"{product}" is not made of factors.', f"Join their names with *. They are: {listing(factors, 15)}.")
