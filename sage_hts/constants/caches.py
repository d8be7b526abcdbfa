r"""
Caches that hold fields, and let go of them.

A field weighs as much as a thousand small results, and any cached element or map keeps its field
alive. So these caches are bounded in two ways: each by its number of entries, and all together by
the number of fields that were made since they were last emptied. A field that is still in use is
found again through :func:`unique`, since fields are compared by identity.

EXAMPLES::

    sage: from sage_hts.constants.caches import unique
    sage: from sage_hts.constants.field import RATIONALS, Extension
    sage: make = unique(Extension)
    sage: make(RATIONALS, RATIONALS.n^2 + 1) is make(RATIONALS, RATIONALS.n^2 + 1)
    True
"""

from collections.abc import Callable, Hashable
from functools import lru_cache, wraps
from itertools import count
from typing import ParamSpec, TypeVar
from weakref import WeakValueDictionary

from sage_hts.constants.reliance import Record, rely

P = ParamSpec("P")
T = TypeVar("T")
_ENTRIES = 2048
FIELDS = 128
_emptiers: list[Callable[[], None]] = []
_made = count(1)


def remembered(function: Callable[P, T]) -> Callable[P, T]:
    """Cache a function whose arguments or results belong to fields, with what it relied on."""

    @lru_cache(maxsize=_ENTRIES)
    def recorded(*args: P.args, **options: P.kwargs) -> tuple[T, Record]:
        with Record() as used:
            return function(*args, **options), used

    @wraps(function)
    def recall(*args: P.args, **options: P.kwargs) -> T:
        result, used = recorded(*args, **options)  # type: ignore[arg-type]
        if used:
            rely(used)
        return result

    _emptiers.append(recorded.cache_clear)
    return recall


def unique(make: Callable[P, T], key: Callable[P, Hashable] | None = None) -> Callable[P, T]:
    """Let equal positional arguments, or equal keys, give the same field as long as it lives."""
    living: WeakValueDictionary[Hashable, T] = WeakValueDictionary()

    @remembered
    def kept(field: T) -> T:
        return field

    @wraps(make, updated=())
    def find(*args: P.args, **options: P.kwargs) -> T:
        name = key(*args, **options) if key else args
        instance = living.get(name)
        if instance is None:
            if next(_made) % FIELDS == 0:
                for empty in _emptiers:
                    empty()
            instance = living[name] = kept(make(*args, **options))
        return instance

    return find
