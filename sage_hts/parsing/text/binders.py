r"""The grammar of sums, products, integrals and coefficients, which bind a variable."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from sage_hts.errors import UnsupportedInputError
from sage_hts.parsing import functions, spellings, systems
from sage_hts.parsing.assembly import check_size
from sage_hts.parsing.ranges import CONDITIONS, congruent, conjuncts, is_whole, join
from sage_hts.parsing.text.conditions import read_condition
from sage_hts.parsing.text.cursor import Grammar
from sage_hts.parsing.text.patterns import find
from sage_hts.syntax import forms, tree
from sage_hts.syntax.text import to_text
from sage_hts.syntax.tree import TRUE, Node, call

_ASSIGNMENT = "name =|in&~'=='"
_SHARED = "name|,… , name&~index = || name|,… , name&~index >=|> number ,|closer"
_BOX = "~stop|comparison… <= name , name|,&~index… <="
_UNCLEAR = "this range; give both bounds, as in k=0..n, for each variable"


class Span(NamedTuple):
    """The values of a bound variable. An upper bound that is still to come is ``TRUE``."""

    name: str
    low: Node = tree.neg(tree.INFINITY)
    high: Node = tree.INFINITY
    condition: Node = TRUE

    def where(self, condition: Node) -> "Span":
        return self._replace(condition=join("and", [self.condition, condition]))


def read_binder(parser: Grammar, op: str) -> Node:
    """Read what follows the word for a ``sum``, a ``product`` or a ``coefficient``."""
    first = parser.position - 1
    if op == "coefficient":
        return _coefficient(parser, first)
    if op == "sum" and parser.at("_ opener any ~= any… = '0' closer ~^"):
        (polynomial,) = parser.read("_ opener SUM = '0' closer")  # a sum over its roots
        root = root_name(polynomial)
        return call("root_sum", *_loose_body(parser, first, root.args), root, polynomial)
    spans, body = _spans(parser)
    body, *outside = [body] if body else _loose_body(parser, first, [s.name for s in spans], op)
    word = parser.tokens[first].text
    word = word if word == "Sum" and parser.system == "SymPy" else word.lower()
    for name, low, high, condition in reversed(spans):
        if condition != TRUE and op == "sum":
            body = tree.mul(call("iverson", condition), body)
        elif condition != TRUE:
            body = call("cases", condition, body, TRUE, 1)
        if low == high and spans[1:]:
            body = tree.substitute(body, {name: low})
        else:
            body = systems.marked(parser.system, word, call(op, body, name, low, high))
    return tree.mul(body, *outside)


def root_name(polynomial: Node) -> Node:
    """Return the variable of a polynomial whose roots are meant: the one in its leading power."""
    powers = [args for op, args in tree.walk(polynomial) if op == "pow" and args[0].op == "symbol"]
    if not powers:
        raise UnsupportedInputError("cannot handle this range; expected a polynomial that is 0")
    return max(powers, key=lambda power: forms.integer(power[1]) or 0)[0]


def read_integral(parser: Grammar) -> Node:
    r"""Read what follows the word in ``\int_0^1 f dx``, ``Integral_{x=0..1} f`` or PARI's call."""
    first, name, body = parser.position - 1, None, None
    if not parser.at("_ opener " + _ASSIGNMENT) and parser.accept("_"):
        low, high = parser.read("SCRIPT ^ SCRIPT")
    else:
        ((name, low, high, condition), *more), body = _spans(parser)
        if more or condition != TRUE:
            raise parser.unsupported(_UNCLEAR, first)
    # The dx of this integral ends the body, or in \frac{dx}{x} is a factor 1.
    inner = 0
    for token in () if body else parser.tokens[slice(*parser.at("~stop|=…"))]:
        inner += "integral" in token.tags
        if token.kind == "differential" and name in (None, token.text) and (inner := inner - 1) < 0:
            name = token.text
            if token.level > parser.token.level:
                body = parser.product()
            else:
                token.become("end")
                body = tree.ONE if parser.token is token else parser.sum()
                token.become("differential")
                parser.expect("differential")
            break
    if name is None:
        raise parser.error("an integral needs its dx", first)
    return call("integral", body or _loose_body(parser, first, [name])[0], name, low, high)


