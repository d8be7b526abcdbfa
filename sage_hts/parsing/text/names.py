r"""
What the names of a text stand for.

``n(n-1)!`` and ``a(n-1)!`` group differently, so the grammar has to know beforehand which names
are variables and which one is the sequence. That is decided here, from all the uses of each name.
"""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from sage_hts.parsing import spellings
from sage_hts.parsing.assembly import INDEX_LETTERS
from sage_hts.parsing.spellings import fold, is_function, is_known, is_letter
from sage_hts.parsing.text.patterns import Token, find, match, words

_UNKNOWN_WORD = "long&name&~known|family|label|series_label"
_LABELLED = "name&~binder|'log'|'int'|'integral' _"
_OPENS_CLAUSE = """separator|end|otherwise|{ @ any || name&label|series_label @ any
    || operand_end @ newline || end opener @ any || (|, [ @ ~function"""
# T_n(x) is no term of a sequence T.
_FAMILY = "family|'H'|'L'|'E' _ item (&tight"


def regroup(tokens: list[Token], latex: bool) -> list[Token]:
    """Split words such as ``xsqrt`` and ``npi``, and make one name of ``x_1``."""
    if not find(f"_|integral || {_UNKNOWN_WORD}", tokens):
        return tokens
    applied = {*words("~_ @ name (|[|_", tokens)}
    variables = {*words("~_ @ name ~(|[|_", tokens), *INDEX_LETTERS, "i"}
    primed = {word[-1] for word in words("name ' || 'diff' ( @ name", tokens)}
    has_integral = applied & {"int", "Integral", "integral"}
    _join_labels(tokens, variables)
    for place in reversed(find(_UNKNOWN_WORD, tokens)):
        token, word = tokens[place], tokens[place].text
        first, rest = word[0], word[1:]
        is_value = rest.isdigit() and first in applied and match("any =", tokens, place)
        is_called = match("~_ @ any (|[|_", tokens, place) and (
            rest in applied or is_function(rest)
        )
        is_product = first in variables and (is_called or fold(rest) == "pi")
        is_pair = latex and len(word) == 2 or has_integral and first == "d" and is_letter(rest)
        is_cut = (
            is_product or is_pair and word.isalpha() or first in "xzt" and rest in {"e", *primed}
        )
        if is_value and len(find(f"'{word}'", tokens)) == 1:  # a0 = 1
            parts = ("name", first), ("_", "_"), ("number", rest)
            tokens[place : place + 1] = [
                replace(token, kind=kind, text=text) for kind, text in parts
            ]
        elif word.startswith("sqrt") and word[4:].isdigit():
            tokens[place : place + 1] = _cut(token, "√", word[4:])
        elif is_cut and len(word) == token.end - token.start:
            tokens[place : place + 1] = _cut(token, first, rest)
    for place in reversed(find("'d' name&letter", tokens) if has_integral else []):
        differential = replace(tokens[place], kind="differential", text=tokens[place + 1].text)
        tokens[place - (tokens[place - 1].kind == "*") : place + 2] = [differential]
    return tokens


def _join_labels(tokens: list[Token], variables: set[str]) -> None:
    """Make one name of ``x_1`` and of ``x_{max}``, unless x is a sequence."""
    labels = {i: _label(tokens, i, variables) for i in find("~_ @ name _", tokens)}
    sequences = {tokens[place].text for place, label in labels.items() if not label}
    # In "n except a_5 = 1" nothing else shows that a is a sequence.
    sequences |= {*words("~_ @ name _ ~name", tokens)}.difference(words("name _ item ~=", tokens))
    for place, label in reversed(labels.items()):
        if label and (token := tokens[place]).text not in sequences:
            script, after = label
            whole = replace(token, text=f"{token.text}_{script}", end=tokens[after - 1].end)
            tokens[place:after] = [whole]


def _label(tokens: list[Token], place: int, variables: set[str]) -> tuple[str, int] | None:
    """Return the subscript of the name here and the place after it, unless it is an argument."""
    places = match(f"{_LABELLED} {{ name|number }} || {_LABELLED} name|number", tokens, place)
    if not places or match("family|'E'|'H'|'L' _ item (", tokens, place):
        return None
    script, after = tokens[place + 2 + (len(places) > 4)], places[-1]
    is_whole = script.text.isalnum() and tokens[after].start != script.start
    return (script.text, after) if is_whole and script.text not in variables else None


