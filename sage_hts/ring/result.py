r"""What a result remembers of its inputs."""

from collections.abc import Callable, Mapping
from functools import partial, wraps
from types import MappingProxyType
from typing import Any, Self, TypeVar, cast

from sage_hts import progress, storage
from sage_hts.constants import parameters
from sage_hts.constants.parameters import Conditions
from sage_hts.parsing.assumptions import sympy_symbols
from sage_hts.ring.notebook import Typeset
from sage_hts.syntax.conditions import assuming_latex, assuming_text

Method = TypeVar("Method", bound=Callable[..., Any])


class Result(Typeset):
    """
    A result with the conditions under which it holds, and the user's own symbols of SymPy.

    A subclass gives its text, its LaTeX and its stored state without the conditions.
    """

    _conditions: Conditions = ()
    _symbols: Mapping[str, object] = MappingProxyType({})
    _text: Callable[..., str]
    _typeset: Callable[..., str]
    _state: Callable[..., storage.State]

    def _written_as(self, *sources: Any) -> Self:
        """Note in this new result what it was made from, and return it."""
        conditions = (source._conditions for source in sources if isinstance(source, Result))
        return self._with_symbols(*sources)._assuming(*conditions)

    def _with_symbols(self, *sources: Any) -> Self:
        for source in reversed(sources):
            own = source._symbols if isinstance(source, Result) else sympy_symbols(source)
            self._symbols = {**self._symbols, **own}
        return self

    def _assuming(self, *conditions: Conditions) -> Self:
        """Add conditions to this new result, and return it."""
        if any(conditions):
            self._conditions = parameters.joined(self._conditions, *conditions)
        return self

    @progress.stage("writing the answer")
    def _repr_(self) -> str:
        return self._text() + assuming_text(self._conditions)

    @progress.stage("writing the answer")
    def _latex_(self) -> str:
        return self._typeset() + assuming_latex(self._conditions)

    def __reduce__(self) -> storage.Pickled:
        if not self._conditions:
            return storage.reduced(*self._state())
        return storage.reduced("assuming", self._state(), [*map(storage.pack, self._conditions)])


def check_comparable(ours: Conditions, theirs: Conditions) -> None:
    """Refuse to call two results equal, if one needs a condition that the other lacks."""
    parameters.check_stated(ours, theirs)
    parameters.check_stated(theirs, ours)


def conditional(method: Method) -> Method:
    """
    Let a result carry what its making needed of the parameters, as in reading ``sqrt(x^2)``.

    A value that cannot carry it is refused, unless the conditions of the first argument imply it.
    """

    @wraps(method)
    def checked(*args: Any, **named: Any) -> Any:
        result, needed = parameters.computed(partial(method, *args, **named))
        if isinstance(result, Result):
            return result._assuming(needed)
        parameters.check_stated(needed, args[0]._conditions)
        return result

    return cast(Method, checked)


@storage.restores("assuming")
def _restored(state: storage.State, conditions: list[storage.State]) -> Result:
    return storage.restored(state)._assuming(tuple(map(storage.unpack, conditions)))
