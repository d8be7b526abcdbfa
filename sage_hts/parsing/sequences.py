r"""
Inputs with several sequences: which one is asked for, and which only abbreviate a formula.

A sequence that formulas or a table define is put in where it is used. Those that remain are one
sequence, or a system.
"""

from collections import defaultdict
from collections.abc import Callable
from functools import partial

from sage_hts.errors import InvalidInputError, UnsupportedInputError
from sage_hts.parsing import assembly, formulas
from sage_hts.parsing.assembly import Clause, unknowns
from sage_hts.syntax import forms, tree
from sage_hts.syntax.statement import GeneralTerm
from sage_hts.syntax.text import excerpt
from sage_hts.syntax.tree import Node, call


def with_terms(change: Callable[[Node], Node], node: Node) -> Node:
    """Return the tree with each term of a sequence changed, the inner ones first."""
    node = tree.mapped(partial(with_terms, change), node)
    return change(node) if node.op == "unknown" else node


def _changed(change: Callable[[Node], Node], clauses: list[Clause]) -> list[Clause]:
    changed = [clause.mapped(partial(with_terms, change)) for clause in clauses]
    for clause in changed:
        assembly.check_size(call("list", *clause.conditions, *clause.sides))
    return changed


def _named(clauses: list[Clause], main: str | None) -> list[Clause]:
    return _changed(lambda term: tree.term(term.args[0], tree.name_of(term) or main), clauses)


def unnamed(clauses: list[Clause]) -> list[Clause]:
    return _changed(lambda term: tree.term(term.args[0]), clauses)


def names_of(clauses: list[Clause]) -> list[str]:
    """Return the names of the sequences: first those on the left of a clause, in their order."""
    firsts = [term for clause in clauses for term in clause.terms[:1]]
    return [*dict.fromkeys(tree.name_of(term) or "" for term in firsts + unknowns(clauses))]


def _by_left_side(clauses: list[Clause]) -> defaultdict[str | None, list[Clause]]:
    """Return for each sequence the clauses that have one of its terms as their left side."""
    groups = defaultdict(list)
    for clause in clauses:
        if clause.sides[0].op == "unknown":
            groups[tree.name_of(clause.sides[0])].append(clause)
    return groups


def _is_table(own: list[Clause]) -> bool:
    return all(assembly.is_term(clause.sides[0]) for clause in own)


def _is_explicit(own: list[Clause], name: str) -> bool:
    """Tell whether the clauses are values and formulas for this sequence alone."""
    is_alone = names_of(own) == [name] and all(clause.sides[1:] for clause in own)
    return is_alone and not assembly.is_recurrence(unnamed(own))


def _formula(own: list[Clause], name: str) -> Callable[[Node], Node]:
    """Return the function that writes out the terms of this sequence."""
    own = unnamed(own)
    index = assembly.head_index(own)
    if index is None:
        return terms_of(GeneralTerm((), "", values=assembly.given_values(own, "", name)), name)
    general = formulas.formula(own, index, name)
    if len(set(general.forms)) > 1 or general.checked:
        # Only one form is put in, and nothing here can tell whether the others agree with it.
        raise UnsupportedInputError(
            f"cannot handle several formulas for the same terms of {name[:20]}; give one of them"
        )
    return terms_of(general, name)


def terms_of(general: GeneralTerm, name: str) -> Callable[[Node], Node]:
    """Return the function that puts a general term, or a table, in for this sequence."""

    def written(term: Node) -> Node:
        if tree.name_of(term) != name:
            return term
        argument, values = term.args[0], general.values
        if (place := forms.integer(argument)) in values:
            return values[place]
        parts = [x for n, value in values.items() for x in (call("eq", argument, n), value)]
        for form in general.forms[:1]:
            inside = tree.TRUE if general.start is None else call("le", general.start, argument)
            parts += inside, tree.substitute(form, {general.index: argument})
        return parts[1] if parts[0] == tree.TRUE else call("cases", *parts)

    return written


