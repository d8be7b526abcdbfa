r"""The result of ``closed_form`` in several integers: a formula with a value at each point."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import reduce
from numbers import Rational
from operator import add, mul
from typing import TYPE_CHECKING, Any

from sage.all import SR, binomial
from sage.symbolic.expression import Expression

from sage_hts import progress, storage
from sage_hts.aliases import Input, SageElement, Symbolic, SymPyObject
from sage_hts.constants import parameters
from sage_hts.constants.evaluation import evaluate
from sage_hts.constants.parameters import Conditions
from sage_hts.errors import HTSError, InvalidInputError, UnsupportedInputError
from sage_hts.parsing.assumptions import is_sympy
from sage_hts.parsing.declarations import integer_domain
from sage_hts.ring.arguments import integer, places_of
from sage_hts.ring.base_fields import element_in, ground_generators
from sage_hts.ring.holonomic_parent import written
from sage_hts.ring.result import Result, conditional
from sage_hts.ring.statements import formula_of, solved
from sage_hts.ring.substitution import assignments
from sage_hts.syntax import function, tree
from sage_hts.syntax.conditions import assuming_latex, assuming_text
from sage_hts.syntax.latex import to_latex
from sage_hts.syntax.statement import GeneralTerm
from sage_hts.syntax.symbolic import to_symbolic
from sage_hts.syntax.text import to_text
from sage_hts.syntax.tree import Node
from sage_hts.writing import layout
from sage_hts.writing.cost import cheapest

if TYPE_CHECKING:
    from sage_hts.integers.ranges import IntegerRange


def _operation(join: Callable[[Node, Node], Node]) -> Callable[..., Any]:
    def method(self: IntegerFormula, other: Input) -> Any:
        if (theirs := _operand(other)) is None:
            return NotImplemented
        conditions = self._conditions + theirs._conditions
        names = tuple(dict.fromkeys(self._names + theirs._names))
        result = IntegerFormula._of(join(self._node, theirs._node), names, conditions)
        return result._with_symbols(self, other)

    return method


class IntegerFormula(Result):
    r"""
    A formula that is proved at each integer point of its range. See :doc:`integers`.

    It is called with its integers by name. Arithmetic gives a formula on the common range, and
    ``==`` decides whether the ranges and all the values agree.

    EXAMPLES::

        sage: from sage_hts import closed_form
        sage: f = closed_form("sum(binomial(k, m), k, 0, n)"); f
        binomial(n + 1, m + 1) assuming integers m, n >= 0
        sage: f(n=5, m=2)
        20
        sage: f - closed_form("binomial(n, m + 1)")
        binomial(n, m) assuming integers m, n >= 0
        sage: closed_form(str(f)) == f == loads(dumps(f))
        True
    """

    def __init__(self, node: Node, names: tuple[str, ...], conditions: Conditions = ()) -> None:
        self._node, self._names, self._conditions = node, names, conditions

    @staticmethod
    @progress.stage("finding the formula")
    def _of(node: Node, names: tuple[str, ...], conditions: Conditions) -> IntegerFormula:
        """Return the closed form of a tree."""
        # Loaded on first use, to keep the import of the package quick.
        from sage_hts.integers.ranges import IntegerRange

        where = IntegerRange(names, conditions)
        result, conditions = parameters.computed(lambda: _shortest(node, where), conditions)
        return IntegerFormula(result, names, conditions)

    def _state(self) -> storage.State:
        return "integer formula", storage.pack(self._node), list(self._names)

    def _as_general_term(self, index: str | None = None) -> GeneralTerm:
        index = index or self._names[0]
        own = [c for c in self._conditions if tree.free_symbols(c) == {index}]
        start = [c for c in own if [x.op for x in (c, *c.args)] == ["le", "number", "symbol"]]
        first = max((int(c.args[0].args[0].ceil()) for c in start), default=None)
        rest = [c for c in own if c not in start and c.op != "is_integer"]
        return GeneralTerm(
            (tree.call("cases", tree.call("and", *rest), self._node) if rest else self._node,),
            index,
            first,
            is_two_sided=first is None and index in self._names,
            assumed=tuple(c for c in self._conditions if c not in own),
        )

    def _rows(self) -> Iterator[tuple[Node, Node]]:
        return zip(self._node.args[::2], self._node.args[1::2])

    def _text(self) -> str:
        if self._node.op != "cases":
            return to_text(self._node)
        return ", ".join(
            to_text(x) + (" otherwise" if c == tree.TRUE else f" if {_bare(assuming_text([c]))}")
            for c, x in self._rows()
        )

    def _typeset(self) -> str:
        if self._node.op != "cases":
            return to_latex(self._node)
        body = r" \\ ".join(
            to_latex(x) + " & " + (r"\text{otherwise}" if c == tree.TRUE else assuming_latex([c]))
            for c, x in self._rows()
        )
        return rf"\begin{{cases}} {body} \end{{cases}}".replace(" assuming ", "if ")

    def _sympy_(self) -> SymPyObject:
        from sage_hts.syntax.sympy import to_sympy

        return to_sympy(self._node, self._symbols)

    def __call__(self, *unnamed: Input, **point: Input) -> SageElement:
        if len(unnamed) == len(self._names) == 1:
            point[self._names[0]] = unnamed[0]
        elif unnamed or not point.keys() >= {*self._names}:
            example = ", ".join(f"{name}=1" for name in self._names)
            raise InvalidInputError(f"give each integer by its name, as in f({example})")
        return self.subs(point | {name: integer(point[name], name) for name in self._names})

    def __getitem__(self, n: Input) -> SageElement | list[SageElement]:
        return [*map(self, places_of(n))] if isinstance(n, slice) else self(n)

    __iter__ = None
    __add__ = _operation(tree.add)
    __sub__ = _operation(tree.sub)
    __mul__ = _operation(tree.mul)
    __truediv__ = _operation(tree.div)
    __pow__ = _operation(tree.power)
    __rsub__ = _operation(lambda ours, theirs: tree.sub(theirs, ours))
    __rtruediv__ = _operation(lambda ours, theirs: tree.div(theirs, ours))
    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> IntegerFormula:
        return self * -1

    def __eq__(self, other: object) -> bool:
        from sage_hts.integers.proof import first_difference
        from sage_hts.integers.ranges import IntegerRange

        if (theirs := _operand(other)) is None:
            return NotImplemented
        names = tuple(dict.fromkeys(self._names + theirs._names))
        ours, others = (IntegerRange(names, f._conditions) for f in (self, theirs))
        if theirs._names and not (ours.lies_in(others) and others.lies_in(ours)):
            return False
        try:
            failure, needed = parameters.computed(
                lambda: first_difference(ours, self._node, theirs._node),
                self._conditions,
            )
        except InvalidInputError:
            return False  # the other is undefined where this one has a value
        parameters.check_stated(needed + theirs._conditions, self._conditions + others.own)
        return failure is None

    def __hash__(self) -> int:
        return hash(frozenset(self._names))

    def variables(self) -> tuple[Symbolic, ...]:
        r"""
        Return the integers, as symbolic variables. Other parameters are not among them.

        EXAMPLES::

            sage: from sage_hts import closed_form
            sage: closed_form("sum(x^k, k, m, n)").variables()
            (m, n)
        """
        return tuple(map(SR.symbol, sorted(self._names)))

    def expression(self) -> Symbolic:
        r"""
        Return the formula as a symbolic expression, if it has no cases.

        EXAMPLES::

            sage: from sage_hts import closed_form
            sage: closed_form("sum(binomial(k, m), k, 0, n)").expression()
            binomial(n + 1, m + 1)
        """
        if self._node.op == "cases":
            raise UnsupportedInputError(
                "a formula with cases is no one expression; give the range of one case in the input"
            )
        return self._symbolic(self._node)

    def _symbolic(self, node: Node) -> Symbolic:
        """Keep the binomials of integers, which have values where Gamma has poles."""
        is_whole = node.op == "binomial" and tree.free_symbols(node) <= {*self._names}
        if not (is_whole or node.op in ("add", "mul", "pow")):
            return to_symbolic(node)
        join = {"add": add, "mul": mul, "pow": pow, "binomial": binomial}[node.op]
        return reduce(join, map(self._symbolic, node.args))

    @conditional
    def subs(self, values: Input = None, **named: Input) -> Any:
        r"""
        Substitute for integers or parameters, within the range.

        If one integer is left, and runs on from some index, the result is a sequence in it.

        EXAMPLES::

            sage: from sage_hts import closed_form
            sage: f = closed_form("sum(binomial(n, k)*binomial(k, m), k, 0, n)")
            sage: f.subs(m=1), f.subs(m=2, n=5)
            (n*2^(n - 1), 80)
            sage: f.subs(m=-1)
            Traceback (most recent call last):
            ...
            InvalidInputError: ...
        """
        given = assignments(values, named)
        images = (given.get(name, tree.symbol(name)) for name in self._names)
        names = tuple(dict.fromkeys(x for node in images for x in sorted(tree.free_symbols(node))))
        node = tree.substitute(self._node, given)
        conditions = parameters.at_values(self._conditions, given)
        try:
            return _specialised(node, names, conditions, (self, values, named))
        except InvalidInputError:
            if given.keys() <= {*self._names}:
                raise
            raise InvalidInputError(
                "the formula is undefined at this special value; substitute it in the input instead"
            ) from None

    substitute = subs


def _specialised(node: Node, names: tuple[str, ...], conditions: Conditions, sources: Any) -> Any:
    """Return a value, a sequence or a formula, according to the integers that are left."""
    from sage_hts.integers.ranges import IntegerRange

    if not names:
        value = evaluate(node)
        return element_in(ground_generators(value.ground).field(), value)
    kinds = [tree.call("is_integer", name) for name in names]
    where = IntegerRange(names, (*kinds, *conditions))
    if (start := where.start()) is not None:
        assumed = tuple(c for c in conditions if names[0] not in tree.free_symbols(c))
        with suppress(UnsupportedInputError):
            term = GeneralTerm((node,), names[0], start, assumed=assumed)
            return written(solved(term))._with_symbols(*sources)
    return IntegerFormula._of(node, names, where.conditions)._with_symbols(*sources)


def _shortest(node: Node, where: IntegerRange) -> Node:
    from sage_hts.integers.formulas import shortest_formula

    results = []
    with suppress(HTSError):
        results += _from_partial_sums(node, where)
    with suppress(*[UnsupportedInputError] * bool(results)):
        results.insert(0, shortest_formula(node, where))
    return cheapest(results)


def _from_partial_sums(node: Node, where: IntegerRange) -> list[Node]:
    """Write the sum of a stretch of one sequence as sequences are written, if that applies."""
    if node.op != "sum" or len({*node.args[2:]} & {*map(tree.symbol, where.names)}) < 2:
        return []
    body, k, low, high = node.args
    if tree.free_symbols(body) & {*where.names}:
        return []
    is_filled = tree.call("le", low, high)
    filled = replace(where, conditions=(*where.own, is_filled))
    first = min(
        (c.bounds(c.place[where.names.index(low.args[0])])[0] for c in filled.cells), default=-1
    )
    if first < 0:
        return []
    sums = []
    for end, last in ((high, high), (low, tree.sub(low, 1))):
        term = GeneralTerm((tree.call("sum", body, k, first, last),), end.args[0], first)
        closed = written(solved(term))
        term = closed._as_general_term()
        if (
            closed._conditions
            or term.settles_at() > first
            or tree.has_op(term.forms[0], *tree.BINDERS)
        ):
            return []
        sums.append(term.forms[0])
    result = layout.total(sums[0], tree.neg(sums[1]))
    return [
        result if where.lies_in(filled) else function.at("cases(x, y, true, 0)", is_filled, result)
    ]


def _bare(clause: str) -> str:
    text = clause.removeprefix(" assuming ")
    return text[1:-1] if text.startswith("(") and (" and " in text or " or " in text) else text


def as_one_tree(term: GeneralTerm) -> Node:
    """Return the formula of a sequence, with cases for the terms that it does not give."""
    index = term.index
    cases = [x for n, value in term.values.items() for x in (tree.call("eq", index, n), value)]
    cases += [tree.call("lt", index, term.start), tree.ZERO] if term.start else []
    return tree.call("cases", *cases, tree.TRUE, *term.forms) if cases else term.forms[0]


def _operand(x: Input) -> IntegerFormula | None:
    """Return a result with its range, or an expression, which has none of its own."""
    if isinstance(x, IntegerFormula):
        return x
    if hasattr(x, "_as_holonomic"):
        term = x.closed_form()._as_general_term(None)
        domain = integer_domain(GeneralTerm(term.forms, term.index, 0, assumed=x._conditions))
        return IntegerFormula(as_one_tree(term), domain.names, domain.conditions)
    if is_sympy(x) or isinstance(x, Expression | Rational):
        return IntegerFormula(formula_of(x, None).forms[0], ())
    return None


@storage.restores("integer formula")
def _restored(node: storage.State, names: list[str]) -> IntegerFormula:
    return IntegerFormula(storage.unpack(node), tuple(names))
