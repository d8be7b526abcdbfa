r"""
From the clauses of an input to a generating function, and to the equation that defines it.

EXAMPLES::

    sage: from sage_hts.parsing.text import read_series
    sage: from sage_hts.syntax.text import to_text
    sage: read = read_series("G.f.: 1/(1 - x*g) where g = 1 + x*g^3")
    sage: to_text(read.function), to_text(read.equation)
    ('1/(1 - x*a(x))', 'a(x) - (1 + x*a(x)^3)')
"""

from dataclasses import replace

from sage_hts.errors import InvalidInputError, UnsupportedInputError
from sage_hts.parsing import assembly
from sage_hts.parsing.assembly import Clause
from sage_hts.syntax import tree
from sage_hts.syntax.statement import GeneratingFunction
from sage_hts.syntax.tree import Node, call

PRIME = tree.symbol("'")  # stands for the variable in y', until that is known
_USUAL_NAMES = "fghuvwyABCDFGHMRSTUVWY"


def primed(name: str, order: int, point: Node = PRIME) -> Node:
    """Return a derivative of the function with this name."""
    node = tree.term(PRIME, name)
    for left in reversed(range(order)):
        node = call("derivative", node, PRIME, PRIME if left else point)
    return node


def check_variable(own: str | None, wanted: str | None) -> None:
    if own and wanted and own != wanted:
        raise InvalidInputError(f"the text is a function of {own:.60}, not {wanted}")


def variable_names(clauses: list[Clause]) -> set[str]:
    """Return the names that may be the variable; the argument of the unknown series is."""
    named, names = set(), assembly.symbols(clauses).difference(PRIME.args)
    for part in assembly.parts(clauses):
        match part:
            case Node("unknown", (point, *_)) | Node("derivative", (_, _, point)):
                if point.op == "symbol" and point != PRIME:
                    named.update(point.args)
    names.difference_update(map(tree.name_of, assembly.unknowns(clauses)))
    lone = {clause.sides[0] for clause in clauses if clause.sides[1:]}
    return named or {name for name in names if tree.symbol(name) not in lone} or names


def generating_function(
    clauses: list[Clause], variable: str, main: str, exponential: bool | None
) -> GeneratingFunction:
    """Join the clauses; ``main`` is the name of the terms that have none."""
    x = tree.symbol(variable)

    def name_of(node: Node) -> str | None:
        match node:
            case Node("unknown"):
                return tree.name_of(node) or main
            case Node("symbol", (name,)) if node not in (x, PRIME):
                return name
        return None

    def uses(name: str | None, clauses: list[Clause]) -> list[Node]:
        return [part for part in assembly.parts(clauses) if name and name_of(part) == name]

    values = {}
    if all(map(assembly.is_term, uses("a", clauses))):
        given = [clause for clause in clauses if name_of(clause.sides[0]) == "a"]
        values = assembly.given_values(given, variable, "a")
        clauses = [clause for clause in clauses if clause not in given]
    if not clauses:
        raise InvalidInputError("there are values, but no generating function")
    (head, *forms), rest = clauses[0].sides, clauses[1:]
    match head:
        case Node("unknown", (Node("symbol", (own,)), *_)):
            check_variable(own, variable)
    if forms and len(uses(name_of(head), clauses)) == 1 and head.args[0] in (x, name_of(head)):
        clauses = [Clause((form,)) for form in forms] + rest
    # The unknown series has an argument, or else stands alone on a side, or has a usual name.
    equations = [clause for clause in clauses if clause.sides[1:]]
    names = {name_of(term) for term in assembly.unknowns(clauses)}
    names = names or {name_of(c.sides[0]) for c in equations} - {None}
    if equations and not names:
        names = {*(assembly.symbols(equations) - {variable}).intersection(_USUAL_NAMES)}
    if len(names) > 1:
        shown = ", ".join(sorted(map(str, names)))
        raise UnsupportedInputError(f"cannot tell or handle several unknown series: {shown:.60}")

    def in_unknown(node: Node) -> Node:
        if names and name_of(node) in names:
            return tree.term(in_unknown(node.args[0]) if node.op == "unknown" else x)
        return x if node == PRIME else tree.mapped(in_unknown, node)

    functions, differences, conditions = [], [], []
    for clause in clauses:
        left, *rights = sides = [*map(in_unknown, clause.sides)]
        if not rights or not names:
            functions += sides
        elif variable in tree.free_symbols(*sides):
            differences += [tree.sub(left, right) for right in rights]
        else:
            conditions += [call("eq", side, rights[-1]) for side in sides[:-1]]
    if len(differences) != len(names) or names and functions[1:]:
        raise InvalidInputError("expected one equation for the unknown series")
    first, *others = (
        _reverted(GeneratingFunction(f, variable, exponential, next(iter(differences), None)))
        for f in functions or [tree.term(x)]
    )
    return replace(
        first, conditions=(*first.conditions, *conditions), values=values, others=(*others,)
    )


def _reverted(read: GeneratingFunction) -> GeneratingFunction:
    """Make the reversion of f the unknown series, with f(y) = x and y(0) = 0."""
    parts = tree.walk(read.function, read.equation or tree.ZERO)
    match [*{part for part in parts if part.op == "reversion"}]:
        case []:
            return read
        case [Node(_, (f,)) as reversion] if not read.equation:
            y = tree.term(tree.symbol(x := read.variable))
            return replace(
                read,
                function=assembly.replaced(read.function, {reversion: y}),
                equation=tree.sub(tree.substitute(f, {x: y}), x),
                conditions=(call("eq", tree.term(tree.ZERO), 0),),
            )
    raise UnsupportedInputError("cannot handle a reversion beside another unknown series")
