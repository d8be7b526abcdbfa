r"""
Constants: elements of fields, which meet in a common field when they are combined.

Each constant carries its own ground field. An operation embeds both operands in the join of their
fields, where equality is decided exactly.

EXAMPLES::

    sage: from sage_hts.constants.constant import Constant
    sage: c = Constant.of(7/2) + 1
    sage: c.floor(), c.rational()
    (4, 9/2)
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from math import comb, prod
from operator import add, mul, sub

from sage.all import QQ, ZZ

from sage_hts import limits
from sage_hts.aliases import Ball, Integer, Key, Rational, Scalar
from sage_hts.constants import ground as grounds
from sage_hts.constants import torsion
from sage_hts.constants.enclosures import enclose
from sage_hts.constants.field import AbstractField, Extension
from sage_hts.constants.ground import RATIONAL_GROUND, Atom, GroundField, Monomials, ground_field
from sage_hts.constants.numbers import PRECISIONS, RATIONAL_NUMBERS, Numbers
from sage_hts.constants.rational_functions import RationalFunctions
from sage_hts.constants.reliance import rely
from sage_hts.constants.trees.elements import write_element
from sage_hts.errors import InvalidInputError, UnsupportedInputError
from sage_hts.syntax.function import FUNCTIONS
from sage_hts.syntax.text import to_text
from sage_hts.syntax.tree import Node

_SEEMS = (
    "it seems to be, by a relation between its constants that is not known here; "
    "write them in one way only"
)


class UndefinedError(InvalidInputError):
    """A pole or a division by zero. Readers catch it and say where it is."""


class GammaPole(UndefinedError):
    """A pole of Gamma, whose reciprocal is 0."""


class Constant:
    """An element ``value`` of ``ground.field``. Rational numbers may stand in for constants."""

    __slots__ = ("ground", "value")

    def __init__(self, ground: GroundField, value: Scalar) -> None:
        self.ground, self.value = ground, value

    @staticmethod
    def of(value: Constant | Rational) -> Constant:
        return value if isinstance(value, Constant) else Constant(RATIONAL_GROUND, QQ(value))

    @staticmethod
    def algebraic(numbers: Numbers, value: Scalar) -> Constant:
        return Constant(ground_field((), numbers, ()), value)

    @staticmethod
    def atom(base: Node, exponent: Rational = 1) -> Constant:
        """Return a rational power of an independent transcendental constant or parameter."""
        exponent = QQ(exponent)
        limits.check("degree", abs(exponent.numerator()), "the degree in a parameter")
        ground = ground_field((Atom(base, int(exponent.denominator())),), RATIONAL_NUMBERS, ())
        return Constant(ground, ground.monomial([1]) ** int(exponent.numerator()))

    def to(self, ground: GroundField) -> Scalar:
        """Return the value in a field that holds this constant's own."""
        if ground is self.ground:
            return self.value
        return grounds.embedding(self.ground, ground)(self.value)

    def shrunk(self) -> Constant:
        """Return this constant in the smallest field."""
        if self.ground is RATIONAL_GROUND:
            return self
        small = self.ground.generated([self.value])
        return Constant(small, grounds.mean(self.ground, small)(self.value))

    def by_powers(self, base: Node) -> Iterator[dict[Rational, Constant]]:
        """Yield a numerator and a denominator, as the coefficients of the powers of an atom."""
        ground = grounds.join(self.ground, Constant.atom(base).ground)
        i = [atom.base for atom in ground.atoms].index(base)
        for side in ground.expand(self.to(ground)):
            parts: dict[Rational, Monomials] = {}
            for e, c in side.items():
                parts.setdefault(QQ((e[i], ground.atoms[i].root)), {})[(*e[:i], 0, *e[i + 1 :])] = c
            yield {k: Constant(ground, ground.assemble(part)).shrunk() for k, part in parts.items()}

    def _combine(
        self, other: Constant | Rational, operation: Callable[[Scalar, Scalar], Scalar]
    ) -> Constant:
        other = Constant.of(other)
        if other.ground is self.ground:
            return Constant(self.ground, operation(self.value, other.value))
        ground = grounds.join(self.ground, other.ground)
        return Constant(ground, operation(self.to(ground), other.to(ground)))

    def __add__(self, other: Constant | Rational) -> Constant:
        return self._combine(other, add)

    def __sub__(self, other: Constant | Rational) -> Constant:
        return self._combine(other, sub)

    def __mul__(self, other: Constant | Rational) -> Constant:
        return self._combine(other, mul)

    def __truediv__(self, other: Constant | Rational) -> Constant:
        return self * ~Constant.of(other)

    def __neg__(self) -> Constant:
        return Constant(self.ground, -self.value)

    def __invert__(self) -> Constant:
        if not self.value:
            raise UndefinedError("division by zero")
        return Constant(self.ground, ~self.value)

    def __pow__(self, exponent: Integer) -> Constant:
        """Raise to an integer power, where 0^0 is 1."""
        if exponent < 0:
            return (~self) ** -exponent
        return Constant(self.ground, checked_power(self.ground.field, self.value, exponent))

    def __bool__(self) -> bool:
        return bool(self.value)

    def __eq__(self, other: object) -> bool:
        return not self - other

    def __repr__(self) -> str:
        return to_text(self.tree())

    def tree(self) -> Node:
        return write_element(self.ground, self.value)

    def rational(self) -> Rational:
        """Return this constant as a rational number, or ``None``."""
        return self.ground.field.rational(self.value)

    def integer(self) -> int | None:
        value = self.rational()
        return int(value) if value is not None and value.denominator() == 1 else None

    def offset(self) -> Rational:
        """Return the rational part, as :meth:`AbstractField.offset` defines it."""
        return self.ground.field.offset(self.value)

    def ball(self, bits: int = PRECISIONS[0]) -> Ball:
        return self.ground.ball(self.value, bits)

    def is_nonzero(self) -> bool:
        """Decide this without taking the transcendental constants to be independent."""
        small = self.shrunk()
        if not small.ground.has_transcendentals():
            return bool(small)
        if any(not small.ball(bits).contains_zero() for bits in PRECISIONS[:3]):
            return True
        raise UnsupportedInputError(f"cannot tell whether {small} is zero: {_SEEMS}")

    def avoid_integers(self) -> None:
        """Note that the result would be another if this were an integer in disguise."""
        ground = (small := self.shrunk()).ground
        if ground.parameters():
            options = ((c - c.offset().floor()).shrunk().tree() for c in (small, -small))
            node = min(options, key=lambda x: len(to_text(x)))
            rely([Node("not", (Node("is_integer", (node,)),))])
        elif ground.atoms and all(small.ball(bits).contains_integer() for bits in PRECISIONS):
            raise UnsupportedInputError(f"cannot tell whether {small} is an integer: {_SEEMS}")

    def is_integer(self) -> bool:
        """Decide this without taking the transcendental constants to be independent."""
        self.avoid_integers()
        return self.integer() is not None

    def is_real(self) -> bool:
        """Decide this for a constant without parameters; a ball that meets the axis is no proof."""
        small = self.shrunk()
        if not small.ground.atoms:
            return small.ground.numbers.is_real()
        ball = small.ball()
        if not ball.imag().contains_zero():
            return False
        # Arb keeps an imaginary part exactly 0 along real functions of real numbers.
        ball = ball if ball.imag().is_zero() else enclose(small.tree(), PRECISIONS[0])
        if ball.imag().is_zero() and ball.real().is_finite():
            return True
        for by_moduli in (False, True):
            with suppress(UnsupportedInputError):
                if FUNCTIONS["conjugate"].value(small, by_moduli) == small:  # type: ignore[misc]
                    return True
        if any(not small.ball(bits).imag().contains_zero() for bits in PRECISIONS[1:4]):
            return False
        raise UnsupportedInputError(f"cannot tell whether {small} is real")

    def _real_balls(self, purpose: str) -> Iterable[Ball]:
        small = self.shrunk()
        if not small.ground.parameters():
            if not small.is_real():
                raise InvalidInputError(f"{self} is not real, so it has no {purpose}")
            yield from (small.ball(bits).real() for bits in PRECISIONS)
        raise UnsupportedInputError(f"cannot find the {purpose} of {self}")

    def sign(self) -> int:
        if (value := self.rational()) is not None:
            return int(value.sign())
        return next(1 if x > 0 else -1 for x in self._real_balls("sign") if not x.contains_zero())

    def floor(self) -> int:
        if (value := self.rational()) is not None:
            return int(value.floor())
        balls = self._real_balls("floor")
        return next(int(x.lower().floor()) for x in balls if not x.contains_integer())


