r"""
Formulas: sums of normal blocks. They stand for sequences up to finitely many terms.

Terms of different types are linearly independent over the periodic rational functions. So sums,
products and sections are computed block by block, and a formula is zero only if it has no block.

EXAMPLES::

    sage: from sage_hts.terms.formula import Formula
    sage: f = Formula.factorial()
    sage: f.section(2r, 1r).value(2)
    120
    sage: (f.section(1r, 1r) - f - Formula.index() * f).blocks
    {}
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import count

from sage.all import QQ

from sage_hts import limits
from sage_hts.aliases import Polynomial, Rational, Scalar
from sage_hts.constants.caches import remembered
from sage_hts.constants.constant import Constant
from sage_hts.constants.field import Extension, Map, Restriction, extension, identity, norm
from sage_hts.constants.ground import RATIONAL_GROUND, GroundField, embedding, join
from sage_hts.constants.towers import Subfield, adjoin
from sage_hts.terms import periodic
from sage_hts.terms.kernel import Factors, Kernel, section
from sage_hts.terms.normal_form import Block, normalise
from sage_hts.terms.periodic import ALL, Class, Periodic
from sage_hts.terms.ratio import Ratio

Summand = tuple[Block, Periodic]  # a block, and its coefficients on classes of n within its own


class Formula:
    """
    A sum over ``blocks``, each with a canonical sum of indicators times rational functions of n.

    Equal formulas over one ground field have equal ``blocks``. Formulas are never changed.
    """

    def __init__(self, ground: GroundField, blocks: dict[Block, Periodic]) -> None:
        self.ground, self.blocks = ground, blocks

    @staticmethod
    def of(ground: GroundField, summands: Iterable[Summand]) -> Formula:
        """Return the sum of summands in any form."""
        by_block: dict[Block, list[tuple[Class, Ratio]]] = {}
        for summand in summands:
            for block, where, ratio in normalise(*summand):
                by_block.setdefault(block, []).append((where, ratio))
        blocks = {block: _canonical(block, pairs) for block, pairs in by_block.items()}
        return Formula(ground, {block: terms for block, terms in blocks.items() if terms})

    @staticmethod
    def rational(
        ground: GroundField, top: Polynomial, bottom: Polynomial = None, where: Class = ALL
    ) -> Formula:
        """Return a rational function on one class."""
        ratio = Ratio(ground.field.trivial, top, bottom)
        return Formula(ground, {plain_block(ground): {where: ratio}} if ratio else {})

    @staticmethod
    def constant(value: Constant | Rational, where: Class = ALL) -> Formula:
        c = Constant.of(value)
        return Formula.rational(c.ground, c.ground.field.polynomial([c.value]), None, where)

    @staticmethod
    def index() -> Formula:
        return Formula.rational(RATIONAL_GROUND, RATIONAL_GROUND.field.n)

    @staticmethod
    def term(ground: GroundField, constant: Scalar, factors: Factors) -> Formula:
        """Return some nonzero term whose ratio is the constant times the factors."""
        kernel, ratio = Kernel.of_ratio(ground.field.trivial, constant, factors)
        return Formula.of(ground, [(Block(1, 0, kernel), {ALL: ratio})])

    @staticmethod
    def factorial(exponent: int = 1) -> Formula:
        field = RATIONAL_GROUND.field
        return Formula.term(RATIONAL_GROUND, field.one, [(field.n + 1, exponent)])

    @staticmethod
    def total(formulas: Iterable[Formula]) -> Formula:
        items = list(formulas)
        ground = join(*(f.ground for f in items))
        by_block: dict[Block, list[Periodic]] = {}
        for formula in items:
            for block, terms in formula.to(ground).blocks.items():
                by_block.setdefault(block, []).append(terms)
        blocks = {
            block: _canonical(block, (p for t in parts for p in t.items()))
            if parts[1:]
            else parts[0]
            for block, parts in by_block.items()
        }
        return Formula(ground, {block: terms for block, terms in blocks.items() if terms})

    def to(self, ground: GroundField) -> Formula:
        """Return this formula over a ground field that holds its own."""
        return (
            self if ground is self.ground else self.mapped(ground, embedding(self.ground, ground))
        )

    def mapped(self, ground: GroundField, function: Map) -> Formula:
        """Apply a field homomorphism, defined on the data at least. Traces may then split."""
        summands = []
        for block, terms in self.blocks.items():
            old, base = block.kernel.field, ground.field
            for poly, _ in base.factor(base.mapped(function, old.modulus)):
                new = extension(base, poly)
                root = new.generator if new.degree > 1 else -poly[0]
                image = old.homomorphism(lambda a, new=new: new.embed(function(a)), root)  # type: ignore[misc]
                moved = {where: r.mapped(new, image, function) for where, r in terms.items()}
                summands.append(repositioned(block, block.kernel.mapped(new, image), moved))
        return Formula.of(ground, summands)

    def __bool__(self) -> bool:
        return bool(self.blocks)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Formula):
            return NotImplemented
        ground = join(self.ground, other.ground)
        return self.to(ground).blocks == other.to(ground).blocks

    def __neg__(self) -> Formula:
        return self.scaled(-1)

    def __add__(self, other: Formula) -> Formula:
        return Formula.total((self, other))

    def __sub__(self, other: Formula) -> Formula:
        return self + -other

    def __mul__(self, other: Formula) -> Formula:
        ground = join(self.ground, other.ground)
        left, right = self.to(ground), other.to(ground)
        for one, two in ((left, right), (right, left)):
            if (ratio := one.as_ratio()) is not None:
                return two._times(ratio)
        return Formula.dot([(left, right)])

    @staticmethod
    def dot(pairs: list[tuple[Formula, Formula]]) -> Formula:
        """Return the sum of the products, over one field. Traces that cancel are not normalised."""
        by_block: dict[Block, list[tuple[Class, Ratio]]] = {}
        for left, right in pairs:
            meetings = [
                (a, b, where)
                for a in left.blocks
                for b in right.blocks
                if (where := periodic.intersect(a.support, b.support))
            ]
            limits.check("summands", len(meetings), "the number of summands of a product")
            for a, b, where in meetings:
                for block, terms in _product(a, left.blocks[a], b, right.blocks[b], where):
                    by_block.setdefault(block, []).extend(terms.items())
        summands = ((block, periodic.collect(parts)) for block, parts in by_block.items())
        return Formula.of(pairs[0][0].ground, (s for s in summands if s[1]))

    def scaled(self, value: Constant | Rational) -> Formula:
        c = Constant.of(value)
        ground = join(self.ground, c.ground)
        return self.to(ground)._times(Ratio.constant(ground.field.trivial, c.to(ground)))

    def _times(self, ratio: Ratio) -> Formula:
        # A common factor leaves the choices of the canonical form as they are.
        blocks = {}
        for block, terms in self.blocks.items() if ratio else ():
            field = block.kernel.field
            factor = ratio if field is ratio.field else ratio.mapped(field, field.embed)
            blocks[block] = _scaled(terms, factor)
        return Formula(self.ground, blocks)

    def section(self, slope: int, intercept: int) -> Formula:
        """Return the formula at ``slope*n + intercept``, for a positive slope."""
        if (slope, intercept) == ALL:
            return self
        summands = []
        for block, terms in self.blocks.items():
            pairs = [
                (where, terms[old].linear(slope, intercept))
                for old in self._classes_meeting(block, slope, intercept)
                if (where := periodic.preimage(old, slope, intercept))
            ]
            if moved := periodic.collect(pairs):
                modulus, residue = periodic.preimage(block.support, slope, intercept) or ALL
                steps = (slope * residue + intercept - block.residue) // block.modulus
                kernel, ratio = section(block.kernel, slope * modulus // block.modulus, steps)
                new = Block(modulus, residue, kernel)
                summands.append((new, _scaled(moved, new.in_n(ratio))))
        return Formula.of(self.ground, summands)

    def _classes_meeting(self, block: Block, slope: int, intercept: int) -> Iterator[Class]:
        for modulus, residues in self._groups[block].items():
            if slope % modulus:
                yield from ((modulus, residue) for residue in residues)
            elif intercept % modulus in residues:
                yield modulus, intercept % modulus

    def spread(self, modulus: int, residue: int) -> Formula:
        """Return the formula at ``(n - residue)/modulus`` on that class, and 0 elsewhere."""
        outer = (modulus, residue)
        if outer == ALL:
            return self
        slope, intercept = QQ((1, modulus)), QQ((-residue, modulus))
        summands = (
            (
                Block(*periodic.inside(outer, block.support), block.kernel),
                {periodic.inside(outer, w): r.linear(slope, intercept) for w, r in terms.items()},
            )
            for block, terms in self.blocks.items()
        )
        return Formula.of(self.ground, summands)

    @staticmethod
    def interlace(sections: list[Formula]) -> Formula:
        return Formula.total(f.spread(len(sections), j) for j, f in enumerate(sections))

    def period(self) -> int:
        """Return the least modulus on whose classes each block has a rational coefficient."""
        return periodic.period(where for terms in self.blocks.values() for where in terms)

    def is_plain(self) -> bool:
        """Tell whether the formula is rational on each class."""
        return all(block.kernel.is_one for block in self.blocks)

    def as_ratio(self) -> Ratio | None:
        """Return the formula as a rational function, or ``None``."""
        if not self.blocks:
            return Ratio.constant(self.ground.field.trivial, self.ground.field.zero)
        (block, terms), *others = self.blocks.items()
        return terms.get(ALL) if block.kernel.is_one and len(terms) == 1 and not others else None

    def as_constant(self) -> Constant | None:
        ratio = self.as_ratio()
        return None if ratio is None or ratio.size() else Constant(self.ground, ratio.top[0])

    def is_periodic(self) -> bool:
        return self.is_plain() and not any(r.size() for r in self.ratios())

    def ratios(self) -> Iterator[Ratio]:
        return (ratio for terms in self.blocks.values() for ratio in terms.values())

    @cached_property
    def _groups(self) -> dict[Block, dict[int, dict[int, Ratio]]]:
        return {block: periodic.by_modulus(terms) for block, terms in self.blocks.items()}

    def coefficient(self, block: Block, n: int) -> Ratio | None:
        """Return the rational function that multiplies the block at n, or ``None`` for 0."""
        ratios = [group[n % m] for m, group in self._groups[block].items() if n % m in group]
        return sum(ratios[1:], ratios[0]) or None if ratios else None

    def value(self, n: int) -> Scalar:
        """Return the value at n >= 0, or ``None`` at a pole."""
        return next(self.values(n))

    def values(self, first: int) -> Iterator[Scalar]:
        """Yield the values from ``first`` on, at one step of each kernel for each."""
        running: dict[Block, Iterator[Scalar]] = {}
        for n in count(first):
            total = self.ground.field.zero
            for block in self.blocks:
                k, remainder = divmod(n - block.residue, block.modulus)
                ratio = None if remainder else self.coefficient(block, n)
                if remainder or (ratio is None and block not in running):
                    continue
                if block not in running:
                    running[block] = block.kernel.values(k)
                term = next(running[block])
                if ratio is not None and total is not None:
                    factor, trace = ratio.value(n), ratio.field.trace_of_product
                    total = None if factor is None else total + trace(factor, term)
            yield total

    def defined_from(self) -> int:
        """Return the least index from which the formula has no poles."""
        return max(self.poles(), default=-1) + 1

    def poles(self) -> list[int]:
        """Return the n >= 0 at which the formula has no value."""
        indices = set()
        for block, terms in self.blocks.items():
            for bottom in {r.bottom for r in terms.values() if r.bottom.degree()}:
                if bottom.base_ring() is QQ and min(bottom.list()) > 0:
                    continue
                for n in self.ground.field.integer_roots(bottom):
                    ratio = self.coefficient(block, n) if n >= 0 else None
                    if ratio is not None and ratio.value(n) is None:
                        indices.add(n)
        return sorted(indices)


@remembered
def plain_block(ground: GroundField) -> Block:
    return Block(1, 0, Kernel(ground.field.trivial, ground.field.one))


def repositioned(block: Block, kernel: Kernel, terms: Periodic) -> Summand:
    """Put a kernel from another field in the block; its positions may have left (0, 1]."""
    if kernel.is_geometric:
        return block._replace(kernel=kernel), terms
    kernel, ratio = Kernel.of_ratio(kernel.field, kernel.constant, kernel.factors)
    return block._replace(kernel=kernel), _scaled(terms, block.in_n(ratio.scaled(~ratio.value(0))))


def traced(block: Block, terms: Periodic, below: Extension | Restriction) -> Summand:
    """Return the sum of the conjugates of a summand, over a subfield of its base."""
    field = block.kernel.field
    part, moved = Subfield(field, block.kernel.data(), below), {}
    for where, ratio in terms.items():
        bottom = norm(field.base, below, ratio.bottom)
        top = ratio.top * field.lift(field.base.mapped(below.embed, bottom) // ratio.bottom)
        moved[where] = Ratio(part.field, part.field.mapped(part.trace, top), bottom)
    return repositioned(block, block.kernel.mapped(part.field, part.restrict), moved)


def _scaled(terms: Periodic, factor: Ratio) -> Periodic:
    return {where: r * factor for where, r in terms.items()}


def _canonical(block: Block, pairs: Iterable[tuple[Class, Ratio]]) -> Periodic:
    size = block.modulus
    if size == 1:
        return periodic.canonical(periodic.collect(pairs))
    terms = periodic.collect(((m // size, a // size), ratio) for (m, a), ratio in pairs)
    return {periodic.inside(block.support, w): r for w, r in periodic.canonical(terms).items()}


@remembered
def _composites(left: Extension, right: Extension) -> list[tuple[Extension, Map, Map]]:
    """Return the fields into which the tensor product splits, with the two maps into each."""
    if right.degree == 1:
        return [(left, identity, left.embed)]
    if left.degree == 1:
        return [(right, right.embed, identity)]
    limits.check("degree", left.degree * right.degree, "the degree of a product of traces")
    composites = []
    for poly, _ in left.factor(left.lift(right.modulus)):
        # With parameters a primitive element swells, so the product is taken in a tower.
        is_simple = left.is_number_field or poly.degree() == 1
        field, embed, root = adjoin(left if is_simple else left.trivial, poly)
        other = right.homomorphism(lambda a, embed=embed: embed(left.embed(a)), root)  # type: ignore[misc]
        composites.append((field, embed, other))
    return composites


def _product(
    a: Block, ours: Periodic, b: Block, theirs: Periodic, where: Class
) -> Iterator[Summand]:
    meetings = []
    for meeting in periodic.overlaps(ours, theirs):
        meetings.append(meeting)
        limits.check("modulus", len(meetings) // 8, "the number of residue classes")
    if not meetings:
        return
    (a, left), (b, right) = a.restricted(where), b.restricted(where)
    own = a.kernel.field
    for field, one, two in _composites(own, b.kernel.field):
        kernel = a.kernel.mapped(field, one) * b.kernel.mapped(field, two)
        lower = None if field.base is own.base else own.embed
        factor = left.mapped(field, one, lower) * right.mapped(field, two, lower)
        products = (
            (w, r.mapped(field, one, lower) * s.mapped(field, two, lower)) for w, r, s in meetings
        )
        summand = Block(*where, kernel), _scaled(periodic.collect(products), factor)
        yield traced(*summand, own) if lower else summand
