r"""What the text and the LaTeX of a tree have in common: signs, fractions and conditions."""

from collections.abc import Callable, Iterable
from decimal import Context
from typing import NamedTuple

from sage_hts.aliases import Rational
from sage_hts.syntax import tree
from sage_hts.syntax.tree import Node

_KINDS = {"is_real": "real", "is_integer": "an integer"}


class WrittenFraction(NamedTuple):
    """A product as ``coefficient * above / below * indicators``."""

    coefficient: Rational
    above: list[Node]
    below: list[Node]
    indicators: list[Node]


def quotient(node: Node) -> WrittenFraction:
    coefficient, factors = tree.split_number(node)
    above, below, indicators = [], [], []
    for factor in factors:
        match factor:
            case Node("pow", (Node("number", (value,)), tree.MINUS_ONE)) if value:
                coefficient /= value
            case Node("pow", (base, Node("number", (exponent,)))) if exponent < 0:
                below.append(tree.power(base, -exponent))
            case Node("chi"):
                indicators.append(factor)
            case _:
                above.append(factor)
    return WrittenFraction(coefficient, above, below, indicators)


def is_quotient(node: Node) -> bool:
    """Tell whether ``node`` is laid out as a product or a fraction."""
    match node:
        case Node("pow", (_, Node("number", (exponent,)))):
            return exponent < 0
    return node.op in ("mul", "number")


def is_plain(node: Node) -> bool:
    """Tell whether ``node`` can be the base of a power without brackets."""
    if node.op == "number":
        return node.args[0] >= 0 and node.args[0].is_integer()
    return node.op not in ("add", "mul", "pow")


def signed_sum(terms: Iterable[Node], render: Callable[[Node], str]) -> str:
    first, *rest = map(render, terms)
    return first + "".join(f" - {text[1:]}" if text[0] == "-" else f" + {text}" for text in rest)


def decimal(node: Node, unit: str) -> str:
    """Write the approximation of a root, a sum of decimal fractions, with ``unit`` for i."""

    def part(term: Node) -> str:
        value, others, *_ = quotient(term)
        top, bottom = map(int, value.as_integer_ratio())
        # A fraction that ends has fewer digits than this.
        digits = Context(value.height().nbits() * 2 + 8).divide(top, bottom)
        return f"{digits:f}" + unit * bool(others)

    return signed_sum(tree.terms(node) or [node], part)


class Notation(NamedTuple):
    """How a condition is written: its expressions, its words, and its signs."""

    write: Callable[[Node], str]
    word: Callable[[str], str]
    signs: dict[str, str]

    def condition(self, node: Node) -> str:
        write, word, signs = self
        match node:
            case Node("is_real" | "is_integer" as kind, (x,)):
                return write(x) + word(f"is {_KINDS[kind]}").rstrip()
            case Node("not", (inner,)) if inner.op in _KINDS:
                return self.condition(inner).replace(" is ", " is not ")
            case Node("not", (inner,)):
                return word("not").lstrip() + self.enclosed(inner)
            case Node("and" | "or" as op, parts):
                return word(op).join(map(self.enclosed, parts))
            case Node("lt" | "le" as op, (low, x)) if not tree.free_symbols(low):
                return f"{write(x)} {signs['g' + op[1]]} {write(low)}"
            case Node(op, sides) if op in signs:
                return f" {signs[op]} ".join(map(write, sides))
        return write(node)

    def enclosed(self, node: Node) -> str:
        """Write a condition that stands beside others."""
        return f"({self.condition(node)})" if node.op in ("and", "or") else self.condition(node)
