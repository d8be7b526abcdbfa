r"""Answers as text and as JSON. No control character of a user's text gets through."""

from __future__ import annotations

import json
import sys
from argparse import Namespace
from dataclasses import asdict

from sage_hts.cli.answers import JSON_VERSION, Answer
from sage_hts.parsing.text.source import clip, printable

_KINDS = {
    "expression": "an expression",
    "recurrence": "a recurrence",
    "gf": "an ordinary generating function",
    "egf": "an exponential generating function",
    "terms": "terms of a sequence",
    "statement": "a statement",
    "function": "a function",
    "summand": "a summand",
}
_LEADS = {"unsupported": "cannot decide: ", "limit": "cannot decide: "}


def say(message: str) -> None:
    """Write a message to standard error."""
    print("sage-hts:", "\n".join(map(printable, message.split("\n"))), file=sys.stderr)


def tell(answer: Answer, text: str, line: int | None, options: Namespace) -> None:
    """Write the result to standard output, and all else to standard error; a batch has a line."""
    result = _result(answer, options.latex)
    if options.json:
        record = {"version": JSON_VERSION, "line": line, "input": text, **asdict(answer)}
        print(json.dumps(record, default=int), flush=True)  # for Sage's integers
    elif line:
        result = result or [_on_one_line(answer.message or "")]
        columns = [str(line), clip(text), answer.kind or "-", answer.status, *result]
        print(*map(printable, columns), sep="\t", flush=True)
    else:
        if answer.kind:
            say(f"read as {_KINDS[answer.kind]}")
        if result:
            print(*map(printable, result), sep="\n", flush=True)
        else:
            say(f"{_LEADS.get(answer.status, '')}{answer.message}")
    for remark in answer.remarks:
        say(f"remark on line {line}: {remark}" if line else f"remark: {remark}")


def _result(answer: Answer, latex: bool) -> list[str]:
    equation, formula = answer.recurrence, answer.latex if latex else answer.formula
    if answer.status == "diverges":
        lines = [f"diverges: {answer.message}"]
    elif answer.status == "no":
        lead = "not of hypergeometric type" if answer.task is None else "no closed form"
        lines = [f"{lead}: {answer.message}"]
        lines += [f"recurrence: {equation.latex if latex else equation.text}"] if equation else []
    elif formula is None:
        return []
    else:
        lead = r"\text{Conjecture: } " if latex else "Conjecture: "
        lines = [lead * (answer.status == "conjecture") + formula]
    if equation:
        values = enumerate(equation.initial.values, equation.initial.start)
        lines.append("initial values: " + ", ".join(f"a({k}) = {v}" for k, v in values))
    if answer.certificate:
        lines.append(f"certificate: {answer.certificate}")
    if answer.terms:
        lines.append(f"terms from index {answer.terms.start}: {', '.join(answer.terms.values)}")
    return lines


def _on_one_line(message: str) -> str:
    """Put the place of a syntax error in words, instead of over a caret."""
    *lines, last = message.split("\n")
    if len(lines) < 2 or last.strip() != "^":
        return message
    rest = lines.pop()[last.index("^") :]
    return " ".join(lines) + (f" (at '{rest}')" if rest else " (at the end)")
