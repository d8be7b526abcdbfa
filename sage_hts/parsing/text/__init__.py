r"""
Reading text. It is parsed into trees, and never evaluated.

The stages are ``notes``, ``tokens``, ``sections``, ``commands``, ``names`` (which name is the
sequence), ``expressions`` with ``calls``, ``binders``, ``conditions`` and ``relations``, then
``clauses``. All look at the tokens through ``patterns``; read that first. The tables are in
``parsing.spellings`` and ``parsing.systems``.
"""

import re
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import TypeVar

from sage_hts.errors import InvalidInputError, UnsupportedInputError, advice
from sage_hts.parsing import assembly, series, spellings, systems
from sage_hts.parsing.assembly import Clause, check_size, shallow, unknowns
from sage_hts.parsing.ranges import conjuncts, join
from sage_hts.parsing.sequences import focus
from sage_hts.parsing.statements import Reading
from sage_hts.parsing.text.clauses import Text
from sage_hts.parsing.text.expressions import Parser
from sage_hts.parsing.text.patterns import find
from sage_hts.parsing.text.source import clip
from sage_hts.syntax import tree
from sage_hts.syntax.statement import Equations, GeneralTerm, GeneratingFunction, Statement
from sage_hts.syntax.tree import Node

_Statement = TypeVar("_Statement", bound=Statement)
# A gap separates the values in "1 -2", but not in "1 - 2" or "sin 2".
_VALUE_START = """operand_end&~function_word @ number|name|(|√|fraction&gap
    || operand_end&~function_word @ +|-&gap tight"""


@shallow
def read_formula(text: str, index: str | None = None) -> GeneralTerm:
    """Read a general term; ``index`` is the caller's name for the index."""
    return formula_in(_unlabelled(Text(text, "formula", index)), index)


@shallow
def read_recurrence(text: str, unknown: str | None = None) -> Equations:
    """Read a recurrence or a system; ``unknown`` names the sequence that is asked for."""
    return _recurrence(_unlabelled(Text(text, "recurrence", unknown=unknown)))


@shallow
def read_series(text: str, variable: str | None = None) -> GeneratingFunction:
    """Read a generating function, an equation for one, or the coefficient ``[x^n]`` of one."""
    read = read_coefficients(text, variable)
    if isinstance(read, GeneralTerm):
        raise InvalidInputError("these are coefficients, but not those of one function; use hts")
    return read


@shallow
def read_coefficients(text: str, variable: str | None = None) -> GeneratingFunction | GeneralTerm:
    """Read what :func:`read_series` does, or any other formula with ``[x^n]``."""
    parser = Parser(text, "formula")
    if parser.expected == "series" or not parser.anywhere("'coefficient'"):
        return _series(Text(text, "series", variable), variable)
    read = _as_series(read_formula(text))
    if isinstance(read, GeneratingFunction):
        series.check_variable(read.variable, variable)
    return read


def _as_series(term: GeneralTerm) -> GeneratingFunction | GeneralTerm:
    """Return the function f, if the general term is ``[x^n] f`` and no more."""
    index = tree.symbol(term.index)
    match term.forms:
        case [Node("coefficient", (function, Node(_, (variable,)), order))] if order == index:
            if not (
                term.start
                or term.values
                or term.others
                or term.definitions
                or index in tree.walk(function)
            ):
                return Reading([Clause((function,))], assumed=[*term.assumed]).series(variable)
    return term


@shallow
def read_any(text: str, index: str | None = None) -> GeneralTerm | Equations | GeneratingFunction:
    """Read a formula, a recurrence, or a generating function that is labelled as one."""
    return _any(Text(text, "any", index), index)


