r"""What a reader makes of one input, before any mathematics is done."""

from dataclasses import dataclass, field

from sage_hts.syntax.tree import TRUE, Node


@dataclass(frozen=True, kw_only=True)
class Statement:
    """What any input may say beside its main part."""

    # Conditions on symbols other than the index; ``is_integer(x)`` and ``is_real(x)`` are ones too.
    # In a general term they may also link such a symbol to the index, as ``m <= n`` does.
    assumed: tuple[Node, ...] = ()
    # By name, the sequences that the text defines and uses as ``unknown(argument, name)``.
    definitions: tuple[tuple[str, "Statement"], ...] = ()
    # Further descriptions of the same sequence, which must agree with this one.
    others: tuple["Statement", ...] = ()


@dataclass(frozen=True)
class GeneralTerm(Statement):
    """
    A general term.

    Definitions by cases and class by class are one ``cases`` node. Where a chain ``a(n) = f = g``
    gives several ``forms``, they are claimed to be equal.
    """

    forms: tuple[Node, ...]
    index: str
    start: int | None = None  # from a stated range: earlier terms are 0 unless given
    values: dict[int, Node] = field(default_factory=dict)  # these win over the formula
    checked: frozenset[int] = frozenset()  # but where it is defined, it must give these values
    is_two_sided: bool = False  # the index is declared an integer, and has no lower bound

    def trees(self) -> list[Node]:
        return [*self.forms, *self.values.values()]

    def settles_at(self) -> int:
        """Return the index from which the formula gives every term: past the listed values."""
        return max([self.start or 0, *(n + 1 for n in self.values)])


@dataclass(frozen=True)
class Equation:
    """``difference`` is 0 at each index where ``condition`` holds."""

    difference: Node  # may hold a(n - 1) or a(2*n + 1) as ``unknown`` nodes
    condition: Node = TRUE  # on the residue class of the index; a lower bound is ``holds_from``
    holds_from: int | None = None  # the least index, as the equation is written


@dataclass(frozen=True)
class Equations(Statement):
    """
    A recurrence: one equation, or one for each residue class; or a system.

    In a system each term has a name, ``unknown`` is the sequence that is asked for, and all the
    given values are among the ``conditions``.
    """

    equations: tuple[Equation, ...]
    index: str
    unknown: str = "a"
    values: dict[int, Node] = field(default_factory=dict)
    conditions: tuple[Node, ...] = ()  # ``eq`` nodes without the index: a(N) = 1, a(0) = a(9)
    names: tuple[str, ...] = ()  # of the sequences of a system, in the order of the input
    exceptions: frozenset[int] = frozenset()  # the indices of the values that are called exceptions

    def trees(self) -> list[Node]:
        parts = (node for e in self.equations for node in (e.difference, e.condition))
        return [*parts, *self.values.values(), *self.conditions]


@dataclass(frozen=True)
class GeneratingFunction(Statement):
    """
    A generating function.

    It may be given in terms of an unknown series, ``unknown(argument)``, which solves ``equation``.
    """

    function: Node
    variable: str
    exponential: bool | None = None  # as a label in the text says, if there is one
    equation: Node | None = None  # a difference that is 0; A'(x) is derivative(unknown(x), x, x)
    conditions: tuple[Node, ...] = ()  # ``eq`` nodes: A(0) = -1, derivative(unknown(x), x, 0) = 1
    values: dict[int, Node] = field(default_factory=dict)  # stated terms of the sequence

    def trees(self) -> list[Node]:
        equations = [self.equation] if self.equation else []
        return [self.function, *equations, *self.conditions, *self.values.values()]
