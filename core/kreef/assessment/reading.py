"""One reading of a stock's tables: each column's role and unit, and what must be asked before it is trusted."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from kreef.assessment.columns import ERRORS, Columns, Role, Roles, quoted, with_roles
from kreef.assessment.guess_roles import guess_roles
from kreef.assessment.sources import Found, Sources, gather
from kreef.errors import InputError, within
from kreef.tables.numbers import likely_codes, parse_unambiguous
from kreef.tables.units import is_bare_thousands, is_plain_tons, tonnes_in, words_of

MASSES = ("catch", "tac")
CV_UNITS = ("%", "fraction")
ASK = "?"  # stands for a unit that only the user can give
UNITS = 'such as "t", "kg", "kt", "lb" or "1000 lb", or the mass of one fish or box, such as "2.5 kg"'
_UNIT_IN_PROSE = re.compile(
    r"(?:\bin |\()((?:[\w'’]+ ){0,2}(?:kgs?|kilo\w+|kt|lbs?|pounds|t|mt|tons|tonnes))\b(?!/| per)"
)


@dataclass
class Reading(Roles):
    """Every column has a role, and the indices are in the order in which they are fitted."""

    sources: Sources
    units: dict[str, str]  # of each catch and the TAC. Empty where none is stated
    proposal: Columns  # this reading, spelt out
    doubts: list[str]  # while there are any, nothing may be fitted
    warnings: list[str]

    def require_settled(self) -> None:
        if self.doubts:
            questions = "\n".join(f"- {doubt}" for doubt in self.doubts)
            questions += "".join(f"\n{warning}" for warning in self.warnings)
            unstated = [name for name, unit in self.units.items() if not unit]
            if unstated:
                questions += f"\nWith no unit stated, {quoted(unstated)} would be in tonnes. `units` can say otherwise."
            raise InputError(
                f"the series can be read in more than one way.\n{questions}\n"
                "These lines are Kreef's best guess. Correct them, and put them at the end of the stock file, "
                f"in place of any [columns] there:\n\n{self.proposal.lines()}"
            )


def _given_roles(given: Columns, sources: Sources) -> dict[str, Role]:
    roles: dict[str, Role] = {}

    def give(name: str, role: Role) -> None:
        column = sources.find(name)
        if column in roles:
            raise InputError(f"'{name}' is named twice: as {roles[column].words} and as {role.words}. Keep one.")
        roles[column] = role

    with within("columns.catch"):
        for name in given.catch or ():
            give(name, Role("catch"))
    with within("columns.indices"):
        for name in given.indices or ():
            give(name, Role("index"))
    if given.tac:
        with within("columns.tac"):
            give(given.tac, Role("tac"))
    for kind in ERRORS:
        with within(f"columns.{kind}"):
            for index_name, name in getattr(given, kind).items():
                index = sources.find(index_name)
                if any(role.index == index for role in roles.values()):
                    raise InputError(f"'{index_name}' has a CV or SE already. Keep one.")
                give(name, Role(kind, index))
    return roles


def _numeric_codes(given: Columns) -> set[float]:
    codes = set()
    for code in given.missing:
        if not isinstance(code, str):
            codes.add(code)
        elif number := parse_unambiguous(code):
            codes.add(number.value)
    return codes


def _drop_codes(sources: Sources, name: str, codes: set[float]) -> None:
    found = sources.columns[name]
    kept = {year: value for year, value in found.column.readable.items() if value not in codes}
    sources.columns[name] = replace(found, column=replace(found.column, readable=kept))


def _query_codes(reading: Reading, given: Columns, lenient: bool) -> None:
    holders: dict[float, list[str]] = {}
    for name, role in reading.roles.items():
        found = reading.sources.columns[name]
        if role.kind != "unused":
            for code in likely_codes(found.column.readable.values(), lenient):
                if code not in given.real:
                    holders.setdefault(code, []).append(name)
    for code, names in holders.items():
        reading.doubts.append(f"{code:.12g} in {quoted(names)} looks like a code for no value. Is it missing, or real?")
    reading.proposal = reading.proposal.model_copy(update={"missing": [*given.missing, *holders]})


def _unit_in_remarks(found: Found) -> str:
    """A unit other than the tonne that the table's title or a footnote mentions."""
    for remark in found.remarks:
        for words in _UNIT_IN_PROSE.findall(remark):
            if tonnes_in(words) not in (None, 1.0):
                return words
    return ""