def _any(read: Text, index: str | None) -> GeneralTerm | Equations | GeneratingFunction:
    if read.parser.expected == "series":
        return _series(read, None)
    if not read.names and not assembly.is_recurrence(read.clauses):
        term = formula_in(read, index)
        return _as_series(term) if tree.has_op(term.forms[0], "reversion") else term
    arguments = [term.args[0] for term in unknowns(read.clauses) if term.args[0] != tree.ZERO]
    if arguments[1:] and {*arguments} in ({tree.symbol(x)} for x in "xz"):  # A(x) = 1 + x*A(x)^3
        return _series(read, None)
    equations = _recurrence(read)
    if index not in (None, equations.index):
        raise InvalidInputError(f"the index of the recurrence is {equations.index}, not {index}")
    return equations


@shallow
def read_constant(text: str) -> Node:
    """Read one expression that has no index."""
    parser = Parser(text, "constant")
    node = _constant(parser)
    if parser.token.kind != "end":
        raise parser.unexpected("the end of the value")
    return node


@shallow
def read_values(text: str) -> list[Node]:
    """Read a list of constants. Spaces separate them if no comma does."""
    parser = Parser(text, "constant")
    tokens, dots = parser.tokens, ".|..|,|;"
    if parser.at(f"(|[|{{ any… closer {dots}… end"):
        parser.take()
    end = parser.at("any…")[-1]
    while end > parser.position and parser.at(dots, end - 1):
        end -= 1
    has_commas = parser.at("any… ,|;") and parser.at("~,|;…")[-1] < end
    starts = find(
        _VALUE_START.replace("gap", "newline" if has_commas else "~tight"), tokens, 1, end
    )
    values = []
    for stop in [place for place in starts if tokens[place].level == parser.token.level] + [end]:
        # Each value is read up to a token that is, for now, the end.
        kind = tokens[stop].kind
        tokens[stop].become("end")
        while parser.position < stop:
            values.append(_constant(parser))
            if parser.position < stop and not parser.accept(",|;"):
                raise parser.unexpected("a comma")
        tokens[stop].become(kind)
    return values


def _constant(parser: Parser) -> Node:
    node = parser.sum()
    check_size(node)
    if tree.has_op(node, "apply"):
        raise InvalidInputError("expected a value, not an equation")
    return _with_constants(node)


def _with_constants(node: Node, index: str = "") -> Node:
    return tree.substitute(systems.resolved(node), _constants(tree.free_symbols(node) - {index}))


def _constants(names: Iterable[str]) -> dict[str, Node]:
    table = spellings.LETTER_CONSTANTS
    return {name: Node(table[name]) for name in names if name in table}


def _unlabelled(read: Text) -> Text:
    if read.labels:
        raise InvalidInputError(
            "this is a generating function; give it to " + advice("gf_to_hts", "--gf or --egf")
        )
    return read


def _reading(read: Text, clauses: list[Clause]) -> Reading:
    return Reading(clauses, read.sequence, read.names, read.assumed, settle=partial(_settle, read))


def _completed(statement: _Statement, read: Text) -> _Statement:
    """Add the sequences that the text defines, and its further descriptions."""
    definitions: list[tuple[str, Statement]] = []
    others = [*statement.others]
    for name, clauses in read.defined.items():
        reading = Reading(*focus(clauses, None, name), settle=partial(_settle, read))
        definitions.append((name, reading.recurrence()))
    for name, chain in read.definitions.chains.items():
        forms = (
            _with_constants(read.definitions.expand(form), chain.index) for form in chain.forms
        )
        definitions.append((name, replace(chain, forms=tuple(forms))))
    for tokens, defined in read.parser.sections:
        other = _any(Text(read.parser.text, "any", tokens=tokens), None)
        if defined and any(defined == tree.name_of(t) for t in unknowns(read.clauses)):
            definitions.append((defined, other))
        elif read.relations:
            raise InvalidInputError("the generating function defines no sequence of the statement")
        else:
            others.append(other)
    for part in (part for clause in read.clauses for part in clause.conditions):
        if part in statement.assumed and len(names := tree.free_symbols(part)) == 1:
            is_declared = (
                tree.call("is_integer", tree.symbol(name := min(names))) in statement.assumed
            )
            if not is_declared and len(read.parser.anywhere(f"'{name}'")) == 1:
                raise InvalidInputError(f"there is a condition on {name:.20}, which is not used")
    inner: list[Statement] = [statement, *others, *(definition for _, definition in definitions)]
    assumed = dict.fromkeys(part for own in inner for part in own.assumed)
    return replace(statement, assumed=(*assumed,), definitions=(*definitions,), others=(*others,))


