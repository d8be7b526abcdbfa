r"""The grammar of conditions: comparisons, congruences, parity and divisibility."""

from itertools import pairwise

from sage_hts.parsing import spellings
from sage_hts.parsing.ranges import congruent, conjuncts, has_property, join, negate, truth
from sage_hts.parsing.text.cursor import Grammar, notations
from sage_hts.syntax import tree
from sage_hts.syntax.conditions import is_usual_integer
from sage_hts.syntax.tree import Node, call

MODULUS = "pmod || ( mod"  # it belongs to a whole side
_ORDER = "<|<=|>|>="
_SIGN = "comparison|=|bar|∤"
_DIVISIBILITY = notations("""
    bar|∤|'divide' SUM                     eq(mod(y, x), 0)
    'divisible'|'multiple' 'by'|'of' SUM   eq(mod(x, y), 0)
""")
_NATURAL = "natural numbers begin at 0 or at 1; write integers >= 0, or >= 1"
# One bar divides, while two make an absolute value. The last is "where m and n are integers".
_CONDITION = """~stop… ∤|in|property|comparison || ~stop|bar… bar ~stop|bar… stop
    || ~end @ index ~stop… = || where|with @ name ,|and"""
# The condition goes on about the last subject: "n > 2 and even".
_NO_SUBJECT = f"not? adjective stop|or || not? is|{_ORDER} || not? property&~adjective"


def read_condition(parser: Grammar, left: Node | None = None, lists: bool = False) -> Node:
    """
    Read a condition, whose first expression ``left`` may have been read.

    With ``lists``, a comma may continue it, as in ``n = 0, 1, 2``.
    """
    part, subject = _simple(parser, left, lists)
    choices = [[part]]
    while parser.at("and|or|ampersand|bar"):
        if parser.at("or|bar"):
            choices.append([])
        elif parser.token.level == parser.guard:
            if parser.latex and parser.at("ampersand") or not goes_on(parser, parser.position + 1):
                break
        parser.take()
        is_implied = subject.op == "symbol" and parser.at(_NO_SUBJECT)
        part, subject = _simple(parser, subject if is_implied else None, lists)
        choices[-1].append(part)
    return join("or", [join("and", parts) for parts in choices])


def _has_terms(parser: Grammar, position: int) -> object:
    return parser.holds("~is @ sequence&~index", *parser.at("~stop…", position))


def is_condition(parser: Grammar, position: int) -> object:
    """Tell whether the clause at ``position`` is a condition on the index."""
    return parser.at(_CONDITION, position) and not _has_terms(parser, position)


def goes_on(parser: Grammar, position: int) -> object:
    """Tell whether more of a condition follows an "and", which may also begin a new clause."""
    while parser.at("(&item stop|or", position):
        position += 1
    if parser.at("not", position) or is_condition(parser, position):
        return True
    # An equation that defines no name is a condition too: 2*n = 6.
    is_other = parser.at("equated&~function_word", position) or _has_terms(parser, position)
    return parser.at("~stop… =", position) and not is_other


def _simple(parser: Grammar, left: Node | None, lists: bool) -> tuple[Node, Node]:
    """Return a condition that has no "and" or "or", and its subject."""
    parts, words, listed = [], [], []
    if left is None:
        if parser.accept("not"):
            inner, subject = _simple(parser, None, lists)
            return call("not", inner), subject
        words = _adjectives(parser)
        listed = _earlier_names(parser, words) if lists else []
        left = parser.sum()
    # A sign relates its two neighbours, while words speak of the subject: 1 < n < 9 is odd.
    subject, subjects = left, [left]
    was_order = was_sign = list[int]()
    # In SymPy's (n < 1) | (n > 2) the bar is "or".
    while parser.at("relating|not&~bar" if left.op == "iverson" else "relating|not"):
        is_order, is_sign = parser.at(_ORDER), parser.at(_SIGN)
        if was_sign and is_sign and not (was_order and is_order or tree.free_symbols(left)):
            raise parser.error("this chain is ambiguous: join its parts with 'and' or 'or'")
        was_order, was_sign = is_order, is_sign
        if is_order:
            sign, right = parser.take().kind, parser.sum()
            sides = (left, right) if "<" in sign else (right, left)
            parts.append(call("le" if "=" in sign else "lt", *sides))
            subjects.append(left := right)
            subject = right if subject.op == "number" else subject
        elif is_sign:
            parts.append(part := _predicate(parser, left, lists))
            # A congruence or a list has no one right side for the chain to go on from.
            match part:
                case Node("eq" | "ne", (first, second)) if first == left:
                    left = second
                case _:
                    left = tree.ZERO
        else:
            parts.append(_predicate(parser, left := subject, lists))
    # In "integers 0 <= m <= n" the words describe both names, and in "m, n >= 0" the sign does.
    named = [x for x in subjects if x.op == "symbol"] or [subject]
    if lists and "integers" in words:
        parser.declares_integers = True
    elif lists and parser.declares_integers and not words and is_usual_integer(named[0]):
        parts.append(call("is_integer", named[0]))
    parts[:0] = (
        has_property(word, x) for word in words if word in spellings.PROPERTIES for x in named
    )
    own = conjuncts(*parts)
    copies = [tree.substitute(p, {subject.args[0]: tree.symbol(x)}) for x in listed for p in own]
    if parts or words and parser.at("name&letter @ any") and subject.op == "symbol":  # for all n
        return join("and", copies + own), subject
    if left.op not in ("iverson", "mod", "marked"):
        raise parser.unexpected("a condition such as 'n > 0', 'n is odd' or 'n = 1 mod 3'")
    return truth(left), subject


