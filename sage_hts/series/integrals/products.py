r"""
An integrand as a sum of products, each of which is a power of a *slow* function times f g^n.

In a variable t, which is x or exp(w x), the functions g and f'/f are rational. So is the derivative
of the slow function: a logarithm, an arc tangent, or x itself where t is an exponential.

EXAMPLES::

    sage: from sage_hts import closed_form
    sage: closed_form("integral(log(x)^n, x, 0, 1)")
    (-1)^n*factorial(n)
"""

from __future__ import annotations

from functools import cached_property
from math import inf

from sage_hts.constants import elementary
from sage_hts.constants.constant import ONE, ZERO, Constant
from sage_hts.constants.evaluation import evaluate
from sage_hts.holonomic.tail import Obstacle
from sage_hts.series.algebra import derivative
from sage_hts.series.definitions import depends
from sage_hts.series.integrals.pieces import (
    Point,
    SmoothPiece,
    compared,
    cut,
    in_exponential,
    is_real,
    line,
    rate_of,
)
from sage_hts.series.powers import Power, multiplied_out, powers_of, product_of
from sage_hts.series.telescoping import Fractions
from sage_hts.syntax import forms, tree
from sage_hts.syntax.function import at
from sage_hts.syntax.text import excerpt
from sage_hts.syntax.tree import Node
from sage_hts.tails.classes import refine

_SLOW = ("log", "arctan")


