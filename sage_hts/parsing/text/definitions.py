r"""What a text says of its own names: ``where phi = (1+sqrt(5))/2``, ``where F = Fibonacci``."""

from functools import partial
from typing import NamedTuple

from sage_hts.errors import InvalidInputError, UnsupportedInputError
from sage_hts.parsing import functions, spellings
from sage_hts.parsing.assembly import check_size
from sage_hts.parsing.text import names
from sage_hts.parsing.text.conditions import is_condition
from sage_hts.parsing.text.expressions import Parser
from sage_hts.parsing.text.source import clip
from sage_hts.syntax import tree
from sage_hts.syntax.statement import GeneralTerm
from sage_hts.syntax.tree import Node

# A remark on notation that is read in this way in any case.
_IVERSON = "[ any… ] is 'the'|'an'? 'iverson' 'bracket'|'notation'?"


class Definition(NamedTuple):
    parameters: list[str] | None  # None for a constant
    body: Node | str  # a string is the name of a known function


class Definitions:
    def __init__(self) -> None:
        self.table: dict[str, Definition] = {}
        self.used: set[str] = {"[]"}
        self.chains: dict[str, GeneralTerm] = {}  # in F(n) = f = g, f is put in, and g checked
        self._bodies: dict[str, Node | None] = {}  # None while it is being expanded

    def read(self, parser: Parser, may_define: bool) -> str | None:
        """Read a definition if one stands here, and return the name that it defines."""
        first, name, after = parser.position, parser.token.text, parser.token.after
        if parser.accept(_IVERSON):
            return "[]"
        if not may_define or name == parser.index or not parser.at("equated|described&~sequence"):
            return None
        if parser.at("applied&~defined") or parser.at("described") and is_condition(parser, first):
            return None
        if parser.expected == "series" and parser.holds(f"'{name}'", *parser.at("~stop…", after)):
            return None  # an equation for a series: where g = 1 + x*g^3
        if parser.holds("~name|_|,|.|opener|closer", first, after):
            what = "a function of several arguments that is given by values or by a rule"
            raise parser.unsupported(what)
        parser.refuse("constant", "the constant {0} cannot be defined anew")
        parser.move(after)
        body, *others = _bodies(parser)
        parameters = parser.holds("name", first + 1, after) if after > first + 1 else None
        if name in self.table:
            raise parser.error(f"{clip(name)} is defined twice", first)
        self.table[name] = Definition(parameters, body)
        if isinstance(body, str):
            self.used.add(name)  # words that explain a name claim nothing
        if others:
            arguments = [*map(tree.symbol, parameters or "n")]
            forms = (
                functions.apply(b, arguments) if isinstance(b, str) else b for b in (body, *others)
            )
            self.chains[name] = GeneralTerm(tuple(forms), *arguments[0].args)
        return name

    def expand(self, node: Node, bound: frozenset[str] = frozenset()) -> Node:
        """Put the definitions in, as text would be: they may use the variable of a sum."""
        check_size(node := self._replace(node, bound))
        return node

    def _replace(self, node: Node, bound: frozenset[str]) -> Node:
        match node:
            case Node("symbol", (name,)) if name in self.table and name not in bound:
                return self._expanded(name) if self.table[name].parameters is None else node
            case Node("apply", (Node(_, (name,)), *args)):
                return self._applied(name, [self._replace(arg, bound) for arg in args])
            case Node(op, (_, Node(_, (name,)), *_)) if op in tree.BINDERS:
                bound |= {name}
        return tree.mapped(partial(self._replace, bound=bound), node)

    def _applied(self, name: str, args: list[Node]) -> Node:
        match self.table.get(name):
            case _, str(word):
                return functions.apply(word, args)
            case list(parameters), _ if len(parameters) == len(args):
                check_size(
                    node := tree.substitute(self._expanded(name), dict(zip(parameters, args)))
                )
                return node
            case _, _ if not spellings.is_function(name):  # but C(n, k), where C(n) is defined
                raise InvalidInputError(f"{clip(name)} is defined with another number of arguments")
        self.used.add(name)
        return functions.apply(name, args)

    def _expanded(self, name: str) -> Node:
        parameters, body = self.table[name]
        if isinstance(body, str):
            raise InvalidInputError(f"the function {clip(name)} needs an argument")
        if name not in self._bodies:
            self.used.add(name)
            self._bodies[name] = None
            self._bodies[name] = self.expand(body, frozenset(parameters or ()))
        if node := self._bodies[name]:
            return node
        raise UnsupportedInputError(f"cannot handle {clip(name)}, which is defined by itself")


def _bodies(parser: Parser) -> list[Node | str]:
    """Read from the "=" or the "is" of a definition."""
    bodies: list[Node | str] = []
    while parser.at("=|is"):
        in_words = parser.take().kind == "is"
        if meaning := names.gloss(parser.tokens, parser.position):
            word, after = meaning
            parser.move(after)
            bodies.append(word if spellings.is_function(word) else functions.constant(word))
        elif in_words:
            raise parser.error("cannot read this description; give a formula after '='")
        else:
            bodies.append(body := parser.sum())
            check_size(body)
    return bodies
