r"""
A basis of a space of formulas that a person would choose.

Formulas that share blocks are brought to reduced echelon form, with the coefficients of the powers
of n on each residue class as coordinates. That separates ``n/n!`` from ``n^2/n!``. Over a quadratic
extension with generator r, the coordinates of a trace are those of the two Lucas sequences,
`\operatorname{Tr}(r^n/(r - \bar r))` and `\operatorname{Tr}(r^n)`. The given members stay
if they are far shorter, and each member loses its constant factor.

EXAMPLES::

    sage: from sage_hts import hts
    sage: from sage_hts.writing.normal.basis import tidy_basis
    sage: from sage_hts.writing.normal.display import Display
    sage: from sage_hts.terms.sequence import Sequence
    sage: given = [hts(f"({p})*2^n")._sequence.formula for p in ("3*n - 1", "5 - n")]
    sage: [Display(Sequence.of(f), "n").text() for f in tidy_basis(given)]
    ['2^n', 'n*2^n']
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import reduce
from itertools import count, islice, product
from math import lcm

from sage_hts.aliases import Key, Scalar
from sage_hts.constants.constant import Constant
from sage_hts.constants.ground import GroundField, join
from sage_hts.constants.linear import (
    echelon,
    reduced_by,
)
from sage_hts.constants.trees.polynomials import content
from sage_hts.terms import periodic
from sage_hts.terms.formula import Formula
from sage_hts.terms.normal_form import Block
from sage_hts.terms.ratio import Ratio
from sage_hts.terms.tree import SingleTerm
from sage_hts.writing.cost import cost
from sage_hts.writing.layout import without_content
from sage_hts.writing.normal.display import normal_tree

_MOST_MEMBERS = 16  # of a space whose basis is changed; larger ones are only scaled
_LONGEST_PERIOD = 60
_MOST_WRITTEN = 2
_MIXED = 1.5  # how much shorter a basis must be than an echelon form
_Row = dict[Key, Scalar]


def tidy_basis(formulas: list[Formula]) -> list[Formula]:
    """Return another basis of the space that independent formulas span."""
    ground = join(*dict.fromkeys(f.ground for f in formulas))
    spaces: list[list[Formula]] = []
    for formula in (f.to(ground) for f in reversed(formulas)):
        meeting = [s for s in spaces if any(f.blocks.keys() & formula.blocks for f in s)]
        spaces = [sum(meeting, [formula])] + [s for s in spaces if s not in meeting]
    basis = [formula for space in spaces for formula in _best(space)]
    # Writing a member takes as long as solving, so only those of a small basis are scaled by it.
    is_small = len(basis) <= _MOST_WRITTEN
    return [_as_written(f) if is_small and _has_neighbours(f) else f for f in basis]


def _has_neighbours(formula: Formula) -> bool:
    """Tell whether this is one term, whose factorials can take in a factor of its coefficient."""
    (block, terms), *others = formula.blocks.items()
    own = next(iter(terms.values())).linear(*block.support)
    edges = (own.field.linear(p, 1, shift) for p, _ in block.kernel.factors for shift in (0, -1))
    return not others and own.field.degree == 1 and not all(own.top * own.bottom % p for p in edges)


def _best(space: list[Formula]) -> list[Formula]:
    size, given = lcm(*(f.period() for f in space)), [*map(_without_constant, space)]
    if not 1 < len(space) <= _MOST_MEMBERS or size > _LONGEST_PERIOD:
        return given
    is_plain = all(block.kernel.field.degree == 1 for f in space for block in f.blocks)
    by_degree = {max(map(Ratio.size, f.ratios())): f for f in given}
    periods = {f.period() for f in by_degree.values()}
    if is_plain and max(by_degree) > 3 and len(periods) == len(space):
        # Long members that differ both in period and in degree gain nothing from each other.
        return [by_degree[degree] for degree in sorted(by_degree)]
    reduced = _echelon(space, size)
    # A trace is no shorter as a Lucas sequence, but it is better known.
    if not is_plain or all(f in reduced for f in given):
        return reduced
    # The cheapest members that are independent make the cheapest basis among them all.
    pool = sorted(reduced + given, key=_cost)
    mixed, rows = list[Formula](), dict[Key, _Row]()
    for formula, row in zip(pool, _coordinates(pool, size)):
        if reduced_by(rows, row):
            rows, mixed = echelon([*rows.values(), row]), [*mixed, formula]
    mixed = min(given, mixed, key=lambda form: round(_cost(*form), 6))
    return mixed if _MIXED * _cost(*mixed) < _cost(*reduced) else reduced


def _cost(*formulas: Formula) -> float:
    return sum(cost(normal_tree(formula)) for formula in formulas)


def _in_basis(block: Block, a: Scalar) -> list[Scalar]:
    """Return the coordinates of ``a``: the weights of the traces that are wanted."""
    field, root = block.kernel.field, block.kernel.constant
    if field.degree != 2:
        return field.coordinates(a)
    root = field.generator if field.in_base(root) is not None else root
    gap = 2 * root - field.embed(field.trace(root))
    return [field.trace(a * gap) / 2, field.trace(a) / 2]


def _coordinates(space: list[Formula], size: int) -> list[_Row]:
    """Return the members as rows: over one denominator, with their polynomial parts set apart."""
    blocks = sorted({b for f in space for b in f.blocks}, key=_order)
    bottom = reduce(space[0].ground.field.lcm, {r.bottom for f in space for r in f.ratios()})

    def entries(formula: Formula) -> Iterator[tuple[Key, Scalar]]:
        for block, n in product(formula.blocks, range(size)):
            if ratio := formula.coefficient(block, n):
                top = ratio.top * ratio.field.lift(bottom // ratio.bottom)
                whole, rest = top.quo_rem(ratio.field.lift(bottom))
                for degree, a in enumerate((whole.shift(bottom.degree()) + rest).list()):
                    for i, c in enumerate(_in_basis(block, a)):
                        yield (-degree, n, blocks.index(block), i), c

    return [periodic.collect(entries(formula)) for formula in space]


def _order(block: Block) -> Key:
    return block.residue, block.sort_key()


def _echelon(space: list[Formula], size: int) -> list[Formula]:
    """Return the reduced echelon form, with the lowest degrees first."""
    ground, rows = space[0].ground, _coordinates(space, size)
    # Columns past all the others record how each row is made of the members.
    basis = echelon({**row, (1, i): ground.field.one} for i, row in enumerate(rows))
    return [
        _without_constant(
            Formula.total(
                space[i].scaled(Constant(ground, c))
                for (mark, i, *_), c in basis[pivot].items()
                if mark > 0
            )
        )
        for pivot in sorted(basis, key=lambda pivot: (-pivot[0], pivot[1:]))
    ]


def _without_constant(formula: Formula) -> Formula:
    """Scale the formula so that its first summand is written without a constant or a sign."""
    ground, block = formula.ground, min(formula.blocks, key=_order)
    ratio = next(filter(None, (formula.coefficient(block, n) for n in count())))
    if ratio.field.degree == 1 and ratio.size():
        ratio = block.in_n(SingleTerm.of(block, ratio, ground).absorbed(2).ratio)
    top = [c for a in reversed(ratio.top.list()) for c in _in_basis(block, a)]
    scale = _primitive(ground, top) / _primitive(ground, ratio.bottom.list()[::-1])
    formula = formula.scaled(Constant(ground, scale))
    if ratio.field.degree > 1:
        values = islice(formula.values(formula.defined_from()), 4 * ratio.field.degree)
        return -formula if ground.field.offset(next(filter(None, values), scale)) < 0 else formula
    # A longer period is written with weights of its own.
    return _as_written(formula) if formula.period() > 2 * block.modulus else formula


def _as_written(formula: Formula) -> Formula:
    """Divide by the number that the summands of the text have in common."""
    return formula.scaled(1 / without_content(normal_tree(formula))[0])


def _primitive(ground: GroundField, coefficients: list[Scalar]) -> Scalar:
    """Return the factor that makes the coefficients coprime integers, the first one positive."""
    scale = ~next(filter(None, coefficients))
    scale *= ground.common_denominator(c * scale for c in coefficients)
    numbers = (a for c in coefficients for a in ground.expand(c * scale)[0].values())
    return scale / ground.field.scalar(
        content([x for a in numbers for x in ground.numbers.field.coordinates(a)])
    )
