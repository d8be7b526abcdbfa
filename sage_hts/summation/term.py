r"""
Hypergeometric terms in the index ``n`` and the variable ``k`` of a sum, with arithmetic.

A proper term (Wilf and Zeilberger, 1992) is a polynomial times a^n b^k times powers of Gamma at
integer-linear arguments. Here it may also have polynomial divisors, and inner sums as factors.

EXAMPLES::

    sage: from sage_hts.summation.quotients import K, N
    sage: from sage_hts.summation.term import ProperTerm
    sage: term = ProperTerm(N + K)
    sage: (term*term).at(2r, 3r).integer()
    25
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import prod
from typing import NamedTuple

from sage_hts import limits
from sage_hts.aliases import Key
from sage_hts.constants.constant import ONE, ZERO, Constant, GammaPole, UndefinedError
from sage_hts.constants.evaluation import value_of
from sage_hts.summation import quotients
from sage_hts.summation.quotients import K, N, Quotient, Side
from sage_hts.summation.telescoping import DIFFERENCE, Telescoper, telescoper
from sage_hts.syntax import function, order, tree
from sage_hts.syntax.tree import Node


class LinearForm(NamedTuple):
    """The linear form ``n*self.n + k*self.k + self.shift``."""

    n: int
    k: int
    shift: Constant

    def at(self, n: int, k: int) -> Constant:
        return self.shift + (self.n * n + self.k * k)

    def plus(self, other: LinearForm, times: int = 1) -> LinearForm:
        shift = (self.shift + other.shift * times).shrunk()
        return LinearForm(self.n + times * other.n, self.k + times * other.k, shift)

    def moved(self, steps: int) -> LinearForm:
        return LinearForm(self.n, self.k, self.shift + steps)

    def composed(self, steps: int, k: LinearForm) -> LinearForm:
        """Put ``n + steps`` for ``n``, and a linear form for ``k``."""
        return LinearForm(self.n, 0, self.shift + self.n * steps).plus(k, self.k)

    def polynomial(self) -> Quotient:
        return Quotient.constant(self.shift) + replace(N, top=N.top * self.n + K.top * self.k)

    def side(self) -> Side:
        return self.n, self.k, self.shift.floor()

    def between(self, steps: int, exponent: int) -> Quotient:
        """Return the power of ``gamma(self + steps)/gamma(self)``, in factors."""
        limits.check("degree", abs(steps), "the degree")
        lines = (self.moved(i).polynomial() for i in range(min(steps, 0), max(steps, 0)))
        sign = exponent if steps > 0 else -exponent
        return prod((line**sign for line in lines), start=quotients.ONE)


VARIABLE = LinearForm(0, 1, ZERO)


@dataclass(frozen=True)
class Factor:
    """
    A power of a function that has the ratios of a product of powers of Gamma.

    Where each integer argument of Gamma stays positive, or stays at most 0, the function is
    undefined throughout, or 0 throughout, or has these ratios.
    """

    name: str
    args: tuple[LinearForm, ...]
    gammas: tuple[tuple[LinearForm, int], ...] = field(compare=False)
    exponent: int = 1
    is_strict: bool = False  # its reciprocal is undefined at its poles

    @staticmethod
    def of(name: str, args: list[LinearForm]) -> Factor:
        gammas = []
        for (*weights, shift), exponent in function.FUNCTIONS[name].gammas:
            line = LinearForm(0, 0, Constant.of(shift))
            for weight, argument in zip(weights, args):
                line = line.plus(argument, weight)
            gammas.append((line, exponent))
        return Factor(name, tuple(args), tuple(gammas))

    def with_args(self, args: Iterable[LinearForm]) -> Factor:
        factor = Factor.of(self.name, list(args))
        return replace(factor, exponent=self.exponent, is_strict=self.is_strict)

    @property
    def is_gamma(self) -> bool:
        return self.name == "gamma" and not self.is_strict

    @cached_property
    def key(self) -> Key:
        lines = ((line.n, line.k, order.sort_key(line.shift.tree())) for line in self.args)
        return self.name, tuple(lines), self.is_strict, self.exponent

    def at(self, n: int, k: int) -> Constant:
        try:
            return value_of(self.name, *(line.at(n, k) for line in self.args)) ** self.exponent
        except GammaPole:
            if self.is_gamma and self.exponent < 0:
                return ZERO
            raise


class InnerSum(NamedTuple):
    """The sum of ``term(n, j)`` for ``low(n, k) <= j <= high(n, k)``; the bounds are integers."""

    term: ProperTerm
    low: LinearForm
    high: LinearForm

    def at(self, n: int, k: int) -> Constant:
        low, high = (end.at(n, k).floor() for end in (self.low, self.high))
        limits.check("head", high - low, "the number of terms of a sum")
        return sum((self.term.at(n, j) for j in range(low, high + 1)), ZERO)

    def length(self) -> LinearForm:
        return self.high.plus(self.low, -1).moved(1)


@dataclass(frozen=True)
class ProperTerm:
    """
    ``quotient * bases[0]^n * bases[1]^k``, times the factors, the sums and ``outside``.

    The trees ``outside`` are free of ``k``. Nothing is cancelled, so that a term is undefined
    where the summand as written is.
    """

    quotient: Quotient = quotients.ONE  # none of its powers in n and k is positive
    bases: tuple[Constant, Constant] = (ONE, ONE)
    factors: tuple[Factor, ...] = ()
    outside: tuple[Node, ...] = ()
    sums: tuple[InnerSum, ...] = ()

    def __mul__(self, other: ProperTerm) -> ProperTerm:
        return ProperTerm(
            self.quotient * other.quotient,
            (self.bases[0] * other.bases[0], self.bases[1] * other.bases[1]),
            tuple(sorted(self.factors + other.factors, key=lambda f: f.key)),
            self.outside + other.outside,
            self.sums + other.sums,
        )

    def __hash__(self) -> int:
        return hash(tuple(f.key for f in self.factors))

    def __neg__(self) -> ProperTerm:
        return self.with_quotient(-self.quotient)

    def scaled(self, factor: Quotient) -> ProperTerm:
        return self.with_quotient(self.quotient * factor)

    def with_quotient(self, quotient: Quotient) -> ProperTerm:
        return replace(self, quotient=quotient)

    @cached_property
    def monomial(self) -> ProperTerm:
        return self.with_quotient(quotients.ONE)

    def composed(self, steps: int, k: LinearForm) -> ProperTerm:
        """Put ``n + steps`` for ``n`` and a form with integer values for ``k``; drop the sums."""
        u, v = self.bases
        return ProperTerm(
            self.quotient.composed(steps, k.side())
            * Quotient.constant(u**steps * v ** k.shift.floor()),
            (u * v**k.n, v**k.k),
            tuple(f.with_args(x.composed(steps, k) for x in f.args) for f in self.factors),
        )

    def aligned(self) -> ProperTerm:
        """
        Return the term with the integer parts of its arguments moved into the rational factor.

        The two are equal wherever no argument of Gamma passes 0 on the way.
        """
        quotient, factors = self.quotient, []
        for factor in self.factors:
            args = (
                x.moved(-int(x.shift.offset().floor())) if x.n or x.k else x for x in factor.args
            )
            plain = factor.with_args(args)
            pairs = [(x, y, e) for (x, e), (y, _) in zip(factor.gammas, plain.gammas)]
            if any(x != y and not (x.n or x.k) for x, y, _ in pairs):
                plain, pairs = factor, []
            factors.append(plain)
            for x, y, e in pairs:
                quotient *= y.between((x.shift - y.shift).floor(), e * factor.exponent).expanded()
        factors.sort(key=lambda f: f.key)
        return replace(self, quotient=quotient, factors=tuple(factors))

    def __invert__(self) -> ProperTerm:
        if not self.quotient:
            raise UndefinedError("division by zero")
        # A divisor stays one: the inverse of 1/x is x^2/x.
        divisor = self.quotient.without_top()
        quotient = (~self.quotient * ~divisor).expanded() * divisor
        kept = [f for f in self.factors if f.exponent < 0 and not f.is_gamma]
        factors = [replace(f, exponent=-f.exponent) for f in (*self.factors, *kept)]
        bases = (~self.bases[0], ~self.bases[1])
        outside = tuple(tree.power(node, -1) for node in self.outside)
        return ProperTerm(quotient, bases, (*factors, *kept), outside)

    def with_strict_poles(self) -> ProperTerm:
        """Return this term, such that its inverse is undefined at its poles."""
        factors = (replace(f, is_strict=True) if f.exponent > 0 else f for f in self.factors)
        return replace(self, factors=tuple(factors))

    def gammas(self) -> list[tuple[LinearForm, int]]:
        return [(line, e * f.exponent) for f in self.factors for line, e in f.gammas]

    def borders(self) -> set[Side]:
        """Return the arguments of Gamma that are integers."""
        lines = ((line, line.shift.integer()) for line, _ in self.gammas())
        return {(x.n, x.k, c) for x, c in lines if c is not None}

    def telescoper(
        self, most: int | None = None, operator: Sequence[Quotient] = DIFFERENCE
    ) -> Telescoper:
        """Return the telescoper, with a certificate relative to the powers and the factors."""
        by_n, by_k = (
            prod(
                (x.between(x.k if i else x.n, e) for x, e in self.gammas()),
                start=Quotient.constant(base),
            )
            for i, base in enumerate(self.bases)
        )
        return telescoper(self.quotient, by_n, by_k, most, operator)

    def factors_at(self, n: int, k: int) -> Constant:
        return prod((f.at(n, k) for f in self.factors), start=ONE)

    def at(self, n: int, k: int) -> Constant:
        """Return the value, without the factors ``outside``."""
        value = self.quotient.at(n, k) * self.bases[0] ** n * self.bases[1] ** k
        return prod((s.at(n, k) for s in self.sums), start=value * self.factors_at(n, k))

    @property
    def is_plain(self) -> bool:
        """Tell whether this is a polynomial times the two powers."""
        return self.quotient.is_polynomial and not (self.factors or self.outside or self.sums)


def constant(value: Constant) -> list[ProperTerm]:
    return [ProperTerm(Quotient.constant(value))] if value else []


def added(terms: Iterable[ProperTerm]) -> list[ProperTerm]:
    """Join like terms, and drop those that are 0 and defined everywhere."""
    alike: dict[ProperTerm, list[Quotient]] = {}
    for term in terms:
        alike.setdefault(term.monomial, []).append(term.quotient)
    sums = (term.with_quotient(Quotient.total(parts).reduced()) for term, parts in alike.items())
    return [term for term in sums if term.quotient or not term.is_plain]


def multiplied(left: list[ProperTerm], right: list[ProperTerm]) -> list[ProperTerm]:
    limits.check(
        "summands", (len(left) * len(right)) ** 2, "the number of pairs of terms of a summand"
    )
    return added(a * b for a in left for b in right)
