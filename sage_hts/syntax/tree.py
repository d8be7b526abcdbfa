r"""
Expression trees: what every reader builds, and what every printer starts from.

A tree says what was written. Nothing is simplified on construction, unlike in Sage's symbolic
ring, where ``gcd(n, 6)`` is 1. The operators and their arguments:

Leaves
    ``number(Rational)``, ``symbol(name)``, ``pi``, ``e``, ``I``, ``euler_gamma``,
    ``catalan_constant``, ``infinity``, ``true``.
Arithmetic
    ``add(a, ...)``, ``mul(a, ...)``, ``pow(a, b)``. A difference is a sum with a factor -1, and
    a quotient is a product with a power -1.
Functions
    those of :mod:`sage_hts.functions`. ``zeta(s, a)`` is Hurwitz's function, and ``psi(order, x)``
    the polygamma function.
Conditions
    ``eq``, ``ne``, ``lt``, ``le`` of two trees; ``and``, ``or``, ``not`` of conditions. A
    congruence, a parity or "divides" is ``eq(mod(a, m), 0)``. Of parameters there are also
    ``is_real(x)``, ``is_integer(x)``, and ``needed(condition)`` for one that nobody stated.
Choices
    ``iverson(condition)``; ``cases(condition, value, condition, value, ...)``, where the first
    condition that holds wins and the value is undefined if none does.
Binders
    ``sum(body, symbol, low, high)``, ``product(body, symbol, low, high)``;
    ``root_sum(body, symbol, polynomial)``, the sum of the body over the roots of the polynomial;
    ``root_of(polynomial, symbol, approximation)``, the root nearest to the approximation;
    ``coefficient(function, symbol, order)``, that of this power of the symbol;
    ``integral(body, symbol, low, high)``; ``derivative(body, symbol, point)`` and
    ``antiderivative(body, symbol, point)``, each taken at the point.
Others
    ``unknown(argument)``, a term of the unknown sequence of a recurrence, and
    ``unknown(argument, name(text))``, a term of one of several sequences;
    ``hypergeometric(list, list, z)`` with ``list(a, ...)``.
"""

from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from sage.all import QQ

from sage_hts.aliases import Rational

CALCULUS = frozenset({"integral", "antiderivative", "derivative"})
BINDERS = CALCULUS | {"sum", "product", "root_sum", "root_of", "coefficient"}
_LEAVES = frozenset({"number", "symbol", "name", "latex"})  # their arguments are no trees


class Node(NamedTuple):
    """An operator and its arguments."""

    op: str
    args: tuple[Any, ...] = ()


def call(op: str, *args: Node | Rational | str) -> Node:
    """Apply ``op``; arguments that are not trees are rational numbers, or names of symbols."""
    return Node(op, tuple([a if type(a) is Node else _leaf(a) for a in args]))


def _leaf(value: Rational | str) -> Node:
    return symbol(value) if type(value) is str else number(value)


def number(value: Rational) -> Node:
    return Node("number", (QQ(value),))


@lru_cache(maxsize=1024)
def symbol(name: str) -> Node:
    return Node("symbol", (name,))


def term(argument: Node, name: str | None = None) -> Node:
    """Return a term of the unknown sequence, or of the one with this name."""
    return Node("unknown", (argument, Node("name", (name,))) if name else (argument,))


def name_of(term: Node) -> str | None:
    return term.args[1].args[0] if term.args[1:] else None


ZERO, ONE, MINUS_ONE, HALF = number(0), number(1), number(-1), number((1, 2))
PI, EULER, IMAGINARY, INFINITY, TRUE = map(Node, ("pi", "e", "I", "infinity", "true"))


def add(*args: Node | Rational) -> Node:
    return _chain("add", args, ZERO)


def mul(*args: Node | Rational) -> Node:
    return _chain("mul", args, ONE)


def _chain(op: str, args: tuple[Node | Rational, ...], neutral: Node) -> Node:
    """Join ``args`` in one flat node, without the neutral element."""
    flat: list[Node] = []
    for arg in args:
        if type(arg) is not Node:
            arg = _leaf(arg)
        if arg.op == op:
            flat.extend(arg.args)
        elif arg != neutral:
            flat.append(arg)
    if len(flat) > 1:
        return Node(op, tuple(flat))
    return flat[0] if flat else neutral


