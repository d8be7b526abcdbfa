r"""
What users have declared of their symbols, in SymPy or with Sage's ``assume``.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from sage.all import assumptions
from sage.symbolic.expression import Expression

from sage_hts.parsing.ranges import has_property
from sage_hts.parsing.spellings import PROPERTIES
from sage_hts.syntax import tree
from sage_hts.syntax.tree import Node

if TYPE_CHECKING:
    from sympy import Symbol

# Of each group, the first that SymPy knows of a symbol implies the others that it knows.
_SYMPY = (
    ("integer", "real", "imaginary"),
    ("even", "odd"),
    ("positive", "negative", "nonnegative", "nonpositive", "nonzero"),
)


def is_sympy(obj: object) -> bool:
    return "sympy" in sys.modules and isinstance(obj, sys.modules["sympy"].Basic)


def sympy_name(symbol: Symbol) -> str:
    return f"{symbol.name}_{symbol.dummy_index}" if symbol.is_Dummy else str(symbol.name)


def sympy_symbols(obj: object) -> dict[str, Symbol]:
    """Return by name the free symbols of an object of SymPy, or of a collection of such."""
    return {sympy_name(x): x for x in sorted(_symbols(obj), key=lambda x: len(x.assumptions0))}


def _symbols(obj: Any) -> Iterator[Symbol]:
    if is_sympy(obj):
        # The variable of a Lambda is the index.
        own = obj.variables if type(obj).__name__ == "Lambda" else ()
        yield from (
            x for x in (*obj.free_symbols, *own) if isinstance(x, sys.modules["sympy"].Symbol)
        )
    elif isinstance(obj, list | tuple | set | frozenset | Mapping):
        for part in obj.values() if isinstance(obj, Mapping) else obj:
            yield from _symbols(part)


def declared(obj: object, names: set[str], read: Callable[[Expression], Node]) -> list[Node]:
    """Return the conditions that SymPy's symbols in ``obj``, and ``assume``, put on these names."""
    facts = [
        (name, next(filter(symbol.assumptions0.get, group), ""))
        for name, symbol in sympy_symbols(obj).items()
        for group in _SYMPY
    ]
    relations = []
    for fact in assumptions():
        if not isinstance(fact, Expression):
            name, _, kind = str(fact).partition(" is ")
            if kind in ("even", "odd"):
                facts.append((name, "integer"))
            facts.append((name, kind))
        elif names.intersection(map(str, fact.variables())):
            relations.append(read(fact))
    known = ((name, kind) for name, kind in facts if name in names and kind in PROPERTIES)
    return [has_property(kind, tree.symbol(name)) for name, kind in known] + relations
