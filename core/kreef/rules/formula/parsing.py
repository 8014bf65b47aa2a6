"""From a formula's text to its steps, with every check that needs no value."""

import math
import re
from functools import lru_cache
from itertools import pairwise

from lark import Token, Tree

from kreef import capacity
from kreef.errors import unknown
from kreef.rules.formula.functions import FUNCTIONS
from kreef.rules.formula.grammar import NAME, PLAIN_SIGNS, read_tree, word_of
from kreef.rules.formula.tree import (
    GIVEN,
    RESULT,
    Call,
    Chain,
    Formula,
    FormulaError,
    Node,
    Number,
    Series,
    Value,
    Word,
    walk,
)
from kreef.rules.supplement import COMBINED, FURTHER

Branch = Tree | Token
OTHER_NAMES = {"log": "ln", "average": "mean", "ifelse": "if", "sd": "sd_in", "ramp": "curve", "last": "latest"}


def _first_word(branch: Branch) -> Word:
    while isinstance(branch, Tree):
        branch = branch.children[0]
    return word_of(branch)


def _last_word(branch: Branch) -> Word:
    while isinstance(branch, Tree):
        branch = branch.children[-1]
    return word_of(branch)


def _refuse_comma_in_number(arguments: list[Branch]) -> None:
    """`min` and `max` take any number of arguments, so they would read 12,600 or 0,5 as two."""
    only_numbers = all(isinstance(each, Token) and each.type == "NUMBER" for each in arguments)
    if only_numbers or len(arguments) < 3:
        return
    for earlier, later in pairwise(arguments):
        left = _last_word(earlier)
        right = _first_word(later)
        touch = left.line == right.line and right.column == left.column + len(left.text) + 1
        if touch and left.text.isdigit() and right.text[0].isdigit():
            problem = "write a number without a comma, as in 0.5 and 12600. If these are two, put a space after it."
            raise FormulaError(problem, Word(f"{left.text},{right.text}", left.line, left.column))


def _number(word: Word) -> Number:
    if re.match(r"0\d", word.text):
        raise FormulaError("write a number with a decimal point and no comma, as in 0.05 or 1000.", word)
    value = float(word.text.replace("−", "-"))
    if not math.isfinite(value):
        raise FormulaError("this number is too large.", word)
    return Number(word, value)


def _function_name(word: Word) -> str:
    name = word.text.lower()
    if name in OTHER_NAMES:
        raise FormulaError(f"unknown function '{word.text}'. Did you mean '{OTHER_NAMES[name]}'?", word)
    if name not in FUNCTIONS:
        raise FormulaError(unknown("function", word.text[:40], FUNCTIONS).problem, word)
    return name


def _own_series(node: Node) -> bool:
    """Whether it varies by year: a series inside a further `mean` or the like has become one value."""
    if isinstance(node, Call) and FUNCTIONS[node.function].of_series:
        return False
    if isinstance(node, Call | Chain):
        return any(map(_own_series, node.arguments))
    return isinstance(node, Series)


