r"""
Powers, exponentials and logarithms, circular and hyperbolic functions, and their inverses.

All reduce to exp and log, on their principal branches.

EXAMPLES::

    sage: from sage_hts import hts
    sage: hts("cosh(n*log(2))")
    2^(n - 1) + 1/2^(n + 1)
"""

from functools import partial

from sage_hts.constants import elementary as el
from sage_hts.syntax.function import define
from sage_hts.tails import exponentials

define("pi", (0, 0), value=el.pi, latex=r"\pi")
define("e", (0, 0), value=lambda: el.exp(el.ONE), latex="e", sympy="E")
define("I", (0, 0), value=el.imaginary_unit, latex=r"\mathrm{i}")
define("pow", (2, 2), "power", value=el.power)
define("exp", value=el.exp, tail=exponentials.exp, in_sums="e^x", latex="e^{#1}")
define("log", spellings="ln", value=el.log, cut="x", latex=r"\log(#1)")

for name, formula in (
    ("sin", "(exp(I*x) - exp(-I*x))/(2*I)"),
    ("cos", "(exp(I*x) + exp(-I*x))/2"),
    ("sinh", "(exp(x) - exp(-x))/2"),
    ("cosh", "(exp(x) + exp(-x))/2"),
):
    is_circular = name in ("sin", "cos")
    circular = {"tail": partial(exponentials.circular, name), "is_periodic": True}
    define(
        name,
        value=getattr(el, name),
        **(circular if is_circular else {"in_sequences": formula}),
        in_sums=formula,
        in_series=formula,
        stays_whole=True,
        latex=rf"\{name}(#1)",
    )

for name, formula in (
    ("tan", "sin(x)/cos(x)"),
    ("cot", "cos(x)/sin(x)"),
    ("sec", "1/cos(x)"),
    ("csc", "1/sin(x)"),
    ("tanh", "sinh(x)/cosh(x)"),
    ("coth", "cosh(x)/sinh(x)"),
):
    define(name, definition=formula, is_periodic=name == "tan", latex=rf"\{name}(#1)")
define("sech", definition="1/cosh(x)")
define("csch", definition="1/sinh(x)")


def _inverse(name: str, **fields: object) -> None:
    define(f"arc{name}", spellings=f"a{name} ar{name}", sympy=f"a{name}", **fields)


for name, formula, cut in (
    ("sin", "-I*log(I*x + (1 - x^2)^(1/2))", "1 - x^2"),
    ("tan", "I/2*(log(1 - I*x) - log(1 + I*x))", "1 + x^2"),
):
    _inverse(
        name,
        value=partial(el.inverse_circular, f"arc{name}"),
        cut=cut,
        in_series=formula,
        stays_whole=True,
        latex=rf"\arc{name}(#1)",
    )
_inverse("cos", definition="1/2*pi - arcsin(x)", latex=r"\arccos(#1)")
_inverse(
    "cot",
    value=lambda c: el.inverse_circular("arctan", ~c) if c else el.pi() / 2,
    in_series="arctan(1/x)",
)
_inverse("sec", definition="arccos(1/x)")
_inverse("csc", definition="arcsin(1/x)")
_inverse("sinh", definition="log(x + (x^2 + 1)^(1/2))")
_inverse("cosh", definition="log(x + (x + 1)^(1/2)*(x - 1)^(1/2))")
_inverse("tanh", definition="1/2*(log(1 + x) - log(1 - x))")
_inverse("coth", definition="arctanh(1/x)")
_inverse("sech", definition="arccosh(1/x)")
_inverse("csch", definition="arcsinh(1/x)")
