"""The commands that tune, sweep and report on a study."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

import kreef
from kreef.analysis import sweep as sweeps
from kreef.analysis import tuning
from kreef.analysis.goals import goal_of, twins_of
from kreef.analysis.measure import Measure, with_values
from kreef.errors import InputError, within
from kreef.numerals import numeral
from kreef.study.files import add_to_file
from kreef.study.procedure import Procedure
from kreef.study.schema import Study
from kreef_app.cli.cores import cores
from kreef_app.cli.output import (
    Format,
    FormatOption,
    ProcedureOption,
    StudyArgument,
    emit,
    progress_bar,
    show,
    tell,
    writing,
)
from kreef_app.cli.running import tell_model
from kreef_app.display import tables
from kreef_app.display.formatting import brief, figure, listed, significant
from kreef_app.display.tables import Cell, Table
from kreef_app.reports.contents import usual_figures
from kreef_app.store.document import free_name


def _keep_copy(path: Path, study: Study, tuned: Procedure, goal: Mapping[str, Any]) -> None:
    name = free_name(f"{tuned.name.removesuffix(' tuned')[:48]} tuned", (each.name for each in study.procedures))
    add_to_file(path, "procedure", {"name": name, **tuned.behaviour(), "tuned": goal})
    tell(f"Added {name} to {path}.")
    if twins := twins_of(tuned, study.procedures):
        tell(f"It is the same as {listed([twin.name for twin in twins])}.")


def tune(
    path: StudyArgument,
    procedure: ProcedureOption,
    parameter: Annotated[str, typer.Option(help="A numeric key of the CMP, such as target or area_caps.A1E.")],
    statistic: Annotated[str, typer.Option(help="A statistic's id, such as bsp_ratio.")],
    goal: Annotated[float, typer.Option()],
    percentile: Annotated[float, typer.Option(help="Ignored for a probability.")] = 50,
    between: Annotated[tuple[float, float] | None, typer.Option(metavar="LOW HIGH", help="Search only here.")] = None,
    keep: Annotated[bool, typer.Option("--keep", help="Add a tuned copy, with its goal, to the study file.")] = False,
    form: FormatOption = Format.table,
) -> None:
    """Find the setting at which a statistic meets a goal."""
    study = kreef.load_study(path)
    with within(str(path)), progress_bar("Tuning") as progress:
        measure = Measure(statistic, percentile)
        chosen = study.procedure(procedure)
        found = tuning.tune(study, chosen, parameter, measure, goal, between, progress)
        checked = found.precision
        if checked is None:
            raise InputError(found.explanation(parameter, goal))
    tell(f"{tables.standing(study.fishery)} {found.explanation(parameter, goal)}".strip())
    for warning in checked.warnings:
        tell(f"Warning: {warning}")
    if keep:
        tuned = with_values(chosen, {parameter: float(f"{found.value:.7g}")})
        remembered = goal_of(study, tuned, parameter, measure, goal, found.achieved)
        _keep_copy(path, study, tuned, remembered.model_dump(exclude_defaults=True))
    if form != Format.table:
        record = {"value": found.value, "achieved": found.achieved, "status": found.status}
        emit({**record, "value_error": found.value_error, **asdict(checked)}, form)
        return
    achieved = f"{measure.label(study)} = {numeral(found.achieved, 5)}"
    print(f"{procedure}: {parameter} = {numeral(found.value, 6)} gives {achieved}")
    errors = f"{significant(checked.error, 2)} in the figure"
    if found.value_error is not None:
        errors += f", {significant(found.value_error, 2)} in {parameter}"
    print(f"Monte Carlo standard error: {errors}.")
    print(f"On a fresh seed ({checked.fresh_seed}) the figure is {numeral(checked.fresh_achieved, 5)}.")


def _axis(text: str) -> sweeps.Axis:
    try:
        name, numbers = text.rsplit("=", 1)
        low, high, steps = numbers.split(":")
        return sweeps.Axis(name, float(low), float(high), int(steps))
    except ValueError:
        raise InputError(f"'{text}' must be KEY=FROM:TO:STEPS, such as target=1:1.5:11.", "--vary") from None


def _measure(text: str) -> Measure:
    name, _, level = text.partition("@")
    if level not in ("", "5", "50", "95"):
        raise InputError(f"'{text}' must be a statistic, alone or with @5, @50 or @95.")
    return Measure(name, float(level or 50))


def _sweep_table(
    study: Study,
    points: Sequence[sweeps.Point],
    results: Sequence[sweeps.Figures],
    measures: Sequence[Measure],
    on_frontier: Sequence[bool],
) -> Table:
    columns = [sweeps.figure_of(results, measure) for measure in measures]
    rows = []
    for place, point in enumerate(points):
        row = [Cell(brief(value), value=value) for value in point.values()]
        for measure, column in zip(measures, columns, strict=True):
            statistic = study.statistic(measure.statistic)
            is_worded = statistic.is_probability or statistic.never
            row.append(Cell(figure(statistic, column[place]), value=0) if is_worded else tables.number(column[place]))
        row.append(Cell("yes" if on_frontier[place] else ""))
        rows.append(row)
    settings = list(points[0])
    labels = [measure.label(study) for measure in measures]
    return Table([*settings, *labels, "On the frontier"], rows)


def _sweep_records(
    study: Study, points: Sequence[sweeps.Point], results: Sequence[sweeps.Figures], on_frontier: Sequence[bool]
) -> list[dict[str, Any]]:
    records = []
    for point, result, frontier in zip(points, results, on_frontier, strict=True):
        for name in study.statistics:
            median, p5, p95 = result.get(name, (None, None, None))
            records.append(dict(point, frontier=frontier, statistic=name, median=median, p5=p5, p95=p95))
    return records


def sweep(
    path: StudyArgument,
    procedure: ProcedureOption,
    vary: Annotated[list[str], typer.Option(metavar="KEY=FROM:TO:STEPS", help="Once or twice.")],
    risk: Annotated[str | None, typer.Option(help="The frontier's risk, such as bsp_depletion@5.")] = None,
    catch: Annotated[str, typer.Option(help="The frontier's other statistic.")] = "catch_mean",
    workers: Annotated[int | None, typer.Option(min=1, max=256, help="Local processes. [default: cores]")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    form: FormatOption = Format.table,
) -> None:
    """Run a CMP over a grid of one or two settings, and mark the frontier of catch against risk."""
    from kreef_app.cli.parallel import executor, sweep_on

    study = kreef.load_study(path)
    with within(str(path)):
        chosen = study.procedure(procedure)
        points = sweeps.grid(chosen, [_axis(text) for text in vary])
        measures = [_measure(risk or f"{study.headline[0]}@5"), _measure(catch)]
        for measure in measures:
            study.given_statistic(measure.statistic)  # refuses an unknown or withheld one before the work starts
    with progress_bar("Sweeping") as progress:
        if workers == 1 and not scheduler:
            results = sweeps.evaluate(study, chosen, points, progress)
        else:
            with executor(workers or cores(), scheduler) as pool:
                results = sweep_on(pool, study, chosen, points, progress)
    on_frontier = sweeps.frontier(study, results, *measures).tolist()
    tell_model(study)
    if form == Format.table:
        show(_sweep_table(study, points, results, measures, on_frontier))
    else:
        emit(_sweep_records(study, points, results, on_frontier), form)


def report(
    path: StudyArgument,
    output: Annotated[Path, typer.Option("--output", "-o", help="Ends in .docx, .html, .xlsx, .csv or .slick.")],
    figures: Annotated[list[str] | None, typer.Option("--figure", help="A figure's title. Repeat for more.")] = None,
) -> None:
    """Write the record as Word or HTML, the tables as Excel, every simulation as FLR's CSV, or a file for Slick."""
    from kreef_app.reports.exports import REPORTS, write_export

    study = kreef.load_study(path)
    kind = output.suffix.lower().lstrip(".")
    if kind not in REPORTS:
        raise InputError(f"must end in one of: .{', .'.join(REPORTS)}.", str(output))
    today = datetime.date.today().isoformat()
    with writing(output) as file, within(str(path)), progress_bar("Writing") as progress:
        write_export(file, study, kind, figures or usual_figures(study), today, progress)
