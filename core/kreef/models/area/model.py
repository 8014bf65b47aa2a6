"""The operating model of an age-structured stock in areas."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, Literal

import numpy as np

from kreef.arrays import Array, Flags, Integers, anywhere, pick, ratio
from kreef.engine.model import KEPT_OPENINGS, Allocation, Batch, Harvest, Measurement, Spawning
from kreef.engine.stress import Stress
from kreef.models.area.draws import Draws, Trajectory
from kreef.population.age import Fished, weigh
from kreef.population.cohorts import Cohorts
from kreef.population.equilibrium import at_msy, unfished_numbers
from kreef.population.recruitment import BevertonHolt, correlated
from kreef.rules.evidence import Index

SHORT = "Stock cannot supply the TAC"
TOTAL = -1  # the area of an index that follows the whole stock
# The biomass that an index follows: what the fishery selects or what its own gear selects, both at mid-year, or
# spawning biomass at the start of the year.
Follows = Literal["exploitable", "selected", "spawning"]


@dataclass(frozen=True)
class _Yardsticks:
    unfished: Array  # exploitable biomass: (area, draw)
    spawning_msy: Array  # (draw,)
    harvest_msy: Array  # catch over exploitable biomass: (draw,)
    hardest_msy: Array  # the share taken of the hardest-fished age: (draw,)


@dataclass(frozen=True, eq=False)
class AreaModel:
    areas: tuple[str, ...]  # the last one takes what the others' caps leave over
    indices: tuple[Index, ...]
    index_areas: tuple[int, ...]  # the area whose biomass each index follows, or TOTAL
    draws: Draws
    past: Trajectory
    past_indices: Array  # as observed: (index, year, draw)
    index_follows: Mapping[str, Follows] = field(default_factory=dict)  # by name, where it is not "exploitable"

    @cached_property
    def unfished(self) -> Array:
        draws = self.draws
        shares = np.broadcast_to(draws.recruit_share, draws.numbers[:, 0].shape)
        return unfished_numbers(draws.dynamics, np.broadcast_to(draws.capacity, draws.count), shares)

    @cached_property
    def _yardsticks(self) -> _Yardsticks:
        draws = self.draws
        msy = at_msy(draws.dynamics, self.unfished, draws.steepness, draws.harvest_pattern)
        return _Yardsticks(
            unfished=draws.dynamics.available(self.unfished),
            spawning_msy=msy.spawning,
            harvest_msy=ratio(msy.catch, msy.exploitable.sum(0)),
            hardest_msy=msy.hardest,
        )

    @property
    def hardest_msy(self) -> Array:
        return self._yardsticks.hardest_msy

    @cached_property
    def has_an_index_an_area(self) -> bool:
        """Whether its indices are just each area's exploitable biomass, in order."""
        return self.index_areas == tuple(range(len(self.areas))) and not self.index_follows

    def derive(self, series: Trajectory, draws: Integers) -> dict[str, Array]:
        """The fishery's quantities from the basic series of the given draws."""
        unfished = pick(self._yardsticks.unfished, draws)
        spawning_msy = pick(self._yardsticks.spawning_msy, draws)
        harvest_msy = pick(self._yardsticks.harvest_msy, draws)
        exploitable = series.exploitable.sum(0)
        quantities = {
            "bsp": series.spawning,
            "bsp_depletion": series.spawning / pick(self.draws.capacity, draws),
            "bexp": exploitable,
            "bexp_depletion": exploitable / unfished.sum(0),
            "b_bmsy": ratio(series.spawning, spawning_msy),
            "f_fmsy": ratio(series.catch.sum(0), exploitable * harvest_msy),
            "recruitment_residual": series.residual,
        }
        if len(self.areas) == 1:
            return quantities
        for row, area in enumerate(self.areas):
            quantities[f"catch:{area}"] = series.catch[row]
            quantities[f"bexp:{area}"] = series.exploitable[row]
            quantities[f"bexp_depletion:{area}"] = series.exploitable[row] / unfished[row]
        return quantities

    @cached_property
    def history(self) -> dict[str, Array]:
        history = self.derive(self.past, np.arange(self.draws.count))
        for index, observed in zip(self.indices, self.past_indices, strict=True):
            history[index.quantity] = observed
        history["catch"] = self.past.catch.sum(0)
        return history

    def start(self, batch: Batch, stress: Stress) -> "AreaStock":
        return AreaStock(self, batch, stress)


