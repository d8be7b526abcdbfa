r"""
A function summand by summand.

Each summand is a sum of monomials times a *core* ``g(z^m)``. Only ``g`` needs an equation, which
keeps the equations short and the result sparse.

EXAMPLES::

    sage: from sage_hts import gf_to_hts
    sage: gf_to_hts("x/(1 - x^3)")
    chi(n, 1, 3)
"""

from collections.abc import Collection
from functools import reduce

from sage.all import QQ, gcd

from sage_hts.aliases import Rational
from sage_hts.constants import evaluation
from sage_hts.constants.caches import remembered
from sage_hts.constants.constant import ZERO, Constant
from sage_hts.series.definitions import OPERATIONS, depends
from sage_hts.series.monomials import Monomial, least, logarithm, monomial
from sage_hts.series.powers import multiplied_out, product_of
from sage_hts.syntax import forms, tree
from sage_hts.syntax.tree import Node
from sage_hts.terms.periodic import collect

Monomials = dict[Monomial, Constant]  # their sum, with these coefficients
Summand = tuple[Node, Monomials]  # a core times monomials
Cores = dict[Node, Monomials]
_MOST_SUMS = 6  # a product of more sums stays whole, but for its polynomials
_SMALL_POWER = 32
_PLAIN = ("symbol", "pow")


def split(node: Node, variable: str) -> Cores:
    """Multiply a tree out, as far as that keeps it small."""
    z, log = tree.symbol(variable), logarithm(variable)
    is_long = sum(factor.op == "add" for factor in tree.factors(node)) > _MOST_SUMS

    def opens(base: Node, times: int) -> bool:
        leaves = [leaf for leaf in forms.leaves(base, False) if depends(leaf, variable)]
        is_plain = log in leaves or all(
            z in (leaf, leaf.args[0]) and leaf.op in _PLAIN for leaf in leaves
        )
        return times <= _SMALL_POWER if is_plain else times == 1 and not is_long

    cores: dict[Node, list[tuple[Monomial, Constant]]] = {}
    for powers, c in multiplied_out(node, {variable}, opens).items():
        own = dict(sorted(powers, key=str))
        logs = max(forms.integer(own.get(log, tree.ZERO)) or 0, 0)
        place = Monomial.of(evaluation.evaluate(own.pop(z, tree.ZERO)), logs)
        core = product_of(p for p in own.items() if p[0] != log or not logs)
        cores.setdefault(core, []).append((place, c))
    return {core: terms for core, pairs in cores.items() if (terms := collect(pairs))}


@remembered
def plain_terms(node: Node, variable: str) -> dict[Rational, Constant]:
    """Return the coefficients of a sum of rational powers of the variable, and none of others."""
    cores = split(node, variable)
    terms = cores.get(tree.ONE, {})
    is_plain = len(cores) == 1 and all(p == Monomial(p.exponent) for p in terms)
    return {place.exponent: c for place, c in terms.items() if is_plain}


def one_term(node: Node, variable: str) -> tuple[Rational, Constant]:
    """Recognise a constant times a rational power of the variable; otherwise give 0 and 0."""
    terms = plain_terms(node, variable)
    return min(terms.items()) if len(terms) == 1 else (0, ZERO)


def step_of(node: Node, variable: str) -> Rational:
    """Return the greatest m such that the tree is written in ``z^m``, or 0 if any will do."""
    if node.op == "pow" and node.args[0] == tree.symbol(variable):
        return abs(forms.rational(node.args[1]) or QQ.one())
    if node.op == "symbol" or not depends(node, variable):
        return QQ(depends(node, variable))
    if node == logarithm(variable):
        return QQ.zero()
    return reduce(gcd, (step_of(child, variable) for child in node.args))


def contracted(node: Node, variable: str, step: Rational) -> Node:
    """Write ``z`` for ``z^step``."""
    if step == 1 or not depends(node, variable):
        return node
    if node.op == "symbol":
        return tree.power(node, 1 / step)
    if node.op == "pow" and node.args[0] == tree.symbol(variable):
        return tree.power(node.args[0], (evaluation.evaluate(node.args[1]) / step).tree())
    if node == logarithm(variable):
        return tree.mul(1 / step, node)
    inner = Node(node.op, tuple(contracted(a, variable, step) for a in node.args))
    if node.op in OPERATIONS:
        return tree.mul(step if node.op == "euler" else 1 / step, inner)
    return inner


def factored(summands: Collection[Summand], variable: str) -> tuple[Monomial, Node]:
    """Return a monomial and a function, whose product is the sum."""
    places = [place for _, terms in summands for place in terms]
    front = least(places)._replace(logs=min(p.logs for p in places))
    inverse = Monomial.of(-front.power(), -front.logs)
    products = []
    for core, terms in summands:
        parts = (tree.mul(c.tree(), monomial(p.times(inverse), variable)) for p, c in terms.items())
        products.append(tree.mul(tree.add(*parts), core))
    return front, tree.add(*products)
