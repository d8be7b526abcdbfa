r"""
The method of Almkvist and Zeilberger (1990), for residues and integrals of f g^n.

Here g and f'/f are rational functions. It finds c_i(n) for which the sum of the c_i f g^(n + i) is
the derivative of a rational multiple of f g^n. With g = U/V, put K = f g^n/V^r and K'/K = A/B. Then
(p B K)' = (p' B + p (B' + A)) K for every polynomial p. These leave a space of bounded dimension,
so for some r the r + 1 polynomials U^i V^(r - i) are dependent in it.

EXAMPLES::

    sage: from sage_hts import holonomic_re
    sage: holonomic_re("[x^n] (1 + x + x^2)^n")
    (n + 2)*a(n + 2) - (2*n + 3)*a(n + 1) - 3*(n + 1)*a(n) = 0
"""

from itertools import count

from sage_hts import limits
from sage_hts.aliases import Polynomial, Scalar
from sage_hts.constants.constant import Constant
from sage_hts.constants.ground import join
from sage_hts.holonomic.operator import Operator
from sage_hts.holonomic.tail import Obstacle
from sage_hts.series.algebra import UNIT, Algebra, constants_ground, derivative
from sage_hts.series.definitions import depends, polynomial
from sage_hts.series.polynomials import numerators, polynomial_combination
from sage_hts.series.powers import Power
from sage_hts.syntax import forms, tree
from sage_hts.syntax.text import excerpt
from sage_hts.syntax.tree import Node
from sage_hts.terms.ratio import Ratio


class Fractions:
    """The rational functions of one variable, over a field that holds the constants of trees."""

    def __init__(self, name: str, *nodes: Node) -> None:
        self.name, self.ground = name, join(*(constants_ground(node, name) for node in nodes))
        self.field, self._algebra = self.ground.field, Algebra(self.ground, name)

    def of(self, node: Node) -> Ratio:
        if not forms.is_rational(node, self.name):
            raise Obstacle(f"{excerpt(node)} is not a rational function of {self.name}")
        return self._algebra.element(node).get(UNIT) or self.quotient(self.field.polys.zero())

    def quotient(self, top: Polynomial, bottom: Polynomial = None) -> Ratio:
        return Ratio(self.field.trivial, top, bottom)

    def tree(self, ratio: Ratio, variable: Node) -> Node:
        top, bottom = (
            polynomial(((e, Constant(self.ground, c)) for e, c in poly.dict().items()), variable)
            for poly in (ratio.top, ratio.bottom)
        )
        return tree.div(top, bottom)

    def slope(self, powers: list[Power]) -> Ratio:
        """Return the logarithmic derivative of a product."""
        total = self.of(tree.ZERO)
        for base, exponent in powers:
            if base == tree.EULER:
                total += derivative(self.of(exponent))
            elif depends(exponent, self.name) or not (value := self.of(base)):
                raise Obstacle(f"{excerpt(tree.power(base, exponent))} is not a constant power")
            else:
                total += self.of(exponent) * derivative(value) * ~value
        return total

    def reduced(
        self, slope: Ratio, target: Polynomial, others: list[Polynomial]
    ) -> tuple[list[Scalar], Polynomial] | None:
        """Return weights w and q with ``target*K = sum(w*others)*K + (q*K)'``, given K'/K."""
        field, a, b = self.field, slope.top, slope.bottom
        top = max(p.degree() for p in (target, *others))
        powers = [field.n**j for j in range(max(top - b.degree() + 2, 1))]
        columns = [*((p * b).derivative() + p * a for p in powers), *others]
        weights = polynomial_combination(columns, target)
        return weights and (weights[len(powers) :], field.polys(weights[: len(powers)]) * b)  # type: ignore[return-value]


def telescoper(
    fixed: list[Power], ratio: Node, name: str, index: str, variable: Node
) -> tuple[Operator, Node]:
    """
    Return the operator that sends F = ``fixed*ratio^index`` to (C F)', and C at ``variable``.

    The certificate C is a polynomial in the index, so the relation holds at every index.
    """
    powers = [*fixed, (ratio, tree.symbol(index))]
    fractions = Fractions(name, *(part for power in powers for part in power))
    g, slope, ground = fractions.of(ratio), fractions.slope(powers), fractions.ground
    size = 5 * g.size() * slope.size() * len(ground.atoms)
    limits.check("degree", size, "the size of the equations for a recurrence")
    step = fractions.quotient(-g.bottom.derivative(), g.bottom)
    for order in count():
        *others, last = (g.top**i * g.bottom ** (order - i) for i in range(order + 1))
        if solution := fractions.reduced(slope, last, others):
            break
        slope += step
    assert solution is not None
    weights = [*(-w for w in solution[0]), ground.field.one]
    scale = ground.common_denominator([*weights, *solution[1]])
    certificate = fractions.quotient(solution[1], g.bottom**order).scaled(scale)
    operator = Operator(*numerators(index, (Constant(ground, w * scale) for w in weights)))
    return operator, fractions.tree(certificate, variable)
