"""All of a saved operating model that is not an array."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from kreef import capacity
from kreef.engine.checks import Check
from kreef.engine.model import POOLED, REFERENCE
from kreef.errors import InputError, unknown
from kreef.models.area.model import Follows
from kreef.rules.limits import Tonnes
from kreef.rules.schedule import IndexPlan
from kreef.settings import Name, Note, Settings, Weight

FORMAT = 2
COMBINED_INDEX = "combined index"  # the label of several indices that are not all of one kind
LAST_CATCH = "the last catch"  # the value of the model page's row for a starting TAC that was not given
Year = Annotated[int, Field(ge=1800, le=2300)]
YearKey = Annotated[str, Field(pattern="^[0-9]{4}$")]


class IndexEntry(IndexPlan):
    """A schedule that is left out is read from the model's past."""

    name: Name
    area: str | None = None  # left out, it follows the whole stock
    weight: Annotated[float, Field(ge=0, le=1e30)] = 1.0
    unit: Note = ""
    commercial: bool = True
    later: dict[YearKey, Annotated[float, Field(ge=0, le=1e30)]] = {}  # real values from start_year on, for advice
    follows: Follows = "exploitable"


class ScenarioEntry(Settings):
    """Scenarios take the draws in order, `draws` of them each."""

    name: Name = REFERENCE
    weight: Weight = 1.0
    draws: Annotated[int, Field(ge=1)]


class ParameterEntry(Settings):
    name: Note
    value: Note
    basis: Literal["published", "calibrated", "fitted", "imported", "assumed"]
    source: Note


class Description(Settings):
    format: Literal[1, 2]
    name: Name
    standing: Literal["fitted", "reconstructed", "illustrative"]
    about: Annotated[list[Note], Field(max_length=200)] = []
    areas: Annotated[list[Name], Field(min_length=1, max_length=10)] = ["all"]
    first_year: Year
    start_year: Year
    start_tac: Tonnes
    agreed_tacs: dict[YearKey, Tonnes] = {}  # from start_year on, for the starting CMPs
    horizon: Year
    base_year: Year
    index_label: Name = "CPUE"
    data_lag: Annotated[int, Field(ge=1, le=10)] = 2
    window: Annotated[int, Field(ge=1, le=30)] = 3
    reference_years: Annotated[list[Year], Field(min_length=2, max_length=2)]
    past_indices: Literal["observed", "modelled"] | None = None  # left out, observed if all draws have the same
    index: Annotated[list[IndexEntry], Field(min_length=1, max_length=20)]
    scenario: Annotated[list[ScenarioEntry], Field(max_length=50)] = []
    parameter: Annotated[list[ParameterEntry], Field(max_length=2000)] = []
    diagnostic: Annotated[list[Check], Field(max_length=2500)] = []

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        past = range(self.first_year, self.start_year)
        if not 1 <= len(past) <= 300:
            raise InputError("must be 1 to 300 years before start_year.", "first_year")
        if not 0 <= self.horizon - self.start_year < capacity.PROJECTION_YEARS:
            raise InputError(f"must be within {capacity.PROJECTION_YEARS} years from start_year.", "horizon")
        if self.base_year not in past:
            raise InputError(f"must be from {past[0]} to {past[-1]}.", "base_year")
        first, last = self.reference_years
        if not past[0] <= first <= last <= past[-1]:
            raise InputError(f"must be two years in order, from {past[0]} to {past[-1]}.", "reference_years")
        lists = {
            "areas": self.areas,
            "index": [i.name for i in self.index],
            "scenario": [s.name for s in self.scenario],
        }
        for key, names in lists.items():
            if len({name.casefold() for name in names}) < len(names):
                raise InputError("has a name twice. Give each its own.", key)
        if POOLED in lists["scenario"]:
            raise InputError(f"'{POOLED}' names the pooled result. Choose another name.", "scenario")
        for index in self.index:
            if index.area is not None and index.area not in self.areas:
                raise InputError(unknown("area", index.area, self.areas).problem, f"index '{index.name}'")
        if not any(index.weight for index in self.index):
            raise InputError("at least one needs a weight above 0.", "index")
        return self
