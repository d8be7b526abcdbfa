r"""Trees for the elements of Sage's exact rings: numbers, polynomials and their quotients."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from numbers import Integral, Number, Rational

from sage.all import AA, QQ, ZZ, ComplexBallField, ComplexIntervalField, QQbar, oo
from sage.categories.number_fields import NumberFields
from sage.rings.fraction_field_element import FractionFieldElement
from sage.rings.polynomial.laurent_polynomial import LaurentPolynomial
from sage.rings.polynomial.multi_polynomial import MPolynomial
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.structure.element import Element

from sage_hts.aliases import SageElement, SageRing
from sage_hts.constants.numbers import Approximation, root_position, single_out
from sage_hts.constants.trees.radicals import root_of
from sage_hts.errors import InvalidInputError
from sage_hts.limits import check
from sage_hts.syntax import tree
from sage_hts.syntax.tree import Node


def _rational(value: SageElement) -> Node:
    check("digits", QQ(value).height().nbits() * 0.30102, "the number of digits of a constant")
    return tree.number(value)


def inexact() -> InvalidInputError:
    return InvalidInputError(
        "a floating-point number is not exact; write a fraction such as 1/2, or give the input "
        "as text, where decimals are exact"
    )


def element_tree(obj: SageElement, read: Callable[[SageElement], Node]) -> Node:
    """Return the tree of a number or a polynomial; ``read`` takes its coefficients."""
    if not isinstance(obj, Element):
        if isinstance(obj, bool) or not isinstance(obj, Number):
            raise InvalidInputError(f"expected an exact expression, not a {type(obj).__name__}")
        if not isinstance(obj, Rational):
            raise inexact()
        return _rational((int(obj.numerator), int(obj.denominator)))
    ring = obj.parent()
    if ring is ZZ or ring is QQ:
        return _rational(obj)
    if ring is oo.parent() and obj in (oo, -oo):
        return tree.INFINITY if obj > 0 else tree.neg(tree.INFINITY)
    if isinstance(obj, FractionFieldElement):
        top, bottom = read(obj.numerator()), read(obj.denominator())
        return top if bottom == tree.ONE else tree.div(top, bottom)
    if isinstance(obj, Polynomial | MPolynomial | LaurentPolynomial):
        read(ring.base_ring().one())  # also the zero polynomial must have an exact base
        return _polynomial(obj, ring.variable_names(), read)
    if ring is AA or ring is QQbar:
        return _root(obj.minpoly(), obj)
    if hasattr(obj, "to_cyclotomic_field"):
        return read(obj.to_cyclotomic_field())
    if ring in NumberFields():
        return (
            read(QQ(obj)) if obj in QQ else _polynomial(obj.polynomial(), [_generator(ring)], read)
        )
    if hasattr(ring, "number_field") and hasattr(obj, "minpoly"):  # an order
        return read(ring.number_field()(obj))
    if hasattr(obj, "real") and not ring.is_exact():
        raise inexact()
    raise InvalidInputError(
        f"expected an exact complex number or an expression, not an element of {ring!s:.100}"
    )


def _polynomial(
    polynomial: SageElement, variables: Iterable[Node | str], read: Callable[[SageElement], Node]
) -> Node:
    monomials = []
    for key, coefficient in polynomial.dict().items():
        exponents = [key] if isinstance(key, Integral) else key
        powers = (tree.power(x, e) for x, e in zip(variables, exponents) if e)
        monomials.append(tree.mul(read(coefficient), *powers))
    return tree.add(*monomials)


def _generator(field: SageRing) -> Node:
    if field.is_absolute() and field.coerce_embedding() is not None:
        with suppress(TypeError, ValueError):
            return _root(field.polynomial(), field.gen())
    raise InvalidInputError(
        f"the number field with generator {field.variable_name()} has no embedding into the "
        "complex numbers; give it one, as in NumberField(x^2 - 2, 'r', embedding=1.4)"
    )


def _root(polynomial: Polynomial, number: SageElement) -> Node:
    interval = QQbar(number).interval
    return algebraic_root(
        polynomial, lambda bits: ComplexBallField(bits)(interval(ComplexIntervalField(bits)))
    )


def algebraic_root(polynomial: Polynomial, root: Approximation) -> Node:
    """Return the tree of this root of an irreducible polynomial over QQ."""
    polynomial = QQ["r"](polynomial.list()).monic()
    check("field_degree", polynomial.degree(), "the degree of an algebraic constant")
    if polynomial.degree() == 1:
        return tree.number(-polynomial[0])
    if polynomial.degree() > 2:
        return root_of(polynomial, root_position(polynomial, root))
    middle = -polynomial[1] / 2
    square = middle**2 - polynomial[0]
    sign = single_out(
        (1, -1), lambda s, bits: root(bits) - middle - s * ComplexBallField(bits)(square).sqrt()
    )
    size = tree.ONE if abs(square) == 1 else tree.power(abs(square), tree.HALF)
    return tree.add(middle, tree.mul(sign, size, tree.IMAGINARY if square < 0 else 1))
