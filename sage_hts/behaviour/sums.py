r"""
Exact expansions of nested sums, from the innermost outward.

The partial sums of an expansion are a constant plus an expansion T with `T(k) - T(k - 1)` equal to
it. Its terms are found one order after the other. The constant is an infinite sum, once the part of
the summand that is a polynomial or a multiple of `1/k` is taken out; the latter gives Euler's
constant. These expansions only name constants, so their rests have sizes but no bounds.

EXAMPLES::

    sage: from sage_hts import asymptotics
    sage: asymptotics("sum(1/(2*k + 1), k, 0, n)")
    log(n)/2 + (euler_gamma + 2*log(2))/2 + O(1/n)
"""

from contextlib import suppress
from itertools import count

from sage_hts.aliases import Rational
from sage_hts.analysis.expansion import Expansion, Rest
from sage_hts.analysis.logarithms import LOG, InLogarithm
from sage_hts.analysis.scales import FLAT, LEVEL, Size, compare
from sage_hts.behaviour.reading import ARITHMETIC, Expander, Subtrees
from sage_hts.constants.constant import ZERO, Constant
from sage_hts.constants.zeta import euler_gamma
from sage_hts.errors import HTSError
from sage_hts.holonomic.tail import Obstacle
from sage_hts.syntax import forms, tree
from sage_hts.syntax.tree import Node

_UNKNOWN = count()  # numbers the sums that have no known value, so that no two cancel


def _leading_antidifference(size: Size, c: Constant) -> tuple[Size, Constant]:
    slope, base, stretch, power = size.scale.constants()
    if slope:
        return (size, c) if slope > 0 else (size.lowered(-slope), -c * base)
    if base != 1:
        return size, c * base / (base - 1)
    for e, rate in stretch.items():
        return size.lowered(e - 1), c / rate / e
    if divisor := power + size.exponent + 1:
        return size.lowered(-1), c / divisor
    powers = InLogarithm(c).natural_powers()
    return LEVEL, sum((a * LOG ** int(k + 1) / (k + 1) for k, a in powers.items()), ZERO)


def _antidifference(summand: Expansion) -> Expansion:
    result, left = summand.term(0), summand
    while left.terms:
        terms = (_leading_antidifference(*term) for term in left.terms.items())
        step = Expansion(terms, [], summand.depth + 1)
        result, left = result + step, left - step + step.at(1, -1)
    return result.with_rests(*(Rest(rest.size.lowered(-1)) for rest in left.rests))


class SumExpander(Expander):
    """Expands a sum whose summand is free of the index from that summand, not its recurrence."""

    def whole(self) -> Expansion:
        root = self.parts.root
        if root.op not in ARITHMETIC and self._as_sum(root) is None:
            raise Obstacle("it would be its own witness")
        return self.expand(root)

    def _as_sum(self, node: Node) -> tuple[Node, str, int, tuple[Rational, ...]] | None:
        """Return the summand, its variable, its first index, and the line of its last."""
        index = self.parts.index
        if node.op == "harmonic_number":
            order, k = (*node.args, tree.ONE)[1], f"{index}'"
            node = tree.call("sum", tree.power(k, tree.neg(order)), k, 1, node.args[0])
        if node.op != "sum":
            return None
        body, name = node.args[0], node.args[1].args[0]
        low, line = forms.integer(node.args[2]), self.parts.rising_line(node.args[3])
        if low is None or not line or index in tree.free_symbols(body) - {name}:
            return None
        return body, name, low, line

    def _expanded(self, node: Node) -> Expansion:
        if (as_sum := self._as_sum(node)) is None or self.parts.formula(node):
            return super()._expanded(node)
        body, name, low, line = as_sum
        inner = SumExpander(Subtrees(body, name), None, self.depth + 1, self._of_sequence)
        summand = inner.expand(body)
        sums = _antidifference(summand)
        if not sums.rest or compare(sums.rest.size.lowered(), LEVEL) < 0:
            sums += _constant(inner.parts, summand, low)
        return sums.at(*line)


def _constant(parts: Subtrees, summand: Expansion, low: int) -> Constant:
    """Return the constant term in the expansion of the partial sums."""
    body, k, reader = parts.root, parts.index, parts.reader
    steady = {
        s.exponent: c for s, c in summand.terms.items() if s.scale is FLAT and s.exponent >= -1
    }
    if parts.formula(body) and all(e == int(e) for e in steady):
        with suppress(HTSError):
            powers = tree.add(*(tree.mul(c.tree(), tree.power(k, e)) for e, c in steady.items()))
            first = max(low, 1)
            whole = tree.add(
                tree.call("sum", body, k, low, first - 1),
                tree.call("sum", tree.sub(body, powers), k, first, tree.INFINITY),
                tree.neg(tree.call("sum", powers, k, 1, first - 1)),
            )
            return (reader.value(whole, {}) + euler_gamma() * steady.get(-1, 0)).shrunk()
    return Constant.atom(tree.symbol(f"unknown sum {next(_UNKNOWN)}"))