def read_limit(parser: Grammar) -> Node:
    r"""Read what follows the word in ``\lim_{n \to \infty}``, before a partial sum or product."""
    match parser.read("_ { SCRIPT -> 'infinity' } SUM"):
        case end, Node("sum" | "product" as op, (*args, high)) if high == end:
            if end not in tree.walk(*args):
                return call(op, *args, tree.INFINITY)
    raise parser.unsupported("this limit in a text; ask the sequence for its limit()")


def _coefficient(parser: Grammar, first: int) -> Node:
    """Read ``(f, x, n)``, or ``[x^n] f``, where f reaches as far as the body of a sum would."""
    if parser.accept("_"):
        if not parser.at("opener name ^") or (power := parser.bracket()).op != "pow":
            raise parser.unsupported("this coefficient; expected a power of one variable", first)
        # But [x^n] -log(1 - x) has a sign of its own.
        message = "write [x^n] f with no sign between for a coefficient, or (x^n) for a power"
        parser.refuse("*|/|^|+ || -&tight || - ~tight", message)
        variable, order = power.args
        (body,) = _loose_body(parser, first, variable.args)
    elif parser.at("opener ~,… , name , ~,… closer"):
        body, variable, order = parser.values()
    else:
        raise parser.unsupported("this call; " + spellings.COMMAND_USES["coefficient"], first)
    name = to_text(variable)
    if name == parser.index or name in tree.free_symbols(order):
        raise parser.error(f"{name} cannot be both the variable of the series and an index", first)
    if name not in tree.free_symbols(body):
        raise parser.error(f"the function does not depend on {name}", first)
    return call("coefficient", body, variable, order)


def _spans(parser: Grammar) -> tuple[list[Span], Node | None]:
    """Read the ranges, the outer one first, and the body if it stands in their bracket."""
    if parser.at("_ number ^ item ~+|- || _ { number } ^ item ~+|-"):
        # The variable is left out, so the body must have just one letter that is usual for it.
        low, high = parser.read("_ SCRIPT ^ SCRIPT")
        letters = {*parser.holds("'i'|'j'|'k'|'m'|'n'", parser.position, -1)}
        if len(names := letters - tree.free_symbols(high)) != 1:
            raise parser.unsupported(_UNCLEAR)
        return [Span(min(names), low, high)], None
    if parser.accept("_") or parser.at("opener " + _ASSIGNMENT):
        return _spans_first(parser)
    if not parser.at("(|["):
        raise parser.unexpected("a range, as in Sum_{k=0..n}")
    return read_body_first(parser)


def _spans_first(parser: Grammar) -> tuple[list[Span], Node | None]:
    """Read ``{k=0..n, k odd}``, ``{k=0}^n``, ``{k>=0}``, ``k`` or ``(k=0, n, f)``."""
    if not parser.at("opener"):
        return [Span(parser.expect("name").text)], None
    start, is_call = parser.position, parser.at("~_ @ any")
    parser.take()
    shared = _first_names(parser) if parser.at(_SHARED) else []
    spans = [_assignment(parser)] if parser.at(_ASSIGNMENT) else _inequalities(parser)
    body, has_dots = None, parser.holds("..", start)
    while body is None and parser.accept(",|;|and"):
        own = f"'{spans[-1].name}'"
        if spans[-1].high == tree.INFINITY and parser.at(f"{own} any @ ~{own} comparison|=|,|in"):
            raise parser.unsupported(_UNCLEAR, start)
        if parser.at(_ASSIGNMENT) and all(parser.token.text != span.name for span in spans):
            spans.append(_assignment(parser))
        elif (item := parser.item()).op not in CONDITIONS or is_call and not has_dots:
            body = functions.value(item)  # PARI's sum(k=1, n, k > 2) sums the condition
        else:
            if is_call:
                message = "write [...] around a condition that is summed, or (...) around the body"
                parser.refuse("closer +|-", message)
            spans[-1] = spans[-1].where(item)
    parser.expect("closer")
    if spans[0].high == TRUE or spans[0].high == tree.INFINITY and parser.at("^") and not is_call:
        parser.expect("^")
        # In ^n-1 and ^2n the end of the bound is in doubt.
        doubtful = f"~opener +|-&tight number || number name&tight&~'{spans[0].name}'"
        parser.refuse(doubtful, "put the upper bound in {{}}")
        spans[0] = spans[0]._replace(high=parser.script())
    if any(span.high == TRUE for span in spans):
        raise parser.error("a range lacks its upper bound")
    return _sharing(parser, shared, spans[0]) + spans, body


