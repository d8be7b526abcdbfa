r"""
Formulas in several integers, in a normal form.

A term is a rational function, times powers ``b^x``, rising factorials ``(c)_L``, harmonic numbers
and unevaluated sums. Each linear form ``L`` is primitive and has no constant, and the rational part
of ``c`` is in (0, 1]: the formulas of shift, multiplication and reflection bring that about. So
similar terms are seen to be similar, and are added.

A formula is a meromorphic function of the variables, which is holomorphic at each point of its
cell. The rules here keep both that and its values, without looking at the cell.

EXAMPLES::

    sage: from sage_hts.constants.ground import RATIONAL_GROUND
    sage: from sage_hts.integers.algebra import TermAlgebra
    sage: from sage_hts.integers.cells import variable
    sage: A, n = TermAlgebra(RATIONAL_GROUND), variable(0r)
    sage: A.rising(1, n + 1r) == A.rising(1, n) * A.linear(n + 1r)
    True
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property, reduce, wraps
from itertools import compress
from math import lcm
from operator import mul
from typing import Any, NamedTuple, TypeVar, cast

from sage.all import QQ, ZZ, PolynomialRing

from sage_hts import limits
from sage_hts.aliases import Key, MPolynomial, Rational
from sage_hts.constants.constant import ONE, Constant
from sage_hts.constants.evaluation import evaluate
from sage_hts.constants.ground import GroundField, join
from sage_hts.constants.special import check_product
from sage_hts.constants.trees.radicals import positive_first
from sage_hts.holonomic.tail import Obstacle
from sage_hts.integers.cells import FREE_SLOTS, NIL, SLOTS, Affine, Movable, Move, variable
from sage_hts.summation.quotients import Quotient
from sage_hts.syntax import tree
from sage_hts.syntax.tree import Node

F = TypeVar("F", bound=Callable[..., Any])
Shift = Any  # a rational number, or a polynomial in the constants
SHORT = 8  # a sum of at most so many terms is written out
_LONG = 300  # terms in several variables; Singular may take minutes to factor more


def memoized(function: F) -> F:
    """Cache a function for the life of the algebra of its first argument."""

    @wraps(function)
    def cached(*args: Any) -> Any:
        memory, key = args[0].algebra.memory, (function, *args)
        if (result := memory.get(key, memory)) is memory:
            result = memory[key] = function(*args)
        return result

    return cast("F", cached)


@dataclass(eq=False)
class MoreConstants(Exception):
    """The work must begin again, over this field."""

    ground: GroundField


class Singular(Obstacle):
    def __init__(self) -> None:
        super().__init__("a formula for it has a pole that could not be removed")


@dataclass(eq=False)
class Irreducible:
    """A polynomial, irreducible unless it is long. A linear one may be ``direction + shift``."""

    algebra: TermAlgebra
    poly: MPolynomial
    slots: list[int]
    direction: Affine | None = None
    shift: Shift = None

    @property
    def has_root(self) -> bool:
        """Whether it is linear, and 0 at some integer points."""
        return self.shift in ZZ

    @memoized
    def at(self, move: Move) -> GammaTerm:
        algebra = self.algebra
        return algebra.factored(algebra.composed(self.poly, {i: algebra.poly(x) for i, x in move}))


@dataclass(eq=False)
class Running:
    """The product of ``start + j`` for ``0 <= j < length``, or the sum of its powers ``-order``."""

    start: Shift
    length: Affine
    order: int  # 0 for the product

    @property
    def slots(self) -> list[int]:
        return self.length.slots


class OpenSum(NamedTuple):
    """A sum that is not empty. Its variable has the slot ``bound``."""

    body: TermSum
    bound: int
    low: Affine
    high: Affine
    order: int = 1  # like a harmonic number, it is no hypergeometric factor

    @property
    def slots(self) -> set[int]:
        return {*self.body.slots, *self.low.slots, *self.high.slots} - {self.bound}

    @staticmethod
    def of(body: TermSum, slot: int, low: Affine, high: Affine) -> TermSum:
        algebra, length = body.algebra, high - low
        if not body or not length.content and (length[-1] < SHORT or body.slots <= {slot}):
            steps = range(length[-1] + 1 if body else 0)
            limits.check("head", len(steps), "the number of terms of a sum")
            return algebra.total(body.with_slot(slot, low + i) for i in steps)
        bound = min([SLOTS, *(s.bound for term in body.terms for s in term.sums)]) - 1
        if bound < FREE_SLOTS:
            raise Obstacle("it has too many nested sums without a closed form")
        part = OpenSum(body.with_slot(slot, variable(bound)), bound, low, high)
        return +GammaTerm(algebra, parts={part: 1})

    def at(self, move: Move) -> TermSum:
        return OpenSum.of(self.body.at(move), self.bound, self.low.at(move), self.high.at(move))


def _joined(one: dict[Any, int], two: dict[Any, int]) -> dict[Any, int]:
    result = dict(one)
    for key, exponent in two.items():
        if exponent := exponent + result.pop(key, 0):
            result[key] = exponent
    return result


class Keyed(Movable):
    """A formula that is compared and hashed by its key."""

    _key: Key

    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: Any) -> bool:
        return self._key == getattr(other, "_key", None)


class GammaTerm(Keyed):
    """``number``, times powers of ``factors`` and of ``parts``, and ``bases[i]`` to the slot i."""

    def __init__(
        self,
        algebra: TermAlgebra,
        number: Rational = QQ.one(),  # noqa: B008
        factors: dict[Irreducible, int] | None = None,
        bases: dict[int, Node] | None = None,
        parts: dict[Any, int] | None = None,
    ) -> None:
        self.algebra, self.number, self.factors = algebra, number, factors or {}
        self.bases = {i: base for i, base in bases.items() if base != tree.ONE} if bases else {}
        self.parts = parts or {}

    @cached_property
    def kind(self) -> Key:
        """What similar terms share."""
        return frozenset(self.bases.items()), frozenset(self.parts.items())

    @cached_property
    def _key(self) -> Key:
        return self.number, frozenset(self.factors.items()), self.kind

    @cached_property
    def slots(self) -> set[int]:
        return {*self.bases, *(i for x in (*self.factors, *self.parts) for i in x.slots)}

    @property
    def sums(self) -> list[OpenSum]:
        return [part for part in self.parts if type(part) is OpenSum]

    def __pos__(self) -> TermSum:
        return TermSum(self.algebra, (self,) if self.number else ())

    def __mul__(self, other: GammaTerm | Rational) -> GammaTerm:
        if not isinstance(other, GammaTerm):
            return GammaTerm(
                self.algebra, self.number * other, self.factors, self.bases, self.parts
            )
        bases = dict(self.bases)
        for slot, base in other.bases.items():
            bases[slot] = self.algebra.base(bases.pop(slot), base, 1) if slot in bases else base
        factors, parts = _joined(self.factors, other.factors), _joined(self.parts, other.parts)
        return GammaTerm(self.algebra, self.number * other.number, factors, bases, parts)

    def __pow__(self, times: int) -> GammaTerm:
        if times in (0, 1):
            return self if times else self.algebra.one
        bases = {i: self.algebra.base(tree.ONE, x, times) for i, x in self.bases.items()}
        factors, parts = ({x: e * times for x, e in d.items()} for d in (self.factors, self.parts))
        number = (
            self.number**times if abs(times) < 99 else (Constant.of(self.number) ** times).value
        )
        return GammaTerm(self.algebra, number, factors, bases, parts)

    def __truediv__(self, other: GammaTerm) -> GammaTerm:
        return self * other**-1

    def only(self, wanted: Callable[[Any], object]) -> GammaTerm:
        """Return the product of the factors and the parts that are wanted."""
        factors, parts = (
            {x: e for x, e in d.items() if wanted(x)} for d in (self.factors, self.parts)
        )
        return GammaTerm(self.algebra, factors=factors, parts=parts)

    @cached_property
    def weights(self) -> GammaTerm:
        """The harmonic numbers and the sums, which are no hypergeometric factors."""
        return self.only(lambda x: x in self.parts and x.order)

    @property
    def hypergeometric(self) -> GammaTerm:
        """The term without its weights."""
        return self / self.weights

    @property
    def sum_count(self) -> int:
        return sum(map(self.parts.__getitem__, self.sums))

    def constant_tree(self) -> Node:
        """Return the tree of a term without variables."""
        powers = (tree.power(self.algebra.tree(f.poly), e) for f, e in self.factors.items())
        return tree.mul(self.number, *powers)

    def varying(self, slot: int) -> GammaTerm:
        """Return the product of all that depends on a slot."""
        bases = {slot: self.bases[slot]} if slot in self.bases else {}
        return self.only(lambda x: slot in x.slots) * GammaTerm(self.algebra, bases=bases)

    def expanded(self) -> MPolynomial:
        """Return the number times the factors, none of which is a divisor."""
        result = self.algebra.ring(self.number)
        for factor, exponent in self.factors.items():
            limits.check("degree", exponent, "the degree")
            for _ in range(exponent):
                result *= factor.poly
                limits.check("summands", result.number_of_terms(), "the size of a polynomial")
        return result

    @memoized
    def at(self, move: Move) -> TermSum:
        """Substitute. A harmonic number of negative index has been shifted to the index 0."""
        algebra, rational = self.algebra, self.only(self.factors.__contains__) * self.number
        poles = {part: index for part in self.parts if (index := _negative_index(part, move))}
        for part, index in poles.items():
            if not part.order:  # the leading term of Gamma at a pole, which a factor may cancel
                residue = algebra.rising(1, NIL - index - 1) * (index % 2 * 2 - 1)
                rational /= (algebra.linear(part.length - index) * residue) ** self.parts[part]
        zeros = [e for factor, e in rational.factors.items() if not factor.at(move).number]
        if zeros and min(zeros) < 0:
            raise Singular
        if zeros or any(part.order for part in poles):
            return algebra.zero
        images = [factor.at(move) ** e for factor, e in rational.factors.items()]
        images += [algebra.power(base, variable(i).at(move)) for i, base in self.bases.items()]
        others = []
        for part, exponent in self.parts.items():
            if type(part) is OpenSum:
                others += [part.at(move)] * exponent
            elif part.order:
                others += [
                    algebra.harmonic(part.start, part.length.at(move), part.order)
                ] * exponent
            elif part not in poles:
                images.append(algebra.rising(part.start, part.length.at(move)) ** exponent)
        return reduce(mul, others, +(algebra.product(images) * rational.number))


def _negative_index(part: Running | OpenSum, move: Move) -> int:
    """Return the length of a part, if the move takes it to a pole, and else 0."""
    if type(part) is not Running or part.start != 1:
        return 0
    length = part.length.at(move)
    return 0 if length.content else min(length[-1], 0)


class TermSum(Keyed):
    """A sum of terms, no two of which are similar."""

    def __init__(self, algebra: TermAlgebra, terms: tuple[GammaTerm, ...]) -> None:
        self.algebra, self.terms = algebra, terms

    @cached_property
    def _key(self) -> Key:
        return frozenset(self.terms)

    @cached_property
    def slots(self) -> set[int]:
        return {slot for term in self.terms for slot in term.slots}

    @property
    def single(self) -> GammaTerm:
        """The first term, as a rule the only one; its number may be 0."""
        return self.terms[0] if self.terms else self.algebra.one * 0

    @property
    def sums(self) -> list[OpenSum]:
        return [part for term in self.terms for part in term.sums]

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __add__(self, other: TermSum) -> TermSum:
        return self.algebra.total((self, other))

    def __sub__(self, other: TermSum) -> TermSum:
        return self + other * -1

    def __mul__(self, other: TermSum | GammaTerm | Rational) -> TermSum:
        if not isinstance(other, TermSum):
            return TermSum(self.algebra, tuple(p for t in self.terms if (p := t * other).number))
        limits.check("summands", len(self.terms) * len(other.terms), "the size of a product")
        return self.algebra.total(self * term for term in other.terms)

    def rewritten(self, rule: Callable[[Any], TermSum | None]) -> TermSum:
        """Replace each part for which the rule has a formula."""
        products = []
        for term in self.terms:
            images = {part: image for part in term.parts if (image := rule(part)) is not None}
            powers = [images[part] for part in images for _ in range(term.parts[part])]
            products.append(reduce(mul, powers, +(term / term.only(images.__contains__))))
        return self.algebra.total(products)

    @memoized
    def at(self, move: Move) -> TermSum:
        algebra = self.algebra

        def with_poles(part: Running) -> TermSum | None:
            """Bring out the poles of a harmonic number, which other terms then cancel."""
            if not (index := _negative_index(part, move)) or not part.order:
                return None
            own = +GammaTerm(algebra, parts={part: 1})
            return own + own - algebra.harmonic(part.start, part.length - index, part.order)

        has_pole = any(with_poles(part) for term in self.terms for part in term.parts)
        terms = (self.rewritten(with_poles) if has_pole else self).terms
        return algebra.total(term.at(move) for term in terms)


class TermAlgebra:
    """Polynomials over QQ in the slots, the atoms of a field, and its algebraic generator."""

    def __init__(self, ground: GroundField) -> None:
        if ground.radicals:
            raise Obstacle("it has a root of an expression in parameters or constants")
        self.algebra, self.ground, self.memory = self, ground, dict[Key, Any]()
        self.constants = [atom.power(1) for atom in ground.atoms]
        numbers = ground.numbers
        if numbers.degree > 1:
            self.constants.append(Constant.algebraic(numbers, numbers.field.generator).tree())
        self.ring = PolynomialRing(QQ, "x", SLOTS + len(self.constants))
        self.gens = self.ring.gens()
        self._modulus = numbers.modulus(self.gens[-1]) if numbers.degree > 1 else None
        self.one, self.zero = GammaTerm(self), TermSum(self, ())

    @memoized
    def constant(self, node: Node) -> GammaTerm:
        value = evaluate(node)
        if (number := value.rational()) is not None:
            return self.one * number
        if (ground := join(self.ground, value.ground)) is not self.ground:
            raise MoreConstants(ground)
        quotient = Quotient.constant(Constant(ground, value.to(ground)))
        point = 0, 0, *self.gens[SLOTS:]
        pairs = (quotient.top, 1), *quotient.powers.items()
        return self.product(self.factored(self.ring(poly(*point))) ** e for poly, e in pairs)

    def tree(self, poly: MPolynomial, names: Iterable[str] = ()) -> Node:
        """Write a polynomial, with these names for its slots."""
        leaves = dict([*enumerate(self.constants, SLOTS), *enumerate(map(tree.symbol, names))])
        rows = sorted(self.ring(poly).dict().items(), key=lambda row: (sum(row[0]), *row[0]))
        terms = [
            tree.mul(c, *(tree.power(leaves[i], e) for i, e in enumerate(exponents) if e))
            for exponents, c in rows[::-1]
        ]
        return positive_first(terms)

    @memoized
    def poly(self, form: Affine) -> MPolynomial:
        return sum((form[i] * self.gens[i] for i in form.slots), self.ring(form[-1]))

    def composed(self, poly: MPolynomial, images: dict[int, MPolynomial]) -> MPolynomial:
        return self.ring(poly(*(images.get(i, x) for i, x in enumerate(self.gens))))

    @memoized
    def as_line(self, poly: MPolynomial) -> tuple[Affine, int, Shift] | None:
        """Write a polynomial as ``form/divisor + shift``, if it has rational slopes."""
        slopes = [poly.monomial_coefficient(x) for x in self.gens[:SLOTS]]
        divisor = lcm(*(int(c.denominator()) for c in slopes))
        form = Affine([*(int(c * divisor) for c in slopes), 0])
        shift = poly - self.poly(form) * QQ((1, divisor))
        if slots_of(shift):
            return None
        return form, divisor, shift.constant_coefficient() if shift.is_constant() else shift

    @memoized
    def factored(self, poly: MPolynomial) -> GammaTerm:
        if self._modulus is not None:
            poly = poly.reduce([self._modulus])
        if poly.is_constant():
            return self.one * poly.constant_coefficient()
        if (line := self.as_line(poly)) and line[0].content:
            return self.linear(line[0], line[2] * line[1]) * QQ((1, line[1]))
        is_long = poly.number_of_terms() > _LONG and not poly.is_univariate()
        pairs = [(poly, 1)] if is_long else [*poly.factor()]
        if pairs[1:] or pairs[0][1] > 1:
            unit = poly.lc() / reduce(mul, (p.lc() ** e for p, e in pairs))
            return self.product(self.factored(p) ** int(e) for p, e in pairs) * unit
        return GammaTerm(self, poly.lc(), {self._irreducible(poly * ~poly.lc()): 1})

    @memoized
    def _irreducible(self, poly: MPolynomial, *line: Any) -> Irreducible:
        return Irreducible(self, poly, slots_of(poly), *line)

    @memoized
    def linear(self, form: Affine, shift: Shift = QQ.zero()) -> GammaTerm:  # noqa: B008
        """Return ``form + shift``."""
        if not form.content:
            return self.factored(self.ring(shift + form[-1]))
        scale = form.content if form > NIL + form[-1] else -form.content
        direction, shift = (form - form[-1]) // scale, (shift + form[-1]) * QQ((1, scale))
        factor = self._irreducible(self.poly(direction) + shift, direction, shift)
        return GammaTerm(self, QQ(scale), {factor: 1})

    @memoized
    def base(self, one: Node, two: Node, exponent: int) -> Node:
        """Return the one tree by which the constant ``one*two^exponent`` is known."""
        return evaluate(tree.mul(one, tree.power(two, exponent))).tree()

    @memoized
    def power(self, base: Node, exponent: Affine) -> GammaTerm:
        bases = {i: self.base(tree.ONE, base, exponent[i]) for i in exponent.slots}
        return GammaTerm(self, bases=bases) * self.constant(self.base(tree.ONE, base, exponent[-1]))

    @memoized
    def _running(self, start: Shift, length: Affine, order: int) -> GammaTerm:
        return GammaTerm(self, parts={Running(start, length, order): 1})

    def _steps(self, start: Shift, form: Affine, count: int) -> list[GammaTerm]:
        """Return the factors that lie between ``(start)_form`` and ``(start)_(form + count)``."""
        limits.check("degree" if form.content else "head", abs(count), "a shift in a factorial")
        return [self.linear(form + j, start) for j in range(min(count, 0), max(count, 0))]

    @memoized
    def rising(self, start: Shift, length: Affine) -> GammaTerm:
        """Return ``Gamma(start + length)/Gamma(start)``. An integer ``start`` must be 1."""
        start, count, size = QQ.one() * start, length[-1], length.content
        if not size and start == 1:
            check_product(count, ONE)
            return self.one * ZZ(count).factorial()
        if count or not size:
            steps = self.product(self._steps(start, length - count, count))
            rest = self.rising(start, length - count) if size else self.one
            return rest * steps ** (1 if count > 0 else -1)
        if whole := _excess(start):
            return self.rising(start - whole, length + whole) / self.rising(
                start - whole, NIL + whole
            )
        if size > 1:
            limits.check("degree", size, "a slope")
            parts = (self.rising((start + j) / size, length // size) for j in range(size))
            return self.product(parts) * self.power(tree.number(size), length)
        if start != 1 and length < NIL:
            return self.power(tree.MINUS_ONE, length) / self.rising(1 - start, -length)
        return self._running(start, length, 0)

    @memoized
    def harmonic(self, start: Shift, length: Affine, order: int) -> TermSum:
        """Return the sum of ``(start + j)^-order`` for ``0 <= j < length``, as for ``rising``."""
        start, count, size = QQ.one() * start, length[-1], length.content
        if count or not size:
            steps = self.total(+(x**-order) for x in self._steps(start, length - count, count))
            rest = self.harmonic(start, length - count, order) if size else self.zero
            return rest + steps * (1 if count > 0 else -1)
        if whole := _excess(start):
            late, early = (self.harmonic(start - whole, x + whole, order) for x in (length, NIL))
            return late - early
        if size > 1:
            limits.check("degree", size, "a slope")
            parts = (self.harmonic((start + j) / size, length // size, order) for j in range(size))
            return self.total(parts) * QQ(size) ** -order
        if start != 1 and length < NIL:
            return self.harmonic(1 - start, -length, order) * (-1) ** (order + 1)
        return +self._running(start, length, order)

    def product(self, terms: Iterable[GammaTerm]) -> GammaTerm:
        return reduce(mul, terms, self.one)

    def total(self, formulas: Iterable[TermSum]) -> TermSum:
        kinds: dict[Key, list[GammaTerm]] = {}
        for formula in formulas:
            for term in formula.terms:
                kinds.setdefault(term.kind, []).append(term)
        terms = (self._added(*alike) if alike[1:] else alike[0] for alike in kinds.values())
        return TermSum(self, tuple(term for term in terms if term.number))

    @memoized
    def _added(self, *terms: GammaTerm) -> GammaTerm:
        factors = dict.fromkeys(factor for term in terms for factor in term.factors)
        common = {x: e for x in factors if (e := min(term.factors.get(x, 0) for term in terms))}
        front = GammaTerm(self, factors=common, bases=terms[0].bases, parts=terms[0].parts)
        inverse = GammaTerm(self, factors=common) ** -1
        return front * self.factored(sum((term * inverse).expanded() for term in terms))


def slots_of(poly: MPolynomial) -> list[int]:
    return [*compress(range(SLOTS), poly.degrees())]


def _excess(start: Shift) -> int:
    """Return the integer by which the rational part of a shift lies above (0, 1]."""
    return int((start if start in QQ else start.constant_coefficient()).ceil()) - 1
