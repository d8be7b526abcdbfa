"""Judge many inputs, each within a limit of processor time, and shrink those that fail."""

import multiprocessing
import signal
import time
from collections import Counter
from contextlib import closing

from .evaluator import BINDERS, free_names
from .generator import draw
from .judge import FAILURES, judge
from .spelling import CONDITIONS, op_of, text


def _work(cases, seconds, pipe):
    # The timer ends the process, since a signal handler would wait for Sage's compiled code.
    signal.signal(signal.SIGPROF, signal.SIG_DFL)
    for case in cases:
        signal.setitimer(signal.ITIMER_PROF, seconds)
        before = time.process_time()
        pipe.send((*judge(case), time.process_time() - before))


def outcomes(cases, seconds):
    """Yield the outcome of each case, its details, and its processor time."""
    context, done = multiprocessing.get_context("fork"), 0
    while done < len(cases):
        ours, theirs = context.Pipe(duplex=False)
        worker = context.Process(target=_work, args=(cases[done:], seconds, theirs))
        worker.start()
        theirs.close()
        try:
            while done < len(cases):
                done += 1
                yield ours.recv()
        except EOFError:
            worker.join()
            slow = worker.exitcode == -signal.SIGPROF
            yield ("slow", "", seconds) if slow else ("crash", f"exit code {worker.exitcode}", 0)
        finally:
            worker.kill()
            worker.join()
            ours.close()


def _simpler(node):
    """Yield the trees that have a part of this one replaced by something smaller."""
    if not isinstance(node, tuple):
        yield from [1, 2] if node not in (0, 1, 2) else []
        return
    op, is_condition = op_of(node), op_of(node) in CONDITIONS
    yield from (arg for arg in node[1:] if (op_of(arg) in CONDITIONS) == is_condition)
    if not is_condition:
        yield from [1, 2, *sorted(free_names(node))]
    yield op, *node[1:]
    for i in range(1, len(node)):
        fixed = op in BINDERS and i == 2 or (op, i) == ("root_sum", 3) or op == "root_of"
        if not fixed and not (op in ("except", "from") and i > 1):
            yield from ((*node[:i], arg, *node[i + 1 :]) for arg in _simpler(node[i]))


def shrunk(case, kind, details, seconds):
    """Return a small case that fails in the same way, and its details."""
    seen = {str(case)}
    while True:
        trees = [t for t in _simpler(case.tree) if free_names(t) <= {"n"}]
        options = [case._replace(start=None), case._replace(undefined=None)]
        options += [case._replace(tree=t) for t in sorted(trees, key=lambda t: len(text(t)))]
        options = [c for c in dict.fromkeys(options) if str(c) not in seen]
        with closing(outcomes(options, seconds)) as results:
            for option, (found, said, _) in zip(options, results):
                seen.add(str(option))
                if found == kind:
                    case, details = option, said
                    break
            else:
                return case, details


def run(seed, numbers, seconds=3.0, show=()):
    """Print the failures and the outcomes in ``show``. Return the count of each outcome."""
    # The workers inherit the modules that these load.
    for number in range(5):
        judge(draw("first", number))
    cases, counts, spent = [draw(seed, number) for number in numbers], Counter(), 0.0
    for number, case, (kind, details, cost) in zip(numbers, cases, outcomes(cases, seconds)):
        counts[kind] += 1
        spent += cost
        if kind in FAILURES:
            case, details = shrunk(case, kind, details, seconds / 3)
        if kind in FAILURES or kind in show:
            print(f"{kind}, input {number} of seed {seed}: {case}\n    {details[:400]}", flush=True)
    shown = ", ".join(f"{count} {kind}" for kind, count in counts.most_common())
    print(f"{shown}; {spent / max(len(cases), 1):.3f} s an input")
    return counts


def main():
    from tests.fuzz_options import parsed  # the command runs from the top of the checkout

    options = parsed(__doc__, seconds=3.0)  # the limit for one input
    return bool(FAILURES & run(options.seed, options.numbers, options.seconds, options.show).keys())