def _adjectives(parser: Grammar) -> list[str]:
    """Read words such as ``all positive integers``."""
    words = parser.holds("any", *parser.accept("adjective|quantifier…"))
    parser.refuse("'natural'", _NATURAL)
    return [*map(str.lower, words)]


def _earlier_names(parser: Grammar, words: list[str]) -> list[str]:
    """Read all but the last name of ``k, m and n``, if one condition speaks of them all."""
    is_plural = {"integer", "integers", "reals", "numbers"}.intersection(
        words
    ) or spellings.PROPERTIES.keys().isdisjoint(words)
    pattern = "name ,|and and? name separator|end|)" + "|relating&~=" * bool(is_plural)
    names: list[str] = []
    while (places := parser.at(pattern)) and places[3] not in parser.claim:
        name, follower = parser.holds("name", parser.position, places[4])
        if follower in (*names, name):
            break
        names.append(name)
        parser.move(places[3])
    return names


def _predicate(parser: Grammar, subject: Node, lists: bool) -> Node:
    """Read what is said of ``subject``."""
    parser.accept("is|does")
    negated = bool(parser.accept("not"))
    parser.accept("'a'|'an'")
    negated ^= bool(parser.at("!=|∤"))
    parser.refuse("in 'N'|'NN'", _NATURAL)
    if parser.accept("=|≡|!= || 'congruent'|'equal' ..|=") or parser.at("number"):
        condition = _equality(parser, subject, lists)
    elif divisibility := parser.notation(_DIVISIBILITY, subject):
        condition = divisibility
    elif parser.at("adjective|'natural'"):
        words = filter(spellings.PROPERTIES.get, _adjectives(parser))
        condition = join("and", [has_property(word, subject) for word in words])
    elif (is_in := parser.accept("in")) and parser.at("{"):
        condition = _among(parser, subject, parser.values())
    elif is_in and parser.at("(&listing"):
        condition = _between("lt", subject, *parser.read("( SUM , SUM )"))
    elif is_in and parser.token.text in spellings.SETS:
        condition = has_property(spellings.SETS[parser.take().text], subject)
    else:
        raise parser.unsupported(
            "this condition; it may compare, or speak of parity, divisibility or a residue class"
        )
    is_compound = condition.op == "is_integer" and subject.op != "symbol"
    if is_compound and (parser.index or "n") in tree.free_symbols(subject):
        condition = congruent(subject, 0, 1)
    if negated:
        return negate(condition) if condition.op == "eq" else call("not", condition)
    return condition


def _equality(parser: Grammar, subject: Node, lists: bool) -> Node:
    """Read the right side of ``n = 3``, ``n = 1, 2 mod 5``, ``n = 0..3`` or ``n = 1, 2, ...``."""
    outer = parser.congruence
    # In "1 = n mod 3" the right side is a remainder; "(mod 3)" always makes a congruence.
    is_marked = parser.at("≡ @ any") or parser.holds(MODULUS, *parser.at("~stop|or…"))
    is_remainder = subject.op in ("number", "mod", "marked") and not is_marked
    parser.congruence = None if is_remainder else parser.token.level
    values = _signed(parser)
    link = ",|or or?" if lists else "or"
    more = f"{link} number ,|;|.|..|or|and|then|end|closer|pmod|mod || {link} number any mod"
    while values[-1].op == "number" and parser.at(more):
        parser.accept(link)
        values += _signed(parser)
    parser.congruence = outer
    if not parser.accept(",? .." if lists else ".."):
        return _among(parser, subject, values)
    if any(a.op != "number" or b != tree.number(a.args[0] + 1) for a, b in pairwise(values)):
        raise parser.error(spellings.DOTS, parser.position - 1)
    if parser.at(", number"):
        parser.take()
    bounds = _between(
        "le", subject, values[0], tree.INFINITY if parser.at("stop") else parser.sum()
    )
    match subject:
        case Node("symbol", (name,)) if parser.guard is not None and name != (parser.index or "n"):
            return join("and", [call("is_integer", name), bounds])
    return bounds


def _between(op: str, subject: Node, low: Node, high: Node) -> Node:
    above = call(op, low, subject)
    return above if high == tree.INFINITY else call("and", above, call(op, subject, high))


def _signed(parser: Grammar) -> list[Node]:
    """Read a value, or the two values ``+-1``."""
    if parser.accept("± || + -"):
        return [value := parser.factor(), tree.neg(value)]
    return [parser.sum()]


def _among(parser: Grammar, subject: Node, values: list[Node]) -> Node:
    if not values:
        raise parser.error("the set is empty")
    if parser.at("mod || " + MODULUS):
        modulus = parser.modulus()
        return join("or", [congruent(subject, value, modulus) for value in values])
    return join("or", [call("eq", subject, value) for value in values])
