r"""The grammar of a name and what follows it: a variable, a term of the sequence, a function."""

from sage_hts.errors import HTSError
from sage_hts.limits import check
from sage_hts.parsing import functions, series, spellings, systems
from sage_hts.parsing.spellings import fold
from sage_hts.parsing.text import binders
from sage_hts.parsing.text.cursor import Grammar
from sage_hts.syntax import tree
from sage_hts.syntax.tree import Node, call

_CALL = "function&applied || function_word&~single (|[|{ || elementary"
_INTEGRAL = "integral _ || integral opener name =|in&~'==' || integral opener any… .."
_DEFINE = "say what it is, as in 'where {0}(n) = ...'"
# Spellings to which systems give different meanings.
_DOUBTFUL_CALLS = {
    "'Log' (&item&listing || 'log'|'ln'&~'Log' [&item&listing": "log(x, b) or Log[b, x]",
    "'EllipticK' (&item": "elliptic_kc(m) or elliptic_kc(k^2), as Maple means it",
    "'EllipticE' (&item": "elliptic_ec(m) or elliptic_ec(k^2), as Maple means it",
    "'Zeta' (&item&listing": "hurwitz_zeta(s, a) or a derivative, as Maple means it",
}


def read_name(parser: Grammar) -> Node:
    """Read from a name on. A function that the text defines gives an ``apply`` node."""
    first = parser.position
    name = parser.take().text
    if parser.token.kind == "'":
        return _primed(parser, name)
    if parser.expected == "series" and parser.at("single&~'e'|'x'|'t'|'z' @ ^ number ( name )"):
        exponent, argument = parser.read("^ SCRIPT BRACKET")  # A^2(x) is a power of the series A
        return tree.power(tree.term(argument, name), exponent)
    if len(name) == 1 and not parser.at("(|[|_"):
        return tree.symbol(name)

    def at(pattern: str) -> list[int]:
        return parser.at(pattern, first)

    if at("sequence&applied ~listing"):
        argument = _subscript(parser, first) if parser.accept("_") else parser.bracket()
        if at("any _ item ( any )"):
            _refuse_polynomials(parser, first)
        return tree.term(argument, None if name == parser.names.sequence else name)
    if at("defined&applied"):
        args = _subscripts(parser, first) if parser.accept("_") else parser.values()
        return call("apply", name, *args)
    if at("'C' [ digits ]"):  # Mathematica's free constants
        return tree.symbol(f"C_{parser.bracket().args[0]}")
    # Our LaTeX writes a function with no space before its bracket.
    if parser.latex and (places := at("any _|^ item (&tight || ~variable (&tight")):
        meaning = spellings.TYPESET.get(name + parser.token.kind.strip("("))
        if meaning and parser.follows(r"\left", places[-2]):
            scripts = [parser.script()] if parser.accept("_|^") else []
            return _apply(parser, first, meaning, scripts + parser.items())
    if at("binder"):
        return binders.read_binder(parser, spellings.BINDERS[fold(name)])
    if at("'lim' _"):
        return binders.read_limit(parser)
    if at(_INTEGRAL):
        return binders.read_integral(parser)
    if at("'reversion' || 'series' 'reversion'"):
        form = "'reversion'? 'of' SUM" if parser.at("'reversion'? 'of'") else "'reversion'? FACTOR"
        return call("reversion", *parser.read(form))
    if parser.accept("_"):
        return _subscripted(parser, first)
    if at("constant"):
        if name == "pi" and at("applied tight") and not (parser.in_angle or parser.latex):
            inner = parser.quote(first + 1, parser.tokens[first].after)
            raise parser.unsupported(
                f"the prime-counting function; for a product write pi*{inner}", first
            )
        return functions.constant(name)
    if at(_CALL) and at("~letter || ~variable || any listing || 'gamma'|'chi'"):
        return _function(parser, first)
    if at("applied") and (at("function&single") or not _is_factor(parser, first)):
        parser.refuse("letter listing", "unknown function {0}; " + _DEFINE, first)
        choices = "{0}{1} is ambiguous: for a product write {0}*{1}; if {0} is a function, "
        parser.refuse("letter item", choices + _DEFINE, first)
        error = functions.unknown_function(name)
        raise parser.error(str(error), first, type(error))
    if name == "gamma" and parser.system == "Maple":
        return Node("euler_gamma")
    if at("bare_constant ~name|number"):
        return Node(spellings.BARE_CONSTANTS[fold(name)])
    if name[3:]:
        parser.refuse("function_word", "{0} needs its argument in brackets", first)
    if name in spellings.RESERVED:
        raise parser.unsupported(f"the constant {name}", first)
    if (choice := spellings.CHOICE.fullmatch(name[:20])) and (choice[1] or at("number|) @ tight")):
        function = "binomial" if choice[2] == "C" else "falling_factorial"
        other = "another name for the parameter" if choice[1] else "* before the parameter"
        raise parser.ambiguous(f"{function}({choice[1] or '...'}, {choice[3]}) or {other}", first)
    return tree.symbol(name)


