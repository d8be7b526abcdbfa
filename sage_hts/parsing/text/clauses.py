r"""
The grammar of a whole text: labels, equations, conditions and definitions.

The text is cut into parts, and each condition is then joined to the equations that it governs.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise

from sage_hts.errors import advice
from sage_hts.parsing import spellings, systems
from sage_hts.parsing.assembly import Clause, check_size, is_term, unused
from sage_hts.parsing.ranges import conjuncts, equated, negate
from sage_hts.parsing.sequences import focus, with_definitions
from sage_hts.parsing.text import binders, notes, relations, runs
from sage_hts.parsing.text.conditions import goes_on, is_condition
from sage_hts.parsing.text.definitions import Definitions
from sage_hts.parsing.text.expressions import REMARK, Parser
from sage_hts.parsing.text.patterns import Token
from sage_hts.syntax import tree
from sage_hts.syntax.tree import Node, call

NONE, COMMA, AND, STOP = range(4)  # what separates a part from the one before
_BREAKS = {";": STOP, ".": STOP, "and": AND, "except": AND}
# Most labels could be parameters too, so they must not stand as an operand.
_LABEL = """'recurrence'|'conjecture'|'gf'|'ogf'|'egf' ~*|/|^|!|_
    || label|series_label opener&~tight || label|series_label ~*|/|^|!|_|+|-|=|opener"""
_CONGRUENCE = "a congruence does not determine a sequence; for the remainder write a(n) = f mod m"
_SATISFIES = (
    ":? name? 'satisfies'|'satisfying' || :? name opener name closer 'satisfies'|'satisfying'"
)


@dataclass
class Part:
    kind: str  # "general", "value", "definition", "condition", "assumption" or "otherwise"
    sides: list[Node] = field(default_factory=list)
    conditions: list[Node] = field(default_factory=list)
    position: int = 0
    separator: int = NONE
    otherwise: bool = False
    keyword: str = ""  # "for" or "if", before a condition
    excepted: bool = False  # it comes after "except"


class Text:
    """A text, read as far as its clauses."""

    def __init__(
        self,
        text: str,
        expected: str,
        index: str | None = None,
        unknown: str | None = None,
        tokens: list[Token] | None = None,
    ) -> None:
        self.parser = parser = Parser(text, expected, index, unknown, tokens)
        self.labels: set[str] = set()  # the kinds that the text calls its generating function
        self.index: str | None = None  # as "n -> f", "seq(f, n=0..9)" or "in powers of x" names it
        self.wanted = unknown  # the sequence that is asked for
        self.parts: list[Part] = []
        self.definitions = Definitions()
        self.explained = False  # the last separator was "where"
        self.needed: dict[str, int] = {}  # the names that are defined, and their places
        self.relations: list[str] = []  # of a claim, whose one side is the list of its differences
        self._read_parts(in_solver=False)
        if parser.token.kind != "end":
            raise parser.unexpected("the end of the text")
        self._join_conditions()
        assumed = (part.conditions[0] for part in self.parts if part.kind == "assumption")
        self.assumed = conjuncts(*map(self._expanded, assumed))
        self.clauses, self.sequence = self._clauses(), parser.names.sequence or "a"
        self.names: tuple[str, ...] = ()  # of the sequences of a system
        self.defined: dict[str, list[Clause]] = {}  # the sequences in a formula, and their clauses
        known = {section.defines for section in parser.sections if section.defines}
        if parser.expected == "series":
            return
        # One sequence that every clause is about needs no sorting out.
        is_plain = len(parser.names.sequences) == 1 and all(c.sides[1:] for c in self.clauses)
        if parser.names.sequences and expected != "recurrence" and not (self.wanted or is_plain):
            if split := with_definitions(self.clauses, self.sequence, known, expected == "claim"):
                self.clauses, self.defined = split
                return
        if len(parser.names.sequences) > 1 or self.wanted:
            self.clauses, self.sequence, self.names = focus(
                self.clauses, self.sequence, self.wanted
            )

    def _add(self, *parts: Part) -> None:
        for part in parts:
            for node in part.sides + part.conditions:
                check_size(node)
        self.parts += parts

    def _follows(self, kinds: str) -> bool:
        """Tell whether the last part is of one of these kinds."""
        return any(part.kind in kinds for part in self.parts[-1:])

    @property
    def has_statement(self) -> bool:
        return any(part.sides for part in self.parts)

    def _read_parts(self, in_solver: bool) -> None:
        parser = self.parser
        separator, excepted = COMMA if self.parts else STOP, False
        while not parser.at("end|closer"):
            token, count = parser.token, len(self.parts)
            if parser.accept("separator"):
                separator = max(separator, _BREAKS.get(token.kind, COMMA))
                excepted = token.kind == "except" or excepted and separator != STOP
                if parser.at("except @ for sequence"):
                    parser.take()
                parser.declares_integers &= token.kind in (",", "and")
                self.explained = token.kind == "where" or self.explained and separator != STOP
            elif self.labels and parser.accept("in 'powers' 'of'"):
                self.index = parser.expect("name").text
                if not parser.at("end|.|;|where|,"):
                    raise parser.unexpected("the end of the sentence")
            elif parser.position != parser.claim.start and parser.at(_LABEL):
                if kind := spellings.SERIES_LABELS.get(spellings.fold(parser.take().text)):
                    self.labels.add(kind)
                if not (self.labels and parser.accept(_SATISFIES)):
                    parser.accept(":? is|=|'of'|'to'?")
            else:
                self._read_part(max(separator, COMMA * (token.gap == "newline")), in_solver)
                for part in self.parts[count:]:
                    part.excepted |= excepted
                separator = NONE

    def _read_part(self, separator: int, in_solver: bool) -> None:
        parser = self.parser
        part = partial(Part, position=parser.position, separator=separator)
        if parser.position == parser.claim.start:
            self.relations, differences = relations.read_claim(parser)
            self._add(part("general", [differences]))
        elif self._at_list() or parser.at("solver opener"):
            in_solver |= parser.accept("name")
            closer = spellings.BRACKETS[parser.take().kind]
            self._read_parts(in_solver)
            parser.expect(closer)
        elif parser.accept("otherwise"):
            self._add(part("otherwise"))
        elif name := self.definitions.read(parser, not (self.explained or self.has_statement)):
            self._add(part("definition"))
            self.needed[name] = self.parts[-1].position
        elif self._at_condition():
            self._read_condition(part, separator)
        elif parser.at(runs.RUN):
            self._add(*(part("value", sides) for sides in runs.read_run(parser)))
        elif parser.at("tabulator opener"):
            self._add(part("general", *self._read_table()))
        else:
            if separator == NONE and self._follows("general value assumption"):
                if not parser.at("sequence"):
                    raise parser.unexpected("an operator or a comma")
            # rsolve(equations, a(n), n) names the unknown and the index again.
            if in_solver and self.has_statement and (places := parser.at(notes.NAMED_AGAIN)):
                if parser.at("sequence") and parser.token.level == 1 < len(parser.names.sequences):
                    self.wanted = self.wanted or parser.token.text
                parser.move(places[-2])
                return
            sides = self._read_sides()
            self._add(part("value" if any(map(_is_value, sides[:-1])) else "general", sides))

    def _read_condition(self, part: Callable[..., Part], separator: int) -> None:
        parser = self.parser
        keyword = parser.take().kind if parser.at("for|if|assuming") else ""
        parser.guard = parser.token.level
        parser.declares_integers &= not keyword
        (condition,), parser.guard = parser.read("'that'? CONDITIONS 'only'?"), None
        goes_on = not keyword and separator != STOP and self._follows("assumption")
        kind = "assumption" if keyword == "assuming" or goes_on else "condition"
        self._add(part(kind, conditions=[condition], keyword=keyword))

    def _read_table(self) -> tuple[list[Node], list[Node]]:
        """Read ``Table[f, {n, 0, 20}]`` as the formula f, and the condition n >= 0."""
        parser, first = self.parser, self.parser.position
        if self.has_statement:
            raise parser.error("give the table or the definition, not both")
        parser.take()
        ((self.index, low, high, condition), *more), body = binders.read_body_first(parser)
        if more or condition != tree.TRUE or tree.has_op(high, "unknown", "iverson"):
            raise parser.error("expected one index, in steps of 1 up to a length", first)
        return [body], [call("le", low, tree.symbol(self.index))]

    def _at_condition(self) -> bool:
        """Tell whether a condition begins here. After "for ... with", an equation is one too."""
        parser = self.parser
        if parser.at("for|if|assuming") or not self.parts:
            return bool(parser.at("for|if|assuming || any <|>|<=|>="))
        is_continued = self._follows("condition assumption") and parser.at("with @ any")
        return (goes_on if is_continued else is_condition)(parser, parser.position)

    def _at_list(self) -> bool:
        """Tell whether a bracket here holds whole clauses."""
        parser = self.parser
        if not (places := parser.at("(|[|{ any… closer stop")):
            return bool(self.parts and parser.at(REMARK) and parser.at("item (|["))
        if parser.holds("sequence", *places[1:3]):
            return bool(parser.at("relation|listing|[|{"))
        return bool(parser.at(REMARK) and parser.at("~end @ any || item :"))

    def _read_sides(self) -> list[Node]:
        parser = self.parser
        if parser.accept("name = name -> || name ->"):
            self.index = parser.tokens[parser.position - 2].text
        is_equation = parser.at("'eq'")
        parser.accept("cases")
        sides = [parser.sum()]
        if is_equation and sides[0].op == "iverson" and parser.at("stop"):
            return list(sides[0].args[0].args)
        if sides[0].op == "unknown":
            check_size(sides[0])
        parser.after_value = is_term(sides[0])
        signs = "=|:" if parser.after_value and parser.token.level else "="  # {a(0): 1}
        while sign := parser.at(signs):
            parser.right_side = parser.take().level
            parser.accept("cases")
            sides.append(parser.sum())
            if sides[-1].op == "mod" and parser.holds("mod|pmod", sign[1]):
                parser.refuse("'=='", _CONGRUENCE, sign[0])
        parser.right_side = None
        parser.refuse("≡", _CONGRUENCE)
        # Mathematica's a[n_] := a[n] = ...
        return (
            sides[1:] if sides[2:] and sides[0].op == "unknown" and sides[0] == sides[1] else sides
        )

    def _join_conditions(self) -> None:
        """Give each condition to the equations before it or after it."""
        parts = self.parts
        sentence: list[Part] = []  # the general equations since the last stop
        last: Part | None = None  # the last general equation
        waiting: list[Part] = []  # conditions that came before their equation
        standing: list[Node] = []  # a range in front holds to the end of the sentence
        followed = _followed(parts)
        for number, part in enumerate(parts):
            before = parts[number - 1] if number else None
            if part.separator == STOP:
                standing = []
                if part.kind in ("general", "value") or followed[number]:
                    sentence = []
            if part.kind == "general":
                own = [c for guard in waiting for c in guard.conditions]
                ranges = [g.conditions[0] for g in waiting if g.keyword == "for"]
                standing = [c for c in ranges if _is_start(c)] or standing
                if any(map(_has_order, own)):
                    standing = [c for c in standing if c in own]
                part.otherwise = any(guard.kind == "otherwise" for guard in waiting)
                part.conditions += own + [c for c in standing if c not in own]
                if part.position != self.parser.claim.start:
                    sentence.append(part)
                last, waiting = part, []
            elif part.kind in ("condition", "otherwise"):
                if followed[number] and (waiting or self._leads(part, before, last)):
                    waiting.append(part)
                elif last is None or before is None:
                    raise self.parser.error("this condition governs no formula", part.position)
                elif before.kind == "definition" and _is_case(part, self.parser.index or "n"):
                    raise self.parser.unsupported("a definition by cases", part.position)
                elif part.kind == "otherwise":
                    if last.conditions and before is not last:
                        raise self.parser.error("no value follows this word", part.position)
                    last.otherwise = True
                elif (
                    part.excepted
                    and not last.excepted
                    and not (before.excepted and before.kind == "value")
                ):
                    last.conditions.append(negate(part.conditions[0]))
                elif self._governs_all(part, last, sentence):
                    for equation in sentence:
                        equation.conditions += part.conditions
                else:
                    last.conditions += part.conditions
        general = [part for part in parts if part.kind == "general"]
        for earlier, part in pairwise(general):
            # In "for n > 2, f, otherwise g" the word can only undo the range.
            if part.otherwise and earlier.otherwise and not earlier.conditions:
                raise self.parser.error("no index is left for this case", part.position)
            if part.otherwise and part.conditions == earlier.conditions:
                part.conditions = []

    @staticmethod
    def _leads(part: Part, before: Part | None, last: Part | None) -> bool:
        """Tell whether a condition that an equation follows belongs to that one."""
        if last is None or before is None:
            return True
        if part.kind == "otherwise":
            return before is not last or bool(last.conditions)
        if part.separator == NONE:
            return before.kind == "value" and bool(part.keyword and last.conditions)
        return part.separator >= AND or bool(part.keyword and last.conditions)

    @staticmethod
    def _governs_all(part: Part, last: Part, sentence: list[Part]) -> bool:
        """Tell whether a range that is set off at the end holds for the whole sentence."""
        if not sentence or not _is_start(part.conditions[0]):
            return False
        if part.keyword == "if" or any(_has_order(c) for e in sentence for c in e.conditions):
            return False
        # If the range is all that sets the last equation apart, it belongs to that one.
        has_own_left = bool(last.sides[1:]) and last.sides[0] != sentence[0].sides[0]
        return part.separator != NONE and (bool(last.conditions) or last.otherwise or has_own_left)

    def _clauses(self) -> list[Clause]:
        parser = self.parser
        clauses: list[Clause] = []
        left: list[Node] | None = None
        for part in self.parts:
            if not part.sides:
                continue
            sides = part.sides
            if len(sides) == 1 and clauses and part.position != parser.claim.start:
                is_piece = part.conditions or part.otherwise
                may_be_zero = left is None or not left and len(parser.names.sequences) > 1
                if left is not None and is_piece:
                    sides = left + sides
                elif not is_piece and not (may_be_zero and tree.has_op(sides[0], "symbol")):
                    raise parser.error(
                        "expected an equation or a condition; for a list of terms use "
                        + advice("guess_hts", "--guess"),
                        part.position,
                    )
            elif part.kind == "general":
                left = sides[:-1][:1]
            conditions = conjuncts(*map(self._expanded, part.conditions))
            sides = [self._expanded(side, conditions) for side in sides]
            clauses.append(Clause(sides, conditions, part.otherwise, part.excepted))
        for name, place in self.needed.items():
            if name not in self.definitions.used:
                raise parser.error(str(unused(name)), place)
        if not clauses:
            raise parser.error("the text holds no formula")
        return sorted(clauses, key=lambda clause: not clause.excepted)

    def _expanded(self, node: Node, conditions: Sequence[Node] = ()) -> Node:
        """Put in the definitions of the text, and the meanings of its system."""
        if self.definitions.table or self.parser.names.defined:
            node = self.definitions.expand(node)
        if self.parser.system:
            node = systems.resolved(node, conditions, self.index or self.parser.index)
        return node


def _followed(parts: list[Part]) -> list[bool]:
    """Tell of each part whether a general equation comes later in its sentence."""
    is_followed, result = False, []
    for part in reversed(parts):
        result.append(is_followed)
        is_followed = part.separator != STOP and (is_followed or part.kind == "general")
    return result[::-1]


def _is_value(side: Node) -> bool:
    return is_term(side) or side.op == "derivative" and side.args[2].op == "number"


def _is_start(condition: Node) -> bool:
    match [part for part in conjuncts(condition) if part.op != "is_integer"]:
        case [Node("lt" | "le", (Node("number"), _))]:
            return True
    return False


def _is_case(part: Part, index: str) -> bool:
    """Tell whether a condition is more than a start, or than what is said of parameters."""
    parts = conjuncts(*part.conditions)
    own = (c for c in parts if tree.free_symbols(c) == {index} and c.op != "is_integer")
    return part.keyword == "if" or not all(map(_is_start, own))


def _has_order(condition: Node) -> bool:
    return any(part.op in ("lt", "le") or equated(part) for part in conjuncts(condition))
