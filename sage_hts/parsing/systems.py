r"""
What a paste means in the system that it comes from, where that is not what it means here.

The system is found once, from the tokens. The parser marks each use of a spelling that is in its
table. When the ranges of all variables are known, a mark is replaced by that system's meaning, or
dropped if the arguments never reach a point where the two differ.

EXAMPLES::

    sage: from sage_hts import hts
    sage: hts("Round[n/2]")[:6], hts("round(n/2)")[:6]
    ([0, 0, 1, 2, 2, 2], [0, 1, 1, 2, 2, 3])
"""

from collections.abc import Callable, Sequence
from functools import partial
from math import inf
from typing import NamedTuple

from sage.all import QQ, ZZ

from sage_hts.aliases import Rational
from sage_hts.errors import UnsupportedInputError
from sage_hts.parsing.assembly import INDEX_LETTERS
from sage_hts.parsing.declarations import declared_integers, written_as_integers
from sage_hts.parsing.ranges import is_whole, split_range
from sage_hts.syntax import forms, function, tree
from sage_hts.syntax.text import excerpt
from sage_hts.syntax.tree import Node, call


class Scope(NamedTuple):
    """What is known of the variables at one place of a tree."""

    bounds: dict[str, tuple[Node, Node]]  # the least and the greatest values; inner variables last
    integers: set[str]

    def least(self, node: Node) -> Rational:
        """Return a lower bound, or -inf. Parameters count as from 0 on."""
        for name, (low, high) in reversed(self.bounds.items()):
            slope = forms.multiples(node).get(tree.symbol(name), 0)
            node = tree.add(node, tree.scaled(slope, tree.sub(low if slope > 0 else high, name)))
        parts = forms.multiples(node)
        least = parts.pop(tree.ONE, QQ(0))
        for part, c in parts.items():
            is_rounded = part.op in ("floor", "ceil")
            if is_rounded and (own := self.least(tree.scaled(c, *part.args))) > -inf:
                least += abs(c) * (own / abs(c)).floor()
            elif c < 0 or self.may_be_negative(part):
                return -inf
        return least

    def may_be_negative(self, node: Node) -> bool:
        if node.op in ("mul", "pow"):
            return min(map(self.least, node.args[:1] if node.op == "pow" else node.args)) < 0
        return node.op not in ("symbol", "infinity", "pi", "e", "mod", "abs", "factorial")


_Meaning = Callable[[Node, Scope], Node]


def _binomial(condition: str) -> _Meaning:
    """At these negative integers, the system keeps the symmetry of the binomial coefficient."""

    def meaning(node: Node, scope: Scope) -> Node:
        if any(scope.least(x) > -1 or not is_whole(x, scope.integers) for x in node.args):
            return node
        rule = f"cases({condition}, binomial(x, x - y), true, binomial(x, y))"
        return function.at(rule, *node.args)

    return meaning


def _below_zero(rule: str) -> _Meaning:
    return lambda node, scope: (
        node if scope.least(node.args[0]) >= 0 else function.at(rule, *node.args)
    )


def has_fraction(bound: Node) -> bool:
    return not all(c.is_integer() for c in forms.multiples(bound).values())


def _in_steps(node: Node, scope: Scope) -> Node:
    """The variable goes in steps of 1 from the lower bound, also if that is a fraction."""
    body, k, low, high = node.args
    if not has_fraction(low):
        return node
    shifted = tree.substitute(body, {k.args[0]: tree.add(k, low)})
    return call(node.op, shifted, k, 0, tree.sub(high, low))


def _signed(node: Node, scope: Scope) -> Node:
    """Reversed bounds take away the terms between them (Karr's convention)."""
    body, k, low, high = _in_steps(node, scope).args
    if has_fraction(high):
        raise UnsupportedInputError(
            f"Maple and SymPy continue a formula to the fractional bound {excerpt(high)}; to stop "
            "at the last integer, write floor(...)"
        )
    forward = call(node.op, body, k, low, high)
    if scope.least(tree.sub(high, low)) >= -1 or tree.has_op(body, "unknown"):
        return forward
    backward = call(node.op, body, k, tree.add(high, 1), tree.sub(low, 1))
    return (tree.sub if node.op == "sum" else tree.div)(forward, backward)


def _zeta(node: Node, scope: Scope) -> Node:
    if node.args[1:] and scope.least(node.args[1]) <= 0:
        raise UnsupportedInputError(
            "Mathematica's Zeta[s, a] is not Hurwitz's function for a <= 0; write HurwitzZeta"
        )
    return node


def _normalized(node: Node, scope: Scope) -> Node:
    if node.args[0] != tree.ZERO and tree.free_symbols(node.args[1]):
        raise UnsupportedInputError(
            "PARI leaves out the factor (x/2)^v/v! from a Bessel function of a series; write "
            "[x^n] bessel_I(v, x) for the function itself"
        )
    return node


def _remainder(node: Node, scope: Scope) -> Node:
    """The remainder is never negative, and that of a fraction uses the modular inverse."""
    x, modulus = node.args
    size = forms.integer(modulus)
    if size or scope.least(modulus) < 0:
        modulus = tree.number(abs(size)) if size else call("abs", modulus)
    denominator = _denominator(x, scope)
    if denominator == 1:
        return call("mod", x, modulus)
    if not size or not denominator:
        return function.at("cases(eq(frac(x), 0), mod(x, y))", x, modulus)
    unit = denominator.prime_to_m_part(size)
    return call("mod", tree.mul(unit * unit.inverse_mod(abs(size)), x), modulus)