def _first_names(parser: Grammar) -> list[str]:
    """Read all but the last name of ``i, j, k``."""
    names = []
    while places := parser.accept("name ,"):
        names.append(parser.tokens[places[0]].text)
    return names


def _sharing(parser: Grammar, names: list[str], span: Span) -> list[Span]:
    """Return the range of ``span`` under the other names."""
    others = [name for name in names if name != span.name]
    if tree.free_symbols(span.low, span.high).intersection(others):
        raise parser.unsupported(_UNCLEAR)
    return [Span(name, span.low, span.high) for name in others]


def _assignment(parser: Grammar) -> Span:
    """Read ``k=0..n``, ``k=0, n``, ``k=0``, ``k in [0..n]`` or ``k in range(n)``."""
    name = parser.take().text
    if parser.at("any any (") and parser.accept("in 'range'|'srange'"):
        _, low, high, condition = _listed(parser, name, parser.values(), tree.ZERO)
        return Span(name, check_start(parser, low), _within("lt", high, -1), condition)
    if parser.accept("in"):
        return Span(
            name, *parser.read("opener SUM .. SUM closer" if parser.at("opener") else "SUM .. SUM")
        )
    (low,) = parser.read("= SUM")
    return Span(name, low, parser.sum() if parser.accept(",|.. ..? ,?") else TRUE)


def _listed(parser: Grammar, name: str, bounds: list[Node], start: Node | None = None) -> Span:
    """Return the span of ``low, high`` or ``low, high, step``; ``start`` is for a missing low."""
    match bounds:
        case [high] if start:
            return Span(name, start, high)
        case [low, high]:
            return Span(name, low, high)
        case [low, high, step] if (forms.integer(step) or 0) > 0:
            return Span(name, check_start(parser, low), high, congruent(name, low, step))
    message = "expected two bounds, and perhaps a step, which is a positive integer"
    raise parser.error(message, parser.position - 1)


def check_start(parser: Grammar, low: Node) -> Node:
    """Refuse to count from a fraction: an index is an integer."""
    if systems.has_fraction(low):
        raise parser.error("this range must begin at an integer", parser.position - 1)
    return low


def _inequalities(parser: Grammar) -> list[Span]:
    """Read ``k``, ``k >= 0``, ``0 <= i < j <= n`` or ``i + j = n``; the outer variable is first."""
    first, token = parser.position, parser.token
    if parser.at("name ,|closer"):
        return [Span(parser.take().text)]
    if parser.at(_BOX):
        (low,), names = parser.read("SUM <="), _first_names(parser)
        span = Span(parser.take().text, low, *parser.read("<= SUM"))
        return [*_sharing(parser, names, span), span]
    check_size(condition := read_condition(parser))
    orders = [part for part in conjuncts(condition) if part.op in ("lt", "le")]
    rest = join("and", [part for part in conjuncts(condition) if part not in orders])
    match condition, orders:
        case Node("eq", (Node("add", parts), total)), _:
            return _composition(parser, first, parts, total)
        case _, [Node(_, (low, variable))] if variable.args == (token.text,) or (
            token.kind == "number" and not (tree.free_symbols(low) and parser.at("index @ any"))
        ):  # k > n and 0 < k, but not 2k <= n
            orders.append(call("le", variable, tree.INFINITY))
        case _, [Node(_, (left, _)), Node(_, (_, right)), *_] if left == right:
            orders.reverse()
    spans: list[Span] = []
    for (_, (_, variable)), (op, (same, high)) in pairwise(orders):
        if variable != same or variable.op != "symbol":
            raise parser.unsupported(_UNCLEAR, first)
        low = _within(orders[0].op, orders[0].args[0], 1)
        spans.insert(0, Span(same.args[0], low, _within(op, high, -1), TRUE if spans else rest))
    if not spans:
        raise parser.unsupported(_UNCLEAR, first)
    return spans