class _Builder:
    """Builds the steps in order. `yearly` means within the first argument of a function of a series."""

    def __init__(self, parameters: frozenset[str]) -> None:
        self.parameters = parameters
        self.steps: dict[str, Node] = {}
        self.varying = {"last_tac"}  # the values that differ between simulations
        self.values_among_series: list[Word] = []

    def add(self, name: Word, branch: Branch) -> None:
        if name.text in (*self.steps, *GIVEN):
            raise FormulaError("this name is taken. Give the step another.", name)
        if len(self.steps) == capacity.FORMULA_STEPS:
            raise FormulaError(f"a formula may have at most {capacity.FORMULA_STEPS} steps.", name)
        node = self._node(branch, depth=1, yearly=False)
        self.steps[name.text] = node
        if self._varies(node):
            self.varying.add(name.text)

    def _varies(self, node: Node) -> bool:
        return any(isinstance(part, Series) or part.word.text in self.varying for part in walk(node))

    def _leaf(self, token: Token, yearly: bool) -> Node:
        word = word_of(token)
        if token.type == "NUMBER":
            return _number(word)
        if token.type == "QUOTED" and not yearly:
            raise FormulaError(f"a series has a value for each year. Write, say, latest({word.text[:40]}).", word)
        if token.type == "QUOTED":
            return Series(word, word.text[1:-1].strip())
        if not yearly:
            return Value(word)
        if word.text not in (*self.steps, *self.parameters, *GIVEN):
            return Series(word, word.text)
        self.values_among_series.append(word)
        return Value(word)

    def _series(self, branch: Branch, depth: int) -> Node:
        if isinstance(branch, Token) and branch.type == "NAME" and branch not in GIVEN:
            return Series(word_of(branch), str(branch))
        node = self._node(branch, depth, yearly=True)
        if not _own_series(node):
            raise FormulaError("a series is needed here, such as index or catch.", _first_word(branch))
        return node

    def _call(self, tree: Tree, depth: int, yearly: bool) -> Call:
        word = _first_word(tree)
        name = _function_name(word)
        function = FUNCTIONS[name]
        given = tree.children[1:]
        if len(given) not in function.counts:
            raise FormulaError(f"write {function.usage}. The number of arguments here is {len(given)}.", word)
        if name in ("min", "max"):
            _refuse_comma_in_number(given)
        if name == "previous":
            if not yearly:
                raise FormulaError("this is a series. Write, say, latest(previous(index)).", word)
            return Call(word, name, (self._series(given[0], depth),))
        if not function.of_series:
            return Call(word, name, tuple(self._node(each, depth, yearly) for each in given))
        series = self._series(given[0], depth)
        years = [self._node(each, depth, yearly=False) for each in given[1:]]
        for node in years:
            if self._varies(node):
                raise FormulaError("the years to read cannot depend on the data or on the last TAC.", node.word)
        return Call(word, name, (series, *years))

    def _node(self, branch: Branch, depth: int, yearly: bool) -> Node:
        if isinstance(branch, Token):
            return self._leaf(branch, yearly)
        word = _first_word(branch)
        if depth > capacity.FORMULA_DEPTH:
            problem = f"this is nested more than {capacity.FORMULA_DEPTH} deep. Make a part of it a step of its own."
            raise FormulaError(problem, word)
        if branch.data == "call":
            return self._call(branch, depth + 1, yearly)
        if branch.data == "signed":
            sign = PLAIN_SIGNS.get(word.text, word.text)
            return Chain(word, (sign,), (Number(word, 0.0), self._node(branch.children[1], depth + 1, yearly)))
        signs = [str(sign).lower() for sign in branch.children[1::2]]
        terms = [self._node(term, depth + 1, yearly) for term in branch.children[::2]]
        return Chain(word, tuple(PLAIN_SIGNS.get(sign, sign) for sign in signs), tuple(terms))


def _comments(text: str) -> tuple[str, dict[str, str]]:
    """The title, which is a comment on the first line, and the labels."""
    title = ""
    labels = {}
    for number, line in enumerate(text.strip().split("\n")):
        line = line.strip()
        label = re.fullmatch(rf"#\s*({NAME}):\s*(\S.*)", line)
        if label:
            labels[label[1]] = label[2]
        elif number == 0 and line.startswith("#"):
            title = line.strip("# .")
    return title, labels


def _check_order(formula: Formula) -> None:
    earlier: list[str] = []
    for name, step in formula.steps.items():
        for node in walk(step):
            used = node.word.text
            if isinstance(node, Value) and used in formula.steps and used not in earlier:
                hint = " The TAC of the year before is last_tac." if used == RESULT else ""
                raise FormulaError(f"a step can use only the steps above it.{hint}", node.word)
        earlier.append(name)
    if earlier[-1] != RESULT:
        raise FormulaError(f"the last step must be named {RESULT}.", formula.names[earlier[-1]])


@lru_cache(maxsize=256)
def parse(text: str, parameters: frozenset[str] = frozenset()) -> Formula:
    """Raises `InputError`. The names of the `parameters` tell them from series, in arithmetic on a series."""
    text = re.sub("\r\n?|[\u2028\u2029]", "\n", text)
    builder = _Builder(parameters)
    names = {}
    for step in read_tree(text).children:
        name = _first_word(step)
        builder.add(name, step.children[1])
        names[name.text] = name
    title, labels = _comments(text)
    formula = Formula(builder.steps, names, title, labels)
    _check_order(formula)
    for word in builder.values_among_series:
        if word.text in (*formula.series, COMBINED, *FURTHER):
            raise FormulaError("this names both a value and a series. Rename the value, or quote the series.", word)
    return formula


def whole_parameters(formula: Formula) -> set[str]:
    """The parameters that count or name years."""
    whole: set[str] = set()
    for node in formula.nodes:
        if isinstance(node, Call) and FUNCTIONS[node.function].of_series:
            whole.update(part.word.text for years in node.arguments[1:] for part in walk(years))
    return whole & formula.parameters.keys()
