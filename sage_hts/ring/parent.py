r"""The ring of hypergeometric-type sequences."""

from __future__ import annotations

from sage.all import QQ, ZZ
from sage.misc.prandom import choice, randint

from sage_hts import storage
from sage_hts.aliases import Input
from sage_hts.constants.constant import Constant
from sage_hts.constants.parameters import Conditions
from sage_hts.evaluation.general_term import sequence_of
from sage_hts.parsing.text import read_formula
from sage_hts.ring import outcomes, stored_fields
from sage_hts.ring.base_fields import ground_generators
from sage_hts.ring.element import HypergeometricTypeSequence
from sage_hts.ring.holonomic_parent import HolonomicSequences
from sage_hts.ring.sequence_ring import SequenceRing
from sage_hts.ring.statements import Described, described_by
from sage_hts.syntax import tree
from sage_hts.terms.descent import smallest
from sage_hts.terms.formula import Formula
from sage_hts.terms.sequence import Sequence


class HypergeometricTypeSequences(SequenceRing):
    r"""
    The hypergeometric-type sequences with values in a field, under termwise operations.

    INPUT:

    - ``base_ring`` -- ``QQ``, an embedded number field, ``AA``, ``QQbar``, a field of rational
      functions over one of these, or ``SR`` for transcendental constants

    - ``variable`` -- (default: ``'n'``) the name of the index

    EXAMPLES::

        sage: from sage_hts import *
        sage: H = HypergeometricTypeSequences(QQ, 'n'); H
        Ring of hypergeometric-type sequences in n over Rational Field
        sage: n = H.gen()
        sage: n^2 + H("(-1)^n") * indicator(0, 3)
        n^2 + (-1)^(n/3)*chi(n, 0, 3)

    Sequences over different fields meet in a field that holds both::

        sage: s = hts("sqrt(2)*n") * hts("sqrt(3)^n") + hts("x^n"); s
        x^n + sqrt(2)*n*3^(n/2)
        sage: H(s)
        Traceback (most recent call last):
        ...
        InvalidInputError: the values of this sequence do not lie in Rational Field...
    """

    Element = HypergeometricTypeSequence
    _kind, _adjective, _letter = "ring", "hypergeometric-type", r"\mathcal{H}_T"

    def _holonomic_ring(self) -> HolonomicSequences:
        return HolonomicSequences(self.base_ring(), self._index)

    def _made(self, sequence: Sequence) -> HypergeometricTypeSequence:
        """Wrap a sequence whose values are known to lie in the base ring."""
        return self.element_class(self, sequence)

    def _holds(self, sequence: Sequence) -> bool:
        return self._content.holds(ground_generators(sequence.ground))

    def _widened(self, sequence: Sequence) -> HypergeometricTypeSequence:
        """Wrap a sequence, over a larger base ring if it needs one."""
        if not self._holds(sequence):
            sequence = smallest(sequence)
        return self._extended(ground_generators(sequence.ground))._made(sequence)

    def _element_constructor_(self, x: Input = 0) -> HypergeometricTypeSequence:
        conditions: Conditions = ()
        if hasattr(x, "_as_sequence"):
            sequence = x._as_sequence()
        elif isinstance(x, int | type(ZZ.one()) | type(QQ.one())):
            sequence = Sequence.of(Formula.constant(x))
        else:
            described = described_by(x, self._index)
            sequence = outcomes.sequence_or_proof(
                described.value, self._index, described.conditions
            )
            conditions = described.conditions
        if not self._holds(sequence):
            sequence = smallest(sequence)
        self._check_values(sequence.ground)
        return self._made(sequence)._written_as(x)._assuming(conditions)

    def _sample(self, text: str, scalar: Constant) -> HypergeometricTypeSequence:
        values = {"n": tree.symbol(self._index), "c": scalar.tree()}
        return self._made(
            sequence_of(tree.substitute(read_formula(text).forms[0], values), self._index)
        )

    def _an_element_(self) -> HypergeometricTypeSequence:
        return self._sample("c*n + 2^n*chi(n, 1, 2)", self._scalars()[-1])

    def some_elements(self) -> list[HypergeometricTypeSequence]:
        r"""
        Return sequences of several kinds.

        EXAMPLES::

            sage: from sage_hts import HypergeometricTypeSequences
            sage: HypergeometricTypeSequences(QQ).some_elements()[:4]
            [0, 1, n, chi(n, 1, 3)]
        """
        texts = ("n", "chi(n, 1, 3)", "c^n", "fibonacci(n)", "floor(n/2)!/(n + 1) + c*[n = 1]")
        return [self.zero(), self.one(), *(self._sample(t, self._scalars()[-1]) for t in texts)]

    def random_element(self, summands: int = 2, modulus: int = 3) -> HypergeometricTypeSequence:
        r"""
        Return a random sum of so many terms, on classes of at most this modulus.

        EXAMPLES::

            sage: from sage_hts import HypergeometricTypeSequences
            sage: H = HypergeometricTypeSequences(QQ)
            sage: s, t = H.random_element(), H.random_element(3, 4)
            sage: (s * t)(7) == s(7) * t(7)
            True
        """
        kinds = ("1", "n", "1/(n + 1)", "(-1)^n", "c^n", "n!", "binomial(2*n, n)", "fibonacci(n)")
        result = self.zero()
        for _ in range(summands):
            term = self._sample(choice(kinds), choice(self._scalars()))._as_sequence()
            size = randint(1, modulus)
            formula = term.formula.scaled(choice(self._scalars()) * randint(-3, 3) + 1)
            result += self._made(Sequence.of(formula.spread(int(size), int(randint(0, size - 1)))))
        return result


def natural(sequence: Sequence, index: str) -> HypergeometricTypeSequence:
    """Wrap a sequence over the field of its values."""
    sequence = smallest(sequence)
    ring = HypergeometricTypeSequences(ground_generators(sequence.ground).field(), index)
    return ring._made(sequence)


def hypergeometric(described: Described, *sources: object) -> HypergeometricTypeSequence:
    """Wrap what an input describes, or prove that it is not of hypergeometric type."""
    sequence = outcomes.sequence_or_proof(described.value, described.variable, described.conditions)
    result = natural(sequence, described.variable)
    result._source = described.value.source
    return result._written_as(*sources)._assuming(described.conditions)


@storage.restores("ring")
def _restored(field: storage.State, index: str) -> HypergeometricTypeSequences:
    return HypergeometricTypeSequences(stored_fields.unpack_field(field), index)
