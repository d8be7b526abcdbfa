r"""
The monomials ``z^e*z^b*log(z)^k`` of a generalized series, for a rational e and an irrational b.

An expansion keeps the last two factors in its coefficients, and they are taken out here.

EXAMPLES::

    sage: from sage_hts.constants.evaluation import evaluate
    sage: from sage_hts.parsing.text import read_constant
    sage: from sage_hts.series.monomials import separated
    sage: [(m.logs, c) for m, c in separated(0, evaluate(read_constant("3*log(z)^2")), "z")]
    [(2, 3)]
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from sage.all import QQ

from sage_hts.aliases import Rational
from sage_hts.constants.constant import ZERO, Constant
from sage_hts.constants.evaluation import evaluate
from sage_hts.series.definitions import depends, refusal
from sage_hts.syntax import tree
from sage_hts.syntax.tree import Node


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


def separated(
    exponent: Rational, c: Constant, variable: str
) -> Iterator[tuple[Monomial, Constant]]:
    """Yield the monomials of a term of an expansion, with their coefficients."""
    c = c.shrunk()
    if variable not in c.ground.parameters():
        yield Monomial(exponent), c
        return
    ground, log = c.ground, evaluate(logarithm(variable))
    own = [i for i, atom in enumerate(ground.atoms) if depends(atom.base, variable)]
    top, bottom = ground.expand(c.value)
    lowest = next(iter(bottom))
    unknown = refusal(c.tree(), f"it is no polynomial in powers of {variable} and its logarithm")
    if any(e[i] != lowest[i] for e in bottom for i in own):
        raise unknown

    def coefficient(terms: dict[tuple[int, ...], Rational], key: tuple[int, ...]) -> Constant:
        total = ZERO
        for e, number in terms.items():
            if all(e[i] == key[i] for i in own):
                rest = ground.monomial([0 if i in own else k for i, k in enumerate(e)])
                total += Constant(ground, rest) * Constant.algebraic(ground.numbers, number)
        return total

    for key in {tuple(e[i] for i in own): e for e in top}.values():
        power, logs = ZERO, QQ.zero()
        for i in own:
            base, times = ground.atoms[i].base, QQ((key[i] - lowest[i], ground.atoms[i].root))
            if base == logarithm(variable):
                logs = times
            elif base.op == "exp":
                power += evaluate(base.args[0]) / log * times
            else:
                raise unknown
        place = Monomial.of(power + exponent, int(logs))
        value = (coefficient(top, key) / coefficient(bottom, lowest)).shrunk()
        if logs < 0 or logs != place.logs or place.exponent != exponent:
            raise unknown
        if depends(place.irrational, variable) or variable in value.ground.parameters():
            raise unknown
        yield place, value
