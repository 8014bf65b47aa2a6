"""The command for annual advice."""

import datetime
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

import kreef
from kreef.analysis import advice
from kreef.analysis.columns import column_names, further_columns, require_columns, why_no_verdict
from kreef.analysis.exceptional import Check, Verdict, check_envelope, judge
from kreef.analysis.keeping import Season, keep, known_last_parts, known_last_tac
from kreef.analysis.real_data import Series
from kreef.analysis.scale import Choice, ScaleMoved
from kreef.errors import InputError, within
from kreef.study.files import add_to_file
from kreef.study.procedure import Procedure
from kreef.study.schema import Study
from kreef.tables.series import read_year_table
from kreef.tables.text import read_bytes
from kreef_app.cli.output import Format, FormatOption, StudyArgument, emit, show, tell, write
from kreef_app.display.advice_tables import parts_table, steps_table
from kreef_app.display.formatting import significant
from kreef_app.display.monitoring_tables import alarm_footnote, alarm_table
from kreef_app.display.procedure_words import adoption_words
from kreef_app.reports.advice_record import advice_page

SCALE_FLAGS = "Add --rescale to put the data on the model's scale, or --as-given to use them as they are."


def _part(text: str) -> tuple[str, float]:
    try:
        name, value = text.rsplit("=", 1)
        return name, float(value)
    except ValueError:
        raise InputError(f"'{text}' must be NAME=TONNES.", "--last-part") from None


def _scale_choice(rescale: bool, as_given: bool) -> Choice:
    if rescale and as_given:
        raise InputError("give --rescale or --as-given, not both.")
    if rescale:
        return "rescale"
    return "as given" if as_given else "check"


def _read(procedure: Procedure, data: Path | None) -> Series:
    if data is None:
        return {}
    table = read_year_table(read_bytes(data))
    for note in table.notes:
        tell(note)
    further = column_names(procedure)
    require_columns(
        procedure, table, [*advice.index_columns(procedure.fishery, table), *further_columns(table, further)]
    )
    return advice.index_series(procedure.fishery, table, further)


def _envelope_warning(check: Check) -> str:
    span = f"{significant(check.p5)} to {significant(check.p95)}"
    observed = significant(check.observed, 4)
    return f"Outside the simulated 90% envelope ({span}): {check.index} in {check.year}, {observed}."


def _verdict_record(verdict: Verdict | None) -> dict[str, Any]:
    if verdict is None:
        return {"met": None, "envelope": None, "false_alarm_rate": None, "detection": {}}
    return {
        "met": verdict.exceptional,
        "envelope": verdict.envelope,
        "false_alarm_rate": verdict.false_alarm_rate,
        "detection": verdict.detection,
    }


def _record(
    found: advice.Advice, procedure: str, year: int, outside: Sequence[Check], verdict: Verdict | None
) -> dict[str, Any]:
    return {
        "tac": found.tac,
        "year": year,
        "procedure": procedure,
        "steps": [asdict(step) for step in found.steps],
        "parts": found.parts,
        "outside_envelope": [{"index": check.index, "year": check.year} for check in outside],
        "notes": found.notes,
        "exceptional": _verdict_record(verdict),
    }


def _chosen(study: Study, name: str | None) -> Procedure:
    adoption = study.adoption
    if name is not None:
        named = study.procedure(name)
        if adoption and named.behaviour() != adoption.procedure.behaviour():
            tell(f"This is a trial, and not the rule adopted on {adoption.date}. Leave out --procedure for that.")
        return named
    if adoption is None:
        raise InputError("has no adopted CMP. Name one with --procedure.")
    tell(f"{adoption.procedure.name}, as adopted on {adoption.date}. {adoption_words(study)}".strip())
    return adoption.procedure


def _kept_last_tac(study: Study, year: int) -> float:
    last_tac = known_last_tac(study, year)
    if last_tac is None:
        raise InputError(f"holds no advice for {year - 1}. Give that season's TAC with --last-tac.")
    tell(f"The last TAC is taken from the study: {significant(last_tac, 5)} t. If another was set, give --last-tac.")
    return last_tac


def advise(
    path: StudyArgument,
    year: Annotated[int, typer.Option(help="The season to set the TAC for.")],
    procedure: Annotated[str | None, typer.Option(help="The CMP's name. Left out, it is the adopted CMP.")] = None,
    last_tac: Annotated[
        float | None, typer.Option(help="The TAC of the season before, in t. Left out, it is the one that was kept.")
    ] = None,
    data: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The year, and one column a series. A held TAC needs none.")
    ] = None,
    last_part: Annotated[
        list[str] | None, typer.Option(metavar="NAME=T", help="A part of the last TAC. Repeat for more.")
    ] = None,
    allow_missing: Annotated[bool, typer.Option("--allow-missing", help="Use the years that there are.")] = False,
    rescale: Annotated[bool, typer.Option("--rescale", help="Put the indices on the model's scale.")] = False,
    as_given: Annotated[bool, typer.Option("--as-given", help="Use them even if their scale has moved.")] = False,
    keeping: Annotated[bool, typer.Option("--keep", help="Add the data and the result to the study file.")] = False,
    record: Annotated[Path | None, typer.Option(metavar="FILE.html", help="Write a one-page record to print.")] = None,
    form: FormatOption = Format.table,
) -> None:
    """Give a season's TAC from real data, with each step, and a verdict on exceptional circumstances."""
    study = kreef.load_study(path)
    with within(str(path)):
        chosen = _chosen(study, procedure)
        if (keeping or record) and procedure is not None:
            raise InputError("only the adopted CMP's advice is kept or recorded. Leave out --procedure.")
        if keeping and study.advice_for(year):
            raise InputError(f"already holds the advice for {year}. To replace it, first remove that [[advice]].")
        if last_tac is None:
            last_tac = _kept_last_tac(study, year)
    scale = _scale_choice(rescale, as_given)
    last_parts = dict(_part(text) for text in last_part or []) or known_last_parts(study, year, last_tac)
    with within(str(data or "with no --data")):
        series = _read(chosen, data)
        season = Season(year, series, last_tac, last_parts, allow_missing, scale)
        try:
            found = season.advice(chosen)
        except ScaleMoved as error:
            raise InputError(f"{error} {SCALE_FLAGS}") from None
    outside = []
    verdict = None
    finding = why_no_verdict(chosen, found.series)
    if not finding:
        outside = [check for check in check_envelope(study, chosen, found.series) if check.outside]
        verdict = judge(study, chosen, found.series)
        finding = verdict.finding
    for text in (*found.notes, *map(_envelope_warning, outside)):
        tell(text)
    if study.adoption and (keeping or record):
        kept = keep(study.adoption, season, datetime.date.today().isoformat(), finding)
        if record:
            write(record, advice_page(study, kept))
        if keeping:
            add_to_file(path, "advice", kept.model_dump(exclude_defaults=True))
            tell(f"Kept the advice for {year} in {path}.")
    if form != Format.table:
        tell(finding)
        emit(_record(found, chosen.name, year, outside, verdict), form)
        return
    print(chosen.sentence())
    if chosen.formula:
        print(chosen.equation())
    show(steps_table(found.steps))
    if found.parts:
        show(parts_table(study.fishery, found.parts))
    print(finding)
    if verdict:
        print(verdict.rule)
        show(alarm_table(verdict))
        print(alarm_footnote(verdict))
