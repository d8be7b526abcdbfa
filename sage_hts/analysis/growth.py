r"""
How a sequence grows on a residue class. Limits, signs and convergence all start here.

An *outline* is a list of contributions, of which the largest *lead*. Those of a formula are its
components; those of any other expression are the terms and the rest of its expansion.

A class is cut into finer ones only where a periodic part matters to the question at hand. Until
then, a summand of a formula that lives on a part of the class is a component of its own.

EXAMPLES::

    sage: from sage_hts import hts
    sage: from sage_hts.analysis.growth import by_class
    sage: [g.where for g in by_class(hts("n!! + chi(n, 1, 5)")._as_sequence().formula)]
    [(2, 0), (2, 1)]
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import Any, Generic, TypeVar

from sage_hts import limits
from sage_hts.aliases import Rational
from sage_hts.analysis.components import Component, Contribution, KernelTerm
from sage_hts.analysis.places import BITS
from sage_hts.analysis.scales import BY_SCALE, BY_SIZE, LEVEL, compare
from sage_hts.analysis.stirling import branches, slope
from sage_hts.constants.ground import join
from sage_hts.terms import periodic
from sage_hts.terms.formula import Formula
from sage_hts.terms.kernel import Kernel
from sage_hts.terms.normal_form import Block
from sage_hts.terms.periodic import ALL, Class, Periodic
from sage_hts.terms.ratio import Ratio

T = TypeVar("T", bound=Contribution)


class RefineModulus(Exception):
    """The indices have to be cut into this many classes before the question has an answer."""

    def __init__(self, classes: int) -> None:
        self.classes = classes


def _largest(items: list[T], key: Callable[[T], Any]) -> list[T]:
    top = max(map(key, items), default=None)
    return [item for item in items if key(item) == top]


class Outline(Generic[T]):
    """The contributions to a sequence on the class ``where``, at indices from ``valid_from`` on."""

    def __init__(self, components: list[T], where: Class, valid_from: int) -> None:
        self.components = self.steepest = components
        self.where, self.valid_from = where, valid_from

    @cached_property
    def leading(self) -> list[T]:
        def rate(c: T) -> tuple[Rational, float]:
            return c.scale.slope, float(c.scale.base.norm(BITS).log().mid()) / c.scale.step

        # With the largest in front, ties further down need no proof.
        ordered = sorted(self.steepest, key=rate, reverse=True)
        dominant = _largest(ordered, lambda c: BY_SCALE(c.scale))
        return _largest(dominant, lambda c: BY_SIZE(c.size))

    def trend(self) -> int:
        """Return 1, 0 or -1 as the leading contributions are above, like or below a constant."""
        return compare(self.leading[0].size, LEVEL) if self.leading else -1

    def parts_for(self, components: Iterable[T]) -> int:
        """Return into how many classes to cut this one next, for these to lose their periods."""
        size = self.where[0]
        needs = (c.where[0] // size if c.where != self.where else c.twist or 1 for c in components)
        return min((periodic.prime_divisors(need)[0] for need in needs if need > 1), default=1)


class FormulaOutline(Outline[Component]):
    """The outline of a formula. Its components are made only as they are needed."""

    def __init__(self, formula: Formula, where: Class = ALL) -> None:
        self.formula, self.where, self.valid_from = formula, where, 0
        self._summands: dict[Rational, list[tuple[Block, Class, Ratio]]] = {}
        for block, terms in formula.blocks.items():
            parts = ((periodic.intersect(where, own), ratio) for own, ratio in terms.items())
            for part, ratio in periodic.collect(p for p in parts if p[0]).items():
                self._summands.setdefault(slope(block), []).append((block, part, ratio))
        self.slope: Rational | None = max(self._summands, default=None)

    def _components(self, degree: Rational) -> list[Component]:
        whole, sparse = list[Component](), list[Component]()
        for block, part, ratio in self._summands.get(degree, ()):
            for branch in branches(self.formula.ground, block):
                new = Component(KernelTerm(branch, ratio), part)
                if part != self.where:
                    sparse.append(new)
                elif not any(old.absorb(new) for old in whole):
                    whole.append(new)
        return whole + sparse

    @cached_property
    def steepest(self) -> list[Component]:  # type: ignore[override]
        return self._components(self.slope)

    @cached_property
    def components(self) -> list[Component]:  # type: ignore[override]
        lower = (c for d in self._summands if d != self.slope for c in self._components(d))
        return [*self.steepest, *lower]

    def trend(self) -> int:
        # A factorial decides whatever the parameters are.
        return int(self.slope.sign()) if self.slope else super().trend()

    def split(self, components: list[Component], degree: int) -> Formula | None:
        """Return the formula over a field that splits their traces, if those have this degree."""
        places = [term.branch.place for c in components for term in c.terms]
        if any(place.field.degree > degree for place in places):
            return None
        roots = (place.generator.ground for place in places if place.field.degree > 1)
        return self.formula.to(join(self.formula.ground, *roots))

    def cut(self, parts: int) -> Iterator[FormulaOutline]:
        limits.check("modulus", parts, "the number of residue classes")
        return (
            FormulaOutline(self.formula, periodic.inside(self.where, (parts, i)))
            for i in range(parts)
        )


def by_class(
    formula: Formula,
    parts: Callable[[FormulaOutline], int] = lambda growth: growth.parts_for(growth.leading),
    where: Class = ALL,
) -> Iterator[FormulaOutline]:
    """
    Yield the growth on classes that cover ``where``. Each is cut until ``parts`` gives 1 for it.

    By default the leading components then fill their class, and are steady or have no period.
    """
    stack, count = [FormulaOutline(untwisted(formula), where)], 0
    while stack:
        growth = stack.pop()
        if (size := parts(growth)) == 1:
            yield growth
        else:
            count += size - 1
            limits.check("modulus", count, "the number of residue classes")
            stack += reversed([*growth.cut(size)])


def untwisted(formula: Formula) -> Formula:
    """Give a base back the root of unity that the normal form took, where that ends a period."""
    blocks: dict[Block, Periodic] = {}
    for block, terms in formula.blocks.items():
        (modulus, residue, kernel), field = block, block.kernel.field
        size = periodic.period(terms) // modulus
        first = formula.coefficient(block, residue) if 1 < size <= 24 else None
        if first is not None and (second := formula.coefficient(block, residue + modulus)):
            unit = second.top.leading_coefficient() / first.top.leading_coefficient()
            if unit**size == field.one and all(
                formula.coefficient(block, residue + i * modulus) == first.scaled(unit**i)
                for i in range(1, size)
            ):
                twisted = Kernel(field, kernel.constant * unit, kernel.top, kernel.bottom)
                block, terms = block._replace(kernel=twisted), {block.support: first}
        blocks[block] = terms
    return Formula(formula.ground, blocks)


def class_name(where: Class, index: str = "n") -> str:
    """Return words for the indices of a class."""
    if where[0] <= 2:
        return index if where == ALL else f"{('even', 'odd')[where[1]]} {index}"
    return f"{index} = {where[1]} mod {where[0]}"


def for_class(where: Class, index: str) -> str:
    """Return the words that confine a statement to a class, unless that has all indices."""
    return f" for {class_name(where, index)}" * (where[0] > 1)
