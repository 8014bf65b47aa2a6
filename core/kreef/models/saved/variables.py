"""The arrays of a saved operating model: their axes and their valid values."""

from collections.abc import Mapping
from dataclasses import dataclass, fields

import numpy as np

from kreef.arrays import Array
from kreef.errors import InputError
from kreef.models.area.draws import Draws, Trajectory
from kreef.models.area.model import TOTAL, AreaModel, Follows
from kreef.models.saved.description import COMBINED_INDEX, Description
from kreef.rules.evidence import Index

HUGE = 1e30
VALUES = 20_000_000  # in any one array
BY_AGE = ("area", "age", "draw")
BY_DRAW = ("draw",)
BY_AREA = ("area", "draw")
BY_INDEX = ("index", "draw")


@dataclass(frozen=True)
class Variable:
    axes: tuple[str, ...]
    low: float = 0.0
    high: float = HUGE
    default: float | None = None  # where an import may leave it out. NaN also allows gaps.
    extra: bool = False  # a saved model may lack it too, and its default then changes nothing


VARIABLES = {
    "numbers": Variable(BY_AGE),
    "mortality": Variable(BY_AGE, low=1e-4, high=10),
    "weight": Variable(BY_AGE),
    "catch_weight": Variable(BY_AGE),
    "maturity": Variable(BY_AGE, low=0, high=1),
    "selectivity": Variable(BY_AGE, low=0, high=1e6),
    "capacity": Variable(BY_DRAW, low=1e-9),
    "steepness": Variable(BY_DRAW, low=0.2001, high=1),
    "sigma_r": Variable(BY_DRAW, low=0, high=3),
    "rho": Variable(BY_DRAW, low=-0.999, high=0.999, default=0.0),
    "residual": Variable(BY_DRAW, low=-20, high=20, default=0.0),
    "residual_mean": Variable(BY_DRAW, low=-5, high=5, default=0.0),
    "recruit_share": Variable(BY_AREA, low=1e-12, high=HUGE, default=1.0),
    "share_sigma": Variable(BY_AREA, low=0, high=5, default=0.0),
    "harvest_pattern": Variable(BY_AREA, low=1e-12, high=HUGE, default=1.0),
    "catchability": Variable(BY_INDEX, low=1e-30),
    "index_sigma": Variable(BY_INDEX, low=0, high=5),
    "index_rho": Variable(BY_INDEX, low=-0.999, high=0.999, default=0.0, extra=True),
    "index_residual": Variable(BY_INDEX, low=-20, high=20, default=0.0, extra=True),
    "index_selectivity": Variable(("index", "age", "draw"), low=0, high=1e6, default=1.0, extra=True),
    "catch_length": Variable(BY_AGE, default=0.0, extra=True),
    "past_spawning": Variable(("year", "draw"), default=np.nan),
    "past_residual": Variable(("year", "draw"), low=-20, high=20, default=np.nan),
    "past_catch": Variable(("area", "year", "draw"), default=np.nan),
    "past_exploitable": Variable(("area", "year", "draw"), default=np.nan),
    "past_index": Variable(("index", "year", "draw"), default=np.nan),
}


def combined_label(description: Description) -> str:
    """The words for the combined index. A column headed cpue would otherwise open a sentence as Cpue."""
    label = description.index_label
    return label.upper() if label.lower() in ("cpue", "lpue") else label


def _own_label(name: str, label: str) -> str:
    """An index is one CPUE among several, but it is only a part of a combined index."""
    return name if label in (name, COMBINED_INDEX) else f"{label}, {name}"


def indices_of(description: Description) -> tuple[Index, ...]:
    return tuple(
        Index(
            name=entry.name,
            quantity=f"cpue:{entry.name}",
            label=_own_label(entry.name, description.index_label),
            unit=entry.unit,
            weight=entry.weight,
            commercial=entry.commercial,
        )
        for entry in description.index
    )


def arrays_of(model: AreaModel) -> dict[str, Array]:
    arrays = {each.name: getattr(model.draws, each.name) for each in fields(Draws)}
    for each in fields(Trajectory):
        arrays[f"past_{each.name}"] = getattr(model.past, each.name)
    arrays["past_index"] = model.past_indices
    return {name: np.asarray(values, float) for name, values in arrays.items()}


