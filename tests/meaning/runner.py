"""Draw questions, ask them, and count the outcomes."""

import signal
import time
from collections import Counter
from random import Random

from sage.all import QQ

import sage_hts

from . import formulas, recurrences
from .question import Wrong

SECONDS = 5
FAILURES = {"wrong", "wrong error", "crash"}
KINDS = {
    recurrences.one_recurrence: 8,
    recurrences.system: 2,
    recurrences.earlier_terms: 2,
    recurrences.convolution: 1,
    recurrences.rational: 1,
    formulas.ranges_and_values: 2,
    formulas.second_description: 1,
    formulas.declared_claim: 3,
    formulas.declared_formula: 2,
    formulas.paste: 3,
}


def _one_formula(text, **options):
    """Return the closed form; free constants say that the input has several solutions."""
    try:
        formula = sage_hts.closed_form(text, **options)
    except sage_hts.NoClosedFormError:
        return sage_hts.sequence(text, **options)
    if formula.constants():
        raise sage_hts.InvalidInputError(f"there are free constants: {formula}")
    return formula


class _Slow(BaseException):
    """A question took more processor time than any should."""


def _stop(*_):
    raise _Slow


def draw(seed, number):
    random = Random(f"{seed} {number}")
    return random.choices([*KINDS], [*KINDS.values()])[0](random)


def outcome(question):
    """Return "right", "rejected" for a right error, "refused", "slow" or a failure."""
    signal.signal(signal.SIGPROF, _stop)
    signal.setitimer(signal.ITIMER_PROF, SECONDS)
    try:
        question.judge(
            eval(question.call, {**vars(sage_hts), "QQ": QQ, "_one_formula": _one_formula})
        )
    except Wrong as error:
        return "wrong", str(error)
    except sage_hts.InvalidInputError as error:
        return "wrong error" if question.is_valid else "rejected", str(error)
    except (sage_hts.UnsupportedInputError, sage_hts.LimitExceededError) as error:
        return "refused", str(error)
    except sage_hts.NotHypergeometricTypeError as error:
        return "wrong", repr(error)
    except Exception as error:
        return "crash", repr(error)
    except _Slow:
        return "slow", ""
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    return "right", ""


def run(seed, numbers, show=()):
    """Print the failures and the outcomes in ``show``. Return the count of each outcome."""
    counts, before = Counter(), time.process_time()
    for number in numbers:
        question = draw(seed, number)
        kind, details = outcome(question)
        counts[kind] += 1
        if kind in FAILURES or kind in show:
            print(
                f"{kind}, input {number} of seed {seed}: {question.call}\n    {details[:300]}",
                flush=True,
            )
    shown = ", ".join(f"{count} {kind}" for kind, count in counts.most_common())
    print(f"{shown}; {(time.process_time() - before) / max(counts.total(), 1):.3f} s an input")
    return counts


def main():
    from tests.fuzz_options import parsed  # the command runs from the top of the checkout

    options = parsed(__doc__)
    return bool(FAILURES & run(options.seed, options.numbers, options.show).keys())
