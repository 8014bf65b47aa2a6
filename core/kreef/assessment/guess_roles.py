"""A role for each column that the user has not named, and the doubts that remain."""

import itertools
import statistics
from collections.abc import Mapping

import numpy as np

from kreef.assessment.columns import ERRORS, Columns, Kind, Role, quoted
from kreef.assessment.guess import Guess, unused
from kreef.assessment.guess_catch import guess_catch
from kreef.assessment.headings import LOG, Meaning, heading_words, says_index, subject
from kreef.assessment.sources import Found
from kreef.tables.numbers import likely_codes
from kreef.tables.series import Column
from kreef.tables.units import tonnes_in

USUAL_CV = 0.2


def _set_aside(guess: Guess) -> None:
    """Columns whose figures show that they are no series of their own."""
    for name, found in guess.columns.items():
        if found.repeats and name not in guess.roles:
            guess.give([name], unused(f"repeats {found.repeats}"))
    for name in guess.free(Meaning.UNKNOWN):
        values = list(guess.values(name).values())
        filled = sum(bool(cell.text) for cell in guess.columns[name].column.cells.values())
        steps = {later - earlier for earlier, later in itertools.pairwise(values)}
        if guess.columns[name].column.fault and len(values) <= filled / 2:
            guess.give([name], unused("mostly text"))
        elif len(values) > 4 and steps in ({1}, {-1}):
            guess.give([name], unused("only counts the rows"))


def _is_effort(guess: Guess, name: str) -> bool:
    """Whether a column is the catch over an index, times a constant."""
    for catch, index in itertools.product(guess.having("catch"), guess.having("index")):
        ratios = []
        for year, value in guess.values(name).items():
            if guess.values(catch).get(year) and guess.values(index).get(year):
                ratios.append(value * guess.values(index)[year] / guess.values(catch)[year])
        if len(ratios) > 4 and 0 < max(ratios) < 1.03 * min(ratios):
            return True
    return False


def _guess_unclear_indices(guess: Guess) -> None:
    """Columns whose headings do not settle whether they are indices."""
    for name in guess.free(Meaning.UNKNOWN):
        if _is_effort(guess, name):
            guess.give([name], unused("the catch over an index, which is effort"))
    unclear = guess.free(Meaning.UNKNOWN, Meaning.BIOMASS)
    if not unclear:
        return
    possible = []
    for name in unclear:
        values = guess.values(name).values()
        if len(set(values)) > 1 and len(values) >= 3 and 0 not in values:
            possible.append(name)
    alone = len(unclear) == 1 and not guess.having("index")
    is_mass = any(tonnes_in(guess.columns[name].column.mass_unit) for name in unclear)
    if guess.lenient or not guess.having("index"):
        guess.give(possible, Role("index"))
    if possible == unclear and (guess.lenient or (alone and not is_mass and not guess.free(Meaning.BIOMASS))):
        guess.warnings.append(
            f"Fitted as an index of abundance, though the heading does not say that it is one: {quoted(unclear)}. "
            "If that is wrong, name the indices under [columns]."
        )
    else:
        guess.doubts.append(f"The heading does not say if this is an index, a catch or neither: {quoted(unclear)}.")


def _guess_indices(guess: Guess) -> None:
    for name in guess.free(Meaning.INDEX):
        if len(guess.values(name)) < 3 and not guess.columns[name].column.fault:
            guess.give([name], unused("an index needs at least 3 values"))
            guess.warnings.append(f"'{name}' has fewer than 3 values, too few for an index, and is not fitted.")
    guess.give(guess.free(Meaning.INDEX), Role("index"))
    _guess_unclear_indices(guess)
    for name in guess.free(Meaning.ODD_INDEX):
        guess.doubts.append(f"'{name}' looks like {Meaning.ODD_INDEX.value}. Is it to be fitted?")
    for name in guess.free(Meaning.OTHER, Meaning.ESTIMATE):
        if says_index(guess.columns[name]):
            guess.warnings.append(f"'{name}' was taken for {guess.meanings[name].value}, and is not fitted.")
    unfitted = guess.free(Meaning.ESTIMATE, Meaning.EFFORT, Meaning.SE, Meaning.OTHER)
    if unfitted and not guess.having("index"):
        guess.doubts.append(f"No column looks like an index of abundance. Is any of {quoted(unfitted)} one?")