class Product:
    """``front*slow^times*exp(growth)`` times the ``fixed`` powers and ``ratio`` to the index."""

    def __init__(
        self,
        powers: frozenset[Power],
        c: Constant,
        piece: SmoothPiece,
        index: str,
        shared: Node = tree.ONE,
    ) -> None:
        self.piece, self.name, self.index = piece, (name := piece.name), index
        x, own = tree.symbol(name), dict(sorted(powers, key=str))
        if not forms.is_rational(growth := own.pop(tree.EULER, tree.ZERO), name):
            raise Obstacle(f"the exponent {excerpt(growth)} is not a rational function of {name}")
        outside = [(base, own.pop(base)) for base in list(own) if not depends(base, name)]
        self.front = tree.mul(c.tree(), product_of(outside))
        step, start = (part.tree() for part in _in_index(growth, index))
        self.growth, steps = start, [tree.call("exp", step)] * (step != tree.ZERO)
        self.rate = rate_of([*own, *steps], name)
        is_plain = all(base == x and _natural(exponent) for base, exponent in own.items())
        if self.rate or is_plain and forms.affine(start, name):
            self.rate = rate_of([*own, *steps, shared], name)
        slow = [base for base in own if base.op in _SLOW or self.rate and base == x]
        self.slow = slow[0] if slow else tree.ONE
        self.times = forms.integer(own.pop(self.slow, tree.ZERO)) or 0
        if slow[1:] or slow and self.times <= 0:
            shown = " and ".join(map(excerpt, slow))
            raise Obstacle(f"beside its other factors, {shown} can stand only in a natural power")
        self.fixed: list[Power] = []
        self.first = 0  # from this index on, no exponent that grows is negative
        self._critical = [(a, True) for a in tree.children(self.slow)]
        for base, exponent in own.items():
            slope, intercept = _in_index(exponent, index)
            if depends(base, index) or slope.rational() is None:
                raise Obstacle(f"{excerpt(tree.power(base, exponent))} is not a geometric sequence")
            refine(slope.rational().denominator())
            whole, least = slope.integer() or 0, intercept.integer()
            if least is None and _may_turn(base):
                raise Obstacle("it has a fractional power of a wave or of a complex function")
            self.fixed.append((base, intercept.tree()))
            steps += [tree.power(base, whole)] * bool(whole)
            self._critical.append((base, least is None or (whole, least) < (0, 0)))
            self.first = max(self.first, -((least or 0) // whole) if whole > 0 else 0)
        self.ratio = tree.mul(*steps)

    @cached_property
    def points(self) -> list[Point]:
        """The ends of the intervals on which the product is analytic."""
        op, args = self.slow
        if op == "log" and _may_turn(args[0]) or op == "arctan" and not is_real(evaluate(args[0])):
            raise Obstacle(f"it has the {op} of a wave or of a complex function")
        return cut(self.piece, [*self._critical, (self.growth, False)])

    @property
    def variable(self) -> Node:
        """The variable t, in terms of x."""
        x = tree.symbol(self.name)
        return at("exp(x*y)", self.rate.tree(), x) if self.rate else x

    @property
    def speed(self) -> Node:
        """The derivative of t by x."""
        return tree.mul(self.rate.tree(), self.variable) if self.rate else tree.ONE

    def powers(self) -> list[Power]:
        """Return f dx/dt in the variable t."""
        if not self.rate:
            return [*self.fixed, (tree.EULER, self.growth)]
        slope, intercept = line(self.growth, self.name)
        own = [(in_exponential(base, self.name, self.rate), e) for base, e in self.fixed]
        t, scale = tree.symbol(self.name), elementary.exp(intercept) / self.rate
        return [*own, (t, (slope / self.rate - 1).tree()), (scale.tree(), tree.ONE)]

    def main(self) -> Node:
        """Return f g^n dx/dt in terms of x."""
        n = tree.symbol(self.index)
        steps = [(base, tree.mul(exponent, n)) for base, exponent in powers_of(self.ratio)]
        return tree.div(product_of([*self.fixed, (tree.EULER, self.growth), *steps]), self.speed)

    def slow_derivative(self) -> Node:
        if self.slow.op == "symbol":
            return tree.ONE
        inner = in_exponential(self.slow.args[0], self.name, self.rate)
        fractions = Fractions(self.name, inner)
        below = inner if self.slow.op == "log" else at("1 + x^2", inner)
        slope = fractions.tree(
            derivative(fractions.of(inner)) * ~fractions.of(below), self.variable
        )
        return tree.mul(slope, self.speed)

    def by_parts(self, factor: Node) -> list[Product]:
        """Return what integration by parts leaves, if ``factor*main`` is the antiderivative."""
        if not self.times:
            return []
        lower = tree.mul(-self.times, self.slow_derivative(), tree.power(self.slow, self.times - 1))
        return products(self.piece._replace(body=tree.mul(factor, self.main(), lower)), self.index)


def _may_turn(node: Node) -> bool:
    """Tell whether this is a wave or not real, so that it may cross a branch cut unnoticed."""
    return tree.has_op(node, "I") or not is_real(evaluate(node))


def _in_index(node: Node, index: str) -> tuple[Constant, Constant]:
    start, second = (evaluate(node, {index: n}) for n in (ZERO, ONE))
    if (
        depends(node, index)
        and evaluate(node) != (second - start) * evaluate(tree.symbol(index)) + start
    ):
        raise Obstacle(f"{excerpt(node)} is not linear in {index}")
    return (second - start).shrunk(), start


def without_log_powers(piece: SmoothPiece) -> SmoothPiece:
    """Take log(x) for the variable, if it stands in a power that is not a polynomial."""
    body, name, low, high = piece
    x = tree.symbol(name)
    bases = (p.args[0] for p in tree.walk(body) if p.op == "pow" and not _natural(p.args[1]))
    if not any(part.op == "log" and depends(part, name) for b in bases for part in tree.walk(b)):
        return piece
    if compared(low, ZERO) < 0:
        raise Obstacle("it has a power of the logarithm of a negative number")

    def changed(node: Node) -> Node:
        op, args = node = tree.call("exp", x) if node == x else tree.mapped(changed, node)
        if op in ("log", "pow") and args[0].op == "exp" and not _may_turn(args[0].args[0]):
            return at("x" if op == "log" else "exp(x*y)", *args[0].args, *args[1:])
        return node

    a, b = (p if isinstance(p, float) else elementary.log(p) if p else -inf for p in (low, high))
    return SmoothPiece(changed(tree.mul(body, x)), name, a, b)


def _natural(exponent: Node) -> int:
    return max(forms.integer(exponent) or 0, 0)


def products(piece: SmoothPiece, index: str) -> list[Product]:
    """Multiply a piece out. Without exponentials, a polynomial stays whole."""
    name, has_waves = piece.name, tree.has_op(piece.body, "exp")

    def opens(base: Node, _: int) -> bool:
        is_plain = not has_waves and not depends(base, index) and forms.is_rational(base, name)
        return depends(base, name) and not is_plain

    terms = multiplied_out(piece.body, {name, index}, opens).items()
    result = [Product(powers, c, piece, index) for powers, c in terms]
    if isinstance(piece.low, float) or isinstance(piece.high, float):
        # Terms that diverge are seen to cancel only in one variable t, as in 1 - tanh(x).
        shared = tree.mul(*(product.variable for product in result if product.rate))
        if shared != tree.ONE and not tree.has_op(shared, "I"):
            return [Product(powers, c, piece, index, shared) for powers, c in terms]
    return result