def _cut(token: Token, first: str, rest: str) -> list[Token]:
    middle = token.end - len(rest)
    return [
        Token(spellings.SIGNS.get(first, "name"), first, token.start, middle, token.gap),
        Token("number" if rest.isdigit() else "name", rest, middle, token.end, "tight"),
    ]


class Use(NamedTuple):
    """A name with an argument."""

    position: int
    argument: str  # the first name in the argument, if there is one
    head: object  # it opens a clause, and "=" follows
    explained: bool  # it comes after "where"


@dataclass
class Names:
    sequence: str | None = None
    sequences: set[str] = field(default_factory=set)  # that one, and those that go with it
    index: str | None = None  # the first name in an argument of the sequence
    variables: set[str] = field(default_factory=set)  # somewhere without an argument
    defined: set[str] = field(default_factory=set)  # functions that the text explains


def _tag_argument(tokens: list[Token], place: int) -> None:
    """Note on a name where its argument ends, and what follows."""
    token = tokens[place]
    token.after = place + 1
    if argument := match("(|[&item&~relation || _ item&~end", tokens, place + 1):
        token.after = argument[-1]
        token.tags.add("applied")
    followers = {"=": "equated", "is": "described", ":": "keyed"}
    token.tags.add(followers.get(tokens[token.after].kind, "name"))


def survey(tokens: list[Token], expected: str, claim: range) -> Names:
    """Sort the names of a text."""
    names = Names()
    uses: dict[str, list[Use]] = {}
    explained = False
    for place, token in enumerate(tokens):
        if token.kind in ("where", ";", ".", "then"):
            explained = token.kind == "where"
        if token.kind != "name":
            continue
        name = token.text
        _tag_argument(tokens, place)
        head = place not in claim and _is_head(tokens, place)
        if "applied" not in token.tags or tokens[place - 1].kind == "_":
            meaning: Any = head and match("any =|is", tokens, place) and gloss(tokens, place + 2)
            if meaning and is_function(meaning[0]):  # F = Fibonacci
                names.defined.add(name)
            elif tokens[place + 1].kind != "'":
                names.variables.add(name)
            continue
        head = head and (expected != "series" or "function_word" not in token.tags)
        if head:
            names.defined.add(name)
        if match(_FAMILY, tokens, place) and name not in {*uses, *names.defined}:
            continue
        if match("~binder ~listing", tokens, place):
            argument, *_ = words("name", tokens, place + 2, token.after) or [""]
            if argument != name:
                uses.setdefault(name, []).append(Use(place, argument, head, explained))
    # The unknowns in rsolve(..., {x, y}) are no variables.
    if listed := match("solver opener any… , {|[ name|,… closer", tokens, 0):
        unknowns = words("name", tokens, *listed[5:7])
        names.variables -= {name for name in unknowns if uses.get(name, [])[1:]}
    if expected in ("formula", "recurrence", "any"):
        has_equation = _has_equation(tokens) or find("'Eq'", tokens)
        names.sequence = _sequence(uses, names, expected == "recurrence", has_equation)
    if names.sequence:
        names.sequences.add(names.sequence)
        names.index = next((use.argument for use in uses[names.sequence] if use.argument), None)
    if expected == "series":
        names.sequences = _unknown_series(tokens, uses, names)
    elif expected != "constant":
        _add_sequences(tokens, uses, names)
    names.defined -= names.sequences
    return names


def _is_head(tokens: list[Token], place: int) -> object:
    """Tell whether the name here opens a clause that explains it."""
    # Outside a solver, as in n*([gamma(3) = 2] + 1), the bracket is Iverson's.
    return match("equated|described|keyed", tokens, place) and (
        match(_OPENS_CLAUSE, tokens, place)
        or match("(|, [ @ any", tokens, place)
        and find("solver", tokens, 0, place)
    )


