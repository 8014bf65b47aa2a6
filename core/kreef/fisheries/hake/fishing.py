"""From each fleet's TAC to fishing mortality and catch (Ross-Gillespie and Butterworth 2018, Appendix B).

F is the share of a fully selected cohort that a fleet takes, in a pulse at mid-year. It is (group, fleet, draw).
"""

from dataclasses import dataclass

import numpy as np

from kreef.arrays import Array, Flags, Integers, anywhere, as_slice
from kreef.fisheries.hake.biology import CATCH_MASS, LATE_SELECTIVITY, MORTALITY, SELECTIVITY
from kreef.population.age import MAX_HARVEST

ALMOST_ALL = 1 - 1e-12  # keeps the odds of a proportion finite
NO_FISH = 1e-200  # t: keeps F finite in an empty sea


class Gear:
    """What the fleets select in each draw: the usual ages or, where `late` is true, older paradoxus."""

    def __init__(self, late: Flags, mortality: Array = MORTALITY) -> None:
        self._late = late
        self._late_draws = as_slice(np.flatnonzero(late).tolist())
        mid_year_mass = (CATCH_MASS * np.exp(-mortality / 2)).swapaxes(1, 2)
        self._usual_mass = SELECTIVITY * mid_year_mass
        self._late_mass = LATE_SELECTIVITY * mid_year_mass

    def exploitable(self, numbers: Array) -> Array:
        """The sum over ages of w S N exp(-M / 2) (equation B5), as (group, fleet, draw)."""
        return self._product(self._usual_mass, self._late_mass, numbers)

    def exploitable_in(self, draws: Integers, numbers: Array) -> Array:
        """The same, from the numbers of these draws alone."""
        late = self._late[draws]
        exploitable = self._usual_mass @ numbers
        exploitable[..., late] = self._late_mass @ numbers[..., late]
        return exploitable

    def cohort_rates(self, fishing: Array) -> Array:
        """The share of each cohort that the fleets seek: the sum of S F, as (group, age, draw)."""
        return self._product(SELECTIVITY.swapaxes(1, 2), LATE_SELECTIVITY.swapaxes(1, 2), fishing)

    def _product(self, usual: Array, late: Array, by_draw: Array) -> Array:
        """Each draw times its own matrix. Two shared matrices are far quicker than one for every draw."""
        product = usual @ by_draw
        if self._late_draws:
            product[..., self._late_draws] = late @ by_draw[..., self._late_draws]
        return product


def relative_fishing(paradoxus_of_males: Array, paradoxus_of_females: Array, males_of_capensis: Array) -> Array:
    """Each group's F over that on capensis females (B23-B26), from proportions of F given as (fleet, draw).

    With one species proportion for both sexes, and half of F on males, these are B10 and B11.
    """
    proportions = np.minimum([paradoxus_of_males, paradoxus_of_females, males_of_capensis], ALMOST_ALL)
    male, female, sex = proportions / (1 - proportions)
    return np.array([male * sex, female, sex, np.ones_like(sex)])


def fishing_for(tacs: Array, relative: Array, exploitable: Array) -> Array:
    """The F in the given proportions that takes each fleet's TAC (B9 and B22). `tacs` is (fleet, draw)."""
    caught_by_unit = np.einsum("gfn,gfn->fn", relative, exploitable)
    return relative * (tacs / np.maximum(caught_by_unit, NO_FISH))


@dataclass(frozen=True)
class Taken:
    rates: Array  # the share of each cohort that is caught: (group, age, draw)
    catch: Array  # t: (group, fleet, draw)
    capped: Flags  # (draw,)


def take(fishing: Array, numbers: Array, gear: Gear, exploitable: Array) -> Taken:
    """Catch = F x exploitable biomass (B4 and B18), but no cohort loses more than `MAX_HARVEST`.

    Where the fleets together seek more, each one's catch from that cohort is cut by the same factor, and is not
    made up from other cohorts.
    """
    rates = gear.cohort_rates(fishing)
    catch = fishing * exploitable
    capped = rates.max((0, 1)) > MAX_HARVEST
    if anywhere(capped):
        draws = np.flatnonzero(capped)
        sought = rates[..., draws]
        allowed = MAX_HARVEST / np.maximum(sought, MAX_HARVEST)
        catch[..., draws] = fishing[..., draws] * gear.exploitable_in(draws, numbers[..., draws] * allowed)
        rates[..., draws] = np.minimum(sought, MAX_HARVEST)
    return Taken(rates, catch, capped)
