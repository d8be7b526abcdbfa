r"""
The generating functions of C-finite formulas, and sums of powers, as trees.

The denominator is the reversed characteristic polynomial, and the first terms give the numerator.

EXAMPLES::

    sage: from sage_hts import hts
    sage: hts("fibonacci(n)").generating_function(x)
    -x/(x^2 + x - 1)
"""

from collections.abc import Mapping
from itertools import islice

from sage_hts.aliases import Polynomial, Rational
from sage_hts.constants.constant import Constant, common_values
from sage_hts.constants.ground import GroundField
from sage_hts.constants.trees.elements import Monomials, write_quotient
from sage_hts.series.definitions import polynomial
from sage_hts.syntax import tree
from sage_hts.syntax.tree import Node
from sage_hts.terms.formula import Formula
from sage_hts.terms.linear import characteristic_polynomial
from sage_hts.terms.periodic import ALL, collect

Powers = Mapping[Rational, Constant]  # coefficients by their rational exponents
DENSE = 200  # up to this degree a rational function is one fraction
_FACTORED = 30  # up to this degree a polynomial is factored where that is shorter


def write_powers(powers: Powers, variable: Node) -> Node:
    """Write a sum of powers, with the lowest one in front."""
    if not powers:
        return tree.ZERO
    low = min(powers)
    if all(e - low in range(_FACTORED + 1) for e in powers):
        ground, values = common_values(powers.values())
        top: Monomials = {(int(e - low),): c for e, c in zip(powers, values)}
        rest = write_quotient(ground, (variable,), top, {(0,): ground.field.one})
    else:
        rest = polynomial(((e - low, c) for e, c in powers.items()), variable)
    return tree.mul(tree.power(variable, low), rest)


def is_dense(formula: Formula) -> bool:
    """Tell whether the denominator is short enough to be multiplied out."""
    sizes: dict[Rational, int] = {}
    for block, terms in formula.blocks.items():
        for (modulus, _), ratio in terms.items():
            size = modulus * block.kernel.field.degree * (ratio.top.degree() + 1)
            sizes[block.kernel, modulus] = max(size, sizes.get((block.kernel, modulus), 0))
    return sum(sizes.values()) <= DENSE


def powers_of(
    ground: GroundField, poly: Polynomial, modulus: int = 1, residue: int = 0
) -> dict[int, Constant]:
    return {modulus * int(k) + residue: Constant(ground, c) for k, c in poly.dict().items()}


def reciprocal(ground: GroundField, bottom: Polynomial, modulus: int, variable: Node) -> Node:
    """Write ``1/bottom(z^modulus)`` in factors that begin with 1, the ``1 - z^m`` first."""
    field, factors = ground.field, []
    for size in range(min(bottom.degree(), DENSE), 0, -1):
        binomial = field.polys.one() - field.n**size
        while not bottom % binomial:
            bottom //= binomial
            factors.append((binomial, 1))
    if any(atom.is_circular() for atom in ground.atoms):
        factors.append((bottom, 1))  # the factors of 1 - 2*cos(1)*z + z^2 are not real
    else:
        factors += [(f * field.polys([~f[0]]), e) for f, e in field.factor(bottom)]
    return tree.mul(
        *(
            tree.power(polynomial(powers_of(ground, f, modulus).items(), variable), -e)
            for f, e in factors
        )
    )


def fractions(formula: Formula, early: Powers, variable: Node) -> Node:
    """
    Write the generating function of a C-finite formula: one fraction, or one for each modulus.

    The one fraction takes in ``early``, a polynomial over the field of the formula.
    """
    ground, pieces = formula.ground, [(formula, ALL)]
    if not is_dense(formula):
        pieces = [
            (Formula(ground, {block: {where: ratio}}).section(*where), where)
            for block, terms in formula.blocks.items()
            for where, ratio in terms.items()
        ]
    numerators: dict[Node, list[tuple[int, Constant]]] = {}
    for piece, where in pieces:
        bottom = characteristic_polynomial(piece).reverse()
        first = ground.field.polys([*islice(piece.values(0), bottom.degree())])
        top = (first * bottom).truncate(bottom.degree())
        top += bottom * ground.field.polys({int(e): c.to(ground) for e, c in early.items()})
        below = reciprocal(ground, bottom, where[0], variable)
        numerators.setdefault(below, []).extend(powers_of(ground, top, *where).items())
    parts = (tree.mul(write_powers(collect(t), variable), b) for b, t in numerators.items())
    return tree.add(*parts)