def _denominator(node: Node, scope: Scope) -> Rational:
    """Return a multiple of the denominators of all the values, or 0 if none is plain."""
    if (number := forms.rational(node)) is not None:
        return number.denominator()
    match node:
        case Node("pow", (base, exponent)) if (least := scope.least(exponent)) < 0:
            return ZZ(0) if least == -inf else ZZ(abs(forms.integer(base) or 0)) ** -least.floor()
        case Node("pow", (base, exponent)):
            inner = _denominator(base, scope)
            return inner ** (forms.integer(exponent) or 1) * (inner == 1 or exponent.op == "number")
        case Node("add" | "mul", args):
            return ZZ.prod(_denominator(arg, scope) for arg in args)
    return ZZ(1)


def _real_root(node: Node, scope: Scope) -> Node:
    exponent = forms.rational(node.args[1]) or QQ(0)
    if exponent.denominator() % 2 == 0 or exponent.is_integer() or scope.least(node.args[0]) >= 0:
        return node
    raise UnsupportedInputError(f"Maxima takes the real root in {excerpt(node)}; take the sign out")


_HALF_EVEN = "floor(x + 1/2) - iverson(eq(mod(x - 1/2, 2), 0))"
_SYMMETRIC = _binomial("lt(max(x, y), 0)")
# A formula in the arguments x and y, or a function of the node and its scope.
MEANINGS: dict[str, dict[str, str | _Meaning]] = {
    "Mathematica": {
        "binomial": _SYMMETRIC,
        "round": _HALF_EVEN,
        "catalannumber": _below_zero("cases(eq(x, -1), -1, true, catalan(x))"),
        "zeta": _zeta,
        "sum": _in_steps,
        "product": _in_steps,
    },
    "Maple": {
        "binomial": _SYMMETRIC,
        "round": _below_zero("sign(x)*floor(abs(x) + 1/2)"),
        "frac": _below_zero("x - sign(x)*floor(abs(x))"),
        "sign": "cases(lt(x, 0), -1, true, 1)",
        "dilog": "polylog(2, 1 - x)",
        "arccot": "pi/2 - arctan(x)",
        "mod": _remainder,
        "modp": _remainder,
        "add": _in_steps,
        "mul": _in_steps,
        "sum": _signed,
        "product": _signed,
    },
    "PARI": {
        "binomial": _SYMMETRIC,
        "%": _remainder,
        "\\": "sign(y)*floor(x/abs(y))",
        "besseli": _normalized,
        "besselj": _normalized,
    },
    "Maxima": {
        "binomial": _binomial("lt(max(x, y - x), 0)"),
        "round": _HALF_EVEN,
        "unitstep": "iverson(lt(0, x))",
        "quotient": "iquo(x, y)",
        "lcm": "x*y/gcd(x, y)",
        "^": _real_root,
        "sum": _in_steps,
        "product": _in_steps,
    },
    "SymPy": {
        "round": _HALF_EVEN,
        "heaviside": "(1 + sign(x))/2",
        "Sum": _signed,
        "Product": _signed,
        "summation": _signed,
        "product": _signed,
    },
}


def marked(system: str | None, spelling: str, node: Node, *args: Node) -> Node:
    """Mark our reading of a spelling, if the system has its own; ``args`` are as written."""
    rule = MEANINGS.get(system or "", {}).get(spelling)
    if isinstance(rule, str):
        is_same = spelling == "\\" and (forms.rational(args[1]) or 0) > 0 or args[2:]
        return node if is_same else function.at(rule, *args)
    return Node("marked", (node, Node("name", (rule,)))) if rule else node


def resolved(node: Node, conditions: Sequence[Node] = (), index: str = "n") -> Node:
    """Put the meanings in for the marks, for the integers at which the conditions hold."""
    if not tree.has_op(node, "marked"):
        return node
    declared = declared_integers(conditions)
    tied = tree.free_symbols(*(c for c in conditions if index in tree.free_symbols(c)))  # n = 2*t
    scope = Scope({}, {*INDEX_LETTERS, index, *declared, *tied, *written_as_integers(node)})
    for name in scope.integers | tree.free_symbols(*conditions):
        span = split_range(conditions, name)
        # An integer counts from 0 on, unless it is declared one, or to be negative.
        is_signed = span.low is None and (name in declared or (span.high or 0) < 0)
        low = tree.scaled(-1, tree.INFINITY) if is_signed else tree.number(span.low or 0)
        scope.bounds[name] = low, tree.INFINITY
    return _resolved(node, scope)


def _resolved(node: Node, scope: Scope) -> Node:
    inside = partial(_resolved, scope=scope)
    match node:
        case Node("marked", (Node("sum" | "product" as op, (body, k, *bounds)), Node(_, (rule,)))):
            # Its bounds settle where the body is taken.
            return inside(rule(call(op, body, k, *map(inside, bounds)), scope))
        case Node("marked", (inner, Node(_, (rule,)))):
            return rule(inside(inner), scope)
        case Node("sum" | "product" as op, (body, Node(_, (k,)), low, high)):
            ends = inside(low), inside(high)
            outer = {name: own for name, own in scope.bounds.items() if name != k}
            return call(
                op, _resolved(body, Scope(outer | {k: ends}, scope.integers | {k})), k, *ends
            )
    return tree.mapped(inside, node)
