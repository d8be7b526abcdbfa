r"""
Applying a function of tails class by class, and recognising what its arguments are there.

A rule gets the formulas of its arguments on one residue class. If it needs a finer class, as
(-1)^(n/2) does to have an integer slope, it is run again on each part, and the results are
interlaced.

EXAMPLES::

    sage: from sage_hts import hts
    sage: hts("floor(n/2)")
    (2*n - 1)/4 + (-1)^n/4
"""

from collections.abc import Callable, Sequence
from math import lcm

from sage_hts import limits
from sage_hts.aliases import Integer
from sage_hts.analysis.signs import RefineModulus, eventual_sign
from sage_hts.constants.constant import Constant, GammaPole, UndefinedError
from sage_hts.errors import InvalidInputError, UnsupportedInputError
from sage_hts.holonomic.tail import Obstacle, Tail, UndefinedClass, UndefinedFrom, interlace
from sage_hts.terms.formula import Formula
from sage_hts.terms.periodic import Class, inside

# Takes the class of n, and formulas in k that have no periodic part; n runs through the class.
Rule = Callable[..., Tail]


def by_class(rule: Rule, where: Class, args: Sequence[Tail], size: int = 1) -> Tail:
    """
    Apply the rule on classes of k so fine that it asks for no finer ones.

    A rule speaks of the formulas that it is given, also at indices where the arguments do not yet
    equal them. So it must take its sample values from these formulas, never from the tree.
    """
    size = lcm(size, *(tail.closed.period() for tail in args))
    if size == 1:
        first = max((tail.safe_from for tail in args), default=0)
        try:
            return rule(where, *(tail.closed for tail in args)).narrowed(*args)
        except RefineModulus as request:
            size = request.classes
        except UndefinedClass as undefined:
            raise undefined.after(where, first) from None
        except UndefinedFrom as error:
            raise UndefinedClass(where, error.pole, 0).after(
                where, max(first, error.first)
            ) from None
        except UndefinedError as error:
            raise UndefinedClass(where, isinstance(error, GammaPole)) from None
    classes = size * (where[0] if where[0] < 1000 else 1)
    limits.check("modulus", classes, "the number of residue classes")
    sections = ([tail.section(size, j) for tail in args] for j in range(size))
    return interlace([by_class(rule, inside(where, (size, j)), x) for j, x in enumerate(sections)])


def refine(*denominators: Integer) -> None:
    """Ask for classes on which slopes with these denominators are integers."""
    size = lcm(*map(int, denominators))
    if size > 1:
        raise RefineModulus(size)


def polynomial(formula: Formula) -> list[Constant] | None:
    """Return the coefficients of a polynomial, at least two."""
    ratio = formula.as_ratio()
    if ratio is None or ratio.bottom.degree():
        return None
    return [Constant(formula.ground, ratio.top[i]) for i in range(max(ratio.top.degree(), 1) + 1)]


def linear(formula: Formula, what: str) -> tuple[Constant, Constant]:
    """Return the slope and the intercept."""
    coefficients = polynomial(formula)
    if coefficients is None or len(coefficients) > 2:
        raise Obstacle(f"{what} is not linear in the index on each residue class")
    return coefficients[1], coefficients[0]


def integer_slopes(*formulas: Formula) -> list[tuple[int, Constant]]:
    """Return the slope and the intercept of each argument, on classes where slopes are integers."""
    lines = [linear(formula, "the argument") for formula in formulas]
    slopes = [slope.rational() for slope, _ in lines]
    if None in slopes:
        raise Obstacle("the argument does not have a rational slope")
    refine(*(slope.denominator() for slope in slopes))
    return [(int(slope), intercept) for slope, (_, intercept) in zip(slopes, lines)]


def constant_of(formula: Formula, what: str) -> Constant:
    value = formula.as_constant()
    if value is None:
        raise Obstacle(f"{what} depends on the index")
    return value


def settled_sign(formula: Formula, weak: bool = False) -> tuple[int, int]:
    """Return :func:`eventual_sign`, or say why it is not known."""
    try:
        return eventual_sign(formula, weak)
    except (UnsupportedInputError, InvalidInputError) as error:
        raise Obstacle(f"the sign of a part is not known to settle: {error}") from None
