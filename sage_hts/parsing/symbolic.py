r"""The statements that objects of Sage and of SymPy make."""

import operator
from collections.abc import Sequence

from sage.symbolic.expression import Expression

from sage_hts.aliases import Input
from sage_hts.errors import InvalidInputError, UnsupportedInputError
from sage_hts.parsing import ranges
from sage_hts.parsing.assembly import Clause, shallow
from sage_hts.parsing.assumptions import is_sympy, sympy_name
from sage_hts.parsing.objects import marked_tree, to_tree
from sage_hts.parsing.sequences import focus, names_of, unnamed
from sage_hts.parsing.statements import Reading
from sage_hts.syntax import statement, tree
from sage_hts.syntax.tree import Node


@shallow
def symbolic_formula(obj: Input, index: str | None = None) -> statement.GeneralTerm:
    """Read a general term, which may be written ``a(n) == f``."""
    obj, variable = _without_arguments(obj)
    clause = _clause(obj, bool(sides_of(obj)))
    name, *others = names_of([clause]) or ["a"]
    if others:
        raise UnsupportedInputError(f"cannot handle two unknown functions, {name} and {others[0]}")
    return Reading(unnamed([clause]), name, source=obj).formula(index or variable)


@shallow
def symbolic_recurrence(obj: Input, unknown: str | None = None) -> statement.Equations:
    """Read an equation, an expression that is 0, or several, with initial values among them."""
    parts = sorted(obj, key=str) if isinstance(obj, set | frozenset) else obj
    return Reading(*focus(_clauses(parts), None, unknown), source=obj).recurrence()


@shallow
def symbolic_series(obj: Input, variable: str | None = None) -> statement.GeneratingFunction:
    """Read a function, an equation for one, or a list of an equation and its conditions."""
    obj, argument = _without_arguments(obj)
    return Reading(_clauses(obj), source=obj).series(variable or argument)


def sides_of(obj: Input) -> Sequence[Input] | None:
    """Return the two sides of an equation, or ``None`` for any other object."""
    if isinstance(obj, Expression) and obj.operator() is operator.eq:
        return obj.operands()
    return obj.args if is_sympy(obj) and obj.is_Equality else None


def with_sequences(obj: Input) -> Node | None:
    """Return the tree of an expression with terms of sequences, each named; or else ``None``."""
    if not isinstance(obj, Expression) and not is_sympy(obj):
        return None
    node = to_tree(obj, with_sequences=True)
    return node if tree.has_op(node, "unknown") else None


def _without_arguments(obj: Input) -> tuple[Input, str | None]:
    """Return the body and the variable of ``f(k) = ...`` or of a SymPy ``Lambda``."""
    if isinstance(obj, Expression) and obj.is_callable() and len(obj.arguments()) == 1:
        return obj, str(obj.arguments()[0])
    if is_sympy(obj) and type(obj).__name__ == "Lambda" and len(obj.variables) == 1:
        return obj.expr, sympy_name(obj.variables[0])
    return obj, None


def _clauses(obj: Input) -> list[Clause]:
    return [*map(_clause, obj if isinstance(obj, list | tuple) else [obj])]


def _clause(obj: Input, with_sequences: bool = True) -> Clause:
    node = marked_tree(obj, with_sequences)
    if node.op == "eq":
        return Clause(node.args)
    if node.op in ranges.CONDITIONS or node.op == "list":
        raise InvalidInputError("expected an expression or an equation, not a condition")
    return Clause((node,))
