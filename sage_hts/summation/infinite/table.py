r"""
The classical hypergeometric series whose values are known.

An entry is the sum of `x^k \prod (a_i)_k / \prod (b_j)_k` over `k \geq 0`; a factor `k!` is listed
as the lower parameter 1. Where the series diverges on the unit circle, the value is its Abel sum,
or at 1 its finite part (see ``values``). For the theorems, see chapters 15 and 16 of the DLMF. The
single values include Apery's and Comtet's series, and three of Ramanujan's (1914).

EXAMPLES::

    sage: from sage_hts import hts
    sage: hts("1/((2*n + 1)*binomial(2*n, n))").sum()
    2/9*sqrt(3)*pi
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import permutations, product
from math import comb
from typing import NamedTuple

from sage.all import QQ, ZZ

from sage_hts.constants import elementary
from sage_hts.constants.branches import may_be_negative
from sage_hts.constants.constant import ONE, ZERO, Constant
from sage_hts.constants.evaluation import evaluate
from sage_hts.summation.infinite.radicals import Exact
from sage_hts.syntax import function, tree

Parameters = list[Constant]


class Entry(NamedTuple):
    upper: Parameters
    lower: Parameters
    value: Callable[[], Constant]


def _rows(table: str) -> list[list[str]]:
    """Return the cells of a table whose rows end with semicolons."""
    return [[" ".join(cell.split()) for cell in row.split("|")] for row in table.split(";")[:-1]]


# The parameters, the value in x and y = sqrt(x), and the value for x < 0 in y = sqrt(-x).
_FUNCTIONS = _rows("""
             | 1     | exp(x)                        | ;
             | 3/2   | pi^(1/2)*exp(x)*erf(y)/(2*y)  | pi^(1/2)*exp(x)*erfi(y)/(2*y);
    1/2      | 1 3/2 | pi^(1/2)*erfi(y)/(2*y)        | pi^(1/2)*erf(y)/(2*y);
             | 1 1/2 | cosh(2*y)                     | cos(2*y);
             | 1 3/2 | sinh(2*y)/(2*y)               | sin(2*y)/(2*y);
             | 1 1   | bessel_I(0, 2*y)              | bessel_J(0, 2*y);
             | 1 2   | bessel_I(1, 2*y)/y            | bessel_J(1, 2*y)/y;
    1/2      | 1 1   | exp(x/2)*bessel_I(0, x/2)     | exp(x/2)*bessel_I(0, -x/2);
    3/2      | 1 3   | 4*exp(x/2)*bessel_I(1, x/2)/x | -4*exp(x/2)*bessel_I(1, -x/2)/x;
    1/2 1/2  | 1 3/2 | arcsin(y)/y                   | arcsinh(y)/y;
    1 3/2    | 2 2   | 4*log(2/(1 + (1 - x)^(1/2)))/x | ;
    1        | 3/2   | arcsin(y)/(y*(1 - x)^(1/2))   | arcsinh(y)/(y*(1 - x)^(1/2));
    1 1      | 3/2 2 | arcsin(y)^2/x                 | -arcsinh(y)^2/x;
    1/2 1/2  | 1 1   | 2*elliptic_kc(x)/pi           | ;
    -1/2 1/2 | 1 1   | 2*elliptic_ec(x)/pi           | ;
""")
# The parameters, the argument, and the value.
_POINTS = _rows("""
    1 1/2             | 3/2 3/2    | 1    | 2*catalan_constant();
    1 1 1             | 3/2 2 2    | -1/4 | 4*zeta(3)/5;
    1 1 1 1           | 3/2 2 2 2  | 1/4  | 17*pi^4/1620;
    1/2 1/2 1/2 5/4   | 1 1 1 1/4  | -1   | 2/pi;
    1/2 1/2 1/2 7/6   | 1 1 1 1/6  | 1/4  | 4/pi;
    1/2 1/2 1/2 47/42 | 1 1 1 5/42 | 1/64 | 16/(5*pi);
""")
# The name, the parameters, and the value.
_THEOREMS = {name: row for name, *row in _rows("""
    Kummer            | a b   | 1 a-b+1 | gamma(a-b+1)*gamma(a/2+1)/(gamma(a+1)*gamma(a/2-b+1));
    Gauss at 1/2      | a b   | 1 (a+b+1)/2
                      | gamma((a+b+1)/2)*gamma(1/2)/(gamma((a+1)/2)*gamma((b+1)/2));
    Bailey            | a 1-a | 1 c | gamma(c/2)*gamma((c+1)/2)/(gamma((c+a)/2)*gamma((c-a+1)/2));
    Gauss             | a b   | 1 c | gamma(c)*gamma(c-a-b)/(gamma(c-a)*gamma(c-b));
    Gauss at its pole | a b   | 1 a+b
                      | gamma(a+b)/(gamma(a)*gamma(b))*(psi(0, 1) - psi(0, a) - psi(0, b));
    psi               | a+1 1 | c+1 2 | (psi(0, c) - psi(0, c-a))*c/a;
    Dixon             | a b c | 1 a-b+1 a-c+1
                      | gamma(a/2+1)*gamma(a/2-b-c+1)*gamma(a-b+1)*gamma(a-c+1)
                        /(gamma(a+1)*gamma(a/2-b+1)*gamma(a/2-c+1)*gamma(a-b-c+1));
