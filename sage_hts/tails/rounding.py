r"""
Fractional parts, greatest common divisors and signs of formulas.

A polynomial with rational coefficients is periodic modulo 1, and so, in the end, is an integer
sequence with constant coefficients in its recurrence, divided by an integer. One period of values
then gives the formula.

EXAMPLES::

    sage: from sage_hts import hts
    sage: hts("2^n % 3")
    3/2 - (-1)^n/2
"""

from collections import deque
from itertools import count, islice
from math import lcm

from sage.all import QQ, ZZ, pari

from sage_hts import limits
from sage_hts.aliases import Polynomial, Rational
from sage_hts.constants.constant import Constant
from sage_hts.constants.field import RATIONALS
from sage_hts.constants.ground import RATIONAL_GROUND, GroundField, mean
from sage_hts.constants.trees.polynomials import content
from sage_hts.holonomic.operator import Operator
from sage_hts.holonomic.tail import Obstacle, Tail
from sage_hts.tails.classes import by_class, settled_sign
from sage_hts.terms import periodic
from sage_hts.terms.descent import mean_formula, smallest_formula
from sage_hts.terms.formula import Formula, plain_block
from sage_hts.terms.kernel import Kernel
from sage_hts.terms.periodic import Class
from sage_hts.terms.ratio import Ratio


def sign(where: Class, formula: Formula) -> Tail:
    value, first = settled_sign(formula)
    return Tail(Formula.constant(value), first)


def absolute(where: Class, formula: Formula) -> Tail:
    value, first = settled_sign(formula, weak=True)
    return Tail(formula.scaled(value), first)


def periodic_formula(values: list[Rational], first: int = 0) -> Formula:
    """Return the formula that repeats these rational values, the first of them at ``first``."""
    size, field = len(values), RATIONALS.trivial
    terms = periodic.canonical({(size, (first + i) % size): v for i, v in enumerate(values) if v})
    ratios = {where: Ratio.constant(field, value) for where, value in terms.items()}
    return Formula(RATIONAL_GROUND, {plain_block(RATIONAL_GROUND): ratios} if ratios else {})


def _fraction(x: Rational) -> Rational:
    return x - x.floor()


