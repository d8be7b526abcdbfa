r"""
Exact constants from an algebraic generating function, where only the recurrence is given.

An equation `P(z, f) = 0` is guessed from the terms. It is then proved: its root satisfies the
differential equation of the sequence, and begins with the same terms. At a singularity, f is one of
the finitely many Puiseux series of P. Each gives a candidate for a constant, and the ball of the
constant singles one out. This also proves that a constant is 0.

EXAMPLES::

    sage: from sage_hts import sequence
    sage: sequence("n*a(n) = (17*n-12)*a(n-1) - (72*n-108)*a(n-2)", [1, 3]).asymptotics()
    6*8^n/(sqrt(pi)*n^(3/2))*(1 + O(1/n))
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from math import comb

from sage.all import QQ, ZZ, PariError, pari

from sage_hts.aliases import Polynomial, Rational, SageElement, Scalar
from sage_hts.analysis.connection import Connection
from sage_hts.analysis.expansion import Expansion, Rest, total
from sage_hts.analysis.formal import FormalSolution, newton_edges
from sage_hts.analysis.places import Number, places
from sage_hts.analysis.scales import FLAT, Size
from sage_hts.behaviour.singularities import SLIGHTLY, transferred
from sage_hts.constants.field import RATIONALS, Extension
from sage_hts.constants.ground import RATIONAL_GROUND
from sage_hts.constants.towers import adjoin
from sage_hts.holonomic.operator import Operator
from sage_hts.solving.constant import root_field
from sage_hts.solving.holonomic import Holonomic

_TERMS = 180
_SPARE = 12  # equations beyond the unknowns
_DEGREES = (3, 6, 12)
_PRIME = 8388593
_F, _Z = pari("x"), pari("y")  # f and z; PARI's x is the main variable
# A polynomial in u and y, by the rational power of u and the power of y.
_Curve = dict[tuple[Rational, int], Scalar]


def _series(terms: list[Rational]) -> SageElement:
    return pari(terms).Polrev(_Z) + pari(f"O(y^{len(terms)})")


def _guessed(terms: list[Rational]) -> SageElement:
    """Return a polynomial of least degree in f and z that the terms fit, or 0."""
    image = _series(terms).Mod(_PRIME)
    for degree in _DEGREES:
        if curve := image.seralgdep(degree, (_TERMS - _SPARE) // (degree + 1) - 1):
            sizes = curve.poldegree(), curve.poldegree(_Z)
            count = (sizes[0] + 1) * (sizes[1] + 1) + 4 * _SPARE
            return _series(terms[:count]).seralgdep(*sizes)
    return 0


def _is_proved(curve: SageElement, operator: Operator, first: int, terms: list[Rational]) -> bool:
    """Prove the equation for the sequence with these terms, and this operator from ``first`` on."""
    value, slope = (p.subst(_F, _series(terms)) for p in (curve, curve.deriv()))
    lost, deciding = slope.valuation(_Z), first + operator.order
    # By Hensel's lemma, a root of the equation then has all the terms that decide the sequence.
    if value.valuation(_Z) <= lost + max(lost, deciding) or deciding > _TERMS:
        return False
    motion = (-_Z * curve.deriv(_Z)).Mod(curve) / curve.deriv()
    # Applied to the function, the sum of z^(order - i)*p_i(z*d/dz - i) must give a polynomial.
    moved = [operator.field.linear(p, 1, -i) for i, p in enumerate(operator.coefficients)]
    image, derivative = pari(0), _F
    for k in range(operator.degree() + 1):
        image += derivative * pari([p[k] for p in moved]).Pol(_Z)
        derivative = (_Z * derivative.deriv(_Z) + derivative.deriv(_F) * motion).lift()
    is_polynomial = image.simplify().type() != "t_RFRAC" and image.poldegree(_F) <= 0
    return is_polynomial and image.poldegree(_Z) < deciding


def _branches(
    field: Extension,
    curve: _Curve,
    known: list[tuple[Rational, Scalar]],
    root: Scalar,
    last: Rational,
) -> Iterator[tuple[Extension, Scalar, list[tuple[Rational, Scalar]]]]:
    """
    Yield the Puiseux series that go on from the known terms, up to the power ``last`` of u.

    Each comes with its field, and the image of ``root`` there.
    """
    lowest = {j: power for power, j in sorted(curve, reverse=True)}
    leading, first = {j: curve[power, j] for j, power in lowest.items()}, min(lowest)
    has_ended = first > 0
    for power, edge in newton_edges(field, lowest, leading, first):
        if known and power <= known[-1][0]:
            break
        has_ended |= power > last
        for factor, times in field.factor(edge) if power <= last else ():
            if times == 1 and power >= 0 and all(e in ZZ for e in (power, *dict(known))):
                has_ended = True  # all further terms are analytic
                continue
            larger, embed, c = adjoin(field, factor)
            moved: _Curve = {}
            for (e, k), a in curve.items():
                for i in range(k + 1):
                    key = e + (k - i) * power, i
                    moved[key] = moved.get(key, larger.zero) + embed(a) * c ** (k - i) * comb(k, i)
            longer = [*((e, embed(a)) for e, a in known), (power, c)]
            moved = {key: a for key, a in moved.items() if a}
            yield from _branches(larger, moved, longer, embed(root), last)
    if has_ended:
        yield field, root, known


def witness(
    sequence: Holonomic, connection: Connection
) -> Callable[[FormalSolution, int], list[Expansion]]:
    """Return the function that gives the candidates at a solution; none without an equation."""

    @cache
    def equation() -> list[Polynomial] | None:
        top = [connection.solutions[j] for j in connection.groups[0]]
        if sequence.ground() is not RATIONAL_GROUND or not any(map(_may_be_algebraic, top)):
            return None
        terms = [sequence.at(n).rational() for n in range(_TERMS)]
        # PARI refuses to divide by the prime, or by a factor of the equation.
        with suppress(PariError):
            curve = _guessed(terms)
            if curve and _is_proved(curve, *sequence.annihilator(), terms):
                return [RATIONALS.polys(p.Vecrev().sage()) for p in curve.Vecrev()]
        return None

    def candidates(y: FormalSolution, _: int) -> list[Expansion]:
        if (polys := equation()) is None:
            return []
        if not _may_be_algebraic(y):
            return [Expansion([], [], 1)]
        base, last = y.size.scale.base, -y.power.rational - 1
        own, root = root_field(RATIONAL_GROUND, base.place.field.minimal_polynomial(base.value))
        # The curve in u, where z = (1 - u)/base.
        line = own.polynomial([~root, -~root])
        rows = (own.lift(p)(line).list() for p in polys)
        curve = {(QQ(i), j): c for j, row in enumerate(rows) for i, c in enumerate(row) if c}
        options, rest = [], Rest(Size(FLAT, -last - SLIGHTLY))
        for field, image, known in _branches(own, curve, [], root, last):
            singular = [(e, c) for e, c in known if e < 0 or e not in ZZ]
            depth = int(last - min([last, *(e for e, _ in singular)])) + 2
            m = Expansion.index(depth + 1)
            u = (m**-1 * -1).exp() * -1 + 1
            for place in places(RATIONAL_GROUND, field):
                if Number(place, image).equals(base):
                    local = total([m.term(0), *(u**e * place.constant(c) for e, c in singular)])
                    local = Expansion(local.terms.items(), [rest], depth)
                    options.append(transferred(local, base.constant))
        return options

    return candidates


def _may_be_algebraic(y: FormalSolution) -> bool:
    power, scale = y.power.rational, y.size.scale
    is_regular = not (scale.slope or scale.stretch or y.logs) and power is not None
    return is_regular and (power >= 0 or power not in ZZ)
