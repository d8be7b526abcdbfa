r"""
Solutions that are one hypergeometric term on the multiples of m, and zero elsewhere.

On the multiples of m, such a term is a hypergeometric solution of an operator in `k = n/m`.

EXAMPLES::

    sage: from sage_hts.constants.ground import RATIONAL_GROUND
    sage: from sage_hts.holonomic.operator import Operator
    sage: n = RATIONAL_GROUND.field.n
    sage: from sage_hts.solving.mfold import mfold_solutions
    sage: L = Operator(RATIONAL_GROUND, [-n - 1, 0*n, n^0])
    sage: [[f.value(k) for k in range(7)] for f in mfold_solutions(L, 2r, False)]
    [[1, 0, 1, 0, 3, 0, 15]]
"""

from collections.abc import Iterator

from sage_hts.aliases import Key, Polynomial
from sage_hts.constants import elementary, torsion
from sage_hts.constants.ground import GroundField, ground_field, join
from sage_hts.constants.numbers import isolated_roots, root_ball
from sage_hts.errors import UnsupportedInputError
from sage_hts.holonomic.operator import Operator
from sage_hts.solving.ansatz import Solution
from sage_hts.solving.dependence import relations
from sage_hts.solving.search import SolutionSearch, class_operator
from sage_hts.terms.formula import Formula


def mfold_solutions(operator: Operator, modulus: int, extensions: bool) -> list[Formula]:
    """Return a basis of single terms. They must solve each part with shifts in one class."""
    shifts = (shift for shift in range(modulus) if any(operator.coefficients[shift::modulus]))
    parts = [class_operator(operator, modulus, 0, shift) for shift in shifts]
    simplest = min((part.essential for part in parts), key=lambda part: part.order)
    if not simplest.order:
        return []
    solutions, grounds = [], [operator.ground]
    if extensions:
        for solution in _hypergeometric(simplest):
            grounds += _root_grounds(operator.ground, solution.kernel.field.modulus)
    for ground in dict.fromkeys(grounds):
        types: dict[Key, list[Formula]] = {}
        for solution in _hypergeometric(simplest.to(ground)):
            if solution.kernel.field.degree == 1:
                types.setdefault(solution.kernel, []).extend(solution.traces(ground))
        for terms in types.values():
            spread = [term.spread(modulus, 0) for term in terms]
            for weights in relations([operator.apply(term) for term in spread], ground):
                solutions.append(Formula.total(f.scaled(w) for f, w in zip(spread, weights)))
    return solutions


def _hypergeometric(operator: Operator) -> list[Solution]:
    search = SolutionSearch(operator)
    search.run(1)
    return search.solutions


def _root_grounds(ground: GroundField, poly: Polynomial) -> Iterator[GroundField]:
    """Yield ground fields such that each root of the irreducible polynomial lies in one."""
    if poly.degree() < 3:
        yield join(ground, elementary.low_roots(ground, poly)[0].ground)
        return
    if ground.generated(poly.list()).atoms:
        raise UnsupportedInputError(
            "cannot name a single root of degree above 2 over a field with parameters; "
            "hts_solutions gives the sums over all roots"
        )
    own = ground.numbers
    norm = torsion.rational_norm(ground.field, poly).radical()
    for position in range(len(isolated_roots(norm))):
        numbers, _ = own.adjoin(
            own.field.lift(norm),
            lambda bits, i=position: root_ball(norm, i, bits),  # type: ignore[misc]
        )
        yield join(ground, ground_field((), numbers, ()))
