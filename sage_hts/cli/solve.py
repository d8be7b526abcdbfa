r"""From a question to its answer: what kind of input it is, and what each error means."""

from __future__ import annotations

from contextvars import copy_context
from dataclasses import replace

from sage_hts import limits, remarks, sequence
from sage_hts.cli.answers import Answer, Question
from sage_hts.cli.tasks import TASKS, first_terms, guessed, witness
from sage_hts.errors import (
    ON_COMMAND_LINE,
    DivergenceError,
    InvalidInputError,
    LimitExceededError,
    NoFormulaFoundError,
    NotHypergeometricTypeError,
    UnsupportedInputError,
)
from sage_hts.parsing.text import read_any, read_series
from sage_hts.syntax.statement import Equations, GeneratingFunction

_KINDS = {"decide": "statement", "fps": "function", "zeilberger": "summand"}
_STATUSES = {
    DivergenceError: "diverges",
    InvalidInputError: "invalid",
    LimitExceededError: "limit",
    NoFormulaFoundError: "no-guess",
    UnsupportedInputError: "unsupported",
}


def solve(question: Question) -> Answer:
    """Return the answer; every error becomes one."""
    return copy_context().run(_solve, question)


def _solve(question: Question) -> Answer:
    ON_COMMAND_LINE.set(True)
    kind = question.kind
    with remarks.collected() as said:
        try:
            kind = _kind(question)
            answer = _decide(replace(question, kind=kind))
        except Exception as error:
            answer = failure(error)
    return replace(answer, kind=kind, remarks=tuple(said), task=question.task)


def failure(error: Exception) -> Answer:
    """Return the answer that stands for an error."""
    for kind, status in _STATUSES.items():
        if isinstance(error, kind):
            return Answer(status, message=str(error))
    if isinstance(error, MemoryError):
        return Answer("failed", message="out of memory")
    message = f"internal error, please report it: {type(error).__name__}: {error!s:.300}"
    return Answer("failed", message=message)


def _kind(question: Question) -> str:
    if question.task in _KINDS:
        return _KINDS[question.task]
    if question.values is not None:
        return "recurrence"
    if question.kind in ("gf", "egf"):
        if read_series(question.text).exponential not in (None, question.kind == "egf"):
            raise InvalidInputError(f"the label of the function contradicts --{question.kind}")
    if question.kind:
        return question.kind
    statement = read_any(question.text)
    if isinstance(statement, GeneratingFunction):
        return "egf" if statement.exponential else "gf"
    return "recurrence" if isinstance(statement, Equations) else "expression"


def _decide(question: Question) -> Answer:
    if question.unknown and question.kind != "recurrence":
        raise InvalidInputError("--unknown belongs to a recurrence, and this is none")
    if question.start and question.kind in ("gf", "egf"):
        raise InvalidInputError("--start does not apply to a generating function")
    limits.check("head", question.terms or 0, "the number of terms")
    try:
        return TASKS[question.task](guessed(question) if question.kind == "terms" else question)
    except DivergenceError as proof:
        if question.kind != "terms":
            raise
        # It is proved of the guess alone.
        return Answer("conjecture", formula=str(proof), latex=r"\text{diverges}")
    except NotHypergeometricTypeError as proof:
        if question.task not in (None, "closed-form"):
            raise UnsupportedInputError(str(proof)) from None  # the answer may still exist
        if question.kind == "terms":
            raise NoFormulaFoundError(f"the sequence that was guessed has none: {proof}") from None
        answer = Answer("no", message=str(proof))
        if proof.recurrence is None:
            return answer
        return replace(
            answer,
            recurrence=witness(proof.recurrence, proof.start, proof.initial_values),
            terms=first_terms(question, sequence(proof)) if question.terms else None,
        )
