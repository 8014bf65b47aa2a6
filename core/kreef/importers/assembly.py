"""The last step of every import: from what a reader found to a saved general model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from kreef.arrays import Array, ratio
from kreef.engine.self_check import SelfCheck
from kreef.importers.indices import FoundIndex, assumed_survey, index_arrays, index_keys
from kreef.importers.options import Options
from kreef.models.general.biology import Layout
from kreef.models.general.equilibrium import at_msy, unfished_spawning
from kreef.models.saved.description import LAST_CATCH, ParameterEntry
from kreef.models.saved.general.description import GENERAL_FORMAT, GeneralDescription
from kreef.models.saved.general.fishery import GeneralFishery
from kreef.models.saved.general.variables import biology_of, checked_arrays, curves_of, with_defaults
from kreef.population.age import MAX_HARVEST
from kreef.settings import validate

HORIZON = 20  # years
DRAWS = 1000  # in a whole set
FEWEST_DRAWS = 32  # for each member
TAC_WORDS = {"dead": "dead catch: landings, and the discards that die", "landings": "landings"}


@dataclass(frozen=True)
class Found:
    """What a reader found in one assessment.

    `arrays` are those of `GENERAL_VARIABLES`, but for the indices', `past_exploitable` and the reference points, which
    are made here. So is `capacity`, as the unfished equilibrium, if it is left out.
    """

    name: str
    first_year: int
    start_year: int
    layout: Layout
    arrays: Mapping[str, Array]
    indices: Sequence[FoundIndex] = ()  # with none that has weight, one is assumed
    about: Sequence[str] = ()  # a paragraph that starts with "Warning" is shown as one
    parameters: Sequence[ParameterEntry] = ()
    checks: Sequence[SelfCheck] = ()  # the command prints those with the ids ssb_unfished, msy and ssb_msy
    keys: Mapping[str, Any] = field(default_factory=dict)  # more of `GeneralDescription`, such as fleets or blim


def draws_for(members: int, options: Options) -> int:
    """How many draws a member of a set takes."""
    return 1 if options.deterministic else max(DRAWS // members, FEWEST_DRAWS)


def _reference_points(description: GeneralDescription, arrays: Mapping[str, Array]) -> dict[str, Array]:
    """From the biology and recruitment that projections use. A fleet that is always held keeps its F."""
    biology = biology_of(description.layout, arrays)
    curves = curves_of(arrays)
    is_held = np.array([[fleet in description.always_held] for fleet in description.fleets])
    pattern = np.where(is_held, 0, arrays["pattern"])
    fixed = np.where(is_held, arrays["recent_f"], 0)
    msy = at_msy(biology, curves, pattern, -np.log(1 - MAX_HARVEST), fixed, counted=np.where(is_held, 0, 1))
    return {
        "capacity": unfished_spawning(biology, curves),
        "spawning_msy": msy.spawning,
        "catch_msy": msy.catch if description.tac_basis == "dead" else msy.landed,
        "f_msy": msy.multiple,
        "hardest_msy": 1 - np.exp(-msy.hardest),
    }


def _management_rows(found: Found, options: Options) -> list[ParameterEntry]:
    last_year = found.start_year - 1
    return [
        ParameterEntry(name="The TAC counts", value=TAC_WORDS[options.tac], basis="assumed", source="Chosen at import"),
        ParameterEntry(name="Starting TAC", value=LAST_CATCH, basis="assumed", source=f"The catch of {last_year}"),
        ParameterEntry(name="Data lag (years)", value="2", basis="assumed", source="A CMP can set its own"),
    ]


def _full_pattern(layout: Layout, pattern: Array) -> Array:
    return np.broadcast_to(pattern, (len(layout.seasons), len(layout.fleet_areas), pattern.shape[-1]))


def assemble(found: Found, options: Options) -> GeneralFishery:
    arrays = with_defaults(found.arrays)
    indices = list(found.indices)
    about = list(found.about)
    parameters = [*found.parameters, *_management_rows(found, options)]
    if not any(index.counts for index in indices):
        index, warning = assumed_survey(arrays["past_spawning"], options)
        indices.append(index)
        about.append(warning)
    parameters += [index.row() for index in indices]
    arrays |= index_arrays(indices, arrays, options)
    effort = arrays["past_f"] * found.layout.yearly_effort(_full_pattern(found.layout, arrays["pattern"]))
    arrays["past_exploitable"] = ratio(arrays["past_dead"].sum(0), effort, np.nan)
    catch = arrays["past_dead"] if options.tac == "dead" else arrays["past_landed"]
    area_shares = dict(zip(found.keys.get("areas", ()), arrays["past_area_shares"][:, -1, 0].tolist(), strict=False))
    data = {
        "format": GENERAL_FORMAT,
        "name": options.name or found.name,
        "standing": "fitted",
        "about": about,
        "layout": found.layout,
        "first_year": found.first_year,
        "start_year": found.start_year,
        "start_tac": float(catch[:, -1].sum(0).mean()),
        "tac_basis": options.tac,
        "horizon": found.start_year + HORIZON - 1,
        "base_year": found.start_year - 1,
        "parameter": parameters,
        "self_check": list(found.checks),
        **index_keys(indices, found.first_year, found.start_year, area_shares),
        **found.keys,
    }
    description = validate(GeneralDescription, data)
    blanks = {name: np.ones(1) for name in ("capacity", "spawning_msy", "catch_msy", "f_msy", "hardest_msy")}
    references = _reference_points(description, checked_arrays(description, blanks | arrays))
    return GeneralFishery(description, references | arrays)
