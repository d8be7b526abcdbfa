r"""
Radicals in the value of a sum.

A number field forgets the radicals that made it, so its elements may have no better name than
``root_of``, which Sage prints as decimals. Then the sum is taken again, with the formulas of its
series held as they are written; and a root of a polynomial in `(r - c)^m` is spelled out.

EXAMPLES::

    sage: from sage_hts import hts
    sage: hts("binomial(1/3, n)*(sqrt(2)/4)^n").sum()
    (1/4*sqrt(2) + 1)^(1/3)
"""

from math import gcd

from sage.all import QQ

from sage_hts.constants import elementary
from sage_hts.constants.constant import ONE, Constant
from sage_hts.constants.enclosures import enclose
from sage_hts.constants.evaluation import Bindings, evaluate, polynomial_of
from sage_hts.constants.numbers import PRECISIONS, single_out
from sage_hts.syntax import tree
from sage_hts.syntax.tree import Node


class Exact:
    """
    Evaluates the formulas of series.

    If the sums are to be ``shared``, as the terms of a sequence are, contiguous series that have
    no formula are written in one basis. That is longer, but shows their relations.
    """

    def __init__(self, is_shared: bool = False) -> None:
        self.is_shared = is_shared

    def power(self, base: Constant, exponent: Constant) -> Constant:
        return elementary.power(base, exponent)

    def square_root(self, x: Constant) -> Constant:
        """Return either root, for a formula that is even in it."""
        if x.ground.parameters():
            return elementary.root(x, 2, any_branch=True)
        return self.power(x, ONE / 2)

    def at(self, node: Node, bindings: Bindings) -> Constant:
        return evaluate(node, bindings)

    def times(self, weight: Constant, value: Constant) -> Constant:
        return weight * value


EXACT, SHARED = Exact(), Exact(is_shared=True)


class AsWritten(Exact):
    """Keeps them in atoms. The exponent of a radical lies between ``low`` and ``low + 1``."""

    def __init__(self, low: int) -> None:
        super().__init__()
        self._low = low

    def power(self, base: Constant, exponent: Constant) -> Constant:
        base, ratio = base.shrunk(), exponent.rational()
        if base.ground.atoms or not base or ratio is None or ratio.denominator() == 1:
            return elementary.power(base, exponent)
        whole = ratio.floor() - self._low
        return base**whole * Constant.atom(tree.power(base.tree(), ratio - whole))

    def at(self, node: Node, bindings: Bindings) -> Constant:
        evaluate(node, bindings)  # raises where the formula is undefined
        return Constant.atom(tree.substitute(node, {x: c.tree() for x, c in bindings.items()}))

    def times(self, weight: Constant, value: Constant) -> Constant:
        product = (weight * value).shrunk()
        if len(product.ground.atoms) != 1 or product.ground.parameters():
            return product
        return Constant.atom(product.tree())


def spelled_out(node: Node) -> Node:
    """Return the tree with radicals for the named roots that have such a form."""
    if node.op != "root_of":
        return tree.mapped(spelled_out, node)
    poly = polynomial_of(node.args[0], node.args[1].args[0])[1].monic()
    centre = -poly[poly.degree() - 1] / poly.degree()
    step = gcd(*poly(poly.variables()[0] + centre).exponents())
    if step == 1:
        return node
    value = evaluate(node) - centre
    power = (value**step).shrunk()
    if power.ball(PRECISIONS[1]).real() < 0:  # away from the branch cut
        power = -power
    radical = tree.power(spelled_out(power.tree()), QQ((1, step)))
    if tree.has_op(radical, "root_of"):
        return node
    angles = (tree.mul(QQ((j, step)), tree.IMAGINARY, tree.PI) for j in range(1 - step, step + 1))
    options = (tree.mul(tree.call("exp", angle), radical) for angle in angles)
    option = single_out(options, lambda x, bits: enclose(x, bits) - value.ball(bits))
    return tree.add(centre, option)
