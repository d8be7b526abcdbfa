r"""
Ways to write the periodic coefficient of one block.

A periodic function is a sum of indicators, of indicators with alternating signs, or of powers of
roots of unity. Each way is offered, and the display takes the shortest of the likely ones.

EXAMPLES::

    sage: from sage_hts import hts
    sage: f = hts("2 + (-1)^n")._sequence.formula
    sage: from sage_hts.writing.normal.periodic import writings
    sage: [[piece.where for piece in way] for way in writings(f, *f.blocks)][:2]
    [[(1, 0), (2, 0)], [(1, 0), (1, 0)]]
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import inf
from operator import eq
from typing import NamedTuple

from sage.all import QQ

from sage_hts.aliases import Scalar
from sage_hts.constants.torsion import roots_of_unity
from sage_hts.terms import periodic
from sage_hts.terms.formula import Formula
from sage_hts.terms.normal_form import Block
from sage_hts.terms.periodic import Class, Periodic
from sage_hts.terms.ratio import Ratio

# Longer periods are written only in the ways whose cost does not grow with the period.
_SHORT_PERIOD = 720
_FOURIER_PERIOD = 60


_Values = list[Ratio | None]  # a coefficient over one period


class ClassTerm(NamedTuple):
    """``ratio(n) * twist^((n - a)/d)`` times the block, on the class ``(d, a)``."""

    where: Class
    ratio: Ratio
    twist: Scalar


def writings(formula: Formula, block: Block, most: float = inf) -> Iterator[list[ClassTerm]]:
    """Yield the ways; some that have more than ``most`` pieces are left out."""
    terms, field = formula.blocks[block], block.kernel.field
    size = periodic.period(terms) // block.modulus
    if size == 2 and field.base.ring is QQ and (ratio := terms.get(block.support)):
        if terms.get((2 * block.modulus, block.residue)) == -(ratio + ratio):
            # An alternating sign is shorter than a second summand.
            yield [ClassTerm(block.support, -ratio, -field.one)]
            return
    yield _plain(terms, field.one)
    if size == 1:
        return
    yield from _with_signs(block, terms)
    if size > _SHORT_PERIOD:
        return
    units = roots_of_unity(field) if size <= _FOURIER_PERIOD else (field.one, -field.one)
    values: _Values = []
    distinct = set()
    for k in range(size):
        values.append(formula.coefficient(block, block.residue + block.modulus * k))
        distinct.add(values[-1])
        if len(units) == 2 and len(distinct) > 2 * most + 1:
            return
    for twists in (units[:1], (field.one, -field.one), *[units] * (len(units) > 2)):
        if len(distinct) <= len(twists) * most + 1:
            yield _partition(block, values, twists)
    if len(units) > 2 and (pieces := fourier(formula, block)):
        yield pieces


def _plain(terms: Periodic, one: Scalar) -> list[ClassTerm]:
    return [ClassTerm(where, terms[where], one) for where in sorted(terms)]


def _with_signs(block: Block, terms: Periodic) -> Iterator[list[ClassTerm]]:
    """Halve the even moduli again and again, by chi(a, 2h) = (1 + (-1)^((n - a)/h))*chi(a, h)/2."""
    field, size = block.kernel.field, block.modulus
    half, signed = field.scalar(QQ((1, 2))), list[ClassTerm]()
    terms = {(m // size, a // size): ratio for (m, a), ratio in terms.items()}
    while terms and (power := max(m & -m for m, _ in terms)) > 1 and len(signed) < 64:
        lower, alternating = [], []
        for (m, a), ratio in terms.items():
            if m % power:
                lower.append(((m, a), ratio))
            else:
                where, part = (m // 2, a % (m // 2)), ratio.scaled(half)
                lower.append((where, part))
                alternating.append(
                    (periodic.inside(block.support, where), part if where[1] == a else -part)
                )
        signed += [ClassTerm(*pair, -field.one) for pair in periodic.collect(alternating).items()]
        terms = periodic.canonical(periodic.collect(lower))
        rest = {periodic.inside(block.support, where): ratio for where, ratio in terms.items()}
        yield sorted(_plain(rest, field.one) + signed, key=lambda piece: piece.where)


def _partition(block: Block, values: _Values, twists: Sequence[Scalar]) -> list[ClassTerm]:
    """Cover the support with disjoint classes, largest first, on which the values are geometric."""
    left, size, pieces = list(values), len(values), []
    for step in [d for d in range(1, size + 1) if not size % d]:
        for start in range(step):
            first, run = left[start], left[start::step]
            if first is None or not all(run):
                continue
            for twist in twists:
                turned = run if twist.is_one() else (r and r.scaled(twist) for r in run)
                if step == size or all(map(eq, turned, [*run[1:], first])):
                    where = periodic.inside(block.support, (step, start))
                    pieces.append(ClassTerm(where, first, twist))
                    left[start::step] = [None] * len(run)
                    break
    return pieces


def fourier(formula: Formula, block: Block) -> list[ClassTerm]:
    """Write the coefficient by powers of roots of unity, if the field of the block has them."""
    size = periodic.period(formula.blocks[block]) // block.modulus
    units = roots_of_unity(block.kernel.field)
    if len(units) % size:
        return []
    units, scale = units[:: len(units) // size], block.kernel.field.scalar(QQ((1, size)))
    components = periodic.collect(
        (i, value.scaled(units[-i * k % size] * scale))
        for k in range(size)
        if (value := formula.coefficient(block, block.residue + block.modulus * k))
        for i in range(size)
    )
    return [ClassTerm(block.support, ratio, units[i]) for i, ratio in components.items()]
