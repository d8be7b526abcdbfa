r"""
The rules that give each kind of tree its tail. Those of functions are in their records.

EXAMPLES::

    sage: from sage_hts.evaluation.reader import Reader
    sage: from sage_hts.syntax.function import formula
    sage: node = formula("max(n, 3)")
    sage: tail = Reader("n", node).tail(node, (1, 0))
    sage: tail.formula.value(10), tail.first
    (10, 4)
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial, reduce
from itertools import count

from sage_hts import limits
from sage_hts.constants.constant import Constant, GammaPole, UndefinedError
from sage_hts.constants.evaluation import Bindings, value_of
from sage_hts.constants.ground import RATIONAL_GROUND
from sage_hts.evaluation import conditions, products, terminating
from sage_hts.evaluation.combinations import combined
from sage_hts.holonomic.tail import NotATerm, Obstacle, Tail, UndefinedClass, total, undefined_from
from sage_hts.holonomic.terms import Terms
from sage_hts.solving import guard
from sage_hts.summation import sums
from sage_hts.summation.infinite import endless
from sage_hts.summation.rewriting import with_bounds
from sage_hts.syntax import forms, tree
from sage_hts.syntax.function import FUNCTIONS, record, rewritten
from sage_hts.syntax.tree import Node
from sage_hts.tails import exponentials, gammas
from sage_hts.tails.classes import by_class
from sage_hts.tails.reader import TailReader
from sage_hts.terms import descent, division
from sage_hts.terms.formula import Formula
from sage_hts.terms.periodic import ALL, Class
from sage_hts.terms.tree import plain_start, plain_tree

# Nodes that read their own parts.
_FORMS: dict[str, Callable[[TailReader, Node, Class], Tail]] = {
    "iverson": conditions.iverson,
    "cases": conditions.cases,
    "sum": sums.summed,
    "hypergeometric": terminating.tail,
    "product": products.product,
    "root_sum": products.root_sum,
}
_LONG_RUN = 60
_LONG_RANGE = 2000
_FAR = 300


class Reader(TailReader):
    def __init__(self, index: str, root: Node) -> None:
        super().__init__(index, root)
        self._runs: dict[int, tuple[int, int, Iterator[Constant] | None]] = {}
        self._combined: set[Node] = set()

    def value(self, node: Node, bindings: Bindings) -> Constant:
        is_costly = node.op in ("sum", "product") or record(node).name
        if is_costly and id(node) in self._written and bindings.keys() == {self.index}:
            if (stepped := self._stepped(node, bindings[self.index].integer())) is not None:
                return stepped
        if node.op in ("sum", "product"):
            if endless.is_infinite(node):
                return endless.value(self, node, bindings)
            if not tree.free_symbols(*node.args[2:]):
                with suppress(Obstacle):
                    return self._by_formula(node, bindings)
        return super().value(node, bindings)

    def _by_formula(self, node: Node, bindings: Bindings) -> Constant:
        """Return a sum or a product between numbers; a long one from its tail in the length."""
        low, high = self.limits_of(node, {})
        if high - low > _LONG_RANGE:
            fixed = tree.substitute(node, {x: c.tree() for x, c in bindings.items()})
            name = tree.fresh_name("m", tree.free_symbols(*fixed.args[:2]))
            part = with_bounds(fixed, low, tree.add(name, low))
            reader = Reader(name, part)
            tail = reader.tail(part, ALL)
            if tail.operator:
                return Terms(tail.operator, tail.first, partial(reader.value_at, part))(high - low)
            if high - low >= max(tail.safe_from, plain_start(tail.closed)):
                return reader.value_at(plain_tree(tail.closed, name), high - low)
        return super().value(node, bindings)

    def _stepped(self, node: Node, n: int | None) -> Constant | None:
        """Return a value from the tail, if that is known, in a long run of indices or far out."""
        if n is None:
            return None
        last, length, run = self._runs.get(id(node), (n, 0, None))
        length, run = (length + 1, run) if n == last + 1 else (0, None)
        _, tail = self._tails.get((id(node), ALL), (node, None))
        if run is None and tail and tail.safe_from <= n:
            if tail.operator and (length >= _LONG_RUN or self._is_long_sum(node, n - tail.first)):
                directly = partial(self._directly, node)
                guard.check_operator(tail.operator, tail.first, directly)
                run = map(Terms(tail.operator, tail.first, directly), count(n))
            elif length >= _LONG_RUN:
                run = map(partial(Constant, tail.closed.ground), tail.closed.values(n))
        self._runs[id(node)] = n, length, run
        return None if run is None else next(run)

    def _is_long_sum(self, node: Node, steps: int) -> bool:
        """Tell whether so many steps of its recurrence cost less than the terms of a sum."""
        if node.op != "sum" or not _FAR < steps < limits.limit("head"):
            return False
        growth = forms.slope(tree.sub(node.args[3], node.args[2]), self.index) or 0
        return growth > 0 and tree.free_symbols(node) == {self.index}

    def _directly(self, node: Node, n: int) -> Constant:
        return self.value_at(Node(*node), n)  # a copy is not among the written nodes

    def _read(self, node: Node, where: Class) -> Tail:
        op, args = node
        if not self.varies(node):
            try:
                return Tail.constant(self.value(node, {}).shrunk())
            except UndefinedError as error:
                raise UndefinedClass(where, isinstance(error, GammaPole), 0) from error
        if op == "symbol":
            return Tail(Formula.index().section(*where))
        if op == "add":
            return self._added(node, where)
        if op == "mul":
            return self._multiplied(args, where)
        if op == "pow":
            return self._raised(args[0], args[1], where)
        if op in _FORMS:
            return _FORMS[op](self, node, where)
        if op == "mod":
            return self._remainder(*args, where=where)
        if op == "conjugate":
            argument = self.closed(args[0], where)
            return argument.with_formula(descent.conjugate(argument.closed))
        function = record(node)
        if function.direct_tail:
            return function.direct_tail(self, node, where)
        if other := rewritten(function.in_sequences, node):
            parts = [self.tail(a, where) for a in args]  # a zero must not hide an undefined one
            return self.tail(other, where).narrowed(*parts)
        if not function.tail and (other := rewritten(function.definition, node)):
            return self.tail(other, where)
        if not function.name:
            raise Obstacle("it is not a function that sequences can be made of")
        return by_class(partial(self._apply, op), where, [self.closed(a, where) for a in args])

    def _added(self, node: Node, where: Class) -> Tail:
        tails = [self.tail(term, where) for term in node.args]
        if not _several_open(tails):
            return total(tails)
        self._combined.add(node)
        return combined(self, node, where) or total(tails)

    def can_hide(self, factor: Node) -> bool:
        """A zero that only the relations between sequences show is no mask."""
        return super().can_hide(factor) and not (
            self._combined and self._combined.intersection(tree.walk(factor))
        )

    def _vanishes(self, node: Node, n: int, where: Class) -> bool:
        return super()._vanishes(node, n, where) and self.can_hide(node)

    def _remainder(self, top: Node, size: Node, *, where: Class) -> Tail:
        # The quotient is 0 where the top is, even if the modulus is 0 or undefined there.
        modulus = self.tail(size, where)
        remainder = self.tail(tree.call("frac", tree.div(top, size)), where) * modulus
        if modulus.as_constant():
            return remainder
        return remainder.narrowed(self.tail(top, where), conditions.nonzero_from(self, size, where))

    def _apply(self, op: str, where: Class, *args: Formula) -> Tail:
        values = [formula.as_constant() for formula in args]
        if all(value is not None for value in values):
            with undefined_from(0):
                value = value_of(op, *(c for c in values if c is not None))
            return Tail.constant(value.shrunk())
        if (rule := FUNCTIONS[op].tail) is None:
            raise Obstacle("its argument is not periodic")
        return rule(where, *args)

    def _raised(self, base: Node, exponent: Node, where: Class) -> Tail:
        if base == tree.EULER:
            return self.tail(tree.call("exp", exponent), where)
        power = self.closed(exponent, where)
        fixed = power.as_constant()
        if fixed is None or (whole := fixed.integer()) is None:
            try:
                return by_class(exponentials.power, where, [self.closed(base, where), power])
            except UndefinedClass as undefined:
                if undefined.pole and not power.closed.is_periodic():
                    raise Obstacle("it raises a pole of Gamma to a varying power") from None
                if not undefined.pole or power.closed.period() == 1:
                    raise
            # A pole of Gamma gives 0 on the classes where the exponent is negative.
            return by_class(lambda part, _: self._raised(base, exponent, part), where, [power])
        if whole < 0 and base.op in ("gamma", "factorial"):
            return self._reciprocal_gamma(base, whole, where).narrowed(power)
        if whole < 0:
            try:
                return self._divisor(base, whole, where).narrowed(power)
            except UndefinedClass as undefined:
                if not undefined.pole or base.op not in ("mul", "pow"):
                    raise
            if base.op == "pow":
                return self.tail(tree.power(base.args[0], tree.mul(base.args[1], exponent)), where)
            return reduce(Tail.__mul__, (self._raised(f, exponent, where) for f in base.args))
        below = self.tail(base, where)
        if below.formula is not None:
            return below.with_formula(division.power(below.formula, whole)).narrowed(power)
        if whole > 1 and (raised := combined(self, tree.power(base, whole), where)):
            return raised.narrowed(power)
        limits.check("order", 2 ** min(whole, 64), "the order of the recurrence")
        return reduce(Tail.__mul__, [below] * whole, Tail.constant(1).narrowed(below)).narrowed(
            power
        )

    def _divisor(self, base: Node, exponent: int, where: Class) -> Tail:
        divisor = self.closed(base, where)
        vanishing = Formula.constant(1) - division.support(divisor.closed)
        if vanishing:
            raise conditions.undefined_on(Tail(vanishing), where)
        result = exponentials.integer_power(divisor.closed, exponent)
        if result is None:
            raise NotATerm("the divisor is not a single term on each residue class")
        return result.narrowed(divisor)

    def _reciprocal_gamma(self, base: Node, exponent: int, where: Class) -> Tail:
        argument = self.closed(base.args[0], where) + Tail.constant(int(base.op == "factorial"))
        inverse = by_class(gammas.reciprocal_gamma, where, [argument])
        return inverse.with_formula(division.power(inverse.closed, -exponent))

    def _prefers_classes(self, node: Node) -> bool:
        """Tell whether a factor has a simpler value on some classes than on all."""
        if (
            not self.varies(node)
            or node.op in ("floor", "ceil", "round", "iverson")
            or record(node).is_periodic
        ):
            return False
        inner = () if node.op in ("add", "mul") else node.args[node.op == "pow" :]
        if node.op != "symbol" and any(self.varies(a) and self._has_fraction(a) for a in inner):
            return True
        return any(map(self._prefers_classes, tree.children(node)))

    def _multiplied(self, factors: tuple[Node, ...], where: Class) -> Tail:
        """Multiply, and read no factor on a class where another one is zero."""
        pending = sorted(factors, key=lambda f: not self._looks_periodic(f))
        result, others, divisors = Tail.constant(1), list[Tail](), list[Node]()
        for last_try in (False, True):
            waiting, pending, failures = pending, [], list[Obstacle]()
            for factor in waiting:
                if not result.formula or not last_try and self._prefers_classes(factor):
                    pending.append(factor)
                    continue
                try:
                    tail = self.tail(factor, where)
                except NotATerm:
                    divisors.append(factor)
                except Obstacle as obstacle:
                    pending.append(factor)
                    failures.append(obstacle)
                else:
                    if tail.formula is None or not self.can_hide(factor):
                        others.append(tail)
                    else:
                        result *= tail
            if not pending:
                break
            mask = _support(result)
            if mask.formula != Formula.constant(1):
                break
        else:
            # Any zero spares us a factor that we cannot read, but not one that is undefined.
            masks = (_support(t) for t in others if t.operator is None)
            mask = reduce(Tail.__mul__, masks, Tail.constant(1))
            undefined = any(isinstance(failure, UndefinedClass) for failure in failures)
            if undefined or self._filling or mask.formula == Formula.constant(1):
                raise max(failures, key=partial(_doubt, where))
        if pending:
            result *= self.masked(mask, tree.mul(*pending), where)
        if _several_open(others) and (whole := combined(self, Node("mul", factors), where)):
            return whole
        others.sort(key=lambda t: (t.formula is None, t.rule.ground is not RATIONAL_GROUND))
        result = reduce(Tail.__mul__, others, result)
        return self._exact_quotient(result, divisors, where) if divisors else result

    def _exact_quotient(self, top: Tail, divisors: list[Node], where: Class) -> Tail:
        for divisor in divisors:
            quotient = None
            if top.formula is not None and divisor.op == "pow":
                base, exponent = divisor.args
                bottom = self.closed(tree.power(base, tree.neg(exponent)), where)
                quotient = division.exact_quotient(top.formula, bottom.closed)
            if quotient is None:
                obstacle = Obstacle(
                    "the divisor is not a single term, and no exact quotient was found"
                )
                obstacle.node = divisor
                raise obstacle
            top = top.with_formula(quotient).narrowed(
                bottom, conditions.nonzero_from(self, base, where)
            )
        return top


def constant_value(node: Node) -> Constant:
    """Return the value of a tree without an index, which may hold infinite or long ranges."""
    return Reader("", node).value(node, {}).shrunk()


def _support(tail: Tail) -> Tail:
    """Return the indicator of the classes on which a formula is not 0."""
    return tail.with_formula(division.support(tail.closed))


def _several_open(tails: list[Tail]) -> bool:
    return sum(tail.formula is None for tail in tails) > 1


def _doubt(where: Class, obstacle: Obstacle) -> int:
    """Rank lowest "undefined on the whole class": another factor may yet be 0 on a part of it."""
    return 2 * (obstacle.where != where) if isinstance(obstacle, UndefinedClass) else 1