def with_definitions(
    clauses: list[Clause], main: str, known: set[str], is_claim: bool
) -> tuple[list[Clause], dict[str, list[Clause]]] | None:
    """
    Return the clauses of a formula in sequences that the other clauses define, and those by name.

    Return ``None`` if the input is no such formula. The sequences ``known`` need no clause.
    """
    if not unknowns(clauses := _named(clauses, main)):
        return None
    bare = [clause for clause in clauses if not clause.sides[1:]]
    subject = None if bare else names_of([*assembly.general_clauses(clauses), *clauses])[0]
    own = bare or _by_left_side(clauses)[subject]
    helpers = [clause for clause in clauses if clause not in own]
    used = [name for name in names_of(own) if name not in (subject, *known)]
    if not is_claim:
        rules, names = assembly.general_clauses(helpers), {*names_of(helpers), *used}
        # With a left side it is a system too, which can run a sequence back, or leave it free.
        has_start = any(tree.ZERO in term.args for term in unknowns(helpers))
        powers = (p for p in assembly.parts(rules) if p.op == "pow")
        is_plain = has_start and not assembly.terms_in(*powers)
        is_formula = bare or known or is_plain and assembly.is_recurrence(unnamed(rules))
        if not is_formula or _is_table(own) or len(rules) < len(names) or subject in names:
            return None
        own = _changed(lambda t: tree.term(t.args[0]) if tree.name_of(t) == subject else t, own)
        if assembly.is_recurrence(own):
            return None
    definitions, needed = {}, []
    for name in used:
        needed += (group := _group(helpers, name))
        if not assembly.general_clauses(group):
            _check_table(own, name)
        if _is_explicit(group, name):
            own = _changed(_formula(group, name), own)
        else:
            definitions[name] = group
    for clause in helpers:
        if clause not in needed:
            raise assembly.unused(excerpt(clause.sides[0]))
    return own, definitions


def _group(clauses: list[Clause], name: str) -> list[Clause]:
    """Return the clauses of this sequence, and of those that it depends on."""
    names, group = {name}, []
    for _ in clauses:
        group = [clause for clause in clauses if names.intersection(names_of([clause])[:1])]
        if names >= {*names_of(group)}:
            break
        names.update(names_of(group))
    return group


def focus(
    clauses: list[Clause], main: str | None, wanted: str | None
) -> tuple[list[Clause], str, tuple[str, ...]]:
    """
    Return the clauses, the sequence that is asked for, and the names of a system if it is one.

    ``main`` is the name of the terms that have none. Only in a system do the terms keep a name.
    """
    clauses = _named(clauses, main)
    names = names_of(clauses)
    if wanted is not None and wanted not in names:
        shown = ", ".join(name[:20] for name in names[:6]) or "none"
        raise InvalidInputError(f"there is no sequence {wanted[:20]}; the input has {shown}")
    ruled = names_of([c for c in clauses if not assembly.is_term(c.sides[0])][:1])
    is_table = _is_table(_by_left_side(clauses)[main])
    kept = wanted or (ruled[0] if ruled and is_table else main) or "a"
    while auxiliary := _auxiliary(clauses, kept):
        name, own = auxiliary
        clauses = [clause for clause in clauses if clause not in own]
        if name not in names_of(clauses) and wanted is None:
            raise assembly.unused(name)
        if _is_table(own):
            _check_table(clauses, name)
        clauses = _changed(_formula(own, name), clauses)
    names = names_of(clauses)
    if len(names) > 1:
        return clauses, wanted or names[0], tuple(names)
    return unnamed(clauses), names[0] if names else kept, ()


def _auxiliary(clauses: list[Clause], kept: str) -> tuple[str, list[Clause]] | None:
    """Return a sequence that formulas or a table define, and its clauses."""
    rules = sum(not assembly.is_term(clause.sides[0]) for clause in clauses)
    # Values are no table if there are equations enough to define the sequence.
    has_tables = rules < len(names_of(clauses)) or all(c.sides[0].op == "unknown" for c in clauses)
    for name, own in _by_left_side(clauses).items():
        if name and name != kept and _is_explicit(own, name) and (has_tables or not _is_table(own)):
            return name, own
    return None


def _check_table(clauses: list[Clause], name: str) -> None:
    """Refuse clauses that need terms at ever larger indices, of a sequence that has only values."""
    for clause in clauses:
        own = [term for term in clause.terms if tree.name_of(term) == name]
        steps = (step for x in clause.names for step, _ in assembly.lines_of(own, x))
        if not clause.conditions and any(steps):
            raise InvalidInputError(f"{name:.20} has no formula or recurrence; add 'where ...'")
