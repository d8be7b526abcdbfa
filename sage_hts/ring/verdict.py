r"""The answers of ``decide``."""

from collections.abc import Callable
from enum import IntEnum
from typing import Any, NoReturn

from sage.all import ZZ

from sage_hts import storage
from sage_hts.aliases import Integer
from sage_hts.analysis.verdicts import Finding
from sage_hts.errors import UnsupportedInputError
from sage_hts.ring.result import Result
from sage_hts.syntax.conditions import assuming_latex, for_all_text
from sage_hts.syntax.latex import symbol_latex
from sage_hts.syntax.tree import Node


class Extent(IntEnum):
    """The indices past its start of which a statement speaks. Pickles hold these numbers."""

    WHOLE = 0
    PART = 1
    ENDS_FALSE = 2  # a part, at whose last index the statement fails


class Verdict(Result):
    r"""
    A proved answer to whether a statement holds at every index from its start on.

    EXAMPLES::

        sage: from sage_hts import decide
        sage: verdict = decide("2^n > n^2"); verdict
        False at n = 2; true for all n >= 5
        sage: bool(verdict), verdict.counterexample, verdict.holds_from
        (False, 2, 5)
        sage: loads(dumps(verdict)) == verdict
        True
    """

    def __init__(self, finding: Finding, index: str, extent: Extent = Extent.WHOLE) -> None:
        self._finding, self._index, self._extent = finding, index, extent

    def _state(self) -> storage.State:
        first, end, doubt = self._finding
        indices = (None if n is None else int(n) for n in (first, end))
        return ("verdict", self._index, *indices, doubt, int(self._extent))

    def __bool__(self) -> bool:
        return self._finding.counterexample is None

    def __eq__(self, other: object) -> bool:
        if isinstance(other, bool):
            return bool(self) == other
        return isinstance(other, Verdict) and self._content() == other._content()

    def _content(self) -> object:
        return self._finding, {*self._conditions}

    def __hash__(self) -> int:
        return hash(bool(self))

    @property
    def counterexample(self) -> Integer | None:
        r"""
        The least index at which the statement fails, or ``None``.

        EXAMPLES::

            sage: from sage_hts import decide
            sage: decide("(10^9 - n)*2^n + 1 > 0").counterexample
            1000000001
        """
        first = self._finding.counterexample
        return None if first is None else ZZ(first)

    @property
    def holds_from(self) -> Integer | None:
        r"""
        The least index from which the statement holds, or ``None`` if it fails infinitely often.

        Where that is not known, asking for it is an :class:`UnsupportedInputError`.

        EXAMPLES::

            sage: from sage_hts import decide
            sage: decide("n! > 1000^n").holds_from
            2714
        """
        _, end, doubt = self._finding
        if doubt:
            raise UnsupportedInputError(doubt)
        return None if end is None else ZZ(end)

    def _written(self, index: str, words: str, sign: str) -> str:
        first, end, doubt = self._finding
        # "For all x >= 0" would read as a claim about the real numbers.
        kind = "" if self._index in tuple("nkmjiN") else words.format("integers ")
        onwards = f"{kind}{index} {sign} {end}" + words.format(" in the range") * bool(self._extent)
        if first is None:
            return words.format("True for all ") + onwards
        failure = f"{words.format('False at ')}{index} = {first}"
        if end is not None and self._extent == Extent.ENDS_FALSE:
            last = f"{words.format(', and at ')}{index} = {end - 1}" * (end - 1 > first)
            return failure + last + words.format(", where the range ends")
        if end is not None:
            return failure + words.format("; true for all ") + onwards
        rest = "; not known to hold from any index" if doubt else ", and infinitely often"
        return failure + words.format(rest)

    def _text(self) -> str:
        return self._written(self._index, "{}", ">=")

    def _typeset(self) -> str:
        return self._written(symbol_latex(self._index), r"\text{{{}}}", r"\geq")


@storage.restores("verdict")
def _restored(index: str, first: int | None, end: int | None, doubt: str, extent: int) -> Verdict:
    return Verdict(Finding(first, end, doubt), index, Extent(extent))


class IntegerVerdict(Verdict):
    r"""
    A proved answer to whether a statement holds at every integer point of its range.

    EXAMPLES::

        sage: from sage_hts import decide
        sage: decide("sum(binomial(k, m), k, 0, n) == binomial(n + 1, m + 1)")
        True for all integers m, n >= 0
        sage: verdict = decide("sum(k, k, m, n) == (n + m)*(n - m + 1)/2"); verdict
        False at m = 2, n = 0
        sage: loads(dumps(verdict)) == verdict
        True
    """

    def __init__(self, point: dict[str, int] | None, conditions: tuple[Node, ...] = ()) -> None:
        self._point, self._conditions = dict(sorted((point or {}).items())), conditions

    def _state(self) -> storage.State:
        return "integer verdict", [(name, int(value)) for name, value in self._point.items()]

    def __bool__(self) -> bool:
        return not self._point

    def _content(self) -> object:
        return self._point or {*self._conditions}

    @property
    def counterexample(self) -> Integer | dict[str, Integer] | None:
        r"""
        The point of least sum at which the statement fails, or ``None``.

        It is a dictionary from the names to their values, unless there is only one integer.

        EXAMPLES::

            sage: from sage_hts import decide
            sage: decide("n*min(m, 10^9) == m*n for integers m, n >= 0").counterexample
            {'m': 1000000001, 'n': 1}
        """
        point = {name: ZZ(value) for name, value in self._point.items()}
        return point if len(point) > 1 else next(iter(point.values()), None)

    @property
    def holds_from(self) -> NoReturn:
        r"""
        Only a statement about the terms of a sequence has this.

        EXAMPLES::

            sage: from sage_hts import decide
            sage: decide("binomial(n, k) == binomial(n, n - k)").holds_from
            Traceback (most recent call last):
            ...
            UnsupportedInputError: the range of this verdict has no first index; ...
        """
        raise UnsupportedInputError(
            "the range of this verdict has no first index; ask for its counterexample"
        )

    def _failure(self, name: Callable[[str], str]) -> str:
        return ", ".join(f"{name(x)} = {value}" for x, value in self._point.items())

    def _repr_(self) -> str:
        return "True" + for_all_text(self._conditions) if self else f"False at {self._failure(str)}"

    def _latex_(self) -> str:
        if self:
            return r"\text{True}" + assuming_latex(self._conditions).replace("assuming", "for all")
        return r"\text{False at }" + self._failure(symbol_latex)


@storage.restores("integer verdict")
def _restored_in_integers(point: list[Any]) -> Verdict:
    return IntegerVerdict(dict(point))
