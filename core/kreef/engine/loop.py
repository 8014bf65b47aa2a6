"""The closed loop that serves every fishery."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import chain
from typing import Any

import numpy as np

from kreef import capacity
from kreef.arrays import Array, Deferred, keep_freed_memory
from kreef.engine.futures import Futures
from kreef.engine.management import set_tac
from kreef.engine.model import Batch
from kreef.engine.observation import Observer
from kreef.engine.projection import ASKED, Projection, Record
from kreef.engine.strategy import Strategy, parse_strategy
from kreef.engine.stress import Stress
from kreef.engine.supplement import Supplier, lognormal
from kreef.errors import InputError
from kreef.progress import Progress, silent


def _trace(years: Sequence[Sequence[Mapping[str, Any]]], simulations: int, blank: Any) -> Deferred:
    """Each year's tables of working, as (year, simulation) by label. A year that lacks a label has `blank`."""

    def through_the_years(label: str) -> Any:
        rows = np.full((len(years), simulations), blank)
        for row, tables in zip(rows, years, strict=True):
            for table in tables:
                if label in table:
                    row[:] = table[label]
        return rows

    every_table = chain.from_iterable(years)
    return Deferred(dict.fromkeys(chain.from_iterable(every_table)), through_the_years)


@lru_cache(maxsize=2)
def _past_indices(futures: Futures, batch: Batch) -> Array:
    """As (index, year, simulation)."""
    fishery = futures.fishery
    years = (fishery.first_year, fishery.start_year - 1)
    return np.array([futures.past(index.quantity, *years, batch.draw) for index in fishery.monitoring.indices])


def _shares_caught(batch: Batch, stress: Stress) -> Array:
    """The catch that is sought over the TAC, as (year, simulation), or (year, 1) where it does not vary."""
    share = (1 + stress.overcatch) * (1 - stress.undercatch)
    if stress.catch_cv:
        return share * lognormal(batch.streams.normal("catch error"), stress.catch_cv)
    return np.full((len(batch.years), 1), share)


def simulate_batch(futures: Futures, batch: Batch, strategy: Strategy, stress: Stress) -> Record:
    """Each year: decide on what has been observed, limit, allocate, take, advance, and observe."""
    fishery = futures.fishery
    indices = fishery.monitoring.indices
    first_year = fishery.first_year
    simulations = len(batch.draw)
    shape = (len(batch.years), simulations)
    past = fishery.start_year - first_year
    observations = np.empty((len(indices), past + len(batch.years), simulations))
    observations[:, :past] = _past_indices(futures, batch)
    every_year = np.empty((len(indices), *shape))
    stock = futures.model.start(batch, stress)
    observer = Observer(fishery.monitoring, batch, stress)
    supplier = Supplier(strategy.further_series, strategy.control, futures, batch, stock)
    shares_caught = _shares_caught(batch, stress)
    is_exact = (shares_caught == 1).all()
    values: dict[str, Array] = defaultdict(lambda: np.full(shape, np.nan))
    steps = []
    bound = []
    tac = np.full(simulations, float(fishery.start_tac))
    parts = {name: np.full(simulations, float(part)) for name, part in fishery.start_parts.items()}

    for step, year in enumerate(batch.years):
        ruling = set_tac(strategy, year, observations, first_year, tac, parts, supplier.supplement)
        allocation = ruling.allocation
        tac = allocation.tac
        parts = allocation.parts
        allowed = allocation
        if strategy.limits.monitoring_catch:
            allowed = allocation.topped_up(strategy.limits.monitoring_catch, fishery.start_shares)
        sought = allowed if is_exact else allowed.scaled(shares_caught[step])
        supplier.sample_catch(year, sought.tac)
        harvest = stock.take(year, sought, strategy.sharing)
        stock.advance(year)
        supplier.close_year(year, harvest.catch)
        observed = observer.observe(year, stock.measure(year))
        every_year[:, step] = observed
        observations[:, past + step] = observer.collected(year, observed, allowed.tac)

        outcome = {"tac": tac, **parts, "catch": harvest.catch, "shortfall": harvest.shortfall}
        for name, value in outcome.items():
            values[name][step] = value
        steps.append([{**ruling.decision.steps, ASKED: ruling.decision.tac}, allocation.steps])
        bound.append([ruling.limited.bound, allocation.bound, harvest.bound])

    values = dict(values)
    unbroken = {index.quantity: every_year[row] for row, index in enumerate(indices)}
    values.update(stock.quantities(values | unbroken))
    values.update({index.quantity: observations[row, past:].copy() for row, index in enumerate(indices)})
    return Record(values, _trace(steps, simulations, np.nan), _trace(bound, simulations, False))


def simulate(futures: Futures, strategy: Strategy, stress: Stress, progress: Progress = silent) -> Record:
    if refusal := strategy.why_not_simulated():
        raise InputError(refusal.problem, "formula")
    keep_freed_memory()
    futures = futures.on_models(stress.models)
    records = []
    for done, batch in enumerate(futures.batches):
        progress(done / len(futures.batches))
        records.append(simulate_batch(futures, batch, strategy, stress))
    return Record.joined(records)


def _simulate_unfished(futures: Futures, stress: Stress) -> Record:
    """The same futures with a TAC of zero. No CMP changes them, so they are run once."""
    kept = futures.unfished
    values = kept.get(stress)
    if values is None:
        if len(kept) > capacity.ROBUSTNESS_SCENARIOS:  # each edit of a scenario is a new stress
            del kept[next(iter(kept))]
        closed = parse_strategy({"rule": "constant", "tac": 0}, futures.fishery)
        values = simulate(futures, closed, stress).values
        kept[stress] = values
    return Record(values, steps={}, bound={})


def project(futures: Futures, strategy: Strategy, stress: Stress, progress: Progress = silent) -> Projection:
    """Simulate a strategy, and join the result to the model's past."""
    record = simulate(futures, strategy, stress, progress)
    met = futures.on_models(stress.models)
    return Projection(met, record, met.draw, lambda: _simulate_unfished(futures, stress), strategy.monitoring)
