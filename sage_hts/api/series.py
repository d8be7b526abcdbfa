r"""The public function that starts from a generating function."""

from dataclasses import replace

from sage_hts import progress
from sage_hts.aliases import Input
from sage_hts.api.recurrences import described_by_equation
from sage_hts.errors import InvalidInputError
from sage_hts.parsing.symbolic import symbolic_series
from sage_hts.parsing.text import read_coefficients
from sage_hts.ring import arguments, parent
from sage_hts.ring.element import HypergeometricTypeSequence
from sage_hts.ring.formal_series import FormalSeries
from sage_hts.ring.statements import solved
from sage_hts.syntax.statement import GeneralTerm


@progress.stage("reading the generating function")
def gf_to_hts(
    f: Input, z: Input = None, *, exponential: Input = None
) -> HypergeometricTypeSequence:
    r"""
    Return the coefficients of a generating function, in closed form.

    INPUT:

    - ``f`` -- a Sage or SymPy expression, a polynomial, a rational function, or text, which may
      also be an equation for the function

    - ``z`` -- (optional) the variable, or its name; other symbols are parameters

    - ``exponential`` -- whether ``f`` is `\sum a_n z^n/n!` and not `\sum a_n z^n`. By default it
      is ``False``, unless the text has the label ``E.g.f.:``. A label must not contradict it

    OUTPUT:

    A sequence over the field of its values. :class:`NotHypergeometricTypeError` proves that there
    is no closed form. A pole or a branch point at 0 is an :class:`InvalidInputError`, and a
    function for which no differential equation is found is an :class:`UnsupportedInputError`.

    ALGORITHM:

    A proved differential equation gives a recurrence, and exact series arithmetic gives its
    initial values. See :doc:`series`.

    EXAMPLES::

        sage: from sage_hts import gf_to_hts
        sage: z = var('z')
        sage: gf_to_hts((1 - sqrt(1 - 4*z))/(2*z))
        binomial(2*n, n)/(n + 1)
        sage: gf_to_hts(sin(z), exponential=True)
        (-1)^((n - 1)/2)*chi(n, 1, 2)
        sage: gf_to_hts("E.g.f.: (exp(x) - 1)/x")
        1/(n + 1)
        sage: gf_to_hts(tan(z))
        Traceback (most recent call last):
        ...
        UnsupportedInputError: cannot handle ...: it divides by a transcendental function...
    """
    name = arguments.optional_name(z)
    if isinstance(f, str):
        series = read_coefficients(f, name)
    elif isinstance(f, FormalSeries):
        if not (statement := f._as_statement(name)):
            raise InvalidInputError("the series must be at 0, and in the variable that is named")
        series = statement
    else:
        series = symbolic_series(f, name)
    if isinstance(series, GeneralTerm):
        if exponential is not None:
            raise InvalidInputError("the text gives coefficients, so exponential= does not apply")
        return parent.hypergeometric(solved(series))
    kind = series.exponential if exponential is None else arguments.flag(exponential, "exponential")
    if series.exponential not in (None, kind):
        raise InvalidInputError(f"the label of the function contradicts exponential={kind}")
    return parent.hypergeometric(described_by_equation(replace(series, exponential=kind), False), f)
