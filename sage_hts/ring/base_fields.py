r"""Sage's fields as base rings: what they hold, how they meet, and constants as their elements."""

from __future__ import annotations

from typing import NamedTuple
from weakref import WeakKeyDictionary

import sage.all
from sage.all import AA, QQ, SR, ZZ, ComplexIntervalField, NumberField, PolynomialRing, QQbar
from sage.rings.fraction_field import FractionField_generic
from sage.rings.integer import Integer
from sage.rings.number_field.number_field_base import NumberField as NumberFieldBase
from sage.rings.polynomial.multi_polynomial_ring_base import MPolynomialRing_base
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.rings.rational import Rational

from sage_hts.aliases import Input, SageElement, SageRing, Scalar
from sage_hts.constants import numbers as number_fields
from sage_hts.constants.caches import remembered
from sage_hts.constants.constant import Constant
from sage_hts.constants.ground import RATIONAL_GROUND, GroundField
from sage_hts.constants.numbers import RATIONAL_NUMBERS, Numbers, inclusion, isolated_roots
from sage_hts.errors import InvalidInputError
from sage_hts.evaluation.reader import constant_value
from sage_hts.parsing.symbolic import to_tree
from sage_hts.parsing.text import read_constant
from sage_hts.syntax import symbolic, tree
from sage_hts.syntax.tree import Node


def tree_of(value: Input) -> Node:
    """Read a number, an expression or its text, and simplify nothing."""
    return read_constant(value) if isinstance(value, str) else to_tree(value)


def constant_of(value: Input) -> Constant:
    """Read a number, a symbolic constant or its text."""
    if type(value) in (int, Integer, Rational):
        return Constant.of(value)
    return constant_value(tree_of(value))


_HIGH_DEGREE = 32  # of a number field


class Generators(NamedTuple):
    """What a field holds: a number field, ``AA``, ``QQbar`` or all of ``SR``; and parameters."""

    numbers: SageRing
    names: tuple[str, ...] = ()

    def holds(self, other: Generators) -> bool:
        if self.numbers is SR or other.numbers is SR:
            return self.numbers is SR
        if not set(other.names) <= set(self.names):
            return False
        if isinstance(self.numbers, Numbers):
            return isinstance(other.numbers, Numbers) and bool(
                inclusion(other.numbers, self.numbers)
            )
        return self.numbers is QQbar or _is_real(other.numbers)

    def joined(self, other: Generators) -> Generators:
        pair = (self.numbers, other.numbers)
        if any(numbers is SR for numbers in pair):
            return Generators(SR)
        names = tuple(sorted({*self.names, *other.names}))
        if all(isinstance(numbers, Numbers) for numbers in pair):
            return Generators(number_fields.composite(*pair), names)
        return Generators(AA if all(map(_is_real, pair)) else QQbar, names)

    def without(self, name: str) -> Generators:
        return self._replace(names=tuple(other for other in self.names if other != name))

    def field(self) -> SageRing:
        numbers = self.numbers
        if isinstance(numbers, Numbers):
            numbers = number_field(
                numbers, tree.fresh_name(_generator_name(numbers), set(self.names))
            )
        return PolynomialRing(numbers, self.names).fraction_field() if self.names else numbers


def _is_real(numbers: SageRing) -> bool:
    return numbers.is_real() if isinstance(numbers, Numbers) else numbers is AA


def ground_generators(ground: GroundField) -> Generators:
    """Parameters alone make a field of rational functions; other atoms need the symbolic ring."""
    if ground.radicals or any(atom.base.op != "symbol" or atom.root > 1 for atom in ground.atoms):
        return Generators(SR)
    return Generators(ground.numbers, tuple(atom.base.args[0] for atom in ground.atoms))


def is_polynomial_ring(ring: SageRing) -> bool:
    return isinstance(ring, MPolynomialRing_base) or (
        hasattr(ring, "is_sparse") and isinstance(ring.zero(), Polynomial)
    )


@remembered
def ring_content(ring: SageRing) -> Generators | None:
    """Return what the fractions of a Sage ring hold, or ``None`` for an unsupported ring."""
    if ring is ZZ or ring is QQ or ring is int:
        return Generators(RATIONAL_NUMBERS)
    if ring is AA or ring is QQbar or ring is SR:
        return Generators(ring)
    if isinstance(ring, NumberFieldBase):
        try:
            return Generators(_generator(ring).ground.numbers) if ring.is_absolute() else None
        except InvalidInputError:
            return None
    if isinstance(ring, FractionField_generic):
        return ring_content(ring.ring())
    if not isinstance(ring, type) and is_polynomial_ring(ring):
        below = ring_content(ring.base_ring())
        if below is not None and below.numbers is not SR:
            return Generators(below.numbers, (*below.names, *ring.variable_names()))
        return below
    return None


