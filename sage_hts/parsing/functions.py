r"""From the name of a function and its arguments to a tree."""

import difflib
from itertools import chain

from sage.all import NN

from sage_hts import limits
from sage_hts.errors import HTSError, InvalidInputError, UnsupportedInputError
from sage_hts.parsing import spellings, systems
from sage_hts.parsing.ranges import CONDITIONS, join, truth
from sage_hts.parsing.spellings import PFQ, fold
from sage_hts.syntax import function, tree
from sage_hts.syntax.tree import Node, call


def constant(word: str) -> Node:
    """Return the tree of a key of ``spellings.CONSTANTS``."""
    return function.at(spellings.CONSTANTS[fold(word)])


def takes_lists(name: str) -> bool:
    structure = spellings.STRUCTURES.get(key := fold(name))
    return structure in ("piecewise", "hypergeometric", *tree.CALCULUS) or bool(PFQ.fullmatch(key))


def apply(name: str, items: list[Node]) -> Node:
    """Apply the function spelled ``name`` to expressions, conditions or lists."""
    key = fold(name)
    op = spellings.STRUCTURES.get(key) or spellings.OPERATORS.get(key)
    if sizes := PFQ.fullmatch(key):
        upper, lower = map(int, sizes.groups())
        *flat, z = _counted(name, [*chain(*map(_entries, items))], upper + lower + 1)
        return apply(
            "hypergeometric", [call("list", *flat[:upper]), call("list", *flat[upper:]), z]
        )
    if op == "hypergeometric":
        *lists, z = _counted(name, items, 3)
        parameters = (call("list", *expressions(name, _entries(x))) for x in lists)
        return call(op, *parameters, *expressions(name, [z]))
    if op in tree.CALCULUS:
        return _calculus(name, op, items)
    if op == "piecewise":
        return _piecewise(name, _counted(name, items, 1, None))
    args = expressions(name, items)
    overloaded = spellings.OVERLOADED.get
    if rule := overloaded(f"{name}/{len(args)}") or overloaded(f"{key}/{len(args)}"):
        return function.at(rule, *args)
    if rule := spellings.MACROS.get(key):
        return function.at(rule, *_counted(name, args, len(tree.free_symbols(function.at(rule)))))
    if name == "expint" or key == "expintegrale":
        op, args = ("exp_integral_e1", args[1:]) if args[:1] == [tree.ONE] else (None, args)
    match op:
        case None:
            raise unknown_function(name)
        case "if":
            return _cases(_counted(name, args, 2, None), tree.ZERO)
        case "and" | "or":
            return call("iverson", join(op, map(truth, _counted(name, args, 1, None))))
        case "iverson":
            return call(op, truth(*_counted(name, args, 1)))
        case "root_sum" | "root_of":
            _check_variable(name, _counted(name, args, 3)[1])
        case _ if key in ("H", "digamma") or op == "reversion":
            _counted(name, args, 1)
        case _:
            least, most = function.FUNCTIONS[op].arity
            _counted(name, args, least if most else 2, most)  # "n max (n - 1)" is no product
    return tree.power(*args) if op == "pow" else call(op, *args)


def unknown_function(name: str) -> HTSError:
    key, shown = fold(name), name[:60]
    if use := spellings.COMMAND_USES.get(spellings.COMMAND_NAMES.get(key, key)):
        return UnsupportedInputError(f"cannot handle this use of {shown}; {use}")
    if name == "C":
        return InvalidInputError("C takes 1 or 2 arguments")
    if spellings.is_function(name):
        return UnsupportedInputError(f"cannot handle the function {shown}")
    if spellings.is_letter(name):
        return InvalidInputError(f"unknown function {shown}; a sequence has one index")
    words = (*spellings.OPERATORS, *spellings.MACROS, *spellings.STRUCTURES, *spellings.BINDERS)
    names = (word for word in words if len(word) > 2 and not spellings.A_NUMBER.fullmatch(word))
    known = {word: spellings.OPERATORS.get(word, word) for word in names}
    for nearest in difflib.get_close_matches(key[:40], known, 1, 0.75):
        return InvalidInputError(f"unknown function {shown}; did you mean {known[nearest]}?")
    return UnsupportedInputError(f"unknown function {shown}")