def split_catch(total: Array | float, pattern: Array, available: Array) -> Array:
    """Catch by area, in proportion to harvest pattern times biomass (Johnston and Butterworth 2014, eq. 2)."""
    pull = pattern * (available + 1e-200)  # an empty sea is shared by the pattern alone
    return pull * (total / pull.sum(0))


def noisy_shares(shares: Array, noise: Array) -> Array:
    """Recruit shares times exp(noise), scaled to sum to one over the area axis, which is the last but one."""
    shares = shares * np.exp(noise)
    return shares / shares.sum(-2, keepdims=True)


class _Opening:
    """All of a block's projection that no CMP changes. Runs share it, so nothing may write in its arrays."""

    def __init__(self, model: AreaModel, batch: Batch, stress: Stress) -> None:
        draws = model.draws.select(batch.draw)
        start = batch.years[0]
        self._model = model
        self._batch = batch
        self.draws = draws
        self.dynamics = replace(draws.dynamics, mortality=draws.mortality * stress.mortality)
        areas, ages, _ = draws.numbers.shape
        numbers = np.broadcast_to(draws.numbers, (areas, ages, len(batch.draw)))  # a model may have one draw
        self.numbers = numbers * stress.cohort_factors(start, ages)[:, None]
        self.spawning = self.dynamics.spawning(self.numbers).sum(0)
        self.exposed = self.dynamics.exposed(self.numbers)
        youngest_spawner = max(int(self.dynamics.spawning_weight.any((0, 2)).argmax()), 1)
        self.mature = slice(youngest_spawner, None)
        self.spawning_weight = self.dynamics.spawning_weight[:, self.mature]
        self.pattern = np.ascontiguousarray(np.broadcast_to(draws.harvest_pattern, (areas, len(batch.draw))))
        self.curve = BevertonHolt(draws.capacity, draws.steepness)

        residuals = self._residuals()
        spell = np.array([[stress.recruitment_factor(year, start)] for year in range(start, batch.years[-1] + 2)])
        self.recruits = self._recruits_at_capacity(residuals[1:], spell[1:])
        self.residual = (residuals + np.log(spell))[:-1]
        noise = np.stack([batch.streams.normal(f"index:{index.name}") for index in model.indices], axis=1)
        self.errors = correlated(noise * draws.index_sigma, draws.index_rho, draws.index_residual)
        self.error_factors = np.exp(self.errors)

    def _residuals(self) -> Array:
        """Recruitment residuals as (year, simulation), from the first projected year to the year after the last."""
        draws = self.draws
        innovations = draws.sigma_r * self._batch.streams.normal("recruitment")
        later = correlated(innovations, draws.rho, draws.residual - draws.residual_mean) + draws.residual_mean
        return np.vstack([np.broadcast_to(draws.residual, len(self._batch.draw)), later])

    def _recruits_at_capacity(self, residuals: Array, spell: Array) -> Array:
        """The recruits that would arrive at the end of each year with the stock at K, as (year, area, simulation)."""
        streams = self._batch.streams
        noise = np.stack([streams.normal(f"recruit share:{area}") for area in self._model.areas], axis=1)
        unfished_recruits = pick(self._model.unfished[:, 0], self._batch.draw).sum(0)
        recruits = noisy_shares(self.draws.recruit_share, self.draws.share_sigma * noise)
        recruits *= (unfished_recruits * spell * np.exp(residuals))[:, None]
        return recruits


_opening = lru_cache(maxsize=KEPT_OPENINGS)(_Opening)


