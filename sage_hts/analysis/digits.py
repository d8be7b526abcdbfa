r"""
Constants that are known by their digits alone.

``growth_constant(code, position, part)`` is the real or the imaginary part of the constant of a
formal solution in a sequence. The code is an integer that spells the recurrence and the first
values, so the constant is a plain tree, and Sage can store it and compute more digits of it.

EXAMPLES::

    sage: from sage_hts import Recurrence
    sage: from sage_hts.analysis.digits import connection_of, in_digits
    sage: from sage_hts.constants.constant import ONE, ZERO
    sage: from sage_hts.syntax.symbolic import to_symbolic
    sage: operator = Recurrence("a(n+2) = (n+1)*a(n+1) + a(n)")._operator
    sage: c = to_symbolic(in_digits(connection_of(operator, 0, [ONE, ZERO]), 0).tree()); c
    3.987135315?
    sage: bool(abs(loads(dumps(c)).n(200) - (sqrt(2*pi)*bessel_I(1, 2)).n(200)) < 1e-55)
    True
"""

import json
import re
from collections.abc import Sequence
from functools import cache, lru_cache

from sage.all import CC, ZZ, ComplexBallField, RealField, RealIntervalField
from sage.symbolic.function import BuiltinFunction

from sage_hts import limits, storage
from sage_hts.aliases import Ball, Integer, Key, SageElement, SageRing, Symbolic
from sage_hts.analysis.connection import FEW_BITS, Connection
from sage_hts.analysis.places import BITS
from sage_hts.constants.caches import remembered
from sage_hts.constants.constant import Constant, common_values
from sage_hts.constants.elementary import imaginary_unit
from sage_hts.constants.enclosures import enclose
from sage_hts.constants.evaluation import evaluate
from sage_hts.errors import LimitExceededError
from sage_hts.holonomic.operator import Operator
from sage_hts.syntax import forms, function, tree
from sage_hts.syntax.tree import Node

NAME = "growth_constant"
_COMPOUND = -1  # in place of a position: the code spells a tree in such constants
_MOST_BITS = 400  # a constant that is 0 to these is taken for one that cannot be told from 0


def _encoded(data: Key) -> Integer:
    return ZZ(int.from_bytes(json.dumps(data, separators=(",", ":")).encode(), "big"))


