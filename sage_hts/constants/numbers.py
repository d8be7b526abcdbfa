r"""
Number fields inside the complex numbers, in a presentation that depends on the field alone.

A field is a reduced defining polynomial and the position of one of its roots. Factors are found
exactly, and enclosures only single out the one that has a given root. Inside a cyclotomic field
the Galois group takes the place of factoring.

EXAMPLES::

    sage: from sage_hts.constants.field import RATIONALS
    sage: from sage_hts.constants.numbers import algebraic_number
    sage: root = lambda bits: ComplexBallField(bits)(8).sqrt()
    sage: numbers, a = algebraic_number(RATIONALS.n^2 - 8, root)
    sage: numbers.modulus, a^2
    (n^2 - 2, 8)
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, partial
from itertools import accumulate, count
from math import lcm
from operator import mul
from typing import TypeVar

from sage.all import QQ, ZZ, ComplexBallField, ComplexField, matrix, pari

from sage_hts import limits
from sage_hts.aliases import Ball, Integer, Matrix, Polynomial, Rational, Scalar
from sage_hts.constants.abelian import Abelian, Placement, proposed_field
from sage_hts.constants.caches import remembered, unique
from sage_hts.constants.field import (
    RATIONALS,
    AbstractField,
    Extension,
    Map,
    extension,
    horner,
    identity,
    power_sums,
)
from sage_hts.constants.towers import Subfield, adjoin
from sage_hts.errors import UnsupportedInputError

T = TypeVar("T")
Approximation = Callable[[int], Ball]  # from a precision in bits to a complex ball
PRECISIONS = tuple(128 * 4**i for i in range(6))
_REDUCED_DEGREE = 24  # up to here a field gets its canonical polynomial
_SMALL_DEGREE = 4  # up to here factoring is as quick as the Galois group
_CYCLOTOMIC_DEGREE = 2000  # up to here a cyclotomic field is worked in for the sake of a subfield


def single_out(options: Iterable[T], residual: Callable[[T, int], Ball]) -> T:
    """Return the option whose residual is zero, given that exactly one is."""
    left = list(options)
    for bits in PRECISIONS:
        if len(left) == 1:
            break
        left = [option for option in left if residual(option, bits).contains_zero()]
    if len(left) != 1:
        raise UnsupportedInputError("cannot tell the conjugates of an algebraic constant apart")
    return left[0]


@remembered
def _root_balls(poly: Polynomial, bits: int) -> list[Ball]:
    balls, points = ComplexBallField(bits), ComplexField(bits)
    # PARI checks the absolute error of a small root, and no root but 0 is below 2^-spread.
    sizes = [abs(c) for c in poly.coefficients()]
    spread = int((max(sizes) / sizes[0]).ceil().nbits())
    roots = [balls(points(z)) for z in pari(poly).polroots(precision=bits + 64 + spread)]
    return [z.add_error(abs(z).upper() >> (bits - 8)) for z in roots]


@remembered
def isolated_roots(poly: Polynomial) -> list[Ball]:
    """Return disjoint balls around the roots of a squarefree polynomial, rightmost first."""
    for bits in PRECISIONS:
        roots = _root_balls(poly, bits)
        if not any(a.overlaps(b) for i, a in enumerate(roots) for b in roots[:i]):
            scale = 2 ** (bits - 40) / max(abs(z).upper() for z in roots) if poly[0] else 1
            return sorted(roots, key=lambda z: (-(z.real().mid() * scale).round(), -z.imag().mid()))
    raise UnsupportedInputError("cannot separate the roots of a polynomial")


@remembered
def root_ball(poly: Polynomial, position: int, bits: int) -> Ball:
    """Return the root at this position of :func:`isolated_roots`, to at least ``bits``."""
    coarse = isolated_roots(poly)[position]
    if bits <= coarse.parent().precision():
        return ComplexBallField(bits)(coarse)
    fine = _newton(poly, coarse, bits)
    others = (z for z in isolated_roots(poly) if z is not coarse)
    if fine.accuracy() >= bits - 8 and not any(map(coarse.parent()(fine).overlaps, others)):
        return fine
    return min(_root_balls(poly, bits), key=lambda z: abs(z - coarse).mid())


def _newton(poly: Polynomial, start: Ball, bits: int) -> Ball:
    """Return a ball that holds a root: there is one within the degree times Newton's step."""
    balls = ComplexBallField(2 * bits)
    point = balls(start)
    step = balls.zero()
    sides = [[*map(balls, p.list())] for p in (poly, poly.derivative())]
    for _ in range((bits // start.parent().precision()).bit_length() + 1):
        point = (point - step).squash()
        step = ball_value(sides[0], point) / ball_value(sides[1], point)
    return ComplexBallField(bits)(point.add_error(abs(step).upper() * poly.degree()))


def ball_value(coefficients: Sequence[Ball], point: Ball) -> Ball:
    return horner(coefficients, point, point.parent().zero())


def factor_with_root(
    field: AbstractField, ball: Callable[[Scalar, int], Ball], poly: Polynomial, root: Approximation
) -> Polynomial:
    """Return the irreducible factor of ``poly`` that has this root; ``ball`` encloses elements."""
    return single_out(
        (f for f, _ in field.factor(poly)),
        lambda f, bits: ball_value([ball(c, bits) for c in f], root(bits)),
    )


class Numbers:
    """A number field with an embedding; :func:`algebraic_number` makes them."""

    def __init__(self, modulus: Polynomial, position: int) -> None:
        self.field: Extension = extension(RATIONALS, modulus)
        self.modulus, self.position = modulus, position
        self.degree = self.field.degree
        # Subfields with the images of their generators. Finding one again is slow in high degree.
        self.known_parts: dict[Numbers, Scalar] = {}

    @cached_property
    def placement(self) -> Placement | None:
        """The place of this field in a cyclotomic one, if that is known or of moderate degree."""
        guess = proposed_field(self.modulus, limits.limit("field_degree"))
        if guess is None:
            return None
        known, placement = abelian_numbers(guess)
        image = _generator_among(self, known)
        return None if image is None else Placement(guess, placement.lifted(image.list()))

    def ball(self, a: Scalar, bits: int) -> Ball:
        if self.degree == 1:
            return ComplexBallField(bits)(a)
        return ball_value(a.list(), root_ball(self.modulus, self.position, bits))

    def is_real(self) -> bool:
        # Otherwise the conjugate root would lie in the isolating ball too.
        return bool(isolated_roots(self.modulus)[self.position].imag().contains_zero())

    def adjoin(self, poly: Polynomial, root: Approximation) -> tuple[Numbers, Scalar]:
        """Return the field that also holds this root of ``poly``, and the root in it."""
        factor = factor_with_root(self.field, self.ball, poly, root)
        if factor.degree() == 1:
            return self, -factor[0]
        _check_degree(self.degree * factor.degree())
        larger, embed, new = adjoin(self.field, factor)
        generator = self.field.generator
        # The generator of the larger field is the new root plus a multiple of the old generator.
        old = embed(generator)
        step = next(k for k in count() if larger.generator == new + k * old)
        result, image = algebraic_number(
            larger.modulus, lambda bits: root(bits) + step * self.ball(generator, bits)
        )
        renamed = larger.homomorphism(result.field.embed, image)
        if self.degree > 1:
            result.known_parts[self] = renamed(old)
        return result, renamed(new)

    def generated(self, elements: Iterable[Scalar]) -> Numbers:
        """Return the subfield that ``elements`` generate."""
        irrational = [a for a in dict.fromkeys(elements) if self.field.rational(a) is None]
        if not irrational:
            return RATIONAL_NUMBERS
        return self if self.degree < 4 else _generated(self, tuple(irrational))

    def _subfield(self, irrational: Sequence[Scalar]) -> Numbers:
        if self.degree > _SMALL_DEGREE and self.placement:
            guess = self.placement.proposed_subfield(a.polynomial() for a in irrational)
            if guess == self.placement.field:
                return self
            small = abelian_numbers(guess)[0]
            if all(_holds(self, small, a) for a in irrational):
                return small
        part = Subfield(self.field, irrational)
        if part.index == 1:
            return self
        # In high degree a field has no canonical polynomial, and must not get a second name.
        for numbers in self.known_parts:
            if numbers.degree == part.field.degree and _holds(self, numbers, part.generator):
                return numbers
        numbers, image = algebraic_number(part.field.modulus, partial(self.ball, part.generator))
        self.known_parts[numbers] = part.embed(_generator_in(numbers, image))
        return numbers


_generated = remembered(Numbers._subfield)


_numbers = unique(Numbers)
RATIONAL_NUMBERS = _numbers(RATIONALS.n, 0)


def _generator_in(numbers: Numbers, other: Scalar) -> Scalar:
    """Return the generator of a field in the extension that another generator defines."""
    return Subfield(numbers.field, [other]).restrict(numbers.field.generator)


def _check_degree(degree: int) -> None:
    limits.check("field_degree", degree, "the degree of the field of the algebraic constants")


def root_position(poly: Polynomial, root: Approximation) -> int:
    return single_out(
        range(poly.degree()), lambda position, bits: root_ball(poly, position, bits) - root(bits)
    )


def algebraic_number(poly: Polynomial, root: Approximation) -> tuple[Numbers, Scalar]:
    """Return the field of a root of a monic irreducible polynomial over QQ, and the root in it."""
    if poly.degree() == 1:
        return RATIONAL_NUMBERS, -poly[0]
    _check_degree(poly.degree())
    if poly.degree() > 2:
        return _algebraic_number(poly, root_position(poly, root))
    numbers, gap = square_root(poly[1] ** 2 / 4 - poly[0])
    middle = numbers.field.embed(-poly[1] / 2)
    options = middle + gap, middle - gap
    return numbers, single_out(options, lambda a, bits: numbers.ball(a, bits) - root(bits))


def square_root(value: Rational) -> tuple[Numbers, Scalar]:
    """Return the field of the principal root of a rational number that is no square, and it."""
    free = squarefree_part(value.numerator() * value.denominator())
    numbers = _numbers(RATIONALS.n**2 - free, 0)
    return numbers, numbers.field.element([QQ.zero(), (value / free).sqrt()])


@remembered
def _algebraic_number(poly: Polynomial, position: int) -> tuple[Numbers, Scalar]:
    reduced = _reduced(poly)
    if reduced is None:
        numbers = _numbers(poly, position)
        return numbers, numbers.field.generator
    modulus, root = reduced

    def miss(point: Ball, bits: int) -> Ball:
        return ball_value(root.list(), point) - root_ball(poly, position, bits)

    # The roots of the modulus that generate the wanted field are conjugates in it; take the first.
    places = range(poly.degree())
    some = _numbers(modulus, single_out(places, lambda i, b: miss(root_ball(modulus, i, b), b)))
    images = [some.field.element(c.Vecrev().sage()) for c in pari(modulus).nfgaloisconj()]
    conjugates = (root_position(modulus, partial(some.ball, image)) for image in images)
    numbers = _numbers(modulus, 0 if len(images) == some.degree else min(conjugates))
    image = single_out(images, lambda a, bits: miss(numbers.ball(a, bits), bits))
    return numbers, numbers.field.ring(root(image))


@remembered
def abelian_numbers(field: Abelian) -> tuple[Numbers, Placement]:
    """Return a subfield of a cyclotomic field, and its place there."""
    placement = Placement(field, field.period())
    numbers, period = algebraic_number(placement.minimal_polynomial(), field.period_ball)
    if numbers.degree > 1 and period != numbers.field.generator:
        placement = Placement(field, placement.lifted(_generator_in(numbers, period).list()))
    numbers.placement = placement
    return numbers, placement


def squarefree_part(value: Rational) -> Integer:
    """Divide an integer by the squares that can be found quickly."""
    factors = value.factor() if value.nbits() < 160 else value.factor(limit=10**5)
    return value.sign() * ZZ.prod(p for p, e in factors if e % 2 and not p.is_square())


@remembered
def _reduced(poly: Polynomial) -> tuple[Polynomial, Polynomial] | None:
    """
    Return the canonical polynomial of the same field, and a root of ``poly`` in a root of that.

    Return ``None`` if that would take long.
    """
    if poly.degree() > _REDUCED_DEGREE:
        return None
    integral = pari(poly.numerator()).change_variable_name("x")
    smaller, root = integral.polredbest(1)
    rough = ZZ(smaller.poldisc()).factor(limit=10**5)
    if any(p.perfect_power()[0].nbits() > 160 for p, _ in rough):
        return None
    modulus, inner = smaller.polredabs(1)
    modulus, root = (
        RATIONALS.polys(p.Vecrev().sage()) for p in (modulus, root.lift()(inner).lift())
    )
    return modulus, root


@remembered
def composite(left: Numbers, right: Numbers) -> Numbers:
    if left.degree < right.degree:
        left, right = right, left
    if inclusion(right, left) is not None:
        return left
    if left.degree * right.degree > _SMALL_DEGREE and right.placement and left.placement:
        ours, theirs = left.placement.field, right.placement.field
        if pari.eulerphi(lcm(ours.conductor, theirs.conductor)) <= _CYCLOTOMIC_DEGREE:
            both = ours.joined(theirs)
            _check_degree(both.degree())
            return abelian_numbers(both)[0]
    generator = partial(right.ball, right.field.generator)
    result, image = left.adjoin(left.field.lift(right.modulus), generator)
    result.known_parts[right] = image
    return result


@remembered
def inclusion(small: Numbers, large: Numbers) -> Map | None:
    """Return the map from one field into another, or ``None`` if it does not lie in it."""
    if small is large:
        return identity
    if small.degree == 1:
        return large.field.embed
    if large.degree % small.degree:
        return None
    if large.degree > _SMALL_DEGREE and (ours := small.placement) and (theirs := large.placement):
        if not theirs.field.holds(ours.field):
            return None
        image = large.field.element(theirs.coordinates(ours.generator, ours.field.conductor))
    elif (image := _generator_among(small, large)) is None:
        return None
    return small.field.homomorphism(large.field.embed, image)


def _generator_among(small: Numbers, large: Numbers) -> Scalar:
    """Look for the generator of one field among the roots that its polynomial has in the other."""
    generator = small.field.generator
    if small is large:
        return generator
    for part, image in large.known_parts.items():
        if part.degree < large.degree and (embed := inclusion(small, part)):
            return part.field.homomorphism(large.field.embed, image)(embed(generator))
    for root in large.field.roots(large.field.lift(small.modulus)):
        if root_position(small.modulus, partial(large.ball, root)) == small.position:
            return root
    return None


@remembered
def _trace_form(numbers: Numbers) -> Matrix:
    size = numbers.degree
    sums = power_sums(RATIONALS, numbers.modulus, 2 * size - 2)
    return matrix(QQ, [sums[i : i + size] for i in range(size)])


@remembered
def _matrices(large: Numbers, small: Numbers) -> tuple[Matrix, Matrix]:
    """Return the matrices of the inclusion of a subfield, and of :func:`projection`."""
    embed = inclusion(small, large)
    assert embed is not None
    powers = accumulate([embed(small.field.generator)] * (small.degree - 1), mul)
    up = matrix(QQ, [a.list() for a in (large.field.one, *powers)])
    # The mean is the orthogonal projection for the trace form.
    form = _trace_form(large) * up.transpose()
    return up, form * ~(up * form)


def _holds(large: Numbers, small: Numbers, a: Scalar) -> bool:
    (up, down), row = _matrices(large, small), matrix(QQ, [a.list()])
    return bool(row * down * up == row)


def projection(large: Numbers, small: Numbers) -> Map:
    """Return the mean of the conjugates over a subfield, which fixes that subfield."""
    if small is large:
        return identity
    if small.degree == 1:
        return large.field.offset
    down = _matrices(large, small)[1]
    return lambda a: small.field.element((matrix(QQ, [a.list()]) * down).list())
