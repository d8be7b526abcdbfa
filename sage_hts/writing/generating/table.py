r"""
Hypergeometric series as trees: by a short table of classical functions, or as pFq.

The table has the exponential and binomial series, `{}_0F_1` at integers, 1/2 and 3/2,
polylogarithms, and the odd series of arctan, arcsin and erf.

EXAMPLES::

    sage: from sage_hts import hts
    sage: hts("1/n!^2").generating_function(x)
    bessel_I(0, 2*sqrt(x))
"""

from collections.abc import Iterator
from functools import cached_property

from sage.all import QQ, ZZ

from sage_hts.aliases import Polynomial, Rational, Scalar
from sage_hts.constants import elementary
from sage_hts.constants.constant import ONE, Constant
from sage_hts.constants.ground import GroundField
from sage_hts.series.polynomials import named_roots
from sage_hts.syntax import tree
from sage_hts.syntax.tree import Node
from sage_hts.terms.tree import at_root
from sage_hts.writing.generating.terms import HypergeometricSeries, series_of

Part = tuple[tuple[Node, Rational], Constant]  # a function and a power of z, and their coefficient
_HALF = QQ((1, 2))
_FARTHEST = 32  # a series is begun at most this much earlier or later to meet the table
# The series f(y)/y for x = y^2, with its name for x = -y^2.
_ODD = {
    ((_HALF, 1), (3 * _HALF,)): ("arctanh", "arctan"),
    ((_HALF, _HALF), (3 * _HALF,)): ("arcsin", "arcsinh"),
    ((_HALF,), (3 * _HALF,)): ("erfi", "erf"),
}


def _rational_parameters(series: HypergeometricSeries) -> tuple[tuple[Rational, ...], ...] | None:
    field = series.field
    sides = [
        [field.rational(p[0]) if p.degree() == 1 else None for p in side]
        for side in (series.upper, series.lower)
    ]
    return None if None in sides[0] + sides[1] else tuple(tuple(sorted(side)) for side in sides)


def _entry(term: HypergeometricSeries) -> str | None:
    """Return the name of the entry of the table that holds the term."""
    series = term.standard()
    if not series.lower and sum(p.degree() for p in series.upper) < 2:
        return "binomial" if series.upper else "exponential"
    if (sides := _rational_parameters(series)) is None:
        return None
    upper, lower = sides
    if not upper and len(lower) == 1 and lower[0] in ZZ:
        return "bessel"
    if term.poly.degree():
        return None
    if not upper and lower in ((_HALF,), (3 * _HALF,)):
        return "hyperbolic"
    if upper == (1,) * (len(lower) + 1) and lower == (2,) * len(lower):
        return "polylogarithm"
    return "odd" if sides in _ODD else None


def recognised(term: HypergeometricSeries) -> HypergeometricSeries:
    """Return the term, begun where the table holds it if there is such a place."""
    # An entry has the lower parameter 1, 2 or 3/2.
    values = (term.field.rational(p[0]) for p in term.lower if p.degree() == 1)
    steps = {int(b - v) for v in values if v is not None for b in (1, 2, 3 * _HALF) if b - v in ZZ}
    options = (
        term.moved(s) for s in sorted(steps, key=lambda s: (abs(s), s)) if abs(s) <= _FARTHEST
    )
    return next((moved for moved in options if moved and _entry(moved)), term)


def _is_negative(c: Constant) -> bool:
    if c.ground.parameters():
        return tree.is_negative(c.tree())
    return bool(c.ball().real() < 0)


def _is_reversed(c: Constant) -> bool:
    """Pick one of c and -c, also if neither is written with a sign, as x - y and y - x."""
    if _is_negative(c) or _is_negative(-c):
        return _is_negative(c)
    return str(c) < str(-c)


