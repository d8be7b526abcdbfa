r"""
Abstract fields: the rationals, and towers of simple extensions.

An :class:`AbstractField` wraps a Sage parent and adds what the algorithms need on every kind alike:
factorisation, traces, and keys that identify and order elements. It does not know what its
generators stand for; a :class:`~sage_hts.constants.ground.GroundField` does. The other base
of a tower is in :mod:`~sage_hts.constants.rational_functions`.

EXAMPLES::

    sage: from sage_hts.constants.field import RATIONALS, extension
    sage: K = extension(RATIONALS, RATIONALS.n^2 - 2)
    sage: K.minimal_polynomial(1 + K.generator), len(K.factor(K.n^2 - 8))
    (n^2 - 2*n - 1, 2)
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, lru_cache, reduce
from itertools import accumulate, count
from operator import mul
from typing import NamedTuple

from sage.all import QQ, PariError, pari

from sage_hts.aliases import Key, Polynomial, Rational, SageElement, SageRing, Scalar
from sage_hts.constants import parents
from sage_hts.constants.caches import unique

Map = Callable[[Scalar], Scalar]
LONG_POLYNOMIAL = 100  # the degree past which factoring can take seconds


def identity(a: Scalar) -> Scalar:
    return a


class AbstractField:
    """A field of characteristic zero, with its ring ``polys`` of polynomials in ``n``."""

    depth = 0
    _kind: type  # of its polynomials

    def __init__(self, ring: SageRing) -> None:
        self.ring, self.zero, self.one = ring, ring.zero(), ring.one()

    @cached_property
    def polys(self) -> SageRing:
        """Sage takes longer to make this ring than the field, and many fields never need it."""
        return parents.polynomial_ring(self.ring, self._kind)

    @cached_property
    def n(self) -> Polynomial:
        return self.polynomial([self.zero, self.one])

    def scalar(self, value: Rational) -> Scalar:
        """Return the rational number ``value`` as an element."""
        raise NotImplementedError

    def key(self, a: Scalar) -> Key:
        """Return nested tuples of rationals that identify ``a`` and can be compared."""
        raise NotImplementedError

    def rational(self, a: Scalar) -> Rational:
        """Return ``a`` as a rational number, or ``None``."""
        raise NotImplementedError

    def offset(self, a: Scalar) -> Rational:
        """Return a rational part of ``a``: it follows rational scalings and translations."""
        raise NotImplementedError

    def _factor(self, poly: Polynomial) -> list[tuple[Polynomial, int]]:
        raise NotImplementedError

    def factor(self, poly: Polynomial) -> list[tuple[Polynomial, int]]:
        """Return the monic irreducible factors and their multiplicities, in a fixed order."""
        if poly.degree() < 2:
            return [(poly.monic(), 1)] if poly.degree() == 1 else []
        return sorted(self._factor(poly), key=lambda pair: self.poly_key(pair[0]))

    def quick_factors(self, poly: Polynomial) -> list[tuple[Polynomial, int]]:
        """Factor for the sake of appearance: a long polynomial may lose its linear factors only."""
        if self.ring is not QQ or poly.degree() <= LONG_POLYNOMIAL:
            return self.factor(poly)
        factors = []
        for part, times in poly.squarefree_decomposition():
            lines = [self.n - root for root in self.roots(part)]
            rest = part.monic() // self.polys.prod(lines)
            factors += [(f, int(times)) for f in (*lines, rest) if f.degree()]
        return sorted(factors, key=lambda pair: self.poly_key(pair[0]))

    def gcd(self, left: Polynomial, right: Polynomial) -> Polynomial:
        """Return the monic greatest common divisor."""
        return left.gcd(right)

    def flat_maps(self, field: Extension) -> tuple[Map, Map] | None:
        """Return maps from the polynomials over an extension to a quicker ring and back, if any."""
        return None

    def poly_key(self, poly: Polynomial) -> Key:
        return (poly.degree(), *map(self.key, poly.list()))

    def roots(self, poly: Polynomial) -> list[Scalar]:
        return [-f[0] for f, _ in self.factor(poly) if f.degree() == 1]

    def integer_roots(self, poly: Polynomial) -> list[int]:
        """Return the integer roots of a nonzero polynomial, in ascending order."""
        common = self._rational_multiple(poly)
        return [k for k in RATIONALS.integer_roots(common) if not poly(self.scalar(k))]

    def _rational_multiple(self, poly: Polynomial) -> Polynomial:
        """Return a nonzero polynomial over QQ that has all the rational roots of ``poly``."""
        raise NotImplementedError

    def squarefree(self, poly: Polynomial) -> Polynomial:
        return (poly // self.gcd(poly, poly.derivative())).monic()

    def lcm(self, left: Polynomial, right: Polynomial) -> Polynomial:
        return left * (right // self.gcd(left, right))

    def mapped(self, function: Map, poly: Polynomial) -> Polynomial:
        """Return the polynomial over this field whose coefficients are images under a map."""
        return self.polynomial([function(c) for c in poly.list()])

    def polynomial(self, coefficients: list[Scalar]) -> Polynomial:
        """Return the same as ``polys``, more quickly."""
        return self.polys.element_class(self.polys, coefficients)

    def times(self, poly: Polynomial, a: Scalar) -> Polynomial:
        """Multiply a polynomial by an element."""
        return poly * (a if self.ring is QQ else self.polynomial([a]))

    def linear(self, poly: Polynomial, slope: Rational, intercept: Rational) -> Polynomial:
        """Return ``poly(slope*n + intercept)`` for rational ``slope`` and ``intercept``."""
        if poly.degree() < 1 or (slope == 1 and not intercept):
            return poly
        return self._linear(poly, slope, intercept)

    def _linear(self, poly: Polynomial, slope: Rational, intercept: Rational) -> Polynomial:
        return poly(self.polynomial([self.scalar(intercept), self.scalar(slope)]))

    @cached_property
    def trivial(self) -> Extension:
        """This field as an extension of itself."""
        return _Trivial(self, self.n)


class Rationals(AbstractField):
    polys = QQ["n"]

    key = rational = offset = staticmethod(identity)
    _rational_multiple = staticmethod(identity)  # type: ignore[assignment]
    scalar = staticmethod(QQ)

    def poly_key(self, poly: Polynomial) -> Key:
        return (poly.degree(), *poly.list())

    def _linear(self, poly: Polynomial, slope: Rational, intercept: Rational) -> Polynomial:
        return poly(_line(slope, intercept))

    def roots(self, poly: Polynomial) -> list[Scalar]:
        if poly.degree() < 2:
            return [-poly[0] / poly[1]] if poly.degree() == 1 else []
        return sorted(map(QQ, pari.nfroots(None, poly)), reverse=True)

    def integer_roots(self, poly: Polynomial) -> list[int]:
        return sorted(int(root) for root in self.roots(poly) if root.is_integer())

    def _factor(self, poly: Polynomial) -> list[tuple[Polynomial, int]]:
        # Sage's conversions take three times as long as PARI needs for a short polynomial.
        pairs = zip(*pari(poly).factor())
        return [(self.polynomial([*map(QQ, f.Vecrev())]).monic(), int(e)) for f, e in pairs]


RATIONALS = Rationals(QQ)


@lru_cache(maxsize=256)
def _line(slope: Rational, intercept: Rational) -> Polynomial:
    return RATIONALS.polynomial([QQ(intercept), QQ(slope)])


class Extension(AbstractField):
    """The field ``base[n]/(modulus)``; :func:`extension` makes them."""

    _kind: type = parents.OverResidues
    is_number_field = False

    def __init__(self, base: AbstractField, modulus: Polynomial) -> None:
        self.base, self.modulus = base, modulus
        self.degree, self.modulus_key = int(modulus.degree()), base.poly_key(modulus)
        self.depth = base.depth + (self.degree > 1)
        super().__init__(self._made())
        self.generator = self.ring.gen() if self.degree > 1 else self.zero

    def _made(self) -> SageRing:
        return parents.quotient_field(self.base.polys, self.modulus, f"t{self.depth}")

    def coordinates(self, a: Scalar) -> list[Scalar]:
        return a.lift().padded_list(self.degree)

    def element(self, coordinates: Iterable[Scalar]) -> Scalar:
        # Sage would add up the powers of the generator one by one.
        return type(self.one)(self.ring, self.base.polynomial(list(coordinates)))

    def embed(self, a: Scalar) -> Scalar:
        """Return the element ``a`` of the base as an element."""
        return self.element([a])

    def lift(self, poly: Polynomial) -> Polynomial:
        """Return a polynomial over the base as a polynomial over this field."""
        return self.mapped(self.embed, poly)

    def components(self, poly: Polynomial) -> list[Polynomial]:
        """Return the coordinates of a polynomial, as polynomials over the base."""
        return parents.transposed(map(self.coordinates, poly or [self.zero]), self.base.polys)

    def of_components(self, parts: Iterable[Polynomial]) -> Polynomial:
        """Invert :meth:`components`."""
        return self.polynomial([*map(self.element, parents.transposed(parts, self.base.polys))])

    def _linear(self, poly: Polynomial, slope: Rational, intercept: Rational) -> Polynomial:
        parts = self.components(poly)
        return self.of_components(self.base.linear(part, slope, intercept) for part in parts)

    def scalar(self, value: Rational) -> Scalar:
        return self.embed(self.base.scalar(value))

    def key(self, a: Scalar) -> Key:
        return tuple(map(self.base.key, self.coordinates(a)))

    def in_base(self, a: Scalar) -> Scalar:
        """Return ``a`` as an element of the base, or ``None``."""
        first, *others = self.coordinates(a)
        return None if any(others) else first

    def rational(self, a: Scalar) -> Rational:
        below = self.in_base(a)
        return None if below is None else self.base.rational(below)

    def offset(self, a: Scalar) -> Rational:
        # A trace, so that conjugates agree, whatever extension they are seen in.
        return self.base.offset(self.trace(a)) / self.degree

    @cached_property
    def _traces(self) -> list[Scalar]:
        return power_sums(self.base, self.modulus, self.degree - 1)

    def trace(self, a: Scalar) -> Scalar:
        pairs = zip(self.coordinates(a), self._traces)
        return sum([c * t for c, t in pairs if c and t], self.base.zero)

    def trace_of_product(self, short: Scalar, long: Scalar) -> Scalar:
        return self.trace(short * long)

    def norm(self, poly: Polynomial) -> Polynomial:
        """Return the monic product of the conjugates of a polynomial, over the base."""
        return norm(self, self, poly)

    def inverse_line(self, a: Scalar) -> Polynomial | None:
        """Return the generator as a polynomial of degree 1 in ``a``, if it is one."""
        line = self.base.polynomial(self.coordinates(a))
        if line.degree() != 1:
            return None
        return self.base.polynomial([-line[0] / line[1], ~line[1]])

    def minimal_polynomial(self, a: Scalar) -> Polynomial:
        if line := self.inverse_line(a):
            return self.modulus(line).monic()
        powers = accumulate([a] * self.degree, mul, initial=self.one)
        return self.base.squarefree(from_power_sums(self.base, [*map(self.trace, powers)]))

    def separate(self, poly: Polynomial) -> tuple[int, Polynomial]:
        """Return a shift of the roots of a squarefree ``poly`` with squarefree norm, and that."""
        for step in count():
            shift = self.generator * self.scalar(step)
            below = self.norm(poly(self.polys([-shift, self.one])))
            if self.base.gcd(below, below.derivative()).degree() == 0:
                return step, below
        raise AssertionError

    def gcd(self, left: Polynomial, right: Polynomial) -> Polynomial:
        if (low := min(left.degree(), right.degree())) == 0:
            return self.polys.one()
        if self.is_number_field and low * self.degree > 2 * parents.SHORT_POLYNOMIAL:
            return left.gcd(right)
        if low > 0 and (maps := self.base.flat_maps(self)):
            flatten, unflatten = maps
            return unflatten(flatten(left).gcd(flatten(right)))
        while right:
            right = right.monic()
            left, right = right, left % right
        return left.monic()

    def _factor(self, poly: Polynomial) -> list[tuple[Polynomial, int]]:
        if maps := self.base.flat_maps(self):
            flatten, unflatten = maps
            return [(unflatten(f), int(e)) for f, e in flatten(poly).factor() if f.degrees()[-1]]
        return self._trager(poly)

    def _trager(self, poly: Polynomial) -> list[tuple[Polynomial, int]]:
        radical = self.squarefree(poly)
        step, below = self.separate(radical)
        back = self.polys([self.generator * self.scalar(step), self.one])
        factors = [self.gcd(radical, self.lift(f)(back)) for f, _ in self.base.factor(below)]
        return [(f, multiplicity(f, poly)) for f in factors]

    def _rational_multiple(self, poly: Polynomial) -> Polynomial:
        return self.base._rational_multiple(next(p for p in self.components(poly) if p))

    def homomorphism(self, base_map: Map, image: Scalar) -> Map:
        """Return the map that extends ``base_map`` and sends the generator to ``image``."""

        def apply(a: Scalar) -> Scalar:
            poly = self.base.polynomial(self.coordinates(a))
            *lower, leading = map(base_map, poly or [self.base.zero])
            return horner(lower, image, leading)

        return apply


class _NumberField(Extension):
    """A proper extension of the rationals, with the compiled arithmetic that Sage has for it."""

    _kind = parents.OverNumbers
    is_number_field = True

    def _made(self) -> SageRing:
        return parents.number_field(self.modulus)

    def coordinates(self, a: Scalar) -> list[Scalar]:
        return a.list()

    def embed(self, a: Scalar) -> Scalar:
        return type(self.one)(self.ring, a)

    def key(self, a: Scalar) -> Key:
        return tuple(a.list())

    def in_base(self, a: Scalar) -> Scalar:
        return a._rational_() if a.is_rational() else None  # QQ(a) would seek a conversion

    rational = in_base

    def trace_of_product(self, short: Scalar, long: Scalar) -> Scalar:
        # To reduce a fraction, Sage would take the gcd of its long coordinates.
        below = short.denominator()
        return self.trace(short * self.embed(below) * long) / below

    def _factor(self, poly: Polynomial) -> list[tuple[Polynomial, int]]:
        try:
            return [(f.monic(), int(e)) for f, e in poly.factor()]
        except PariError:  # its bounds lose their precision if two conjugates are very close
            return self._trager(poly)


class _Trivial(Extension):
    """An extension of degree 1. It has the elements of its base, so that it costs nothing."""

    embed = lift = trace = staticmethod(identity)  # type: ignore[assignment]

    def _made(self) -> SageRing:
        # These are the most frequent calls of all, so they skip the detour.
        for name in ("polys", "scalar", "rational", "offset", "gcd", "linear", "factor", "roots"):
            setattr(self, name, getattr(self.base, name))
        return self.base.ring

    def coordinates(self, a: Scalar) -> list[Scalar]:
        return [a]

    components = coordinates  # type: ignore[assignment]

    def element(self, coordinates: Iterable[Scalar]) -> Scalar:
        return next(iter(coordinates), self.zero)

    def key(self, a: Scalar) -> Key:
        return (self.base.key(a),)

    def minimal_polynomial(self, a: Scalar) -> Polynomial:
        return self.polynomial([-a, self.one])

    def homomorphism(self, base_map: Map, image: Scalar) -> Map:
        return base_map


_extension = unique(
    lambda base, modulus: (_NumberField if base.ring is QQ else Extension)(base, modulus),
    lambda base, modulus: (base, base.poly_key(modulus)),
)


def extension(base: AbstractField, modulus: Polynomial) -> Extension:
    """Return the extension of ``base`` by a root of the monic irreducible ``modulus``."""
    return base.trivial if modulus.degree() == 1 else _extension(base, modulus)


class Restriction(NamedTuple):
    """A subfield ``base`` of finite index, known as an extension knows its own base."""

    base: AbstractField
    embed: Map
    trace: Map
    degree: int


def norm(field: AbstractField, below: Extension | Restriction, poly: Polynomial) -> Polynomial:
    """Return the monic product of the conjugates of a polynomial, over a subfield."""
    if below.degree == 1:
        return below.base.mapped(below.trace, poly.monic())
    sums = power_sums(field, poly.monic(), poly.degree() * below.degree)
    return from_power_sums(below.base, [*map(below.trace, sums)])


def horner(lower: Sequence[SageElement], point: SageElement, leading: SageElement) -> SageElement:
    """Return the value of a polynomial, from its leading coefficient and those below it."""
    return reduce(lambda total, c: total * point + c, reversed(lower), leading)


def multiplicity(factor: Polynomial, poly: Polynomial, most: int | None = None) -> int:
    """Return how often ``factor`` divides ``poly``; ``most`` ends the count."""
    times = 0
    while times != most:
        poly, remainder = poly.quo_rem(factor)
        if remainder:
            break
        times += 1
    return times


def power_sums(field: AbstractField, monic: Polynomial, last: int) -> list[Scalar]:
    """Return the sums of the 0th to ``last``-th powers of the roots, by Newton's identities."""
    degree, falling = monic.degree(), monic.list()[::-1]
    steps = [(i, c) for i, c in enumerate(falling) if i and c]
    sums = [field.scalar(degree)]
    for k in range(1, last + 1):
        total = falling[k] * field.scalar(k) if k <= degree else field.zero
        sums.append(-sum((c * sums[k - i] for i, c in steps if i < k), total))
    return sums


def from_power_sums(field: AbstractField, sums: Sequence[Scalar]) -> Polynomial:
    """Return the monic polynomial of degree ``len(sums) - 1`` with these power sums."""
    falling = [field.one]
    for k in range(1, len(sums)):
        total = sum((c * sums[k - i] for i, c in enumerate(falling) if c), field.zero)
        falling.append(total * field.scalar(QQ((-1, k))))
    return field.polynomial(falling[::-1])
