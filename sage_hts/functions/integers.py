r"""
Rounding, remainders, divisors and comparisons, and the parts of a complex number.

Rounding reduces to the fractional part: floor(x) = x - frac(x), and x mod m = x - m floor(x/m).

EXAMPLES::

    sage: from sage_hts import hts
    sage: hts("floor(n/2) + ceil(n/2)")
    n
"""

from collections.abc import Callable
from functools import partial, reduce

from sage_hts.aliases import Rational
from sage_hts.constants import elementary as el
from sage_hts.constants.constant import Constant
from sage_hts.constants.reliance import Record
from sage_hts.errors import InvalidInputError, UnsupportedInputError
from sage_hts.functions.held import held
from sage_hts.syntax import function, latex, symbolic, tree
from sage_hts.syntax.tree import Node
from sage_hts.tails import comparisons, exponentials, rounding

define = partial(function.define, is_analytic=False)


def _of_rationals(name: str, operation: Callable[..., Rational]) -> Callable[..., Constant]:
    def apply(*args: Constant) -> Constant:
        values = [c.rational() for c in args]
        if None in values:
            shown = ", ".join(map(str, args))
            raise UnsupportedInputError(f"cannot handle {name}({shown}): it needs rational numbers")
        return Constant.of(operation(*values))

    return apply


def _abs(c: Constant) -> Constant:
    with Record():
        if (c := c.shrunk()).ground.parameters() and el.is_plainly_real(c):
            # Its sign is not known, and the atom is right at complex values too.
            scale, factors = tree.split_number(c.tree())
            return Constant.atom(tree.call("abs", tree.mul(*factors))) * abs(scale)
    other = el.conjugate(c)
    return c * c.sign() if c == other else el.root(c * other, 2)


def _chi(n: Constant, j: Constant, m: Constant) -> Constant:
    if m.integer() is None or m.sign() < 0:
        raise InvalidInputError(f"the modulus of chi must be a natural number, not {m}")
    if n.ground.atoms and (n - j).shrunk().ground.parameters() or j.shrunk().ground.parameters():
        raise UnsupportedInputError(f"cannot handle chi({n}, {j}, {m}), which has a parameter")
    return Constant.of(int(bool(m) and ((n - j) / m).is_integer()))


def _extreme(sign: int, *args: Constant) -> Constant:
    return reduce(lambda a, b: a if (a - b).sign() == sign else b, args)


def _in_pairs(name: str, of_two: str | None, *args: Node) -> Node | None:
    """Write an associative function of several arguments with its formula for two."""
    if len(args) == 2:
        return None if of_two is None else function.at(of_two, *args)
    pair = (tree.call(name, *args[:-1]), args[-1]) if args[1:] else args * 2
    return tree.call(name, *pair)


define(
    "floor",
    value=lambda c: Constant.of(c.floor()),
    in_sequences="x - frac(x)",
    latex=r"\left\lfloor #1 \right\rfloor",
)
define(
    "ceil",
    spellings="ceiling",
    definition="-floor(-x)",
    latex=r"\left\lceil #1 \right\rceil",
    sympy="ceiling",
)
define(
    "round",
    definition="floor(x + 1/2)",
    latex=r"\left\lfloor #1 \right\rceil",
    sage=held("round"),
    sympy=lambda sympy, x: sympy.floor(x + sympy.S.Half),
)
define(
    "frac",
    definition="x - floor(x)",
    tail=rounding.fractional_part,
    is_periodic=True,
    latex=r"\left\{ #1 \right\}",
)
define(
    "mod",
    (2, 2),
    "modp",
    value=lambda a, m: a - m * (a / m).floor(),
    is_periodic=True,
    in_sums="cases(ne(y, 0), x - y*floor(x/y))",
    latex=r"(#b1 \bmod #b2)",
    sage=held("mod"),
    sympy="Mod",
)
define(
    "numerator", spellings="numer", definition="x*denominator(x)", sage=held("numerator"), sympy=""
)
define(
    "denominator",
    spellings="denom",
    value=_of_rationals("denominator", lambda a: a.denominator()),
    in_sequences="1/gcd(x, 1)",
    sage=held("denominator"),
    sympy="",
)
define(
    "gcd",
    (1, None),
    value=_of_rationals("gcd", lambda *a: abs(reduce(lambda x, y: x.gcd(y), a))),
    tail=rounding.gcd,
    in_sequences=partial(_in_pairs, "gcd", None),
    is_periodic=True,
    latex=r"\gcd(##)",
    sage=held("gcd"),
    sympy="",
)
define(
    "lcm",
    (1, None),
    value=_of_rationals("lcm", lambda *a: abs(reduce(lambda x, y: x.lcm(y), a))),
    in_sequences=partial(_in_pairs, "lcm", "abs(x*y)/gcd(x, y)"),
    sage=held("lcm"),
    sympy="",
)

define(
    "abs",
    value=_abs,
    ball=lambda z: z.parent()(abs(z)),
    tail=exponentials.modulus,
    in_sequences=lambda x: (
        function.at("(-1)^(x - y)*stirling1(x, y)", *x.args) if x.op == "stirling1" else None
    ),
    in_sums="cases(lt(x, 0), -x, true, x)",
    latex=r"\left| #1 \right|",
    sage=abs,
    sympy="Abs",
)
define(
    "sign",
    spellings="sgn signum",
    value=lambda c: Constant.of(c.sign()),
    tail=rounding.sign,
    in_sums="cases(lt(x, 0), -1, true, iverson(lt(0, x)))",
)
for name, sign, order in (("min", -1, "x, y"), ("max", 1, "y, x")):
    define(
        name,
        (1, None),
        f"{name}symbolic",
        value=partial(_extreme, sign),
        tail=partial(comparisons.extreme, sign),
        in_sums=partial(_in_pairs, name, f"cases(lt({order}), x, true, y)"),
        latex=rf"\{name}(##)",
        sage=f"{name}_symbolic",
        sympy=name.title(),
    )
define(
    "chi",
    (3, 3),
    value=_chi,
    tail=comparisons.chi,
    is_periodic=True,
    latex=lambda *args: latex.indicator_latex(*map(latex.to_latex, args)),
    sage=symbolic.chi,
)
define(
    "kronecker_delta",
    (2, 2),
    "delta",
    definition="iverson(eq(x, y))",
    is_periodic=True,
    latex=r"\delta_{##}",
    sympy="KroneckerDelta",
)

define("conjugate", spellings="conj", value=el.conjugate, latex=r"\overline{#1}")
define("real", spellings="re realpart", definition="1/2*(x + conjugate(x))", sympy="re")
define("imag", spellings="im imagpart", definition="1/2*I*(conjugate(x) - x)", sympy="im")
