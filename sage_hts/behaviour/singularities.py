r"""
Exact constants from a generating function at a regular singularity (Flajolet and Odlyzko, 1990).

Put `z = \mathrm{e}^{-1/m}/B`, and expand the function in m. By Hankel's formula each `m^s` then
gives the coefficients exactly `B^n n^{s - 1}/\Gamma(s)`, and derivatives in s give the logarithms.

EXAMPLES::

    sage: from sage_hts import sequence
    sage: sequence("E.g.f.: exp(-x)*sqrt((1 + x)/(1 - x))").asymptotics()
    2*exp(-1)*(n/e)^n*(1 + O(1/n))
"""

import operator
from functools import reduce
from math import factorial

from sage.all import QQ

from sage_hts.aliases import Ball
from sage_hts.analysis.expansion import Expansion, Rest
from sage_hts.analysis.formal import FormalSolution
from sage_hts.analysis.logarithms import LOG, InLogarithm
from sage_hts.analysis.scales import LEVEL, REALS, geometric, is_bounded
from sage_hts.analysis.sequences import of_formula
from sage_hts.analysis.stirling import exponential_series
from sage_hts.behaviour.reading import Expander, Subtrees
from sage_hts.constants import special, zeta
from sage_hts.constants.constant import ZERO, Constant
from sage_hts.errors import UnsupportedInputError
from sage_hts.syntax import forms, function, tree
from sage_hts.syntax.statement import GeneratingFunction
from sage_hts.syntax.tree import Node
from sage_hts.terms.formula import Formula
from sage_hts.terms.periodic import ALL

SLIGHTLY = QQ((1, 1000))  # a power of n that lies between those that occur
_PIECES = 300  # of the segment from 0 to the singularity


def _reciprocal_gamma(s: Constant, count: int) -> list[Constant]:
    """Return the first Taylor coefficients of 1/Gamma at s."""
    if (whole := s.integer()) is not None and whole <= 0:
        later = _reciprocal_gamma(s + 1, count)
        return [a * s + b for a, b in zip(later, [ZERO, *later])]
    logs = [-zeta.psi(Constant.of(j - 1), s) / factorial(j) if j else ZERO for j in range(count)]
    return [c / special.gamma(s) for c in exponential_series(logs, Constant.of)]


def transferred(local: Expansion, base: Constant) -> Expansion:
    """Return what the expansion in m at the point ``1/base`` gives to the coefficients."""
    front, terms = geometric(base).lowered(1), []
    for size, c in local.terms.items():
        slope, own, stretch, power = size.scale.constants()
        if slope or stretch or own != 1:
            raise UnsupportedInputError("the singularity is not regular")
        powers = InLogarithm(c).natural_powers()
        taylor = _reciprocal_gamma(power + size.exponent, int(max(powers)) + 1)
        parts = (
            a * taylor[int(k) - d] * LOG**d * (factorial(k) // factorial(d))
            for k, a in powers.items()
            for d in range(k + 1)
        )
        terms.append((size.times(front), sum(parts, ZERO).shrunk()))
    return Expansion(terms, (Rest(rest.size.times(front)) for rest in local.rests), local.depth)


class _Local(Expander):
    """Expands a function of z at ``z = point*exp(-1/m)``, with the principal branches."""

    point: Constant

    def _continuous(self, node: Node) -> Expansion:
        """Return the value of any other function at the point, which is all that is known of it."""
        if node.op == "hypergeometric":
            raise UnsupportedInputError("its branch is not known")
        if cut := function.rewritten(function.record(node).cut, node):
            self.expand(tree.call("log", cut))
        for argument in node.args:
            self.expand(argument)
        value = self.parts.reader.value(node, {self.parts.index: self.point})
        return Expansion([(LEVEL, value.shrunk())], [Rest(LEVEL.lowered(SLIGHTLY))], self.depth)

    def _expanded(self, node: Node) -> Expansion:
        m = Expansion.index(self.depth + 1)
        if not self.parts.reader.varies(node):
            return m.term(self.parts.reader.value(node, {}).shrunk())
        if node.op == "symbol":
            return (m**-1 * -1).exp() * self.point
        if node.op in ("add", "mul"):
            return reduce(getattr(operator, node.op), map(self.expand, node.args))
        if node.op not in ("pow", "log", "exp"):
            if (other := self.parts.rewritten(node)) is None:
                return self._continuous(node)
            return self.expand(other)
        result = self._function(node, self.expand(node.args[0]))
        if node.op != "exp" and forms.whole_exponent(node) is None:
            self._check_branch(node.args[0], result)
        return result

    def _ball(self, node: Node, z: Ball) -> Ball:
        op, args = node
        if not self.parts.reader.varies(node):
            return self.parts.reader.value(node, {}).ball()
        if op in ("add", "mul", "pow"):
            return reduce(getattr(operator, op), (self._ball(a, z) for a in args))
        if op in ("log", "exp"):
            return getattr(self._ball(args[0], z), op)()
        other = self.parts.rewritten(node)
        return z if op == "symbol" else self._ball(other, z) if other else z / 0

    def _check_branch(self, argument: Node, result: Expansion) -> None:
        """Prove that the principal branch continues the series: the argument avoids the cut."""
        # From the m at which the rest has a bound, the expansion itself shows that.
        starts = (m for m in (16, 256, 4096) if all(is_bounded(r.bound(m)) for r in result.rests))
        last = next(starts, None)
        stack, point = [REALS(0, 1 - QQ((1, 2 * (last or 1))))], self.point.ball()
        for _ in range(_PIECES if last else 0):
            value = self._ball(argument, point * point.parent()(piece := stack.pop()))
            if not value.real() > 0 and value.imag().contains_zero():
                stack += piece.bisection()
            elif not stack:
                return
        raise UnsupportedInputError("its branch is not known")


def of_function(source: GeneratingFunction, y: FormalSolution, depth: int) -> list[Expansion]:
    """Return the part of the coefficients that has the base of this solution."""
    slope, base, stretch, _ = y.size.scale.constants()
    if stretch or slope not in (0, 1) or source.exponential not in (None, bool(slope)):
        return []
    local = _Local(Subtrees(source.function, source.variable), None, depth)
    local.point = ~base
    coefficients = transferred(local.expand(source.function), base)
    return [coefficients * of_formula(Formula.factorial(), ALL, depth) if slope else coefficients]
