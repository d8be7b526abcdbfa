r"""From all that an input says, be it text or symbolic, to its statement."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from math import inf

from sage_hts.errors import InvalidInputError
from sage_hts.parsing import (
    assembly,
    assumptions,
    declarations,
    formulas,
    objects,
    recurrences,
    series,
    systems,
)
from sage_hts.parsing.assembly import Clause
from sage_hts.parsing.ranges import split_range
from sage_hts.syntax import tree
from sage_hts.syntax.statement import Equations, GeneralTerm, GeneratingFunction
from sage_hts.syntax.tree import Node, free_symbols


@dataclass
class Reading:
    """The clauses of an input, about the sequence ``unknown`` or the system ``names``."""

    clauses: list[Clause]
    unknown: str = "a"
    names: tuple[str, ...] = ()
    assumed: Sequence[Node] = ()  # these hold in all the clauses
    source: object = None  # an object whose symbols may carry assumptions of SymPy

    def choices(self, names: set[str], preferred: str) -> set[str]:
        """Return those of the names that may be the index, or the variable of a series."""
        return names

    def settled(self, clauses: list[Clause], index: str) -> list[Clause]:
        """Return what the clauses mean, now that the index is known."""
        return clauses

    def note_parameters(self, fixed: Iterable[str], free: Iterable[str]) -> None:
        """Take note of the parameters that are given a value here, and of the others."""

    def formula(self, index: str | None, is_claim: bool = False) -> GeneralTerm:
        """Return the general term, in this index or in the one that the clauses suggest."""
        if not (index := index or assembly.head_index(self.clauses)):
            names = self.choices(assembly.index_candidates(self.clauses), assembly.INDEX_LETTERS)
            hints = [p for p in self._outside(self.clauses) if p.op == "is_integer"]
            index = declarations.formula_index(self.clauses, names, [*self.assumed, *hints])
        clauses, assumed, is_integer = self._separated(index, is_claim)
        is_two_sided = is_integer and any(
            split_range(clause.conditions, index).low is None
            for clause in assembly.general_clauses(clauses)
        )
        term = formulas.formula(clauses, index, self.unknown)
        return replace(term, assumed=assumed, is_two_sided=is_two_sided)

    def recurrence(self, is_for_all: object = False) -> Equations:
        index = recurrences.recurrence_index(self.clauses)
        clauses, assumed, is_integer = self._separated(index, is_recurrence=True)
        # Without a range a sequence begins at its first value. "For all n" may mean from 1 on.
        latest_start = 0 if is_integer else 1 if is_for_all else inf
        equations = recurrences.equations(clauses, index, self.unknown, self.names, latest_start)
        return replace(equations, assumed=assumed)

    def series(self, variable: str | None, exponential: bool | None = None) -> GeneratingFunction:
        if not variable:
            names = self.choices(series.variable_names(self.clauses), assembly.SERIES_LETTERS)
            variable = assembly.choose_index(names, assembly.SERIES_LETTERS)
        clauses, assumed, _ = self._separated(variable)
        if any(clause.conditions for clause in clauses):
            raise InvalidInputError(f"a generating function has no conditions on {variable}")
        read = series.generating_function(clauses, variable, self.unknown, exponential)
        return replace(read, assumed=(*(p for p in assumed if variable not in free_symbols(p)),))

    def _outside(self, clauses: list[Clause]) -> list[Node]:
        """Return what is declared of the symbols outside the input."""
        return assumptions.declared(self.source, assembly.symbols(clauses), objects.to_tree)

    def _separated(
        self, index: str, is_claim: bool = False, is_recurrence: bool = False
    ) -> tuple[list[Clause], tuple[Node, ...], bool]:
        """Return the clauses, the conditions on parameters, and if the index is any integer."""
        *clauses, stated = self.settled([*self.clauses, Clause((), self.assumed)], index)
        outside = self._outside([*clauses, stated])
        if not is_claim:
            if (high := split_range(outside, index).high) is not None and high <= 0:
                raise InvalidInputError(f"the index {index} is declared not to be positive")
            # People call the index positive to help their system along. Only a claim is weakened.
            outside = [part for part in outside if free_symbols(part) != {index}]
        clauses, assumed, fixed = declarations.separated(
            clauses, index, [*stated.conditions, *outside], is_recurrence
        )
        # Only now is it known which integers can be negative, where the systems differ.
        for place, clause in enumerate(clauses):
            known = [*clause.conditions, *assumed]
            sides = [systems.resolved(side, known, index) for side in clause.sides]
            clauses[place] = replace(clause, sides=sides)
        self.note_parameters(fixed, assembly.symbols(clauses) - {index})
        others = (p for p in assumed if free_symbols(p) != {index} and p.op != "is_complex")
        return clauses, (*others,), tree.call("is_integer", index) in assumed
