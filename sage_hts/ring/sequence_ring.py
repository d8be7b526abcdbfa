r"""What the two rings of sequences share: their base fields, and coercion."""

from __future__ import annotations

from sage.all import QQ, SR, ZZ, Hom, QQbar, latex
from sage.categories.commutative_algebras import CommutativeAlgebras
from sage.categories.commutative_rings import CommutativeRings
from sage.categories.fields import Fields
from sage.categories.morphism import SetMorphism
from sage.categories.pushout import ConstructionFunctor
from sage.structure.parent import Parent
from sage.structure.unique_representation import UniqueRepresentation

from sage_hts import storage
from sage_hts.aliases import Input, Integer, SageElement, SageObject, SageRing
from sage_hts.constants.constant import Constant
from sage_hts.constants.ground import GroundField
from sage_hts.errors import HTSError, InvalidInputError, UnsupportedInputError
from sage_hts.ring import arguments, stored_fields
from sage_hts.ring.base_fields import Generators, constant_of, ground_generators, ring_content
from sage_hts.syntax import tree


class SequenceRing(UniqueRepresentation, Parent):
    """Sequences with values in a field, under termwise operations."""

    _kind: str  # its name in pickles
    _adjective: str
    _letter: str  # in LaTeX

    @staticmethod
    def __classcall__(
        cls: type, base_ring: SageRing = QQ, variable: Input = "n", names: Input = None
    ) -> SequenceRing:
        if names is not None:  # from H.<k> = ...
            variable = names if isinstance(names, str) else ", ".join(names)
        name = arguments.variable_name(variable)
        content = ring_content(base_ring) if isinstance(base_ring, Parent) else None
        if content is None or base_ring not in Fields():
            raise InvalidInputError(
                "the base ring must be QQ, an embedded absolute number field, AA, QQbar, a field "
                f"of rational functions over one of these, or SR, not {base_ring}"
            )
        arguments.check_index(name, content.names)
        return super().__classcall__(cls, base_ring, name)  # type: ignore[misc]

    def __init__(self, base_ring: SageRing, variable: str) -> None:
        content = ring_content(base_ring)
        assert content is not None
        self._index, self._content = variable, content
        self._constructor = type(self)  # Sage is about to replace the class by a subclass
        # Sage never frees the category of the algebras over one field, nor then that field.
        over = QQ if base_ring is QQ else base_ring.category()
        super().__init__(base=base_ring, category=CommutativeAlgebras(over).Infinite())

    def _repr_(self) -> str:
        return f"Ring of {self._adjective} sequences in {self._index} over {self.base_ring()}"

    def _latex_(self) -> str:
        field = str(latex(self.base_ring())).replace(r"\Bold", r"\mathbf")
        return rf"{self._letter}\left({field}\right)"

    def __reduce__(self) -> storage.Pickled:
        return storage.reduced(self._kind, stored_fields.pack_field(self.base_ring()), self._index)

    def _extended(self, content: Generators) -> SageRing:
        if self._content.holds(content):
            return self
        return self.change_ring(self._content.joined(content).field())

    def _content_of(self, other: SageRing) -> Generators | None:
        """Return the constants that the elements of another parent need as sequences."""
        if hasattr(other, "_content"):
            content: Generators = other._content
            return None if self._index in content.names else content
        constants = ring_content(other)
        return None if constants is None else constants.without(self._index)

    def _coerce_map_from_(self, other: SageRing) -> bool:
        content = self._content_of(other)
        return content is not None and self._content.holds(content) and self._includes(other)

    def _includes(self, other: SageRing) -> bool:
        """Tell whether the other parent has no sequences of a wider kind."""
        return not isinstance(other, SequenceRing) or other._kind in (self._kind, "ring")

    def _check_values(self, ground: GroundField) -> None:
        arguments.check_index(self._index, ground.parameters())
        if not self._content.holds(ground_generators(ground)):
            raise InvalidInputError(
                f"the values of this sequence do not lie in {self.base_ring()}; "
                "hts() and sequence() pick a field that holds them"
            )

    def _coerce_map_from_base_ring(self) -> SageObject:
        if self.base_ring() is SR:
            return SetMorphism(Hom(SR, self, CommutativeRings()), self._from_expression)
        return self._generic_coerce_map(self.base_ring())

    def _from_expression(self, expression: Input) -> SageElement:
        try:
            return self._element_constructor_(expression)
        except UnsupportedInputError as error:
            # In "expression == s" Sage would take a NotImplementedError to mean False.
            raise HTSError(str(error)) from None

    def from_base_ring(self, value: Input) -> SageElement:
        r"""
        Return the constant sequence.

        EXAMPLES::

            sage: from sage_hts import HypergeometricTypeSequences
            sage: HypergeometricTypeSequences(QQ).from_base_ring(1/2)[:3]
            [1/2, 1/2, 1/2]
        """
        return self._element_constructor_(value)

    def _pushout_(self, other: SageRing) -> SageRing:
        # Sage finds no common field for QQ(x) and QQ(y), and too large a one for number fields.
        content = self._content_of(other)
        if content is None:
            return None
        if isinstance(other, SequenceRing) and not self._coerce_map_from_(other):
            if other._coerce_map_from_(self):
                return other
            if not self._includes(other):
                return self._holonomic_ring()._extended(content)
        return self._extended(content)

    def construction(self) -> tuple[SageObject, SageRing]:
        r"""
        Return the functor that makes this ring, and the base ring.

        EXAMPLES::

            sage: from sage_hts import HypergeometricTypeSequences
            sage: F, K = HypergeometricTypeSequences(QQ).construction()
            sage: F(QQbar)
            Ring of hypergeometric-type sequences in n over Algebraic Field
        """
        return SequenceFunctor(self._constructor, self._index), self.base_ring()

    def change_ring(self, base_ring: SageRing) -> SageRing:
        r"""
        Return the ring with the same index over another field.

        EXAMPLES::

            sage: from sage_hts import HypergeometricTypeSequences
            sage: HypergeometricTypeSequences(QQ, 'k').change_ring(AA)
            Ring of hypergeometric-type sequences in k over Algebraic Real Field
        """
        return self._constructor(base_ring, self._index)

    def gen(self, i: int = 0) -> SageElement:
        r"""
        Return the sequence of the indices.

        EXAMPLES::

            sage: from sage_hts import HypergeometricTypeSequences
            sage: HypergeometricTypeSequences(QQ).gen()[:4]
            [0, 1, 2, 3]
        """
        if i:
            raise InvalidInputError("the index is the only generator")
        return self(SR.symbol(self._index))

    def _first_ngens(self, count: int) -> tuple[SageElement, ...]:
        return (self.gen(),)

    def characteristic(self) -> Integer:
        r"""
        Return 0.

        EXAMPLES::

            sage: from sage_hts import HypergeometricTypeSequences
            sage: HypergeometricTypeSequences(QQ).characteristic()
            0
        """
        return ZZ.zero()

    def is_field(self, proof: bool = True) -> bool:
        r"""
        Return ``False``: indicators are zero divisors.

        EXAMPLES::

            sage: from sage_hts import HypergeometricTypeSequences
            sage: H = HypergeometricTypeSequences(QQ)
            sage: H.is_field(), H.is_integral_domain()
            (False, False)
        """
        return False

    is_integral_domain = is_prime_field = is_field

    def _scalars(self) -> list[Constant]:
        """Return a few nonzero constants that are typical of the base ring."""
        numbers, names = self._content
        scalars = [Constant.of(QQ((3, 2))), *(Constant.atom(tree.symbol(name)) for name in names)]
        if numbers is SR:
            return [*scalars, Constant.atom(tree.PI)]
        if isinstance(numbers, Parent):
            other = "I" if numbers is QQbar else "sqrt(3)"
            return [*scalars, constant_of("1 + sqrt(2)"), constant_of(other)]
        if numbers.degree > 1:
            scalars.append(Constant.algebraic(numbers, numbers.field.generator + 1))
        return scalars


class SequenceFunctor(ConstructionFunctor):
    """Takes a field to the sequences over it."""

    rank = 9.7  # after polynomials, before vectors and matrices

    def __init__(self, constructor: type, index: str) -> None:
        self.constructor, self.index = constructor, index
        super().__init__(CommutativeRings(), CommutativeRings())

    def _apply_functor(self, ring: SageRing) -> SageRing:
        content = ring_content(ring)
        if content is not None and self.index in content.names:
            ring = content.without(self.index).field()
        return self.constructor(ring if ring in Fields() else ring.fraction_field(), self.index)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, SequenceFunctor) and repr(self) == repr(other)

    def __hash__(self) -> int:
        return hash(self.index)

    def _repr_(self) -> str:
        return f"{self.constructor.__name__}[{self.index}]"
