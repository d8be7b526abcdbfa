r"""
Complex balls around the trees that constants are written as.

Arb encloses all the functions but the series `{}_{q+1}F_q` near the unit circle, where it converges
slowly. That one is summed by Kummer's method::

    sage: from sage_hts.constants.enclosures import enclose
    sage: from sage_hts.parsing.text import read_constant
    sage: ball = enclose(read_constant("hypergeometric([1, 1, 1], [2, 2], 1)"), 128)
    sage: ball.overlaps(ball.parent().pi()^2/6), ball.accuracy() > 100
    (True, True)
"""

from math import prod

from sage.all import QQ, ComplexBallField, RealBallField

from sage_hts import limits
from sage_hts.aliases import Ball, Rational
from sage_hts.syntax import function, symbolic, tree
from sage_hts.syntax.tree import Node

_CONSTANTS = {"pi": "pi", "euler_gamma": "euler_constant", "catalan_constant": "catalan_constant"}
# Only a hidden zero asks for more bits than these, and these functions would take minutes.
_MOST_BITS = dict.fromkeys(("zeta", "psi", "polylog", "hypergeometric"), 2048)


def principal_power(ball: Ball, exponent: Rational) -> Ball:
    # Rounding must not carry a negative number across the branch cut. A number that is just off
    # the cut would be misplaced, so ``elementary.root`` makes no radical of one.
    if ball.real() < 0 and ball.imag().contains_zero():
        return (-ball) ** exponent * ball.parent()(exponent).exppii()
    return ball**exponent


def enclose(node: Node, bits: int) -> Ball:
    """Enclose a tree without free symbols."""
    op, balls = node.op, ComplexBallField(bits)
    if op in _CONSTANTS:
        return balls(getattr(RealBallField(bits), _CONSTANTS[op])())
    if op == "I":
        return balls(0, 1)
    if op == "root_of" or not tree.children(node):
        return balls(node.args[0] if op == "number" else symbolic.to_symbolic(node))
    if bits > _MOST_BITS.get(op, bits):
        return balls(enclose(node, _MOST_BITS[op]))
    if direct := function.record(node).enclosure:
        return balls(direct(node, bits))
    if op == "hypergeometric":
        return balls(_hypergeometric(node, bits))
    args = [enclose(a, bits) for a in node.args]
    if op in ("add", "mul"):
        return sum(args) if op == "add" else prod(args)
    if op == "pow":
        whole = node.args[1].op == "number" and node.args[1].args[0].denominator() == 1
        return args[0] ** int(node.args[1].args[0]) if whole else principal_power(*args)
    method = function.record(node).ball or op
    return method(*args) if callable(method) else getattr(args[-1], method)(*args[:-1])


def _hypergeometric(node: Node, bits: int) -> Ball:
    upper, lower = ([enclose(a, 2 * bits) for a in side.args] for side in node.args[:2])
    z = enclose(node.args[2], 2 * bits)
    enclosure = z.hypergeometric(upper, lower)
    if len(upper) <= len(lower) or enclosure.rad() < QQ(2) ** -min(bits, 128):
        return enclosure
    return _slow_series(upper, [*lower, z.parent().one()], z, min(bits, 512) // 3)


def _slow_series(upper: list[Ball], lower: list[Ball], z: Ball, order: int) -> Ball:
    """
    Sum a convergent series with ``t(k + 1)/t(k) = r(k) = z*prod(k + a)/prod(k + b)``.

    With ``u = 1/k``, a truncated series R in u makes ``e = 1 - R(k) + r(k)*R(k + 1)`` vanish to a
    high order. The terms from N on then add up to ``R(N)*t(N)`` plus the sum of ``e*t``.
    """
    balls, pole = z.parent(), int(z == 1)
    height = max(int(abs(c).upper().ceil()) for c in (*upper, *lower))
    order += 4 * len(upper) * height  # the terms grow more slowly than this power of k
    length = int(4 * (order + 4 * height) / (1 if pole else max(float(abs(1 - z).mid()), 1e-9)))
    limits.check("head", max(length, order**2 // 10), "the number of terms of a series")
    u = balls["u"].gen()
    size = order + 2
    inverse = (1 + u).inverse_series_trunc(size)
    ratio = u.parent().prod(1 + b * u for b in lower).inverse_series_trunc(size)
    ratio = (ratio * prod(1 + a * u for a in upper) * z * (1 + u) ** pole).truncate(size)
    rest, coefficients = u**0, []
    for _ in range(order):
        image = (1 - ratio).shift(-pole)  # what the next power of u in R takes from e
        coefficients.append(rest[0] / image[0])
        rest = (rest - image * coefficients[-1]).shift(-1)
        ratio = (ratio * inverse).truncate(size)
    total, term = balls.zero(), balls.one()
    for k in range(length):
        total += term
        term *= z * prod(a + k for a in upper) / prod(b + k for b in lower)
    total += term * sum(c * QQ(length) ** (pole - j) for j, c in enumerate(coefficients))
    # Bound e on the circle |u| = 1/(2*height), and inside it by Schwarz's lemma.
    most = sum(abs(c) * 4 * height / QQ(height) ** j for j, c in enumerate(coefficients))
    most = 1 + most * (1 + 3 ** len(upper))
    return total.add_error(abs(term) * most * QQ((2 * height, length)) ** order * (length + 1))
