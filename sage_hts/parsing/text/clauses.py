r"""
The grammar of a whole text: labels, equations, conditions and definitions.

The text is cut into parts, and each condition is then joined to the equations that it governs.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from sage_hts.errors import InvalidInputError, advice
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
    position: int
    separator: int
    excepted: bool  # it comes after "except"
    kind: str = ""  # "general", "value", "definition", "condition", "assumption" or "otherwise"
    sides: Sequence[Node] = ()
    conditions: list[Node] = field(default_factory=list)
    otherwise: bool = False
    keyword: str = ""  # "for" or "if", before a condition; or the name that is defined


class Text(Parser):
    """A text, read as far as its clauses."""

    def __init__(
        self,
        text: str,
        expected: str,
        index: str | None = None,
        unknown: str | None = None,
        tokens: list[Token] | None = None,
    ) -> None:
        super().__init__(text, expected, index, unknown, tokens)
        self.labels: set[str] = set()  # the kinds that the text calls its generating function
        self.named: str | None = None  # the index in "n -> f", "seq(f, n=0..9)", "in powers of x"
        self.wanted = unknown  # the sequence that is asked for
        self.parts: list[Part] = []
        self.definitions = Definitions()
        self.explained = False  # the last separator was "where"
        self.relations: list[str] = []  # of a claim, whose one side is the list of its differences
        self._read_parts(False, False)
        if self.token.kind != "end":
            raise self.unexpected("the end of the text")
        self._join_conditions()
        assumed = (part.conditions[0] for part in self.parts if part.kind == "assumption")
        self.assumed = self._conditions(assumed)
        self.clauses, self.sequence = self._clauses(), self.names.sequence or "a"
        if self.labels and {expected, self.expected} & {"formula", "recurrence"}:
            where = advice("gf_to_hts", "--gf or --egf")
            raise InvalidInputError(f"this is a generating function; give it to {where}")
        # The parameters that are given a value, and the others.
        self.fixed, self.free = {*self.definitions.table} - self.names.defined, set[str]()
        self.members: tuple[str, ...] = ()  # the sequences of a system
        self.defined: dict[str, list[Clause]] = {}  # the sequences in a formula, and their clauses
        count = 0 if self.expected == "series" else len(self.names.sequences)
        # One sequence that every clause is about needs no sorting out.
        is_plain = count == 1 and all(clause.sides[1:] for clause in self.clauses)
        is_formula = count and expected != "recurrence" and not (self.wanted or is_plain)
        if split := is_formula and with_definitions(
            self.clauses, self.sequence, self.given, expected == "claim"
        ):
            self.clauses, self.defined = split
        elif count > 1 or self.wanted and self.expected != "series":
            self.clauses, self.sequence, self.members = focus(
                self.clauses, self.sequence, self.wanted
            )

    def _add(self, part: Part, kind: str, *sides: Node) -> None:
        for node in (*sides, *part.conditions):
            check_size(node)
        self.parts.append(replace(part, kind=kind, sides=sides))

    def _follows(self, kinds: str) -> bool:
        """Tell whether the last part is of one of these kinds."""
        return any(part.kind in kinds for part in self.parts[-1:])

    @property
    def has_statement(self) -> bool:
        return any(part.sides for part in self.parts)

    def _read_parts(self, in_solver: object, in_exception: bool) -> None:
        separator, excepted = COMMA if self.parts else STOP, False
        while not self.at("end|closer"):
            kind = self.token.kind
            if self.accept("separator"):
                separator = max(separator, _BREAKS.get(kind, COMMA))
                excepted = kind == "except" or excepted and separator != STOP
                if self.at("except @ for sequence"):
                    self.take()
                self.declares_integers &= kind in (",", "and")
                self.explained = kind == "where" or self.explained and separator != STOP
            elif self.labels and self.accept("in 'powers' 'of'"):
                self.named = self.expect("name").text
                if not self.at("end|.|;|where|,"):
                    raise self.unexpected("the end of the sentence")
            elif self.position != self.claim.start and self.at(_LABEL):
                if label := spellings.SERIES_LABELS.get(spellings.fold(self.take().text)):
                    self.labels.add(label)
                if not (self.labels and self.accept(_SATISFIES)):
                    self.accept(":? is|=|'of'|'to'?")
            else:
                separator = separator or COMMA * (self.token.gap == "newline")
                self._read_part(Part(self.position, separator, excepted or in_exception), in_solver)
                separator = NONE

    def _read_part(self, part: Part, in_solver: object) -> None:
        if self.position == self.claim.start:
            self.relations, differences = relations.read_claim(self)
            self._add(part, "general", differences)
        elif self._at_list() or self.at("solver opener"):
            in_solver = self.accept("name") or in_solver
            self.take()
            self._read_parts(in_solver, part.excepted)
            self.expect("closer")
        elif self.accept("otherwise"):
            self._add(part, "otherwise")
        elif name := self.definitions.read(
            self, self.explained or self.has_statement and not part.excepted
        ):
            part.keyword = name
            self._add(part, "definition")
        elif self._at_condition():
            self._read_condition(part)
        elif self.at(runs.RUN):
            for sides in runs.read_run(self):
                self._add(part, "value", *sides)
        elif self.at("tabulator opener"):
            self._read_table(part)
        elif (
            part.separator == NONE
            and self._follows("general value assumption")
            and not self.at("sequence")
        ):
            raise self.unexpected("an operator or a comma")
        elif in_solver and self.has_statement and (places := self.at(notes.NAMED_AGAIN)):
            # rsolve(equations, a(n), n) names the unknown and the index again.
            if self.at("sequence") and self.token.level == 1 < len(self.names.sequences):
                self.wanted = self.wanted or self.token.text
            self.move(places[-2])
        else:
            sides = self._read_sides()
            self._add(part, "value" if any(map(_is_value, sides[:-1])) else "general", *sides)

    def _read_condition(self, part: Part) -> None:
        if self.at("for|if|assuming"):
            part.keyword, self.declares_integers = self.take().kind, False
        self.guard = self.token.level
        part.conditions, self.guard = self.read("'that'? CONDITIONS 'only'?"), None
        goes_on = not part.keyword and part.separator != STOP and self._follows("assumption")
        self._add(part, "assumption" if part.keyword == "assuming" or goes_on else "condition")

    def _read_table(self, part: Part) -> None:
        """Read ``Table[f, {n, 0, 20}]`` as the formula f, and the condition n >= 0."""
        if self.has_statement:
            raise self.error("give the table or the definition, not both")
        self.take()
        ((self.named, low, high, condition), *more), body = binders.read_body_first(self)
        if more or condition != tree.TRUE or tree.has_op(high, "unknown", "iverson"):
            raise self.error("expected one index, in steps of 1 up to a length", part.position)
        part.conditions.append(call("le", binders.check_start(self, low), self.named))
        self._add(part, "general", body)

    def _at_condition(self) -> object:
        """Tell whether a condition begins here. After "for ... with", an equation is one too."""
        if self.at("for|if|assuming") or not self.parts:
            return self.at("for|if|assuming || any <|>|<=|>=")
        is_continued = self._follows("condition assumption") and self.at("with @ any")
        return (goes_on if is_continued else is_condition)(self, self.position)

    def _at_list(self) -> object:
        """Tell whether a bracket here holds whole clauses."""
        if not (places := self.at("(|[|{ any… closer stop")):
            return self.parts and self.at(REMARK) and self.at("item (|[")
        if self.holds("sequence", *places[1:3]):
            return self.at("relation|listing|[|{")
        return self.at(REMARK) and self.at("~end @ any || item :")

    def _read_sides(self) -> list[Node]:
        if self.accept("name = name -> || name ->"):
            self.named = self.tokens[self.position - 2].text
        is_equation = self.at("'eq'")
        self.accept("cases")
        sides = [self.sum()]
        match sides:
            case [Node("iverson", (Node(_, both),))] if is_equation and self.at("stop"):
                return [*both]
            case [Node("unknown") as term]:
                check_size(term)
        self.after_value = is_term(sides[0])
        signs = "=|:" if self.after_value and self.token.level else "="  # {a(0): 1}
        while sign := self.accept(signs):
            self.right_side = self.tokens[sign[0]].level
            self.accept("cases")
            sides.append(self.sum())
            if sides[-1].op == "mod" and self.holds("mod|pmod", sign[1]):
                self.refuse("'=='", _CONGRUENCE, sign[0])
        self.right_side = None
        self.refuse("≡", _CONGRUENCE)
        match sides:
            case [Node("unknown") as term, again, _, *_] if again == term:  # a[n_] := a[n] = ...
                return sides[1:]
        return sides

    def _join_conditions(self) -> None:
        """Give each condition to the equations before it or after it."""
        parts = self.parts
        sentence: list[Part] = []  # the general equations since the last stop
        last: Part | None = None  # the last general equation
        waiting: list[Part] = []  # conditions that came before their equation
        standing: list[Node] = []  # a range in front holds to the end of the sentence
        for before, part, is_followed in zip(parts[:1] + parts, parts, _followed(parts)):
            if part.separator == STOP:
                standing = []
                if part.kind in ("general", "value") or is_followed:
                    sentence = []
            if part.kind == "general":
                own = [c for guard in waiting for c in guard.conditions]
                ranges = (guard.conditions[0] for guard in waiting if guard.keyword == "for")
                standing = [*filter(_is_start, ranges)] or standing
                if _has_order(*own):
                    standing = [c for c in standing if c in own]
                part.otherwise = any(guard.kind == "otherwise" for guard in waiting)
                part.conditions += own + [c for c in standing if c not in own]
                if part.position != self.claim.start:
                    sentence.append(part)
                last, waiting = part, []
            elif part.kind in ("condition", "otherwise"):
                if is_followed and (waiting or not last or _leads(part, before, last)):
                    waiting.append(part)
                elif not last:
                    raise self.error("this condition governs no formula", part.position)
                elif before.kind == "definition" and _is_case(part, self.index or "n"):
                    raise self.unsupported("a definition by cases", part.position)
                elif part.kind == "otherwise":
                    if last.conditions and before is not last:
                        raise self.error("no value follows this word", part.position)
                    last.otherwise = True
                elif (
                    part.excepted
                    and not last.excepted
                    and not (before.excepted and before.kind == "value")
                ):
                    last.conditions.append(negate(*part.conditions))
                elif _governs_all(part, last, sentence):
                    for equation in sentence:
                        equation.conditions += part.conditions
                else:
                    last.conditions += part.conditions
        general = [part for part in parts if part.kind == "general"]
        for earlier, part in pairwise(general):
            # In "for n > 2, f, otherwise g" the word can only undo the range.
            if part.otherwise and earlier.otherwise and not earlier.conditions:
                raise self.error("no index is left for this case", part.position)
            if part.otherwise and part.conditions == earlier.conditions:
                part.conditions = []

    def _clauses(self) -> list[Clause]:
        clauses: list[Clause] = []
        left: Sequence[Node] | None = None
        for part in self.parts:
            if not part.sides:
                continue
            sides = part.sides
            if len(sides) == 1 and clauses and part.position != self.claim.start:
                is_piece = part.conditions or part.otherwise
                may_be_zero = left is None or not left and len(self.names.sequences) > 1
                if left is not None and is_piece:
                    sides = *left, *sides
                elif not is_piece and not (may_be_zero and tree.has_op(sides[0], "symbol")):
                    raise self.error(
                        "expected an equation or a condition; for a list of terms use "
                        + advice("guess_hts", "--guess"),
                        part.position,
                    )
            elif part.kind == "general":
                left = sides[:-1][:1]
            conditions = self._conditions(part.conditions)
            sides = [*map(self._expanded, sides)]
            clauses.append(Clause(sides, conditions, part.otherwise, part.excepted))
        for part in self.parts:
            if part.kind == "definition" and part.keyword not in self.definitions.used:
                raise self.error(str(unused(part.keyword)), part.position)
        if not clauses:
            raise self.error("the text holds no formula")
        return sorted(clauses, key=lambda clause: not clause.excepted)

    def _conditions(self, parts: Iterable[Node]) -> list[Node]:
        """Put in the definitions, and the meanings of the system. The sides get those later."""
        return conjuncts(*(systems.resolved(self._expanded(part)) for part in parts))

    def _expanded(self, node: Node) -> Node:
        """Put in the definitions of the text."""
        if self.definitions.table or self.names.defined:
            return self.definitions.expand(node)
        return node


def _leads(part: Part, before: Part, last: Part) -> object:
    """Tell whether a condition that an equation follows belongs to that one."""
    if part.kind == "otherwise":
        return before is not last or last.conditions
    is_set_off = part.separator != NONE or before.kind == "value"
    return part.separator >= AND or is_set_off and part.keyword and last.conditions


def _governs_all(part: Part, last: Part, sentence: list[Part]) -> object:
    """Tell whether a range that is set off at the end holds for the whole sentence."""
    if not sentence or part.separator == NONE or part.keyword == "if":
        return False
    if not _is_start(*part.conditions) or any(_has_order(*e.conditions) for e in sentence):
        return False
    # If the range is all that sets the last equation apart, it belongs to that one.
    has_own_left = last.sides[1:] and last.sides[0] != sentence[0].sides[0]
    return last.conditions or last.otherwise or has_own_left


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
    match [part for part in conjuncts(condition) if part.op not in ("is_integer", "is_complex")]:
        case [Node("lt" | "le", (Node("number"), _))]:
            return True
    return False


def _is_case(part: Part, index: str) -> bool:
    """Tell whether a condition is more than a start, or than what is said of parameters."""
    own = (c for c in conjuncts(*part.conditions) if tree.free_symbols(c) == {index})
    return part.keyword == "if" or not all(c.op == "is_integer" or _is_start(c) for c in own)


def _has_order(*conditions: Node) -> bool:
    return any(part.op in ("lt", "le") or equated(part) for part in conjuncts(*conditions))
