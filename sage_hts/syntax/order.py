r"""
A total order on trees that depends on their structure alone, not on how they are printed.

EXAMPLES::

    sage: from sage_hts.syntax import order, tree
    sage: logs = sorted((tree.call("log", p) for p in (11, 2)), key=order.sort_key)
    sage: [log.args[0].args[0] for log in logs]
    [2, 11]
"""

from sage_hts.aliases import Key
from sage_hts.syntax import tree
from sage_hts.syntax.tree import Node


def sort_key(node: Node) -> Key:
    """Order numbers by size, then symbols and all the rest by name and arguments."""
    if node.op == "number":
        return 0, abs(node.args[0]), node.args[0]
    return (1, node.args) if node.op == "symbol" else (2, node.op, *map(sort_key, node.args))


def sum_key(node: Node) -> Key:
    """Order sums: each comes before those that hold it, and ``x - 1`` before ``x + 1``."""
    terms = [(c, tree.mul(*rest)) for c, rest in map(tree.split_number, tree.terms(node))]
    size = len([*tree.walk(*(tree.mul(abs(c), rest) for c, rest in terms))])
    return size, [c > 0 for c, _ in terms], [(sort_key(rest), abs(c)) for c, rest in terms]
