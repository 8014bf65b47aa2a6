"""One simulation, year by year; and how often each limit binds."""

from collections.abc import Iterator, Mapping
from typing import Any

from kreef.engine.projection import ASKED
from kreef.study.procedure import Procedure
from kreef.study.schema import Study
from kreef_app.display.figures.chart import Chart, Layer, Line, Panel, Points
from kreef_app.display.formatting import axis_unit, probability, scenario_label, with_unit
from kreef_app.display.palette import INK, PAST
from kreef_app.display.tables import Cell, Table
from kreef_app.display.tables import number as figure
from kreef_app.jobs.requests import study_job
from kreef_app.pages.choices import (
    ProcedureChoice,
    scenario_choice,
    scenario_control,
)
from kreef_app.pages.context import Context
from kreef_app.pages.controls import (
    button,
    control,
    does,
    fold,
)
from kreef_app.pages.displays import grid, plot
from kreef_app.pages.view import Number
from kreef_app.pages.widgets import box, card, note
from kreef_app.store.colours import COLOURS

Found = Mapping[str, Any]
YEARS_BEFORE = 8
SEEN = "#6b4a12"  # a brown that no CMP has


class FollowView:
    def __init__(self, context: Context) -> None:
        self.procedure = ProcedureChoice(context, "follow.procedure")
        self.typed_simulation = Number(context.view, "follow.simulation", "Simulation", 1)
        self.simulation = min(max(int(self.typed_simulation.value or 1), 1), context.study.simulations)
        self.scenario = scenario_choice(context)


def _controls(context: Context, view: FollowView) -> Any:
    last = context.study.simulations
    previous = view.simulation - 1 if view.simulation > 1 else last
    following = view.simulation + 1 if view.simulation < last else 1
    back = button("Previous", does(view=view.typed_simulation.set(previous)))
    forward = button("Next", does(view=view.typed_simulation.set(following)))
    return box(
        control(view.procedure),
        box(control(view.typed_simulation), back, forward, kind="controls"),
        scenario_control(view.scenario),
        kind="controls",
    )


def _ask(context: Context, view: FollowView) -> Found:
    procedure = view.procedure.chosen
    job = study_job("follow", context.study, [procedure], scenario=view.scenario.value, simulation=view.simulation)
    return context.need(procedure.name, job)


def _years(study: Study) -> range:
    return range(study.fishery.start_year, study.settings.last_year + 1)


def _projected(study: Study, found: Found, name: str) -> list[Any]:
    return found["quantities"][name][-len(_years(study)) :]


def _chart(study: Study, procedure: Procedure, found: Found) -> Chart:
    fishery = study.fishery
    colour = procedure.card.colour or INK
    ahead = _years(study)
    years = range(max(ahead[0] - YEARS_BEFORE, fishery.first_year), ahead.stop)
    series = {name: values[-len(years) :] for name, values in found["quantities"].items()}
    index = fishery.quantities[fishery.monitoring.quantity]
    biomass, biomass_words = fishery.main_biomass
    mark = [ahead[0] - 1]
    seen: list[Layer] = [Points(years, series[index.id], PAST, "Observed", size=9)]
    if "Recent index" in found["steps"]:
        seen.append(Line(ahead, found["steps"]["Recent index"], SEEN, "As the rule saw it"))
    if target := procedure.behaviour().get("target"):
        seen.append(Line([ahead[0], ahead[-1]], [target, target], SEEN, "Target", width=2, dashed=True))
    taken: list[Layer] = [
        Line(years, series["tac"], colour, "TAC"),
        Points(ahead, found["steps"][ASKED], COLOURS[5], "Rule asked for", marker=6, size=10),
        Points(years, series["catch"], INK, "Catch", size=7),
    ]
    true = [Line(years, series[biomass], PAST)]  # in the legend, the CMP's colour stands for the TAC
    panels = [
        Panel(f"True {biomass_words}", "Year", axis_unit(fishery.quantities[biomass].unit), true, mark, from_zero=True),
        Panel(index.label, "Year", axis_unit(index.unit), seen, mark, from_zero=True),
        Panel("TAC and catch", "Year", "tonnes", taken, mark, from_zero=True),
    ]
    return Chart("One future", panels, columns=3, height=18)


def _story(study: Study, found: Found) -> Table:
    index = study.fishery.quantities[study.fishery.monitoring.quantity]
    biomass, biomass_words = study.fishery.main_biomass
    columns = {
        f"True {biomass_words} ({study.fishery.quantities[biomass].unit})": _projected(study, found, biomass),
        f"Observed: {index.label}": _projected(study, found, index.id),
    }
    if "Recent index" in found["steps"]:
        columns["As the rule saw it"] = found["steps"]["Recent index"]
    columns["Rule asked for (t)"] = found["steps"][ASKED]
    after = {"TAC (t)": "tac", "Catch (t)": "catch", "Not caught (t)": "shortfall"}
    rows = []
    for step, year in enumerate(_years(study)):
        bound = [label for label, flags in found["bound"].items() if flags[step]]
        row = [Cell(str(year))]
        row += [figure(values[step]) for values in columns.values()]
        row.append(Cell("; ".join(bound) or "–"))
        row += [figure(_projected(study, found, name)[step]) for name in after.values()]
        rows.append(row)
    return Table(["Year", *columns, "Limits that bound", *after], rows)


def _by_year(study: Study, series: Mapping[str, list[Any]]) -> Any:
    rows = [[Cell(label), *map(figure, values)] for label, values in series.items()]
    return grid(Table(["", *map(str, _years(study))], rows))


def _working(study: Study, procedure: Procedure, found: Found) -> list[Any]:
    formula = note(procedure.equation(), "listing") if procedure.formula else None
    return [formula, _by_year(study, found["steps"])]


def _every_quantity(study: Study, found: Found) -> Any:
    quantities = [study.fishery.quantities[name] for name in study.given(study.fishery.quantities)]
    return _by_year(study, {with_unit(each.label, each.unit): _projected(study, found, each.id) for each in quantities})


def _percent(share: float) -> Cell:
    return Cell(probability(share), value=share)


def _binding(study: Study, found: Found) -> Table:
    rows = []
    for label, shares in found["binding"].items():
        if label.startswith(("No data", "Kept within")) and not shares["years"]:
            continue
        first_year = shares["by_year"][0]
        rows.append([Cell(label), _percent(shares["years"]), _percent(shares["simulations"]), _percent(first_year)])
    return Table(["Limit", "Share of all years", "Simulations in which it ever binds", f"In {_years(study)[0]}"], rows)


def _results(context: Context, procedure: Procedure, found: Found) -> Iterator[Any]:
    study = context.study
    is_formula = procedure.formula is not None
    scenario = " + ".join(scenario_label(study, name) for name in found["scenario"].split(" + "))
    yield card("", plot(context, _chart(study, procedure, found)))
    yield card(
        f"{procedure.name}, simulation {found['simulation']} of {found['simulations']}",
        note(f"Scenario: {scenario}. A year's observation is not yet known when that year's TAC is set."),
        grid(_story(study, found)),
        fold(context, "steps", "Every step of the arithmetic", lambda: _working(study, procedure, found), is_formula),
        fold(context, "quantities", "Every quantity", lambda: [_every_quantity(study, found)]),
    )
    yield card(f"How often each limit binds under {procedure.name}", grid(_binding(study, found)))


def page(context: Context) -> Iterator[Any]:
    context.require_procedures()
    view = FollowView(context)
    yield _controls(context, view)
    yield from _results(context, view.procedure.chosen, _ask(context, view))
