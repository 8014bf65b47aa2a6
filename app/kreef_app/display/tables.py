"""Tables, described once for the page, the reports and the terminal."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from kreef.analysis.cautions import ESTIMATE_CAUTION
from kreef.engine.checks import Check, overall
from kreef.engine.fishery import STANDINGS, Fishery, Parameter
from kreef.engine.self_check import mismatch_words
from kreef.rules.supplement import ESTIMATES
from kreef.statistics.resampling import FEWEST_SIMULATIONS
from kreef.statistics.statistic import Statistic
from kreef.study.schema import Study
from kreef_app.display.formatting import figure, probability, scenario_words, significant
from kreef_app.display.objectives import Judgement, judge, objective_text, pooling_words
from kreef_app.display.palette import shade
from kreef_app.display.procedure_words import differences
from kreef_app.display.shading import SHADING_KEY, backgrounds, shown_level
from kreef_app.jobs.summaries import KOBE_AXES, Summary

OVERCATCH = "Catch above the TAC is no gain, so catches that include some are not shaded. Compare the mean TAC."


@dataclass(frozen=True)
class Cell:
    text: str
    detail: str = ""  # a second, smaller line
    value: float | None = None  # what it sorts by; a cell with one is set as a number
    background: str = ""
    swatch: str = ""  # a CMP's colour
    flagged: bool = False
    help: str = ""
    before: str = ""  # its text before a slider moved


def _as_cells(row: Sequence[Cell | str]) -> list[Cell]:
    return [Cell(cell) if isinstance(cell, str) else cell for cell in row]


@dataclass(frozen=True)
class Table:
    header: Sequence[Cell | str]
    rows: Sequence[Sequence[Cell | str]] = field(default_factory=list)

    def cells(self) -> list[list[Cell]]:
        """The header, then the rows."""
        return [_as_cells(row) for row in (self.header, *self.rows)]

    def numeric(self) -> list[bool]:
        """Which columns hold numbers."""
        columns = zip(*self.cells(), strict=True)
        return [any(cell.value is not None for cell in column) for column in columns]


def number(value: float | None, digits: int = 3, **rest: Any) -> Cell:
    return Cell(significant(value, digits), value=value or 0.0, **rest)


def checks_in_words(checks: Sequence[Check]) -> str:
    verdicts = [check.verdict for check in checks]
    match overall(checks):
        case "failed":
            return f"Failed {verdicts.count('failed')} of {len(checks)} diagnostics"
        case "partly checked":
            return f"Passed {verdicts.count('passed')} of {len(checks)} diagnostics; the rest could not be judged"
        case "passed":
            return f"Passed all {len(checks)} diagnostics"
        case "not checked":
            return "No diagnostic could be judged" if checks else "Not checked by Kreef's diagnostics"


def standing(fishery: Fishery) -> str:
    words = f"{fishery.title}: the operating model is {fishery.standing} ({STANDINGS[fishery.standing]})."
    if fishery.self_checks:
        words += f" {mismatch_words(fishery.self_checks) or 'Imported, with no mismatch to its assessment.'}"
    elif fishery.standing == "fitted" or fishery.checks:
        words += f" {checks_in_words(fishery.checks)}."
    return words


def withheld_notes(study: Study) -> list[str]:
    """What the model withholds and why: a paragraph for each reason."""
    labels_by_reason: dict[str, list[str]] = {}
    for name, reason in study.withheld.items():
        named = study.fishery.quantities.get(name) or study.statistics.get(name)
        if named:
            labels_by_reason.setdefault(reason, []).append(named.label)
    notes = []
    for reason, labels in labels_by_reason.items():
        if reason in [study.withheld.get(name) for name in KOBE_AXES]:
            labels.append("the Kobe plot")
        notes.append(f"Withheld: {'; '.join(labels)}. {reason}")
    return notes


def name_cells(summaries: Sequence[Summary]) -> list[Cell]:
    """Each CMP's name, over what sets it apart from the others."""
    procedures = [summary.procedure for summary in summaries]
    words = differences(procedures, procedures)
    cells = []
    for summary in summaries:
        detail = re.sub(r"(?<=\d) t\b", "\u00a0t", " · ".join(words[summary.name]))  # no line starts with a unit
        cells.append(Cell(summary.name, detail=detail, swatch=summary.colour))
    return cells


