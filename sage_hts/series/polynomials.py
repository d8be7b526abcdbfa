r"""
Polynomials over a field of constants: in a parameter, as combinations, and their roots.

EXAMPLES::

    sage: from sage_hts.constants.ground import RATIONAL_GROUND
    sage: from sage_hts.series.polynomials import roots
    sage: [*roots(RATIONAL_GROUND, RATIONAL_GROUND.field.n^2 - 2)]
    [sqrt(2), -sqrt(2)]
"""

from collections.abc import Iterable, Iterator

from sage_hts.aliases import Polynomial, Scalar
from sage_hts.constants import elementary, torsion
from sage_hts.constants.constant import Constant, common_values
from sage_hts.constants.evaluation import evaluate
from sage_hts.constants.field import RATIONALS
from sage_hts.constants.ground import GroundField
from sage_hts.constants.linear import polynomial_relations
from sage_hts.constants.numbers import PRECISIONS, ball_value, isolated_roots, root_ball
from sage_hts.constants.trees.radicals import root_of
from sage_hts.errors import UnsupportedInputError
from sage_hts.syntax import tree
from sage_hts.syntax.tree import Node


def numerators(name: str, values: Iterable[Constant]) -> tuple[GroundField, list[Polynomial]]:
    """Return the numerators as polynomials in a parameter; the denominators are monic in it."""
    fractions = (value.by_powers(tree.symbol(name)) for value in values)
    tops = [{int(e): c / low[max(low)] for e, c in top.items()} for top, low in fractions]
    ground, _ = common_values(c for top in tops for c in top.values())
    return ground, [ground.field.polys({e: c.to(ground) for e, c in t.items()}) for t in tops]


def polynomial_combination(polys: list[Polynomial], target: Polynomial) -> list[Scalar] | None:
    """Return constants that combine the polynomials to the target; the first ones are preferred."""
    return next((r[:-1] for r in polynomial_relations([*polys, -target]) if r[len(polys) :]), None)


def roots(ground: GroundField, poly: Polynomial) -> Iterator[Constant]:
    """Yield each root once."""
    for factor, _ in ground.field.factor(poly):
        if factor.degree() <= 2:
            yield from elementary.low_roots(ground, factor)
        else:
            yield from map(evaluate, named_roots(ground, factor))


def named_roots(ground: GroundField, poly: Polynomial) -> list[Node]:
    """Return the roots of a squarefree polynomial as trees, without making their fields."""
    if not ground.generated(poly.list()).atoms:
        norm, bits = RATIONALS.squarefree(torsion.rational_norm(ground.field, poly)), PRECISIONS[1]
        balls = [ground.ball(c, bits) for c in poly.list()]
        places = range(len(isolated_roots(norm)))
        own = [i for i in places if ball_value(balls, root_ball(norm, i, bits)).contains_zero()]
        if len(own) == poly.degree():
            return [root_of(norm, i) for i in own]
    raise UnsupportedInputError(
        f"cannot name the roots of a polynomial of degree {poly.degree()} "
        "whose coefficients are not algebraic numbers"
    )
