r"""
From the tree of a summand to hypergeometric terms.

Periodic parts are constant on residue classes of ``n`` and ``k``, and comparisons are decided on
either side of a line. The parser asks for a finer class or for a side, and is then run again.

EXAMPLES::

    sage: from sage_hts import hts
    sage: hts("sum(binomial(n, k)*(k % 2), k, 0, n)")
    2^(n - 1) for n >= 1
"""

from collections.abc import Iterator
from functools import partial, reduce
from math import gcd, lcm, prod
from typing import NamedTuple

from sage.all import QQ

from sage_hts import limits
from sage_hts.aliases import Rational
from sage_hts.constants import elementary
from sage_hts.constants.constant import ONE, ZERO, Constant, GammaPole, UndefinedError
from sage_hts.constants.evaluation import Evaluator, value_of
from sage_hts.holonomic.tail import Obstacle
from sage_hts.summation import quotients
from sage_hts.summation import term as proper
from sage_hts.summation.quotients import Coefficients, Quotient, Side
from sage_hts.summation.rewriting import harmonic_as_sum, renamed, separated, shifted, term_at
from sage_hts.summation.term import Factor, InnerSum, LinearForm, ProperTerm
from sage_hts.syntax import forms, tree
from sage_hts.syntax.function import record, rewritten
from sage_hts.syntax.text import excerpt
from sage_hts.syntax.tree import Node
from sage_hts.tails.classes import refine
from sage_hts.tails.reader import TailReader
from sage_hts.terms.periodic import ALL, Class, collect, inside


class Piece(NamedTuple):
    """A term on the points that lie on all the ``sides``; its ``k`` numbers the class ``part``."""

    term: ProperTerm
    sides: tuple[Side, ...] = ()
    part: Class = ALL

    def reaches(self, slope: Rational) -> bool:
        """Tell whether it may have infinitely many points near a line of this slope."""
        return all(a + b * slope >= 0 for a, b, _ in self.sides)

    def kept(self, n: int, points: range) -> Iterator[int]:
        limits.check("head", len(points), "the number of terms of a sum")
        return (k for k in points if all(a * n + b * k + c >= 1 for a, b, c in self.sides))

    def total(self, n: int, points: range) -> Constant:
        """Sum directly over the ``k`` among the points."""
        return sum((self.term.at(n, k) for k in self.kept(n, points)), ZERO)


class NotProper(Obstacle):
    """The ``part`` of a summand is not made of hypergeometric terms."""

    def __init__(self, part: Node) -> None:
        super().__init__(f"{excerpt(part)} is not a proper hypergeometric term, nor a sum of such")
        self.part = part


class _Finer(Exception):
    """The argument is a number of classes of ``k``."""


class _Undecided(Exception):
    """The argument is a side."""


CONSTANT, N, K = (0, 0), (1, 0), (0, 1)
_NOTHING = ProperTerm(quotients.ZERO)
_UNDEFINED = ProperTerm(factors=(Factor("gamma", (LinearForm(0, 0, ZERO),), (), is_strict=True),))


def pieces(
    evaluator: TailReader, body: Node, names: tuple[str, str], where: Class
) -> tuple[list[Piece], int]:
    """Return pieces whose sums over all ``k`` add up to the body's, and from which ``n`` on."""
    pending: list[tuple[Class, tuple[Side, ...]]] = [(ALL, ())]
    all_pieces: list[Piece] = []
    runs = first = 0
    while pending:
        part, sides = pending.pop()
        limits.check("modulus", (runs := runs + 1) ** 2, "the number of pairs of cases of a sum")
        parser = _Parser(evaluator, names, where, part, sides)
        try:
            terms = parser.terms(body, True)
        except UndefinedError:
            terms = [_UNDEFINED]
        except _Finer as request:
            size = request.args[0]
            limits.check("modulus", size, "the number of residue classes")
            for r in range(size):
                moved = tuple((a, b * size, c + b * r) for a, b, c in sides)
                pending.append((inside(part, (size, r)), moved))
            continue
        except _Undecided as request:
            a, b, c = request.args[0]
            pending += [(part, (*sides, side)) for side in ((a, b, c), (-a, -b, 1 - c))]
            continue
        all_pieces += [Piece(term, sides, part) for term in terms]
        first = max(first, parser.first)
    return all_pieces, first


