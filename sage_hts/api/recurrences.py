r"""The public functions that start from a recurrence."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from sys import maxsize

from sage.all import ZZ
from sage.structure.element import Matrix
from sage.symbolic.expression import Expression

from sage_hts import limits
from sage_hts.aliases import Input, Integer
from sage_hts.api.integers import in_one_index, normal_form
from sage_hts.constants.constant import Constant
from sage_hts.equations.family import Steps
from sage_hts.equations.given import GENERAL_ADVICE, given_in
from sage_hts.equations.linear import Solutions, solutions
from sage_hts.equations.methods import Answer, FreeConstants, determined, solve
from sage_hts.equations.riccati import RiccatiQuotient
from sage_hts.errors import (
    InvalidInputError,
    NoClosedFormError,
    UnsupportedInputError,
    advice,
)
from sage_hts.evaluation.general_term import from_general_term
from sage_hts.evaluation.recurrences import Position, Row
from sage_hts.parsing.symbolic import sides_of, to_tree, with_sequences
from sage_hts.parsing.text import read_values
from sage_hts.ring.arguments import (
    check_index,
    flag,
    integer,
    listed,
    optional_integer,
    optional_name,
)
from sage_hts.ring.base_fields import ground_generators, tree_of
from sage_hts.ring.element import HypergeometricTypeSequence
from sage_hts.ring.outcomes import refusal
from sage_hts.ring.parent import HypergeometricTypeSequences, hypergeometric, natural
from sage_hts.ring.recurrence import Recurrence, equations_of, is_equation
from sage_hts.ring.statements import Described, solved
from sage_hts.solving import dependence, mfold, search
from sage_hts.syntax import tree
from sage_hts.syntax.statement import (
    Equation,
    Equations,
    GeneratingFunction,
)
from sage_hts.syntax.tree import Node
from sage_hts.terms.formula import Formula
from sage_hts.terms.sequence import Sequence
from sage_hts.writing.normal.basis import tidy_basis

_SPARE_CALLS = 16  # terms asked of a callable beyond those that the recurrence needs
_FORMULA_ADVICE = "; closed_form gives it", "; --closed-form gives it"
_LONG_LIST = 2  # a list with more terms than this beyond the order is there to test the recurrence


def re_to_hts(
    recurrence: Input,
    values: Input = None,
    *,
    start: Input = None,
    holds_from: Input = None,
    unknown: Input = None,
) -> HypergeometricTypeSequence:
    r"""
    Return the solution of a recurrence in closed form, or prove that it has none.

    INPUT:

    - ``recurrence`` -- a :class:`Recurrence`, a list of coefficients, an operator of
      ``ore_algebra``, a symbolic equation or a list of them, or text

    - ``values`` -- a list of terms from ``start`` on, a dictionary such as ``{0: 1}`` or
      ``{a(0): 1}``, a list of equations ``a(0) == 1``, a sequence, or a function of the index; it
      may be left out if the recurrence states its initial values

    - ``start`` -- (optional) the first index; by default 0, or the least index that has a value

    - ``holds_from`` -- (optional) the least value of the index, as the equation is written, at
      which the recurrence holds

    - ``unknown`` -- (optional) the sequence of a system, or its name; by default the first

    The values may be at any indices, and must leave no freedom; :func:`closed_form` gives the
    general solution. See :doc:`recurrences` for systems, sums over the earlier terms, convolutions
    and rational recurrences.

    The values that open the sequence without a gap define it, and the recurrence takes over after
    them, unless its range is stated. Any other value is a condition, and so is the last of a list
    that is three or more longer than the order. A function is called at the indices that determine
    the solution and at a few more; beyond those it is trusted to satisfy the recurrence.

    OUTPUT:

    A sequence over the field of its values; :class:`NotHypergeometricTypeError` proves that there
    is none.

    EXAMPLES::

        sage: from sage_hts import re_to_hts
        sage: n = var('n'); a = function('a')
        sage: re_to_hts((n + 1)*a(n) == 2*a(n - 1) + 4*(n - 1)*a(n - 2), [1, 1])
        binomial(n, n/2)*chi(n, 0, 2) + binomial(n, (n - 1)/2)*chi(n, 1, 2)
        sage: re_to_hts("a(n) = n*a(n-1) + n!, a(0) = 5")
        (n + 5)*factorial(n)
        sage: re_to_hts("u(n) = (u(n+1) + u(n-1))/2, u(0) = 0, u(10) = 1")
        n/10
        sage: re_to_hts("x(n+1) = x(n) + y(n), y(n+1) = 2*y(n), x(0) = 0, y(0) = 1", unknown="x")
        2^n - 1
        sage: re_to_hts("(n+2)*a(n) = (2*n+1)*a(n-1) + (3*n-3)*a(n-2)", [1, 1])
        Traceback (most recent call last):
        ...
        NotHypergeometricTypeError: the recurrence has no solution of hypergeometric type ...
    """
    described = described_by_recurrence(recurrence, values, start, holds_from, unknown)
    return hypergeometric(in_one_index(described, normal_form), recurrence, values)


def described_by_recurrence(
    recurrence: Input,
    values: Input,
    start: Input,
    holds_from: Input = None,
    unknown: Input = None,
    any_form: bool = False,
) -> Described:
    first, least = optional_integer(start, "start"), optional_integer(holds_from, "holds_from")
    read, row = _read(recurrence, least, _name(unknown))
    source, conditions = _collected(values)
    if not isinstance(source, dict):
        first = first or 0
        terms = source if isinstance(source, list) else _called(source, first, Steps(read, row))
        source = dict(enumerate(terms, first))
    # The values join the statement, whose declarations are meant for them too.
    conditions += (
        tree.call("eq", tree.term(tree.number(n)), source[n]) for n in source.keys() & read.values
    )

    def main_part(equations: Equations) -> Described:
        given, steps = given_in(equations, first), None
        with suppress(InvalidInputError, UnsupportedInputError):  # solving will tell
            steps = Steps(equations, row)
        if (
            len(source) > (steps.depth if steps else 1) + _LONG_LIST
            and max(source) not in read.values
        ):
            given = replace(given, binding=frozenset({Position(max(source), equations.unknown)}))
        taken = tree.free_symbols(*equations.trees()) | (row.ground.parameters() if row else set())
        constants = FreeConstants(taken) if any_form else None
        answer = solutions(steps, given, any_form) if steps else solve(equations, given, constants)
        described = _finished(answer, equations.index, constants, given.ends, taken)
        model = values._as_holonomic().from_zero() if hasattr(values, "_as_holonomic") else None
        if model and described.value.first_difference(model) is not None:
            raise InvalidInputError("the sequence given as values does not satisfy the recurrence")
        return described

    assumed = (*read.assumed, *getattr(values, "_conditions", ()))
    stated = (*read.conditions, *conditions)
    return solved(
        replace(read, values=source | read.values, conditions=stated, assumed=assumed), main_part
    )


def described_by_equation(
    series: GeneratingFunction, any_form: bool, index: str | None = None
) -> Described:
    """Return the coefficients of a generating function, which an equation may define."""
    # Loaded on first use, to keep the import of the package quick.
    from sage_hts.equations import generating

    def main_part(series: GeneratingFunction) -> Described:
        taken = generating.symbols(series)
        constants = FreeConstants(taken) if any_form else None
        check_index(index, taken)
        answer = generating.solved(series, constants)
        return _finished(answer, index or generating.index_for(series), constants, (), taken)

    return solved(series, main_part)


def _finished(
    answer: Answer,
    index: str,
    constants: FreeConstants | None,
    ends: tuple[Node, ...],
    taken: set[str],
) -> Described:
    """Return the one solution, or else a formula."""
    is_general = constants and isinstance(answer, Solutions) and answer.free
    if not (is_general or ends or isinstance(answer, RiccatiQuotient)):
        solution = determined(answer, advice(*GENERAL_ADVICE))
        return Described(solution, index, tuple(constants.used if constants else ()))
    # Loaded on first use, to keep the import of the package quick.
    from sage_hts.writing import general

    try:
        formula = general.written(answer, index, constants, ends, taken)
    except general.NoClosedForm as proof:
        reason = f"one solution of the recurrence has no closed form: {proof}"
        raise refusal(NoClosedFormError, reason, proof.sequence, index) from None
    symbols, conditions = tree.free_symbols(*formula.trees()), formula.assumed
    formula = replace(formula, assumed=())
    if constants:
        return Described(
            formula, index, tuple(x for x in constants.used if x in symbols), conditions
        )
    if index in tree.free_symbols(*conditions):
        raise UnsupportedInputError(
            f"the solution ends at a symbolic index{advice(*_FORMULA_ADVICE)}"
        )
    return Described(from_general_term(formula), index, (), conditions)


def _name(unknown: Input) -> str | None:
    """Read the name of a sequence, a formal function, or a term of it."""
    term = with_sequences(unknown)
    return tree.name_of(term) if term and term.op == "unknown" else optional_name(unknown)


def _read(
    recurrence: Input, least: int | None, unknown: str | None
) -> tuple[Equations, Row | None]:
    """Return what the input states; for an operator, also its row."""
    if not is_equation(recurrence):
        wrapped = Recurrence(recurrence)
        if unknown not in (None, name := wrapped._name()):
            raise InvalidInputError(f"there is no sequence {unknown:.20}; the input has {name}")
        # There is no tree, and the row holds at all the integers of the range.
        equation = Equation(tree.ZERO, holds_from=least)
        row = Row.of(wrapped._operator, name, -maxsize if least is None else least, equation)
        return Equations((equation,), wrapped._index, name, assumed=wrapped._conditions), row
    equations = equations_of(recurrence, unknown)
    if least is not None:
        ranged = (replace(equation, holds_from=least) for equation in equations.equations)
        equations = replace(equations, equations=tuple(ranged))
    return equations, None


def _collected(values: Input) -> tuple[Input, list[Node]]:
    """Return a list of trees, a dictionary of them or a function; and other conditions."""
    if values is None:
        return {}, []
    if isinstance(values, str):
        if "=" in values:
            raise InvalidInputError(
                "values as text are a list such as '0, 1'; write a(0) = 0 after the recurrence"
            )
        return [*read_values(values)] or {}, []
    if isinstance(values, Mapping):
        return _by_index(values.items())
    items = listed(values, "initial values")
    if items is None:
        is_function = values.is_callable() if isinstance(values, Expression) else callable(values)
        if is_function and not isinstance(values, Matrix):
            return values, []
        raise InvalidInputError(
            "values must be a list, a dictionary, a function, or a sequence from hts()"
        )
    sides = [sides_of(item) for item in items]
    return _by_index(sides) if any(sides) else ([*map(tree_of, items)] or {}, [])


def _by_index(pairs: Iterable[Input]) -> tuple[dict[int, Node], list[Node]]:
    """Return the values at plain indices, and the other pairs as conditions."""
    values, conditions = {}, []
    for pair in pairs:
        if pair is None:
            raise InvalidInputError("give all the values as equations, or none of them")
        left, right = map(with_sequences, pair)
        if left or right or _has_symbols(pair[0]):
            left = left or (to_tree(pair[0]) if right else tree.term(to_tree(pair[0])))
            conditions.append(tree.call("eq", left, right or tree_of(pair[1])))
        else:
            values[integer(pair[0], "the index of a value")] = tree_of(pair[1])
    return values, conditions


def _has_symbols(x: Input) -> bool:
    return bool(x.variables() if isinstance(x, Expression) else getattr(x, "free_symbols", ()))


def _called(values: Input, first: int, steps: Steps) -> list[Node]:
    if steps.rows[1:]:
        raise InvalidInputError("give the values of such equations as a list or a dictionary")
    end = max(first + steps.depth, steps.settled + max(steps.offsets.values()) + 1)
    if hasattr(values, "_as_holonomic"):
        end = max(end, values._as_holonomic().tail.safe_from + steps.depth)
    end += steps.depth + _SPARE_CALLS
    limits.check("head", end - first, "the number of initial values")
    return [tree_of(values(ZZ(n))) for n in range(first, end)]


def _scaled(formula: Formula) -> Sequence:
    """Return the multiple whose first nonzero term past the poles is 1."""
    first = formula.defined_from()
    value = next((v for v in islice(formula.values(first), 4 * limits.limit("order")) if v), None)
    return Sequence.of(
        formula if value is None else formula.scaled(~Constant(formula.ground, value))
    )


def hts_solutions(recurrence: Input) -> list[HypergeometricTypeSequence]:
    r"""
    Return a basis of all the solutions of hypergeometric type of a homogeneous recurrence.

    The basis is over the field of the recurrence, and spans the solutions over every larger field.
    Each member satisfies the recurrence from its ``valid_from()`` on. Similar terms are separated
    by degree and by residue class.

    ALGORITHM:

    The local analysis of van Hoeij (1999) and of Cluzeau and van Hoeij (2006), applied to all the
    residue classes of each modulus that Hendriks and Singer (1999) show to be possible.

    EXAMPLES::

        sage: from sage_hts import hts_solutions
        sage: hts_solutions("a(n+2) = (n+1)*(a(n+1) + a(n))")
        [factorial(n)]
        sage: [s[:6] for s in hts_solutions("a(n+2) = a(n+1) + a(n)")]
        [[0, 1, 1, 2, 3, 5], [2, 1, 3, 4, 7, 11]]
        sage: hts_solutions("(n+2)*a(n) = (2*n+1)*a(n-1) + (3*n-3)*a(n-2)")
        []
    """
    wrapped = Recurrence(recurrence)
    operator = wrapped._operator
    ring = HypergeometricTypeSequences(ground_generators(operator.ground).field(), wrapped._index)
    basis = tidy_basis(search.solution_basis(operator))
    return [ring._made(Sequence.of(f))._written_as(wrapped) for f in basis]


def mfold_hyper(
    recurrence: Input, m: Input = None, *, extensions: bool = False
) -> dict[Integer, list[HypergeometricTypeSequence]]:
    r"""
    Return the solutions that are one hypergeometric term on the multiples of `m` and 0 elsewhere.

    This is the paper's ``mfoldHyper``. It misses solutions such as ``binomial(n, floor(n/2))``,
    which :func:`hts_solutions` finds.

    INPUT:

    - ``recurrence`` -- a homogeneous recurrence

    - ``m`` -- (optional) the one modulus to try; by default all are tried, and the solutions that
      those of smaller moduli span are left out

    - ``extensions`` -- (default: ``False``) whether to allow algebraic constants outside the field
      of the recurrence

    OUTPUT:

    A dictionary from each modulus that has solutions to a list of independent ones.

    EXAMPLES::

        sage: from sage_hts import mfold_hyper
        sage: mfold_hyper([-1, 1, -1, 1])
        {1: [1], 2: [(-1)^(n/2)*chi(n, 0, 2)]}
        sage: mfold_hyper([-1, 1, -1, 1], extensions=True)
        {1: [1, I^n, (-I)^n]}
    """
    wrapped, only = Recurrence(recurrence), optional_integer(m, "m", 1)
    extensions = flag(extensions, "extensions")
    operator, known, by_modulus = wrapped._operator.essential, list[Formula](), {}
    for modulus in range(1, operator.order + 1):
        if only in (None, modulus) and len(known) < operator.order:
            terms = mfold.mfold_solutions(operator, modulus, extensions)
            places = dependence.independent(known + terms, operator.ground) if terms else []
            new = [terms[i - len(known)] for i in places if i >= len(known)]
            known += new
            if new:
                by_modulus[ZZ(modulus)] = [
                    natural(_scaled(f), wrapped._index)._written_as(wrapped) for f in new
                ]
    return by_modulus