def _data(code: Integer) -> Key:
    return json.loads(int(code).to_bytes((int(code).bit_length() + 7) // 8, "big"))


def _code(operator: Operator, first: int, values: list[Constant]) -> Integer:
    rows = [[Constant(operator.ground, c) for c in p] for p in operator.coefficients] + [values]
    return _encoded([int(first), [[storage.pack(c.shrunk().tree()) for c in row] for row in rows]])


@remembered
def _decoded(code: Integer) -> Connection:
    first, packed = _data(code)
    *rows, values = ([evaluate(storage.unpack(c)) for c in row] for row in packed)
    ground, _ = common_values(c for row in rows for c in row)
    polys = (ground.field.polys([c.to(ground) for c in row]) for row in rows)
    return Connection(Operator(ground, polys), first, values)


def connection_of(operator: Operator, first: int, values: list[Constant]) -> Connection:
    """Return the one connection that also serves the constants of this sequence."""
    return _decoded(_code(operator.monic(), first, values))


def in_digits(connection: Connection, position: int) -> Constant:
    """Return the constant of a solution. In a real sequence, conjugate ones share their parts."""
    code = _code(connection.operator, connection.first, connection.values)
    mirror = connection.mirror(position)
    first = position if mirror is None else min(mirror, position)
    real, imaginary = (Constant.atom(tree.call(NAME, code, first, part)) for part in (0, 1))
    if mirror == position:
        return real
    # Halved, the parts are the amplitudes of a cosine and a sine.
    return (real + imaginary * imaginary_unit() * (1 if first < position else -1)) / 2


def has_digits(c: Constant) -> bool:
    return any(tree.has_op(atom.base, NAME) for atom in c.shrunk().ground.atoms)


def as_one(c: Constant) -> Node:
    """Write a constant; a real one that is made of digits, as one such constant."""
    node = c.shrunk().tree()
    if node.op == NAME or not has_digits(c) or tree.has_op(node, "I") or tree.free_symbols(node):
        return node
    return tree.call(NAME, _encoded(storage.pack(node)), _COMPOUND, 0)


def _arguments(node: Node) -> list[Integer]:
    return [ZZ(arg.args[0]) for arg in node.args]


def _ball(args: Sequence[Integer], bits: int) -> Ball:
    code, position, part = args
    if position == _COMPOUND:

        def of_leaf(leaf: Node) -> Ball:
            if leaf.op != NAME:
                return enclose(leaf, 3 * bits + 32)
            return ComplexBallField(bits + 32)(_ball(_arguments(leaf), bits))

        return forms.value(storage.unpack(_data(code)), of_leaf).real()
    connection = _decoded(code)
    ball = connection.constant(int(position), bits)
    ball *= 1 if connection.mirror(int(position)) == position else 2
    return -ball.imag() if part else ball.real()


def _patience(code: Integer, position: int) -> int:
    """Return the bits at which to stop for a constant that seems to be 0."""
    if position == _COMPOUND:
        return _MOST_BITS
    # With fractional powers of n, the series are that much longer.
    return _MOST_BITS // _decoded(code).solutions[position].ramification ** 2


def _sharp_ball(args: Sequence[Integer], bits: int) -> Ball:
    """Enclose the constant to this many bits; one that seems to be 0, to as many places."""
    tried, radius = max(bits + 8, FEW_BITS), None
    while (ball := _ball(args, tried)).accuracy() < bits:
        if ball.contains_zero() and 2 * tried > _patience(args[0], args[1]):
            break
        if radius is not None and not ball.rad() < radius:
            limits.check("head", 10**18, "the number of terms that these digits need")
        tried, radius = 2 * tried, ball.rad()
    return ball


@lru_cache(maxsize=4096)
def _digits(*args: Integer) -> str:
    """Return ten digits, with the question mark of Sage's intervals."""
    try:
        ball = _sharp_ball(args, 34)
    except LimitExceededError:
        return str(RealIntervalField(34)(_ball(args, FEW_BITS)))
    if ball.contains_zero():
        return f"0.?e{abs(ball).upper().log10().ceil()}"
    return re.sub("(?=e)|$", "?", ball.mid().str(digits=10), count=1)


class _GrowthConstant(BuiltinFunction):
    def __init__(self) -> None:
        super().__init__(NAME, nargs=3, evalf_params_first=False)

    def __reduce__(self) -> storage.Pickled:
        return storage.reduced("growth constant")

    def _eval_(self, *args: Symbolic) -> None:
        # An error while Sage prints would end the process, so the digits are found here.
        _digits(*map(ZZ, args))

    def _evalf_(self, *args: Symbolic, parent: SageRing = None, **_: object) -> SageElement:
        field = parent if hasattr(parent, "precision") else CC
        ball = _sharp_ball([*map(ZZ, args)], field.precision() + 2)
        if hasattr(field.zero(), "overlaps"):  # a ball or an interval
            return field(ball)
        return RealField(field.precision())(0 if ball.contains_zero() else ball.mid())

    def _print_(self, *args: Symbolic) -> str:
        return _digits(*map(ZZ, args))

    _print_latex_ = _print_


@storage.restores("growth constant")
@cache
def _function() -> _GrowthConstant:
    return _GrowthConstant()


def _enclosure(node: Node, bits: int) -> Ball:
    # Callers ask again with four times the bits until a ball decides, and far fewer mostly do.
    return ComplexBallField(bits)(_ball(_arguments(node), min(FEW_BITS * bits // BITS, _MOST_BITS)))


def _written(*args: Node) -> Node:
    return Node(_digits(*_arguments(Node(NAME, args))))


function.define(
    NAME,
    (3, 3),
    direct=lambda evaluator, node, bindings: Constant.atom(node),
    enclosure=_enclosure,
    written=_written,
    latex=lambda *args: _written(*args).op,
    sage=_function(),
)