def check_values(name: str, variable: Variable, values: Array, sizes: Mapping[str, int]) -> None:
    """Each axis has its full size or length one, and each value is valid."""
    full = [sizes[axis] for axis in variable.axes]
    if values.ndim != len(full) or any(got not in (1, size) for got, size in zip(values.shape, full, strict=True)):
        raise InputError(f"has the shape {values.shape}, which does not fit {', '.join(variable.axes)}.", name)
    valid = (values >= variable.low) & (values <= variable.high)
    if name.startswith("past_"):
        valid |= np.isnan(values)
    wrong = ~valid
    if wrong.any():
        raise InputError(f"must be from {variable.low:g} to {variable.high:g}, not {values[wrong][0]:g}.", name)


def _checked(name: str, values: Array, sizes: Mapping[str, int]) -> Array:
    """The array, at full length on each axis that the model cannot share."""
    variable = VARIABLES[name]
    check_values(name, variable, values, sizes)
    if np.prod([sizes[axis] for axis in variable.axes]) > VALUES:
        raise InputError(f"has more than {VALUES:,} values. Use fewer draws.", name)
    shareable = {"numbers": (), "mortality": BY_AGE}.get(name, BY_DRAW)
    shape = [got if axis in shareable else sizes[axis] for axis, got in zip(variable.axes, values.shape, strict=True)]
    return np.broadcast_to(values, shape).copy()


def _check_biology(draws: Draws) -> None:
    spawns = (draws.weight * draws.maturity)[:, 1:].any(1)
    is_fished = (draws.catch_weight * draws.selectivity).any(1)
    if not spawns.all() or not is_fished.all():
        raise InputError("some age must have weight and be mature, and some age must be selected, in every area.")
    depletion = np.median(draws.dynamics.spawning(draws.numbers).sum(0) / draws.capacity)
    if not 1e-4 < depletion < 20:
        raise InputError(f"numbers × weight × maturity is {depletion:.3g} times capacity. Both must be in tonnes.")


def _extras() -> dict[str, Array]:
    """The arrays that a saved model may lack, at their defaults."""
    extras = {name: variable for name, variable in VARIABLES.items() if variable.extra}
    return {name: np.full([1] * len(variable.axes), variable.default) for name, variable in extras.items()}


def _index_follows(description: Description, draws: Draws) -> dict[str, Follows]:
    for index, selectivity in zip(description.index, draws.index_selectivity, strict=True):
        place = f"index '{index.name}'"
        if index.follows == "selected" and not selectivity.any(0).all():
            raise InputError("selects no age. Give it an index_selectivity above 0.", place)
        if index.follows != "selected" and (selectivity != 1).any():
            raise InputError('has an index_selectivity. Add follows = "selected", or make it 1 at every age.', place)
    return {index.name: index.follows for index in description.index if index.follows != "exploitable"}


def build_model(description: Description, arrays: Mapping[str, Array]) -> AreaModel:
    """Check the arrays against the description and each other, and make the model."""
    arrays = {**_extras(), **arrays}
    lacking = VARIABLES.keys() - arrays.keys()
    if lacking:
        raise InputError(f"lacks {', '.join(sorted(lacking))}. Give each as a column of a table.")
    numbers = arrays["numbers"]
    if numbers.ndim != 3 or not 3 <= numbers.shape[1] <= 201 or not numbers.size:
        raise InputError("must be given by age, from 0 to a plus group of 2 to 200.", "numbers")
    sizes = {
        "area": len(description.areas),
        "index": len(description.index),
        "age": numbers.shape[1],
        "year": description.start_year - description.first_year,
        "draw": max(arrays[name].shape[-1] for name in VARIABLES if arrays[name].ndim),
    }
    listed = sum(scenario.draws for scenario in description.scenario)
    if listed and listed != sizes["draw"]:
        raise InputError(f"the scenarios take {listed} draws, and there are {sizes['draw']}.", "scenario")
    full = {name: _checked(name, arrays[name], sizes) for name in VARIABLES}
    needed = {"past_spawning": description.base_year, "past_catch": description.start_year - 1}
    for name, year in needed.items():
        if np.isnan(full[name][..., year - description.first_year, :]).any():
            raise InputError(f"is needed for {year}, in every draw.", name)
    draws = Draws(**{each.name: full[each.name] for each in fields(Draws)})
    _check_biology(draws)
    areas = tuple(description.areas)
    index_areas = tuple(TOTAL if index.area is None else areas.index(index.area) for index in description.index)
    past = Trajectory(**{each.name: full[f"past_{each.name}"] for each in fields(Trajectory)})
    return AreaModel(
        areas=areas,
        indices=indices_of(description),
        index_areas=index_areas,
        draws=draws,
        past=past,
        past_indices=full["past_index"],
        index_follows=_index_follows(description, draws),
    )
