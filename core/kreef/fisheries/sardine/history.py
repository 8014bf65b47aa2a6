"""The two coasts in 1984-2015, rebuilt under a study's settings from the fit to the combined stock.

Each draw has its own yearly noise in movement and in the south's share of recruits. Three numbers are then solved for
in each draw: a scale on all recruits, and the level and trend of logit movement. They match the published mean biomass
of each coast and the west's share of the biomass in 2015.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from kreef.arrays import Array, ratio
from kreef.engine.streams import Streams
from kreef.fisheries.sardine import published
from kreef.fisheries.sardine.assumptions import SardineSettings
from kreef.fisheries.sardine.dynamics import Biology, by_coast, spill, west_catch_share
from kreef.fisheries.sardine.fitted import Fitted

DRAWS = 200
YEARS = np.array(published.PAST_YEARS)
RECENT = slice(published.RECENT_FROM - published.FIRST_YEAR, None)
MOST_MOVING = 0.999  # leaves the west some fish to scale to its published biomass
STEPS, NUDGE, TOLERANCE = 12, 1e-5, 1e-4
RIDGE = 1e-5  # holds a number near zero where the group's own proportions leave it little effect


@dataclass(frozen=True)
class History:
    numbers: Array  # in the last November: (coast, age, draw)
    # (coast, year, draw)
    biomass: Array
    spawning: Array
    recruits: Array
    # (year, draw)
    movement: Array
    south_spawners: Array  # the share of them that feeds the west, where the hypothesis has any do so

    @property
    def west_share(self) -> Array:
        return self.biomass[0] / self.biomass.sum(0)


def past_noise(name: str) -> Array:
    """Standard normal draws as (year, draw). They belong to the model, so a study's seed does not change them."""
    return Streams(0, [("history", range(DRAWS))], len(YEARS)).normal(name)


def resample(past: Array, uniform: Array) -> Array:
    """For each row of `uniform`, a year at random from the same simulation's `past`. All are (year, simulation)."""
    return np.take_along_axis(past, (uniform * len(past)).astype(np.intp), 0)


def harvest_rates(knots: dict[int, float]) -> Array:
    return np.interp(YEARS, list(knots), list(knots.values()))


def replay(settings: SardineSettings, recruits: Array, harvest: Array, movement: Array) -> Array:
    """November numbers as (year, coast, age, draw), from recruits as (coast, year, draw).

    The first year has the numbers that its recruits would give if they came every year. After that, `harvest` of the
    two coasts' fishable biomass is caught each year, and is split between them as a single TAC is.
    """
    biology = Biology(settings)
    ages = biology.ages
    numbers = np.empty((len(YEARS), len(recruits), len(published.MORTALITY), recruits.shape[-1]))
    numbers[0] = ages.per_recruit(np.full_like(recruits[:, 0], harvest[0])) * recruits[:, :1]
    biology.move(numbers[0], movement[0])
    for step in range(1, len(YEARS)):
        last = numbers[step - 1]
        last[:, 0] = recruits[:, step]
        available = ages.available(last)
        catch = harvest[step] * available.sum(0)
        sought = by_coast(catch, west_catch_share(settings, biology.biomass(last)[0], catch, 0.0))
        ages.survivors(last, ratio(spill(sought, biology.supply(available)), available), numbers[step])
        biology.move(numbers[step], movement[step])
    return numbers


def over_years(numbers: Array, settings: SardineSettings) -> tuple[Array, Array]:
    """November biomass and spawning biomass (t) as (coast, year, draw), from `replay`'s numbers."""
    biology, flat = Biology(settings), numbers.reshape(-1, *numbers.shape[2:])
    shape = (*numbers.shape[:2], -1)
    return biology.biomass(flat).reshape(shape).swapaxes(0, 1), biology.ages.spawning(flat).reshape(shape).swapaxes(
        0, 1
    )


class _Calibration:
    """`unknowns` is (3, draw): ln of the scale on recruits, then the level and trend of logit movement."""

    def __init__(self, settings: SardineSettings, fitted: Fitted) -> None:
        self._settings, self._harvest = settings, harvest_rates(fitted.harvest_knots)
        south = expit(logit(settings.south_recruits) + settings.south_recruits_sigma * past_noise("south recruits"))
        self._recruits = by_coast(np.array([fitted.first_recruits, *fitted.recruits])[:, None], 1 - south)
        self._noise = settings.move_sigma * past_noise("movement")
        self._given = np.array([[settings.past_movement.get(str(year), np.nan)] for year in YEARS])

    def run(self, unknowns: Array) -> tuple[Array, Array, Array]:
        """Numbers, recruits and movement."""
        scale, level, trend = unknowns
        movement = expit(level + trend * np.linspace(-1, 1, len(YEARS))[:, None] + self._noise)
        movement = np.where(np.isnan(self._given), movement, self._given)
        recruits = self._recruits * np.exp(scale)
        return replay(self._settings, recruits, self._harvest, np.minimum(movement, MOST_MOVING)), recruits, movement

    def misfit(self, unknowns: Array) -> Array:
        """ln(model / published) of the two means and of west over south in 2015, as (draw, 3)."""
        biomass = over_years(self.run(unknowns)[0], self._settings)[0]
        ours = np.stack([*biomass.mean(1), biomass[0, -1] / biomass[1, -1]], axis=1)
        return np.log(ours / [*published.MEAN_BIOMASS, published.BIOMASS_2015[0] / published.BIOMASS_2015[1]])

    def solve(self) -> Array:
        """Gauss-Newton steps on all draws at once, each step at most 1 in any unknown."""
        unknowns, identity = np.zeros((3, DRAWS)), np.eye(3)
        for _ in range(STEPS):
            misfit = self.misfit(unknowns)
            slopes = np.stack([self.misfit(unknowns + NUDGE * row[:, None]) - misfit for row in identity], 1) / NUDGE
            gradient = slopes @ misfit[..., None] + RIDGE * unknowns.T[..., None]
            step = np.linalg.solve(slopes @ slopes.swapaxes(1, 2) + RIDGE * identity, gradient)[..., 0].T
            unknowns -= step / np.maximum(np.abs(step).max(0), 1)
            if np.abs(step).max() < TOLERANCE:
                break
        return unknowns


def _south_spawners(settings: SardineSettings) -> Array:
    """Lognormal yearly shares, scaled to the setting's mean in each draw, and at most 1."""
    spread = np.exp(settings.south_spawners_sigma * past_noise("south spawners"))
    return np.minimum(settings.south_spawners * spread / spread.mean(0), 1)


def rebuild(settings: SardineSettings, fitted: Fitted) -> History:
    """The history, with each coast's numbers in November 2015 scaled to its published biomass."""
    calibration = _Calibration(settings, fitted)
    numbers, recruits, movement = calibration.run(calibration.solve())
    numbers[-1] *= (np.array(published.BIOMASS_2015)[:, None] / Biology(settings).biomass(numbers[-1]))[:, None]
    return History(numbers[-1].copy(), *over_years(numbers, settings), recruits, movement, _south_spawners(settings))