def _primed(parser: Grammar, name: str) -> Node:
    if parser.expected != "series":
        raise parser.error("a derivative belongs in the equation of a generating function")
    start, end = parser.accept("'…")
    check("nesting", order := end - start, "the order of a derivative")
    return series.primed(name, order, parser.bracket() if parser.at("(|[&tight") else series.PRIME)


def _is_factor(parser: Grammar, first: int) -> object:
    """Tell whether the name just read multiplies the bracket here."""
    if parser.at("listing"):
        return False
    if parser.at("variable|'e'|'i'|'I'", first) or parser.tokens[first].text == parser.index:
        return not parser.at("~^ any @ opener&tight any closer")
    if not (parser.at("letter @ (") and parser.holds("+|-|/|mod", *parser.at("item"))):
        return False
    # Mathematica writes its products so, and its functions with square brackets.
    is_spaced = parser.at("~'f'|'g'|'h' @ ~tight") and not parser.anywhere("sequence (")
    return is_spaced or parser.at("( - number ) ^")


def _apply(parser: Grammar, first: int, name: str, items: list[Node]) -> Node:
    try:
        return systems.marked(parser.system, fold(name), functions.apply(name, items), *items)
    except HTSError as error:
        raise parser.error(str(error), first, type(error)) from None


def _function(parser: Grammar, first: int) -> Node:
    name = parser.tokens[first].text
    if fold(name) in spellings.UNSUPPORTED:
        raise parser.unsupported(f"the function {name}", first)
    exponent = tree.ONE
    if parser.accept("^") and (parser.at("-") or (exponent := parser.script()) == tree.MINUS_ONE):
        raise parser.error(f"{name}^-1 is ambiguous: write 1/{name}(x), or name the inverse", first)
    for pattern, readings in _DOUBTFUL_CALLS.items():
        parser.refuse_ambiguous(pattern, readings, first)
    opener, outer = parser.token.kind, parser.in_angle
    parser.in_angle |= fold(name) in spellings.ELEMENTARY
    if parser.at("(|[|{"):
        items = parser.items(functions.takes_lists(name))
    else:
        items = [_bare_argument(parser, first)]
    parser.in_angle = outer
    if opener == "[":
        if name in ("log", "psi", "li") and parser.at("("):
            # Maple's log[b](x), and Maxima's psi[1](x).
            items = [parser.bracket(), *items] if name == "log" else items + parser.items()
        elif name == "Log":
            items.reverse()  # Mathematica puts the base first
        elif len(name) == 1:
            _refuse_polynomials(parser, first)
    if parser.at("'Mod' (", first) and parser.system != "SymPy":
        _refuse_modular(parser, first)
    return tree.power(_apply(parser, first, name, items), exponent)


