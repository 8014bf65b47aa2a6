"""A study's results as a file for Slick 1.0, the R package that presents management strategy evaluations."""

import html
from collections.abc import Sequence
from contextlib import ExitStack
from typing import IO, Any

import numpy as np

from kreef.arrays import Integers
from kreef.engine.model import POOLED, REFERENCE
from kreef.progress import Progress, part_of
from kreef.statistics.statistic import Statistic
from kreef.study.schema import Study
from kreef_app.display import palette, tables
from kreef_app.display.formatting import stress_text
from kreef_app.display.shading import shown_level
from kreef_app.jobs.summaries import has_kobe_plot
from kreef_app.reports.rds import DiskArray, Instance, data_frame, write_rds
from kreef_app.reports.record import provenance
from kreef_app.reports.slick_values import Series, Values, scores

FACTOR = "Scenario"
FEWEST_SPOKES = 3
WHITE = "#ffffff"


def _part(class_name: str, **slots: Any) -> Instance:
    return Instance(class_name, "Slick", slots)


def _places(names: Sequence[str], wanted: Sequence[str]) -> Integers:
    """Where the wanted names stand, counted from 1 as R does."""
    return np.array([place for place, name in enumerate(names, 1) if name in wanted], dtype=np.intp)


def _presets(names: Sequence[str], groups: dict[str, Sequence[str]]) -> dict[str, Integers]:
    presets = {title: _places(names, members) for title, members in groups.items()}
    return {title: places for title, places in presets.items() if len(places)}


def _procedures(study: Study) -> Instance:
    names = [procedure.name for procedure in study.shown]
    return _part(
        "MPs",
        Code=names,
        Label=names,
        Description=[procedure.sentence() for procedure in study.shown],
        Color=[procedure.card.colour for procedure in study.shown],
        Preset={},
    )


def _model_descriptions(study: Study) -> dict[str, str]:
    total = study.simulations
    descriptions = {
        POOLED: f"The study's result: the reference set and robustness scenarios by weight, in {total} simulations.",
        REFERENCE: f"The whole reference set, its scenarios by weight, in {total} simulations.",
    }
    for scenario in study.scenarios:
        count = study.scenario_counts[scenario.name]
        share = f"It has {count} of the reference set's {total} simulations."
        descriptions[scenario.name] = f"{scenario.description} {share}".strip()
    for test in study.robustness:
        descriptions[test.name] = (
            f"The reference set under a stress ({stress_text(test.stress)}), in {total} simulations. Its weight in "
            f"the study's result is {test.weight:g}, against {study.outline.reference_weight:g} for the reference set."
        )
    return descriptions


def _operating_models(study: Study, names: list[str]) -> Instance:
    descriptions = _model_descriptions(study)
    factors = {"Factor": [FACTOR] * len(names), "Level": names, "Description": [descriptions[name] for name in names]}
    groups: dict[str, Sequence[str]] = {
        "The study's result": names[:1],
        "Reference scenarios": [scenario.name for scenario in study.scenarios],
        "Robustness scenarios": [scenario.name for scenario in study.robustness],
    }
    return _part(
        "OMs",
        Factors=data_frame(factors, row_names=names),
        Design=data_frame({FACTOR: names}, row_names=names),
        Preset=_presets(names, groups),
    )


def _definition(statistic: Statistic) -> str:
    if statistic.left_out:
        return f"{statistic.definition} It leaves out, and is blank in: {', '.join(statistic.left_out)}."
    return statistic.definition


def _figure_definition(statistic: Statistic) -> str:
    words = [_definition(statistic)]
    if not statistic.reduce:
        percentile = "median" if shown_level(statistic) == 50 else "5th percentile"
        words.append(f"This is its {percentile} over the simulations.")
    if statistic.better != "neither":
        words.append(f"{statistic.better.capitalize()} is better.")
    return " ".join(words)


def _statistic_slots(study: Study, statistics: Sequence[Statistic], descriptions: list[str]) -> dict[str, Any]:
    names = [statistic.id for statistic in statistics]
    return {
        "Code": names,
        "Label": [statistic.title for statistic in statistics],
        "Description": descriptions,
        "Preset": _presets(names, {"Headline": study.headline, "All": names}),
        "Misc": {},
    }


def _series_slots(series: Sequence[Series], values: DiskArray, years: range) -> dict[str, Any]:
    return {
        "Code": [each.id for each in series],
        "Label": [each.title for each in series],
        "Description": [each.definition for each in series],
        "Value": values,
        "Preset": {},
        "Misc": {},
        "Time": np.array(years, dtype=float),
        "TimeLab": "Year",
    }


