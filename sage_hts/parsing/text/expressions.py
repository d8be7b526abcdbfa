r"""
The grammar of expressions.

From loose to tight: sums; products, quotients, ``mod`` and juxtaposition; signs; powers;
factorials; atoms. Where people disagree on what a spelling means, it is an error.
"""

from functools import lru_cache

from sage.all import ZZ, Rational

from sage_hts.limits import check
from sage_hts.parsing import dots, functions, spellings, systems
from sage_hts.parsing.assembly import check_size
from sage_hts.parsing.spellings import BRACKETS
from sage_hts.parsing.text import calls, conditions
from sage_hts.parsing.text.cursor import Grammar, notations
from sage_hts.syntax import tree
from sage_hts.syntax.tree import Node, call

_ATOMS = notations("""
    ⌊&'abs' INNER ⌋                      abs(x)
    ⌈&nearest INNER ⌉                          round(x)
    ⌊ INNER ⌋                                  floor(x)
    ⌈ INNER ⌉                                  ceil(x)
    bar SUM bar                                abs(x)
    [&relation CONDITIONS ]                    iverson(x)
    binom SCRIPT SCRIPT                        binomial(x, y)
    if CONDITION then SUM ,? otherwise SUM     cases(x, y, true, z)
""")
_INFIXES = notations("""
    choose SUM  binomial(x, y)
    over SUM    x/y
""")
_SUFFIXES = notations("""
    ( ! ^ ATOM )                 multifactorial(x, y)
    ! _ SCRIPT                   multifactorial(x, y)
    ^ { 'underline' SCRIPT }     falling_factorial(x, y)
""")
REMARK = "(&~tight&relation || (|[&~tight hedge|for|with|where|except"  # (n > 0), [conjectured]
# A word that is multiplied only with a sign; "n pi" and "n sin x" need none.
_WORD = "name&~applied|letter|elementary|binder|constant|bare_constant"
_FRACTIONAL = "number&~digits || /|fraction|over|√|elementary|constant|'e'|'phi'"