def _interval(statistic: Statistic, summary: Summary) -> str:
    if statistic.reduce or statistic.lower_tail:
        return ""
    low = figure(statistic, summary.figure(statistic.id, 5.0))
    high = figure(statistic, summary.figure(statistic.id, 95.0))
    return f"({low}; {high})"


def handful_cell(statistic: Statistic, summary: Summary) -> Cell:
    """A few simulations give no percentile and no probability, so it is their lowest and highest value."""
    if statistic.reduce:
        return Cell("–", detail="too few", value=0)
    lowest, highest = summary.data["ranges"][statistic.id]
    if summary.data["simulations"] == 1:
        return Cell(figure(statistic, lowest), detail="one simulation", value=lowest)
    text = f"{figure(statistic, lowest)} to {figure(statistic, highest)}"
    return Cell(text, detail=f"range of {summary.data['simulations']}", value=summary.figure(statistic.id))


def statistic_cells(statistic: Statistic, summaries: Sequence[Summary]) -> list[Cell]:
    """One statistic for each summary, as median (5th; 95th), shaded where the CMPs really differ.

    Catch above the TAC is no gain, so catches are left plain where any of them holds some.
    """
    if all(math.isnan(summary.figure(statistic.id)) for summary in summaries):
        return [Cell("–", detail="does not apply", value=0) for _ in summaries]
    if summaries[0].is_handful:
        return [handful_cell(statistic, summary) for summary in summaries]
    values = [summary.figure(statistic.id, shown_level(statistic)) for summary in summaries]
    colours = backgrounds(statistic, summaries, values)
    if statistic.id.startswith("catch") and any(summary.data["overcaught"] for summary in summaries):
        colours = [""] * len(values)
    cells = []
    for summary, value, colour in zip(summaries, values, colours, strict=True):
        text = figure(statistic, value)
        cells.append(Cell(text, detail=_interval(statistic, summary), value=value, background=colour))
    return cells


def table_key(summary: Summary) -> str:
    """How to read a table of CMPs that were run as this one was."""
    count = summary.data["simulations"]
    if summary.is_handful:
        return f"Percentiles, probabilities and shading need {FEWEST_SIMULATIONS} simulations, and this has {count}."
    return f"Median (5th; 95th) of {count} simulations. {SHADING_KEY}"


def statistic_heading(study: Study, statistic: Statistic) -> Cell:
    detail = "5th percentile" if statistic.lower_tail else pooling_words(study, statistic.id)
    if statistic.never:
        detail = "0: never below"
    return Cell(statistic.title, detail, help=statistic.definition)


def _verdict_cell(judged: Judgement) -> Cell:
    if judged.met is None:
        return Cell(judged.words, detail="not judged", value=0)
    if not judged.met and judged.is_close:
        return Cell("✗ just fails", detail=judged.words, value=judged.value, flagged=True)
    if not judged.met:
        return Cell("✗ fails", detail=judged.words, value=judged.value, background=shade(0.05), flagged=True)
    if judged.failing:
        parts = ", ".join(f"{name} fails at {words}" for name, words in judged.failing.items())
        return Cell("! passes only pooled", detail=f"{judged.words}, but {parts}", value=judged.value, flagged=True)
    if judged.is_close:
        return Cell("✓ just passes", detail=judged.words, value=judged.value)
    return Cell("✓ passes", detail=judged.words, value=judged.value, background=shade(0.95))


def _passes_cell(study: Study, summary: Summary) -> Cell:
    """An objective with no figure here is neither met nor failed, so it leaves a pass open."""
    judgements = [judge(study, objective, summary) for objective in study.objectives]
    met = sum(each.met is True for each in judgements)
    unjudged = sum(each.met is None for each in judgements)
    failing = dict.fromkeys(name for each in judgements for name in each.failing)
    count = f"{met}/{len(judgements)}"
    details = []
    if failing:
        details.append(f"not for {', '.join(failing)}")
    if unjudged:
        details.append(f"{unjudged} not judged")
    if close := sum(each.is_close for each in judgements):
        details.append("too close" if len(judgements) == 1 else f"{close} too close")
    if met + unjudged < len(judgements):
        mark = "✗"
    elif failing:
        mark = "!"
    else:
        mark = "?" if unjudged else "✓"
    return Cell(f"{mark} {count}", "; ".join(details), value=met, flagged=mark in "✗!")


