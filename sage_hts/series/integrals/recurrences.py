r"""
The tail of a definite integral.

The telescoper of a product sends its integral to boundary terms, and to an integral with a lower
power of the slow function. For a Fourier coefficient the telescoper has order 0, and its roots are
the resonances, where the terms are computed one by one.

EXAMPLES::

    sage: from sage_hts import closed_form
    sage: closed_form("integral(x*sin(n*x), x, -pi, pi)")
    -2*(-1)^n*pi/n for n >= 1
"""

from functools import cache

from sage_hts.constants.constant import Constant
from sage_hts.holonomic.tail import Obstacle, Tail
from sage_hts.series.definitions import as_variables
from sage_hts.series.integrals import values
from sage_hts.series.integrals.ends import boundary_term, divergent_terms
from sage_hts.series.integrals.pieces import in_exponential, pieces
from sage_hts.series.integrals.products import Product, products, without_log_powers
from sage_hts.series.telescoping import telescoper
from sage_hts.summation.outcome import Part, SumEquation, added, joined, scaled, tail_of
from sage_hts.syntax import tree
from sage_hts.syntax.tree import Node
from sage_hts.tails.classes import by_class
from sage_hts.tails.reader import TailReader
from sage_hts.terms.formula import Formula
from sage_hts.terms.periodic import ALL, Class


def tail(reader: TailReader, node: Node, where: Class) -> Tail:
    n = tree.symbol(index := reader.index)
    node = tree.substitute(node, {index: n})  # the variable is now neither the index nor in a bound

    def on_class(part: Class, _: Formula) -> Tail:
        own = tree.substitute(node, {index: tree.add(tree.mul(part[0], n), part[1])})
        everything, checks = [], []
        for piece in pieces(own, index):
            everything += (terms := products(without_log_powers(piece), index))
            divergent, first = divergent_terms(terms)
            checks += [Tail.constant(0).narrowed(first=first)]
            checks += [reader.closed(c, ALL) for c in divergent]
        if any(check.formula for check in checks):
            raise Obstacle(f"it diverges for infinitely many {index}")
        return _total(reader, everything).narrowed(*checks)

    with as_variables(node.args[1].args[0], index):
        return by_class(on_class, where, [Tail(Formula.index())])


def _total(reader: TailReader, terms: list[Product]) -> Tail:
    parts = [scaled(_part(reader, term), reader.tail(term.front, ALL)) for term in terms]
    equations = [part for part in parts if isinstance(part, SumEquation)]
    return tail_of(joined([added(equations), *(p for p in parts if isinstance(p, Tail))]))


def _part(reader: TailReader, product: Product) -> Part:
    """Return the equation of the finite part of a product without its front."""
    if product.ratio == tree.ONE:
        return Tail.constant(values.finite_part(product))
    ratio = in_exponential(product.ratio, product.name, product.rate)
    operator, factor = telescoper(
        product.powers(), ratio, product.name, product.index, product.variable
    )
    boundary, first = boundary_term(product, tree.div(factor, product.speed))
    right = reader.tail(boundary, ALL) + _total(reader, product.by_parts(factor))

    @cache
    def term(n: int) -> Constant:
        body = tree.mul(product.main(), product.speed, tree.power(product.slow, product.times))
        body = tree.substitute(body, {product.index: tree.number(n)})
        return values.total(products(product.piece._replace(body=body), product.index))

    equation = SumEquation(operator, right.narrowed(first=max(first, product.first)), term)
    # Without this, each integration by parts would raise the order of a recurrence.
    return equation if operator.order else added([equation])
