r"""
The ways to write the formula of a cell in the user's integers.

They all agree on the cell, or nearly, and differ outside it: a binomial has values where its
factorials have none. Nothing here needs a proof, as :mod:`sage_hts.integers.formulas` checks each.

EXAMPLES::

    sage: from sage_hts import closed_form
    sage: closed_form("sum(binomial(n, k)*binomial(k, m), k, m, n)")
    2^(n - m)*binomial(n, m) assuming integers m, n >= 0
"""

from collections.abc import Iterator
from functools import partial
from itertools import islice, permutations, product, starmap
from math import inf
from typing import Any

from sage.all import QQ, matrix

from sage_hts.aliases import MPolynomial
from sage_hts.constants.evaluation import evaluate
from sage_hts.integers.algebra import GammaTerm, Running, Shift, TermAlgebra, TermSum
from sage_hts.integers.cells import NIL, Affine, Cell, variable
from sage_hts.integers.poles import Factorial, absorbed, factorials
from sage_hts.syntax import function, tree
from sage_hts.syntax.text import to_text
from sage_hts.syntax.tree import Node
from sage_hts.writing import layout
from sage_hts.writing.cost import cheapest, cost

_MOST_WRITINGS = 24
_ROOT_OF_FIVE = function.formula("5^(1/2)")
_GOLDEN = function.formula("(1 + 5^(1/2))/2")


def length(node: Node) -> tuple[float, str]:
    """Order trees by their cost, and then by their text."""
    return cost(node), to_text(node)


