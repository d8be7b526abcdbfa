r"""
Functions of two integers that, with one of them fixed, depend on a residue of the other.

The Kronecker symbol (a/b) extends those of Legendre and Jacobi. Among the a of one sign it has the
period 4|b|. Among the b of one sign it has the period 4|a|, unless a = 3 mod 4 and b is even.

The bits that x shares with a natural number c are among the last of x, and the other operations on
bits follow from that one. Negative numbers are in two's complement.

EXAMPLES::

    sage: from sage_hts import hts
    sage: hts("kronecker(-4, n)")[:6], hts("bitxor(n, 1)")
    ([0, 1, 0, -1, 0, 1], n + (-1)^n)
"""

from itertools import islice

from sage.all import ZZ

from sage_hts import limits
from sage_hts.constants.constant import Constant
from sage_hts.constants.special import integer_argument
from sage_hts.functions.held import held
from sage_hts.holonomic.tail import Obstacle, Tail
from sage_hts.syntax.function import define
from sage_hts.tails import rounding
from sage_hts.tails.classes import settled_sign
from sage_hts.terms.formula import Formula
from sage_hts.terms.periodic import Class


def _fixed(x: Formula, y: Formula) -> tuple[int, Formula]:
    """Return the argument that is a fixed integer, and the other one."""
    for one, other in ((x, y), (y, x)):
        if (c := one.as_constant()) is not None and (value := c.integer()) is not None:
            return value, other
    raise Obstacle("neither argument is a fixed integer")


def _residues(where: Class, x: Formula, size: int) -> tuple[list[int], Tail]:
    """Return one period of the late terms of x modulo ``size``, and where that holds."""
    tail = rounding.fractional_part(where, x.scaled(1 / ZZ(size)))
    limits.check("modulus", tail.closed.period(), "the number of residue classes")
    values = [size * v for v in islice(tail.closed.values(0), tail.closed.period())]
    if not all(v in ZZ for v in values):
        raise Obstacle("its argument is not an integer")
    return [*map(int, values)], tail


def _kronecker(a: Constant, b: Constant) -> Constant:
    top, bottom = (integer_argument(c, "a Kronecker symbol") for c in (a, b))
    return Constant.of(ZZ(top).kronecker(bottom))


def _kronecker_tail(where: Class, top: Formula, bottom: Formula) -> Tail:
    fixed, other = _fixed(top, bottom)
    if not fixed:
        raise Obstacle("its fixed argument is 0")
    size = abs(fixed) * (1 if fixed % 4 == 1 or other is top and fixed % 2 else 4)
    residues, tail = _residues(where, other, size)
    if other is bottom and fixed % 4 == 3 and not all(r % 2 for r in residues):
        raise Obstacle(f"it has no period, as {fixed} = 3 mod 4, where its second argument is even")
    sign, first = settled_sign(other) if fixed < 0 else (1, 0)
    members = (ZZ(r + sign * size) for r in residues)
    values = [m.kronecker(fixed) if other is top else ZZ(fixed).kronecker(m) for m in members]
    return tail.with_formula(rounding.periodic_formula(values)).narrowed(first=first)


def _and(a: Constant, b: Constant) -> Constant:
    x, y = (integer_argument(c, "an operation on bits") for c in (a, b))
    return Constant.of(x & y)


def _and_tail(where: Class, x: Formula, y: Formula) -> Tail:
    fixed, other = _fixed(x, y)
    mask = fixed if fixed >= 0 else ~fixed
    residues, tail = _residues(where, other, 2 ** mask.bit_length())
    shared = rounding.periodic_formula([ZZ(r & mask) for r in residues])
    return tail.with_formula(shared if fixed >= 0 else other - shared)


define(
    "kronecker_symbol",
    (2, 2),
    "kronecker jacobi jacobisymbol legendresymbol",
    value=_kronecker,
    tail=_kronecker_tail,
    is_analytic=False,
    is_periodic=True,
    sage=held("kronecker_symbol"),
    sympy="",
)
define(
    "bitand", (2, 2), value=_and, tail=_and_tail, is_analytic=False, sage=held("bitand"), sympy=""
)
for name, formula in {
    "bitor": "x + y - bitand(x, y)",
    "bitxor": "x + y - 2*bitand(x, y)",
    "irem": "x - y*iquo(x, y)",
}.items():
    define(name, (2, 2), definition=formula, is_analytic=False, sage=held(name), sympy="")
# Maple's quotient, which rounds towards 0; irem is its remainder.
define(
    "iquo",
    (2, 2),
    definition="cases(le(0, x/y), floor(x/y), true, -floor(-x/y))",
    is_analytic=False,
    sage=held("iquo"),
    sympy=lambda sympy, x, y: sympy.sign(x / y) * sympy.floor(abs(x / y)),
)
