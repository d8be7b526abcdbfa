r"""The clauses of an input, text or symbolic, and what their terms and symbols are."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial, wraps
from typing import ParamSpec, TypeVar

from sage.all import ZZ

from sage_hts.aliases import Rational
from sage_hts.errors import InvalidInputError, LimitExceededError, UnsupportedInputError
from sage_hts.limits import check
from sage_hts.parsing.ranges import (
    Range,
    congruent,
    equated,
    join,
    split_range,
)
from sage_hts.syntax import forms, tree
from sage_hts.syntax.text import excerpt
from sage_hts.syntax.tree import Node, call

INDEX_LETTERS = "nkmj"  # in order of preference
SERIES_LETTERS = "zxt"

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


@dataclass(eq=False)
class Clause:
    """The ``sides`` are equal where the ``conditions`` hold. One side alone is a formula, or 0."""

    sides: Sequence[Node]
    conditions: Sequence[Node] = ()  # none of them is an "and"
    otherwise: bool = False  # only where no earlier clause applies
    excepted: bool = False  # the text calls it an exception

    def mapped(self, change: Callable[[Node], Node]) -> Clause:
        sides, conditions = [*map(change, self.sides)], [*map(change, self.conditions)]
        return Clause(sides, conditions, self.otherwise, self.excepted)

    def substitute(self, values: Mapping[str, Node]) -> Clause:
        return self.mapped(partial(tree.substitute, values=values))

    @cached_property
    def terms(self) -> list[Node]:
        return terms_in(*self.sides)

    @cached_property
    def names(self) -> set[str]:
        return tree.free_symbols(*self.sides, *self.conditions)

    @cached_property
    def gives_value(self) -> bool:
        return any(map(is_term, self.sides[:-1]))

    @property
    def heads(self) -> list[Node]:
        """The arguments of the sides that are terms of the unknown."""
        return [side.args[0] for side in self.sides if is_own_term(side)]

    @property
    def bodies(self) -> list[Node]:
        """The other sides."""
        return [side for side in self.sides if not is_own_term(side)]

    @cached_property
    def variables(self) -> set[str]:
        """The symbols in the arguments of the unknown, less those of sums."""
        names, bound, ends = tree.free_symbols(*self.terms), set(), set()
        for op, args in tree.walk(*self.bodies):
            if op in tree.BINDERS and names.intersection(args[1].args):
                bound.update(args[1].args)
                ends |= tree.free_symbols(*args[2:])
        return names - bound or ends - bound or names


def parts(clauses: Iterable[Clause]) -> list[Node]:
    """Return all the nodes in the sides, from the left."""
    return [part for clause in clauses for part in tree.walk(*clause.sides)]


def terms_in(*nodes: Node) -> list[Node]:
    """Return the terms of sequences in the trees, from the left."""
    return [part for part in tree.walk(*nodes) if part.op == "unknown"]


def unknowns(clauses: Iterable[Clause]) -> list[Node]:
    return [term for clause in clauses for term in clause.terms]


def replaced(node: Node, table: Mapping[Node, Node]) -> Node:
    """Replace whole parts of a tree."""
    return table[node] if node in table else tree.mapped(partial(replaced, table=table), node)


def shallow(reader: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Report Python's own limit on depth, which can come before our check of a tree, as ours."""

    @wraps(reader)
    def guarded(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
        try:
            return reader(*args, **kwargs)
        except RecursionError:
            raise LimitExceededError(
                "the expression is nested too deeply; to allow more, raise both "
                "SAGE_HTS_MAX_NESTING and sys.setrecursionlimit"
            ) from None

    return guarded


def check_size(node: Node) -> None:
    """Refuse a tree that is too deep, or too large once its shared parts are written out."""
    measures: dict[int, tuple[int, int]] = {}

    def measure(top: Node) -> tuple[int, int]:
        if id(top) not in measures:
            depth, size = 0, len(top.args)
            for arg in filter(tree.children, tree.children(top)):
                below, own = measure(arg)
                # A product in a sum needs no bracket, and so adds no depth.
                depth, size = max(depth, below + (arg.op != "mul" or top.op == "mul")), size + own
            measures[id(top)] = depth, size
        return measures[id(top)]

    depth, size = measure(node)
    check("nesting", depth, "the depth of the expression")
    check("length", 10 * (size - 20 * len(measures)), "the length of the expanded text")


def unused(name: str) -> InvalidInputError:
    return InvalidInputError(f"{name:.60} is given a value, but is not used")


def symbols(clauses: Iterable[Clause]) -> set[str]:
    return {name for clause in clauses for name in clause.names}


def choose_index(names: set[str], preferred: str = INDEX_LETTERS) -> str:
    """Choose the index; or with the letters of series, the variable."""
    for name in preferred:
        if name in names:
            return name
    if len(names) > 1:
        shown = ", ".join(name[:20] for name in sorted(names)[:6])
        what, left = ("index", "a(n)") if "n" in preferred else ("variable", "A(x)")
        raise InvalidInputError(
            f"cannot tell which of {shown} is the {what}; name it, or write {left} = ..."
        )
    return min(names, default=preferred[0])


def is_own_term(node: Node) -> bool:
    """Tell a term of the one unknown from a term of a sequence that has its own definition."""
    return node.op == "unknown" and not tree.name_of(node)


def is_term(node: Node) -> bool:
    """Tell whether ``node`` is a term such as a(3)."""
    return node.op == "unknown" and forms.integer(node.args[0]) is not None


def place_of(term: Node) -> int:
    return forms.integer(term.args[0]) or 0


def lines_of(terms: Iterable[Node], name: str) -> list[tuple[Rational, ...]]:
    """Return the step and the shift in each term whose argument is linear in this symbol."""
    return [line for term in terms if (line := forms.line(term.args[0], name))]


def whole_line(node: Node, name: str) -> tuple[int, ...]:
    """Return the step and the shift of step*name + shift, if they are integers; or else zeros."""
    line = forms.line(node, name)
    return tuple(map(int, line)) if line and all(c in ZZ for c in line) else (0, 0)


def general_clauses(clauses: Iterable[Clause]) -> list[Clause]:
    return [clause for clause in clauses if not clause.gives_value]


def is_recurrence(clauses: list[Clause]) -> bool:
    return any(
        not clause.bodies or any(map(is_own_term, tree.walk(*clause.bodies)))
        for clause in general_clauses(clauses)
    )


def head_index(clauses: list[Clause]) -> str | None:
    """Return the index of a formula, if a left side names it."""
    names = tree.free_symbols(*(x for clause in general_clauses(clauses) for x in clause.heads))
    return choose_index(names) if names else None


def index_names(clause: Clause, index: str) -> set[str]:
    """Return the index, and the k that stands for it in ``a(2k) = f`` or ``f if n = 2k``."""
    names = tree.free_symbols(*(part for part in clause.conditions if _class_named(part, index)))
    if clause.heads:
        names |= clause.variables
    return {index, *names} if len(names - {index}) == 1 else {index}


def index_candidates(clauses: list[Clause]) -> set[str]:
    """Return the symbols of the general term, less the parameters that given values reveal."""
    return symbols(general_clauses(clauses)) - (
        symbols(c for c in clauses if c.gives_value) - {"n"}
    )


def in_index(clause: Clause, index: str) -> Clause:
    """Write ``a(2k) = f(k)``, and ``a(n) = f(k) if n = 2k``, with the index alone."""
    match [*clause.variables]:
        case [name] if name != index and (clause.sides[1:] or is_recurrence([clause])):
            if index in clause.names:
                raise InvalidInputError(f"the index is {index} in one place and {name} in another")
            clause = clause.substitute({name: tree.symbol(index)})
    for part in clause.conditions:
        if named := _class_named(part, index):
            others = [other for other in clause.conditions if other != part]
            return replace(clause, conditions=named[0] + others).substitute(named[1])
    return clause


def _class_named(condition: Node, index: str) -> tuple[list[Node], dict[str, Node]] | None:
    """Return the :func:`residue_class` of the condition ``n = step*k + shift``, if it is one."""
    value = equated(condition).get(index, tree.ZERO)
    for name in tree.free_symbols(value):
        step, shift = whole_line(value, name)
        if step > 1:
            conditions, inverse = residue_class(index, step, shift, shift)
            return conditions, {name: inverse}
    return None


def residue_class(index: str, step: int, shift: int, first: int) -> tuple[list[Node], Node]:
    """Return the conditions that the index is step*k + shift and at least ``first``, and k."""
    in_class, above = congruent(index, shift % step, step), call("le", first, index)
    conditions = [in_class] * (step > 1) + [above] * (first >= step)
    return conditions, tree.mul(1 / ZZ(step), tree.sub(index, shift))


def given_values(clauses: list[Clause], index: str, unknown: str) -> dict[int, Node]:
    """Collect ``a(0) = a(1) = 1`` and ``a(2) = 2*a(1)``."""
    values: dict[int, Node] = {}
    known: dict[Node, Node] = {}
    for clause in clauses:
        *terms, value = clause.sides
        for term in filter(is_term, terms):
            check_size(value := replaced(value, known))
            shown = f"{tree.name_of(term) or unknown}({place_of(term)})"
            if terms_in(value) or index in clause.names or not all(map(is_term, terms)):
                raise InvalidInputError(
                    f"{shown} must be given one constant value; is a comma missing?"
                )
            if values.setdefault(place_of(term), value) != value:
                raise InvalidInputError(f"{shown} is given two values")
            known[term] = value
    return values


def excepted_indices(clauses: list[Clause]) -> set[int]:
    terms = (side for clause in clauses if clause.excepted for side in clause.sides[:-1])
    return {*map(place_of, filter(is_term, terms))}


def checked_range(clause: Clause, index: str) -> Range:
    if any(map(is_own_term, tree.walk(*clause.conditions))):
        raise UnsupportedInputError("cannot handle a condition on the terms of the sequence")
    span = split_range(clause.conditions, index)
    if span.is_empty():
        shown = excerpt(join("and", clause.conditions))
        raise InvalidInputError(f"no integer {index} satisfies {shown}")
    return span
