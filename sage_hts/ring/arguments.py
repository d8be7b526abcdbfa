r"""Checks of the plain arguments of public functions."""

from collections.abc import Container, Mapping, Set
from fractions import Fraction
from itertools import islice
from keyword import iskeyword
from numbers import Integral

from sage.all import ZZ

from sage_hts import limits
from sage_hts.aliases import Input
from sage_hts.errors import InvalidInputError


def integer(value: Input, what: str, least: int | None = None) -> int:
    """Return an integer of any exact type as a Python integer."""
    if isinstance(value, Integral | Fraction) and not isinstance(value, bool):
        value = int(value) if value == int(value) else value
    # ZZ would also take a float, a text or a residue.
    other = isinstance(value, float | str | bool) or hasattr(value, "prec")
    try:
        result = None if other or value is None or hasattr(value, "modulus") else int(ZZ(value))
    except (TypeError, ValueError):
        result = None
    if result is None:
        raise InvalidInputError(f"{what} must be an integer, not {value!r:.60}")
    if least is not None and result < least:
        raise InvalidInputError(f"{what} must be at least {least}, not {result}")
    return result


def optional_integer(value: Input, what: str, least: int | None = None) -> int | None:
    return None if value is None else integer(value, what, least)


def places_of(span: slice) -> range:
    """Return the indices of a slice of a sequence."""
    if span.stop is None:
        raise InvalidInputError("a slice of an infinite sequence needs an end, as in s[:10]")
    first, end = optional_integer(span.start, "the start", 0) or 0, integer(span.stop, "the end", 0)
    return range(first, end, optional_integer(span.step, "the step", 1) or 1)


def listed(values: Input, what: str) -> list[Input] | None:
    """Return the items of a finite collection that has an order, or ``None`` for anything else."""
    # Of what can be called, only a vector lists terms: a polynomial would list its coefficients.
    is_function = callable(values) and not hasattr(values, "dot_product")
    is_collection = hasattr(values, "__len__") or hasattr(values, "__iter__")
    if is_function or not is_collection or isinstance(values, Mapping | Set | bytes):
        return None
    try:
        running = iter(values)
    except TypeError:
        return None
    items = list(islice(running, limits.limit("head") + 1))
    limits.check("head", len(items), f"the number of {what}")
    return items


def flag(value: Input, what: str) -> bool:
    if not isinstance(value, bool):
        raise InvalidInputError(f"{what} must be True or False, not {value!r:.60}")
    return value


def variable_name(variable: Input) -> str:
    """Return the name of a symbol, of a generator of a ring, or a name itself."""
    name = str(variable)
    if not name.isidentifier() or iskeyword(name) or name[0] == "_":
        raise InvalidInputError(f"expected a variable or its name, not {variable!r:.60}")
    return name


def check_index(name: str | None, parameters: Container[str]) -> None:
    if name in parameters:
        raise InvalidInputError(f"{name} cannot be both the index and a parameter")


def optional_name(variable: Input) -> str | None:
    return None if variable is None else variable_name(variable)
