r"""
Trees as input for Mathematica and Maple. What has no equal there is an error.

EXAMPLES::

    sage: from sage_hts.syntax.export import exported
    sage: from sage_hts.syntax.function import formula
    sage: exported("mathematica", formula("sum(fibonacci(k), k, 0, n)"))
    'Sum[Fibonacci[k], {k, 0, n}]'
    sage: exported("maple", formula("x*chi(n, 1, 3)"))
    'piecewise((frac(((n) - (1))/(3)) = 0), x, 0)'
"""

import re
from collections.abc import Mapping

from sage_hts.errors import UnsupportedInputError
from sage_hts.syntax import function, tree
from sage_hts.syntax.text import excerpt
from sage_hts.syntax.tree import Node

SYSTEMS = ("mathematica", "maple")
# An operator, with its number of arguments if that matters, and its template in each system.
# Maple's mod would reduce a symbol at once, and its sums count backwards over an empty range.
_TABLE = """
pi | Pi | Pi
e | E | exp(1)
I | I | I
infinity | Infinity | infinity
euler_gamma | EulerGamma | gamma
catalan_constant | Catalan | Catalan
pow | (#1)^(#2) | (#1)^(#2)
if | If[#1, #2, #3] | piecewise(#1, #2, #3)
iverson | Boole[#1] | piecewise(#1, 1, 0)
eq | #1 == #2 | (#1 = #2)
lt | #1 < #2 | (#1 < #2)
congruent | Mod[(#1) - (#2), #3] == 0 | (frac(((#1) - (#2))/(#3)) = 0)
list | {##} | [##]
sum | Sum[#1, {#2, #3, #4}] | sum(#1, #2 = #3 .. max(#4, #3 - 1))
product | Product[#1, {#2, #3, #4}] | product(#1, #2 = #3 .. max(#4, #3 - 1))
root_sum | RootSum[Function[#2, #3], Function[#2, #1]] | sum(#1, #2 = RootOf(#3, #2))
exp | Exp[#1] | exp(#1)
log | Log[#1] | ln(#1)
sin | Sin[#1] | sin(#1)
cos | Cos[#1] | cos(#1)
sinh | Sinh[#1] | sinh(#1)
cosh | Cosh[#1] | cosh(#1)
arcsin | ArcSin[#1] | arcsin(#1)
arctan | ArcTan[#1] | arctan(#1)
gamma | Gamma[#1] | GAMMA(#1)
factorial | Factorial[#1] | factorial(#1)
binomial | Binomial[#1, #2] | binomial(#1, #2)
signed binomial | If[#2 < 0 && Floor[#2] == #2, 0, Binomial[#1, #2]] | \
piecewise(And(#2 < 0, frac(#2) = 0), 0, binomial(#1, #2))
rising_factorial | Pochhammer[#1, #2] | pochhammer(#1, #2)
subfactorial | Subfactorial[#1] | (GAMMA(#1 + 1, -1)/exp(1))
fibonacci | Fibonacci[#1] | combinat[fibonacci](#1)
harmonic_number 1 | HarmonicNumber[#1] | harmonic(#1)
harmonic_number 2 | HarmonicNumber[#1, #2] | harmonic(#1, #2)
zeta 1 | Zeta[#1] | Zeta(#1)
zeta 2 | HurwitzZeta[#1, #2] | Zeta(0, #1, #2)
psi | PolyGamma[#1, #2] | Psi(#1, #2)
polylog | PolyLog[#1, #2] | polylog(#1, #2)
hypergeometric | HypergeometricPFQ[#1, #2, #3] | hypergeom(#1, #2, #3)
chebyshev_T | ChebyshevT[#1, #2] | ChebyshevT(#1, #2)
chebyshev_U | ChebyshevU[#1, #2] | ChebyshevU(#1, #2)
bessel_J | BesselJ[#1, #2] | BesselJ(#1, #2)
bessel_I | BesselI[#1, #2] | BesselI(#1, #2)
erf | Erf[#1] | erf(#1)
floor | Floor[#1] | floor(#1)
mod | Mod[#1, #2] | (#1 - (#2)*floor((#1)/(#2)))
gcd | GCD[##] | igcd(##)
lcm | LCM[##] | ilcm(##)
abs | Abs[#1] | abs(#1)
min | Min[##] | min(##)
max | Max[##] | max(##)
"""
_TEMPLATES = {row[0]: row[1:] for row in (line.split(" | ") for line in _TABLE.splitlines())}
_DEFINITIONS = {
    "catalan": "4^x*gamma(x + 1/2)/(pi^(1/2)*gamma(x + 2))",
    "multifactorial": "y^ceil(x/y)*rising_factorial(x/y - ceil(x/y) + 1, ceil(x/y))",
}
# The names that a system has taken, or that it does not read as one name.
_NO_NAME = (r"[CDEIKNO]$|[A-Z][A-Za-z]|.*_", r"[DIO]$|[A-Z][A-Za-z]|gamma$|_")


def exported(system: str, node: Node) -> str:
    """Return the text of a tree in one of the ``SYSTEMS``."""
    op, args = node = unmasked(node)
    column = SYSTEMS.index(system)
    if op in ("number", "name") or op == "symbol" and not re.match(_NO_NAME[column], *args):
        return str(*args)
    if op in ("add", "mul"):
        return (" + " if op == "add" else "*").join(f"({exported(system, a)})" for a in args)
    if op == "binomial" and all(any(map(tree.is_negative, tree.walk(a))) for a in args):
        op = "signed binomial"  # at two negative integers ours is 0, and theirs need not be
    if row := _TEMPLATES.get(op) or _TEMPLATES.get(f"{op} {len(args)}"):
        parts = [exported(system, a) for a in args]
        return re.sub(
            r"##|#(\d)", lambda m: parts[int(m[1]) - 1] if m[1] else ", ".join(parts), row[column]
        )
    rule = _DEFINITIONS.get(op, function.record(node).definition)
    if definition := function.rewritten(rule, node):
        return f"({exported(system, definition)})"
    raise UnsupportedInputError(f"cannot write {excerpt(node)} for {system.title()}")


def unmasked(node: Node) -> Node:
    """Write a product with an indicator as a choice: off its class it is 0, even at a pole."""
    for mask in tree.factors(node):
        if mask.op == "chi":
            rest = tree.mul(*(factor for factor in tree.factors(node) if factor != mask))
            return tree.call("if", Node("congruent", mask.args), rest, 0)
    return node


def sequence_exported(
    system: str, formula: Node, index: str, first: int, values: Mapping[int, Node]
) -> str:
    """Return the formula from ``first`` on, with the listed values, and 0 elsewhere."""
    formula = tree.call("if", tree.call("lt", index, first), 0, formula) if first else formula
    for place, value in values.items():
        formula = tree.call("if", tree.call("eq", index, place), value, formula)
    return exported(system, formula)