""")}  # fmt: skip
_SECTIONS = 6  # of the exponential series


def entries(
    upper: Parameters, lower: Parameters, x: Constant, poles: list[tuple[Constant, int]], way: Exact
) -> list[Entry]:
    """
    Return series at x, among them those whose terms are rational multiples of this one's.

    The ``poles`` are the a and the orders of the ``1/(k + a)^order`` that should be covered.
    """
    values = [*_families(upper, lower, x, way)]
    if x == 1 and len(upper) == len(lower):
        values += _at_one(upper, lower, poles)
    for above, below, point, text in _POINTS:
        if x == QQ(point):
            values.append(Entry(_side(above), _side(below), partial(_value, text)))
    for above, below, *texts in _FUNCTIONS:
        values.append(Entry(_side(above), _side(below), partial(_at, way, x, *texts)))
    return values


def _side(text: str, **values: Constant) -> Parameters:
    return [_value(word, **values) for word in text.split()]


def _value(text: str, **values: Constant) -> Constant:
    return evaluate(function.formula(text), values)


def _theorem(name: str, **values: Constant) -> Entry:
    upper, lower, value = _THEOREMS[name]
    return Entry(_side(upper, **values), _side(lower, **values), partial(_value, value, **values))


def is_negative(x: Constant) -> bool:
    """Tell whether x is written as a negative number. That only picks between equal formulas."""
    if x.ground.parameters():
        return bool(tree.split_number(x.tree())[0] < 0)
    return may_be_negative(x)


def _at(way: Exact, x: Constant, text: str, if_negative: str) -> Constant:
    flipped = bool(if_negative) and is_negative(x)
    node, bindings = function.formula(if_negative if flipped else text), {"x": x}
    if "y" in tree.free_symbols(node):
        bindings["y"] = way.square_root(-x if flipped else x)
    return way.at(node, bindings)


def _families(upper: Parameters, lower: Parameters, x: Constant, way: Exact) -> Iterator[Entry]:
    """Yield the binomial series, sections of the exponential, and the sums at -1 and 1/2."""
    if len(upper) == len(lower) == 1 and x != 1:
        yield Entry(upper, [ONE], lambda: way.power(ONE - x, -upper[0]))
    if not upper and 2 < (size := len(lower)) <= _SECTIONS:
        for j in range(size):
            below = [Constant.of(QQ((j + i + 1, size))) for i in range(size)]
            yield Entry([], below, partial(_exponential_section, size, j, x))
    if len(upper) == len(lower) == 2 and (x == -1 or x * 2 == 1):
        for (a, b), i in product(permutations(upper), range(3)):
            yield _theorem("Kummer" if x == -1 else "Gauss at 1/2", a=a + i, b=b)
        for c, i in product(lower, range(2)) if x != -1 else ():
            yield _theorem("Bailey", a=upper[0], c=c + i)


def _exponential_section(size: int, j: int, x: Constant) -> Constant:
    """Return the sum of ``j!*y^(size*k)/(size*k + j)!``, where ``(y/size)^size`` is x."""
    y = elementary.root(x, size, any_branch=True) * size
    roots = (elementary.root_of_unity(QQ((i, size))) * y for i in range(size))
    return sum((elementary.exp(r) / r**j for r in roots), ZERO) * ZZ(j).factorial() / size


def _at_one(
    upper: Parameters, lower: Parameters, poles: list[tuple[Constant, int]]
) -> Iterator[Entry]:
    """Yield the theorems of Gauss and Dixon, and their limits."""
    if len(upper) == 1:
        (a,), (c,) = upper, lower
        for b, order in poles:
            for e in range(1, order + 1):
                yield Entry([a, *[b] * e], [ONE, *[b + 1] * e], partial(_beta, a, b, e))
        yield _theorem("psi", a=a, c=c)
    if len(upper) == 2:
        a, b = upper
        yield from (
            _theorem("Gauss", a=a, b=b, c=c) for c in lower if (c - a - b).integer() is None
        )
        yield _theorem("Gauss at its pole", a=a, b=b)
    for (a, b, c), i in product(permutations(upper), range(4)) if len(upper) == 3 else ():
        if (excess := (a + i - b * 2 - c * 2 + 2).integer()) is None or excess > 0:
            yield _theorem("Dixon", a=a + i, b=b, c=c)


def _beta(a: Constant, b: Constant, order: int) -> Constant:
    """Return the sum of ``(a)_k/k!*(b/(k + b))^order``, by derivatives of B(b, 1 - a) in b."""
    values = [_value("gamma(b)*gamma(1 - a)/gamma(b - a + 1)", a=a, b=b)]
    logs = [_value(f"psi({i}, b) - psi({i}, b - a + 1)", a=a, b=b) for i in range(order - 1)]
    for m in range(order - 1):
        values.append(sum((values[m - i] * logs[i] * comb(m, i) for i in range(m + 1)), ZERO))
    return -values[-1] * (-b) ** order / ZZ(order - 1).factorial()
