"""The public function that expands a function in a series."""

from __future__ import annotations

from sage.all import oo
from sage.structure.element import InfinityElement

from sage_hts import progress
from sage_hts.aliases import Input
from sage_hts.constants.evaluation import evaluate
from sage_hts.errors import InvalidInputError, UnsupportedInputError
from sage_hts.parsing.symbolic import symbolic_series, to_tree
from sage_hts.parsing.text import read_constant, read_series
from sage_hts.ring import arguments
from sage_hts.ring.formal_series import FormalSeries, series_of
from sage_hts.ring.result import conditional
from sage_hts.syntax import tree
from sage_hts.syntax.tree import Node


@progress.stage("expanding the function")
@conditional
def fps(f: Input, z: Input = None, *, at: Input = 0) -> FormalSeries:
    r"""
    Return the Laurent, Puiseux or logarithmic series of a function, in closed form.

    INPUT:

    - ``f`` -- a Sage or SymPy expression, a polynomial, a rational function, or text

    - ``z`` -- (optional) the variable, or its name; other symbols are parameters

    - ``at`` -- (default: 0) the point of expansion: a constant, or plus or minus infinity

    OUTPUT:

    A :class:`~sage_hts.ring.formal_series.FormalSeries`. It is proved, for `z` to the right of a
    finite point, or real and far out. :class:`NoClosedFormError` proves that the coefficients have
    no formula, even with sums. An essential singularity is an :class:`InvalidInputError`, and a
    function for which no differential equation is found is an :class:`UnsupportedInputError`.

    ALGORITHM:

    That of :func:`gf_to_hts`, on each class of exponents and for each power of the logarithm. See
    :doc:`series`.

    EXAMPLES::

        sage: from sage_hts import fps
        sage: fps("sin(sqrt(z))/z")
        sum((-1)^n*z^(n - 1/2)/factorial(2*n + 1), n, 0, infinity)
        sage: fps(log(x), at=1)
        -sum((-1)^n*(x - 1)^n/n, n, 1, infinity)
    """
    name = arguments.optional_name(z)
    read = read_series(f, name) if isinstance(f, str) else symbolic_series(f, name)
    if read.equation or read.values or read.others or read.definitions:
        raise UnsupportedInputError(
            "fps takes one explicit function and no more; closed_form gives the coefficients of "
            "one that an equation defines, or that other statements describe too"
        )
    if read.variable in tree.free_symbols(point := _point(at)):
        raise InvalidInputError(f"the point of expansion must not depend on {read.variable}")
    return series_of(read, point)._written_as(f, z, at)


def _point(at: Input) -> Node:
    """Return the point as the tree of its value, or of plus or minus infinity."""
    if isinstance(at, str):
        node = read_constant(at)
    else:
        is_infinite = isinstance(at, float | InfinityElement) and at in (oo, -oo)
        node = tree.mul(1 if at > 0 else -1, tree.INFINITY) if is_infinite else to_tree(at)
    if node in (tree.INFINITY, tree.neg(tree.INFINITY)):
        return node
    if tree.has_op(node, "infinity"):
        raise InvalidInputError("the point must be a constant, or plus or minus infinity")
    return evaluate(node).tree()
