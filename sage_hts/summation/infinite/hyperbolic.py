r"""
The value of a sum, written with hyperbolic functions where that is shorter.

Let it be a rational function of one `F = e^t`. Opposite powers of F pair up to cosh and sinh. A
quotient is `A(F^2) + F B(F^2)`, where `F^2 = (\coth t + 1)/(\coth t - 1)` and
`1/F = (\coth t - 1) \sinh t`; the same holds with tanh and cosh, up to signs.

EXAMPLES::

    sage: from sage_hts import hts
    sage: hts("1/(n^2 + 1)").sum(), hts("1/(2*n)!").sum()
    (1/2*pi*coth(pi) + 1/2, cosh(1))
"""

from collections.abc import Iterator

from sage.all import gcd

from sage_hts.aliases import Rational
from sage_hts.constants.constant import ZERO, Constant
from sage_hts.constants.evaluation import evaluate
from sage_hts.summation.infinite.radicals import spelled_out
from sage_hts.syntax import tree
from sage_hts.syntax.text import to_text
from sage_hts.syntax.tree import Node

_TERMS = 24  # the most terms, and the highest degree, that are worth a try
_Powers = dict[Rational, Constant]  # a polynomial in the exponential


def written(value: Constant) -> Node:
    """Return the shortest tree for a constant in its smallest field."""
    return spelled_out(min([value.tree(), *_forms(value)], key=lambda node: len(to_text(node))))


def _forms(value: Constant) -> Iterator[Node]:
    ground = value.ground
    atoms = [atom for atom in ground.atoms if atom.base.op == "exp" and not atom.is_circular()]
    if len(atoms) != 1 or ground.radicals or sum(map(len, ground.expand(value.value))) > _TERMS:
        return
    (top, bottom), t = value.by_powers(atoms[0].base), evaluate(atoms[0].base.args[0])
    if len(bottom) == 1:
        ((low, scale),) = bottom.items()
        yield from _paired({k - low: c / scale for k, c in top.items()}, t)
    elif max(*top, *bottom) <= _TERMS * (step := gcd([*top, *bottom])):
        for size in (step / 2, step):
            yield from _quotients(top, bottom, size, t)


def _paired(powers: _Powers, t: Constant) -> Iterator[Node]:
    if any(-k not in powers for k in powers):
        return
    terms = [
        tree.mul(weight.shrunk().tree(), tree.call(name, (t * k).shrunk().tree()))
        for k, c in powers.items()
        for name, weight in (("cosh", c + powers[-k]), ("sinh", c - powers[-k]))
        if k > 0 and weight
    ]
    yield tree.add(*terms, *([powers[0].tree()] if 0 in powers else []))


def _quotients(top: _Powers, bottom: _Powers, size: Rational, t: Constant) -> Iterator[Node]:
    """Yield the forms that are polynomials in the coth or the tanh of ``size*t``."""
    taken = set().union(*(c.ground.parameters() for c in (t, *top.values(), *bottom.values())))
    names = tree.fresh_name("u", taken), tree.fresh_name("v", taken)
    u, v = (Constant.atom(tree.symbol(name)) for name in names)
    for sign, functions in ((1, ("coth", "sinh")), (-1, ("tanh", "cosh"))):
        square = (u + 1) / (u - 1) * sign
        (a, b), (c, d) = (_halves(side, size, square) for side in (top, bottom))
        odd = (b * c - a * d) / ((u - 1) * sign)
        even, odd = (p / (c * c - square * d * d) for p in (a * c - square * b * d, odd))
        if not any(any([*p.by_powers(u.tree())][1]) for p in (even, odd)):  # u is no divisor
            calls = (tree.call(f, (t * size).shrunk().tree()) for f in functions)
            whole = tree.add(*(p.shrunk().tree() for p in (even, odd / v) if p))
            yield tree.substitute(whole, dict(zip(names, calls)))


def _halves(poly: _Powers, size: Rational, square: Constant) -> list[Constant]:
    """Return A and B for which the polynomial is ``A + F*B``."""
    parts = [ZERO, ZERO]
    for k, c in poly.items():
        half, parity = divmod(int(k / size), 2)
        parts[parity] += c * square**half
    return parts
