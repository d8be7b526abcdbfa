r"""The answer that each option of the command asks for, through the public functions."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from sage.all import latex

import sage_hts
from sage_hts import remarks
from sage_hts.aliases import SageElement
from sage_hts.cli.answers import Answer, Decision, Question, TermList, Witness
from sage_hts.cli.terms import read_terms
from sage_hts.errors import (
    HTSError,
    NoFormulaFoundError,
    NotHypergeometricTypeError,
    UnsupportedInputError,
)
from sage_hts.parsing.symbolic import to_tree
from sage_hts.parsing.text import read_series
from sage_hts.ring.asymptotics import AsymptoticExpansion
from sage_hts.ring.base_fields import constant_of
from sage_hts.ring.closed_form import ClosedForm
from sage_hts.ring.element import HypergeometricTypeSequence
from sage_hts.ring.recurrence import Recurrence
from sage_hts.ring.sequence_like import SequenceLike
from sage_hts.syntax.conditions import assuming_latex, assuming_text
from sage_hts.syntax.latex import to_latex
from sage_hts.syntax.text import to_text

_MUCH_SHORTER = 0.6


def term_list(start: int, values: Iterable[SageElement]) -> TermList:
    # Sage's own text for an algebraic number is a decimal, or names a generator.
    return TermList(start, [str(constant_of(value)) for value in values])


def guessed(question: Question) -> Question:
    """Return the same question about the sequence that its terms suggest."""
    values, start = read_terms(question.text, question.start)
    try:
        guess: SequenceLike = sage_hts.guess_hts(values, start=start)
    except NoFormulaFoundError:
        guess = sage_hts.guess_sequence(values, start=start)
    return replace(question, text=guess, start=max(start, 0))


def _read(question: Question, function: Callable[..., Any]) -> Any:
    """Return what a public function makes of the input."""
    text, start, kind = question.text, question.start, question.kind
    if kind in ("gf", "egf") and read_series(text).exponential is None:
        text = f"{'E.g.f.' if kind == 'egf' else 'G.f.'}: {text}"
    elif kind == "expression" and question.undefined is not None:
        try:
            text = sage_hts.hts(text, start=start, undefined=question.undefined)
        except NotHypergeometricTypeError as proof:
            text = sage_hts.sequence(proof)
    return function(text, question.values, start=start, unknown=question.unknown)


def _formula(question: Question, result: Any) -> Answer:
    status = "conjecture" if question.kind == "terms" else "formula"
    answer = Answer(status, formula=str(result), latex=str(latex(result)))
    if not isinstance(result, SequenceLike):
        return answer
    has_formula = isinstance(result, HypergeometricTypeSequence | ClosedForm)
    return replace(
        answer,
        index=str(result.variable()),
        valid_from=result.valid_from() if has_formula else None,
        terms=first_terms(question, result),
    )


def _normal_form(question: Question) -> Answer:
    text, start = question.text, question.start
    if question.kind == "terms":
        return _formula(question, text)
    if question.kind == "expression":
        sequence = sage_hts.hts(text, start=start, undefined=question.undefined)
    elif question.kind == "recurrence":
        sequence = sage_hts.re_to_hts(text, question.values, start=start, unknown=question.unknown)
    else:
        sequence = sage_hts.gf_to_hts(text, exponential=question.kind == "egf")
    if question.suggests:
        with suppress(HTSError):
            short = str(sage_hts.closed_form(sequence, start=question.first))
            if len(short) <= _MUCH_SHORTER * len(str(sequence)):
                remarks.remark(f"--closed-form writes this as {short}")
    return _formula(question, sequence)


def _closed_form(question: Question) -> Answer:
    return _formula(question, _read(question, sage_hts.closed_form))


def witness(recurrence: Recurrence, start: int, values: Iterable[SageElement]) -> Witness:
    return Witness(str(recurrence), recurrence._latex_(), term_list(start, values))


def first_terms(question: Question, sequence: SequenceLike) -> TermList | None:
    first = question.first
    return term_list(first, sequence[first : first + question.terms]) if question.terms else None


def _recurrence(question: Question) -> Answer:
    sequence = _read(question, sage_hts.sequence)
    recurrence, start = sequence.recurrence(), sequence._as_holonomic().start
    end = max(start, recurrence._operator.runs_from()) + recurrence.order()
    return replace(
        _formula(question, recurrence),
        recurrence=witness(recurrence, start, sequence[start:end]),
        terms=first_terms(question, sequence),
    )


def _expansion(question: Question) -> AsymptoticExpansion:
    """A plain expression may be a quotient or a root of sequences, and have no recurrence."""
    is_plain = question.kind == "expression" and question.undefined is None
    given = question.text if is_plain else _read(question, sage_hts.sequence)
    return sage_hts.asymptotics(given, question.order)


def _asymptotics(question: Question) -> Answer:
    expansion = _expansion(question)
    return replace(_formula(question, expansion), index=expansion._index)


def _constant(question: Question) -> Answer:
    """A limit or a sum is a Sage expression, so its conditions are added here."""
    try:
        source = _read(question, sage_hts.sequence)
        value = source.limit() if question.task == "limit" else source.sum(question.first)
    except UnsupportedInputError:
        if question.task != "limit":
            raise
        value = (source := _expansion(question)).limit()
    answer, assumed = _formula(question, value), source._conditions
    text, typeset = answer.formula, answer.latex
    with suppress(HTSError):  # infinity, and a constant that is known by its digits, stay Sage's
        node = constant_of(value).tree()
        text, typeset = to_text(node), to_latex(node)
    return replace(
        answer,
        formula=f"{text}{assuming_text(assumed)}",
        latex=f"{typeset}{assuming_latex(assumed)}",
    )


def _verdict(question: Question) -> Answer:
    verdict = sage_hts.decide(question.text, start=question.start)
    try:
        decision = Decision(verdict.counterexample, verdict.holds_from, True)
    except UnsupportedInputError:
        decision = Decision(verdict.counterexample, None, False)
    return replace(
        _formula(question, verdict), status="true" if verdict else "false", verdict=decision
    )


def _series(question: Question) -> Answer:
    return _formula(question, sage_hts.fps(question.text, at=question.at))


def _telescoper(question: Question) -> Answer:
    recurrence, certificate = sage_hts.zeilberger(question.text)
    return replace(_formula(question, recurrence), certificate=to_text(to_tree(certificate)))


TASKS: dict[str | None, Callable[[Question], Answer]] = {
    None: _normal_form,
    "closed-form": _closed_form,
    "recurrence": _recurrence,
    "asymptotics": _asymptotics,
    "limit": _constant,
    "sum": _constant,
    "decide": _verdict,
    "fps": _series,
    "zeilberger": _telescoper,
}