class AreaStock:
    def __init__(self, model: AreaModel, batch: Batch, stress: Stress) -> None:
        opening = _opening(model, batch, stress)
        self._model = model
        self._batch = batch
        self._opening = opening
        self._draws = opening.draws
        self._dynamics = opening.dynamics
        self._cohorts = Cohorts(opening.numbers, len(batch.years))
        self._spawning = opening.spawning
        self._exposed = opening.exposed

        by_year = (len(batch.years), len(batch.draw))
        by_area = (len(model.areas), *by_year)
        self._series = Trajectory(
            spawning=np.empty(by_year),
            residual=opening.residual.copy(),
            catch=np.empty(by_area),
            exploitable=np.empty(by_area),
        )

    @property
    def _numbers(self) -> Array:
        return self._cohorts.numbers

    def take(self, year: int, allocation: Allocation, sharing: Any) -> Harvest:
        exposed = self._exposed
        sought = split_catch(allocation.tac, self._opening.pattern, exposed.available)
        bound = self._cap(sought, getattr(sharing, "area_caps", {}))
        fished = self._dynamics.take(exposed, sought)
        self._fished = fished
        self._followed = self._followed_biomass(fished)
        step = year - self._batch.years[0]
        series = self._series
        series.spawning[step] = self._spawning
        series.catch[:, step] = fished.catch
        series.exploitable[:, step] = fished.exploitable
        if fished.is_supplied:
            bound[SHORT] = np.zeros(len(allocation.tac), bool)
            return Harvest(allocation.tac, np.zeros(len(allocation.tac)), bound)
        shortfall = (sought - fished.catch).sum(0)
        bound[SHORT] = shortfall > 0.0
        return Harvest(np.maximum(allocation.tac - shortfall, 0.0), shortfall, bound)

    def _cap(self, sought: Array, caps: Mapping[str, float]) -> dict[str, Flags]:
        """Move what is above an area's cap to the last area, and say where there was any."""
        bound = {}
        last_area = sought[-1]
        for row, area in enumerate(self._model.areas):
            if area not in caps:
                continue
            own = sought[row]
            is_above = own > caps[area]
            bound[f"Area cap, {area}"] = is_above
            if anywhere(is_above):
                allowed = np.minimum(own, caps[area])
                last_area += own - allowed
                own[:] = allowed
        return bound

    def _followed_biomass(self, fished: Fished) -> Array:
        """What each index follows in the year just fished, as (index, simulation)."""
        model = self._model
        if model.has_an_index_an_area:
            return fished.exploitable
        followed = np.empty((len(model.indices), len(self._batch.draw)))
        for row, (index, area) in enumerate(zip(model.indices, model.index_areas, strict=True)):
            match model.index_follows.get(index.name):
                case "spawning":
                    by_area = self._dynamics.spawning(self._numbers)
                case "selected":
                    by_area = self._dynamics.surveyed(self._numbers, fished.harvest, self._draws.index_selectivity[row])
                case _:
                    by_area = fished.exploitable
            followed[row] = by_area.sum(0) if area == TOTAL else by_area[area]
        return followed

    def advance(self, year: int) -> None:
        if year == self._batch.years[-1]:
            return  # no quantity follows from the numbers after the horizon
        opening = self._opening
        self._cohorts.grow_older(self._dynamics.kept(self._fished.harvest))
        numbers = self._numbers
        self._spawning = weigh(opening.spawning_weight, numbers[:, opening.mature]).sum(0)
        at_capacity = opening.recruits[year - self._batch.years[0]]
        np.multiply(opening.curve.share(self._spawning), at_capacity, out=numbers[:, 0])
        self._exposed = self._dynamics.exposed(numbers)  # while they are still in the CPU cache

    def measure(self, year: int) -> Measurement:
        expected = self._draws.catchability * self._followed
        step = year - self._batch.years[0]
        return Measurement(expected, self._opening.errors[step], self._opening.error_factors[step])

    def spawning(self, year: int) -> Spawning:
        return Spawning(self._series.spawning[year - self._batch.years[0]], self._draws.capacity)

    def mean_length(self) -> Array:
        draws = self._draws
        at_mid_year = self._numbers * np.sqrt(self._dynamics.survival)
        caught = at_mid_year * draws.selectivity * draws.harvest_pattern[:, None]
        return ratio((caught * draws.catch_length).sum((0, 1)), caught.sum((0, 1)), np.nan)

    def quantities(self, recorded: Mapping[str, Array]) -> dict[str, Array]:
        return self._model.derive(self._series, self._batch.draw)
