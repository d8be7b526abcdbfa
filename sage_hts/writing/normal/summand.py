r"""
One summand as a tree.

The trace of a term is written as the term itself, as two terms with square roots, or as a sum over
the roots of a polynomial. A few shapes of the term are tried, and the cheapest wins.

EXAMPLES::

    sage: from sage_hts import hts
    sage: hts("(1 + sqrt(2))^n + (1 - sqrt(2))^n + 8*2^n")
    (1 + sqrt(2))^n + (1 - sqrt(2))^n + 2^(n + 3)
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache, reduce
from math import gcd, prod

from sage.all import QQ, ZZ

from sage_hts.aliases import Key, Polynomial, Rational, Scalar
from sage_hts.constants.caches import remembered
from sage_hts.constants.constant import ONE, Constant
from sage_hts.constants.field import AbstractField, Extension, Map
from sage_hts.constants.ground import GroundField
from sage_hts.constants.torsion import unity_order
from sage_hts.constants.trees.elements import (
    expanded_terms,
    primitive,
    sign_outside,
    signed_product,
    write_element,
    write_fraction,
)
from sage_hts.syntax import tree
from sage_hts.syntax.tree import Node
from sage_hts.terms.normal_form import Block, presented
from sage_hts.terms.ratio import Ratio
from sage_hts.terms.tree import (
    SingleTerm,
    conjugates,
    index_line,
    modulus_tree,
    root_symbol,
    trace_tree,
)
from sage_hts.writing import gammas
from sage_hts.writing.cost import cheapest
from sage_hts.writing.layout import geometric, multiplied, power, without_runs
from sage_hts.writing.normal.periodic import ClassTerm
from sage_hts.writing.shifts import Fitter

_SMALL_POWER = 24  # a kernel is rewritten on a class that is at most this much finer
_ROOTS = 720  # 4^(n/2) is written as 2^n, for the roots whose degrees divide this
_RUN_ABOVE, _RUN_BELOW = 4, 7  # consecutive linear factors that are written as a binomial
_LONGEST_RUN = 10  # that is written out in a denominator


@remembered
def write_piece(
    ground: GroundField, block: Block, piece: ClassTerm, index: str, first: int
) -> Node:
    """Return the cheapest writing, without the indicator, that holds for n >= ``first``."""
    kernel, (where, ratio, twist) = block.kernel, piece
    finer, options = where[0] // block.modulus, []
    if finer > 1 and not kernel.is_one and (twist * twist).is_one():
        sign = geometric(tree.number(kernel.field.rational(twist)), index_line(index, where, 1, 0))
        options.append(_trace(ground, block, ratio, index, first, sign))
        if finer > _SMALL_POWER or not kernel.is_geometric or kernel.field.degree > 1:
            return options[0]
    if finer > 1 and not (kernel.is_one and twist.is_one()):
        block, factor = block.restricted(where)
        ratio *= factor
    if not twist.is_one():
        kernel = block.kernel.with_constant(block.kernel.constant * twist)
        if kernel.field.degree > 1:
            kernel, part = presented(kernel)
            ratio = ratio if part.is_identity else ratio.mapped(part.field, part.trace)
        block = block._replace(kernel=kernel)
    return cheapest([*options, _trace(ground, block, ratio, index, first, tree.ONE)])


def _trace(
    ground: GroundField, block: Block, ratio: Ratio, index: str, first: int, sign: Node
) -> Node:
    field, base = block.kernel.field, block.kernel.constant
    if field.ring is QQ and block.kernel.is_geometric:
        # Most pieces are like this, and have one writing.
        return next(term_trees(SingleTerm.of(block, ratio, ground), index, sign))

    divisor, times = _divisor(ground, block, ratio)
    ratio = ratio.scaled(divisor**times)
    lead = ratio.top.leading_coefficient()

    def conjugate(target: GroundField, image: Map) -> Node:
        """Write one conjugate over the power of the divisor."""
        beside = (
            tree.mul(power(write_element(target, image(divisor)), -times), sign) if times else sign
        )
        options: list[Node] = []
        # The layout joins the powers of a parameter; other bases are divided out here.
        shifts = {0} if field.degree == 1 else set()
        if field.degree > 1 or not ground.parameters():
            shifts.add(best_shift(field, base, lead))
        if field.degree == 2 and ground.atoms and len(target.expand(image(base))[1]) > 1:
            shifts |= {0, 1}  # the size of a fraction says little about that of its square roots
        for shift in sorted(shifts):
            term = SingleTerm.of(block, ratio.scaled(base**-shift), target, image)
            for rest, symbols in shapes_of(term, index, first):
                # Factorials change the base by a rational factor, which takes part in the shift.
                change = (
                    Constant(target, term.base) / Constant(rest.ground, rest.base) if shift else ONE
                )
                moved = rest if change == 1 else rest.scaled(change**shift)
                options += term_trees(moved, index, tree.mul(beside, symbols), shift)
        return cheapest(options)

    if field.degree < 3 or ratio.size() or ground.atoms or not block.kernel.is_geometric:
        return trace_tree(ground, field, index, conjugate)
    # A plain sum of powers of roots needs no field of functions of a root, which is slow to make.
    root, polys = root_symbol(ground, index), ground.field.polys
    shift = best_shift(field, base, lead)
    front, below, step = (
        write_fraction(ground, polys(field.coordinates(a)), polys.one(), root)
        for a in (lead * base**-shift, divisor, base)
    )
    growth = geometric(step, index_line(index, block.support, 1, shift), tree.factors(front))
    body = _joined(front, tree.mul(growth, power(below, -times), sign))
    return tree.call("root_sum", body, root, modulus_tree(ground, field.modulus, root))


def _divisor(ground: GroundField, block: Block, ratio: Ratio) -> tuple[Scalar, int]:
    """Partial fractions have a power of the derivative of the polynomial below, and are short."""
    field, base = block.kernel.field, block.kernel.constant
    embeddings = conjugates(ground, field)
    if embeddings and not embeddings[0][0].radicals or field.degree == 1:
        return field.one, 0
    slope = field.element(field.modulus.derivative().list())

    def size(times: int) -> int:
        top = field.times(ratio.top, slope**times)
        scale = base ** -best_shift(field, base, top.leading_coefficient())
        parts = [a * scale for a in top.coefficients()] + [slope] * bool(times)
        return _bits(tuple(map(field.key, parts)))

    times = min({0, 1, 2 * ratio.top.degree() + 1}, key=size)
    return slope if times else field.one, times


def _bits(key: Key) -> int:
    """Estimate the length of an element from its key."""
    if isinstance(key, tuple):
        return sum(map(_bits, key))
    if isinstance(key, int):
        return 3 * key
    return int(key.numerator().nbits() + 2 * key.denominator().nbits()) - 2 if key else 0


@lru_cache(maxsize=64)
def best_shift(field: Extension, base: Scalar, unit: Scalar) -> int:
    """Return the power of an irrational base that is better taken out of the coefficient."""
    if field.degree > 4 or field.rational(base) is not None:
        return 0
    lowest, best = _bits(field.key(unit)) - 1, 0
    for step, factor in ((1, ~base), (-1, base)):
        rest = unit
        for shift in range(step, 2000 * step, step):
            rest *= factor
            size = -1 if (rest * rest).is_one() else _bits(field.key(rest))
            if size < lowest:
                lowest, best = size, shift
            elif abs(shift - best) > 2:  # the sizes waver on their way down
                break
        if best:
            break
    return 0 if best and unity_order(field, base) else best


def has_gammas(ground: GroundField) -> bool:
    return any(a.base.op == "gamma" or (a.base == tree.PI and a.root == 2) for a in ground.atoms)


def shapes_of(term: SingleTerm, index: str, first: int) -> Iterator[tuple[SingleTerm, Node]]:
    """Yield the term as one without linear factors, times factorials and their kin."""
    field, loose = term.ground.field, has_gammas(term.ground)
    if not (kernel := gammas.kernel_gammas(field, term.factors)):
        yield term, tree.ONE
        return
    # Values of Gamma may be left over only if they can cancel those among the constants.
    names = ("binomial", "rising_factorial", "gamma")[: 2 + loose]
    options = (
        symbols
        for functions in gammas.decompositions(field, kernel, loose)
        for joined, left in gammas.skeletons(field, (*functions,), names)
        for name in names[1:]
        for symbols in [joined + [gammas.single(gamma, name) for gamma in left]]
        if loose or not joined or not gammas.leave_values(symbols)
    )
    fitter = Fitter(term.ground, term.where, {0: (term.ratio.top, term.ratio.bottom)}, first)
    for symbols in fitter.best(options, 1.5):
        if part := gammas.cofactor(term, symbols):
            rest, values = part
            yield reduce(SingleTerm.scaled, values, rest), fitter.tree(symbols, index)


def term_trees(term: SingleTerm, index: str, symbols: Node, shift: int = 0) -> Iterator[Node]:
    """Yield writings of a term times the symbols, with ``shift`` added to the base's exponent."""
    ground, k = term.ground, index_line(index, term.where, 1, shift)
    term, products = term.absorbed() if term.factors else term, []
    for poly, exponent in term.factors:
        forms = (term.product_tree(poly, index, low) for low in (1, 0, 2))
        products.append(tree.power(cheapest(forms), exponent))
    term, runs = _without_runs(term, index) if term.ratio.size() >= _RUN_ABOVE else (term, [])
    bases = [write_element(ground, term.base)]
    number, modulus = ground.field.rational(term.base), term.where[0]
    if modulus > 1 and number is not None and number > 0:
        degree = max(d for d in ZZ(gcd(modulus, _ROOTS)).divisors() if number.is_nth_power(d))
        bases = [tree.number(number.nth_root(degree))]
        k = index_line(index, term.where, degree, degree * shift)
    elif ground.atoms and len(ground.expand(term.base)[1]) > 1 == len(ground.expand(~term.base)[1]):
        # The reciprocal of a fraction may be a plain sum: 1/(y + I)^n.
        unit, inverse = primitive(expanded_terms(ground, ~term.base))
        bases.append(tree.div(1 / unit, inverse))
    front = term.ratio_tree(index)
    for base in bases:
        rest = tree.mul(geometric(base, k, tree.factors(front)), symbols, *products, *runs)
        node = _joined(front, rest)
        yield gammas.with_factorials(node) if has_gammas(ground) and node is not front else node


