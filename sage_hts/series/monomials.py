r"""
The monomials ``z^e*z^b*log(z)^k`` of a generalized series, for a rational e and an irrational b.

An expansion keeps the last two factors in its coefficients, and they are taken out here.

EXAMPLES::

    sage: from sage_hts.constants.evaluation import evaluate
    sage: from sage_hts.parsing.text import read_constant
    sage: from sage_hts.series.monomials import separated
    sage: [(m.logs, c) for m, c in separated(0, evaluate(read_constant("3*log(z)^2")), "z").items()]
    [(2, 3)]
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from sage.all import QQ

from sage_hts.aliases import Rational
from sage_hts.constants.constant import ZERO, Constant
from sage_hts.constants.evaluation import evaluate
from sage_hts.series.definitions import depends, refusal
from sage_hts.syntax import tree
from sage_hts.syntax.tree import Node
from sage_hts.terms.periodic import collect


class Monomial(NamedTuple):
    """The monomial ``z^exponent*z^irrational*log(z)^logs``."""

    exponent: Rational
    irrational: Node = tree.ZERO
    logs: int = 0

    @staticmethod
    def of(exponent: Constant, logs: int = 0) -> Monomial:
        rational = QQ(exponent.offset())
        return Monomial(rational, (exponent - rational).shrunk().tree(), logs)

    def power(self) -> Constant:
        return evaluate(self.irrational) + self.exponent

    def moved(self, steps: Rational) -> Monomial:
        return self._replace(exponent=self.exponent + steps)

    def times(self, other: Monomial) -> Monomial:
        return Monomial.of(self.power() + other.power(), self.logs + other.logs)


class InfiniteSum(NamedTuple):
    """A monomial times the sum of ``coefficient*z^(step*n)`` from ``start`` on."""

    place: Monomial
    step: Rational
    coefficient: Node
    start: int

    def at(self, n: int) -> Monomial:
        return self.place.moved(self.step * n)


def lattice(place: Monomial, step: Rational) -> tuple[Monomial, int]:
    """Return the ramification q of a series, after the least monomial in its class modulo 1/q."""
    q = int(step.denominator())
    return place.moved(-QQ(((place.exponent * q).floor(), q))), q


def least(places: Iterable[Monomial]) -> Monomial:
    return min(places, key=lambda place: place.exponent)


def logarithm(variable: str) -> Node:
    return tree.call("log", tree.symbol(variable))


def monomial(place: Monomial, variable: str) -> Node:
    power = place.power()
    return tree.mul(
        tree.power(tree.symbol(variable), power.tree()) if power else 1,
        tree.power(logarithm(variable), place.logs) if place.logs else 1,
    )


def separated(exponent: Rational, c: Constant, variable: str) -> dict[Monomial, Constant]:
    """Return the monomials of a term of an expansion, with their coefficients."""
    ground = (c := c.shrunk()).ground
    if variable not in ground.parameters():
        return {Monomial(exponent): c}
    (top, bottom), log, pairs = ground.expand(c.value), logarithm(variable), []
    for exponents, number in top.items():
        power, logs = ZERO, 0
        for (base, root), high, low in zip(ground.atoms, exponents, next(iter(bottom))):
            if base == log:
                logs = max((high - low) // root, 0)
            elif base.op == "exp" and depends(base, variable):
                power += evaluate(tree.div(base.args[0], log)) * (high - low) / root
        place = Monomial.of(power, logs)
        term = Constant(ground, ground.assemble({exponents: number}) / ground.assemble(bottom))
        value = (term / evaluate(monomial(place, variable))).shrunk()
        if (
            place.exponent
            or variable in value.ground.parameters() | power.shrunk().ground.parameters()
        ):
            raise refusal(
                c.tree(), f"it is no polynomial in powers of {variable} and its logarithm"
            )
        pairs.append((place.moved(exponent), value))
    return collect(pairs)