class Writer:
    """Writes one conjugate of a term: that in which its field has the generator ``root``."""

    def __init__(
        self, term: HypergeometricSeries, ground: GroundField, root: Constant, variable: Node
    ) -> None:
        self._term, self._variable = term, variable
        self._ground, self._image = at_root(ground, term.field, root)
        self._step = QQ(term.where[0])
        self._c = self._constant(term.constant)

    def _constant(self, a: Scalar) -> Constant:
        return Constant(self._ground, self._image(a)).shrunk()

    def _monomial(self, c: Constant, exponent: Rational = 1) -> Node:
        """Return ``c*w^exponent``, where w is the power of the variable that the series is in."""
        return tree.mul(c.tree(), tree.power(self._variable, self._step * exponent))

    @cached_property
    def _root(self) -> tuple[bool, Constant]:
        """Whether the argument is ``-y^2`` and not ``y^2``, and the constant in y."""
        negative = _is_negative(self._c)
        # Each entry is even in y.
        return negative, elementary.either_square_root(-self._c if negative else self._c)

    def parts(self, centre: Constant | None) -> Iterator[Part]:
        """With a ``centre``, an exponential is written with cosh and sinh of the rest."""
        term, entry = self._term, _entry(self._term)
        for i, weight, series in series_of(term):
            if entry == "exponential":
                terms = self._exponential(centre)
            elif entry == "binomial":
                terms = self._binomial(series, term.poly.degree() - i)
            else:
                terms = getattr(self, f"_{entry or 'general'}")(series)
            for (function, exponent), c in terms:
                place = self._step * (exponent + i + term.offset) + term.where[1]
                yield (function, place), c * self._constant(weight)

    def _exponential(self, centre: Constant | None) -> Iterator[Part]:
        def exp(c: Constant) -> Node:
            return tree.call("exp", self._monomial(c)) if c else tree.ONE

        if centre is None:
            yield (exp(self._c), 0), ONE
            return
        distance, unit, names = self._c - centre, ONE, ("cosh", "sinh")
        if _is_negative((distance * distance).shrunk()):
            unit, names = elementary.imaginary_unit(), ("cos", "sin")
        if _is_reversed((distance / unit).shrunk()):
            unit = -unit
        argument = self._monomial((distance / unit).shrunk())
        for name, c in zip(names, (ONE, unit)):
            yield (tree.mul(exp(centre), tree.call(name, argument)), 0), c

    def _one_minus(self) -> Node:
        return tree.add(1, self._monomial(-self._c))

    def _binomial(self, series: HypergeometricSeries, extra: int) -> Iterator[Part]:
        """Write the series over ``extra`` more factors, so that all have one denominator."""
        exponent = -(self._constant(series.upper[0][0]) + extra)
        function = tree.power(self._one_minus(), exponent.tree())
        for i in range(extra + 1):
            yield (function, i), (-self._c) ** i * ZZ(extra).binomial(i)

    def _hyperbolic(self, series: HypergeometricSeries) -> Iterator[Part]:
        negative, root = self._root
        argument = self._monomial(root * 2, _HALF)
        if series.field.rational(series.lower[0][0]) == _HALF:
            yield (tree.call("cos" if negative else "cosh", argument), 0), ONE
        else:
            yield (tree.call("sin" if negative else "sinh", argument), -_HALF), ~(root * 2)

    def _bessel(self, series: HypergeometricSeries) -> Iterator[Part]:
        (negative, root), order = self._root, ZZ(series.field.rational(series.lower[0][0]) - 1)
        name = "bessel_J" if negative else "bessel_I"
        function = tree.call(name, order, self._monomial(root * 2, _HALF))
        yield (function, -order * _HALF), root**-order * order.factorial()

    def _polylogarithm(self, series: HypergeometricSeries) -> Iterator[Part]:
        if series.lower[1:]:
            yield (tree.call("polylog", len(series.lower), self._monomial(self._c)), -1), ~self._c
        else:
            yield (tree.call("log", self._one_minus()), -1), -~self._c

    def _odd(self, series: HypergeometricSeries) -> Iterator[Part]:
        negative, root = self._root
        name = _ODD[_rational_parameters(series)][negative]  # type: ignore[index]
        scale = elementary.root(elementary.pi(), 2) / 2 if name.startswith("erf") else ONE
        yield (tree.call(name, self._monomial(root, _HALF)), -_HALF), scale / root

    def _general(self, series: HypergeometricSeries) -> Iterator[Part]:
        def listed(side: tuple[Polynomial, ...]) -> Node:
            polys = sorted(side, key=lambda p: (p.degree(), series.field.offset(p[0])))
            return tree.call("list", *(node for p in polys for node in self._parameters(p)))

        upper, lower = map(listed, (series.upper, series.lower))
        yield (tree.call("hypergeometric", upper, lower, self._monomial(self._c)), 0), ONE

    def _parameters(self, poly: Polynomial) -> list[Node]:
        """Return the numbers a such that the polynomial is the product of the ``n + a``."""
        field = self._ground.field
        own = field.linear(field.mapped(self._image, poly), -1, 0).monic()
        if poly.degree() <= 2:
            return [root.tree() for root in elementary.low_roots(self._ground, own)][::-1]
        return named_roots(self._ground, own)
