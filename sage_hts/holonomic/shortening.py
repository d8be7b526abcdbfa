r"""
A recurrence of lower order for one solution: guessed from its terms, then proved.

The guess R must be a right factor of the operator L that is known, L = Q R. Then Q annihilates
R(s), which is therefore 0 once its first terms are.

EXAMPLES::

    sage: from sage_hts import sequence
    sage: M, H = sequence("G.f.: 1/sqrt(1 - 2*x - 3*x^2)"), sequence("harmonic_number(n)")
    sage: ((M + H) - H).recurrence()
    (n + 2)*a(n + 2) - (2*n + 3)*a(n + 1) - 3*(n + 1)*a(n) = 0
"""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from copy import copy
from functools import cache, reduce
from itertools import accumulate, islice, pairwise

from sage.all import QQ, matrix, pari

from sage_hts.aliases import Matrix, Rational, Residue, Scalar
from sage_hts.constants.constant import Constant, common_values
from sage_hts.constants.field import RATIONALS
from sage_hts.constants.ground import join
from sage_hts.constants.linear import nullspace
from sage_hts.constants.modular import reductions
from sage_hts.holonomic.division import right_division
from sage_hts.holonomic.operator import Operator

_SPARE = 6  # equations beyond the unknowns
_MOST_UNKNOWNS = 700
_MOST_ENTRIES = 2 * 10**6  # of all the matrices from which one operator is lifted
# Exact elimination swells over larger fields, so fewer unknowns are tried there.
_MOST_ALGEBRAIC, _MOST_WITH_PARAMETERS = 60, 20
_MOST_TIMES_ATOMS = 24


def shortened(
    operator: Operator, first: int, term: Callable[[int], Constant]
) -> tuple[Operator, int]:
    """Return the shortest operator found that annihilates the terms, and from where."""
    gap = operator.order - operator.essential.order
    first = max(first + gap, operator.regular_from())
    operator = operator.essential
    if operator.order < 2:
        return operator, first
    own, _ = common_values(term(first + i).shrunk() for i in range(operator.order))
    operator = operator.to(join(own, operator.ground))
    guess = _guessed(operator, first, term)
    if guess is not None:
        quotient, is_exact = right_division(operator, guess)
        proved_from = max(first, quotient.runs_from())
        places = range(proved_from, proved_from + quotient.order)
        if is_exact and not any(guess.residual(term, n) for n in places):
            return guess.shrunk(), proved_from
    return operator.shrunk(), first


def _images(
    operator: Operator, first: int, start: list[Scalar], count: int
) -> Iterator[list[Residue]]:
    """Yield so many terms from the first on, in one prime field after another."""
    order = operator.order
    for reduction in reductions(operator.field):
        with suppress(ZeroDivisionError):
            ring = reduction.ring["n"]
            *lower, leading = (ring([*map(reduction.apply, p)]) for p in operator.coefficients)
            terms = [*map(reduction.apply, start)]
            for n in map(reduction.ring, range(first, first + count - order)):
                terms.append(-sum(p(n) * a for p, a in zip(lower, terms[-order:])) / leading(n))
            yield terms


def _equations(images: list[Residue], first: int, order: int, degree: int) -> Matrix:
    """Return the matrix whose kernel holds the operators of this size, a column an equation."""
    ring, count = images[0].parent(), (order + 1) * (degree + 1) + _SPARE
    prime, rows = int(ring.order()), [[1] * count]
    for _ in range(degree):
        rows.append([a * n % prime for n, a in enumerate(rows[-1], first)])
    powers = matrix(ring, rows)
    blocks = [copy(powers) for _ in range(order + 1)]
    for i, block in enumerate(blocks):
        for k in range(count):
            block.rescale_col(k, images[k + i])
    return reduce(lambda above, below: above.stack(below), blocks)


def _guessed(operator: Operator, first: int, term: Callable[[int], Constant]) -> Operator | None:
    """Return the operator of least order below this one's that many terms satisfy."""
    # A factor can have a higher degree than the product, by its apparent singularities.
    ground, is_rational = operator.ground, operator.field is RATIONALS
    most = _MOST_WITH_PARAMETERS if ground.atoms else _MOST_ALGEBRAIC
    unknowns = operator.order * (2 * operator.degree() + 3)
    unknowns = min(unknowns, _MOST_UNKNOWNS if is_rational else most)
    start = [term(first + i).shrunk().to(ground) for i in range(operator.order)]
    images = next(_images(operator, first, start, unknowns + operator.order + _SPARE))

    @cache
    def solutions(order: int) -> int:
        equations = _equations(images, first, order, max(unknowns // (order + 1) - 1, 0))
        return equations.nrows() - equations.rank()

    if operator.order > unknowns or not solutions(operator.order - 1):
        return None
    order = bisect_left(range(operator.order - 1), 1, key=solutions)
    # At the least order, all solutions are polynomial multiples of one.
    degree, field = unknowns // (order + 1) - solutions(order), operator.field
    width = (order + 1) * (degree + 1)
    # A far higher degree is too dear a price for the lower order.
    if not 0 < width <= 2 * (operator.order + 1) * (operator.degree() + 1):
        return None
    every = _images(operator, first, start, width + operator.order + _SPARE)
    systems = (_equations(terms, first, order, degree) for terms in every)
    weights = _lifted(islice(systems, min(_MOST_ENTRIES // width**2, 200) if is_rational else 6))
    if weights:
        weights = [*map(field.scalar, weights)]
    elif is_rational or width * len(ground.atoms) > _MOST_TIMES_ATOMS:
        return None
    else:
        values = [term(first + i).shrunk().to(ground) for i in range(width + order + _SPARE)]
        rows = [
            [a * field.scalar(n**j) for a in values[k : k + order + 1] for j in range(degree + 1)]
            for k in _equations(images, first, order, degree).pivots()
            for n in [first + k]
        ]
        weights = nullspace(field, rows, width)[0]
    polys = (field.polys(weights[i : i + degree + 1]) for i in range(0, width, degree + 1))
    return Operator(ground, polys).primitive()


def _lifted(systems: Iterable[Matrix]) -> list[Rational]:
    """Return the rational vector whose images span the left kernels of these matrices, if any."""
    kernels = (system.transpose().right_kernel_matrix(basis="echelon") for system in systems)
    images = (pari(kernel.list()) for kernel in kernels if kernel.nrows() == 1)
    # PARI gives [] while the modulus is too small. Two equal lifts in a row end the search.
    lifts = pairwise(vector.bestappr() for vector in accumulate(images, pari.chinese))
    return next(([*map(QQ, a)] for a, b in lifts if len(a) and a == b), [])
