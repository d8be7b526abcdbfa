r"""
Solving in child processes, so that a slow or crashing input costs that input only.

The pools of the standard library can neither stop one task nor survive the death of a worker.
"""

from __future__ import annotations

import ctypes
import mmap
import multiprocessing
import os
import signal
import sys
import time
from collections.abc import Generator
from contextlib import suppress
from itertools import islice
from multiprocessing.connection import Connection, wait

from sage_hts import progress
from sage_hts.cli.answers import Answer, Question
from sage_hts.cli.solve import solve

_TICK = 0.25  # seconds between signs of life
_PR_SET_PDEATHSIG = 1
_STAGE_LENGTH = 64


_stage = mmap.mmap(-1, _STAGE_LENGTH)  # the workers share this memory with their parent


def _set_stage(name: str) -> None:
    _stage[:] = name.encode().ljust(_STAGE_LENGTH)[:_STAGE_LENGTH]


def stage() -> str:
    """Return what the last worker to speak is doing."""
    return _stage[:].decode().strip(" \0")


def _serve(
    questions: list[Question],
    pipe: Connection,
    other_end: Connection,
    parent: int,
) -> None:
    other_end.close()
    progress.listeners.append(_set_stage)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "linux":
        # Die with the parent, even if it is killed while we are deep in a C library.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
    # Only the parent speaks; and on a crash, Sage is not to start a debugger.
    os.environ["CYSIGNALS_CRASH_QUIET"] = "1"
    nowhere = os.open(os.devnull, os.O_RDWR)
    for descriptor in range(3):
        os.dup2(nowhere, descriptor)
    with suppress(EOFError, OSError):
        while os.getppid() == parent:
            pipe.send(solve(questions[pipe.recv()]))


class _Worker:
    """A child process. It is forked, so it has Sage and the questions at no cost."""

    def __init__(self, questions: list[Question], place: int) -> None:
        context = multiprocessing.get_context("fork")
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(
            target=_serve, args=(questions, theirs, self.pipe, os.getpid()), daemon=True
        )
        self.process.start()
        theirs.close()
        self.ask(place)

    def ask(self, place: int) -> None:
        self.place, self.began = place, time.monotonic()
        with suppress(OSError):  # a death shows when the answer is due
            self.pipe.send(place)

    def answer(self, timeout: float) -> Answer | None:
        """Return the answer, if there is one by now."""
        if self.pipe.poll():
            try:
                return self.pipe.recv()
            except (EOFError, OSError):
                self.process.join(1)
                return Answer("failed", message=_death(self.process.exitcode))
        if 0 < timeout < time.monotonic() - self.began:
            return Answer("timeout", message=f"no answer in {timeout:g} s; raise --timeout")
        return None

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


def _death(code: int | None) -> str:
    if code == -signal.SIGKILL:
        return "the computation was killed, perhaps for lack of memory"
    cause = signal.strsignal(-code) if code and code < 0 else f"exit code {code}"
    return f"the computation crashed ({cause}), please report it"


def solve_all(
    questions: list[Question], jobs: int, timeout: float
) -> Generator[tuple[int, list[Answer]], None, None]:
    """
    Yield, several times a second, the number of answers so far and those that are next in order.

    A ``timeout`` of 0 is none. Closing the generator stops the workers.
    """
    workers: list[_Worker] = []
    held: dict[int, Answer] = {}
    unasked, given = iter(range(len(questions))), 0
    try:
        while given < len(questions):
            for place in islice(unasked, min(jobs, len(questions)) - len(workers)):
                workers.append(_Worker(questions, place))
            wait([worker.pipe for worker in workers], _TICK)
            for worker in list(workers):
                if (answer := worker.answer(timeout)) is None:
                    continue
                held[worker.place] = answer
                # After a failure the state of the worker is in doubt.
                if answer.status in ("failed", "timeout") or (place := next(unasked, -1)) < 0:
                    worker.stop()
                    workers.remove(worker)
                else:
                    worker.ask(place)
            ready = []
            while given in held:
                ready.append(held.pop(given))
                given += 1
            yield given + len(held), ready
    finally:
        for worker in workers:
            worker.stop()