def _add_sequences(tokens: list[Token], uses: dict[str, list[Use]], names: Names) -> None:
    """Add the names with one argument that no single formula defines."""
    size = -1
    while size < (size := len(names.sequences)):
        for name, own in uses.items():
            if heads := [use for use in own if use.head]:
                is_sequence = not _is_formula(tokens, heads, names.sequences)
            else:
                # It has no left side of its own, but it stands in several equations.
                between = find("separator", tokens, first := own[0].position, own[-1].position)
                is_apart = any(tokens[i].level <= tokens[first].level for i in between)
                is_sequence = is_apart and _is_strange(name, names) and not is_function(name)
            if is_sequence:
                names.sequences.add(name)


def _has_equation(tokens: list[Token]) -> bool:
    return any(token.kind == "=" and not token.level for token in tokens)


def _is_strange(name: str, names: Names) -> bool:
    return len(name) == 1 and name not in names.variables | names.defined


def _unknown_series(tokens: list[Token], uses: dict[str, list[Use]], names: Names) -> set[str]:
    """Return the names of the generating function, of the series in its equation, and of a(0)."""
    series = {*words("~' '", tokens)}
    for name, own in uses.items():
        if heads := [use for use in own if use.head]:
            is_first = not heads[0].explained and not find("=", tokens, 0, heads[0].position)
            if is_first or not _is_formula(tokens, heads, set()):
                series.add(name)
        elif _is_strange(name, names) and _has_equation(tokens):
            series.add(name)
    return series


def _is_formula(tokens: list[Token], heads: list[Use], sequences: set[str]) -> bool:
    """Tell whether there is one clause ``f(n) = ...``, to be put in for f as it stands."""
    head = heads[0]
    name = tokens[head.position]
    left_side = "any _ name || any _ opener name closer || any opener name _|.… closer"
    if heads[1:] or not match(left_side, tokens, head.position):
        return False
    start, end = match("~stop…", tokens, name.after + 1)
    end = min([end, *find("operand_end @ newline", tokens, start, end)])
    used = {*words("applied ~listing", tokens, name.after, end)}
    if name.text in used or used & sequences and not head.explained:
        return False
    for token in tokens[end:]:
        if token.kind in (".", "where", "otherwise") or token.text in sequences:
            break
    return token.kind != "otherwise"


def gloss(tokens: list[Token], place: int) -> tuple[str, int] | None:
    """Read "the n-th Fibonacci number" to the end of its clause: the name, and the place after."""
    parts = []
    while not match("stop&~for || ~'gf'|'ogf'|'function' @ for", tokens, place):
        if skipped := match("any - 'th' || ( ) || filler", tokens, place):
            place = skipped[-1]
        elif tokens[place].kind != "name":
            return None
        else:
            parts.append(tokens[place].text)
            place += 1
    is_series = fold("".join(parts[:1])) in ("gf", "ogf", "generating")
    match parts[is_series:]:
        case [title, name] if spellings.A_NUMBER.fullmatch(fold(name)) and is_function(title):
            pass
        case rest:
            name = "".join(rest)
    if is_series:
        name = "gf_" + spellings.OPERATORS.get(fold(name), "")
    known = is_function(name) or fold(name) in spellings.CONSTANTS
    return (name, place) if known and not is_letter(name) or fold(name) == "gamma" else None


def _sequence(
    uses: dict[str, list[Use]], names: Names, is_recurrence: bool, has_equation: object
) -> str | None:
    """Choose the name of the sequence that the text is about."""
    general = [name for name, own in uses.items() if any(use.argument for use in own)]
    strange = [
        name
        for name in general
        if not (is_function(name) or is_known(name) and not is_letter(name))
        and name not in names.variables
        and fold(name) != "pi"
    ]
    first = min((uses[name][0].position for name in strange), default=None)
    heads = [
        name
        for name, own in uses.items()
        for use in own
        if use.head
        and (name == "a" or not use.explained)
        and (name == "a" or not use.argument or first is None or own[0].position <= first)
        and (own[1:] or "function_word" not in spellings.tags(name))
    ]
    if heads:
        return "a" if "a" in heads else heads[0]
    if not is_recurrence:
        strange = [name for name in strange if has_equation or is_letter(name) and uses[name][1:]]
        general = [x for x in general if has_equation and _is_strange(x, names) and uses[x][1:]]
    taken = {use.argument for own in uses.values() for use in own} & names.variables
    choices = [name for name in strange if name not in names.defined] or [
        name for name in general if name not in taken | names.defined
    ]
    return max(choices, key=lambda name: (is_letter(name), len(uses[name])), default=None)