def _refuse_modular(parser: Grammar, first: int) -> None:
    """Refuse arithmetic on the call of ``Mod`` that ends here."""
    before, after = first - 1, parser.position
    while before + parser.tokens[before].size == after and parser.at("~name @ any", before):
        before, after = before - 1, after + 1
    if any(parser.at("+|-|*|/|^", side) for side in (before, after)) or parser.holds(
        "binder", 0, first
    ):
        what = (
            "arithmetic on Mod(a, m), which in PARI and Sage is modulo m; otherwise write mod(a, m)"
        )
        raise parser.unsupported(what, first)


def _bare_argument(parser: Grammar, first: int) -> Node:
    """Read the argument of ``sin 2x``, and refuse it where its end is in doubt."""
    start, factors = parser.position, [parser.factor()]
    function = "*|/? name&sequence|function_word"
    while parser.juxtaposed() and not parser.at(function + " || opener"):
        if not (parser.latex or parser.at("tight")):
            break
        factors.append(parser.factor())
    end = parser.position
    if not parser.at(function) and ((has_sign := parser.accept("*|/")) or parser.juxtaposed()):
        parser.factor()
        readings = "{0}({1}{2}) or {0}({1}){2}" if has_sign else "{0}({1}*{2}) or {0}({1})*{2}"
        raise parser.ambiguous(readings, first, start, end)
    return tree.mul(*factors)


def _subscripts(parser: Grammar, first: int) -> list[Node]:
    return parser.values() if parser.at("listing") else [_subscript(parser, first)]


def _subscript(parser: Grammar, first: int) -> Node:
    """Read a subscript; ``a_n-1`` and ``a_2n`` have two readings."""
    script, shifted = parser.token, "any _ name +|-&tight number&tight"
    if parser.at(shifted, first) and not (parser.latex or parser.anywhere("~binder _ opener")):
        parser.refuse_ambiguous(shifted, "{0}({2}{3}{4}) or {0}({2}){3}{4}", first)
    if script.kind == "number" and parser.tokens[parser.position + 1].start == script.start:
        parser.refuse_ambiguous("any _ number name", "{0}({2}*{3}) or {0}({2})*{3}", first)
    return parser.script()


def _refuse_polynomials(parser: Grammar, first: int) -> None:
    """Keep ``F_n(x + 1)`` from being a product; ``F_n(n + 1)`` and ``F_n(-1)^n`` are."""
    if places := parser.at("(&tight any… )"):
        shared = {*parser.holds("name", first + 1)} & {*parser.holds("name", *places[1:3])}
        if parser.at("any any )") or not shared and parser.at("~^", places[3]):
            what = f"the polynomials {parser.tokens[first].text}_n(x)"
            raise parser.unsupported(what + "; for a product write * before the bracket", first)


def _subscripted(parser: Grammar, first: int) -> Node:
    """Read ``F_n``, ``T_n(x)`` or ``log_2(n)``, from the subscript on."""
    name = parser.tokens[first].text
    if parser.at("'chi' _ @ { relation"):  # the indicator of a set
        return parser.read("{ BRACKET }")[0]
    args = _subscripts(parser, first)
    opens = parser.at("(")
    if fold(name) == "log":
        argument = parser.bracket() if opens else _bare_argument(parser, first)
        return _apply(parser, first, name, [argument, *args])
    if name == "root" and opens:
        polynomial = parser.bracket()
        return call("root_of", polynomial, binders.root_name(polynomial), *args)
    if name in spellings.FAMILIES and opens:
        return _apply(parser, first, spellings.FAMILIES[name], args + parser.items())
    parser.refuse("~function", "unknown sequence {0}; " + _DEFINE, first)
    _refuse_polynomials(parser, first)
    parser.refuse("'H' _ item ^ (", "write harmonic_number(n, r) for the order r, or H(n)^r", first)
    parser.refuse_ambiguous("'C' _ item ^ item", "binomial(n, k) or catalan(n)^k", first)
    if name == "H" and parser.at("^ { ( any… ) }"):
        return _apply(parser, first, "harmonic_number", args + parser.read("^ SCRIPT"))
    return _apply(parser, first, name, args)
