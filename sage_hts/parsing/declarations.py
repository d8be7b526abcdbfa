r"""
What an input says of its symbols: which is the index, which are integers, and where they range.

EXAMPLES::

    sage: from sage_hts.parsing.declarations import integer_domain
    sage: from sage_hts.parsing.text import read_formula
    sage: from sage_hts.syntax.text import to_text
    sage: domain = integer_domain(read_formula("sum(x^k, k, m, n) for x > 1"))
    sage: domain.names, [*map(to_text, domain.conditions)]
    (('n', 'm'), ['n is an integer', 'm is an integer', 'x > 1', 'm >= 0', 'n >= 0'])
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from sage_hts.parsing import assembly
from sage_hts.parsing.assembly import INDEX_LETTERS, Clause
from sage_hts.parsing.ranges import conjuncts, equated, split_range
from sage_hts.parsing.spellings import INTEGER_PLACES
from sage_hts.syntax import tree
from sage_hts.syntax.statement import GeneralTerm
from sage_hts.syntax.tree import Node, call, free_symbols

KINDS = ("is_integer", "is_real", "is_complex")


def written_as_integers(*nodes: Node) -> set[str]:
    """Return the free symbols that stand where people write only integers."""
    names: set[str] = set()
    for op, args in filter(tree.children, nodes):
        places = "1" if (op, args[0]) == ("pow", tree.MINUS_ONE) else INTEGER_PLACES.get(op, "")
        names |= written_as_integers(*args).difference(args[1].args if op in tree.BINDERS else ())
        names |= free_symbols(*(arg for place, arg in enumerate(args) if str(place) in places))
    return names


def declared_integers(conditions: Iterable[Node]) -> set[str]:
    return free_symbols(
        *(p for p in conditions if p.op == "is_integer" and p.args[0].op == "symbol")
    )


def _is_continuous(name: str, conditions: list[Node]) -> bool:
    """Tell whether the conditions on a symbol are none that one puts on an integer."""
    span = split_range([part for part in conditions if free_symbols(part) == {name}], name)
    is_other = any(equated(p) or tree.has_op(p, "is_real", "is_complex", "abs") for p in span.rest)
    return is_other or span.is_empty() or span.low == span.high is not None


class IntegerDomain(NamedTuple):
    """The ``forms`` of a general term, on the integer points at which the ``conditions`` hold."""

    forms: tuple[Node, ...]
    names: tuple[str, ...]  # the index first, if it occurs
    conditions: tuple[Node, ...]  # with is_integer for each name, and those on other parameters


def integer_domain(term: GeneralTerm) -> IntegerDomain:
    """Return all the integers of a general term, declared or implied, with all their conditions."""
    index, forms, conditions = term.index, term.forms, [*term.assumed]
    if all(form.op == "cases" and len(form.args) == 2 for form in forms):
        conditions += conjuncts(forms[0].args[0])
        forms = tuple(form.args[1] for form in forms)
    if term.start is not None:
        conditions.append(call("le", term.start, index))
    declared = declared_integers(conditions).union([index] if term.is_two_sided else [])
    implied = {x for x in written_as_integers(*forms) if not _is_continuous(x, conditions)}
    implied |= {index} & free_symbols(*forms, *conditions)
    names = sorted(declared | implied, key=lambda name: (name != index, name))
    for name in sorted(implied - declared):
        span = split_range(conditions, name)
        if span.low is None and (span.high or 0) >= 0:
            conditions.append(call("le", 0, name))
    kinds = [call("is_integer", name) for name in names]
    return IntegerDomain(forms, tuple(names), tuple(dict.fromkeys(kinds + conditions)))


def formula_index(clauses: list[Clause], names: set[str], assumed: list[Node]) -> str:
    """Choose among ``names`` the index of a formula that has no left side; it need not occur."""
    ranges = [part for clause in clauses for part in clause.conditions]
    ranged = names & free_symbols(*(p for p in ranges if p.op not in KINDS))
    discrete = {name for name in names if not _is_continuous(name, ranges + assumed)}
    for choices in (
        ranged & discrete - declared_integers(ranges),
        names - (ranged - discrete),
        ranged,
    ):
        if choices.intersection(INDEX_LETTERS):
            return assembly.choose_index(choices)
    body = call("list", *(side for clause in clauses for side in clause.sides))
    integers = (written_as_integers(body) | declared_integers(ranges + assumed)) & discrete
    ends = free_symbols(*(args[3] for op, args in tree.walk(body) if op in ("sum", "product")))
    if choices := ranged & integers or integers:
        return min(choices & ends or choices)
    # An infinite series, or an integral, may well be a constant.
    choices = (discrete & ranged or discrete) - free_symbols(*assumed)
    if choices and not tree.has_op(body, "infinity", "integral"):
        return assembly.choose_index(choices)
    return tree.fresh_name("n", names)


def separated(
    clauses: list[Clause], index: str, assumed: list[Node], is_recurrence: bool
) -> tuple[list[Clause], list[Node], list[str]]:
    """
    Return the clauses with the conditions on the index, and the conditions on other symbols.

    A condition that tells cases apart stays in its clause. ``for x = 1/2`` is put in, and such
    names are returned third.
    """
    general = assembly.general_clauses(clauses)
    ranges = [p for p in assumed if p.op not in KINDS and free_symbols(p) <= {index}]
    declared, result, fixed = [part for part in assumed if part not in ranges], [], list[str]()
    for clause in clauses:
        kept = [] if clause.gives_value else [*ranges]
        for part in clause.conditions:
            own = assembly.index_names(clause, index)
            if equated(part) and own & _parameters(general, index, assumed):
                part = Node("eq", part.args[::-1])  # n = 2*m is one index, and no residue class
            names = free_symbols(part)
            is_range = names <= own or is_recurrence and index in names
            is_case = is_range or any(
                index in names or other.otherwise or names & free_symbols(*other.conditions)
                for other in general
                if part not in other.conditions
            )
            (kept if is_case and part.op not in KINDS else declared).append(part)
        result.append(clause if kept == clause.conditions else replace(clause, conditions=kept))
    while given := next((part for part in declared if equated(part).keys() - {index}), None):
        fixed += (values := equated(given))
        if min(values) not in assembly.symbols(result):
            raise assembly.unused(*values)
        result = [clause.substitute(values) for clause in result]
        declared = [tree.substitute(part, values) for part in declared if part != given]
    return result, [*dict.fromkeys(declared)], fixed


def _parameters(clauses: list[Clause], index: str, assumed: list[Node]) -> set[str]:
    """Return the symbols that are declared, or that occur where none stands for the index."""
    plain = (clause for clause in clauses if assembly.index_names(clause, index) == {index})
    return (free_symbols(*assumed) | assembly.symbols(plain)) - {index}
