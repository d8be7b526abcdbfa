r"""
Hypergeometric series at a constant argument.

A series that ends is added up. One that converges is an atom, unless it is the exponential or the
binomial series, or Gauss's theorem sums it::

    sage: from sage_hts.constants.evaluation import evaluate
    sage: from sage_hts.parsing.text import read_constant
    sage: evaluate(read_constant("hypergeometric([1/2, 1/2], [3/2], 1)"))
    pi/2
"""

from sage_hts import limits
from sage_hts.constants import elementary, regions, special
from sage_hts.constants.constant import ONE, ZERO, Constant, UndefinedError
from sage_hts.constants.evaluation import Bindings, Evaluator
from sage_hts.errors import UnsupportedInputError
from sage_hts.syntax import tree
from sage_hts.syntax.order import sort_key
from sage_hts.syntax.text import excerpt
from sage_hts.syntax.tree import Node


def step(upper: list[Constant], lower: list[Constant], k: int) -> Constant:
    """Return the quotient of the coefficients k + 1 and k of a hypergeometric series."""
    ratio = ~Constant.of(k + 1)
    for a in upper:
        ratio *= a + k
    for b in lower:
        ratio /= b + k
    return ratio


def last_index(side: list[Constant]) -> int | None:
    """Return the last index at which the rising factorials of all these are not zero."""
    return min((-k for c in side if (k := c.integer()) is not None and k <= 0), default=None)


def hypergeometric(upper: list[Constant], lower: list[Constant], z: Constant) -> Constant:
    end = last_index(upper)
    if not z and (end is not None or last_index(lower) is None):
        return ONE
    if end is not None:
        limits.check("head", end, "the number of terms of a sum or a product")
        total = ONE
        for k in reversed(range(end)):
            total = total * step(upper, lower, k) * z + 1
        return total
    if last_index(lower) is not None:
        raise UndefinedError("a pole of a hypergeometric series")
    upper, lower = list(upper), list(lower)
    for a in list(upper):
        if a in lower:
            upper.remove(a)
            lower.remove(a)
    if not lower and len(upper) < 2:
        return elementary.power(ONE - z, -upper[0]) if upper else elementary.exp(z)
    sides = (sorted((c.shrunk().tree() for c in side), key=sort_key) for side in (upper, lower))
    node = tree.call("hypergeometric", *(tree.call("list", *s) for s in sides), z.shrunk().tree())
    excess = sum(lower, ZERO) - sum(upper, ZERO)
    if len(upper) > len(lower) + 1 or len(upper) > len(lower) and not _converges(excess, z):
        raise UnsupportedInputError(
            f"cannot handle {excerpt(node)}: it does not terminate, and is not known to converge"
        )
    if z == 1 and (len(upper), len(lower)) == (2, 1):
        return special.gamma(excess) * special.gamma_quotient(*lower, *(excess + a for a in upper))
    return Constant.atom(node)


def _converges(excess: Constant, z: Constant) -> bool:
    """Decide this for the radius 1, where the terms are about ``z^k/k^(excess + 1)``."""
    try:
        outside = (regions.squared_modulus(z) - 1).sign()
        return outside < 0 or not outside and regions.has_positive_real_part(excess + int(z != 1))
    except UnsupportedInputError:
        return False


def value(evaluator: Evaluator, node: Node, bindings: Bindings) -> Constant:
    upper, lower = ([evaluator.value(a, bindings) for a in side.args] for side in node.args[:2])
    return hypergeometric(upper, lower, evaluator.value(node.args[2], bindings))
