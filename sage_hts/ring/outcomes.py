r"""The outcomes of solving: a sequence, or the error that proves that there is none."""

import copyreg

from sage.all import QQ

from sage_hts import errors, progress, storage
from sage_hts.constants.constant import common_values
from sage_hts.constants.evaluation import evaluate
from sage_hts.constants.independence import check_independent
from sage_hts.constants.parameters import Conditions
from sage_hts.errors import NotHypergeometricTypeError
from sage_hts.ring.base_fields import constant_of, element_in, ground_generators
from sage_hts.ring.recurrence import Recurrence
from sage_hts.ring.stored_fields import pack_field, unpack_field
from sage_hts.solving.fitting import NotHypergeometric
from sage_hts.solving.holonomic import Holonomic
from sage_hts.terms.sequence import Sequence


@progress.stage("finding the formula")
def sequence_or_proof(holonomic: Holonomic, index: str, conditions: Conditions = ()) -> Sequence:
    try:
        return holonomic.sequence()
    except NotHypergeometric as reason:
        hint = errors.advice(
            ", and closed_form looks for a formula with sums", "; try --closed-form"
        )
        raise refusal(
            NotHypergeometricTypeError, str(reason), holonomic, index, conditions, hint
        ) from None


def refusal(
    kind: type[NotHypergeometricTypeError],
    reason: str,
    holonomic: Holonomic,
    index: str,
    conditions: Conditions = (),
    hint: str = "",
) -> NotHypergeometricTypeError:
    """Return the error that states a "no", with a recurrence and values for the sequence."""
    check_independent(holonomic.annihilator()[0].monic().shrunk().ground)
    operator, start = holonomic.recurrence(), holonomic.start
    end = max(start, operator.runs_from()) + operator.order
    values = [holonomic.term(n).shrunk() for n in range(start, end)]
    recurrence = Recurrence._of(operator, index)._assuming(conditions)
    content = ground_generators(common_values(values)[0])
    # Sage finds no common field for two unrelated number fields.
    field = content.joined(ground_generators(recurrence._operator.ground)).field()
    described = errors.advice("; sequence() takes the same input, or this error", "")
    return kind(
        reason + described + hint, recurrence, [element_in(field, c) for c in values], start
    )


def _reduced(error: errors.HTSError) -> storage.Pickled:
    public = next(cls for cls in type(error).__mro__ if cls.__module__ == errors.__name__)
    proof = None
    if isinstance(error, NotHypergeometricTypeError) and error.recurrence is not None:
        values = [storage.pack(constant_of(value).tree()) for value in error.initial_values]
        field = pack_field(error.initial_values[0].parent() if values else QQ)
        proof = storage.state_of(error.recurrence), field, values, int(error.start)
    return storage.reduced("error", public.__name__, str(error), proof)


@storage.restores("error")
def _restored(name: str, message: str, proof: storage.State | None) -> errors.HTSError:
    if proof is None:
        return getattr(errors, name)(message)
    recurrence, field, packed, start = proof
    values = [element_in(unpack_field(field), evaluate(storage.unpack(value))) for value in packed]
    return getattr(errors, name)(message, storage.restored(recurrence), values, start)


def register_errors(cls: type[errors.HTSError] = errors.HTSError) -> None:
    """Let this error, and all that derive from it so far, pickle in the stored format."""
    copyreg.pickle(cls, _reduced)
    for subclass in cls.__subclasses__():
        register_errors(subclass)