def _counted(name: str, args: list[Node], least: int, most: int | None = 0) -> list[Node]:
    """Return the arguments, if there are ``least`` of them, or up to ``most``."""
    if len(args) < least or most is not None and len(args) > max(least, most):
        wanted = f"{least} or {most or 'more'}" if most not in (0, least) else least
        raise InvalidInputError(
            f"{name} takes {wanted} argument{'s' * (wanted != 1)}, not {len(args)}"
        )
    return args


def _check_variable(name: str, variable: Node) -> None:
    if variable.op != "symbol":
        raise InvalidInputError(f"the second argument of {name} must be a variable")


def _entries(item: Node) -> list[Node]:
    return list(item.args) if item.op == "list" else [item]


def expressions(name: str, items: list[Node]) -> list[Node]:
    """Return the arguments of ``name`` as expressions."""
    if any(item.op == "list" for item in items):
        raise InvalidInputError(f"{name} has a list where it takes an expression")
    return [*map(value, items)]


def value(item: Node) -> Node:
    """Return an item as an expression: a condition counts 1 or 0."""
    return call("iverson", item) if item.op in CONDITIONS else item


def entry(entries: list[Node], place: Node, may_be_zero: bool) -> Node:
    """Return the entry at a remainder, whose range shows whether it counts from 0 or from 1."""
    remainder = place = systems.resolved(place)
    match place:
        case Node("add", (term, tree.ONE) | (tree.ONE, term)):
            remainder = term
    match remainder, may_be_zero or remainder is not place:
        case Node("mod" | "irem", (_, Node("number", (size,)))), True if size == len(entries):
            pairs = ((call("eq", remainder, k), value) for k, value in enumerate(entries))
            return call("cases", *chain(*pairs))
    raise UnsupportedInputError(
        f"cannot handle this place in a list; it must be a remainder, as in mod(n, {len(entries)})"
        + " + 1" * (not may_be_zero)
    )


def _calculus(name: str, op: str, items: list[Node]) -> Node:
    """Read ``(f, x)``, ``(f, x, a, b)`` or ``(f, x, 2)``; what follows f may be in lists."""
    if len(items) == 1:
        raise UnsupportedInputError(f"cannot handle the function {name} without a variable")
    (node,) = expressions(name, _counted(name, items, 2, None)[:1])
    spans = [expressions(name, _entries(item)) or [tree.ZERO] for item in items[1:]]
    is_flat = op == "integral" and len(items) == 4 or items[-1].op == "number"
    for variable, *rest in [expressions(name, items[1:])] if is_flat else spans:
        _check_variable(name, variable)
        match op, rest or [tree.ONE]:
            case "integral", _ if len(rest) in (0, 2):
                node = call(op if rest else "antiderivative", node, variable, *(rest or [variable]))
            case "integral", _:
                raise InvalidInputError(f"{name} takes two bounds, or none")
            case _, [Node("number", (order,))] if order in NN:
                limits.check("nesting", order, "the order of a derivative")
                for _ in range(int(order)):
                    node = call(op, node, variable, variable)
            case _:
                raise UnsupportedInputError("the order of a derivative must be a natural number")
    return node


def _cases(args: list[Node], default: Node | None) -> Node:
    """Join ``condition, value, ...``; an odd one at the end replaces the default."""
    if len(args) % 2:
        *args, default = args
    parts = [arg if place % 2 else truth(arg) for place, arg in enumerate(args)]
    if default is not None and tree.TRUE not in parts[::2]:
        parts += [tree.TRUE, default]
    return call("cases", *parts)


def _piecewise(name: str, items: list[Node]) -> Node:
    """Read the piecewise functions of Maple, Mathematica, SymPy and Sage."""
    if items[0].op != "list":
        return _cases(expressions(name, items), None if name == "Which" else tree.ZERO)
    default, pairs = None, items
    if all(entry.op == "list" for entry in items[0].args):
        pairs = [*_counted(name, items, 1, 2)[0].args]
        default = [tree.ZERO if name == "Piecewise" else None, *expressions(name, items[1:])][-1]
    args = []
    for pair in pairs or [call("list")]:
        entries = expressions(name, _entries(pair))
        if len(entries) != 2:
            raise InvalidInputError(f"{name} takes pairs of a value and a condition")
        args += entries if fold(name) == "cases" else entries[::-1]
    return _cases(args, default)
