r"""
Powers and logarithms of the variable are brought to the front, so that the cores are free of them.

The variable is positive, so (c z^e)^r = c^r z^(e r) and log(g) = e log(z) + log(g/z^e) hold on the
principal branches.

EXAMPLES::

    sage: from sage_hts import fps
    sage: fps("log(2/z)^2")
    log(2)^2 - 2*log(2)*log(z) + log(z)^2
"""

from contextlib import suppress

from sage_hts.aliases import Rational
from sage_hts.constants.constant import ONE
from sage_hts.constants.evaluation import evaluate
from sage_hts.errors import UnsupportedInputError
from sage_hts.series.definitions import depends, parts_of
from sage_hts.series.expansion import valuation
from sage_hts.series.monomials import Monomial, logarithm, monomial
from sage_hts.series.summands import one_term, plain_terms
from sage_hts.syntax import forms, function, tree
from sage_hts.syntax.tree import Node


def simplified(node: Node, variable: str) -> Node:
    """Return a reduced tree for the same function."""
    if not depends(node, variable) or node.op == "root_sum":
        return node
    op, args = node = tree.mapped(lambda part: simplified(part, variable), node)
    if op == "pow" and args[0].op != "symbol" and forms.integer(args[1]) is None:
        return _power(args[0], args[1], variable)
    if op == "log" and args[0].op != "symbol":
        return _log(args[0], variable)
    if function.record(node).logarithmic and _valuation(args[-1], variable) > 0:
        return simplified(parts_of(node), variable)
    return node


def _valuation(node: Node, variable: str) -> Rational:
    if terms := plain_terms(node, variable):
        return min(terms)
    with suppress(UnsupportedInputError):
        if not tree.has_op(node, "root_sum"):
            return valuation(node, variable) or 0
    return 0


def _log(inner: Node, variable: str) -> Node:
    exponent, terms = _valuation(inner, variable), plain_terms(inner, variable)
    c = terms.get(exponent, ONE)
    if len(terms) > 1 and (c.rational() or 0) <= 0:
        c = ONE  # it may change the side of the branch cut
    front = tree.mul((~c).tree(), tree.power(variable, -exponent) if exponent else 1)
    return tree.add(
        tree.scaled(exponent, logarithm(variable)),
        tree.call("log", c.tree()) if c != 1 else 0,
        tree.call("log", tree.mul(front, inner)) if len(terms) != 1 else 0,
    )


def _power(base: Node, exponent: Node, variable: str) -> Node:
    step, c = one_term(base, variable)
    if not c:
        return tree.power(base, exponent)
    own = monomial(Monomial.of(evaluate(exponent) * step), variable)
    return tree.mul(tree.power(c.tree(), exponent), own)
