"""The meeting's record as a list of blocks, which Word and HTML both render."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from importlib.metadata import version

from kreef.analysis.cautions import formula_cautions, monitoring_cautions
from kreef.engine.checks import Check
from kreef.errors import unknown
from kreef.progress import Progress
from kreef.statistics.statistic import Statistic
from kreef.study.files import portable
from kreef.study.procedure import Procedure
from kreef.study.schema import Study
from kreef_app.display import diagnostics, self_checks, tables
from kreef_app.display.advice_tables import kept_table
from kreef_app.display.figures import performance, trajectories
from kreef_app.display.figures.chart import Chart
from kreef_app.display.formatting import gist, listed, stress_text
from kreef_app.display.monitoring_tables import schedule_table, timing
from kreef_app.display.objectives import close_calls
from kreef_app.display.procedure_words import adoption_words, goal_words
from kreef_app.display.risk_tables import kobe_plots, pooling_caution, risk_tables
from kreef_app.display.tables import Cell, Table
from kreef_app.jobs.job import engine_version
from kreef_app.jobs.summaries import Summary
from kreef_app.reports.contents import figure_titles, known_titles
from kreef_app.reports.findings import Findings, findings_of

PANELS_A_PAGE = 6


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 1


@dataclass(frozen=True)
class Listing:
    text: str
    in_columns: bool = False  # for a long one that ends the report


Block = Heading | Listing | Table | Chart | str


def provenance(study: Study) -> str:
    return (
        f"Kreef {version('kreef')}, engine {engine_version()}; {study.simulations} simulations for each CMP, "
        f"seed {study.outline.seed}."
    )


def _procedures(study: Study, results: Sequence[Summary]) -> Table:
    header = ["CMP", "In words", "Its rule's settings"]
    notes = [f"{goal_words(study, each.procedure, each)} {each.procedure.card.notes}".strip() for each in results]
    if any(notes):
        header.append("Tuning and notes")
    rows = []
    for summary, note in zip(results, notes, strict=True):
        procedure = summary.procedure
        own = [key for key in procedure.control.model_dump() if key in procedure.settings]
        values = "; ".join(gist(procedure, key) for key in own if procedure.settings[key].numeric)
        row: list[Cell | str] = [Cell(summary.name, swatch=summary.colour), procedure.sentence(), values, note]
        rows.append(row[: len(header)])
    return Table(header, rows)


def _equations(study: Study, findings: Findings) -> Iterator[Block]:
    """Each equation or formula once, however many CMPs share it."""
    sharing: dict[str, list[Procedure]] = {}
    for procedure in study.shown:
        sharing.setdefault(procedure.equation(), []).append(procedure)
    for equation, procedures in sharing.items():
        names = listed([procedure.name for procedure in procedures])
        if not procedures[0].formula:
            yield f"The equation of {names}, before limits: {equation}"
    for equation, procedures in sharing.items():
        if procedures[0].formula:
            yield Heading(f"The formula of {listed([procedure.name for procedure in procedures])}", 2)
            yield Listing(equation)
            for procedure in procedures:
                yield from formula_cautions(procedure)
                yield findings.working[procedure.name]


def _scenarios(study: Study, results: Sequence[Summary]) -> Iterator[Block]:
    yield Heading("Scenarios")
    for scenario in study.robustness:
        yield f"{scenario.name}: {stress_text(scenario.stress)}. Its weight in the pool is {scenario.weight:g}."
        if warning := study.fishery.idle_spell(study.settings, scenario.stress):
            yield warning
    for name in study.headline[:2]:
        yield Heading(study.statistic(name).title, 2)
        yield tables.scenario_table(study, study.statistic(name), results)


def _headline(study: Study) -> list[Statistic]:
    return [study.statistic(name) for name in study.headline]


def _decision(study: Study) -> Iterator[Block]:
    if adoption := study.adoption:
        adopted = adoption.procedure
        yield Heading("The decision")
        yield f"The group adopted {adopted.name} on {adoption.date}."
        if adoption.reasons:
            yield f"Its reasons: {adoption.reasons}"
        yield f"The rule: {adopted.sentence()}"
        if all(procedure.equation() != adopted.equation() for procedure in study.shown):
            yield Listing(adopted.equation()) if adopted.formula else adopted.equation()
        if caution := adoption_words(study):
            yield caution
    if study.outline.advice:
        yield Heading("Advice so far")
        yield kept_table(study)


def _opening(study: Study, findings: Findings, date: str) -> Iterator[Block]:
    yield Heading(study.outline.name, level=0)
    if study.outline.question:
        yield study.outline.question
    yield f"{date}. {tables.standing(study.fishery)}"
    yield from _decision(study)
    if study.outline.notes:
        yield Heading("Notes")
        yield study.outline.notes
    yield Heading("The candidate management procedures")
    yield _procedures(study, findings.pooled)
    yield from _equations(study, findings)


def _results(study: Study, results: Sequence[Summary]) -> Iterator[Block]:
    yield Heading("Results")
    yield tables.table_key(results[0])
    yield tables.trade_off_table(study, results, study.headline)
    yield from tables.run_warnings(results)
    yield from tables.withheld_notes(study)
    if study.objectives:
        yield Heading("Objectives")
        yield tables.objectives_table(study, results)
        yield from close_calls(study, results)
    yield Heading("Risk")
    if caution := pooling_caution(study):
        yield caution
    for title, table in risk_tables(study, results).items():
        yield Heading(title, 2)
        yield table


def _charts(study: Study, results: Sequence[Summary], title: str) -> list[Chart]:
    headline = _headline(study)
    if title == "Trade-off":
        return [performance.trade_off(results, x=headline[0], y=headline[1])]
    if title == "Box plots":
        with_spread = [statistic for statistic in headline if not statistic.reduce]
        return [performance.boxes(results, with_spread[:4])]
    if title == "Kobe plot":
        return kobe_plots(study, results)
    figures = {figure.title: figure for figure in study.figures}
    adopted = study.adoption.procedure.name if study.adoption else ""
    style = trajectories.Style(banded=trajectories.one_banded(results, adopted))
    return [trajectories.overlaid(study, results, figures[title], style)]


def _figures(study: Study, results: Sequence[Summary], titles: Sequence[str]) -> Iterator[Block]:
    if titles:
        yield Heading("Figures")
    for title in titles:
        if title not in figure_titles(study):
            yield f"The figure '{title}' is withheld, for the reason given under Results."
        elif title == "Box plots" and results[0].is_handful:
            yield "There are too few simulations for box plots."
        else:
            for chart in _charts(study, results, title):
                yield from _in_pages(chart)


def _in_pages(chart: Chart) -> Iterator[Chart]:
    for start in range(0, len(chart.panels), PANELS_A_PAGE):
        yield replace(chart, panels=chart.panels[start : start + PANELS_A_PAGE])


def _definitions(study: Study) -> Iterator[Block]:
    yield Heading("Definitions")
    names = dict.fromkeys([*study.headline, *study.stocks[0].statistics, *study.stocks[-1].statistics])
    yield Table(["Statistic", "Definition"], [[each.title, each.definition] for each in map(study.statistic, names)])


def _operating_model(study: Study) -> Iterator[Block]:
    yield Heading("The operating model")
    yield tables.standing(study.fishery)
    yield from study.fishery.about
    if study.fishery.self_checks:
        yield f"{self_checks.TITLE}. {self_checks.HOW}"
        yield self_checks.self_check_table(study.fishery.self_checks)
    yield tables.parameter_table(study)
    yield " ".join([timing(study.fishery), *monitoring_cautions(study.fishery)])
    yield schedule_table(study.fishery)


def _diagnostics(checks: Sequence[Check]) -> Iterator[Block]:
    """Of a set, every member's verdicts and one member's figures."""
    if not checks:
        return
    yield Heading("Diagnostics")
    yield f"{tables.checks_in_words(checks)}. {diagnostics.THRESHOLDS}"
    by_member = diagnostics.members(checks)
    for name, own in by_member.items():
        if name:
            yield Heading(name, 2)
        yield diagnostics.verdict_table(own)
    drawn = diagnostics.first_to_show(checks)
    for chart in diagnostics.charts(by_member[drawn]):
        yield from _in_pages(replace(chart, title=f"{chart.title}: {drawn}") if drawn else chart)


def _how_to_reproduce(study: Study) -> Iterator[Block]:
    files = portable(study)
    text = f"{provenance(study)} Save the text below as study.toml, then upload it or run: kreef run study.toml."
    if len(files) > 1:
        text += " Its operating model comes with the study's download."
    yield Heading("To reproduce these results")
    yield text
    yield Listing(files["study.toml"].decode(), in_columns=True)


def record(study: Study, figures: Sequence[str], date: str, progress: Progress) -> Iterator[Block]:
    """`figures` are the titles of the figures to include, in order."""
    for title in figures:
        if title not in known_titles(study):
            raise unknown("figure", title, known_titles(study))
    findings = findings_of(study, figures, progress)
    yield from _opening(study, findings, date)
    yield from _results(study, findings.pooled)
    if findings.by_scenario:
        yield from _scenarios(study, findings.by_scenario)
    yield from _figures(study, findings.pooled, figures)
    yield from _definitions(study)
    yield from _operating_model(study)
    yield from _diagnostics(study.fishery.checks)
    yield from _how_to_reproduce(study)