def plain_terms(
    evaluator: Evaluator, body: Node, names: tuple[str, str], where: Class = ALL
) -> tuple[list[ProperTerm], int]:
    """Return the terms of a body without sums and without cases in ``k``, and from which n on."""
    parser = _Parser(evaluator, names, where, ALL, ())
    try:
        terms = parser.terms(body)
    except (_Finer, _Undecided):
        raise NotProper(body) from None
    if any(term.sums for term in terms):
        raise NotProper(body)
    return terms, parser.first


def _passes_poles(node: Node) -> bool:
    """Tell whether a pole of Gamma in this divisor makes the quotient 0, and not undefined."""
    if node.op in ("mul", "pow"):
        return all(map(_passes_poles, node.args))
    return node.op in ("gamma", "factorial") or not tree.has_op(node, "gamma", "factorial")


def _refine(by_n: int, by_k: int) -> None:
    """Ask for this many classes of each variable."""
    if by_k > 1:
        raise _Finer(by_k)
    refine(by_n)


def _make_integral(poly: Coefficients, node: Node) -> None:
    """Ask for classes on which all coefficients but the constant one are integers."""
    sizes = [1, 1]
    for place, c in poly.items():
        if place != CONSTANT:
            if (ratio := c.rational()) is None:
                raise NotProper(node)
            # The power of the variable brings that power of the modulus.
            limits.check("modulus", ratio.denominator().isqrt(), "the number of residue classes")
            primes, degree = ratio.denominator().factor(), place[1] or place[0]
            size = prod(int(p) ** -(-int(e) // degree) for p, e in primes)
            sizes[place[1] > 0] = lcm(sizes[place[1] > 0], size)
    _refine(*sizes)


def _make_constant(terms: list[ProperTerm], node: Node) -> None:
    """Ask for classes on which the powers in these terms, of roots of unity, are constant."""
    turns = [[elementary.turns_of(term.bases[i]) for term in terms] for i in (0, 1)]
    if None in turns[0] + turns[1]:
        raise NotProper(node)
    _refine(*(lcm(*(int(QQ(t).denominator()) for t in part)) for part in turns))


def _fixed(poly: Coefficients) -> Constant | None:
    return poly.get(CONSTANT, ZERO) if set(poly) <= {CONSTANT} else None


class _Parser:
    """Reads a summand on one class of each variable, and on given sides of some lines."""

    def __init__(
        self,
        evaluator: Evaluator,
        names: tuple[str, str],
        where: Class,
        part: Class,
        sides: tuple[Side, ...],
    ) -> None:
        self.evaluator, self.where, self.sides, self.first = evaluator, where, sides, 0
        self.index, self.name = names
        self.variables = {
            self.index: LinearForm(where[0], 0, Constant.of(where[1])),
            self.name: LinearForm(0, part[0], Constant.of(part[1])),
        }

    def terms(self, node: Node, loose: bool = False) -> list[ProperTerm]:
        """Return the terms of a node. If ``loose``, parts that are free of ``k`` may stay trees."""
        op, args = node
        names = tree.free_symbols(node) & set(self.variables)
        if not names:
            return proper.constant(self.evaluator.value(node, {}).shrunk())
        if loose and self.name not in names and not forms.is_polynomial(node):
            return [ProperTerm(outside=(node,))]
        if op == "symbol":
            return [ProperTerm(self.variables[args[0]].polynomial())]
        if op == "add":
            return proper.added(term for a in args for term in self.terms(a, loose))
        if op == "mul":
            return self._product(args, loose)
        if op == "pow":
            return self._power(node, loose)
        if op == "cases":
            for condition, value in zip(args[::2], args[1::2]):
                if self._holds(condition):
                    return self.terms(value, loose)
            raise UndefinedError("no case applies")
        if op == "sum":
            return self._sum(node, loose)
        try:
            return self._function(node)
        except NotProper as refusal:
            if any(refusal.part is a for a in args) and not record(node).in_sums:
                raise
            raise NotProper(node) from None

    def _product(self, factors: tuple[Node, ...], loose: bool) -> list[ProperTerm]:
        result, failure, vanishes = proper.constant(ONE), None, False
        residues = {name: line.shift for name, line in self.variables.items()}
        for factor in factors:
            try:
                terms = self.terms(factor, loose)
            except (UndefinedError, Obstacle) as error:
                failure = failure or error
                continue
            if terms:
                result = proper.multiplied(result, terms)
            elif self.evaluator.is_mask(factor, residues):
                return []
            else:
                vanishes = True  # but this 0 hides no undefined factor
        is_undefined = isinstance(failure, UndefinedError)
        if vanishes and not is_undefined:
            return proper.multiplied(result, [_NOTHING])
        if loose and is_undefined:
            # A mask among the factors that stayed trees may still make the product 0.
            return proper.multiplied(result, [_UNDEFINED])
        if failure:
            raise failure
        return result

    def _sum(self, node: Node, loose: bool) -> list[ProperTerm]:
        """Read an inner sum."""
        moved = shifted(renamed(node, "j", set(self.variables)), self.name)
        body, variable, *ends = moved.args
        name = variable.args[0]
        products = separated(body, self.name, name)
        if products is None or tree.has_op(tree.add(*ends), "infinity"):
            raise NotProper(node)
        ends = [tree.call(op, end) for op, end in zip(("ceil", "floor"), ends)]
        low, high = (self._line(self._polynomial(end), node) for end in ends)
        length = high.plus(low, -1).moved(1)
        if not self._is_positive(length.polynomial().coefficients()):
            return []
        if not (length.n or length.k):
            limits.check("summands", length.shift.floor() ** 2, "the number of pairs of terms")
            parts = (term_at(moved, tree.add(ends[0], i)) for i in range(length.shift.floor()))
            return self.terms(tree.add(*parts), loose)
        expanded = []
        try:
            for inner, outer in products.items():
                terms, first = plain_terms(self.evaluator, inner, (self.index, name), self.where)
                self.first, weights = max(self.first, first), self.terms(outer, loose)
                sums = [ProperTerm(sums=(InnerSum(t, low, high),)) for t in terms]
                expanded += proper.multiplied(weights or [_NOTHING], sums or [_NOTHING])
        except (UndefinedError, NotProper):  # a mask in another factor may hide an undefined one
            raise NotProper(node) from None
        return proper.added(expanded)

    def _polynomial(self, node: Node) -> Coefficients:
        terms = self.terms(node)
        if not all(term.is_plain for term in terms):
            raise NotProper(node)
        _make_constant(terms, node)
        return terms[0].quotient.coefficients() if terms else {}

    def _line(self, poly: Coefficients, node: Node) -> LinearForm:
        if not set(poly) <= {CONSTANT, N, K}:
            raise NotProper(node)
        _make_integral(poly, node)
        a, b = (poly.get(place, ZERO).integer() or 0 for place in (N, K))
        return LinearForm(a, b, poly.get(CONSTANT, ZERO).shrunk())

    def _power(self, node: Node, loose: bool) -> list[ProperTerm]:
        base, exponent = node.args[0], self._polynomial(node.args[1])
        fixed = _fixed(exponent)
        whole = None if fixed is None else fixed.integer()
        if whole is None:
            return self._exponential(node, exponent)
        limits.check("degree", abs(whole), "the degree")
        terms = self.terms(base, loose and (whole > 0 or base.op == "mul"))
        if whole < 0:
            if not terms:
                raise UndefinedError("division by zero")
            if any(term.sums for term in terms):
                raise NotProper(node)
            if terms[1:]:
                _make_constant(terms, node)
                raise NotProper(node)
            terms = [~terms[0] if _passes_poles(base) else ~terms[0].with_strict_poles()]
        # A power 0 is undefined where its base is.
        one = proper.added([*proper.constant(ONE), *(t * _NOTHING for t in terms if not whole)])
        return reduce(proper.multiplied, [terms] * abs(whole), one)

    def _exponential(self, node: Node, exponent: Coefficients) -> list[ProperTerm]:
        base = _fixed(self._polynomial(node.args[0]))
        if base is None:
            raise NotProper(node)
        if not base:
            if self._holds(tree.call("lt", node.args[1], 0)):
                raise UndefinedError("division by zero")
            return [] if self._holds(tree.call("lt", 0, node.args[1])) else proper.constant(ONE)
        if higher := {place: c for place, c in exponent.items() if sum(place) > 1}:
            turns = elementary.turns_of(base)
            if turns is None:
                raise NotProper(node)
            _make_integral(collect((place, c * turns) for place, c in higher.items()), node)
        values = (exponent.get(place, ZERO) for place in (CONSTANT, N, K))
        raised = elementary.exp if node.args[0] == tree.EULER else partial(elementary.power, base)
        scale, by_n, by_k = (raised(c).shrunk() for c in values)
        return [ProperTerm(Quotient.constant(scale), (by_n, by_k))]

    def _holds(self, condition: Node) -> bool:
        op, args = condition
        if op in ("true", "and", "or"):
            return (any if op == "or" else all)(map(self._holds, args))
        if op == "not":
            return not self._holds(args[0])
        if op not in ("eq", "ne", "lt", "le"):
            raise NotProper(condition)
        gap = self._polynomial(tree.sub(*args))
        if op in ("eq", "ne") and (value := _fixed(gap)) is not None:
            return bool(value) == (op == "ne")
        opposite = {place: -c for place, c in gap.items()}
        if op == "lt":
            return self._is_positive(opposite)
        if op == "le":
            return not self._is_positive(gap)
        return (self._is_positive(gap) or self._is_positive(opposite)) == (op == "ne")

    def _is_positive(self, poly: Coefficients) -> bool:
        if (value := _fixed(poly)) is not None:
            return value.sign() > 0
        slopes = [poly.get(place, ZERO).rational() for place in (N, K)]
        if None in slopes or not set(poly) <= {CONSTANT, N, K}:
            raise Obstacle("a bound or a condition is not linear with rational slopes")
        unit = abs(slopes[0].gcd(slopes[1]))
        a, b = (int(slope / unit) for slope in slopes)
        c = -(-poly.get(CONSTANT, ZERO) / unit).floor()
        if not b:
            self.first = max(self.first, 1 - c if a > 0 else c)
            return a > 0
        for u, v, w in self.sides:
            size = gcd(u, v)
            side, least = (u // size, v // size), -((w - 1) // size)
            if side == (a, b) and least + c >= 1:
                return True
            if side == (-a, -b) and c - least < 1:
                return False
        raise _Undecided((a, b, c))

    def _function(self, node: Node) -> list[ProperTerm]:
        op, args = node
        function = record(node)
        if (
            function.of_integers
            and self._line(self._polynomial(args[0]), node).shift.integer() is None
        ):
            raise NotProper(node)
        rule = "cases(x, 1, true, 0)" if op == "iverson" else function.in_sums
        if other := rewritten(rule or function.definition, node):
            return self.terms(other)
        if not function.value:
            raise NotProper(node)
        polys = [self._polynomial(a) for a in args]
        values = [_fixed(poly) for poly in polys]
        if all(value is not None for value in values):
            try:
                return proper.constant(function.value(*values).shrunk())
            except GammaPole:
                if op != "gamma":  # its pole stays a factor, since the reciprocal is 0
                    raise
        if op == "harmonic_number":
            if any(order is None or order.integer() is None for order in values[1:]):
                raise NotProper(node)
            return self.terms(harmonic_as_sum(node, self._line(polys[0], node).shift))
        if op == "floor":
            _make_integral(polys[0], node)
            whole = Constant.of(polys[0].get(CONSTANT, ZERO).floor())
            return [ProperTerm(Quotient.polynomial({**polys[0], CONSTANT: whole}))]
        if op == "chi" or op == "gcd" and len(args) == 2:
            return self._periodic(node, polys, values[-1] or (values[0] if op == "gcd" else None))
        size = None if values[-1] is None else values[-1].integer()
        if function.linear_factors and size is not None and size >= 0:
            limits.check("degree", size, "the degree")
            parts = (tree.mul(c, tree.add(args[0], i)) for i, c in function.linear_factors(size))
            return self.terms(tree.mul(*parts))
        lines = [self._line(poly, node) for poly in polys]
        if not function.gammas:
            raise NotProper(node)
        return [ProperTerm(factors=(Factor.of(op, lines),))]

    def _periodic(
        self, node: Node, polys: list[Coefficients], period: Constant | None
    ) -> list[ProperTerm]:
        """Read a function that has this period in each argument that is not constant."""
        if not period:
            raise NotProper(node)
        for poly in polys:
            _make_integral({place: c / period for place, c in poly.items()}, node)
        return proper.constant(value_of(node.op, *(poly.get(CONSTANT, ZERO) for poly in polys)))
