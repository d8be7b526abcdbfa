r"""
What users declare of their parameters, and the conditions under which a result holds.

An undeclared parameter is a generic complex number. Before a statement is solved, it is rewritten
with what its declarations settle. The solving then records what it relies on (see
:mod:`~sage_hts.constants.reliance`). Whatever of that the declarations do not imply becomes a
``needed`` condition: a formula carries it, and a verdict is refused.

EXAMPLES::

    sage: from sage_hts.evaluation.general_term import from_general_term
    sage: from sage_hts.constants.parameters import solved
    sage: from sage_hts.syntax import function, statement, text
    sage: term = statement.GeneralTerm((function.formula("n*log(x^2)"),), "n")
    sage: sequence, conditions = solved(term, from_general_term)
    sage: sequence.term(1), [text.to_text(c) for c in conditions]
    (2*log(x), ['x > 0'])
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import fields, is_dataclass, replace
from functools import partial, reduce
from typing import Any, TypeVar

from sage_hts.constants import elementary, regions, reliance
from sage_hts.constants.constant import Constant
from sage_hts.constants.evaluation import Evaluator, evaluate, polynomial_of
from sage_hts.constants.ground import sample_value
from sage_hts.constants.reliance import Record
from sage_hts.errors import InvalidInputError, UnsupportedInputError
from sage_hts.syntax import function, order, tree
from sage_hts.syntax.statement import Statement
from sage_hts.syntax.text import to_text
from sage_hts.syntax.tree import Node

Conditions = tuple[Node, ...]
S = TypeVar("S", bound=Statement)
T = TypeVar("T")


def solved(statement: S, solve: Callable[[S], T]) -> tuple[T, Conditions]:
    """Return what ``solve`` makes of a statement, and the conditions under which that holds."""
    if statement.assumed:
        statement = replace(statement, assumed=at_values(statement.assumed, {}))
        if any(getattr(statement, "index", "") in tree.free_symbols(c) for c in statement.assumed):
            raise UnsupportedInputError(
                f"cannot handle a range with a parameter, in {_listed(statement.assumed)}"
            )
        statement = changed(statement, Domain(statement.assumed).settled)
    return computed(partial(solve, statement), statement.assumed)


def computed(compute: Callable[[], T], *given: Iterable[Node]) -> tuple[T, Conditions]:
    """Return the result of an operation, and the conditions of its operands with its own."""
    with Record() as used:
        result = compute()
    # That a parameter avoids special values goes without saying, so no verdict waits for it.
    own = [c if c.op == "not" else Node("needed", (c,)) for c in sorted(used, key=order.sort_key)]
    return result, joined(*given, own)


def joined(*given: Iterable[Node]) -> Conditions:
    """Return all these conditions, but for needed ones that the others imply."""
    conditions = tuple(dict.fromkeys(c for part in given for c in part))
    for needed in [c for c in conditions if c.op == "needed"]:
        others = tuple(c for c in conditions if c != needed)
        answer = Domain(others).decides(needed.args[0])
        if answer is False and tree.has_op(needed, "abs", "real"):
            raise UnsupportedInputError(
                f"cannot handle this where {_listed(others)}: a series in it is known to converge "
                f"only for {to_text(needed)}"
            )
        if answer is False:
            raise UnsupportedInputError(
                f"cannot handle this where {_listed(others)}: it is simplified here only for "
                f"{to_text(needed)}; write it in terms of a positive parameter"
            )
        conditions = others if answer else conditions
    # Bounds that leave no interval raise an error here. Those of integers may meet in one point.
    parts = _parts(conditions)
    whole = tree.free_symbols(*(c for c in parts if c.op == "is_integer"))
    Domain(c for c in parts if whole.isdisjoint(tree.free_symbols(c)))
    return conditions


def decided(claim: S, decide: Callable[[S], T]) -> T:
    """Return the verdict of ``decide``, unless it rests on a condition that is not stated."""

    def verdict(claim: S) -> T:
        result, conditions = solved(claim, decide)
        check_stated(conditions, claim.assumed)
        return result

    chart = Domain(claim.assumed).chart

    def in_chart() -> T:
        # Enclosures put each parameter at some positive value, which must lie in the domain.
        others = (c for c in claim.assumed if tree.free_symbols(c).isdisjoint(chart))
        assumed = (*map(reliance.positive, chart), *others)
        return verdict(replace(_substituted(claim, chart), assumed=assumed))

    if all(node == tree.symbol(name) for name, node in chart.items()):
        result = verdict(claim)
    else:
        try:
            result = verdict(claim) or in_chart()
        except UnsupportedInputError as refusal:
            try:
                result = in_chart()
            except UnsupportedInputError:
                raise refusal from None
    if not result and (missed := _missed(claim, chart)):
        raise UnsupportedInputError(
            f"cannot decide this where {_listed(missed)}: it fails for other values, but that "
            "refutes nothing; give the parameters values, or bounds that are linear"
        )
    return result


def _missed(claim: Statement, chart: Mapping[str, Node]) -> list[Node]:
    """Return the declarations under which a claim may hold, though it fails at the sample."""
    parts: list[Node] = []
    changed(claim, lambda node: parts.extend(tree.walk(node)))  # type: ignore[arg-type,return-value]
    # Without these, a function that is 0 on an interval is 0 everywhere.
    has_branches = any(
        (x.op.startswith(("abs", "arc")) or function.record(x).cut) and tree.free_symbols(x)
        for x in parts
    )

    def is_missed(condition: Node) -> bool:
        if condition.op != "not" and tree.has_op(condition, "eq", "is_integer"):
            return True
        moved = tree.substitute(condition, chart)
        point = {x: Constant.of(sample_value(x)) for x in tree.free_symbols(moved)}
        return has_branches and not Evaluator().holds(_bare(moved), point)

    return [*filter(is_missed, claim.assumed)]


def check_stated(conditions: Iterable[Node], stated: Iterable[Node]) -> None:
    """Refuse a conclusion that needs one of the conditions, unless the stated ones imply it."""
    needed = [c for c in conditions if c.op == "needed"]
    if missing := [c for c in needed if not Domain(stated).decides(c.args[0])]:
        raise UnsupportedInputError(
            "cannot decide this for complex values of the parameters; if "
            f'{_listed(missing)} is meant, say so with "assuming {_listed(missing)}"'
        )


def at_values(conditions: Iterable[Node], values: Mapping[str, Node]) -> Conditions:
    """Return what is left of the conditions at these values, which must not break any."""
    left = []
    for condition in _parts(conditions):
        if tree.free_symbols(new := tree.substitute(condition, values)):
            left.append(new)
            continue
        with suppress(InvalidInputError):  # a number that is not real meets no bound
            if Evaluator().holds(_bare(new), {}):
                continue
        shown = ", ".join(f"{name} = {to_text(value)}" for name, value in values.items())
        raise InvalidInputError(
            f"the condition {to_text(condition)} fails{' at ' * bool(values)}{shown}"
            + "; substitute in the input instead, and solve again" * (condition.op == "needed")
        )
    return tuple(left)


def _bare(condition: Node) -> Node:
    return condition.args[0] if condition.op == "needed" else condition


def _parts(conditions: Iterable[Node]) -> list[Node]:
    return [part for c in conditions for part in (_parts(c.args) if c.op == "and" else [c])]


def _listed(conditions: Iterable[Node]) -> str:
    return " and ".join(map(to_text, conditions))


def changed(part: Any, change: Callable[[Node], Node]) -> Any:
    """Return a statement, or a part of one, with all its trees changed but its declarations."""
    if isinstance(part, Node):
        return change(part)
    if isinstance(part, tuple):
        return tuple(changed(item, change) for item in part)
    if isinstance(part, dict):
        return {key: changed(item, change) for key, item in part.items()}
    if not is_dataclass(part):
        return part
    names = [field.name for field in fields(part) if field.name != "assumed"]
    return replace(part, **{name: changed(getattr(part, name), change) for name in names})  # type: ignore[type-var]


def _substituted(statement: S, values: Mapping[str, Node]) -> S:
    def substitute(node: Node) -> Node:
        if tree.has_op(node, "sequence"):
            raise UnsupportedInputError(
                f"cannot carry the condition on {min(values)} into a sequence that is already "
                "made; use its subs(), or give its formula"
            )
        return tree.substitute(node, values)

    result: S = changed(statement, substitute)
    return result


def _solved_for(name: str, relation: Node) -> tuple[Constant, Node] | None:
    """Return the slope and the zero of the right side minus the left, if that is linear."""
    with suppress(InvalidInputError):
        ground, poly = polynomial_of(tree.sub(*relation.args[::-1]), name)
        if poly.degree() == 1:
            return Constant(ground, poly[1]).shrunk(), Constant(ground, -poly[0] / poly[1]).tree()
    return None


class Domain:
    """
    The values of the parameters that meet some conditions, or a larger set of them.

    The ``chart`` writes each parameter that has a bound in positive parameters, which take the old
    names: ``x/(1 + x)`` runs through ``0 < x < 1``. Signs are read off from there.
    """

    def __init__(self, conditions: Iterable[Node]) -> None:
        self.conditions = [*map(_bare, _parts(conditions))]
        self.chart: dict[str, Node] = {}
        bounds = [c for c in self.conditions if c.op in ("lt", "le")]
        names = sorted(tree.free_symbols(*bounds))
        for name in names * len(names):  # a bound may be in terms of a later name
            if name not in self.chart:
                self._add_to_chart(name, bounds)
        kinds = ("lt", "le", "is_real", "is_integer")
        sides = {side for c in self.conditions if c.op in kinds for side in c.args}
        self.reals = {x.args[0] for x in sides if x.op == "symbol"} | self.chart.keys()

    def _add_to_chart(self, name: str, bounds: list[Node]) -> None:
        ends: dict[int, Node] = {}  # the lower end at 1, and the upper one at -1
        for bound in bounds:
            if tree.free_symbols(bound) - self.chart.keys() == {name}:
                slope, end = _solved_for(name, bound) or (Constant.of(0), tree.ZERO)
                side = self.sign(slope.tree())
                if side and (side not in ends or self.sign(tree.sub(end, ends[side])) == side):
                    ends[side] = end
        if len(ends) == 2 and self.sign(tree.sub(ends[-1], ends[1])) in (0, -1):
            raise InvalidInputError(f"{_listed(bounds)} leaves no interval for {name}")
        if ends:
            rule = "(y + x*z)/(1 + x)" if len(ends) == 2 else f"y + {min(ends)}*x"
            sides = (tree.substitute(ends[side], self.chart) for side in sorted(ends, reverse=True))
            self.chart[name] = evaluate(function.at(rule, tree.symbol(name), *sides)).tree()

    def sign(self, node: Node) -> int | None:
        """Return the sign that a tree has almost everywhere in the domain, if that is seen."""
        if tree.free_symbols(node) <= self.chart.keys():
            with Record(), suppress(UnsupportedInputError, InvalidInputError):
                return elementary.written_sign(evaluate(tree.substitute(node, self.chart)).tree())
        return None

    def decides(self, condition: Node) -> bool | None:
        """Tell whether a condition holds almost everywhere in the domain, or almost nowhere."""
        if condition in self.conditions:
            return True
        for given in self.conditions:
            if (answer := regions.follows(condition, given)) is not None:
                return answer
        if condition.op == "is_real":
            return tree.free_symbols(condition) <= self.reals or None
        if condition.op not in ("lt", "le"):
            return None
        sign = self.sign(tree.sub(*regions.without_modulus(condition.args)))
        return sign < 0 if sign else None

    def settled(self, node: Node) -> Node:
        """Return a tree without the choices of a sign that the domain settles."""
        if node.op in tree.BINDERS and node.args[1].args[0] in self.reals:
            return node
        op, args = node = tree.mapped(self.settled, node)
        if op in ("abs", "sign"):
            # Each factor with a known sign comes out.
            signs = [
                (f, self.sign(f) if tree.free_symbols(f) else None) for f in tree.factors(*args)
            ]
            outside = [tree.mul(s, f) if op == "abs" else self._exact(s, f) for f, s in signs if s]
            return tree.mul(*outside, tree.call(op, tree.mul(*(f for f, s in signs if not s))))
        if op in ("min", "max"):
            return reduce(partial(self._extreme, op), args)
        if op in ("lt", "le") and (sign := self.sign(gap := tree.sub(*args))):
            return tree.call(op, self._exact(sign, gap), 0)
        if op == "log" or op == "pow" and _may_be_fraction(args[1]):
            return self._on_branch(node)
        return node

    def _extreme(self, op: str, left: Node, right: Node) -> Node:
        sign = self.sign(tree.sub(left, right))
        return (
            tree.call(op, left, right)
            if sign is None
            else (left, right)[(sign > 0) == (op == "min")]
        )

    def _exact(self, sign: int, node: Node) -> Node:
        """Return a sign that holds almost everywhere, if it is seen to hold everywhere."""
        value = evaluate(tree.substitute(node, self.chart))
        top = value.ground.expand(value.value)[0]
        is_polynomial = not value.ground.radicals and value.ground.numbers.degree == 1
        is_polynomial &= all(atom.base.op == "symbol" for atom in value.ground.atoms)
        is_open = all(c.op != "le" for c in self.conditions)
        is_plain = is_open and is_polynomial and len({c > 0 for c in top.values()}) == 1
        return tree.number(sign) if is_plain else tree.call("sign", node)

    def _on_branch(self, node: Node) -> Node:
        """Rewrite a power or a logarithm, so that its branch is taken as in the domain."""
        base, *exponent = node.args
        names = tree.free_symbols(base)
        if not names or not names <= self.chart.keys() or not tree.has_op(base, "mul", "pow"):
            return node
        with Record(), suppress(UnsupportedInputError, InvalidInputError):
            value = evaluate(base)
            root = elementary.either_square_root(value).shrunk()
            if root.ground is value.ground and (sign := self.sign(root.tree())):
                base = (root * sign).tree()
                if exponent:
                    return self.settled(tree.power(base, tree.scaled(2, *exponent)))
                return tree.mul(2, self._on_branch(tree.call("log", base)))
            flipped = {
                x: tree.neg(tree.symbol(x)) for x in names if self.sign(tree.symbol(x)) == -1
            }
            with Record() as used:
                elementary.log(value)
            if used & {*map(reliance.positive, flipped)}:
                with Record() as used:
                    log = evaluate(tree.call("log", tree.substitute(base, flipped))).tree()
                if all(self.decides(c) or tree.free_symbols(c) & flipped.keys() for c in used):
                    log = _flipped_back(log, flipped)
                    return tree.call("exp", tree.mul(*exponent, log)) if exponent else log
        return node


def _may_be_fraction(exponent: Node) -> bool:
    return bool(exponent.op != "number" or exponent.args[0].denominator() > 1)


def _flipped_back(node: Node, flipped: dict[str, Node]) -> Node:
    """Put -x for x, where the x of the result is negative."""
    if node.op == "log" and tree.neg(node.args[0]) in flipped.values():
        return function.at("x - I*pi", node)
    if node.op == "symbol":
        return tree.substitute(node, flipped)
    return tree.mapped(partial(_flipped_back, flipped=flipped), node)