def _settle(read: Text, clauses: list[Clause], index: str) -> list[Clause]:
    """Make constants of e and i, now that the index is known, and refuse doubtful names."""
    names = assembly.symbols(clauses) - {index}
    for name in sorted(names):
        if name in read.parser.loosely_bound:
            raise InvalidInputError(
                f"{clip(name)} is used outside the sum, product or coefficient that binds it; "
                "put brackets around the body"
            )
        _refuse_joined(name, index, names, clauses)
    constants = _constants(names)
    return [clause.substitute(constants) for clause in clauses]


def _refuse_joined(name: str, index: str, names: set[str], clauses: list[Clause]) -> None:
    """Refuse a name that may be a product without its sign: ``nx``, ``n2^n``, ``sinx``."""
    if spellings.is_known(name):
        return
    reading = None
    if name.isalpha() and index in set(name):
        if len(name) == 2 or len(name) == 3 and set(name) <= {index, *names, "i"}:
            reading = "*".join(name)
    if name[:-1].lower() in spellings.ELEMENTARY:
        reading = f"{name[:-1]}({name[-1]})"
    if re.fullmatch(re.escape(index) + r"([2-9]|\d\d+)", name):
        powers = (part.args for part in assembly.parts(clauses) if part.op == "pow")
        if any(base == tree.symbol(name) and exponent.op != "number" for base, exponent in powers):
            reading = f"{index}*{clip(name[1:])}"
    if reading:
        raise InvalidInputError(
            f"{clip(name)} is ambiguous: write {reading} or another name for the parameter"
        )


def _without_name(clauses: list[Clause], index: str | None) -> list[Clause]:
    """Drop the left side of ``y = f``."""
    match clauses[0].sides:
        case [Node("symbol", (name,)), *rest] if rest and name != (index or "n"):
            if name in tree.free_symbols(*rest):
                raise UnsupportedInputError(f"cannot solve an equation for {clip(name)}")
            return [replace(clauses[0], sides=rest), *clauses[1:]]
    return clauses


def _choices(read: Text, names: set[str], preferred: Iterable[str]) -> set[str]:
    """Return the names that may be the index: not e, and i only for want of a better one."""
    names = names - {"e", "E", "I"}
    if len(names) == 1 and read.parser.index not in names:
        for letter in preferred:
            _refuse_joined(min(names), letter, names, read.clauses)
    return names - {"i"} if not names.isdisjoint(preferred) else names


def formula_in(read: Text, index: str | None) -> GeneralTerm:
    if read.names:
        raise InvalidInputError("this is a system, not a formula; solve it with re_to_hts")
    index = index or read.index
    clauses = _without_name(read.clauses, index)
    names = assembly.index_candidates(clauses)
    if not index and not assembly.head_index(clauses):
        names = _choices(read, names, assembly.INDEX_LETTERS)
    return _completed(_reading(read, clauses).formula(index, names, bool(read.relations)), read)


def _recurrence(read: Text) -> Equations:
    is_for_all = read.parser.anywhere("'all'|'every'|'each'|'any' adjective… index")
    return _completed(_reading(read, read.clauses).recurrence(bool(is_for_all)), read)


def _series(read: Text, variable: str | None) -> GeneratingFunction:
    series.check_variable(read.index, variable)
    variable = (
        variable
        or read.index
        or assembly.choose_index(
            _choices(read, series.variable_names(read.clauses), assembly.SERIES_LETTERS),
            assembly.SERIES_LETTERS,
        )
    )
    kinds = {kind == "exponential" for kind in read.labels - {"either"}}
    if len(kinds) > 1:
        raise InvalidInputError("the labels call the function both ordinary and exponential")
    return _completed(_reading(read, read.clauses).series(variable, min(kinds, default=None)), read)
