r"""
Reading text. It is parsed into trees, and never evaluated.

The stages are ``notes``, ``tokens``, ``sections``, ``commands``, ``names`` (which name is the
sequence), ``expressions`` with ``calls``, ``binders``, ``conditions`` and ``relations``, then
``clauses`` and ``letters``.

All look at the tokens through ``patterns``; read that first. The tables are in
``parsing.spellings`` and ``parsing.systems``.
"""

from dataclasses import replace
from typing import TypeVar

from sage_hts.errors import InvalidInputError, UnsupportedInputError
from sage_hts.parsing import assembly, series
from sage_hts.parsing.assembly import Clause, check_size, shallow, unknowns
from sage_hts.parsing.declarations import declared_integers
from sage_hts.parsing.sequences import focus
from sage_hts.parsing.statements import Reading
from sage_hts.parsing.text.clauses import Text
from sage_hts.parsing.text.expressions import Parser
from sage_hts.parsing.text.letters import TextReading, with_constants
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
    return formula_in(Text(text, "formula", index), index)


@shallow
def read_recurrence(text: str, unknown: str | None = None) -> Equations:
    """Read a recurrence or a system; ``unknown`` names the sequence that is asked for."""
    return _recurrence(Text(text, "recurrence", unknown=unknown))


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
    read = Text(text, "coefficients", variable)
    if read.expected == "series":
        return _series(read, variable)
    return _as_series(formula_in(read, None), variable)


def _as_series(term: GeneralTerm, wanted: str | None = None) -> GeneratingFunction | GeneralTerm:
    """Return the function f, if the general term is ``[x^n] f`` and no more."""
    match term:
        case GeneralTerm(
            [Node("coefficient", (function, Node(_, (variable,)), Node("symbol", (order,))))],
            index,
            None | 0,
            others=[],
            definitions=[],
        ) if order == index and not term.values and index not in tree.free_symbols(function):
            series.check_variable(variable, wanted)
            return Reading([Clause([function])], assumed=term.assumed).series(variable)
    return term


@shallow
def read_any(text: str, index: str | None = None) -> GeneralTerm | Equations | GeneratingFunction:
    """Read a formula, a recurrence, or a generating function that is labelled as one."""
    return _any(Text(text, "any", index), index)


def _any(read: Text, index: str | None) -> GeneralTerm | Equations | GeneratingFunction:
    if read.expected == "series":
        return _series(read, None)
    if not read.members and not assembly.is_recurrence(read.clauses):
        term = formula_in(read, index)
        return _as_series(term) if tree.has_op(term.forms[0], "reversion") else term
    match [term.args[0] for term in unknowns(read.clauses) if term.args[0] != tree.ZERO]:
        case [Node("symbol", ("x" | "z",)) as variable, *others] if {*others} == {variable}:
            return _series(read, None)  # A(x) = 1 + x*A(x)^3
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
    start, end = parser.at("any…")
    while end > start and parser.at(dots, end - 1):
        end -= 1
    tokens[end].become("end")
    gap = "newline" if parser.at("any… ,|;") else "~tight"
    for place in reversed(find(_VALUE_START.replace("gap", gap), tokens, 1, end)):
        if tokens[place].level == parser.token.level:
            tokens.insert(place, replace(tokens[place], kind=",", size=0))
    values = []
    while not parser.at("end"):
        values.append(_constant(parser))
        if not (parser.at("end") or parser.accept(",|;")):
            raise parser.unexpected("a comma")
    return values


def _constant(parser: Parser) -> Node:
    check_size(node := parser.sum())
    if tree.has_op(node, "apply"):
        raise InvalidInputError("expected a value, not an equation")
    return with_constants(node)


def _reading(read: Text) -> TextReading:
    return TextReading(read.clauses, read.sequence, read.members, read.assumed, read)


def _completed(statement: _Statement, read: Text) -> _Statement:
    """Add the sequences that the text defines, and its further descriptions."""
    definitions: dict[str, Statement] = {}
    others = [*statement.others]
    for name, clauses in read.defined.items():
        definitions[name] = TextReading(*focus(clauses, None, name), source=read).recurrence()
    for name, chain in read.definitions.chains.items():
        forms = (with_constants(read.definitions.expand(f), chain.index) for f in chain.forms)
        definitions[name] = replace(chain, forms=tuple(forms))
    for tokens, defined in read.sections:
        other = _any(section := Text(read.text, "any", tokens=tokens), None)
        if defined in definitions:
            raise InvalidInputError(f"{defined:.20} is defined twice")
        if defined and defined in map(tree.name_of, unknowns(read.clauses)):
            definitions[defined] = other
            read.fixed |= section.fixed
            read.free |= section.free
        elif read.relations:
            raise InvalidInputError("the generating function defines no sequence of the statement")
        else:
            others.append(other)
    if both := read.fixed & read.free:
        raise InvalidInputError(
            f"{min(both):.20} has a value in one part of the text, but not in another; give it in "
            "both, or write the value for it"
        )
    integers = declared_integers(statement.assumed)
    for part in (p for clause in read.clauses for p in clause.conditions if p in statement.assumed):
        match [*tree.free_symbols(part)]:
            case [name] if name not in integers and len(read.anywhere(f"'{name}'")) == 1:
                raise InvalidInputError(f"there is a condition on {name:.20}, which is not used")
    inner: list[Statement] = [statement, *others, *definitions.values()]
    assumed = dict.fromkeys(part for own in inner for part in own.assumed)
    return replace(
        statement, assumed=(*assumed,), definitions=(*definitions.items(),), others=(*others,)
    )


def formula_in(read: Text, index: str | None) -> GeneralTerm:
    if read.members:
        raise InvalidInputError("this is a system, not a formula; solve it with re_to_hts")
    index = index or read.named
    match read.clauses[0].sides:
        case [Node("symbol", (name,)), *rest] if rest and name != (index or "n"):  # y = f
            if name in tree.free_symbols(*rest):
                raise UnsupportedInputError(f"cannot solve an equation for {clip(name)}")
            read.clauses[0] = replace(read.clauses[0], sides=rest)
    return _completed(_reading(read).formula(index, bool(read.relations)), read)


def _recurrence(read: Text) -> Equations:
    is_for_all = read.anywhere("'all'|'every'|'each'|'any' adjective… index")
    return _completed(_reading(read).recurrence(is_for_all), read)


def _series(read: Text, variable: str | None) -> GeneratingFunction:
    series.check_variable(read.named, variable)
    if read.labels >= {"ordinary", "exponential"}:
        raise InvalidInputError("the labels call the function both ordinary and exponential")
    exponential = "exponential" in read.labels if read.labels - {"either"} else None
    return _completed(_reading(read).series(variable or read.named, exponential), read)