def _boxplot(study: Study, values: Values) -> Instance:
    slots = _statistic_slots(study, values.spread, [_definition(statistic) for statistic in values.spread])
    return _part("Boxplot", **slots, Value=values.boxes, Defaults=("overall", "boxplot"))


def _kobe(study: Study, values: Values) -> Instance:
    return _part(
        "Kobe",
        **_series_slots(values.kobe_axes, values.kobe, values.projected),
        Target=np.ones(len(values.kobe_axes)),
        Limit=None,
        Defaults=("overall",),
        TimeTerminal=study.settings.period(study.fishery.start_year).report,
    )


def _timeseries(study: Study, values: Values) -> Instance:
    return _part(
        "Timeseries",
        **_series_slots(values.series, values.paths, values.years),
        TimeNow=study.fishery.start_year - 1,
        Target=None,
        Limit=None,
        RefPoints={},
    )


def _score_words(statistic: Statistic) -> str:
    if statistic.is_probability:
        return "1 minus the probability" if statistic.better == "lower" else "the probability"
    if statistic.better == "lower":
        return "the lowest CMP's figure over this CMP's"
    return "this CMP's figure over the highest CMP's"


def _spider(study: Study, values: Values) -> Instance:
    """The headline statistics that have a better side, and the next ones if those are too few for a web."""
    directed = [statistic for statistic in values.statistics if statistic.better != "neither"]
    in_headline = [statistic for statistic in directed if statistic.id in study.headline]
    spokes = directed[: max(len(in_headline), FEWEST_SPOKES)]
    columns = [scores(each, values.figures[:, :, values.statistics.index(each)]) for each in spokes]
    return _part(
        "Spider",
        Code=[f"{each.id} score" for each in spokes],
        Label=[f"Score: {each.label}" for each in spokes],
        Description=[f"{_figure_definition(each)} The score is {_score_words(each)}." for each in spokes],
        Value=np.stack(columns, axis=-1),
        Preset={},
        Misc={},
    )


def _introduction(study: Study, models: Sequence[str]) -> str:
    """Slick draws this as Markdown, so marks of HTML are escaped."""
    paragraphs = [study.outline.question, tables.standing(study.fishery), *study.fishery.about]
    if len(models) > 1:
        paragraphs.append(
            f"Choose one operating model at a time. '{models[0]}' alone is the study's result, with its weights. "
            "Slick knows no weights: it averages the operating models that are chosen as equals, which gives "
            "other figures than the study's and can narrow their spread."
        )
    if any(0 < count < study.simulations for count in study.scenario_counts.values()):
        paragraphs.append(
            f"Each reference scenario has only its share of the {study.simulations} simulations. "
            "The rest of its rows are blank: none is repeated."
        )
    paragraphs += tables.withheld_notes(study)
    if not has_kobe_plot(study):
        paragraphs.append(
            f"In the Kobe plot's place stand biomass and exploitation relative to {study.fishery.start_year - 1}. "
            "Its colours say nothing about MSY."
        )
    paragraphs.append(provenance(study))
    return html.escape("\n\n".join(text for text in paragraphs if text), quote=False)


def _whole(study: Study, values: Values, date: str) -> Instance:
    figures = _statistic_slots(study, values.statistics, [_figure_definition(each) for each in values.statistics])
    unset = np.full(len(values.statistics), np.nan)
    return _part(
        "Slick",
        Title=study.outline.name,
        Subtitle=tables.standing(study.fishery),
        Date=date,
        Author="",
        Email="",
        Institution="",
        Introduction=_introduction(study, values.models),
        MPs=_procedures(study),
        OMs=_operating_models(study, values.models),
        Boxplot=_boxplot(study, values),
        Kobe=_kobe(study, values),
        Quilt=_part(
            "Quilt", **figures, Value=values.figures, Color=[palette.PAST, WHITE], MinValue=unset, MaxValue=unset
        ),
        Spider=_spider(study, values),
        Timeseries=_timeseries(study, values),
        Tradeoff=_part("Tradeoff", **figures, Value=values.figures),
    )


def write_slick(file: IO[bytes], study: Study, date: str, progress: Progress) -> None:
    """Each CMP must have its colour."""
    with ExitStack() as closing:
        values = Values(study, closing)
        values.simulate(part_of(progress, 0, 2))
        write_rds(file, _whole(study, values, date), part_of(progress, 1, 2))
