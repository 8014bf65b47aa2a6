"""The true stock of a block of simulations.

A single stock is held in the west's row, with nothing in the south's and no movement. For its surveys and its fleet it
is spread over the coasts by a share that is drawn each year from the same simulation's shares in 2006-2015.
"""

from collections.abc import Mapping

import numpy as np

from kreef.arrays import Array, as_slice, ratio
from kreef.engine.model import Allocation, Batch, Harvest, Measurement, Spawning
from kreef.fisheries.sardine import fleet, published
from kreef.fisheries.sardine.dynamics import by_coast, west_catch_share
from kreef.fisheries.sardine.opening import Opening
from kreef.fisheries.sardine.published import SOUTH, WEST
from kreef.fisheries.sardine.quantities import biomass_quantities, with_total
from kreef.fisheries.sardine.recruitment import effective_spawners
from kreef.fisheries.sardine.reference_points import ReferencePoints
from kreef.fisheries.sardine.settings import SardineSettings
from kreef.fisheries.sardine.sharing import Sharing, named
from kreef.population.cohorts import Cohorts


class SardineStock:
    def __init__(self, settings: SardineSettings, reference: ReferencePoints, opening: Opening, batch: Batch) -> None:
        self._settings = settings
        self._reference = reference
        self._opening = opening
        self._batch = batch
        self._biology = opening.biology
        self._single = opening.single
        self._single_columns = as_slice(np.flatnonzero(opening.single).tolist())
        self._cohorts = Cohorts(opening.numbers, len(batch.years))
        self._biomass = self._on_coasts(self._biology.biomass(opening.numbers), 0)
        self._spawning = self._biology.ages.spawning(opening.numbers)

        shape = (len(batch.years), len(batch.draw))
        self._series = {name: np.empty(shape) for name in ("recruits", "movement", "harvest", "west_share")}
        self._series |= {name: np.empty((2, *shape)) for name in ("biomass", "bsp", "catch", "bycatch")}

    def _on_coasts(self, by_stock: Array, row: int) -> Array:
        single = self._single_columns
        on_coasts = by_stock.copy()
        on_coasts[:, single] = by_coast(by_stock[WEST, single], self._opening.west_shares[row, single])
        return on_coasts

    def take(self, year: int, allocation: Allocation, sharing: Sharing) -> Harvest:
        step = year - self._batch.years[0]
        series = self._series
        biology = self._biology
        available = biology.ages.available(self._cohorts.numbers)
        one_tac = "tac:west" not in allocation.parts
        bound = {}
        if one_tac:
            noise = self._opening.split_noise[step]
            share = west_catch_share(self._settings, self._biomass[WEST], allocation.tac, noise)
            south = self._on_coasts(available, step)[SOUTH]
            sought, raised = fleet.seek_one_tac(self._settings, allocation.tac, share, south)
            bound["Fixed southern tonnage"] = raised
            series["west_share"][step] = share
        else:
            sought = fleet.seek_area_tacs(sharing, allocation.parts)
        landed = fleet.land(sought, biology.supply(available), self._single, one_tac)
        self._harvest = ratio(landed.by_stock, available)
        series["catch"][:, step] = landed.by_coast
        caught = landed.by_stock[WEST] + landed.by_stock[SOUTH]
        series["harvest"][step] = ratio(caught, available[WEST] + available[SOUTH])
        is_short = landed.shortfall > 0.0
        bound["Stock cannot supply the TAC"] = is_short
        self._recruit(step, landed.by_coast, allocation.parts["other_tab"], sharing)
        catch = np.where(is_short, caught, allocation.tac)
        return Harvest(catch, landed.shortfall, bound)

    def _recruit(self, step: int, directed: Array, other: Array, sharing: Sharing) -> None:
        """Add the recruits of last November's spawners, less the share of them that is caught in May as bycatch."""
        opening = self._opening
        spawners = effective_spawners(self._spawning, opening.shared_spawners[step])
        recruits = opening.curve.median(spawners) * opening.strength[step]
        in_may = recruits * self._biology.may_mass_per_recruit
        most = self._settings.max_bycatch_rate * in_may
        bycatch = fleet.take_bycatch(sharing, directed, other, most, self._single)
        self._series["bycatch"][:, step] = bycatch.by_coast
        self._cohorts.numbers[:, 0] = recruits * (1 - ratio(bycatch.by_stock, in_may))
        self._recruit_biomass = in_may[WEST] + in_may[SOUTH]
        self._series["recruits"][step] = recruits[WEST] + recruits[SOUTH]

    def advance(self, year: int) -> None:
        step = year - self._batch.years[0]
        series = self._series
        biology = self._biology
        opening = self._opening
        self._cohorts.grow_older(biology.ages.kept(self._harvest))
        numbers = self._cohorts.numbers
        west_biomass = biology.biomass(numbers)[WEST]
        moving = opening.movement.proportion(step, self._biomass, west_biomass, opening.south_spawners[step])
        biology.move(numbers, moving)
        self._spawning = biology.ages.spawning(numbers)
        self._biomass = self._on_coasts(biology.biomass(numbers), step + 1)
        series["biomass"][:, step] = self._biomass
        series["bsp"][:, step] = self._on_coasts(self._spawning, step + 1)
        series["movement"][step] = moving

    def measure(self, year: int) -> Measurement:
        november = published.NOVEMBER_BIAS * self._biomass
        expected = np.array([november[WEST], november[SOUTH], published.RECRUIT_BIAS * self._recruit_biomass])
        step = year - self._batch.years[0]
        return Measurement(expected, self._opening.errors[step], self._opening.error_factors[step])

    def spawning(self, year: int) -> Spawning:
        biomass = self._series["bsp"][:, year - self._batch.years[0]].sum(0)
        return Spawning(biomass, self._reference.capacity[self._batch.draw])

    def mean_length(self) -> Array:
        """The model has masses at age, and no lengths."""
        return np.full(len(self._batch.draw), np.nan)

    def quantities(self, recorded: Mapping[str, Array]) -> dict[str, Array]:
        series = self._series
        draw = self._batch.draw
        quantities = {
            **biomass_quantities(self._reference, series["biomass"], series["bsp"], draw),
            **named("catch", series["catch"]),
            **with_total("bycatch", series["bycatch"]),
            "f_fmsy": series["harvest"] / self._reference.harvest_msy[draw],
            "recruits": series["recruits"] / 1e9,
            "movement": series["movement"],
        }
        if "tac:west" not in recorded:  # a single TAC and its allowance are shown as the fleet splits them
            for name in ("tac", "tab"):
                quantities |= named(name, by_coast(recorded[name], series["west_share"]))
        return quantities
