r"""
From what an input states to its sequence.

This is the one place that uses the declarations, the definitions and the second descriptions of a
statement, so that no public function can drop them.

EXAMPLES::

    sage: from sage_hts import hts
    sage: hts("b(n + 1) - b(n) where b(n) = b(n-1) + n, b(0) = 7")
    n + 1
    sage: hts("a(n) = 2^n. G.f.: 1/(1 - 3*x)")
    Traceback (most recent call last):
    ...
    InvalidInputError: the descriptions are not of one sequence: at index 1 they give 2 and 3
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, TypeVar

from sage_hts.aliases import Input
from sage_hts.constants import parameters
from sage_hts.constants.constant import Constant
from sage_hts.constants.parameters import Conditions
from sage_hts.errors import (
    HTSError,
    InvalidInputError,
    NotHypergeometricTypeError,
    UnsupportedInputError,
)
from sage_hts.evaluation.general_term import from_general_term
from sage_hts.evaluation.reader import constant_value
from sage_hts.functions.named import NamedSequence
from sage_hts.parsing.declarations import integer_domain
from sage_hts.parsing.symbolic import symbolic_formula
from sage_hts.parsing.text import read_any, read_formula
from sage_hts.ring.arguments import check_index
from sage_hts.solving.holonomic import Holonomic
from sage_hts.syntax import tree
from sage_hts.syntax.statement import Equations, GeneralTerm, GeneratingFunction, Statement
from sage_hts.syntax.tree import Node

T = TypeVar("T")


class Described(NamedTuple):
    """A sequence; it is a mere formula, or has free constants, only if any form is allowed."""

    solution: Holonomic | GeneralTerm
    variable: str
    constants: tuple[str, ...] = ()
    conditions: Conditions = ()

    @property
    def value(self) -> Holonomic:
        assert isinstance(self.solution, Holonomic)
        return self.solution

    def from_index(self, start: int | None) -> "Described":
        """Return the sequence with zeros before ``start``."""
        solution = self.solution
        if start is None:
            return self
        if isinstance(solution, GeneralTerm):
            solution = replace(
                solution, values={n: c for n, c in solution.values.items() if n >= start}
            )
        return self._replace(solution=replace(solution, start=max(start, solution.start or 0)))


def formula_of(x: Input, index: str | None) -> GeneralTerm:
    """Return the general term of a text, an expression or a result."""
    if hasattr(x, "_as_holonomic"):
        with suppress(UnsupportedInputError):
            return _named(described_by(x, index))
        return replace(x._as_general_term(index), assumed=x._conditions)  # a quotient
    if hasattr(x, "_as_general_term"):
        return x._as_general_term(index)
    return read_formula(x, index) if isinstance(x, str) else symbolic_formula(x, index)


def _named(described: Described) -> GeneralTerm:
    """Return a formula that is one term of a sequence."""
    named = NamedSequence("s", described.value.from_zero(), described.conditions)
    return GeneralTerm((named.at(tree.symbol(described.variable)),), described.variable)


def expression_of(x: Input, index: str | None) -> GeneralTerm:
    """Return any description as one expression, with its range. It need not be holonomic."""
    term = statement_of(x, index)
    if isinstance(term, GeneralTerm) and not (term.forms[1:] or term.values or term.others):
        return term
    described = solved(term)
    value, index = described.value.short, index or described.variable
    check_index(index, value.tail.rule.ground.parameters())
    named = _named(described._replace(solution=value, variable=index))
    return replace(named, start=value.start or None)


def check_refutable(statement: Any) -> None:
    """Refuse a "false" that was found for generic parameters, if some are meant as integers."""
    index = getattr(statement, "index", None) or statement.variable
    term = GeneralTerm(tuple(statement.trees()), index, assumed=statement.assumed)
    if names := sorted({*integer_domain(term).names} - {index}):
        raise UnsupportedInputError(
            f"cannot decide this where {names[0]} is an integer: it fails for other values, but "
            "that refutes nothing; give it a value, or give decide a relation of two formulas"
        )
    for part in (*statement.others, *dict(statement.definitions).values()):
        check_refutable(part)


def beside_quotient(term: GeneralTerm) -> GeneralTerm:
    """Return a formula that is to meet a quotient, where no second description can be checked."""
    if term.forms[1:] or term.others or term.checked:
        raise UnsupportedInputError(
            "beside a quotient of sequences, give one formula and no second description"
        )
    return self_contained(term)


def self_contained(term: GeneralTerm) -> GeneralTerm:
    """Return a formula with its definitions put in, and with the conditions that they need."""
    if not term.definitions:
        return term
    term, conditions = prepared(term, lambda own: own)
    return replace(term, assumed=conditions)


def statement_of(x: Input, index: str | None) -> Statement:
    """Read a general term, or else a text of any other kind."""
    try:
        return formula_of(x, index)
    except InvalidInputError:
        if isinstance(x, str):
            with suppress(HTSError):
                return read_any(x, index)
        raise


def described_by(x: Input, index: str | None) -> Described:
    """Return the sequence of a result, of an expression, or of a text of any kind."""
    if hasattr(x, "_as_holonomic"):
        return Described(x._as_holonomic(), index or x._index, (), x._conditions)
    return solved(statement_of(x, index))


def prepared(statement: Any, solve: Callable[[Any], T]) -> tuple[T, Conditions]:
    """Apply declarations and definitions; return what ``solve`` then gives, and its conditions."""
    return parameters.solved(
        with_held_conditions(statement), lambda own: solve(with_sums_done(with_definitions(own)))
    )


def solved(statement: Any, solve: Callable[[Any], Described] | None = None) -> Described:
    """Return the sequence of a statement, with its conditions; ``solve`` takes the main part."""
    whole = partial(_whole, solve=solve or _main_part)
    described, conditions = parameters.solved(with_held_conditions(statement), whole)
    return described._replace(conditions=parameters.joined(conditions, described.conditions))


def _whole(statement: Any, solve: Callable[[Any], Described]) -> Described:
    described = solve(with_sums_done(with_definitions(statement)))
    if not isinstance(value := described.solution, Holonomic) or described.constants:
        if statement.others:
            raise UnsupportedInputError("cannot compare this solution with a second description")
        return described
    for other in statement.others:
        value = _merged(value, _whole(other, _main_part).value)
    # Terms are computed on demand, and would then record no condition.
    if len(tree.free_symbols(*statement.trees())) > 1:
        for n in value.irregular_places():
            value.term(n)
    return described._replace(solution=replace(value, source=statement))


def with_held_conditions(statement: Any) -> Any:
    """Return a statement that also assumes the conditions of the results that stand in it."""
    parts = (part for node in statement.trees() for part in tree.walk(node))
    held = [part.args[1].args[0].conditions for part in parts if part.op == "sequence"]
    return replace(statement, assumed=parameters.joined(statement.assumed, *held))


def with_definitions(statement: Any) -> Any:
    """Return a statement in which the terms of the sequences that it defines carry these."""
    if not statement.definitions:
        return statement
    named: dict[str, NamedSequence] = {}

    def change(node: Node) -> Node:
        node = tree.mapped(change, node)
        name = tree.name_of(node) if node.op == "unknown" else None
        return named[name].at(node.args[0]) if name in named else node

    for name, definition in statement.definitions:
        try:
            value = _whole(parameters.changed(definition, change), _main_part).value
        except NotHypergeometricTypeError:
            # That "no" speaks of the definition, not of what is made of it.
            raise UnsupportedInputError(f"cannot use {name}, a quotient of sequences") from None
        named[name] = NamedSequence(name, value.short)
    return parameters.changed(replace(statement, definitions=()), change)


def with_sums_done(statement: Any) -> Any:
    """Prepare the infinite constants and the multiple sums that stand in an equation."""
    if isinstance(statement, GeneralTerm):
        return statement
    if not any(tree.has_op(node, "sum", "product") for node in statement.trees()):
        return statement
    is_recurrence = isinstance(statement, Equations)
    variable = statement.index if is_recurrence else statement.variable

    def change(node: Node) -> Node:
        if node.op not in tree.BINDERS:
            return tree.mapped(change, node)
        if node.op not in ("sum", "product") or tree.has_op(node, "unknown"):
            return node
        if variable not in tree.free_symbols(node) and tree.has_op(node, "infinity"):
            return constant_value(node).tree()
        if is_recurrence and tree.has_op(node.args[0], "sum"):
            from sage_hts.integers.multiple import with_multiple_sums

            return with_multiple_sums(GeneralTerm((node,), variable)).forms[0]
        return node

    return parameters.changed(statement, change)


def holonomic_of(
    term: GeneralTerm, start: int | None = None, undefined: Constant | None = None
) -> Holonomic:
    """Return the sequence of a general term. A sum that resists is tried in several integers."""
    try:
        return from_general_term(term, start, undefined)
    except UnsupportedInputError as refusal:
        if not tree.has_op(tree.add(*term.forms), "sum"):
            raise
        # Loaded on first use, to keep the import of the package quick.
        from sage_hts.integers.multiple import with_multiple_sums

        try:
            other = with_multiple_sums(term)
        except UnsupportedInputError:
            raise refusal from None
        if other == term:
            raise
    return from_general_term(other, start, undefined)


def _main_part(statement: Statement) -> Described:
    if isinstance(statement, GeneralTerm):
        return Described(holonomic_of(statement), statement.index)
    # Loaded on first use, to keep the import of the package quick.
    from sage_hts.equations import generating, methods
    from sage_hts.equations.given import given_in

    if isinstance(statement, Equations):
        return Described(methods.one_sequence(statement, given_in(statement)), statement.index)
    assert isinstance(statement, GeneratingFunction)
    answer = generating.solved(statement)
    assert isinstance(answer, Holonomic | methods.Solutions)
    return Described(methods.determined(answer), generating.index_for(statement))


def _merged(value: Holonomic, other: Holonomic) -> Holonomic:
    """Return the description that begins first. Where both have begun, they must agree."""
    if (n := value.first_difference(other)) is not None:
        raise InvalidInputError(
            f"the descriptions are not of one sequence: at index {n} they give "
            f"{value.at(n)!s:.60} and {other.at(n)!s:.60}"
        )
    return other if any(map(other.at, range(value.start))) else value