class CellWriter:
    """Writes in the user's integers what is given in the coordinates of a cell."""

    def __init__(self, algebra: TermAlgebra, cell: Cell, names: tuple[str, ...]) -> None:
        self.algebra, self.cell, self._tree = algebra, cell, partial(algebra.tree, names=names)
        rows = matrix(QQ, [[form[slot] for slot in cell.slots] for form in cell.place])
        self._free = rows.pivot_rows()
        integers = [algebra.gens[i] - cell.place[i][-1] for i in self._free]
        inverse = (~rows.matrix_from_rows(self._free)).rows()
        self._back: dict[int, MPolynomial] = {
            i: sum(c * x for c, x in zip(r, integers)) for i, r in zip(cell.slots, inverse)
        }

    def _poly(self, form: Affine, shift: Shift = 0) -> MPolynomial:
        return self.algebra.composed(self.algebra.poly(form), self._back) + shift

    def line(self, form: Affine, shift: Shift = 0) -> Node:
        return self._tree(self._poly(form, shift))

    def conditions(self) -> list[Node]:
        """Return conditions that describe the cell."""
        pinned = [(i, x) for i, x in enumerate(self.cell.place) if i not in self._free]
        result = [self._compared("eq", self.algebra.gens[i] - self._poly(x)) for i, x in pinned]
        for poly in self._back.values():
            if (size := poly.denominator()) > 1:
                top = self.algebra.ring({e: c * size % size for e, c in poly.dict().items()})
                rest = top.constant_coefficient()
                residue = tree.call("mod", self._tree(top - rest), size)
                result.append(tree.call("eq", residue, -rest % size))
        return result + [self._compared("le", self._poly(wall)) for wall in self.cell.walls]

    def _compared(self, op: str, poly: MPolynomial) -> Node:
        """Compare 0 with a linear polynomial, with no negative slope on either side."""
        poly *= poly.denominator()
        left = -sum((c * x for c, x in poly if c < 0 and x != 1), poly * 0)
        left = left or -poly.constant_coefficient() + left
        sides = self._tree(left), self._tree(poly + left)
        return tree.call(op, *sides[:: -1 if op == "eq" and left.is_constant() else 1])

    def writings(self, formula: TermSum) -> list[Node]:
        """Return trees for a formula without open sums, the shortest first."""
        groups: dict[object, list[GammaTerm]] = {}
        formula, named = self._without_golden(formula)
        for term in formula.terms:
            groups.setdefault(term.hypergeometric.kind, []).append(term)
        options = [self._group(TermSum(self.algebra, tuple(terms))) for terms in groups.values()]
        options = [x[: 4 if options[1:] else _MOST_WRITINGS] for x in options]
        choices = islice(product(*options, *named), 2 * _MOST_WRITINGS)
        return sorted(starmap(tree.add, choices), key=length)

    def _without_golden(self, formula: TermSum) -> tuple[TermSum, list[list[Node]]]:
        """Take out the pairs of conjugate terms that are Fibonacci or Lucas numbers."""
        algebra = self.algebra
        if algebra.ground.numbers is not evaluate(_GOLDEN).ground.numbers:
            return formula, []
        for term in formula.terms:
            form = NIL
            for (slot, base), j in product(term.bases.items(), range(-12, 13)):
                if not algebra.constant(tree.div(base, tree.power(_GOLDEN, j))).factors:
                    form += variable(slot) * j
            mine = algebra.power(_GOLDEN, form)
            kind = (term * algebra.power(tree.MINUS_ONE, form) / mine**2).kind
            other = next((t for t in formula.terms if t.kind == kind), None)
            if form > NIL and other and not term.weights.parts:
                rest, named = self._without_golden(formula - +term - +other)
                options = (
                    self._named(term, other, form + i) for i in sorted(range(-6, 7), key=abs)
                )
                return rest, [[cheapest(options)], *named]
        return formula, []

    def _named(self, term: GammaTerm, other: GammaTerm, index: Affine) -> Node:
        """Write two conjugate terms with the Lucas and the Fibonacci number of an index."""
        algebra = self.algebra
        golden = algebra.power(_GOLDEN, index)
        one, two = +(term / golden), +(other * golden * algebra.power(tree.MINUS_ONE, index))
        parts = {"fibonacci": (one - two) * algebra.constant(_ROOT_OF_FIVE), "lucas": one + two}
        return tree.add(
            *(
                self._product(t * QQ((1, 2)), tree.call(name, self.line(index)))[0]
                for name, part in parts.items()
                for t in part.terms
            )
        )

    def _group(self, formula: TermSum) -> list[Node]:
        """Write a hypergeometric term times a polynomial in harmonic numbers."""
        names: dict[Running, Node] = {}
        parts = dict.fromkeys(part for term in formula.terms for part in term.weights.parts)
        if not parts:
            return self._product(formula.terms[0])
        while part := max(parts, key=_level, default=None):
            formula, names[part] = self._harmonic(formula, part)
            parts = {x: None for t in formula.terms for x in t.weights.parts if x not in names}
        terms = sorted(formula.terms, key=lambda term: -sum(term.weights.parts.values()))
        weights = [[tree.power(names[x], e) for x, e in t.weights.parts.items()] for t in terms]
        plain = [term.hypergeometric for term in terms]
        inner, apart = (
            tree.add(*(self._product(t / front, *w)[0] for t, w in zip(plain, weights)))
            for front in (plain[0], self.algebra.one)
        )
        return sorted([*self._product(plain[0], inner), apart], key=length)

    def _harmonic(self, formula: TermSum, part: Running) -> tuple[TermSum, Node]:
        """Let a part stand for the harmonic number that leaves the fewest factors beside it."""
        algebra, order = self.algebra, [part.order] * (part.order > 1)
        size = _level(part)
        own, options = +GammaTerm(algebra, parts={part: 1}), list[Any]()
        is_falling = size > 1 and self.cell.bounds(part.length)[0] == -inf
        for shift in (0, 1, -1, 2, -2, 3) if size else ():
            index = part.length * (-size if is_falling else size) + shift
            whole = algebra.harmonic(1, index, part.order)
            scale = next(term.number for term in whole.terms if part in term.parts)
            option = formula.rewritten({part: own + (own - whole) * ~scale}.get)
            first = max(option.terms, key=lambda term: term.parts.get(part, 0))
            words = sum(f.poly.number_of_terms() for t in option.terms for f in (t / first).factors)
            others = {x for term in whole.terms for x in term.parts if _level(x) == size} - {part}
            if not any(others & term.parts.keys() for term in option.terms):
                options.append((self.cell.bounds(index)[0] < 0, words, len(options), option, index))
        if not options:
            ends = (self.line(x - 1, part.start) for x in (part.length, NIL))
            return formula, tree.sub(*(tree.call("harmonic_number", x, *order) for x in ends))
        *_, formula, index = min(options)
        return formula, tree.call("harmonic_number", self.line(index), *order)

    def _product(self, term: GammaTerm, *others: Node) -> list[Node]:
        """Write a hypergeometric term, times other factors."""
        algebra, items, rest = self.algebra, list[Any](), term
        # Undo the multiplication formula.
        for (start, form, sign), size in product(factorials(term), (6, 5, 4, 3, 2)):
            way = -1 if self.cell.bounds(form)[0] == -inf and start in QQ else 1
            item = Factorial(
                QQ.one() if start in QQ else start * size, form * size * way, sign * way
            )
            whole = algebra.rising(*item[:2]) ** item.sign
            if _fractional(rest / whole) + _fractional(whole) == _fractional(rest):
                items, rest = [*items, item], rest / whole
        items += factorials(rest)
        # Undo the reflection formula, where it has turned the sign of a parameter.
        reflected = [
            Factorial(1 - x.start, -x.length, -x.sign) if algebra.ring(x.start).lc() < 0 else x
            for x in items
        ]
        results = []
        for chosen in [reflected] + [items] * (items != reflected):
            for start in {item.start for item in chosen} - {1}:
                excess = sum(item.sign for item in chosen if item.start == start)
                chosen += [Factorial(start, NIL, -1 if excess > 0 else 1)] * abs(excess)
            for pairs in islice(self._grouped(absorbed(chosen, rest)[0]), _MOST_WRITINGS):
                front = self._front(term / algebra.product(value for _, value in pairs))
                nodes = sorted((node for node, _ in pairs), key=to_text)
                results.append(layout.multiplied(*front, *nodes, *others))
        return sorted(dict.fromkeys(results), key=length)

    def _grouped(self, items: list[Factorial]) -> Iterator[list[tuple[Node, GammaTerm]]]:
        """Yield ways to make binomials of the factorials, as trees with their values."""
        algebra, is_last = self.algebra, True
        for (i, top), (j, low), (k, rest) in permutations(enumerate(items), 3):
            gap, start, sign = top.length - low.length - rest.length, top.start, top.sign
            fits = low.sign == rest.sign == -sign and low.start == 1 and rest.start == start
            if gap.content or not fits:
                continue
            is_last, others = False, [x for n, x in enumerate(items) if n not in (i, j, k)]
            ways = (
                (top.length, low.length),
                (top.length - gap, low.length),
                (top.length, low.length + gap),
            )
            for tail, (above, below) in product(
                islice(self._grouped(others), 4), dict.fromkeys(ways)
            ):
                value = algebra.rising(start, above) / algebra.rising(start, above - below)
                value /= algebra.rising(1, below)
                node = tree.call("binomial", self.line(above - 1, start), self.line(below))
                yield [(tree.power(node, sign), value**sign), *tail]
        if is_last:
            yield [
                (
                    tree.power(self._factorial(start, form), sign),
                    algebra.rising(start, form) ** sign,
                )
                for start, form, sign in items
                if form.content
            ]

    def _factorial(self, start: Shift, form: Affine) -> Node:
        if start == 1:
            return tree.call("factorial", self.line(form))
        return tree.call("rising_factorial", self.line(NIL, start), self.line(form))

    def _front(self, term: GammaTerm) -> list[Node]:
        """Write a rational function times powers."""
        beside = [factor for base in term.bases.values() for factor in tree.factors(base)]
        powers = (
            layout.geometric(x, self.line(variable(i)), beside) for i, x in term.bases.items()
        )
        constant, nodes = term.only(lambda x: not x.slots) * term.number, []
        for factor, exponent in term.only(lambda x: x.slots).factors.items():
            # A linear factor is written so that it is positive on the cell.
            form = factor.direction if factor.shift in QQ else None
            sign = -1 if form and self.cell.bounds(form)[1] <= -factor.shift else 1
            poly = self.algebra.composed(factor.poly, self._back)
            scale = abs(poly.content()) * sign
            constant *= scale**exponent
            nodes.append(tree.power(self._tree(poly * ~scale), exponent))
        front = evaluate(constant.constant_tree()).tree()
        return [front, *sorted(powers, key=to_text), *sorted(nodes, key=length)]


def _level(part: Running) -> int:
    """Return the denominator of the start, or 0 if that is not rational."""
    return int(part.start.denominator()) if part.start in QQ else 0


def _fractional(term: GammaTerm) -> int:
    return sum(item.start != 1 for item in factorials(term))