class Parser(Grammar):
    # Each of these is the level of brackets at which a context holds, or None.
    congruence: int | None = None  # "mod" belongs to a congruence
    guard: int | None = None  # a space ends the condition of a clause
    right_side: int | None = None  # another equation may follow without a comma
    after_value = False  # the clause is an initial value
    in_angle = False  # inside a trigonometric or exponential function
    declares_integers = False  # the conditions here go on from "for integers ..."

    def sum(self) -> Node:
        first, terms = self.position, [self.product()]
        while self.token.kind in ("+", "-"):
            is_negative = self.take().kind == "-"
            if self.accept(".."):
                terms.append(dots.DOTS)
            else:
                term = self.product(first)
                terms.append(tree.neg(term) if is_negative else term)
        total = tree.add(*self._without_dots("sum", terms, first))
        if self.congruence == self.token.level:
            return total
        if self.system == "Maple" and self.accept("mod"):
            # Maple's mod binds more loosely than a sum.
            return systems.marked("Maple", "mod", call("mod", total, self.sum()))
        return call("mod", total, self.modulus()) if self.at(conditions.MODULUS) else total

    def product(self, sum_start: int | None = None) -> Node:
        return tree.mul(*self.factors(sum_start).values())

    def factors(self, sum_start: int | None = None) -> dict[int, Node]:
        """Read a term: its factors, each under the place where it or its operator begins."""
        first = self.position
        factors = {first: self.factor()}
        is_remainder = self.congruence != self.token.level and self.system != "Maple"
        divisor = None
        while True:
            place, kind = self.position, self.token.kind
            # Dots in a product, and not those of a range.
            is_long = kind == ".." and len(factors) > 1 and self.at("~'..'|'to' operand")
            if kind in ("*", "..") and self.accept(".." if is_long else "* .. *? || .. *"):
                factors[place] = dots.DOTS
                if self.at("operand"):
                    factors[place + 1] = self.factor()
            elif kind in ("*", "/"):
                self.take()
                factors[place] = self.factor() if kind == "*" else tree.power(self.factor(), -1)
                divisor = place + 1 if kind == "/" else None
            elif kind in ("%", "//") or kind == "mod" and is_remainder:
                check_size(left := tree.mul(*factors.values()))
                sign = self.take().text
                right = self._word_modulus(first, sum_start) if kind == "mod" else self.factor()
                node = call("mod", left, right)
                if kind == "//":
                    node = call("floor", tree.div(left, right))
                factors = {first: systems.marked(self.system, sign, node, left, right)}
                divisor = place + 1
            elif self.juxtaposed():
                self._refuse_prose()
                factors[place] = self.factor()
                if divisor and not self._clear_of_divisor(divisor, place):
                    raise self.ambiguous("{0}({1}*{2}) or ({0}{1})*{2}", first, divisor, place)
                divisor = None
            elif dots.DOTS not in (nodes := [*factors.values()]):
                return factors
            else:
                return {first: tree.mul(*self._without_dots("product", nodes, first))}

    def _without_dots(self, op: str, parts: list[Node], first: int) -> list[Node]:
        while dots.DOTS in parts:
            if not (parts := dots.filled(op, parts) or []):
                raise self.error(spellings.DOTS, first)
        return parts

    def _clear_of_divisor(self, divisor: int, place: int) -> object:
        """Tell whether the factor at ``place`` plainly is no part of the divisor before it."""
        is_whole = divisor + self.tokens[divisor].size + 1 == place
        pattern = "number @ ~tight || closer @ function&~tight" if is_whole else "end"
        return self.at(pattern + " || sequence|binder&~tight", place)

    def _word_modulus(self, first: int, sum_start: int | None) -> Node:
        """Read what follows the word ``mod``, whose left operand begins at ``first``."""
        start = self.position
        modulus = self.factor()
        if sum_start is not None and (
            self.at("tight", first) or not self.holds("name", first, start)
        ):
            readings = "({0}{1}) mod {3} or {0}({1} mod {3})"
            raise self.ambiguous(readings, sum_start, first, start - 1, start)
        if modulus.op == "number" and self.at("*&tight? name&tight&~applied ~^"):
            self.accept("*")
            modulus = tree.mul(modulus, self.factor())
        middle = self.position
        if self.accept("*|/") or self.juxtaposed():
            self.factor()
            readings = "{0} mod ({2}{3}) or ({0} mod {2}){3}"
            raise self.ambiguous(readings, first, start - 1, start, middle)
        return modulus

    def modulus(self) -> Node:
        return self.read(
            "( mod SUM )" if self.at("(") else "any SCRIPT" if self.at("any {") else "any FACTOR"
        )[0]

    def juxtaposed(self) -> bool:
        """Tell whether the token here begins one more factor."""
        token = self.token
        if not self.at("operand") or self.at(f"{REMARK} || {conditions.MODULUS}"):
            return False
        if token.gap == "tight":
            return True
        if token.level == self.guard and not self.follows(r" \, ", self.position):
            return False
        is_next_equation = self.at("sequence&applied&equated") and (
            self.after_value or not self.holds("name", self.position + 1, token.after)
        )
        return token.level != self.right_side or not (is_next_equation or token.gap == "newline")

    def _refuse_prose(self) -> None:
        """Keep words and stray numbers from being multiplied."""
        # Digits are apart with no gap only after the argument of a command: \frac{n}23.
        is_cut = self.at("digits @ digits&tight") and self.token.text[0] != "0"
        if self.at("~^|_ number @ number ~^") and not is_cut:
            raise self.unexpected("an operator between the numbers")
        if self.at("operand_end 'C'|'P'|'x'|'X' @ number&~tight ~^"):
            raise self.unexpected("an operator here")
        self.refuse(
            "(&relation", "write * before a condition that is a factor, or 'for' before a range"
        )
        if self.at("~tight"):
            message = "cannot read the word '{0}'; if it is a parameter, write * next to it"
            for place in (self.position - 1, self.position + (self.token.size == 2)):
                if self.text[self.tokens[place].start] != "\\":
                    self.refuse(_WORD, message, place)

    def factor(self) -> Node:
        """Read signs, an atom, its factorials and its exponent."""
        first = self.position
        if self.token.kind in ("+", "-"):
            doubtful = "+ @ -&tight ~tight || ~operand_end + @ -&tight"
            self.refuse(doubtful, "+- is ambiguous: choose one sign")
            return tree.neg(self.factor()) if self.take().kind == "-" else self.factor()
        node, depth = self.atom(), 0
        while self.at("!|^ || ( !"):
            if whole := self.notation(_SUFFIXES, node):
                check_size(node := whole)
            elif self.accept("^"):
                node = systems.marked(self.system, "^", call("pow", node, self._exponent(first)))
            else:
                self.expect("!")
                step = 1
                while self.accept("!&tight"):
                    step += 1
                check("nesting", depth := depth + step, "the depth of the expression")
                node = call("multifactorial", node, step) if step > 1 else call("factorial", node)
        return node

    def _exponent(self, base: int) -> Node:
        start = self.position
        if self.at("{"):
            exponent = self.bracket()
            self.refuse("^", "a second exponent needs brackets")
            return exponent
        exponent = self.factor()
        if self.latex:
            message = "LaTeX raises one character only; put the exponent in {{}}"
            if exponent.op in ("factorial", "pow"):
                self.refuse("number|name" + "&~single" * (exponent.op == "pow"), message, start)
        elif exponent.op == "number":
            after_number = self.at("number @ (&tight") and self.at("number", base)
            if after_number or self.at("number @ name&tight&~applied"):
                place = self.position
                self.atom()
                raise self.ambiguous("{0}({1}*{2}) or {0}{1}*{2}", base, start, place)
        return exponent

    def script(self) -> Node:
        """Read a subscript or an argument of a LaTeX command: a bracket, or one token."""
        if self.at("{|("):
            return self.bracket()
        if self.at("name&~constant"):
            return tree.symbol(self.take().text)
        return self.atom()

    def bracket(self) -> Node:
        """Read a bracket that only groups."""
        self.take()
        node = self.inner()
        self.expect("closer")
        return node

    def inner(self) -> Node:
        node = functions.value(self.item())
        return self.notation(_INFIXES, node) or node

    def condition(self) -> Node:
        return conditions.read_condition(self)

    def conditions(self) -> Node:
        return conditions.read_condition(self, lists=True)

    def atom(self) -> Node:
        token, first = self.token, self.position
        kind = token.kind
        if kind == "number":
            check("digits", len(token.text), "the number of digits of a constant")
            return _number(self.take().text)
        if kind == "name":
            return calls.read_name(self)
        if token.level and self.accept("differential"):
            return tree.ONE
        if self.at("listing any… closer ["):
            return self._entry()
        if kind == "(":
            node = self.bracket()
            if self.accept("_"):
                node = call("rising_factorial", node, self.script())
                if not self.follows(r"\left", first):
                    raise self.ambiguous("rising_factorial(x, n) or falling_factorial(x, n)", first)
            return node
        if written := self.notation(_ATOMS):
            return written
        if kind in ("[", "{"):
            return self._odd_bracket()
        if self.accept("fraction"):
            return self._fraction(first)
        if self.accept("√"):
            return self._radical(first)
        raise self.unexpected("a number, a name or a bracket")

    def _entry(self) -> Node:
        """Read ``[0, 1, -1][n%3 + 1]`` or ``{0, 1, -1}[[Mod[n, 3] + 1]]``."""
        entries = self.values()
        if not self.at("[ [ any… ] ]"):
            return functions.entry(entries, self.bracket(), True)
        return functions.entry(entries, self.read("[ BRACKET ]")[0], False)

    def _fraction(self, first: int) -> Node:
        top, bottom = self.script(), self.script()
        self.refuse("~closer @ !", "put the denominator in {{}}, with or without the !")
        if top.op == bottom.op == "number" and self.at("end|=|+|-|*|opener number @ any", first):
            raise self.ambiguous("({0} + {1}) or {0}*{1}", first - 1, first)
        return tree.div(top, bottom)

    def _radical(self, first: int) -> Node:
        exponent = tree.power(self.bracket(), -1) if self.at("[") else tree.HALF
        start, digits, radicand = self.position, self.token.text[:20], self.script()
        if self.latex and self.at("~'√' @ digits&~single", start):
            readings = f"{{0}}{{{{{digits}}}}} or {{0}}{{{{{digits[0]}}}}}*{digits[1:]}"
            raise self.ambiguous(readings, first, start)
        if not self.latex and self.at("~opener", start) and self.accept("name|!&tight"):
            raise self.ambiguous("sqrt({1}{2}) or sqrt({1}){2}", first, start, self.position - 1)
        return tree.power(radicand, exponent)

    def _odd_bracket(self) -> Node:
        """Read square or curly brackets that can only be meant to group."""
        first, opener, node = self.position, self.token.text, self.bracket()
        if opener == "{" and self.latex:
            return node
        is_square = self.at("[", first)
        match node:
            case Node("pow", (Node("symbol"), _)) if is_square and self.juxtaposed():
                what = "a coefficient here; write [x^n] f in a formula, with f in x"
                raise self.unsupported(what, first)
        if self.expected != "series" and self.holds(_FRACTIONAL, first):
            readings = "({1}) or floor({1})" if is_square else "({1}) or frac({1})"
            raise self.ambiguous(readings, first, first + 1, self.position - 1)
        return node

    def item(self, lists: bool = False) -> Node:
        """Read an expression, a condition, or if ``lists`` a list of such."""
        if lists and self.at("listing|[|{ any… closer ,|;|closer || ( ) ,|;|closer"):
            return call("list", *self.items(lists))
        if self.at("not|property"):
            return self.condition()
        node = self.sum()
        if self.at("relating|and|or|ampersand|not"):
            return conditions.read_condition(self, node)
        return node

    def items(self, lists: bool = False) -> list[Node]:
        """Read a bracket with commas in it."""
        closer, items = BRACKETS[self.take().kind], []
        while not self.accept(closer):
            if not (lists and self.accept(";")):  # 0F1(; b; z)
                items.append(self.item(lists))
                if not (self.at(closer) or self.accept(",|;" if lists else ",")):
                    raise self.unexpected(f"',' or '{closer}'")
        return items

    def values(self) -> list[Node]:
        return [*map(functions.value, self.items())]


@lru_cache(maxsize=1024)
def _number(text: str) -> Node:
    """Return the exact value of a literal, leaving a power of ten as a power."""
    mantissa, _, exponent = text.lower().partition("e")
    whole, _, decimals = mantissa.partition(".")
    node = tree.number(Rational(whole + decimals, 10) / ZZ(10) ** len(decimals))
    return tree.mul(node, tree.power(10, ZZ(exponent.lstrip("+"), 10))) if exponent else node