def _index_of(guess: Guess, name: str) -> str | None:
    """The index that a CV or SE belongs to: the one with the same words, or else the only one that has them all."""
    indices = guess.having("index")
    words = subject(guess.columns[name])
    same = [index for index in indices if subject(guess.columns[index]) == words]
    wider = [index for index in indices if subject(guess.columns[index]) >= words]
    candidates = same or wider
    return candidates[0] if len(candidates) == 1 else None


def _kind_of_error(guess: Guess, name: str, index: str) -> Kind:
    if guess.meanings[name] is Meaning.CV:
        return "cv"
    if LOG.intersection(heading_words(guess.columns[name])):
        return "log_se"
    errors = [value for value in guess.values(name).values() if value > 0]
    values = [value for value in guess.values(index).values() if value > 0]
    if not errors or not values:
        return "se"
    as_log = statistics.median(errors)
    as_plain = as_log / statistics.median(values)
    return "log_se" if abs(np.log(as_log / USUAL_CV)) < abs(np.log(as_plain / USUAL_CV)) else "se"


def _guess_errors(guess: Guess) -> None:
    unsure = []
    left_of = {right: left for left, right in itertools.pairwise(guess.columns)}
    for name in guess.free(Meaning.CV) + guess.free(Meaning.SE):
        index = _index_of(guess, name)
        words = subject(guess.columns[name])
        before = left_of.get(name, "")
        of_another = any(words and subject(guess.columns[other]) == words for other in guess.having("catch"))
        if guess.lenient and (index or not words or guess.meanings[name] is Meaning.CV):
            guess.give([name], unused("format 1 uses a CV or SE only if [columns] names it"))
        elif of_another or (index and any(role.index == index for role in guess.roles.values())):
            continue
        elif index is None or (not words and before in guess.having("catch")):
            guess.doubts.append(f"'{name}' looks like {guess.meanings[name].value}. Of which index, if any?")
            if before in guess.having("index") and not any(role.index == before for role in guess.roles.values()):
                guess.give([name], Role(_kind_of_error(guess, name, before), before))
        else:
            kind = _kind_of_error(guess, name, index)
            guess.give([name], Role(kind, index))
            if kind != "cv" and not LOG.intersection(heading_words(guess.columns[name])):
                unsure.append(name)
    if unsure:
        guess.doubts.append(f"A standard error may be of the index or of its logarithm. Which is {quoted(unsure)}?")
    if sum(role.kind in ERRORS and role.kind != "cv" for role in guess.roles.values()) == len(unsure) > 1:
        usual = statistics.mode(guess.roles[name].kind for name in unsure)  # one table keeps them all one way
        for name in unsure:
            guess.give([name], Role(usual, guess.roles[name].index))


def _is_clean_mass(column: Column) -> bool:
    unit_is_known = not column.mass_unit or tonnes_in(column.mass_unit) is not None
    return unit_is_known and not column.fault and not likely_codes(column.readable.values(), lenient=True)


def _guess_tac(guess: Guess) -> None:
    tacs = guess.free(Meaning.TAC)
    if len(tacs) > 1 and guess.lenient:
        guess.warnings.append(f"{quoted(tacs)} could each be the TAC, so none is used. Name one under [columns].")
        return
    if tacs and guess.lenient and not _is_clean_mass(guess.columns[tacs[0]].column):
        guess.warnings.append(f"'{tacs[0]}' has a cell or a unit that is in doubt, and is not used as the TAC.")
        return
    guess.give(tacs[:1], Role("tac"))
    if len(tacs) > 1:
        guess.doubts.append(f"{quoted(tacs)} could each be the TAC. Which is?")


def guess_roles(columns: dict[str, Found], given: Columns, roles: Mapping[str, Role], lenient: bool) -> Guess:
    """`roles` are those that `given` states. Every other column gets one too."""
    guess = Guess(dict(roles), columns, lenient)
    if not given.is_complete:
        _set_aside(guess)
        if given.catch is None:
            guess_catch(guess)
        if given.indices is None:
            _guess_indices(guess)
        if not (given.cv or given.se or given.log_se):
            _guess_errors(guess)
        if not given.tac:
            _guess_tac(guess)
    for name in guess.free(*Meaning):
        known = guess.meanings[name] is not Meaning.UNKNOWN
        guess.give([name], unused(f"taken for {guess.meanings[name].value}" if known else ""))
    return guess
