r"""What the command asks and what it learns, as plain data that can pass between processes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

JSON_VERSION = 1

# By rising gravity: a batch exits with the code of its gravest status. A proof never has the
# code 1, which Python gives to its own failures.
EXIT_CODES = {
    "formula": 0,
    "conjecture": 0,
    "true": 0,
    "false": 3,
    "no": 3,
    "diverges": 3,
    "no-guess": 4,
    "unsupported": 4,
    "limit": 4,
    "timeout": 4,
    "invalid": 2,
    "failed": 1,
}


@dataclass(frozen=True)
class Question:
    text: Any  # once terms are read, the sequence that is guessed from them
    kind: str | None = None  # None if the text is to tell
    values: str | None = None
    start: int | None = None
    undefined: str | None = None
    terms: int | None = None
    task: str | None = None  # the option that asks for something other than the normal form
    unknown: str | None = None
    order: int = 1
    at: str = "0"
    suggests: bool = False  # a person reads the answer, and may like a shorter one

    @property
    def first(self) -> int:
        """The index of the first term."""
        return max(self.start or 0, 0)


@dataclass(frozen=True)
class TermList:
    start: int
    values: list[str]


@dataclass(frozen=True)
class Witness:
    text: str
    latex: str
    initial: TermList


@dataclass(frozen=True)
class Decision:
    counterexample: int | dict[str, int] | None
    holds_from: int | None
    is_complete: bool  # False if holds_from could not be decided


@dataclass(frozen=True)
class Answer:
    """The fields are those of the JSON format, which ``doc/command_line.rst`` describes."""

    status: str
    kind: str | None = None
    message: str | None = None
    formula: str | None = None
    latex: str | None = None
    index: str | None = None
    valid_from: int | None = None
    terms: TermList | None = None
    recurrence: Witness | None = None
    remarks: tuple[str, ...] = ()
    task: str | None = None
    verdict: Decision | None = None
    certificate: str | None = None
