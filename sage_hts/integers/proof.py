r"""
Proving that a formula is 0 at all the points of a range, or finding the first where it is not.

On a cell, a formula without open sums is 0 if its normal form is. Otherwise a recurrence that
removes one sum reduces the question to the formula that it leaves, and to the hyperplanes on which
the recurrence starts or has no leading coefficient. The first failure among these is the first
failure of the formula, as the recurrence runs in the order of the points.

EXAMPLES::

    sage: from sage_hts.integers.proof import counterexample
    sage: from sage_hts.integers.ranges import IntegerRange
    sage: from sage_hts.syntax.function import formula
    sage: quadrant = IntegerRange(("m", "n"), (formula("le(0, m)"), formula("le(0, n)")))
    sage: counterexample([(formula("m*n - n*min(m, 10^9)"), "==")], quadrant)
    {'m': 1000000001, 'n': 1}
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice, takewhile
from math import inf

from sage_hts.constants.constant import Constant, UndefinedError
from sage_hts.constants.evaluation import evaluate
from sage_hts.errors import HTSError, InvalidInputError, LimitExceededError
from sage_hts.evaluation.reader import Reader
from sage_hts.holonomic.tail import Obstacle
from sage_hts.integers.algebra import GammaTerm, TermAlgebra, TermSum
from sage_hts.integers.cells import NIL, Affine, Cell, Cut, explore, variable
from sage_hts.integers.poles import pruned, walls
from sage_hts.integers.ranges import IntegerRange, Point, refusal, undefined_at, with_constants
from sage_hts.integers.reading import MASKS
from sage_hts.integers.recurrences import double_recurrence, recurrence
from sage_hts.integers.sums import inner_term, resummed, weight_count
from sage_hts.syntax import forms, function, tree
from sage_hts.syntax.tree import Node

_TRIED = 400  # points that are tried where there is no proof
_SOUGHT = 5000  # points of a cell that are tried for a formula that is not 0 in normal form
_CHECKED = 6  # points at which a proof is compared with direct evaluation
_WIDEST = 200  # a strip that is taken hyperplane by hyperplane
_HIGHEST_ORDER = 4
_DEEPEST = 8
# These are polynomials in x wherever they are defined.
_NATURAL = {
    "pow": "cases(eq(y, abs(floor(y))), x^y)",
    "binomial": "cases(eq(y, floor(y)), binomial(x, y))",
}
_CLAIMS = {
    "==": "eq(x, 0)",
    "!=": "ne(x, 0)",
    "<": "lt(x, 0)",
    "<=": "le(x, 0)",
    ">": "lt(0, x)",
    ">=": "le(0, x)",
}


def counterexample(differences: list[tuple[Node, str]], where: IntegerRange) -> Point | None:
    """Return the first point at which some tree does not have its relation to 0, if any."""
    claim = tree.call("and", *(_claim(*pair) for pair in differences))
    if early := check_early_points(claim, where):
        return early
    # That a tree is not 0 for generic parameters says nothing of those that make it 0.
    for node, relation in differences:
        if relation == "!=" and (others := tree.free_symbols(node) - {*where.names}):
            reason = f"its zeros depend on the parameter {min(others)}; give it a value"
            raise refusal(Obstacle(reason), claim)
    tests = [
        node if relation == "==" else tree.call("iverson", tree.call("not", _claim(node, relation)))
        for node, relation in differences
    ]
    try:
        cell = _first_of_all(tests, where)
    except (Obstacle, LimitExceededError) as error:
        if _holds_generically(tests, where):
            return None
        points = where.first_points(_TRIED)
        with suppress(LimitExceededError):
            failure = next((point for point in points if _fails(claim, point)), None)
            if failure is not None or len(points) < _TRIED:
                return failure
        if not isinstance(error, Obstacle):
            raise
        if any(relation != "==" for _, relation in differences):
            error = Obstacle("in several integers, an inequality needs linear factors")
        raise refusal(error, claim) from None
    failure = where.point(cell) if cell else None
    # Direct evaluation guards the proof, as far as it is cheap.
    if failure and is_small(failure) and not _fails(claim, failure):
        raise ArithmeticError(f"a counterexample failed its check at {failure}; please report this")
    return failure


def first_difference(where: IntegerRange, node: Node, *others: Node) -> Point | None:
    """Return the first point at which a tree differs from one of the others, if any."""
    return counterexample([(tree.sub(node, x), "==") for x in others], where)


def _first_of_all(tests: list[Node], where: IntegerRange) -> Cell | None:
    def first(algebra: TermAlgebra) -> Cell | None:
        cells = filter(None, (_first_failure(algebra, test, where) for test in tests))
        return min(cells, key=Cell.rank, default=None)

    return with_constants(first)


def _holds_generically(tests: list[Node], where: IntegerRange) -> bool:
    """Prove trees to be 0 at all complex values of the integers in which they are polynomials."""
    if not (wider := generic_range(where, *tests)):
        return False
    generic = {*where.names} - {*wider.names}

    def guarded(node: Node) -> Node:
        node = tree.mapped(guarded, node)
        if node.op in _NATURAL and tree.free_symbols(node.args[0]) & generic:
            return function.at(_NATURAL[node.op], *node.args)
        return node

    with suppress(Obstacle, HTSError):
        return not _first_of_all([*map(guarded, tests)], wider)
    return False


def generic_range(where: IntegerRange, *nodes: Node) -> IntegerRange | None:
    """Return the range without the integers in which the trees are polynomials, if some are."""
    generic = {x for x in where.names if all(_is_polynomial_in(node, x) for node in nodes)}
    names = tuple(name for name in where.names if name not in generic)
    conditions = tuple(c for c in where.own if not tree.free_symbols(c) & generic)
    return IntegerRange(names, conditions) if generic and names else None


def _is_polynomial_in(node: Node, name: str) -> bool:
    """Tell whether this is so at each integer point where exponents are natural numbers."""
    op, args = node
    if op == "symbol" or name not in tree.free_symbols(node):
        return True
    if op in ("pow", "binomial", "sum", "product"):
        own = args[-2:] if op in tree.BINDERS else args[1:]
        return name not in tree.free_symbols(*own) and _is_polynomial_in(args[0], name)
    return op in ("add", "mul") and all(_is_polynomial_in(arg, name) for arg in args)


def check_early_points(claim: Node, where: IntegerRange) -> Point | None:
    """Evaluate a claim directly at the first points, if they are small; return a failure."""
    if not (first := where.first_points(_CHECKED)):
        raise InvalidInputError("the range is empty")
    return next((point for point in takewhile(is_small, first) if _fails(claim, point)), None)


def is_small(point: Point) -> bool:
    return sum(map(abs, point.values())) < 60


def _claim(difference: Node, relation: str) -> Node:
    return function.at(_CLAIMS[relation], difference)


def _fails(claim: Node, point: Point) -> bool:
    try:
        return not Reader("", claim).holds(claim, {x: Constant.of(v) for x, v in point.items()})
    except UndefinedError:
        raise undefined_at(point) from None


def _first_failure(algebra: TermAlgebra, node: Node, where: IntegerRange) -> Cell | None:
    # Terms with indicators come last, so that their many cells do not each need the main proof.
    terms = [tree.mul(c, x) for x, c in forms.linear_form(node, tree.free_symbols).items()]
    masked = [x for x in terms if tree.has_op(x, *MASKS) and not tree.has_op(x, "sum")]
    main = tree.add(*(term for term in terms if term not in masked))
    pieces = where.all_pieces(algebra, main)
    if masked:
        pieces = [
            piece
            for cell, formula in pieces
            for piece in (
                [(cell, None)]
                if formula is None
                else where.pieces(algebra, tree.add(*masked), cell, _or_zero(formula, cell))
            )
        ]
    return _earliest((cell, f, _DEEPEST) for cell, f in where.defined(pieces) if f)


def fits(node: Node, where: IntegerRange, cell: Cell, formula: TermSum) -> bool:
    """Prove that a tree is defined on a cell, and equals a formula there."""
    rests = where.pieces(formula.algebra, node, cell, formula * -1)
    return all(rest is not None and not first_nonzero(part, rest) for part, rest in rests)


def _or_zero(formula: TermSum, cell: Cell) -> TermSum:
    with suppress(Obstacle):
        return formula if first_nonzero(cell, formula) else formula.algebra.zero
    return formula


def _earliest(problems: Iterable[tuple[Cell, TermSum, int]]) -> Cell | None:
    best = None
    for cell, formula, depth in sorted(problems, key=lambda p: p[0].bounds(p[0].order[0])[0]):
        if best is None or cell.bounds(cell.order[0])[0] <= best.rank()[0]:
            failure = first_nonzero(cell, formula, depth)
            best = min(filter(None, (best, failure)), key=Cell.rank, default=None)
    return best


def first_nonzero(cell: Cell, formula: TermSum, depth: int = _DEEPEST) -> Cell | None:
    """Return the first point of a cell at which the formula is not 0."""
    if not formula:
        return None
    parts = list(explore(cell, _without_plain_zeros, formula))
    if len(parts) != 1 or parts[0][0] is not cell:
        return _earliest((part, f, depth) for part, f in parts if f)
    if not (formula := parts[0][1]):
        return None
    points = cell.points()

    def sampled(count: int) -> Cell | None:
        values = ((point, formula.at(move)) for point, move in islice(points, count))
        return next(
            (p for p, x in values if x and evaluate(x.single.constant_tree()).is_nonzero()), None
        )

    if (failure := sampled(1 if formula.sums else 3)) or not cell.slots:
        return failure
    width, form = min(((cell.bounds(wall)[1], wall) for wall in cell.walls), default=(inf, NIL))
    if formula.sums and width > 1:
        with suppress(Obstacle):
            return _earliest(_induction(cell, formula, depth))
    if width < _WIDEST:
        return _earliest(_layers(cell, formula, form, int(width) + 1, depth))
    if failure := sampled(_CHECKED if formula.sums else _SOUGHT):
        return failure
    raise Obstacle("neither a proof nor a counterexample was found")


def _without_plain_zeros(cell: Cell, formula: TermSum) -> TermSum:
    """Simplify a formula, and cut out the hyperplanes on which all its terms vanish."""
    formula = pruned(resummed(formula, cell), cell)
    for factor in () if formula.sums else formula.single.factors:
        if factor.has_root and all(term.factors.get(factor, 0) > 0 for term in formula.terms):
            cell.sign(factor.direction + factor.shift)
    return formula


def _layers(
    cell: Cell, formula: TermSum, form: Affine, count: int, depth: int
) -> Iterator[tuple[Cell, TermSum, int]]:
    for j in range(count):
        for part, move in cell.on(form - j):
            yield part, formula.at(move), depth


def _induction(cell: Cell, formula: TermSum, depth: int) -> list[tuple[Cell, TermSum, int]]:
    """Return the simpler problems that the question comes to."""
    for order in range(1, _HIGHEST_ORDER + 1) if depth else ():
        for n in cell.slots:
            with suppress(Obstacle):
                operator = annihilator(formula, n, cell.size, order)
                if operator and len(operator) == order + 1:
                    return list(_steps(cell, formula, n, operator, depth))
    raise Obstacle("no recurrence was found")


def annihilator(formula: TermSum, n: int, k: int, most: int) -> list[GammaTerm] | None:
    """Return an operator in the slot ``n`` that makes one open sum simpler; no term has ``k``."""
    terms = [
        inner * term.hypergeometric
        for term in formula.terms
        for part in term.sums
        for inner in part.body.with_slot(part.bound, variable(k)).terms
    ]
    if any(term.sum_count > 1 for term in formula.terms):
        raise Obstacle("a product of sums has no closed form")
    term = max(terms, key=lambda term: (len(term.sums), weight_count(term, k)))
    if not term.sums:
        relation = recurrence(term.hypergeometric, n, k, most)
    else:
        inner = inner_term(term, k + 1)
        relation = double_recurrence(inner, n, k, k + 1, most) if inner else None
    return relation and relation[0]


def _steps(
    cell: Cell, formula: TermSum, n: int, operator: list[GammaTerm], depth: int
) -> Iterator[tuple[Cell, TermSum, int]]:
    algebra, order = formula.algebra, len(operator) - 1
    way = next(1 if form[n] > 0 else -1 for form in cell.order if form[n])
    # The recurrence is written at its latest point.
    shift = -order if way > 0 else 0
    coefficients = [(+c).shifted(n, shift) for c in operator]
    if not (leading := coefficients[-1 if way > 0 else 0]):
        raise Obstacle("no recurrence was found")
    try:
        walls(leading.single.only(lambda x: not x.has_root) ** -1, cell)
    except Cut:
        raise Obstacle("the zeros of a leading coefficient are not known") from None
    for factor in leading.single.factors:
        if factor.has_root:
            yield from _layers(cell, formula, factor.direction + factor.shift, 1, depth)
    for wall in cell.walls:
        yield from _layers(cell, formula, wall, wall[n] * way * order, depth)
    image = algebra.total(c * formula.shifted(n, shift + i) for i, c in enumerate(coefficients))
    for part, move in cell.where(*(wall.shifted(n, -way * order) for wall in cell.walls)):
        yield part, image.at(move), depth - 1
