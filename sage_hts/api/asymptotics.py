r"""The expansion of an expression."""

from sage_hts.aliases import Input
from sage_hts.ring.arguments import integer, optional_name
from sage_hts.ring.asymptotics import AsymptoticExpansion, expansion_of
from sage_hts.ring.statements import expression_of, prepared


def asymptotics(x: Input, order: Input = 1, *, index: Input = None) -> AsymptoticExpansion:
    r"""
    Return the expansion of an expression in sequences, with a relative error `O(1/n^{order})`.

    INPUT:

    - ``x`` -- anything that :func:`sequence` takes; or an expression in such sequences that also
      has quotients, roots, ``log``, ``exp``, ``n^a`` or ``n^n``

    - ``order`` -- (default: 1) a positive integer

    - ``index`` -- (optional) the name of the index

    OUTPUT:

    A proved expansion on each residue class; see :doc:`behaviour`. Its error may have a power of
    ``log(n)`` beside the power of n.

    EXAMPLES::

        sage: from sage_hts import asymptotics
        sage: asymptotics("H(n) - log(n)", 2)
        euler_gamma + 1/(2*n) + O(1/n^2)
        sage: asymptotics("sqrt(n + 1) - sqrt(n)", 2)
        1/(2*sqrt(n))*(1 - 1/(4*n) + O(1/n^2))
        sage: asymptotics("D(n)/n! where D(n) = n*D(n-1) + (-1)^n, D(0) = 1").limit()
        e^(-1)
    """
    size, name = integer(order, "the order", 1), optional_name(index)
    if hasattr(x, "asymptotics") and name is None:
        return x.asymptotics(size)
    result, conditions = prepared(
        expression_of(x, name), lambda term: expansion_of(term.forms[0], term.index, size)
    )
    return result._assuming(conditions)._with_symbols(x)