def trade_off_table(
    study: Study, summaries: Sequence[Summary], statistics: Sequence[str], in_full: bool = True
) -> Table:
    """`in_full` adds what sets each CMP apart, and how many objectives it passes."""
    chosen = [study.statistic(name) for name in study.given(statistics)]
    header = [Cell("CMP"), *(statistic_heading(study, statistic) for statistic in chosen)]
    names = name_cells(summaries) if in_full else [Cell(each.name, swatch=each.colour) for each in summaries]
    columns = [names]
    for statistic in chosen:
        columns.append(statistic_cells(statistic, summaries))
    if in_full and study.objectives:
        listed = "; ".join(objective_text(study, each) for each in study.objectives)
        header.append(Cell("Passes", help=f"The objectives: {listed}"))
        columns.append([_passes_cell(study, summary) for summary in summaries])
    return Table(header, list(zip(*columns, strict=True)))


def shortfall_warning(summaries: Sequence[Summary]) -> str:
    short = []
    for summary in summaries:
        chance = summary.figure("p_shortfall")
        if chance > 0 and summary.is_handful:
            short.append(summary.name)
        elif chance > 0:
            short.append(f"{summary.name} ({probability(chance)})")
    if not short:
        return ""
    return f"Simulations in which the stock cannot supply the whole TAC in some year: {', '.join(short)}."


def overcatch_note(summaries: Sequence[Summary]) -> str:
    if not any(summary.data["overcaught"] for summary in summaries):
        return ""
    return OVERCATCH


def no_data_warning(shares: Mapping[str, float]) -> str:
    """`shares` are those of `share_without_answer`, by the CMP's name."""
    kept = [f"{name} ({probability(share)})" for name, share in shares.items() if share > 0]
    if not kept:
        return ""
    return f"Decisions in which a value was missing or not finite, so that the last TAC was kept: {', '.join(kept)}."


def run_warnings(summaries: Sequence[Summary]) -> list[str]:
    """What a reader of the trade-off table must be told beside it."""
    without_answer = {summary.name: summary.data["without_answer"] for summary in summaries}
    warnings = [shortfall_warning(summaries), no_data_warning(without_answer), overcatch_note(summaries)]
    if any(set(ESTIMATES).intersection(summary.procedure.further_series) for summary in summaries):
        warnings.append(ESTIMATE_CAUTION)
    return [warning for warning in warnings if warning]


def objectives_table(study: Study, summaries: Sequence[Summary]) -> Table:
    rows = []
    for name, summary in zip(name_cells(summaries), summaries, strict=True):
        verdicts = [_verdict_cell(judge(study, objective, summary)) for objective in study.objectives]
        rows.append([name, *verdicts])
    headings = [objective_text(study, objective) for objective in study.objectives]
    return Table(["CMP", *headings], rows)


def scenario_table(study: Study, statistic: Statistic, results: Sequence[Summary]) -> Table:
    """Scenarios down and CMPs across, from each CMP's `scenarios` result."""
    rows = []
    for name, first in results[0].data.items():
        count = first["simulations"]
        details = ["1 simulation" if count == 1 else f"{count} simulations", scenario_words(study, name)]
        label = Cell("All, pooled" if name == "all" else name, ". ".join(filter(None, details)))
        in_scenario = [Summary(each.procedure, each.data[name]) for each in results]
        rows.append([label, *statistic_cells(statistic, in_scenario)])
    return Table(["Scenario", *(Cell(each.name, swatch=each.colour) for each in results)], rows)


def parameter_table(study: Study) -> Table:
    return sources_table(study.fishery.parameters(study.settings))


def sources_table(parameters: Sequence[Parameter]) -> Table:
    rows: list[list[Cell | str]] = [
        [each.name, each.value, Cell(each.basis, flagged=each.basis == "assumed"), each.source] for each in parameters
    ]
    return Table(["Parameter", "Value", "Basis", "Source"], rows)
