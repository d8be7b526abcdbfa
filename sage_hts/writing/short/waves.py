r"""
Real sines and cosines.

A periodic factor with few frequencies is its Fourier series; intervals only say which
frequencies to compute. Conjugate complex roots `r e^{\pm it}` give `r^n \cos(nt)` and
`r^n \sin(nt)`. A cosine and a sine of one angle are joined where the phase is simple.

EXAMPLES::

    sage: from sage_hts import closed_form
    sage: closed_form("a(n) = 2*a(n-1) - 2*a(n-2)", [0, 1])
    2^(n/2)*sin(n*pi/4)
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from sage.all import QQ, ZZ, ComplexBallField

from sage_hts.aliases import Rational
from sage_hts.constants import elementary
from sage_hts.constants.constant import Constant
from sage_hts.constants.evaluation import evaluate
from sage_hts.constants.trees.elements import without_unit
from sage_hts.syntax import tree
from sage_hts.syntax.tree import Node
from sage_hts.terms.formula import Formula
from sage_hts.writing.cost import cheapest, cost
from sage_hts.writing.layout import (
    line,
    product,
    total,
)
from sage_hts.writing.normal.periodic import fourier
from sage_hts.writing.normal.summand import has_gammas
from sage_hts.writing.normal.waves import part_of, waves
from sage_hts.writing.short.powers import geometric_classes
from sage_hts.writing.short.search import Search
from sage_hts.writing.short.splitting import leading, only_pair

_LONGEST_PERIOD = 720
_FOURIER_PERIOD = 24  # past this, only a single wave is looked for
_MOST_WAVES = 2
_BITS = 512  # a wave may be far smaller than what is added to it


def periodic(search: Search, formula: Formula) -> Iterator[Node]:
    period = formula.period()
    geometric = geometric_classes(formula, period) if 2 < period <= _LONGEST_PERIOD else None
    if geometric is None or geometric[0] < 0:
        return
    base, ratios = geometric
    turns = _frequencies(ratios, base)
    proper = [t for t in turns if t.denominator() > 2]
    most = _MOST_WAVES if all(r.as_constant() is not None for r in ratios) else 1
    is_dear = period > _FOURIER_PERIOD or has_gammas(formula.ground)
    if not 0 < len(proper) <= most or (turns[1:] and is_dear):
        return
    degree = max(d for d in ZZ(period).divisors() if base.is_nth_power(d))
    radicand, root = base.nth_root(degree), period // degree
    if root > 2:
        return
    size = elementary.root(Constant.of(radicand), root) if root > 1 else Constant.of(radicand)
    ratios = [ratio.scaled(size**-j) for j, ratio in enumerate(ratios if turns[1:] else ratios[:2])]
    growth = tree.ONE if base == 1 else tree.power(radicand, line(QQ((1, root)), 0, search.n))
    parts = [_component(search, ratios, turn, len(turns) == 1) for turn in turns]
    yield product(growth, total(*parts))


def _frequencies(ratios: list[Formula], base: Rational) -> list[Rational]:
    """Return the fractions of a turn, up to 1/2, that are seen to occur."""
    period, balls = len(ratios), ComplexBallField(_BITS)
    growth, late = balls(base) ** QQ((1, period)), max(r.defined_from() for r in ratios) + 137
    samples = [
        Constant(r.ground, r.value(late)).ball(_BITS) / growth**j for j, r in enumerate(ratios)
    ]
    transform = balls["z"](samples)
    units = (balls(QQ((2 * f, period))).exppii() for f in range(period))
    seen = [not transform(unit).contains_zero() for unit in units]
    return [QQ((f, period)) for f in range(period // 2 + 1) if seen[f] or seen[-f]]


def _component(search: Search, ratios: list[Formula], turn: Rational, alone: bool) -> Node:
    angle = elementary.pi() * 2 * turn
    if alone:
        cosine, sine = ratios[0], ratios[1] - ratios[0].scaled(elementary.cos(angle))
        sine = sine.scaled(~elementary.sin(angle)) if sine else sine
    else:
        weight = QQ((1 + (turn.denominator() > 2), len(ratios)))
        cosine, sine = (
            Formula.total(r.scaled(wave(angle * j) * weight) for j, r in enumerate(ratios))
            for wave in (elementary.cos, elementary.sin)
        )
    if turn.denominator() <= 2:
        return product(tree.power(-1, search.n) if turn else 1, search.best(cosine))
    return _joined(search, cosine, sine, tree.mul(2 * turn, search.n, tree.PI))


def _joined(search: Search, cosine: Formula, sine: Formula, angle: Node) -> Node:
    """Write ``cosine*cos(angle) + sine*sin(angle)``."""
    pairs = (("cos", cosine), ("sin", sine))
    options = [total(*(product(search.best(f), tree.call(name, angle)) for name, f in pairs if f))]
    if cosine and sine:
        a, b, unit = leading(cosine), leading(sine), elementary.imaginary_unit()
        if cosine.scaled(b) == sine.scaled(a) and a * a + b * b:
            if (phase := _half_angle((a - b * unit) / (a + b * unit))) is not None:
                options += _shifted(search, cosine, angle, *phase)
    return cheapest(options)


def _half_angle(turn: Constant) -> tuple[Constant, Rational] | None:
    """Return u and t with ``turn = exp(2*I*(u + t*pi))``, if it takes no logarithm."""
    turn, angle = turn.shrunk(), elementary.ZERO
    top, bottom = (min(side) for side in turn.ground.expand(turn.value))
    for atom, up, down in zip(turn.ground.atoms, top, bottom):
        if atom.is_circular():
            angle += evaluate(without_unit(atom.base.args[0])) * QQ((up - down, atom.root))
    rest = (turn / elementary.cis(angle)).shrunk() if angle else turn
    turns = None if rest.ground.atoms else elementary.turns_of(rest)
    return None if turns is None else (angle / 2, turns)


def _shifted(
    search: Search, cosine: Formula, angle: Node, phase: Constant, turns: Rational
) -> Iterator[Node]:
    """Write the wave with this part in ``cos(angle)``, and this phase, as a cosine or a sine."""
    size = search.best(cosine.scaled(~elementary.cos(phase + elementary.pi() * turns)))
    side = 1 if turns > 0 else -1
    for name, sign, rest in (("cos", 1, turns), ("sin", -side, turns - QQ((side, 2)))):
        parts = angle, phase.tree(), tree.scaled(rest, tree.PI)
        argument = min(tree.add(*parts), total(*parts), key=lambda node: round(cost(node)))
        yield product(sign, size, tree.call(name, argument))


def turning(search: Search, formula: Formula) -> Iterator[Node]:
    """Write the waves whose angle is a parameter or a number such as 1, also hyperbolic ones."""
    for hyperbolic in (False, True):
        for blocks, angle, factors in islice(waves(formula, search.index, hyperbolic), 1):
            if hyperbolic:
                pairs = zip(map(search.best, factors), ("cosh", "sinh"))
                wave = total(*(product(node, tree.call(name, angle)) for node, name in pairs))
            else:
                wave = _joined(search, factors[0], factors[1], angle)
            yield total(wave, search.best(formula - part_of(formula, blocks)))


def complex_pair(search: Search, formula: Formula) -> Iterator[Node]:
    """Write two conjugate complex roots by their modulus and their angle."""
    block = only_pair(formula)
    if not block or len(parts := fourier(formula, block)) != 1:
        return
    # The normal form knows a root only up to a root of unity, which makes its factor periodic.
    field, ground, [(_, ratio, unit)] = block.kernel.field, formula.ground, parts
    root = block.kernel.constant * unit
    norm, trace = (ground.field.rational(c) for c in field.minimal_polynomial(root).list()[:2])
    if norm is None or not trace or trace**2 > 4 * norm:
        return
    # With the root x + iy, the coefficient u + v*iy has the trace 2*u*cos - 2*v*y*sin.
    x, y = -trace / 2, elementary.root(Constant.of(norm - trace**2 / 4), 2)
    turned = field.polys([root - field.scalar(x)])
    cosine, sine = (
        Formula.rational(ground, ground.field.mapped(field.trace, top), ratio.bottom)
        for top in (ratio.top, ratio.top * turned)
    )
    angle = tree.mul(search.n, tree.call("arctan", (y / abs(x)).tree()))
    if norm.is_square():
        growth = tree.power(norm.sqrt() * x.sign(), search.n)
    else:
        growth = tree.mul(
            tree.power(x.sign(), search.n), tree.power(norm, line(QQ((1, 2)), 0, search.n))
        )
    yield product(growth, _joined(search, cosine, sine.scaled(~y * x.sign()), angle))
