r"""
The least remainder of a hypergeometric term, after Abramov and Petkovsek (2001).

Let H be a kernel with the ratio ``U(k)/W(k + 1)``. The difference of ``W*x*H`` is
``(U(k)*x(k + 1) - W(k)*x(k))*H``, for any rational x. Subtracting these moves a pole of ``r*H`` by
one step, or lowers its degree. What is left has one pole in each class modulo the integers, at a
fixed place, and a polynomial part of bounded degree. It is linear in r, and 0 exactly if ``r*H``
has a hypergeometric sum.

EXAMPLES:

The term `k^2 k!` is the difference of `(k - 1) k!`, less `k!`::

    sage: from sage_hts.summation.reduction import RemainderReduction
    sage: from sage_hts.terms.formula import Formula
    sage: from sage_hts.terms.ratio import Ratio
    sage: [block] = Formula.factorial().blocks; field = block.kernel.field
    sage: summed, remainder = RemainderReduction(block.kernel).split(Ratio(field, field.n^2))
    sage: summed.top, remainder
    (n - 1, [Digit(pole=1, order=0, top=-1)])
"""

from itertools import chain
from typing import NamedTuple

from sage_hts import limits
from sage_hts.aliases import Polynomial
from sage_hts.constants.parents import inverse_modulo
from sage_hts.terms.kernel import Kernel, shift_class
from sage_hts.terms.ratio import Ratio


class Digit(NamedTuple):
    """The partial fraction ``top/pole^order``. The polynomial part has the order 0."""

    pole: Polynomial
    order: int
    top: Polynomial


class RemainderReduction:
    """Splits the rational multiples of one kernel."""

    def __init__(self, kernel: Kernel) -> None:
        self.kernel, self.field = kernel, kernel.field
        self._up = self.field.times(kernel.top, kernel.constant)
        self._down = self.field.linear(kernel.bottom, 1, -1)
        # By its degree, a polynomial that is summable, with its x.
        self._images: dict[int, tuple[Polynomial, Polynomial]] = {}
        self._tried = 0

    def split(self, ratio: Ratio) -> tuple[Ratio, list[Digit]]:
        """Return g and a remainder such that ``ratio*H`` is the difference of ``g*H`` plus that."""
        field = self.field
        top, bottom = ratio.top, field.lift(ratio.bottom)
        whole, top = top.quo_rem(bottom)
        classes: dict[Polynomial, dict[int, int]] = {}
        for poly, order in field.factor(bottom):
            base, steps = shift_class(field, poly)
            classes.setdefault(base, {})[steps] = order
        fractions, digits = list[Ratio](), list[Digit]()
        for base, orders in classes.items():
            order, tops = max(orders.values()), {}
            for steps, own in orders.items():
                pole = field.linear(base, 1, steps)
                part = _divided(top, bottom // pole**own, pole**own)
                tops[steps] = part * pole ** (order - own)
            # No pole can be moved across a factor of the kernel's ratio.
            home = 0 if self.kernel.bottom % base else -1
            extra, moved = self._gather(base**order, tops, home)
            whole, fractions = whole + extra, fractions + moved
            rest, pole = tops.get(home, field.polys.zero()), field.linear(base, 1, home)
            for exponent in range(order, 0, -1):
                rest, digit = rest.quo_rem(pole)
                if digit:
                    digits.append(Digit(pole, exponent, digit))
        whole, source = self._lowered(whole)
        summed = sum(fractions, Ratio(field, source)) * Ratio(field, self._down)
        return summed, [*digits, Digit(field.polys.one(), 0, whole)] if whole else digits

    def _gather(
        self, power: Polynomial, tops: dict[int, Polynomial], home: int
    ) -> tuple[Polynomial, list[Ratio]]:
        """Move each ``tops[s]/power(k + s)`` home; return the polynomial left over and the x."""
        field, whole, sources = self.field, self.field.polys.zero(), list[Ratio]()
        low, high = min(home, *tops), max(home, *tops)
        for place in chain(range(low, home), range(high, home, -1)):
            # A pole may cancel on its way, and then costs no more.
            if not (top := tops.pop(place, 0)):
                continue
            reach = min(abs(place - other) for other in (home, *tops))
            limits.check("degree", (len(sources) + reach) * power.degree(), "the degree of a sum")
            step = 1 if place < home else -1
            near, far = (self._down, self._up)[::step]
            here, there = (field.linear(power, 1, s) for s in (place, place + step))
            ours = _divided(top, near, here)
            theirs = field.linear(ours, 1, step)
            extra, rest = (far * theirs).quo_rem(there)
            whole += extra + (top - near * ours) // here
            tops[place + step] = rest + tops.get(place + step, 0)
            sources.append(Ratio.fraction(field, *((-ours, here) if step > 0 else (theirs, there))))
        return whole, sources

    def _lowered(self, poly: Polynomial) -> tuple[Polynomial, Polynomial]:
        """Return the remainder of a polynomial, and the x of its summable part."""
        field = self.field
        # If the leading terms cancel, one x of low degree can have an image of any lower degree.
        # That degree is a difference of sums of positions, each of which lies in (0, 1].
        while self._tried <= max(poly.degree(), self._up.degree()) + 1:
            source = field.n**self._tried
            image = self._up * field.linear(source, 1, 1) - self._down * source
            image, used = self._without_images(image)
            if image:
                self._images[image.degree()] = image, source - used
            self._tried += 1
        return self._without_images(poly)

    def _without_images(self, poly: Polynomial) -> tuple[Polynomial, Polynomial]:
        used = self.field.polys.zero()
        for degree in range(poly.degree(), -1, -1):
            if degree in self._images and poly[degree]:
                image, source = self._images[degree]
                scale = self.field.polys([poly[degree] / image[degree]])
                poly, used = poly - image * scale, used + source * scale
        return poly, used


def _divided(top: Polynomial, bottom: Polynomial, modulus: Polynomial) -> Polynomial:
    """Return ``top/bottom`` modulo a polynomial that is coprime to ``bottom``."""
    return top % modulus * inverse_modulo(bottom % modulus, modulus) % modulus