def power(base: Node | Rational, exponent: Node | Rational) -> Node:
    node = call("pow", base, exponent)
    return node.args[0] if node.args[1] == ONE else node


def neg(node: Node) -> Node:
    return number(-node.args[0]) if node.op == "number" else mul(MINUS_ONE, node)


def sub(left: Node | Rational, right: Node | Rational) -> Node:
    return add(left, neg(right if type(right) is Node else _leaf(right)))


def div(top: Node | Rational, bottom: Node | Rational) -> Node:
    return mul(top, power(bottom, MINUS_ONE))


def factors(node: Node) -> tuple[Node, ...]:
    return node.args if node.op == "mul" else () if node == ONE else (node,)


def terms(node: Node) -> tuple[Node, ...]:
    return node.args if node.op == "add" else () if node == ZERO else (node,)


def split_number(node: Node) -> tuple[Rational, tuple[Node, ...]]:
    """Return the rational coefficient of a product, and its other factors."""
    coefficient, others = ONE.args[0], []
    for factor in node.args if node.op == "mul" else (node,):
        if factor.op == "number":
            coefficient *= factor.args[0]
        else:
            others.append(factor)
    return coefficient, tuple(others)


def number_in(product: Node) -> Rational:
    return split_number(product)[0]


def is_negative(product: Node) -> bool:
    """Tell whether a product is written with a minus sign."""
    return number_in(product) < 0


def scaled(coefficient: Rational, node: Node) -> Node:
    """Return a rational multiple, with one number in front."""
    own, others = split_number(node)
    return mul(front, *others) if (front := own * coefficient) else ZERO


def children(node: Node) -> tuple[Node, ...]:
    return () if node.op in _LEAVES else node.args


def mapped(change: Callable[[Node], Node], node: Node) -> Node:
    """Return the tree with each of its children changed."""
    return node if node.op in _LEAVES else Node(node.op, tuple(map(change, node.args)))


def walk(*nodes: Node) -> Iterator[Node]:
    """Yield the trees and all the nodes below them, from the left."""
    stack = [*reversed(nodes)]
    while stack:
        yield (top := stack.pop())
        if top.op not in _LEAVES:
            stack += reversed(top.args)


def has_op(node: Node, *ops: str) -> bool:
    queue = [node]
    for op, args in queue:
        if op in ops:
            return True
        if op not in _LEAVES:
            queue += args
    return False


def _scope(op: str) -> int:
    """Return the number of first arguments in which this binder's variable is bound."""
    return 3 if op == "root_sum" else 2


def free_symbols(*nodes: Node) -> set[str]:
    names: set[str] = set()
    queue = [*nodes]
    for op, args in queue:
        if op == "symbol":
            names.update(args)
        elif op in BINDERS:
            names |= free_symbols(*args[: _scope(op)]).difference(args[1].args)
            queue += args[_scope(op) :]
        elif op not in _LEAVES:
            queue += args
    return names


def fresh_name(name: str, taken: set[str]) -> str:
    """Return ``name``, numbered if it is taken."""
    candidate, count = name, 0
    while candidate in taken:
        count += 1
        candidate = f"{name}{count}"
    return candidate


def fresh_letter(letters: str, taken: set[str]) -> str:
    """Return the first letter that is not taken, or else the first one with a number."""
    return next((name for name in letters if name not in taken), fresh_name(letters[0], taken))


def substitute(node: Node, values: Mapping[str, Node]) -> Node:
    """Replace free symbols at once, renaming a bound variable that would capture one."""
    op, args = node
    if op == "symbol":
        return values.get(args[0], node)
    if not values or op in _LEAVES:
        return node
    scopes = [values] * len(args)
    if op in BINDERS:
        (bound,) = args[1].args
        fresh = fresh_name(bound, free_symbols(node, *values.values()))
        scopes[:0] = [{**values, bound: symbol(fresh)}] * _scope(op)
    return Node(op, tuple(map(substitute, args, scopes)))