ZERO, ONE = Constant.of(0), Constant.of(1)


def common_values(constants: Iterable[Constant]) -> tuple[GroundField, list[Scalar]]:
    """Return a field that holds all the constants, and their values in it."""
    items = list(constants)
    ground = grounds.join(*(c.ground for c in items))
    return ground, [c.to(ground) for c in items]


def checked_power(field: AbstractField, a: Scalar, exponent: Integer) -> Scalar:
    """Return ``a^exponent``, unless it would be past the limits."""
    exponent = ZZ(exponent)
    if not exponent:
        return field.one
    if not a or exponent == 1:
        return a
    if abs(exponent) > 64 and (order := torsion.unity_order(field, a)):
        return a ** (exponent % order)
    bits, degree = _size(field.key(a))
    limits.check("digits", abs(exponent) * bits * 3 // 10, "the number of digits of a power")
    limits.check("degree", abs(exponent) * degree, "the degree in a parameter")
    check_expansion(field, [a], abs(exponent))
    return a ** int(exponent)


def check_expansion(field: AbstractField, coefficients: list[Scalar], exponent: int) -> None:
    """Refuse a power of a polynomial in the index and the parameters that has too many terms."""
    if exponent < 2 or field.ring is QQ:
        return
    points = {(i, *e) for i, c in enumerate(coefficients) for e in _monomials(field, c)}
    spans = (exponent * (max(column) - min(column)) + 1 for column in zip(*points))
    size = min(prod(spans), comb(exponent + len(points) - 1, exponent))
    limits.check("summands", size, "the number of terms of a power")


def _monomials(field: AbstractField, a: Scalar) -> list[Key]:
    if isinstance(field, Extension):
        return [e for c in field.coordinates(a) for e in _monomials(field.base, c)]
    if not isinstance(field, RationalFunctions):
        return [()]
    return max((list(field.terms(part)) for part in (a.numerator(), a.denominator())), key=len)


def _size(key: Key) -> tuple[int, int]:
    """Return the greatest bit length and the greatest exponent in the key of an element."""
    if isinstance(key, tuple):
        sizes = [*map(_size, key), (0, 0)]
        return max(s[0] for s in sizes), max(s[1] for s in sizes)
    return (0, key) if isinstance(key, int) else (max(int(key.height().nbits()) - 1, 1), 0)
