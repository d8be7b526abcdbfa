r"""
Exact expansions at 0, with rational exponents.

Logarithms and irrational powers of the variable are part of the coefficients, where the variable
is a positive parameter. Each root or logarithm takes its principal value for small positive values
of the variable. That is its value at the leading coefficient of its argument, unless this is
negative and the argument lies below the real axis::

    sage: from sage_hts import gf_to_hts
    sage: gf_to_hts("sqrt(-1 - I*z)")[:2]
    [-I, 1/2]
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import cache, reduce
from heapq import heappop, heappush
from itertools import accumulate, count
from math import factorial, inf
from operator import mul
from typing import NamedTuple

from sage.all import QQ

from sage_hts.aliases import Rational
from sage_hts.constants import elementary, root_sums
from sage_hts.constants.branches import may_be_negative
from sage_hts.constants.constant import ONE, ZERO, Constant
from sage_hts.constants.evaluation import evaluate
from sage_hts.constants.hypergeometric import step
from sage_hts.errors import InvalidInputError, UnsupportedInputError
from sage_hts.series.budget import Budget, constant_cost
from sage_hts.series.definitions import (
    OPERATIONS,
    bessel_series,
    depends,
    is_positive,
    parameters,
    parts_of,
    refusal,
)
from sage_hts.series.monomials import Monomial, logarithm, monomial, separated
from sage_hts.syntax import function, tree
from sage_hts.syntax.text import excerpt
from sage_hts.syntax.tree import Node
from sage_hts.terms.periodic import collect

_ORIGIN = QQ.zero()
_SPARE = 64  # a part whose expansion is 0 this far past the order that is asked for may be 0


class Truncation(NamedTuple):
    """The nonzero coefficients at the exponents below ``order``."""

    terms: dict[Rational, Constant]
    order: Rational = inf

    @staticmethod
    def of(pairs: Iterable[tuple[Rational, Constant]], order: Rational = inf) -> Truncation:
        return Truncation(collect(pair for pair in pairs if pair[0] < order), order)

    def valuation(self) -> Rational:
        return min(self.terms, default=self.order)

    def constant_term(self) -> Constant:
        return self.terms.get(_ORIGIN, ZERO)

    def scaled(self, c: Constant) -> Truncation:
        return Truncation.of(((e, d * c) for e, d in self.terms.items()), self.order)

    def without_constant(self) -> Truncation:
        return Truncation({e: c for e, c in self.terms.items() if e}, self.order)


class _TooShort(Exception):
    """More terms of a tree are needed; ``reason`` says what is wrong if they never come."""

    def __init__(self, node: Node, reason: str = "it seems to be 0, where it must not be") -> None:
        self.node, self.reason = node, reason


def expand(node: Node, variable: str, order: Rational) -> dict[Rational, Constant]:
    """Return the coefficients of a reduced tree at the exponents below ``order``."""
    length, expander = 2, _Expander(variable)
    while True:
        try:
            expansion = expander.run(node, length)
        except _TooShort as short:
            if length > max(order, 0) + _SPARE + _written_degree(short.node):
                raise refusal(short.node, short.reason) from None
            length *= 2
            continue
        if expansion.order >= order:
            return {e: c.shrunk() for e, c in expansion.terms.items() if e < order}
        length += int(QQ(order - expansion.order).ceil())


def valuation(node: Node, variable: str) -> Rational:
    """Return the least exponent of a reduced tree, or ``None`` if none comes soon."""
    for order in (1, 8, _SPARE):
        if terms := expand(node, variable, order):
            return min(terms)
    return None


def _written_degree(node: Node) -> Rational:
    powers = (part.args[1] for part in tree.walk(node) if part.op == "pow")
    return sum(abs(e.args[0]) for e in powers if e.op == "number")


def _is_real(c: Constant) -> bool:
    return c == elementary.conjugate(c)


def _is_negative(c: Constant) -> bool | None:
    try:
        return elementary.is_negative(c)
    except UnsupportedInputError:
        # A root in it changes its branch with the parameters, but may stay off the cut.
        if may_be_negative(c):
            raise
        return False


def _plus(a: Rational, b: Rational) -> Rational:
    return inf if a is inf or b is inf else a + b


class _Expander:
    """Expands each infinite series to ``length`` orders past its leading term."""

    def __init__(self, variable: str) -> None:
        self._variable = variable
        self._budget = Budget("expand the function at 0")
        self._logarithm = logarithm(variable)

    def run(self, node: Node, length: int) -> Truncation:
        self._length, self._of = length, cache(self._expansion)
        return self._of(node)

    def _past_zero(self, node: Node) -> Truncation:
        """Return an expansion that reaches its constant term."""
        if (a := self._of(node)).order <= 0:
            raise _TooShort(node)
        return a

    def _expansion(self, node: Node) -> Truncation:
        op, args = node
        if not depends(node, self._variable):
            return Truncation.of([(_ORIGIN, evaluate(node))])
        if op == "symbol":
            return Truncation({QQ.one(): ONE})
        if op == "add":
            return _sum([self._of(a) for a in args])
        if op == "mul":
            return reduce(self._product, map(self._of, args))
        if function.record(node).stays_whole:
            return self._named(node)
        if op == "pow":
            return self._power(args[0], evaluate(args[1]))
        if op == "algebraic":
            return self._of(args[0])
        if op == "implicit":
            return self._implicit(*map(self._of, args))
        if op == "root_sum":
            return self._of(root_sums.spelled_out(node))
        if op in OPERATIONS:
            return self._operation(node)
        # What remains is exp, log, hypergeometric or log_bessel.
        return self._log(args[0]) if op == "log" else getattr(self, f"_{op}")(node)

    def _product(self, a: Truncation, b: Truncation) -> Truncation:
        low, other = a.valuation(), b.valuation()
        order = min(_plus(a.order, other), _plus(b.order, low))
        if len(a.terms) > 1 and len(b.terms) > 1:
            order = min(order, low + other + self._length)
        pairs, right = [], sorted(b.terms.items())
        for e, c in a.terms.items():
            row = [(e + f, c * d) for f, d in right if e + f < order]
            self._budget.spend(len(row) * constant_cost(row[-1][1] if row else c))
            pairs += row
        return Truncation(collect(pairs), order)

    def _leading(self, node: Node) -> tuple[Rational, Constant, Truncation]:
        """Return v, c and u such that the function is ``c*z^v*(1 + u)``."""
        a = self._of(node)
        if not a.terms:
            raise _TooShort(node)
        low = a.valuation()
        scale = ~a.terms[low]
        rest = {e - low: c * scale for e, c in a.terms.items() if e != low}
        return low, a.terms[low], Truncation(rest, _plus(a.order, -low))

    def _solution(
        self, u: Truncation, weight: Callable[[Rational, Rational], Rational]
    ) -> Truncation:
        """Return y with ``y[0] = 1`` and ``e*y[e]`` the sum of ``weight(e, f)*u[f]*y[e - f]``."""
        order = min(u.order, self._length) if u.terms else u.order
        steps = sorted(u.terms.items())
        terms: dict[Rational, Constant] = {}
        sums, waiting = {_ORIGIN: ONE}, [_ORIGIN]
        while waiting:
            e = heappop(waiting)
            c = sums[e] / (e or 1)
            if not c:
                continue
            terms[e] = c
            row = [(e + f, c * d * weight(e + f, f)) for f, d in steps if e + f < order]
            self._budget.spend(2 * len(row) * constant_cost(c))
            for place, part in row:
                if place not in sums:
                    heappush(waiting, place)
                sums[place] = sums.get(place, ZERO) + part
        return Truncation(terms, order)

    def _binomial(self, u: Truncation, exponent: Constant) -> Truncation:
        return self._solution(u, lambda e, f: exponent * f + (f - e))

    def _varies(self, c: Constant) -> bool:
        return self._variable in c.shrunk().ground.parameters()

    def _exp_of_constant(self, c: Constant) -> Truncation:
        exponent = elementary.part_at(c, self._logarithm)
        rest = c - evaluate(self._logarithm) * exponent if exponent else c
        return Truncation({exponent: elementary.exp(rest)})

    def _log_of_term(self, exponent: Rational, c: Constant) -> Constant:
        return elementary.log(c) + (evaluate(self._logarithm) * exponent if exponent else 0)

    def _turn(self, node: Node) -> Constant:
        """Return what the side of the branch cut adds to the logarithm of the leading term."""
        _, c, u = self._leading(node)
        if not u.terms and u.order is inf:
            return ZERO
        elementary.check_real_parameters(c.shrunk())
        if (negative := _is_negative(c)) is False:
            return ZERO
        tilt = next((u.terms[e] for e in sorted(u.terms) if not _is_real(u.terms[e])), None)
        if tilt is None:
            if u.order is inf or self._keeps_direction(node):
                return ZERO
            raise _TooShort(node, "it seems to run along a branch cut; write it without I")
        side = (tilt - elementary.real(tilt)) / elementary.imaginary_unit()
        if elementary.is_negative(side) or elementary.is_negative(side * -c):
            return ZERO
        if not negative or not elementary.is_negative(-side):
            raise refusal(node, "its side of a branch cut depends on the parameters")
        return elementary.pi() * elementary.imaginary_unit() * -2

    def _nonzero(self, nodes: Iterable[Node]) -> list[Node]:
        return [a for a in nodes if depends(a, self._variable) or evaluate(a)]

    def _keeps_direction(self, node: Node) -> bool:
        """Tell whether the way it is written shows this to be a constant times a real function."""
        op, args = node
        if op == "symbol" or not depends(node, self._variable):
            return True
        if op == "pow":
            return self._keeps_direction(args[0]) and _is_real(evaluate(args[1]))
        if op in ("add", "mul"):
            parts = self._nonzero(args)
            first, *others = (self._leading(a)[1] for a in parts)
            aligned = op == "mul" or all(_is_real(c / first) for c in others)
            return aligned and all(map(self._keeps_direction, parts))
        parts = [node, *(a for side in args for a in (side.args if side.op == "list" else [side]))]
        if op == "arcsin":
            parts.append(function.at("(1 - x^2)^(1/2)", *args))
        parts = self._nonzero(parts)
        return all(_is_real(self._leading(a)[1]) for a in parts) and all(
            map(self._keeps_direction, parts[1:])
        )

    def _power(self, base: Node, exponent: Constant) -> Truncation:
        whole = exponent.integer()
        if whole is not None and whole >= 0 and not (a := self._of(base)).terms:
            return Truncation({}, a.order * whole) if whole else Truncation({_ORIGIN: ONE})
        low, c, u = self._leading(base)
        if whole is None and (self._varies(c) or low and exponent.rational() is None):
            front = self._exp_of_constant(self._log_of_term(low, c) * exponent)
        else:
            front = Truncation({low and low * exponent.rational(): elementary.power(c, exponent)})
        if whole is None and (turn := self._turn(base)):
            front = front.scaled(elementary.exp(turn * exponent))
        return self._product(front, self._binomial(u, exponent))

    def _exp(self, node: Node) -> Truncation:
        a = self._of(node.args[0])
        if a.terms and a.valuation() < 0:
            raise InvalidInputError(
                f"{excerpt(node)} has an essential singularity at {self._variable} = 0, so it has "
                "no power series there"
            )
        front = self._exp_of_constant(self._past_zero(node.args[0]).constant_term())
        return self._product(front, self._solution(a.without_constant(), lambda _, f: f))

    def _log(self, node: Node) -> Truncation:
        low, c, u = self._leading(node)
        slope = Truncation({e: d * e for e, d in u.terms.items()}, u.order)
        slope = self._product(slope, self._binomial(u, -ONE))
        integral = ((e, d / e) for e, d in slope.terms.items())
        first = self._log_of_term(low, c) + self._turn(node)
        return Truncation.of([(_ORIGIN, first), *integral], slope.order)

    def _operation(self, node: Node) -> Truncation:
        a, pairs = self._of(node.args[0]), []
        terms = [
            pair for e, c in a.terms.items() for pair in separated(e, c, self._variable).items()
        ]
        if node.op == "definite":
            self._past_zero(node.args[0])
            self._check_integral(node, [place for place, _ in terms])
        for place, c in terms:
            self._budget.spend(100 * (place.logs + 1) + 4 * constant_cost(c))
            for logs, d in (_differentiated if node.op == "euler" else _integrated)(place):
                rest = evaluate(monomial(Monomial(_ORIGIN, place.irrational, logs), self._variable))
                pairs.append((place.exponent, c * d * rest))
        return Truncation.of(pairs, a.order)

    def _check_integral(self, node: Node, places: list[Monomial]) -> None:
        """Make sure that the range shrinks to a point, at which the integral converges."""
        low, c, _ = self._leading(node.args[1])
        if low <= 0 or node.args[2] == tree.ONE and not (_is_real(c) and c.sign() > 0):
            raise UnsupportedInputError(
                "cannot handle an integral whose bounds do not meet at the point of expansion"
            )
        if not all(is_positive(place.power()) for place in places):
            raise InvalidInputError("an integral diverges at the point of expansion")

    def _named(self, node: Node) -> Truncation:
        inner = self._past_zero(node.args[-1])
        centre = inner.constant_term()
        if inner.valuation() == 0 and (taylor := function.record(node).taylor):
            coefficients = taylor(*map(evaluate, node.args[:-1]), centre)
            if node.args[1:] and (order := evaluate(node.args[0])).integer() is None:
                scale = elementary.exp(self._turn(node.args[1]) * order)
                coefficients = (c * scale for c in coefficients)
            return self._composed(coefficients, inner.without_constant())
        expansion = self._of(parts_of(node))
        if inner.valuation() or not node.op.startswith("arc"):
            return expansion
        if self._varies(expansion.constant_term()):
            return expansion
        # The value at 0 is named as it is everywhere else, and not as a logarithm, unless the
        # argument comes from the other side of the cut. At its ends the sides agree.
        edge = function.rewritten(function.record(node).cut, node)
        assert edge is not None
        if not self._leading(edge)[0] and self._turn(edge):
            return expansion
        value = elementary.inverse_circular(node.op, centre)
        return Truncation.of({**expansion.terms, _ORIGIN: value}.items(), expansion.order)

    def _hypergeometric(self, node: Node) -> Truncation:
        if self._leading(node.args[2])[0] <= 0:
            raise refusal(
                node, "pFq and Airy functions are expanded only where their argument is 0"
            )
        upper, lower = parameters(node)
        coefficients = accumulate((step(upper, lower, k) for k in count()), mul, initial=ONE)
        return self._composed(coefficients, self._of(node.args[2]))

    def _implicit(self, first: Truncation, *others: Truncation) -> Truncation:
        """Iterate the equation: each round gains at least the valuation of the root."""
        root = Truncation({}, first.valuation())
        while True:
            higher = Truncation({})
            for c in reversed(others):
                higher = self._product(_sum([c, higher]), root)
            better = _sum([first, self._product(higher, root)])
            if better.order <= root.order or better.order >= first.valuation() + self._length:
                return better
            root = better

    def _log_bessel(self, node: Node) -> Truncation:
        series = bessel_series(node)
        front = self._product(self._of(series), self._log(tree.scaled(QQ((1, 2)), node.args[1])))
        harmonic = accumulate((QQ((1, k)) for k in count(1)), initial=QQ.zero())
        euler = evaluate(Node("euler_gamma"))
        weights = ((euler - h) / factorial(k) ** 2 for k, h in enumerate(harmonic))
        return _sum([front, self._composed(weights, self._of(series.args[2]))])

    def _composed(self, coefficients: Iterator[Constant], u: Truncation) -> Truncation:
        """Substitute an expansion with positive exponents in a power series."""
        order = min(u.order, QQ(self._length))
        power, parts = Truncation({_ORIGIN: ONE}, order), []
        while power.terms:
            parts.append(power.scaled(next(coefficients)))
            power = Truncation.of(self._product(power, u).terms.items(), order)
        return _sum(parts)


def _differentiated(place: Monomial) -> Iterator[tuple[int, Constant]]:
    """Apply ``z*d/dz`` to a monomial; yield the powers of the logarithm with their weights."""
    yield place.logs, place.power()
    if place.logs:
        yield place.logs - 1, Constant.of(place.logs)


def _integrated(place: Monomial) -> Iterator[tuple[int, Constant]]:
    """Invert :func:`_differentiated`."""
    if not (power := place.power()):
        yield place.logs + 1, ONE / (place.logs + 1)
        return
    weight = ~power
    for logs in range(place.logs, -1, -1):
        yield logs, weight
        weight = weight * -logs / power


def _sum(parts: list[Truncation]) -> Truncation:
    pairs = (pair for part in parts for pair in part.terms.items())
    return Truncation.of(pairs, min(part.order for part in parts))
