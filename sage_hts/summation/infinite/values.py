r"""
The value of a convergent sum.

The formula is split into hypergeometric terms `r(k) H(k)`: by conjugates, and by the Fourier series
of its periodic part, or by classes. Reduction writes each as a difference plus a least remainder.
If H is a power, the remainder is made of partial fractions (``lerch``). Otherwise it is compared
with the remainders of the series in the ``table``, which finds all contiguous relations. What is
left is written with hypergeometric series.

Terms may diverge where their sum does not. So each gets its *finite part*: the constant in the
expansion of its partial sums in powers and logarithms of the bound, which is a multiple of all
periods. That is linear, and it is the sum if there is one.

EXAMPLES::

    sage: from sage_hts import hts
    sage: hts("catalan(n)^2/16^n").sum()
    -4*(pi - 4)/pi
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import islice
from math import factorial

from sage.all import QQ
from sage.rings.number_field.splitting_field import SplittingFieldAbort

from sage_hts import limits
from sage_hts.aliases import Key, Polynomial, Scalar
from sage_hts.analysis.components import KernelTerm
from sage_hts.analysis.places import ComplexPlace, places
from sage_hts.analysis.stirling import Branch
from sage_hts.constants import elementary, special, zeta
from sage_hts.constants.constant import ONE, ZERO, Constant, UndefinedError, common_values
from sage_hts.constants.field import Extension, extension
from sage_hts.constants.ground import GroundField, embedding, join
from sage_hts.constants.hypergeometric import hypergeometric
from sage_hts.constants.linear import Row, echelon, reduced_by
from sage_hts.errors import LimitExceededError, UnsupportedInputError
from sage_hts.summation.infinite import lerch, table
from sage_hts.summation.infinite.convergence import check_convergence
from sage_hts.summation.infinite.guard import check_sum
from sage_hts.summation.infinite.radicals import EXACT, AsWritten, Exact, spelled_out
from sage_hts.summation.reduction import Digit, RemainderReduction
from sage_hts.syntax import tree
from sage_hts.syntax.text import to_text
from sage_hts.terms.descent import smallest, smallest_formula
from sage_hts.terms.formula import Formula, repositioned
from sage_hts.terms.kernel import Kernel, section
from sage_hts.terms.normal_form import Block
from sage_hts.terms.periodic import ALL, Class, Periodic, period
from sage_hts.terms.ratio import Ratio
from sage_hts.terms.sequence import Sequence

_FOURIER = 12  # the longest period that is written with roots of unity
_WAVE = 60  # the same for a rational function times a few sines
_SPLITTING = 24  # past this degree, the field of all the roots is too large


def sum_of_sequence(sequence: Sequence, start: int, index: str) -> Constant:
    """Return the sum of the terms from ``start`` on, for output: its radicals may be atoms."""
    sequence = smallest(sequence)
    formula, ground = sequence.formula, sequence.ground
    first = max(start, formula.defined_from())
    late_sum = sum_of_formula(formula, first, index)
    head = _head(ground, sequence.values, start, first)
    for n in (n for n in sequence.exceptions if n >= first):
        head += Constant(ground, sequence.value(n) - formula.value(n))
    sums = [(late_sum + head).shrunk()]
    if not tree.has_op(sums[0].tree(), "root_of"):
        return sums[0]
    for low in (0, -1):
        with suppress(UnsupportedInputError, LimitExceededError):
            sums.append((sum_of_formula(formula, first, index, AsWritten(low)) + head).shrunk())
    return min(sums, key=_awkwardness)


def _awkwardness(c: Constant) -> tuple[bool, int]:
    node = spelled_out(c.tree())
    return tree.has_op(node, "root_of"), len(to_text(node))


def sum_of_formula(formula: Formula, start: int, index: str, way: Exact = EXACT) -> Constant:
    """Return the sum from an index past the poles."""
    formula = smallest_formula(formula)
    check_convergence(formula, index)
    ground = formula.ground
    # A rational function may have a pole off its class.
    poles = (n for r in formula.ratios() for n in ground.field.integer_roots(r.bottom))
    first = max([start, *(n + 1 for n in poles)])
    total = head = _head(ground, formula.values, start, first)
    fractions = list[lerch.Fraction]()
    for block in formula.blocks:
        for term in _terms(formula, block, first):
            value, left = term.summed(way)
            total, fractions = (total + value).shrunk(), fractions + left
    total = (total + lerch.at_one(fractions)).shrunk()
    check_sum(formula, first, total - head)
    return total


def _head(
    ground: GroundField, values: Callable[[int], Iterator[Scalar]], start: int, stop: int
) -> Constant:
    limits.check("head", stop - start, "the number of terms of a sum")
    return Constant(ground, sum(islice(values(start), stop - start), ground.field.zero))


def roots(ground: GroundField, poly: Polynomial) -> list[Constant]:
    """Return the roots of a monic irreducible polynomial."""
    if poly.degree() < 3:
        return elementary.low_roots(ground, poly)
    own, values = common_values(Constant(ground, c).shrunk() for c in poly.list())
    field = extension(own.field, own.field.polys(values))
    if own.atoms or not _splits_early(field):
        raise UnsupportedInputError(
            "it converges, but its value needs all the roots of a polynomial of degree "
            f"{poly.degree()}, which are too hard to take one by one"
        )
    return [place.generator for place in places(own, field)]


def shifts(ground: GroundField, poly: Polynomial) -> list[Constant]:
    """Return the a for which a monic polynomial is the product of the ``k + a``."""
    return [-r for p, e in ground.field.factor(poly) for r in roots(ground, p) for _ in range(e)]


def _splits_early(field: Extension) -> bool:
    """Tell whether the conjugates of the generator lie in a field of low degree."""
    if factorial(field.degree) <= _SPLITTING:
        return True
    if field.base.ring is not QQ or field.degree > _SPLITTING:
        return False
    try:
        field.modulus.splitting_field("a", abort_degree=_SPLITTING, simplify=False)
    except SplittingFieldAbort:
        return False
    return True


def _terms(formula: Formula, block: Block, first: int) -> Iterator[SeriesTerm]:
    """Yield the hypergeometric terms of a block from the index ``first`` on."""
    ground, kernel, classes = formula.ground, block.kernel, formula.blocks[block]
    size = period(classes) // block.modulus
    is_finite = kernel.is_geometric and not any(r.bottom.degree() for r in classes.values())

    def term(kernel: Kernel, ratio: Ratio, where: Class) -> SeriesTerm:
        return SeriesTerm(ground, kernel, ratio, -((where[1] - first) // where[0]), where[0])

    def waves() -> Iterator[SeriesTerm]:
        unit = elementary.root_of_unity(QQ((1, size)))
        parts = {
            (m // block.modulus, a // block.modulus): [
                c.extended(unit.ground)
                for c in term(kernel, r.linear(*block.support), block.support).conjugates()
            ]
            for (m, a), r in classes.items()
        }
        for j in range(size):
            weights = {(m, a): unit ** (-j * a % size) / m for m, a in parts if j * m % size == 0}
            for alike in zip(*(parts[where] for where in weights)):
                one, *others = (
                    c.ratio.scaled(w.to(c.ground)) for c, w in zip(alike, weights.values())
                )
                if ratio := sum(others, one):
                    yield replace(alike[0], ratio=ratio).twisted(unit**j)

    if not kernel.is_one and not is_finite and size <= _FOURIER:
        yield from waves()
        return
    if kernel.is_one and _FOURIER // 3 < size <= _WAVE and _has_integer_poles(classes):
        if len(few_waves := [*islice(waves(), 5)]) < min(5, len(classes)):
            yield from few_waves
            return
    for where, ratio in classes.items():
        own, factor = section(kernel, where[0] // block.modulus, where[1] // block.modulus)
        whole = term(own, ratio.linear(*where) * factor, where)
        yield from [whole] if is_finite else whole.conjugates()


def _has_integer_poles(classes: Periodic) -> bool:
    """Tell whether the rational functions are sums of multiples of ``1/(n - i)^s``."""
    return all(
        r.top.degree() < r.bottom.degree()
        and len(r.field.base.integer_roots(r.bottom)) == r.field.base.squarefree(r.bottom).degree()
        for r in classes.values()
    )


@dataclass(frozen=True)
class SeriesTerm:
    """The trace of ``ratio*kernel`` for ``k >= first``. A step in k is ``stride`` steps in n."""

    ground: GroundField
    kernel: Kernel
    ratio: Ratio
    first: int
    stride: int

    def conjugates(self) -> list[SeriesTerm]:
        field = self.kernel.field
        if field.degree == 1:
            return [self]
        return [self.extended(root.ground, root) for root in roots(self.ground, field.modulus)]

    def extended(self, other: GroundField, root: Constant = ZERO) -> SeriesTerm:
        """Return the term over a larger field, in which its generator is this root."""
        large = join(self.ground, other)
        field, embed = large.field.trivial, embedding(self.ground, large)
        image = self.kernel.field.homomorphism(embed, root.to(large))
        ratios = {ALL: self.ratio.mapped(field, image, embed)}
        block = Block(*ALL, self.kernel)
        block, ratios = repositioned(block, self.kernel.mapped(field, image), ratios)
        return replace(self, ground=large, kernel=block.kernel, ratio=ratios[ALL])

    def twisted(self, unit: Constant) -> SeriesTerm:
        """Multiply by the powers of a constant of the field."""
        constant = self.kernel.constant * unit.to(self.ground)
        return replace(self, kernel=self.kernel.with_constant(constant))

    def partial(self, ratio: Ratio, start: int, stop: int) -> Constant:
        """Return the sum of a multiple of the kernel for ``start <= k < stop``, or its negative."""
        if stop < start:
            return -self.partial(ratio, stop, start)

        def values(first: int) -> Iterator[Scalar]:
            steps = enumerate(self.kernel.values(first), first)
            return (ratio.field.trace(ratio.value(k) * h) for k, h in steps)

        return _head(self.ground, values, start, stop)

    @cached_property
    def _base(self) -> Constant:
        return Constant(self.ground, self.kernel.constant).shrunk()

    @cached_property
    def _sides(self) -> tuple[list[Constant], list[Constant]]:
        return shifts(self.ground, self.kernel.top), shifts(self.ground, self.kernel.bottom)

    def _coefficient(self, ratio: Ratio, power: int) -> Constant:
        """Return the coefficient of ``base^k*k^power`` in a multiple of the kernel, for large k."""
        depth = self._degree(ratio)
        if depth is None or depth < power:
            return ZERO
        coefficient = Constant(self.ground, self._expansion(ratio).series(depth - power + 1)[-1])
        for side, sign in zip(self._sides, (-1, 1)) if coefficient else ():
            for c in side:
                coefficient *= special.gamma(c) ** sign
        return coefficient

    def _expansion(self, ratio: Ratio) -> KernelTerm:
        place = ComplexPlace(self.ground, self.kernel.field)
        return KernelTerm(Branch(Block(*ALL, self.kernel), place), ratio)

    def _degree(self, ratio: Ratio) -> int | None:
        """Return d if a multiple of the kernel is like ``k^d`` times the power of the base."""
        kernel = self.kernel
        if not ratio or kernel.field.degree > 1 or kernel.top.degree() != kernel.bottom.degree():
            return None
        return Constant(self.ground, self._expansion(ratio).exponent().value).integer()

    def _swing(self) -> Constant:
        """Return the constant that a root of unity adds to the partial sums at its periods."""
        degree, z = self._degree(self.ratio), self._base
        if degree is None or degree < 0 or z.ground.atoms or not elementary.turns_of(z):
            return ZERO
        sums = (zeta.polylog(Constant.of(-d), z) + int(not d) for d in range(degree + 1))
        return -sum((self._coefficient(self.ratio, d) * s for d, s in enumerate(sums)), ZERO)

    def summed(self, way: Exact) -> tuple[Constant, list[lerch.Fraction]]:
        """Return the finite part in n, but for the sum of some fractions over ``k >= 0``."""
        reduction, first = RemainderReduction(self.kernel), max(self.first, 1)
        summed, digits = reduction.split(self.ratio)
        result, fractions = self.partial(self.ratio, self.first, first), list[lerch.Fraction]()
        if self.kernel.is_geometric:
            for digit in digits:
                ratio = Ratio(self.kernel.field, digit.top, digit.pole**digit.order)
                result -= self.partial(ratio, 0, first)
                fractions += self._fractions(digit)
            if not self.kernel.is_one:
                sums = (w * lerch.lerch(self._base, s, a, way) for w, a, s in fractions)
                result = sum(sums, result)
                fractions = []
        elif digits:
            known, left = self._from_table(reduction, digits, way)
            # At 1, the series of a basis may diverge.
            is_critical = self._base == 1 and len(self._sides[0]) == len(self._sides[1])
            if left and (is_critical or not way.is_shared):
                return self._as_series(), []
            rest = self.ratio
            for ratio in left:
                result += replace(self, ratio=ratio, first=first)._as_series()
                rest += -ratio
            for ratio, value in known:
                result += value - self.partial(ratio, 0, first)
                rest += -ratio
            summed = reduction.split(rest)[0]
        result -= self.partial(summed, first, first + 1)
        if self.kernel.field.degree > 1:  # a polynomial times powers that tend to 0
            return result, fractions
        if self._base != 1:
            return result + self._swing(), fractions
        result += self._coefficient(summed, 0)
        if self.stride > 1 and (residue := self._coefficient(self.ratio, -1)):
            result -= residue * elementary.log(Constant.of(self.stride))
        return result, fractions

    def _fractions(self, digit: Digit) -> Iterator[lerch.Fraction]:
        for root in roots(self.ground, digit.pole):
            large = join(self.ground, root.ground)
            field, embed = large.field, embedding(self.ground, large)
            centre = field.polys([root.to(large), field.one])
            top, pole = (field.mapped(embed, p)(centre) for p in (digit.top, digit.pole))
            series = top * (pole.shift(-1) ** digit.order).inverse_series_trunc(digit.order)
            for i in (i for i in range(digit.order) if series[i]):
                yield lerch.Fraction(Constant(large, series[i]), -root, digit.order - i)

    def _relative(self, entry: table.Entry) -> Ratio | None:
        """Return the term of a series over the kernel, if that is rational."""
        field = self.kernel.field
        signed = [(c, 1) for c in entry.upper] + [(c, -1) for c in entry.lower]
        if len(entry.upper) - len(entry.lower) != len(self._sides[0]) - len(self._sides[1]):
            return None
        if any((whole := c.integer()) is not None and whole <= 0 for c, _ in signed):
            return None
        factors = [(field.polys([c.to(self.ground), field.one]), e) for c, e in signed]
        kernel, ratio = Kernel.of_ratio(field, self.kernel.constant, factors)
        return ratio.scaled(~ratio.value(0)) if kernel == self.kernel else None

    def _from_table(
        self, reduction: RemainderReduction, digits: list[Digit], way: Exact
    ) -> tuple[list[tuple[Ratio, Constant]], list[Ratio]]:
        """Split a remainder into multiples of the kernel with known sums, and others."""
        field = self.kernel.field

        def vector(digits: list[Digit]) -> Row:
            return {(d.pole, d.order, i): c for d in digits for i, c in d.top.dict().items()}

        # A key of length 1 holds the weight of that entry in the row, and is never a pivot.
        rows: dict[Key, Row] = {}
        known: list[tuple[Ratio, Constant]] = []
        rest = vector(digits)
        points = ((Constant(self.ground, d.pole[0]), d.order) for d in digits if d.order)
        poles = [(a, order) if a else (ONE, order + 1) for a, order in points]
        factors = (*(p for p, _ in self.kernel.factors), *(d.pole for d in digits))
        is_linear = all(p.degree() < 2 for p in factors)
        for entry in table.entries(*self._sides, self._base, poles, way) if is_linear else ():
            if (ratio := self._relative(entry)) is None:
                continue
            row = reduced_by(rows, {**vector(reduction.split(ratio)[1]), (len(known),): field.one})
            if max(map(len, row)) > 1:
                with suppress(UndefinedError, UnsupportedInputError):
                    known.append((ratio, entry.value()))
                    rows |= echelon([row], partial(max, key=len))
                    rest = reduced_by(rows, rest)
            if max(map(len, rest)) == 1:
                break
        weights = ((known[key[0]], -c) for key, c in rest.items() if len(key) == 1)
        return (
            [(r.scaled(c), way.times(Constant(self.ground, c), v)) for (r, v), c in weights],
            [
                Ratio(field, field.times(field.n ** x[2], c), x[0] ** x[1])
                for x, c in rest.items()
                if x[1:]
            ],
        )

    def _as_series(self) -> Constant:
        """Return the sum by hypergeometric series, one for each difference of the numerator."""
        field, top, bottom = self.kernel.field, self.ratio.top, self.ratio.bottom
        # A linear factor that is never 0 becomes a pair of parameters, and may cancel others.
        lines = [p for p, e in field.factor(top) for _ in range(e) if p.degree() == 1]
        lines = [p for p in lines if max([-1, *field.integer_roots(p)]) < 0]
        front = Ratio(field, field.polys.prod(lines), bottom)
        top //= front.top
        origin = max([-1, *field.integer_roots(bottom)]) + 1
        while not top(field.scalar(origin)):
            origin += 1
        zeros, poles = (shifts(self.ground, p) for p in (front.top, bottom))
        upper = [*self._sides[0], *poles, *(c + 1 for c in zeros)]
        lower = [*self._sides[1], *zeros, *(c + 1 for c in poles)]
        value = -self.partial(self.ratio, origin, self.first)
        for i in range(top.degree() + 1):
            if weight := top(field.scalar(origin)):
                above, below = ([c + (origin + i) for c in side] for side in (upper, lower))
                series = hypergeometric([ONE + i, *above], below, self._base)
                value += series * self.partial(front.scaled(weight), origin + i, origin + i + 1)
            top = field.linear(top, 1, 1) - top
        return value
