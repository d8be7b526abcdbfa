r"""
A pair of conjugate waves as exact formulas, and the last index at which they can be aligned.

If `z/\bar z = q w^t` at the t-th index of a class, then `z = \pm\bar z` needs `w^t = \pm 1/q`.
So `t \, h(w) = h(q)` for a height `h`. That is Weil's for algebraic numbers. For rational functions
of one exponential of an algebraic number, which is transcendental by Lindemann, it is the degree.

EXAMPLES::

    sage: from sage_hts import hts
    sage: from sage_hts.analysis.growth import by_class
    sage: from sage_hts.analysis.pairs import last_alignment, leading_pair
    sage: (growth,) = by_class(hts("sin(n - 7)")._as_sequence().formula)
    sage: last_alignment(*leading_pair(growth), growth.where)
    7
"""

from sage.all import RealBallField

from sage_hts.aliases import Ball
from sage_hts.analysis.growth import FormulaOutline, untwisted
from sage_hts.analysis.places import BITS, Number
from sage_hts.constants.constant import Constant
from sage_hts.constants.evaluation import evaluate
from sage_hts.constants.ground import join
from sage_hts.constants.numbers import isolated_roots
from sage_hts.terms.formula import Formula
from sage_hts.terms.periodic import Class

SPLIT_DEGREE = 4  # of a trace that is split into its conjugates


def leading_pair(growth: FormulaOutline) -> tuple[Formula, Formula] | None:
    """Return the two leading components that are not steady, if there are two, on their class."""
    waves = [c for c in growth.leading if not c.is_steady]
    if len(waves) != 2 or not (formula := growth.split(waves, SPLIT_DEGREE)):
        return None
    split = FormulaOutline(untwisted(formula), growth.where)
    waves = [c for c in split.leading if not c.is_steady]
    if len(waves) != 2 or split.parts_for(split.leading) > 1:
        return None
    if any(term.ratio.field.degree > 1 for wave in waves for term in wave.terms):
        return None
    wave, mirror = (
        Formula.of(formula.ground, ((t.branch.block, {growth.where: t.ratio}) for t in c.terms))
        for c in waves
    )
    return wave, mirror


def last_alignment(wave: Formula, mirror: Formula, where: Class) -> int | None:
    """Return an index past which ``wave`` is not plus or minus ``mirror``, if one is known."""
    ground, (modulus, residue) = wave.ground, where
    sides = [[*untwisted(f.section(*where)).blocks.items()] for f in (wave, mirror)]
    if any(len(side) != 1 or side[0][0].modulus > 1 or len(side[0][1]) != 1 for side in sides):
        return None
    (one, (above,)), (two, (below,)) = ((b.kernel, t.values()) for ((b, t),) in sides)
    if (one.top, one.bottom) != (two.top, two.bottom) or (quotient := above * ~below).size():
        return None
    step, start = (Constant(ground, c) for c in (one.constant / two.constant, quotient.top[0]))
    heights = _heights(step.shrunk(), start.shrunk())
    if heights is None or not heights[0] > 0:
        return None
    roots = ground.field.integer_roots(above.top * above.bottom)
    return residue + modulus * max([int((heights[1] / heights[0]).upper().floor()), *roots])


def _heights(*constants: Constant) -> list[Ball] | None:
    ground, reals = join(*(c.ground for c in constants)), RealBallField(BITS)
    if not ground.atoms:
        polys = [Number.of(c).polynomial.numerator() for c in constants]  # type: ignore[union-attr]
        return [
            sum(
                (abs(z).max(1).log() for z in isolated_roots(p.monic())),
                reals(p.leading_coefficient()).log(),
            )
            / p.degree()
            for p in polys
        ]
    (atom, *others) = ground.atoms
    if (
        others
        or ground.radicals
        or atom.base.op != "exp"
        or evaluate(atom.base.args[0]).ground.atoms
    ):
        return None
    degrees = []
    for c in constants:
        top, bottom = (
            ground.numbers.field.polys({e: a for (e,), a in side.items()})
            for side in ground.expand(c.to(ground))
        )
        degrees.append(reals(max(top.degree(), bottom.degree()) - top.gcd(bottom).degree()))
    return degrees
