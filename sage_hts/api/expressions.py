r"""The public functions that start from a general term."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial, reduce
from operator import add

from sage_hts import progress
from sage_hts.aliases import Input
from sage_hts.api.integers import check_one_index, has_several_integers, in_one_index, normal_form
from sage_hts.constants import parameters
from sage_hts.constants.constant import ZERO
from sage_hts.errors import InvalidInputError, UnsupportedInputError
from sage_hts.parsing.assembly import choose_index
from sage_hts.ring import base_fields, parent
from sage_hts.ring.arguments import check_index, integer, optional_integer, optional_name
from sage_hts.ring.element import HypergeometricTypeSequence
from sage_hts.ring.recurrence import Recurrence
from sage_hts.ring.sequence_like import SequenceElement, SequenceLike
from sage_hts.ring.statements import (
    Described,
    described_by,
    formula_of,
    holonomic_of,
    solved,
    statement_of,
)
from sage_hts.solving.fitting import NotHypergeometric
from sage_hts.solving.holonomic import Holonomic
from sage_hts.syntax import tree
from sage_hts.syntax.statement import GeneralTerm, Statement


def described_by_term(
    x: Input,
    n: Input,
    start: int | None = None,
    undefined: Input = None,
    printed: Callable[[Described], GeneralTerm] | None = None,
) -> Described:
    """
    Return the sequence with a general term; a text may describe it in any other way too.

    ``printed`` gives the formula that users will see, which must hold at any further integers.
    """
    index = optional_name(n)
    filler, needed = parameters.computed(
        lambda: None if undefined is None else base_fields.constant_of(undefined)
    )

    def main_part(term: GeneralTerm) -> Described:
        return Described(holonomic_of(term, start, filler), term.index, (), needed)

    if hasattr(x, "_as_holonomic"):
        described = described_by(x, index).from_index(start)
    elif not isinstance(
        term := x if isinstance(x, Statement) else statement_of(x, index), GeneralTerm
    ):
        described = solved(term).from_index(start)
        described = in_one_index(described, printed) if printed else described
    elif printed is None or not has_several_integers(replace(term, is_two_sided=False)):
        described = solved(term, main_part).from_index(start if term.others else None)
    else:
        solve = cache(partial(solved, term, main_part))
        check_one_index(term, lambda: printed(solve()))
        described = solve()
    for part in (described.value.tail.rule, filler or ZERO):
        check_index(described.variable, part.ground.parameters())
    return described


@progress.stage("reading the expression")
def hts(
    expr: Input, n: Input = None, *, start: Input = None, undefined: Input = None
) -> HypergeometricTypeSequence:
    r"""
    Return the sequence with this general term, in closed form.

    INPUT:

    - ``expr`` -- a Sage or SymPy expression, or text

    - ``n`` -- (optional) the index, or its name; other symbols are parameters

    - ``start`` -- (optional) the first index; earlier terms are 0. By default it is 0, or the
      first index past the poles that the sequence begins with

    - ``undefined`` -- (optional) the value of the terms at which ``expr`` is undefined

    OUTPUT:

    A sequence over the field of its values. :class:`NotHypergeometricTypeError` proves that there
    is no closed form, and :class:`UnsupportedInputError` says that the package cannot decide.

    ALGORITHM:

    The expression is evaluated in the ring of hypergeometric-type sequences, so there is no bound
    on the order. Only parts outside the ring, such as sums and harmonic numbers, go through a
    recurrence.

    EXAMPLES::

        sage: from sage_hts import hts
        sage: n = var('n')
        sage: hts(sin(n*pi/4)^2)
        1/2 - 1/2*(-1)^(n/2)*chi(n, 0, 2)
        sage: hts(harmonic_number(n + 1) - harmonic_number(n))
        1/(n + 1)
        sage: hts(1/n)
        1/n for n >= 1
        sage: hts(tan(n*pi/4), undefined=0)
        (-1)^((n - 1)/2)*chi(n, 1, 2)

    Sage rewrites ``gcd(n, 6)`` to 1 before we see it, so give such terms as text::

        sage: hts("gcd(n, 6)")[:7]
        [6, 1, 2, 3, 2, 1, 6]
    """
    described = described_by_term(
        expr, n, optional_integer(start, "start", 0), undefined, normal_form
    )
    return parent.hypergeometric(described, expr, n)


@progress.stage("reading the expression")
def holonomic_re(
    expr: Input, n: Input = None, *, step: Input = 1, max_order: Input = None
) -> Recurrence:
    r"""
    Return a recurrence for the sequence with this general term.

    INPUT:

    - ``expr``, ``n`` -- as for :func:`hts`

    - ``step`` -- (default: 1) all shifts are multiples of it

    - ``max_order`` -- (optional) a higher order is an :class:`UnsupportedInputError`

    OUTPUT:

    A :class:`Recurrence` that holds from the first index of the sequence on. If the sequence is of
    hypergeometric type, its order is the least possible.

    EXAMPLES::

        sage: from sage_hts import holonomic_re
        sage: holonomic_re("sin(n*pi/4)^2")
        a(n + 3) - a(n + 2) + a(n + 1) - a(n) = 0
        sage: holonomic_re("sin(n*pi/4)^2", step=2)
        a(n + 4) - a(n) = 0
        sage: holonomic_re("harmonic_number(n)")
        (n + 2)*a(n + 2) - (2*n + 3)*a(n + 1) + (n + 1)*a(n) = 0
    """
    size, most = integer(step, "step", 1), optional_integer(max_order, "max_order", 0)
    described = described_by_term(expr, n)
    holonomic, index = described.value, described.variable
    try:
        holonomic = Holonomic.of(holonomic.sequence(), holonomic.start)
    except NotHypergeometric:
        holonomic = holonomic.short
    operator = holonomic.recurrence(size)
    if most is not None and operator.order > most:
        raise UnsupportedInputError(
            f"the recurrence found has order {operator.order}, above max_order={most}; raise it"
        )
    return Recurrence._of(operator, index)._assuming(described.conditions)


def _shared_index(sections: tuple[Input, ...]) -> str:
    names = set()
    for section in sections:
        with suppress(InvalidInputError):  # reading it with the index will tell
            formula = formula_of(section, None)
            names |= {formula.index} & set().union(*map(tree.free_symbols, formula.forms))
    return choose_index(names)


def interlace(*sections: Input) -> SequenceElement:
    r"""
    Return the sequence whose term at `mk + j` is the term at `k` of section `j`, of `m`.

    The sections are sequences, or anything that :func:`hts` takes. They share one index: that of
    the first sequence among them, or else the one that :func:`hts` would choose from all of them.

    EXAMPLES::

        sage: from sage_hts import hts, interlace
        sage: s = interlace(hts("n!"), 0, "2^n"); s[:9]
        [1, 0, 1, 1, 0, 2, 2, 0, 4]
        sage: interlace(*(s.subsequence(2, j) for j in range(2))) == s
        True
    """
    if len(sections) == 1 and isinstance(sections[0], list | tuple):
        sections = tuple(sections[0])
    if not sections:
        raise InvalidInputError("interlace needs at least one section")
    first = next((s for s in sections if isinstance(s, SequenceLike)), None)
    index = _shared_index(sections) if first is None else first._index
    parts = [s if isinstance(s, SequenceLike) else hts(s, index) for s in sections]
    spread = [s._like(s._as_holonomic().spread(len(parts), j)) for j, s in enumerate(parts)]
    return reduce(add, sorted(spread, key=lambda s: s._index != index))
