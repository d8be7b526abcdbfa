r"""The course of one run of the command."""

from __future__ import annotations

import io
import os
import signal
import sys
import time
from argparse import Namespace
from collections import Counter
from collections.abc import Sequence

from sage_hts import __version__, progress
from sage_hts.cli import report
from sage_hts.cli.answers import EXIT_CODES, Question
from sage_hts.cli.files import content_lines, read_file
from sage_hts.cli.solve import failure
from sage_hts.cli.terms import names_file
from sage_hts.cli.workers import solve_all, stage
from sage_hts.errors import InvalidInputError

_BAR = 30  # characters


def main(options: Namespace) -> int:
    """Answer what the options ask, and return the exit code."""
    if options.version:
        print("sage-hts", __version__)
        return 0
    # With standard error closed, print() would put the messages among the results.
    sys.stderr = sys.stderr or io.StringIO()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        return EXIT_CODES[_run(options)]
    except KeyboardInterrupt:
        report.say("interrupted")
        return 128 + signal.SIGINT
    except SystemExit:
        # Sage turns a hang-up into this, with the exit code of success.
        return 128 + signal.SIGHUP
    except OSError as error:
        # What is left in the buffer must not fail again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return 128 + signal.SIGPIPE
        report.say(error.strerror or str(error))
    except Exception as error:
        report.say(str(failure(error).message))
    return EXIT_CODES["failed"]


def _run(options: Namespace) -> str:
    """Return the gravest status."""
    argument, *_ = options.inputs or [options.batch]
    try:
        lines = _inputs(argument, options)
    except InvalidInputError as error:
        report.tell(failure(error), argument, None, options)
        return "invalid"
    given = {k: v for k, v in vars(options).items() if hasattr(Question, k) and v is not None}
    suggests = bool(options.inputs) and not options.json and sys.stdout.isatty()
    questions = [Question(text, **given, suggests=suggests) for _, text in lines]
    waiting, tally = iter(lines), Counter[str]()
    show, began = progress.TerminalLine(), time.monotonic()
    steps = solve_all(questions, options.jobs, options.timeout)
    try:
        for done, answers in steps:
            seconds = time.monotonic() - began
            for answer, (line, text) in zip(answers, waiting):
                show("")
                report.tell(answer, text if line else argument, line, options)
                tally[answer.status] += 1
            if not options.inputs:
                show(progress_bar(done, len(lines), seconds))
            elif seconds > progress.DELAY and not done:
                show(progress.line(stage(), seconds))
    finally:
        steps.close()
        show("")
    statuses = [*filter(tally.get, EXIT_CODES)]
    if not options.inputs:
        report.say(", ".join(f"{status}: {tally[status]}" for status in statuses))
    return statuses[-1]


def _inputs(argument: str, options: Namespace) -> Sequence[tuple[int | None, str]]:
    """Return the texts that are asked about, each after its line if they are a batch."""
    if not options.inputs:
        if lines := content_lines(read_file(argument)):
            return lines
        raise InvalidInputError("the batch has no inputs, only blank lines and comments")
    if options.kind == "terms" and names_file(argument):
        argument = read_file(argument)
    elif argument == "-":
        argument = "\n".join(line for _, line in content_lines(read_file(argument)))
    return [(None, argument)]


def progress_bar(done: int, total: int, seconds: float) -> str:
    return f"[{'#' * (_BAR * done // total):-<{_BAR}}] {done}/{total}  {seconds:.0f} s"
