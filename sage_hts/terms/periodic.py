r"""
Periodic functions as short sums of indicators, in a canonical form.

Modulo powers of one prime, the residue classes form a tree, and a sum of indicators is a labelling
of that tree which changes along as many edges as it has summands. Hartigan's algorithm (1973) finds
a labelling with the fewest changes. We apply it to one prime after another, largest first; the
labels are the functions of the remaining primes. Ties are broken by position in the tree, so the
result depends on the function alone, and the cost on the number of summands, not on the period.

EXAMPLES::

    sage: from sage_hts.terms.periodic import canonical
    sage: canonical({(4r, 1r): 5, (4r, 3r): 5})
    {(2, 1): 5}
"""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from math import gcd, lcm

from sage.all import ZZ, pari

from sage_hts.aliases import Key, SageElement
from sage_hts.errors import UnsupportedInputError

Class = tuple[int, int]  # a modulus and a residue
Periodic = dict[Class, SageElement]  # the coefficient of each indicator: a Ratio or a number
_Label = frozenset[tuple[Class, SageElement]]
ALL: Class = (1, 0)


def intersect(left: Class, right: Class) -> Class | None:
    """Return the intersection, by the Chinese remainder theorem."""
    (m, a), (k, b) = left, right
    common = gcd(m, k)
    if (b - a) % common:
        return None
    step = k // common
    return m * step, a + m * ((b - a) // common * pow(int(m // common), -1, step) % step)


def preimage(target: Class, slope: int, intercept: int) -> Class | None:
    """Return the class of those n for which ``slope*n + intercept`` lies in ``target``."""
    modulus, residue = target
    common = gcd(slope, modulus)
    if (residue - intercept) % common:
        return None
    modulus //= common
    return modulus, (residue - intercept) // common * pow(
        int(slope // common), -1, modulus
    ) % modulus


def inside(outer: Class, inner: Class) -> Class:
    """Return the class of ``m*k + j`` with k in ``inner``, where ``outer`` is ``(m, j)``."""
    return outer[0] * inner[0], outer[0] * inner[1] + outer[1]


def period(classes: Iterable[Class]) -> int:
    return lcm(*(modulus for modulus, _ in classes))


def collect(pairs: Iterable[tuple[Key, SageElement]]) -> dict[Key, SageElement]:
    """Add up the values with the same key, and drop zeros."""
    terms: Periodic = {}
    for key, value in pairs:
        terms[key] = terms[key] + value if key in terms else value
    return {key: value for key, value in terms.items() if value}


def by_modulus(terms: Periodic) -> dict[int, dict[int, SageElement]]:
    groups: dict[int, dict[int, SageElement]] = {}
    for (modulus, residue), value in terms.items():
        groups.setdefault(modulus, {})[residue] = value
    return groups


def overlaps(left: Periodic, right: Periodic) -> Iterator[tuple[Class, SageElement, SageElement]]:
    """Yield the nonempty intersections, with the two values."""
    groups = by_modulus(right)
    for m, ours in by_modulus(left).items():
        for k, theirs in groups.items():
            common = gcd(m, k)
            buckets: dict[int, list[int]] = {}
            for b in theirs:
                buckets.setdefault(b % common, []).append(b)
            for a, value in ours.items():
                for b in buckets.get(a % common, ()):
                    yield intersect((m, a), (k, b)) or ALL, value, theirs[b]


@lru_cache(maxsize=4096)
def prime_divisors(modulus: int) -> list[int]:
    if modulus < 2**32:
        return [*map(int, pari(modulus).factor()[0])] if modulus > 1 else []
    rough = ZZ(modulus).factor(limit=10**4)
    if any(p.perfect_power()[0].nbits() > 200 and not p.is_pseudoprime() for p, _ in rough):
        raise UnsupportedInputError("cannot factor a modulus of more than 60 digits")
    return [int(p) for p, _ in ZZ(modulus).factor(proof=False)]


def canonical(terms: Periodic) -> Periodic:
    """Return the canonical form of a sum of indicators with nonzero coefficients."""
    if len(terms) < 2:
        return terms
    prime = max(prime_divisors(m)[-1] for m, _ in terms if m > 1)
    parts: dict[Class, Periodic] = {}
    for (modulus, residue), value in terms.items():
        rest = modulus
        while rest % prime == 0:
            rest //= prime
        power = modulus // rest
        parts.setdefault((power, residue % power), {})[rest, residue % rest] = value
    # Labels are taken relative to the summands without this prime, which then stay sparse.
    common = parts.pop(ALL, {})
    zero = _label({key: -value for key, value in common.items()}) if prime == 2 else None
    root, changes = _fewest_changes(parts, prime, zero)
    result = canonical(collect([*common.items(), *root]))
    for node, old, new in changes:
        change = canonical(collect([*new, *((k, -v) for k, v in old)])) if old else dict(new)
        result.update({intersect(node, key) or ALL: value for key, value in change.items()})
    return result


def _label(terms: Periodic) -> _Label:
    return frozenset(canonical(terms).items())


def _fewest_changes(
    parts: dict[Class, Periodic], prime: int, preferred: _Label | None
) -> tuple[_Label, list[tuple[Class, _Label, _Label]]]:
    """Return the label of the root, and the nodes where the label changes, with old and new."""
    children: dict[Class, set[Class]] = {}
    for node in parts:
        while node != ALL:
            parent = (node[0] // prime, node[1] % (node[0] // prime))
            children.setdefault(parent, set()).add(node)
            node = parent
    nodes = sorted(children)

    # What a child that has no summands at or below it inherits.
    inherited: dict[Class, _Label] = {ALL: frozenset()}
    for node in nodes:
        for child in children[node]:
            own, above = parts.get(child), inherited[node]
            inherited[child] = _label(collect([*above, *own.items()])) if own else above

    def absent(node: Class) -> Iterator[Class]:
        size, residue = node
        candidates = ((size * prime, residue + i * size) for i in range(prime - 1, -1, -1))
        return (child for child in candidates if child not in children[node])

    best = {node: [label] for node, label in inherited.items()}  # as it stays at a leaf
    for node in reversed(nodes):
        voters = [(child, best[child], 1) for child in children[node]]
        if len(voters) < prime:
            voters.append((next(absent(node)), [inherited[node]], prime - len(voters)))
        votes: dict[_Label, int] = {}
        for _, labels, weight in sorted(voters, key=lambda voter: voter[0], reverse=True):
            for label in labels:
                votes[label] = votes.get(label, 0) + weight
        most = max(votes.values())
        best[node] = [label for label, count in votes.items() if count == most]

    chosen = {ALL: preferred if preferred in best[ALL] else best[ALL][0]}
    changes = []
    for node in nodes:
        label = chosen[node]
        for child in children[node]:
            chosen[child] = label if label in best[child] else best[child][0]
            if chosen[child] != label:
                changes.append((child, label, chosen[child]))
        if inherited[node] != label:
            changes += [(child, label, inherited[node]) for child in absent(node)]
    return chosen[ALL], changes
