r"""
Congruences, zeros and extremes of formulas.

A congruence holds where a fractional part vanishes. Of two real formulas, the greater is in the end
given by the sign of their difference.

EXAMPLES::

    sage: from sage_hts import hts
    sage: hts("max(2*n, n)")
    2*n
"""

from sage_hts.constants.constant import Constant
from sage_hts.constants.evaluation import value_of
from sage_hts.holonomic.tail import Obstacle, Tail
from sage_hts.tails import classes, rounding
from sage_hts.terms import division, equality, periodic
from sage_hts.terms.formula import Formula
from sage_hts.terms.periodic import ALL, Class
from sage_hts.terms.sequence import Sequence

_ONE, _ZERO = Tail.constant(1), Tail.constant(0)


def chi(where: Class, argument: Formula, remainder: Formula, modulus: Formula) -> Tail:
    size = classes.constant_of(modulus, "the modulus")
    value_of("chi", size, size, size)
    if not size:
        return _ZERO
    turns = (argument - remainder).scaled(~size)
    values = [c.rational() for c in classes.polynomial(turns) or ()]
    if len(values) != 2 or None in values:
        return classes.by_class(is_zero, where, [rounding.fractional_part(where, turns)])
    # A linear congruence is solved directly, whatever the size of its modulus.
    scale = int(values[0].denominator().lcm(values[1].denominator()))
    preimage = periodic.preimage((scale, 0), int(values[1] * scale), int(values[0] * scale))
    return Tail(Formula.constant(1, preimage)) if preimage else _ZERO


def is_zero(where: Class, formula: Formula) -> Tail:
    if not formula:
        return _ONE
    if term := division.single_term({block: terms[ALL] for block, terms in formula.blocks.items()}):
        equality.is_nonzero(Sequence(formula, {}))  # raises if it may be 0 by an unknown relation
        (block, ratio), ground = term, formula.ground
        polys = (block.kernel.top, ratio.top) if ground.atoms else ()
        factors = [f for poly in polys for f, _ in ground.field.factor(poly)]
        others = ground.generated(c for f in factors if f.degree() > 1 for c in f)
        if others.parameters():
            raise Obstacle("its zeros depend on the parameters")
        if not others.atoms:
            for factor in factors:
                Constant(ground, factor[0]).avoid_integers()
            if ground.parameters():  # a special value may make every term 0
                unit = block.kernel.constant * ratio.top.leading_coefficient()
                Constant(ground, unit).avoid_integers()
            return _ZERO.narrowed(exceptions=division.zeros(formula))
    return _ZERO.narrowed(first=classes.settled_sign(formula)[1])


def extreme(sign: int, where: Class, *args: Formula) -> Tail:
    """Return the greatest argument, or with the sign -1 the least."""
    best, first = args[0], 0
    for other in args[1:]:
        side, since = classes.settled_sign(other - best, weak=True)
        best, first = other if side == sign else best, max(first, since)
    return Tail(best, first)