def _joined(front: Node, rest: Node) -> Node:
    """Multiply a rational function by other factors."""
    if rest == tree.ONE:
        return front
    number, factors = tree.split_number(front)
    signed = tree.mul(number, sign_outside(*factors)) if len(factors) == 1 else front
    return signed_product(*tree.split_number(multiplied(signed, rest)))


def rational_roots(field: AbstractField, poly: Polynomial) -> dict[Rational, int]:
    return {-x.offset: e for x, e in gammas.linear_factors(field, poly) if not x.rest}


def _without_runs(term: SingleTerm, index: str) -> tuple[SingleTerm, list[Node]]:
    """Write ``(k + 1)*...*(k + d)`` as ``d!*binomial(k + d, d)``."""
    field, ratio, nodes = term.ground.field, term.ratio, list[Node]()
    for side, sign, shortest in ((ratio.top, 1, _RUN_ABOVE), (ratio.bottom, -1, _RUN_BELOW)):
        if side.degree() < shortest or len(field.integer_roots(side)) < shortest:
            continue
        for low, size in without_runs(rational_roots(field, side), 1, shortest):
            run = Ratio(field.trivial, prod(field.n + (low + i) for i in range(size)))
            rising = ratio * (~run if sign > 0 else run)
            binomial = rising.scaled(field.scalar(QQ(ZZ(size).factorial()) ** sign))
            before, after = (
                _bits(field.key(r.top.leading_coefficient())) for r in (rising, binomial)
            )
            # Below the line, a binomial that does not simplify the constant hides a polynomial.
            if sign > 0 or 2 * after < before:
                ratio, name, start = binomial, "binomial", low + size - 1
            elif size > _LONGEST_RUN and low > 0:
                ratio, name, start = rising, "rising_factorial", low
            else:
                continue
            node = tree.call(name, index_line(index, term.where, 1, start), size)
            nodes.append(tree.power(node, sign))
    return term._replace(ratio=ratio), nodes