def polynomial_period(poly: Polynomial) -> int:
    """Return the least period of a polynomial over QQ modulo 1."""
    # The values have a far smaller denominator than the coefficients, as binomial(n, 100) shows.
    degree = ZZ(max(poly.degree(), 1))
    values = [poly(i) for i in range(degree + 1)]
    size = lcm(*((value - values[0]).denominator() for value in values))
    if size.bit_length() > 64 + 8 * degree:  # the period is nearly as long, so spare the factors
        limits.check("modulus", size, "the number of residue classes")
    for prime in periodic.prime_divisors(size):
        size *= prime ** int(degree.exact_log(prime))  # enough for each binomial(n, k)
        while size % prime == 0 and all(
            poly(i + size // prime) - value in ZZ for i, value in enumerate(values)
        ):
            size //= prime
    limits.check("modulus", size, "the number of residue classes")
    return size


def _cycle(formula: Formula) -> tuple[list[Rational], int]:
    """Return one period of the fractional parts of a formula over QQ, and where it begins."""
    ratio = formula.as_ratio()
    if ratio is not None and not ratio.bottom.degree():
        return [_fraction(ratio.top(k)) for k in range(polynomial_period(ratio.top))], 0
    operator = Operator.quickly_annihilating(formula)
    *lower, leading = operator.coefficients
    if leading != 1 or any(p.denominator() != 1 for p in lower):
        raise Obstacle("the fractional parts of the argument are not known to be periodic")
    first = formula.defined_from()
    start = list(islice(formula.values(first), operator.order))
    scale = lcm(*(int(v.denominator()) for v in start))
    state = deque((int(v * scale) % scale for v in start), maxlen=len(start))
    # The terms modulo 1 and the index modulo the denominator are a state of a finite machine.
    clock, seen, values = scale if operator.degree() else 1, dict[Rational, int](), list[Rational]()
    for k in count(first):
        key = (k % clock if any(state) else 0, *state)
        if key in seen:
            return values[seen[key] :], first + seen[key]
        limits.check("modulus", len(values), "the period")
        seen[key] = len(values)
        values.append(QQ((state[0], scale)))
        state.append(-sum(int(p(k)) * v for p, v in zip(lower, state)) % scale)
    raise AssertionError


def _main_part(formula: Formula) -> Formula:
    """Return a formula over QQ with periodic fractional parts that may be close to this one."""
    ground = formula.ground
    if ground is not RATIONAL_GROUND:
        if ground.atoms:
            raise Obstacle("the argument has parameters or transcendental constants")
        # The conjugates of a Pisot number die away; they complete it to a trace.
        plain = {b: t for b, t in formula.blocks.items() if b.kernel.is_one}
        result = Formula(ground, plain).mapped(RATIONAL_GROUND, mean(ground, RATIONAL_GROUND))
        for block, terms in formula.blocks.items():
            if block not in plain and _grows(ground, block.kernel):
                part = smallest_formula(Formula(ground, {block: terms}))
                result += mean_formula(part, RATIONAL_GROUND).scaled(part.ground.numbers.degree)
        formula = result
    summands = [
        (block, {w: Ratio(r.field, r.top // r.field.lift(r.bottom)) for w, r in terms.items()})
        if block.kernel.is_geometric
        else (block, terms)
        for block, terms in formula.blocks.items()
        if _grows(RATIONAL_GROUND, block.kernel)
    ]
    return Formula.of(RATIONAL_GROUND, summands)


def _grows(ground: GroundField, kernel: Kernel) -> bool:
    """Tell whether a kernel may stay away from zero."""
    if kernel.top.degree() != kernel.bottom.degree():
        return bool(kernel.top.degree() > kernel.bottom.degree())
    return kernel.field.degree > 1 or not abs(Constant(ground, kernel.constant).ball()) < 1


def fractional_part(where: Class, formula: Formula) -> Tail:
    formula = smallest_formula(formula)
    coefficients = formula.as_ratio()
    if coefficients is not None and formula.ground is not RATIONAL_GROUND:
        # An irrational constant term does not disturb the period.
        shift = Constant(formula.ground, (coefficients.top // coefficients.bottom)[0])
        main = _main_part(smallest_formula(formula - Formula.constant(shift)))
    else:
        shift, main = Constant.of(0), _main_part(formula)
    values, first = _cycle(main)
    fractions = Tail(periodic_formula(values, first), first)
    rest = formula - main
    if not rest:
        return fractions

    def settle(_: Class, known: Formula, small: Formula) -> Tail:
        value = known + small
        centre = (known.as_constant() or Constant.of(0)) + shift
        whole = centre.floor()
        if centre == whole and settled_sign(value - Formula.constant(whole))[0] < 0:
            whole -= 1
        value -= Formula.constant(whole)
        (low, since), (high, until) = settled_sign(value), settled_sign(value - Formula.constant(1))
        if low < 0 or high >= 0:
            raise Obstacle("the fractional parts of the argument are not known to settle")
        return Tail(value, max(since, until))

    return by_class(settle, where, [fractions, Tail(rest)])


def gcd(where: Class, left: Formula, right: Formula) -> Tail:
    """Return the greatest common divisor, which for fractions is as Sage defines it."""
    left, right = smallest_formula(left), smallest_formula(right)
    if left.ground is not RATIONAL_GROUND or right.ground is not RATIONAL_GROUND:
        raise Obstacle("the arguments are not rational numbers")
    if not left or not right:
        return absolute(where, left + right)
    ratios = left.as_ratio(), right.as_ratio()
    if ratios[0] is None or ratios[1] is None:
        constant, other = (left, right) if ratios[0] else (right, left)
        if (value := constant.as_constant()) is None:
            raise Obstacle("one argument must be periodic, or both must be rational functions")
        values, first = _cycle(other.scaled(~value))
        return Tail(
            periodic_formula([abs(value.value) / v.denominator() for v in values], first), first
        )
    one, two = ratios[0].top * ratios[1].bottom, ratios[1].top * ratios[0].bottom
    common = one.gcd(two)
    one, two = one // common, two // common
    unit = content([*one, *two])
    one, two = one / unit, two / unit
    # Some combination of the two with integer coefficients is this number, which they then share.
    _, u, v = one.xgcd(two)
    bound = u.denominator().lcm(v.denominator())
    parts = Formula.constant(unit)
    for prime in periodic.prime_divisors(int(bound)):
        parts *= _prime_part(one, two, prime, int(bound.valuation(prime)))
    factor = Formula.rational(RATIONAL_GROUND, common, ratios[0].bottom * ratios[1].bottom)
    return absolute(where, factor) * Tail(parts)


def _prime_part(one: Polynomial, two: Polynomial, prime: int, most: int) -> Formula:
    """Return the power of the prime in the gcd of two integer polynomials, at most ``most``."""
    common = pari(one).Mod(prime).gcd(pari(two).Mod(prime))
    residues = [*map(int, common.polrootsmod(prime).lift())] if common.poldegree() > 0 else []
    parts, power = [Formula.constant(1)], prime
    for level in range(most):
        parts += [Formula.constant(power - power // prime, (power, r)) for r in residues]
        if level + 1 < most:
            limits.check("modulus", len(residues) * prime, "the number of residue classes")
            lifts = [r + i * power for r in residues for i in range(prime)]
            power *= prime
            residues = [r for r in lifts if not ZZ(one(r)) % power and not ZZ(two(r)) % power]
    return Formula.total(parts)