def _settle_unit(reading: Reading, name: str, lenient: bool) -> str:
    """The unit of a catch or TAC that the user has given none for. Where it is in doubt, the best guess."""
    found = reading.sources.columns[name]
    unit = found.column.mass_unit
    if is_bare_thousands(unit):
        if lenient:
            reading.warnings.append(f"'{name}' is in thousands, which were taken as thousands of tonnes.")
        else:
            reading.doubts.append(f"'{name}' is in thousands. Of tonnes, of pounds or of fish?")
        return "1000 t"
    if unit and tonnes_in(unit) is None:
        reading.doubts.append(f"'{name}' is in '{unit}', which is no mass that Kreef knows. Give its unit, {UNITS}.")
        return ASK
    if is_plain_tons(unit):
        reading.warnings.append(f"'{name}' is in tons, which were taken as metric tonnes.")
    if unit:
        return unit
    remarked = _unit_in_remarks(found)
    if remarked:
        reading.doubts.append(f"'{name}' states no unit, and a remark says '{remarked}'. Is that its unit?")
    return remarked


def _settle_units(reading: Reading, given: Columns, lenient: bool) -> None:
    with within("columns.units"):
        stated = {reading.sources.find(name): unit for name, unit in given.units.items()}
    masses = [name for name, role in reading.roles.items() if role.kind in MASSES]
    for name in masses:
        if name not in stated:
            doubts = len(reading.doubts)
            reading.units[name] = _settle_unit(reading, name, lenient)
            if len(reading.doubts) > doubts:
                stated[name] = reading.units[name]
        elif tonnes_in(stated[name]) is None:
            reading.doubts.append(f"The unit of '{name}' is given as '{stated[name]}'. Give a mass, {UNITS}.")
    reading.units |= stated
    of_catches = [reading.units[name] for name in reading.having("catch") if reading.units[name]]
    for name in masses:
        if not reading.units[name] and any(tonnes_in(unit) != 1 for unit in of_catches):
            reading.units[name] = of_catches[0]
            if lenient and reading.roles[name].kind == "tac":
                reading.warnings.append(f"'{name}' states no unit, and was taken to be in {of_catches[0]}.")
            else:
                stated[name] = of_catches[0]
                reading.doubts.append(f"'{name}' states no unit. Is it in {of_catches[0]}, as a catch is?")
    reading.proposal = reading.proposal.model_copy(update={"units": stated})


def _settle_percentages(reading: Reading) -> None:
    """A CV is a fraction, unless its heading or `units` says percent."""
    units = dict(reading.proposal.units)
    for name in reading.having("cv"):
        column = reading.sources.columns[name].column
        values = sorted(column.readable.values())
        if name in units:
            if units[name] and units[name] not in CV_UNITS:
                reading.doubts.append(f"The unit of '{name}' is given as '{units[name]}'. Give \"%\" or \"fraction\".")
        elif {"percent", "pct", "pse"}.intersection(words_of(column.heading.text)):
            reading.units[name] = "%"
        elif values and values[len(values) // 2] > 2:
            reading.doubts.append(f"'{name}' is mostly above 2, which is large for a CV. Is it in percent?")
            reading.units[name] = "%"
            units[name] = "%"
    reading.proposal = reading.proposal.model_copy(update={"units": units})


def read_columns(files: Mapping[str, bytes], given: Columns, lenient: bool = False) -> Reading:
    """`files` are the tables by name. `lenient` is for format 1, where a table that could be read still can."""
    sources = gather(files, given, lenient)
    codes = _numeric_codes(given)
    for name in sources.columns:
        _drop_codes(sources, name, codes - {0})
    guess = guess_roles(sources.columns, given, _given_roles(given, sources), lenient)
    for name, role in guess.roles.items():
        if role.kind in ERRORS and role.index not in guess.having("index"):
            raise InputError(f"'{role.index}' is not one of the indices.", f"columns.{role.kind}")
        if role.kind not in MASSES:  # a catch of 0 is a catch
            _drop_codes(sources, name, codes)
    order = [*map(sources.find, given.indices or ()), *sources.columns]
    roles = {name: guess.roles[name] for name in order}
    choices = {"sheet": sources.chosen_sheets, "rows": sources.chosen_rows}
    proposal = with_roles(given, roles).model_copy(update=choices)
    reading = Reading(roles, sources, {}, proposal, sources.doubts + guess.doubts, sources.warnings + guess.warnings)
    _settle_units(reading, given, lenient)
    _settle_percentages(reading)
    _query_codes(reading, given, lenient)
    return reading
