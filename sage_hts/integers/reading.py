r"""
From a tree to its formula on a cell.

Each function has the value that ``constants.evaluation`` gives it, at negative integers too; where
that depends on a sign or a residue, the cell is asked for it.

EXAMPLES::

    sage: from sage_hts.constants.ground import RATIONAL_GROUND
    sage: from sage_hts.integers.algebra import TermAlgebra
    sage: from sage_hts.integers.cells import Cell
    sage: from sage_hts.integers.reading import CellReader
    sage: from sage_hts.syntax.function import formula
    sage: cell = Cell.whole(1r)
    sage: scope = CellReader(TermAlgebra(RATIONAL_GROUND), cell, {"n": cell.place[0]})
    sage: bool(scope.value(formula("(-1)^(2*n) - 1")))
    False
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, reduce
from operator import mul

from sage.all import QQ, ZZ

from sage_hts import limits
from sage_hts.aliases import MPolynomial
from sage_hts.constants.constant import GammaPole, UndefinedError
from sage_hts.constants.evaluation import evaluate
from sage_hts.holonomic.tail import Obstacle
from sage_hts.integers.algebra import SHORT, GammaTerm, Shift, TermAlgebra, TermSum, slots_of
from sage_hts.integers.cells import NIL, SLOTS, Affine, Congruence, Cut, Rays, Region, variable
from sage_hts.integers.poles import pruned, walls
from sage_hts.integers.sums import Body, added, multiplied, stretches
from sage_hts.syntax import function, tree
from sage_hts.syntax.tree import Node
from sage_hts.terms.periodic import prime_divisors

MASKS = ("chi", "iverson", "kronecker_delta")
_AT_INTEGERS = {
    "chi": "cases(eq(z, 0), 0, true, iverson(eq(mod(x - y, z), 0)))",
    "catalan": "cases(eq(x, -1), -1/2, true, binomial(2*x, x)/(x + 1))",
}
_symbols = lru_cache(4096)(tree.free_symbols)


@lru_cache(4096)
def _rewritten(node: Node) -> Node | None:
    record = function.record(node)
    return function.rewritten(
        _AT_INTEGERS.get(node.op, record.in_sums), node
    ) or function.rewritten(record.definition, node)


def _is_polynomial(formula: TermSum) -> bool:
    return not any(t.bases or t.parts or min([0, *t.factors.values()]) for t in formula.terms)


@dataclass
class CellReader:
    """A region, and the integer symbols in its coordinates."""

    algebra: TermAlgebra
    region: Region
    integers: dict[str, Affine]

    def value(self, node: Node) -> TermSum:
        op, args = node
        if self.integers.keys().isdisjoint(_symbols(node)):
            return +self.algebra.constant(node)
        if op == "symbol":
            return +self.algebra.linear(self.integers[args[0]])
        try:
            if op in _RULES:
                return _RULES[op](self, *args)
            if function.record(node).of_integers:
                self.integer(args[0])
            if (other := _rewritten(node)) is not None:
                return self.value(other)
            if op in function.FUNCTIONS and "list" not in (a.op for a in args):
                return +self.algebra.constant(tree.call(op, *map(self.constant, args)))
            raise Obstacle("it is not supported in several integers")
        except Obstacle as obstacle:
            obstacle.node = obstacle.node or node
            raise

    def holds(self, node: Node) -> bool:
        op, args = node
        if op in ("true", "and", "or"):
            return (any if op == "or" else all)(map(self.holds, args))
        if op == "not":
            return not self.holds(args[0])
        formula = pruned(self.value(tree.sub(*args)), self.region)
        line = _is_polynomial(formula) and self.algebra.as_line(formula.single.expanded())
        if op in ("lt", "le") and line and line[2] in QQ:  # its zeros need no cell of their own
            most = -line[2] * line[1]
            return self.region.holds(-line[0] + (most.ceil() - 1 if op == "lt" else most.floor()))
        sign = self.sign(formula, op in ("eq", "ne"))
        return {"eq": not sign, "ne": bool(sign), "lt": sign < 0, "le": sign <= 0}[op]

    def sign(self, formula: TermSum, either: bool) -> int:
        """Return the sign of a rational function; if ``either`` will do, only whether it is 0."""
        if not formula:
            return 0
        term = formula.terms[0]
        if formula.terms[1:] or term.bases or term.parts:
            raise Obstacle("a condition in it is not linear")
        walls(term**-1, self.region)
        sign = int(term.number.sign())
        for factor, exponent in term.factors.items():
            if not factor.slots:
                value = evaluate(self.algebra.tree(factor.poly))
                sign *= (value.is_nonzero() if either else value.sign()) ** abs(exponent)
            elif not either:
                if factor.direction is None:
                    raise Obstacle("a condition in it is not linear")
                whole = evaluate(self.algebra.tree(factor.shift)).floor()
                sign *= (
                    1 if self.region.holds(factor.direction + whole) or exponent % 2 == 0 else -1
                )
        return sign

    def polynomial(self, node: Node) -> MPolynomial:
        if not _is_polynomial(formula := self.value(node)):
            raise Obstacle("an argument is not a polynomial")
        return formula.single.expanded()

    def line(self, node: Node) -> tuple[Affine, Shift]:
        """Return an argument as a form plus a shift, which is 0 or no integer."""
        if not (line := self.algebra.as_line(self.polynomial(node))):
            raise Obstacle("an argument is not linear in the integers, with rational slopes")
        form, shift = self.region.floor(*line[:2]), line[2]
        return (form + shift, QQ.zero()) if shift in ZZ else (form, shift)

    def integer(self, node: Node) -> Affine:
        form, shift = self.line(node)
        if shift:
            raise Obstacle("an argument is not an integer")
        return form

    def constant(self, node: Node) -> Node:
        """Return the tree of an argument that must be the same at all points."""
        if (formula := self.value(node)).slots:
            raise Obstacle("it is not supported in several integers")
        return formula.single.constant_tree()

    def _add(self, *terms: Node) -> TermSum:
        return self.algebra.total(map(self.value, terms))

    def _mul(self, *factors: Node) -> TermSum:
        values = []
        for factor in sorted(factors, key=lambda f: f.op not in MASKS):
            values.append(self.value(factor))
            if factor.op in MASKS and not values[-1]:
                return values[-1]
        return reduce(mul, values)

    def _pow(self, base: Node, exponent: Node) -> TermSum:
        algebra, power = self.algebra, self.polynomial(exponent)
        if power in ZZ:
            return self._raised(base, int(ZZ(power)))
        if self.value(base).slots:
            raise Obstacle("its base varies, and its exponent is not a fixed integer")
        base = self.constant(base)
        if not algebra.constant(base).number:
            if (sign := self.region.sign(self.integer(exponent))) < 0:
                raise UndefinedError("division by zero")
            return +(algebra.one * (1 - sign))
        slopes = {slot: power.derivative(algebra.gens[slot]) for slot in slots_of(power)}
        if base == tree.MINUS_ONE and not algebra.as_line(power):
            power -= 2 * self._rounded(power * QQ((1, 2)))
            slopes = {}
        elif any(map(slots_of, slopes.values())):
            raise Obstacle("its exponent is not linear")
        rest = power - sum(slope * algebra.gens[slot] for slot, slope in slopes.items())
        powers = (
            algebra.power(tree.power(base, algebra.tree(slope)), variable(slot))
            for slot, slope in slopes.items()
        )
        return +(algebra.product(powers) * algebra.constant(tree.power(base, algebra.tree(rest))))

    def _raised(self, base: Node, times: int) -> TermSum:
        try:
            value = self.value(base)
        except GammaPole:
            if times >= 0 or base.op not in ("gamma", "factorial", "mul", "pow"):
                raise
            if base.op == "mul":
                return reduce(mul, (self._raised(factor, times) for factor in base.args))
            if base.op == "pow":
                return self._pow(base.args[0], tree.mul(times, base.args[1]))
            self.value(base.args[0])
            return self.algebra.zero
        if times < 0:
            value = +self.inverse(value)
        if len(value.terms) == 1:
            return +(value.terms[0] ** abs(times))
        limits.check("degree", abs(times), "the degree")
        return reduce(mul, [value] * abs(times), +self.algebra.one)

    def inverse(self, formula: TermSum) -> GammaTerm:
        terms = pruned(formula, self.region).terms
        if not terms:
            raise UndefinedError("division by zero")
        if terms[1:] or terms[0].weights.parts:
            raise Obstacle("its divisor is not one hypergeometric term")
        walls(terms[0] ** -1, self.region)
        return terms[0] ** -1

    def _rounded(self, poly: MPolynomial) -> MPolynomial:
        """Return the floor of a polynomial in the integers."""
        if any(poly.degrees()[SLOTS:]):
            raise Obstacle("it rounds a number that is not rational")
        if line := self.algebra.as_line(poly):
            return self.algebra.poly(self.region.floor(*line[:2])) + line[2].floor()
        for exponents, c in poly.dict().items():
            if any(exponents) and c.denominator() > 1:
                slot = next(i for i, e in enumerate(exponents) if e)
                raise Congruence(variable(slot), prime_divisors(int(c.denominator()))[0])
        return poly - poly.constant_coefficient() + poly.constant_coefficient().floor()

    def _floor(self, node: Node) -> TermSum:
        return +self.algebra.factored(self._rounded(self.polynomial(node)))

    def _iverson(self, condition: Node) -> TermSum:
        return +(self.algebra.one * int(self.holds(condition)))

    def _cases(self, *args: Node) -> TermSum:
        for condition, value in zip(args[::2], args[1::2]):
            if self.holds(condition):
                return self.value(value)
        raise UndefinedError("no case applies")

    def _gamma(self, node: Node) -> TermSum:
        algebra, (form, shift) = self.algebra, self.line(node)
        if shift:
            front = algebra.constant(tree.call("gamma", algebra.tree(shift)))
            return +(front * algebra.rising(shift, form))
        if not self.region.holds(form - 1):
            raise GammaPole("a pole of the Gamma function")
        return +algebra.rising(1, form - 1)

    def _over_factorial(self, term: GammaTerm, form: Affine) -> TermSum:
        if not form.content and form[-1] < 0:
            return self.algebra.zero
        return +(term / self.algebra.rising(1, form))

    def _falling(self, top: Affine, shift: Shift, size: Affine) -> TermSum:
        """Return the product of ``top + shift - j`` for ``0 <= j < size``, or its continuation."""
        algebra = self.algebra
        if not size.content and 0 <= size[-1] < SHORT:
            return +algebra.product(algebra.linear(top - j, shift) for j in range(size[-1]))
        if shift:
            return +(algebra.rising(shift, top + 1) / algebra.rising(shift, top - size + 1))
        if self.region.holds(top):
            return self._over_factorial(algebra.rising(1, top), top - size)
        if not self.region.holds(size - top - 1):
            raise UndefinedError("division by zero")
        term = algebra.power(tree.MINUS_ONE, size) * algebra.rising(1, size - top - 1)
        return self._over_factorial(term, -top - 1)

    def _binomial(self, top: Node, bottom: Node) -> TermSum:
        (form, shift), (size, other) = self.line(top), self.line(bottom)
        if other:
            size, other = self.line(tree.sub(top, bottom))
        if other:
            return self.value(
                function.at("gamma(x + 1)/gamma(y + 1)/gamma(x - y + 1)", top, bottom)
            )
        if not shift and self.region.bounds(form)[0] < 0 and not self.region.holds(size):
            return self.algebra.zero
        return self._falling(form, shift, size) * self._over_factorial(self.algebra.one, size)

    def _rising_factorial(self, start: Node, length: Node) -> TermSum:
        (form, shift), (size, other) = self.line(start), self.line(length)
        if other:
            return self.value(function.at("gamma(x + y)/gamma(x)", start, length))
        if not shift and self.region.bounds(form)[1] <= 0:
            return self._falling(-form, shift, size) * self.algebra.power(tree.MINUS_ONE, size)
        return self._falling(form + size - 1, shift, size)

    def _harmonic_number(self, node: Node, order: Node = tree.ONE) -> TermSum:
        algebra, (form, shift), power = self.algebra, self.line(node), self.integer(order)
        if power.content or power[-1] < 1:
            raise Obstacle("its order is not a fixed positive integer")
        if not shift and not self.region.holds(form):
            raise UndefinedError("a harmonic number of negative index")
        first = algebra.constant(tree.call("harmonic_number", algebra.tree(shift), power[-1]))
        return +first + algebra.harmonic(shift + 1, form, power[-1])

    def _stretches(self, whole: Callable[..., TermSum], *args: Node) -> list[TermSum]:
        body, name, low, high = args

        def term(region: Region, k: Affine) -> TermSum:
            return CellReader(self.algebra, region, {**self.integers, name.args[0]: k}).value(body)

        def end(node: Node, sign: int) -> Affine:
            if not tree.has_op(node, "infinity"):
                return self.integer(tree.call("floor" if sign > 0 else "ceil", node))
            if whole is not added or node != tree.mul(sign, tree.INFINITY):
                raise Obstacle("its range is infinite")
            other = low if sign > 0 else high
            origin = NIL if tree.has_op(other, "infinity") else end(other, -sign)
            return self._last(lambda region, k: term(region, k * sign), origin * sign) * sign

        return stretches(self.region, end(low, -1), end(high, 1), term, whole)

    def _last(self, term: Body, first: Affine) -> Affine:
        """Return an index past which all the terms of an infinite sum are 0."""
        for _ in range(SHORT):
            rays = Rays(self.region, first, first)
            try:
                if not pruned(term(rays, variable(rays.slot)), rays):
                    return first - 1
                break
            except Cut as cut:
                if not (slope := cut.form[rays.slot]):
                    raise
                form = (cut.form if slope < 0 else -cut.form - 1).with_slot(rays.slot, NIL)
                first = -self.region.least([-first, -self.region.floor(form, abs(slope)) - 1])
            except Congruence as congruence:
                if not congruence.form[rays.slot] % congruence.modulus:
                    raise
                break
        raise Obstacle("in several integers, an infinite sum must end in zeros")

    def _sum(self, *args: Node) -> TermSum:
        return self.algebra.total(self._stretches(added, *args))

    def _product(self, *args: Node) -> TermSum:
        return reduce(mul, self._stretches(multiplied, *args), +self.algebra.one)


_RULES = {
    op: getattr(CellReader, f"_{op}")
    for op in """add mul pow floor iverson cases gamma binomial rising_factorial
    harmonic_number sum product""".split()
}
