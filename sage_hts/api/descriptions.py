r"""From any input that describes a sequence to its value."""

from contextlib import suppress
from numbers import Number

from sage.rings.cfinite_sequence import CFiniteSequence
from sage.symbolic.expression import Expression

from sage_hts.aliases import Input
from sage_hts.api.expressions import described_by_term
from sage_hts.api.integers import has_several_integers, in_one_index
from sage_hts.api.recurrences import described_by_equation, described_by_recurrence
from sage_hts.errors import HTSError, InvalidInputError, NotHypergeometricTypeError
from sage_hts.parsing.symbolic import symbolic_recurrence, symbolic_series, with_sequences
from sage_hts.parsing.text import read_any
from sage_hts.ring.arguments import optional_integer, optional_name
from sage_hts.ring.closed_form import ClosedForm
from sage_hts.ring.formal_series import FormalSeries
from sage_hts.ring.holonomic_parent import written
from sage_hts.ring.recurrence import is_equation
from sage_hts.ring.statements import Described, formula_of
from sage_hts.syntax import tree
from sage_hts.syntax.statement import Equations, GeneralTerm, GeneratingFunction, Statement


def _statement_in(x: Input, values: Input, index: str | None) -> Statement | None:
    """Read a text, or an object that is a general term or a generating function."""
    if isinstance(x, str):
        return read_any(x, index)
    if isinstance(x, FormalSeries):
        return x._as_statement()
    if isinstance(x, CFiniteSequence):
        return symbolic_series(x.ogf())
    parts = map(with_sequences, x if isinstance(x, list | tuple) else [x])
    if any(part and tree.has_op(part, "derivative") for part in parts):
        return symbolic_series(x)  # a differential equation
    is_other = isinstance(x, list | tuple | set | frozenset | HTSError) or hasattr(x, "ann")
    if is_other or hasattr(x, "_as_holonomic") or not is_equation(x):
        return None
    try:
        return formula_of(x, index)
    except HTSError:
        with suppress(HTSError):
            symbolic_recurrence(x)
            return None
        if values is None:
            raise
        return None  # the reader of recurrences will say what is wrong


def _is_number(x: Input) -> bool:
    return isinstance(x, Number) or (isinstance(x, Expression) and x.is_numeric())


def described(
    x: Input, values: Input, start: Input, unknown: Input, index: Input, any_form: bool = False
) -> Described | GeneralTerm:
    """
    Return the sequence that the input describes.

    With ``any_form`` it may be just a formula, and a term in several integers is returned as it is.
    """
    name = optional_name(index)
    statement = _statement_in(x, values, name) if unknown is None else None
    if isinstance(statement, Equations) or not (statement or hasattr(x, "_as_holonomic")):
        answer = _by_recurrence(statement or x, values, start, unknown, any_form)
        if name not in (None, answer.variable):
            raise InvalidInputError(f"the index of the recurrence is {answer.variable}, not {name}")
        return in_one_index(answer, _printed)
    if values is not None or unknown is not None:
        raise InvalidInputError("values and unknown belong to a recurrence, and this is none")
    first = optional_integer(start, "start", 0)
    if isinstance(statement, GeneratingFunction):
        return described_by_equation(statement, any_form, name).from_index(first)
    if any_form and isinstance(statement, GeneralTerm) and has_several_integers(statement):
        return statement
    if any_form and isinstance(x, ClosedForm) and x._is_quotient():
        term = x._as_general_term(name)
        return Described(term, term.index, x._constants, x._conditions).from_index(first)
    return described_by_term(statement or x, name, first, printed=_printed)


def _printed(described: Described) -> GeneralTerm:
    return written(described)._term


def _by_recurrence(
    x: Input, values: Input, start: Input, unknown: Input, any_form: bool
) -> Described:
    if isinstance(x, NotHypergeometricTypeError) and x.recurrence is not None:
        if values is not None or start is not None:
            raise InvalidInputError(
                "this error has its own values and start; for others, pass its recurrence"
            )
        x, values, start = x.recurrence, x.initial_values, x.start
    elif hasattr(x, "ann") and values is None:  # a sequence of ore_algebra
        x, values = x.ann(), x.__getitem__
    elif values is None and isinstance(x, list | tuple) and x and all(map(_is_number, x)):
        raise InvalidInputError(
            "a list of numbers is ambiguous: for terms use guess_sequence(terms) or guess_hts, "
            "and for coefficients Recurrence(coefficients)"
        )
    return described_by_recurrence(x, values, start, unknown=unknown, any_form=any_form)
