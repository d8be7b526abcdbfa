r"""
Reading text. It is parsed into trees, and never evaluated.

The stages are ``notes``, ``tokens``, ``sections``, ``commands``, ``names`` (which name is the
sequence), ``expressions`` with ``calls``, ``binders``, ``conditions`` and ``relations``, then
``clauses``. All look at the tokens through ``patterns``; read that first. The tables are in
``parsing.spellings`` and ``parsing.systems``.
"""

from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from sage_hts.errors import InvalidInputError, UnsupportedInputError
from sage_hts.parsing import assembly, series, spellings, systems
from sage_hts.parsing.assembly import Clause, check_size, shallow, unknowns
from sage_hts.parsing.declarations import declared_integers
from sage_hts.parsing.sequences import focus
from sage_hts.parsing.statements import Reading
from sage_hts.parsing.text.clauses import Text
from sage_hts.parsing.text.expressions import Parser
from sage_hts.parsing.text.patterns import find
from sage_hts.parsing.text.source import clip
from sage_hts.syntax import tree
from sage_hts.syntax.statement import Equations, GeneralTerm, GeneratingFunction, Statement
from sage_hts.syntax.tree import Node, call

_Statement = TypeVar("_Statement", bound=Statement)
# These stay symbols until it is known whether the text binds or defines them.
_LETTER_CONSTANTS = {"e": tree.EULER, "E": tree.EULER, "I": tree.IMAGINARY, "i": tree.IMAGINARY}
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
    return _as_series(read_formula(text), variable)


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
    return _with_constants(node)


def _with_constants(node: Node, index: str = "") -> Node:
    return tree.substitute(systems.resolved(node), _constants(tree.free_symbols(node) - {index}))


def _constants(names: set[str]) -> dict[str, Node]:
    return {name: node for name, node in _LETTER_CONSTANTS.items() if name in names}


def _reading(read: Text, *parts: Any) -> Reading:
    return Reading(*parts, settle=partial(_settle, read), fixed=read.fixed, free=read.free)


def _main(read: Text, clauses: list[Clause]) -> Reading:
    return _reading(read, clauses, read.sequence, read.members, read.assumed)


def _completed(statement: _Statement, read: Text) -> _Statement:
    """Add the sequences that the text defines, and its further descriptions."""
    definitions: dict[str, Statement] = {}
    others = [*statement.others]
    for name, clauses in read.defined.items():
        definitions[name] = _reading(read, *focus(clauses, None, name)).recurrence()
    for name, chain in read.definitions.chains.items():
        forms = (_with_constants(read.definitions.expand(f), chain.index) for f in chain.forms)
        definitions[name] = replace(chain, forms=tuple(forms))
    for tokens, defined in read.sections:
        other = _any(section := Text(read.text, "any", tokens=tokens), None)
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
    inner = (statement, *others, *definitions.values())
    assumed = dict.fromkeys(part for own in inner for part in own.assumed)
    return replace(
        statement, assumed=(*assumed,), definitions=(*definitions.items(),), others=(*others,)
    )


def _settle(read: Text, clauses: list[Clause], index: str) -> list[Clause]:
    """Make constants of e and i, now that the index is known, and refuse doubtful names."""
    names = assembly.symbols(clauses) - {index}
    for name in sorted(names):
        if name in read.loosely_bound:
            raise InvalidInputError(
                f"{clip(name)} is used outside the sum, product or coefficient that binds it; "
                "put brackets around the body"
            )
        _refuse_joined(name, index, names, clauses)
    # The last clause has the assumptions for its sides.
    declared = [*clauses[-1].sides, *(part for clause in clauses for part in clause.conditions)]
    if read.expected != "series" and {call("is_real", index), call("is_complex", index)} & {
        *declared
    }:
        raise UnsupportedInputError(f"cannot handle an index {clip(index)} that is not an integer")
    constants = _constants(names)
    return [clause.substitute(constants) for clause in clauses] if constants else clauses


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
    if (digits := name.removeprefix(index)).isdigit() and digits not in ("0", "1"):
        for part in assembly.parts(clauses):
            match part:
                case Node("pow", (Node(_, (base,)), Node(op))) if base == name and op != "number":
                    reading = f"{index}*{clip(digits)}"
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


def _choices(read: Text, preferred: str, names: set[str]) -> set[str]:
    """Return the names that may be the index: not e, and i only for want of a better one."""
    names = names - {"e", "E", "I"}
    if len(names) == 1 and read.index not in names:
        for letter in preferred:
            _refuse_joined(min(names), letter, names, read.clauses)
    return names - {"i"} if not names.isdisjoint(preferred) else names


def formula_in(read: Text, index: str | None) -> GeneralTerm:
    if read.members:
        raise InvalidInputError("this is a system, not a formula; solve it with re_to_hts")
    index = index or read.named
    clauses = _without_name(read.clauses, index)
    choose = partial(_choices, read, assembly.INDEX_LETTERS)
    return _completed(_main(read, clauses).formula(index, bool(read.relations), choose), read)


def _recurrence(read: Text) -> Equations:
    is_for_all = read.anywhere("'all'|'every'|'each'|'any' adjective… index")
    return _completed(_main(read, read.clauses).recurrence(is_for_all), read)


def _series(read: Text, variable: str | None) -> GeneratingFunction:
    series.check_variable(read.named, variable)
    if read.labels >= {"ordinary", "exponential"}:
        raise InvalidInputError("the labels call the function both ordinary and exponential")
    exponential = "exponential" in read.labels if read.labels - {"either"} else None
    choose = partial(_choices, read, assembly.SERIES_LETTERS)
    reading = _main(read, read.clauses)
    return _completed(reading.series(variable or read.named, exponential, choose), read)