def _composition(parser: Grammar, first: int, parts: Sequence[Node], total: Node) -> list[Span]:
    """Return the spans of the integers from 0 on with this total; the last has one value."""
    spans = []
    for part in parts:
        if part.op != "symbol" or part in tree.walk(total):
            raise parser.unsupported(_UNCLEAR, first)
        spans.append(Span(part.args[0], total if part is parts[-1] else tree.ZERO, total))
        total = tree.sub(total, part)
    return spans


def _within(op: str, bound: Node, side: int) -> Node:
    """Return the bound of the integers above a bound, if ``side`` is 1, or else below it."""
    if op == "le" or tree.has_op(bound, "infinity"):
        return bound
    return tree.add(
        bound if is_whole(bound) else call("floor" if side > 0 else "ceil", bound), side
    )


def read_body_first(parser: Grammar) -> tuple[list[Span], Node]:
    """Read ``(f, k, 0, n)``, ``(f, k=0..n)``, ``[f, {k, 0, n}]`` or ``(f for k in range(n))``."""
    is_listed = parser.at("opener [ any… ] closer")
    body = functions.value(*parser.read("opener [ ITEM" if is_listed else "opener ITEM"))
    spans: list[Span] = []
    while parser.accept(",|for"):
        outer_first = parser.at("for @ any || {")
        if parser.at(_ASSIGNMENT):
            span = _assignment(parser)
        elif parser.at("opener"):
            match parser.values():
                case [Node("symbol", (name,)), *bounds]:
                    span = _listed(parser, name, bounds, tree.ONE if outer_first else None)
                case _:
                    raise parser.error("expected a variable and its bounds", parser.position - 1)
        else:
            name = parser.expect("name").text
            span = _listed(parser, name, [parser.sum() for _ in range(2) if parser.accept(",")])
        if span.high == TRUE:
            raise parser.unexpected("'..' and an upper bound")
        if parser.accept("if"):
            span = span.where(read_condition(parser))
        spans.insert(len(spans) if outer_first else 0, span)
    if not spans:
        raise parser.unexpected("a variable and its bounds")
    parser.read("] closer" if is_listed else "closer")
    return spans, body


def _loose_body(parser: Grammar, first: int, names: Sequence[str], op: str = "sum") -> list[Node]:
    """
    Read a body that has no bracket around it; return it, and then the factors that lie outside it.

    It reaches as far as the variable occurs. What follows may or may not be meant to be inside.
    Only a product leaves factors outside.
    """
    parser.loosely_bound.update(names)
    start, variable = parser.position, "|".join(f"'{name}'" for name in names)

    def doubt(cut: int) -> Exception:
        return parser.ambiguous("{0} ({1} {2}) or ({0} {1}) {2}", first, start, cut)

    factors, end = parser.factors(), parser.position
    for place in [*factors][:0:-1]:
        # A variable that another sum binds anew is not this one.
        uses = find(variable, parser.tokens, place, end)
        if uses and not (parser.at("any =", uses[0]) and parser.holds("binder", place, end)):
            break
        end = place
    divides = parser.at("/|^ @ any", first)
    if op == "sum" and not divides or not parser.holds("name || ~tight", end):
        end = parser.position
    elif divides or not parser.at("binder || any binder", end):
        raise doubt(end)
    for place in find("mod", parser.tokens, start, parser.position):
        if parser.tokens[place].level == parser.tokens[start].level:
            raise doubt(place)
    outside = [factors.pop(place) for place in [*factors] if place >= end]
    terms = [tree.mul(*factors.values())]
    is_closed = outside or start < start + parser.tokens[start].size == parser.position - 1
    while not is_closed and (term := parser.at("+|- ~stop|relating|+|-…")):
        is_used = parser.holds(variable, *term[1:])
        if parser.holds("binder" if is_used else "binder|sequence", *term[1:]):
            break
        is_negative = parser.take().kind == "-"
        summand = parser.product(start)
        terms.append(tree.neg(summand) if is_negative else summand)
        if not is_used:
            raise doubt(term[0])
    return [tree.add(*terms), *outside]