_generators: WeakKeyDictionary[SageRing, Constant] = WeakKeyDictionary()


def _generator(field: SageRing) -> Constant:
    if field not in _generators:
        _generators[field] = constant_of(field.gen())
    return _generators[field]


def _generator_name(numbers: Numbers) -> str:
    if numbers.degree != 2:
        return "alpha"
    square = -numbers.modulus[0]
    return "I" if square == -1 else f"{'i' * (square < 0)}sqrt{abs(square)}"


@remembered
def algebraic_generator(numbers: Numbers) -> SageElement:
    ball = isolated_roots(numbers.modulus)[numbers.position]
    interval = ComplexIntervalField(ball.parent().precision())(ball)
    ambient, place = (AA, interval.real()) if _is_real(numbers) else (QQbar, interval)
    return ambient.polynomial_root(QQ["x"](numbers.modulus.list()), place)


@remembered
def number_field(numbers: Numbers, name: str) -> SageRing:
    if numbers.degree == 1:
        return QQ
    if numbers.degree > 2:
        field = _embedded_field(numbers, name)
    elif (square := -numbers.modulus[0]) < -(2**160):
        return QQbar  # Sage would factor the discriminant to make this field
    else:
        field = sage.all.I.parent() if name == "I" else sage.all.QuadraticField(square, name)
    _generators[field] = Constant.algebraic(numbers, numbers.field.generator)
    return field


def _embedded_field(numbers: Numbers, name: str) -> SageRing:
    poly, roots = QQ["x"](numbers.modulus.list()), isolated_roots(numbers.modulus)
    near = roots[numbers.position].mid()
    # Sage 9.5 cannot make symbolic the elements of a field that is embedded in QQbar.
    place = near.real() if _is_real(numbers) else near
    if _is_real(numbers) and numbers.degree > _HIGH_DEGREE:
        place = algebraic_generator(numbers)  # for an approximation, Sage would refine every root
    field = NumberField(poly, name, embedding=place, check=False)
    # Sage looks for the root in low precision, and may have taken another one.
    taken = near.parent()(field.gen_embedding())
    if any(abs(z.mid() - near) < 1000 * abs(taken - near) for z in roots if z.mid() != near):
        return NumberField(poly, name, embedding=algebraic_generator(numbers))
    return field


@remembered
def _to_powers(field: SageRing) -> SageElement:
    """Return the matrix from our coordinates to those in the powers of the field's generator."""
    generator = _generator(field)
    return ~sage.all.matrix(QQ, [(generator.value**i).list() for i in range(field.degree())])


def _number_in(field: SageRing, numbers: Numbers, value: Scalar) -> SageElement:
    rational = numbers.field.rational(value)
    if rational is not None:
        return field(rational)
    if field is AA or field is QQbar:
        return field(value.polynomial()(algebraic_generator(numbers)))
    embed = inclusion(numbers, _generator(field).ground.numbers)
    assert embed is not None
    return field((embed(value).vector() * _to_powers(field)).list())


def element_in(ring: SageRing, c: Constant) -> SageElement:
    """Return a constant as an element of a base ring that holds it."""
    if c.ground is RATIONAL_GROUND:
        return c.value if ring is QQ else ring(c.value)
    c = c.shrunk()
    if ring is SR:
        return symbolic.to_symbolic(c.tree())
    if not c.ground.atoms and not isinstance(ring, FractionField_generic):
        return _number_in(ring, c.ground.numbers, c.value)
    # Sums of fractions would cost a gcd each.
    polys = numbers = ring.ring()
    while isinstance(numbers, FractionField_generic) or is_polynomial_ring(numbers):
        numbers = numbers.base()
    point = [polys(polys.gens_dict_recursive()[atom.base.args[0]]) for atom in c.ground.atoms]
    top, bottom = c.ground.expand(c.value)
    integral, numbers = numbers is ZZ, numbers.fraction_field()
    top = {e: _number_in(numbers, c.ground.numbers, a) for e, a in top.items()}
    if integral:
        scale = sage.all.lcm([QQ(a).denominator() for side in (top, bottom) for a in side.values()])
        top, bottom = ({e: a * scale for e, a in side.items()} for side in (top, bottom))
    above, below = (
        polys.sum(polys.prod(x**i for x, i in zip(point, e)) * polys(a) for e, a in side.items())
        for side in (top, bottom)
    )
    return ring(above) / ring(below)
