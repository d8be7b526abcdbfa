r"""
The conjugates in a trace as complex numbers, and exact comparisons between them.

Balls show that two numbers differ. That two algebraic numbers are equal is shown without a field
that holds both: they are roots of one squarefree polynomial, and lie in a box on which its
derivative has no zero. Numbers with transcendental constants are compared as constants.

EXAMPLES::

    sage: from sage_hts.analysis.places import Number, compare_moduli, places
    sage: from sage_hts.constants.field import RATIONALS, extension
    sage: from sage_hts.constants.ground import RATIONAL_GROUND
    sage: field = extension(RATIONALS, RATIONALS.n^3 - 2)
    sage: roots = [Number(p, field.generator) for p in places(RATIONAL_GROUND, field)]
    sage: compare_moduli(roots[0], roots[1]), [z.turns for z in roots]
    (0, [0, 1/3, 2/3])
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cached_property, lru_cache, partial
from operator import methodcaller, mul
from typing import Any

from sage.all import QQ, ComplexBallField

from sage_hts.aliases import Ball, Polynomial, Rational, Scalar
from sage_hts.constants import elementary
from sage_hts.constants.constant import ZERO, Constant, checked_power, common_values
from sage_hts.constants.field import RATIONALS, Extension, horner
from sage_hts.constants.ground import GroundField
from sage_hts.constants.numbers import PRECISIONS, Approximation, ball_value, root_ball, single_out
from sage_hts.constants.torsion import rational_norm
from sage_hts.errors import UnsupportedInputError

BITS = PRECISIONS[0]
_TRIED = PRECISIONS[:4]


class ComplexPlace:
    """An extension of the ground field, with an approximation of its generator if it has one."""

    def __init__(self, ground: GroundField, field: Extension, root: Any = None) -> None:
        self.ground, self.field, self._root = ground, field, root

    def ball(self, a: Scalar, bits: int) -> Ball:
        """Enclose ``a``, with more working precision if half of the bits cancel."""
        ball = self._ball(a, bits)
        for more in _TRIED:
            if more > bits and ball.accuracy() < bits // 2:
                ball = ComplexBallField(bits)(self._ball(a, more))
        return ball

    def _ball(self, a: Scalar, bits: int) -> Ball:
        if (below := self.field.in_base(a)) is not None:
            return self.ground.ball(below, bits)
        return ball_value(
            [self.ground.ball(c, bits) for c in self.field.coordinates(a)], self._root(bits)
        )

    def polynomial(self, coefficients: Iterable[Scalar], bits: int) -> Polynomial:
        """Enclose a polynomial over the field."""
        return ComplexBallField(bits)["x"]([self.ball(c, bits) for c in coefficients])

    @cached_property
    def generator(self) -> Constant:
        return exact_root([Constant(self.ground, c) for c in self.field.modulus], self._root)

    def constant(self, a: Scalar) -> Constant:
        if (below := self.field.in_base(a)) is not None:
            return Constant(self.ground, below).shrunk()
        coordinates = [Constant(self.ground, c).shrunk() for c in self.field.coordinates(a)]
        return horner(coordinates, self.generator, ZERO)

    def roots(self, poly: Polynomial) -> list[Approximation]:
        """Return the roots of a monic irreducible polynomial over the field."""
        if poly.degree() == 1:
            return [partial(self.ball, -poly[0])]
        rationals = [self.field.rational(c) for c in poly]
        if None not in rationals:
            return [partial(root_ball, RATIONALS.polys(rationals), i) for i in range(poly.degree())]

        @lru_cache(maxsize=len(PRECISIONS))
        def isolated(bits: int) -> list[Ball]:
            for extra in _TRIED:
                with suppress(ValueError):
                    return self.polynomial(poly, bits + extra).roots(multiplicities=False)
            raise UnsupportedInputError("cannot separate the roots of a polynomial")

        def refined(coarse: Ball, bits: int) -> Ball:
            near = [z for z in isolated(bits) if z.overlaps(z.parent()(coarse))]
            return ComplexBallField(bits)(coarse if near[1:] else near[0])

        return [partial(refined, z) for z in isolated(BITS)]


def ground_place(ground: GroundField) -> ComplexPlace:
    return ComplexPlace(ground, ground.field.trivial)


def places(ground: GroundField, field: Extension) -> list[ComplexPlace]:
    """Return the places over which a trace from the field adds up."""
    roots = ground_place(ground).roots(field.modulus)
    return [ComplexPlace(ground, field, lru_cache(maxsize=len(PRECISIONS))(root)) for root in roots]


def exact_root(coefficients: list[Constant], root: Approximation) -> Constant:
    """Return this root of a monic squarefree polynomial."""
    if len(coefficients) == 2:
        return -coefficients[0]
    ground, values = common_values(c.shrunk() for c in coefficients)
    if not ground.atoms:
        return Constant.algebraic(*ground.numbers.adjoin(ground.numbers.field.polys(values), root))
    if len(coefficients) > 3:
        raise UnsupportedInputError(
            "cannot handle the roots of a polynomial of degree above 2 that has transcendental "
            "coefficients"
        )
    options = elementary.low_roots(ground, ground.field.polys(values))
    return single_out(options, lambda c, bits: c.ball(bits) - root(bits))


def refuse_names(parameters: set[str], what: str) -> None:
    """Say that ``what`` depends on these parameters, if there are any."""
    if parameters:
        raise UnsupportedInputError(
            f"{what} depends on the parameter {', '.join(sorted(parameters))}; give it a value"
        )


def refuse_parameters(ground: GroundField, values: list[Scalar], what: str) -> None:
    if ground.parameters():
        refuse_names(ground.generated(values).parameters(), what)


def without_parameters(c: Constant, what: str) -> Constant:
    refuse_parameters(c.ground, [c.value], what)
    return c


def nonzero_ball(
    value: Approximation,
    is_zero: Callable[[], bool] = lambda: False,
    what: str = "a coefficient is zero",
) -> Ball | None:
    """Return a ball around the value that excludes 0, or ``None`` if it is exactly 0."""
    for bits in _TRIED:
        if not (ball := value(bits)).contains_zero():
            return ball
        if bits == BITS and is_zero():
            return None
    raise UnsupportedInputError(
        f"cannot tell whether {what}: it seems so, by a relation between constants that is not "
        "known here"
    )


def proved_sign(x: Ball) -> int:
    """Return the sign of all numbers in a real ball or interval, or 0 if they have none."""
    return (x > 0) - (x < 0)


def turn_of(ball: Ball) -> Ball:
    """Return an argument in turns, with a narrow ball on the negative axis too."""
    flipped = ball.real().mid() < 0
    angle = (-ball if flipped else ball).arg()
    return angle / (2 * angle.parent().pi()) + QQ((int(flipped), 2))


def _coincide(poly: Polynomial, left: Approximation, right: Approximation) -> bool:
    """Tell whether two roots of a polynomial over QQ are the same."""
    slope = RATIONALS.squarefree(poly).derivative().list()
    for bits in PRECISIONS:
        one, two = (ComplexBallField(bits)(root(bits)) for root in (left, right))
        if not one.overlaps(two):
            return False
        if not ball_value(slope, one.union(two)).contains_zero():
            return True
    raise UnsupportedInputError("cannot tell two algebraic numbers apart")


class Number:
    """The element ``value`` at a place."""

    def __init__(self, place: ComplexPlace, value: Scalar) -> None:
        self.place, self.value = place, value
        self.rational = place.field.rational(value)
        self.ball: Approximation = lru_cache(maxsize=len(PRECISIONS))(partial(place.ball, value))

    @staticmethod
    def of(c: Constant) -> Number:
        return Number(ground_place(c.ground), c.value)

    def __pow__(self, exponent: int) -> Number:
        if exponent == 1:
            return self
        return Number(self.place, checked_power(self.place.field, self.value, exponent))

    def __add__(self, shift: Rational) -> Number:
        return Number(self.place, self.value + self.place.field.scalar(shift)) if shift else self

    @cached_property
    def constant(self) -> Constant:
        return self.place.constant(self.value)

    @cached_property
    def polynomial(self) -> Polynomial | None:
        """A polynomial over QQ that has this root, unless there are transcendental constants."""
        poly = self.place.field.minimal_polynomial(self.value)
        ground, values = common_values(Constant(self.place.ground, c).shrunk() for c in poly)
        if ground.atoms:
            return None
        return RATIONALS.squarefree(rational_norm(ground.field, ground.field.polys(values)))

    def equals(self, other: Number, conjugated: bool = False) -> bool:
        """Tell whether this is the other number, or its complex conjugate."""
        if self.rational is not None and other.rational is not None:
            return bool(self.rational == other.rational)

        def theirs(bits: int) -> Ball:
            return other.ball(bits).conjugate() if conjugated else other.ball(bits)

        def is_zero() -> bool:
            if self.polynomial is not None and other.polynomial is not None:
                return _coincide(self.polynomial.lcm(other.polynomial), self.ball, theirs)
            value = other.constant
            return self.constant == (elementary.conjugate(value) if conjugated else value)

        gap = nonzero_ball(lambda b: self.ball(b) - theirs(b), is_zero, "two constants are equal")
        return gap is None

    @cached_property
    def is_real(self) -> bool:
        return self.equals(self, conjugated=True)

    @cached_property
    def turns(self) -> Rational | None:
        """The argument in turns, in [0, 1), if it is found to be rational."""
        if self.rational is not None:
            return QQ((int(self.rational < 0), 2))
        turn = turn_of(self.ball(BITS))
        if not turn.rad() < 2.0**-41:
            return None
        # The quotient by the conjugate has a degree below d^2, and order/phi(order) < 8.
        degree = self.place.field.degree * self.place.ground.numbers.degree
        guess = turn.mid().nearby_rational(max_denominator=16 * degree**2)
        if not turn.contains_exact(guess):
            return None
        order = int((2 * guess).denominator())
        return guess - guess.floor() if (self**order).is_real else None

    def norm(self, bits: int) -> Ball:
        """Enclose the square of the modulus."""
        return abs(self.ball(bits)) ** 2

    def norm_polynomial(self) -> Polynomial | None:
        """Return a polynomial over QQ for the square of the modulus, as ``polynomial`` does."""
        if self.polynomial is None or self.is_real:
            return (self**2).polynomial
        return self.polynomial.composed_op(self.polynomial, mul)


def _compare(
    x: Number, y: Number, measure: Callable[[Ball], Ball], are_tied: Callable[[], bool], what: str
) -> int:
    """Order two numbers by a real measure that conjugates share. Only ``are_tied`` proves a tie."""
    if x.rational is not None and y.rational is not None:
        return int((measure(x.rational) - measure(y.rational)).sign())
    gap = nonzero_ball(
        lambda bits: measure(x.ball(bits)) - measure(y.ball(bits)),
        lambda: x.equals(y, conjugated=True) or x.equals(y) or are_tied(),
        what,
    )
    return 0 if gap is None else proved_sign(gap)


def compare_moduli(x: Number, y: Number) -> int:
    """Return the sign of ``|x| - |y|``."""

    def are_tied() -> bool:
        one, two = x.norm_polynomial(), y.norm_polynomial()
        if one is not None and two is not None:
            return _coincide(one.lcm(two), x.norm, y.norm)
        return squared_modulus(x.constant) == squared_modulus(y.constant)

    return _compare(x, y, abs, are_tied, "two bases have the same modulus")


def compare_real_parts(x: Number, y: Number) -> int:
    """Return the sign of the real part of ``x - y``."""
    return _compare(
        x,
        y,
        methodcaller("real"),
        lambda: not elementary.real(x.constant - y.constant),
        "two exponents are equal",
    )


def squared_modulus(c: Constant) -> Constant:
    return c * elementary.conjugate(c)
