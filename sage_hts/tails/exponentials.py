r"""
Powers with the index in the exponent, and the sine and the cosine.

c^(a n + b) is geometric with the ratio c^a. The sine and the cosine of a linear argument are sums
of two such terms; at rational multiples of pi they are periodic.

EXAMPLES::

    sage: from sage_hts import hts
    sage: hts("cos(pi*n)*2^(n + 1)")
    2*(-2)^n
"""

from collections.abc import Callable

from sage.all import QQ

from sage_hts.constants import elementary
from sage_hts.constants.constant import Constant
from sage_hts.constants.evaluation import value_of
from sage_hts.holonomic.tail import Obstacle, Tail, UndefinedFrom, undefined_from
from sage_hts.tails import families, rounding
from sage_hts.tails.classes import by_class, linear, polynomial, settled_sign
from sage_hts.terms import descent, division, kernel
from sage_hts.terms.formula import Formula
from sage_hts.terms.periodic import ALL, Class


def geometric(ratio: Constant, first: Constant) -> Formula:
    ratio = ratio.shrunk()
    return Formula.term(ratio.ground, ratio.value, []).scaled(first.shrunk())


def _is_linear(formula: Formula) -> bool:
    return len(polynomial(formula) or ()) == 2


def _on_turns(where: Class, turns: Formula, function: Callable[[Constant], Constant]) -> Tail:
    """Apply a function of period 1 to a formula whose fractional parts are periodic."""

    def rule(_: Class, fraction: Formula) -> Tail:
        value = fraction.as_constant()
        if value is None:
            raise Obstacle("the argument is neither linear nor periodic up to full turns")
        return Tail.constant(function(value + shift))

    shift = (polynomial(turns) or [elementary.ZERO])[0]
    rest = Tail(descent.smallest_formula(turns - Formula.constant(shift)))
    return by_class(rule, where, [by_class(rounding.fractional_part, where, [rest])])


def exp(where: Class, argument: Formula) -> Tail:
    if _is_linear(argument):
        return Tail(geometric(*map(elementary.exp, linear(argument, "the argument"))))
    full = elementary.pi() * elementary.imaginary_unit() * 2
    return _on_turns(where, _in_turns(argument, full), lambda t: elementary.exp(t * full).shrunk())


def _in_turns(argument: Formula, full: Constant) -> Formula:
    turns = argument.scaled(~full)
    varying = turns - Formula.constant((polynomial(turns) or [elementary.ZERO])[0])
    if descent.smallest_formula(varying).ground.field.ring is not QQ:
        raise Obstacle("the argument is not linear in the index on each residue class")
    return turns


def power(where: Class, base: Formula, exponent: Formula) -> Tail:
    """Return a power whose exponent is not one fixed integer."""
    fixed, ratio = base.as_constant(), exponent.as_constant()
    if ratio is not None and fixed is not None:
        with undefined_from(0):
            return Tail.constant(elementary.power(fixed, ratio))
    if ratio is not None:
        return _fixed_power(where, base, ratio)
    if fixed is None:
        raise Obstacle("both the base and the exponent depend on the index")
    if not fixed:
        sign, first = settled_sign(exponent)
        if sign < 0:
            raise UndefinedFrom(first)
        return Tail(Formula.constant(0), first)
    if _is_linear(exponent):
        return Tail(geometric(*(elementary.power(fixed, c) for c in linear(exponent, "it"))))
    turns = elementary.turns_of(fixed)
    if turns is None:
        raise Obstacle("the exponent is not linear in the index on each residue class")
    if exponent.ground.field.ring is QQ:
        angle = exponent.scaled(turns)
        return _on_turns(where, angle, lambda t: elementary.root_of_unity(t.rational()))
    return exp(where, exponent.scaled(elementary.log(fixed)))


def modulus(where: Class, formula: Formula) -> Tail:
    """Return the absolute value of a real or complex formula."""
    try:
        return rounding.absolute(where, formula)
    except Obstacle:
        other = descent.conjugate(formula)
        if other == formula:
            raise
    square = Tail(descent.smallest_formula(formula * other))
    return by_class(power, where, [square, Tail.constant(QQ((1, 2)))])


def integer_power(base: Formula, exponent: int) -> Tail | None:
    """Return an integer power, or ``None`` for a divisor that is not one term on each class."""
    if exponent >= 0:
        return Tail(division.power(base, exponent))
    inverse = division.reciprocal(base)
    if inverse is None:
        return None
    return Tail(division.power(inverse, -exponent), exceptions=frozenset(division.zeros(base)))


def _fixed_power(where: Class, base: Formula, exponent: Constant) -> Tail:
    whole = exponent.integer()
    if whole is not None and (result := integer_power(base, whole)) is not None:
        return result
    if whole is not None:
        raise Obstacle("the divisor is not a single term on each residue class")
    refusal = Obstacle("only integer powers of this base are known to be of hypergeometric type")
    term = division.single_term({block: terms[ALL] for block, terms in base.blocks.items()})
    if term is None:
        raise refusal
    (block, ratio), ground, field = term, base.ground, base.ground.field
    parts = [block.kernel.factors, kernel.factors_of(field, ratio.top, ratio.bottom)]
    gammas, rational = ([(p, (exponent * e).integer() or 0) for p, e in part] for part in parts)
    step, unit = (
        Constant(ground, c) for c in (block.kernel.constant, ratio.top.leading_coefficient())
    )
    if not all(e for _, e in gammas + rational) or elementary.written_sign(step.tree()) != 1:
        raise refusal
    # Where all else is positive, the power of the constant factor carries the branch.
    shape = Formula.term(ground, field.one, gammas)
    shape *= Formula.rational(ground, *kernel.expand_factors(field, rational))
    signs = [settled_sign(f) for f in (shape, Formula.term(ground, field.one, parts[0]))]
    signs.append(settled_sign(Formula.rational(ground, ratio.top.monic(), ratio.bottom)))
    if any(sign < 0 for sign, _ in signs):
        raise refusal
    growth = geometric(*(elementary.power(c, exponent) for c in (step, unit)))
    return Tail(shape * growth, max(first for _, first in signs))


def circular(name: str, where: Class, argument: Formula) -> Tail:
    """Return the sine or the cosine."""
    full = elementary.pi() * 2
    coefficients = polynomial(argument) or []
    if len(coefficients) != 2 or (coefficients[1] / full).rational() is not None:
        return _on_turns(where, _in_turns(argument, full), lambda t: value_of(name, t * full))
    phase = coefficients[0] - (elementary.pi() / 2 if name == "sin" else 0)
    ratio, first = elementary.cis(coefficients[1]), elementary.cis(phase)
    values = [(c + ~c) / 2 for c in (first, first * ratio)]
    return Tail(descent.smallest_formula(families.second_order(ratio + ~ratio, 1, values).closed))
