r"""What the letters of a text stand for, once its index is known: constants, or parameters."""

from collections.abc import Iterable

from sage_hts.errors import InvalidInputError, UnsupportedInputError
from sage_hts.parsing import assembly, spellings, systems
from sage_hts.parsing.assembly import Clause
from sage_hts.parsing.statements import Reading
from sage_hts.parsing.text.clauses import Text
from sage_hts.parsing.text.source import clip
from sage_hts.syntax import tree
from sage_hts.syntax.tree import Node, call

# These stay symbols until it is known whether the text binds or defines them.
_CONSTANTS = {"e": tree.EULER, "E": tree.EULER, "I": tree.IMAGINARY, "i": tree.IMAGINARY}


def with_constants(node: Node, index: str = "") -> Node:
    return tree.substitute(systems.resolved(node), _constants(tree.free_symbols(node) - {index}))


def _constants(names: set[str]) -> dict[str, Node]:
    return {name: node for name, node in _CONSTANTS.items() if name in names}


class TextReading(Reading):
    """In a text, unlike in an object, a name may be a constant or a mistake."""

    source: Text

    def choices(self, names: set[str], preferred: str) -> set[str]:
        """Leave out e, and take i only for want of a better one."""
        names = names - {"e", "E", "I"}
        if len(names) == 1 and self.source.index not in names:
            for letter in preferred:
                _refuse_joined(min(names), letter, names, self.clauses)
        return names if names.isdisjoint(preferred) else names - {"i"}

    def settled(self, clauses: list[Clause], index: str) -> list[Clause]:
        """Make constants of e and i, and refuse doubtful names."""
        names = assembly.symbols(clauses) - {index}
        for name in sorted(names):
            if name in self.source.loosely_bound:
                raise InvalidInputError(
                    f"{clip(name)} is used outside the sum, product or coefficient that binds it; "
                    "put brackets around the body"
                )
            _refuse_joined(name, index, names, clauses)
        kinds = () if self.source.expected == "series" else ("is_real", "is_complex")
        if any(call(kind, index) in clause.conditions for clause in clauses for kind in kinds):
            raise UnsupportedInputError(
                f"cannot handle an index {clip(index)} that is not an integer"
            )
        constants = _constants(names)
        return [clause.substitute(constants) for clause in clauses] if constants else clauses

    def note_parameters(self, fixed: Iterable[str], free: Iterable[str]) -> None:
        self.source.fixed.update(fixed)
        self.source.free.update(free)


def _refuse_joined(name: str, index: str, names: set[str], clauses: list[Clause]) -> None:
    """Refuse a name that may be a product without its sign: ``nx``, ``n2^n``, ``sinx``."""
    if spellings.is_known(name):
        return
    reading = None
    if name.isalpha() and index in set(name):
        if len(name) == 2 or len(name) == 3 and set(name) <= {index, *names, "i"}:
            reading = "*".join(name)
    if name[:-1].lower() in spellings.ELEMENTARY:
        reading = f"{name[:-1]}({name[-1]})"
    if (digits := name.removeprefix(index)).isdigit() and digits not in ("0", "1"):
        for part in assembly.parts(clauses):
            match part:
                case Node("pow", (Node(_, (base,)), Node(op))) if base == name and op != "number":
                    reading = f"{index}*{clip(digits)}"
    if reading:
        raise InvalidInputError(
            f"{clip(name)} is ambiguous: write {reading} or another name for the parameter"
        )
