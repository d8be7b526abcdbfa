r"""From clauses to a recurrence or a system, with its ranges, values and conditions."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from itertools import chain, filterfalse

from sage_hts.aliases import Rational
from sage_hts.errors import InvalidInputError, UnsupportedInputError
from sage_hts.limits import check
from sage_hts.parsing.assembly import (
    INDEX_LETTERS,
    Clause,
    checked_range,
    choose_index,
    excepted_indices,
    general_clauses,
    given_values,
    in_index,
    is_term,
    lines_of,
    terms_in,
)
from sage_hts.parsing.ranges import (
    Range,
    conjuncts,
    join,
    negate,
    split_range,
)
from sage_hts.syntax import forms, tree
from sage_hts.syntax.statement import Equation, Equations
from sage_hts.syntax.tree import Node, call


def recurrence_index(clauses: list[Clause]) -> str:
    """Return the variable in the arguments of the unknown."""
    # In "u(k) = u(k - 1) + 1, u(n) = 0" the index is k.
    relating = [c for c in clauses if c.variables and (c.terms[1:] or not _may_be_end(c))]
    names = {name for clause in relating or clauses for name in clause.variables}
    if not names:
        raise InvalidInputError("a recurrence needs terms of an unknown sequence, such as a(n - 1)")
    return choose_index({*filter(str.islower, names)} or names)


def _may_be_end(clause: Clause) -> bool:
    """Tell ``a(m) = 1``, which may be about one index m, from ``a(2*m) = 1``, which is not."""
    letters = clause.variables.intersection(INDEX_LETTERS + "i")
    steps = (step for name in letters for step, _ in lines_of(clause.terms, name))
    return not clause.conditions and max(steps, default=0) <= 1


def _side_conditions(
    clauses: list[Clause], index: str, is_system: bool
) -> tuple[list[Clause], list[Node]]:
    """Take out ``a(N) = 1`` and ``a(0) + a(1) = 3``, but no clause that plainly gives values."""
    others, conditions, known = [], [], set[Node]()
    for clause in clauses:
        *terms, value = clause.sides
        is_plain = terms and all(map(is_term, terms)) and not is_system
        if is_plain and known.issuperset(terms_in(value)):
            known.update(terms)
        elif clause.terms and index not in clause.names and _may_be_end(clause):
            conditions += [call("eq", term, value) for term in terms] or [call("eq", value, 0)]
            continue
        others.append(clause)
    return others, conditions


def _shifts(terms: list[Node], index: str) -> list[Rational]:
    return [shift for _, shift in lines_of(terms, index)] or [0]


def _without_end(clause: Clause, index: str, ends: list[Node], last: int | None) -> Clause:
    """Drop the upper bound of ``0 < n < N``, if the equation just reaches the last value."""

    def is_end(part: Node) -> bool:
        match part:
            case Node("lt" | "le" as op, (Node("symbol", (name,)), bound)) if name == index:
                reach = max(_shifts(clause.terms, index))
                top = tree.add(bound, reach - (op == "lt"))  # the last term that it speaks of
                if names := tree.free_symbols(bound):
                    rooms = (forms.multiples(tree.sub(top, end.args[0])).values() for end in ends)
                    return names <= tree.free_symbols(*ends) and min(chain(*rooms), default=0) >= 0
                return last is not None and forms.integer(tree.sub(top, last)) in range(
                    int(reach) + 1
                )
        return False

    kept = [*filterfalse(is_end, clause.conditions)]
    return replace(clause, conditions=kept) if clause.terms[1:] else clause


def equations(
    clauses: list[Clause], index: str, unknown: str, names: tuple[str, ...], latest_start: float
) -> Equations:
    """
    Join the clauses of a recurrence, or of a system for the sequences ``names``.

    If the values begin after ``latest_start``, an equation with no range holds wherever no term
    has a negative index.
    """
    if names and excepted_indices(clauses):
        raise UnsupportedInputError("cannot handle an exceptional value in a system")
    clauses, conditions = _side_conditions(clauses, index, bool(names))
    values, excepted = given_values(clauses, index, unknown), excepted_indices(clauses)
    general = general_clauses(clauses)
    if len(general) == max(len(names), 1):
        ends = [*filterfalse(is_term, terms_in(*conditions))]
        general = [_without_end(c, index, ends, max(values, default=None)) for c in general]
    stated: list[Equation] = []
    finite: list[Clause] = []
    holes: set[int] = set()
    for clause in _exclusive([in_index(clause, index) for clause in general]):
        span = checked_range(clause, index)
        if others := tree.free_symbols(*clause.conditions) - {index}:
            raise UnsupportedInputError(
                f"cannot handle a recurrence whose range depends on {min(others)[:20]}"
            )
        if span.high is not None:
            finite.append(clause)
            continue
        if not clause.terms:
            raise InvalidInputError(f"an equation has no term of the sequence {unknown}")
        if not _is_periodic(rest := join("and", span.rest)):
            raise UnsupportedInputError(
                "cannot handle this condition; a recurrence may have a range and a residue class"
            )
        low = span.low
        if low is None and span.holes & {0, 1}:
            low = min(span.holes)
        while low is not None and low in span.holes:
            low += 1
        holes |= {hole for hole in span.holes if low is None or hole > low}
        left, *rights = clause.sides
        stated += [Equation(tree.sub(left, right), rest, low) for right in rights or [tree.ZERO]]
    if not stated:
        raise InvalidInputError(
            "there are values, but no recurrence that holds for all large indices"
        )
    for clause in finite:
        name = _subject(clause)
        for n, value in _listed(clause, index, name or unknown, stated, values).items():
            if names or n not in excepted and values.setdefault(n, value) != value:
                conditions.append(call("eq", tree.term(tree.number(n), name), value))
    if holes.difference(values):
        raise UnsupportedInputError("cannot leave single indices out of a recurrence; give a range")
    if min(values, default=0) > latest_start:
        stated = [_from_zero(e, index) if e.holds_from is None else e for e in stated]
    exceptions = frozenset(excepted | holes)
    return Equations(tuple(stated), index, unknown, values, tuple(conditions), names, exceptions)


def _from_zero(equation: Equation, index: str) -> Equation:
    lines = lines_of(terms_in(equation.difference), index)
    lows = ((-shift / step).ceil() for step, shift in lines if step > 0)
    return replace(equation, holds_from=int(max(lows, default=0)))


def _subject(clause: Clause) -> str | None:
    return next(map(tree.name_of, clause.terms), None)


def _exclusive(clauses: list[Clause]) -> Iterable[Clause]:
    """Spell out "otherwise", also in a right side that is defined by cases."""
    for number, clause in enumerate(clauses):
        own = [*clause.conditions]
        for other in clauses[: number * clause.otherwise]:
            if _subject(other) != _subject(clause):
                continue
            if other.sides[0] != clause.sides[0]:
                raise UnsupportedInputError("'otherwise' needs equations with the same left side")
            if apart := [c for c in other.conditions if c not in clause.conditions]:
                own.append(negate(join("and", apart)))
        match clause.sides:
            case [left, Node("cases", args)]:
                for test, value in zip(args[::2], args[1::2]):
                    yield from _exclusive([Clause((left, value), [*own, test])])
                    own.append(negate(test))
            case sides:
                yield Clause(sides, conjuncts(*own))


def _is_periodic(node: Node) -> bool:
    """Tell whether the index occurs only inside remainders, exponents and functions."""
    if node.op in ("eq", "ne", "lt", "le", "and", "or", "not", "add", "mul"):
        return all(map(_is_periodic, node.args))
    return node.op != "symbol"


def _listed(
    clause: Clause, index: str, unknown: str, stated: list[Equation], given: Iterable[int]
) -> dict[int, Node]:
    """Return the values that ``a(n) = n for n < 3`` gives; others are ``given``."""
    match clause.sides, span := split_range(clause.conditions, index):
        case [Node(_, (Node("symbol", (name,)), *_)) as head, value], Range(
            low, int(high), rest=[]
        ):
            if name == index and clause.terms == [head]:
                if low is None:
                    # With no lower bound, go below 0 as far as the recurrence needs.
                    shifts = _shifts(terms_in(*(e.difference for e in stated)), index)
                    low = min(0, max([high, *given]) + 1 - int(max(shifts) - min(shifts)))
                check("head", 0 if span.points else high - low, "the number of initial values")
                places = span.members(low, high)
                return {n: tree.substitute(value, {index: tree.number(n)}) for n in places}
    raise UnsupportedInputError(
        f"cannot handle a finite range, other than for values {unknown}({index}) = ..."
    )
