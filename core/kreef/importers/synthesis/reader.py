"""From the files of one Stock Synthesis run to a general model."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath

import numpy as np

from kreef import capacity
from kreef.errors import InputError, within
from kreef.importers.assembly import Found, assemble, draws_for
from kreef.importers.notes import Notes
from kreef.importers.options import Options
from kreef.importers.sources import Run, Source
from kreef.importers.synthesis import checks
from kreef.importers.synthesis.best_fit import BestFit
from kreef.importers.synthesis.drawn import model_arrays
from kreef.importers.synthesis.fecundity import OWN_UNIT, spawning_unit
from kreef.importers.synthesis.recruitment import describe_recruitment
from kreef.importers.synthesis.report import Report
from kreef.importers.synthesis.surveys import area_name, read_indices
from kreef.importers.synthesis.uncertainty import Departures, draw_departures, no_departures
from kreef.models.saved.general.fishery import GeneralFishery
from kreef.numerals import spaced
from kreef.progress import Progress
from kreef.tables.text import decode

WANTED = "a Stock Synthesis Report.sso"
FILE_NAMES = r"^(?!.*(compreport|cumreport)).*(report|covar|posteriors|wtatage).*\.(sso|ss_new)"
REPORT = "report"
SET_VALUES = 15_000_000  # in the arrays of a whole set, whose members' gear differs and so is kept for each draw
# A file's name may have more round it, as in base_Report.sso. The files of one run have the same.
_NAME = re.compile(
    r"(?P<before>.*?)(?P<part>forecast-report|compreport|cumreport|report|covar|derived_posteriors|posteriors|wtatage)"
    r"(?P<after>.*)\.(?:sso|ss_new)"
)


def runs(sources: Sequence[Source]) -> list[Run]:
    """A run that lies in a folder below another's, as a retrospective does, is passed over."""
    groups: dict[PurePosixPath, dict[str, Source]] = {}
    for source in sources:
        found = _NAME.fullmatch(source.name)
        if found and not (source.is_beside and found["part"] == REPORT):
            mark = (found["before"] + found["after"]).strip(" _-.()")
            groups.setdefault(source.path.parent / mark, {}).setdefault(found["part"], source)
    named = [source for source in sources if not source.is_beside]
    if len(named) == 1 and not _NAME.fullmatch(named[0].name) and _looks_like_report(named[0]):
        return [Run(named[0].path.stem, named[0].weight, {REPORT: named[0]})]
    reports = {path: files for path, files in groups.items() if REPORT in files}
    folders = {files[REPORT].path.parent for files in reports.values()}
    return [
        Run(path.as_posix(), files[REPORT].weight, files)
        for path, files in reports.items()
        if folders.isdisjoint(files[REPORT].path.parent.parents)
    ]


def _looks_like_report(source: Source) -> bool:
    return source.name.endswith((".sso", ".txt")) and b"DEFINITIONS" in source.read()[:100_000]


def _text(source: Source) -> str:
    with within(source.path.name):
        return decode(source.read())


def _name(run: Run) -> str:
    folder = "".join(filter(str.isprintable, run.name)).strip(". /")
    return folder[-capacity.NAME_LENGTH :] or "Stock Synthesis assessment"


def _counted(count: int, thing: str) -> str:
    if count == 1:
        return f"1 {thing}"
    return f"{count} {thing}es" if thing == "sex" else f"{count} {thing}s"


def _describe(fit: BestFit, unit: str, options: Options, notes: Notes) -> None:
    report = fit.report
    minor, patch = report.version
    version = f"3.30.{patch:02}" if minor == 30 else "3.24"
    counts = {
        "sex": len({morph.sex for morph in report.morphs}),
        "morph": len(report.morphs),
        "area": report.areas,
        "season": len(report.seasons),
        "fleet": len(report.fishing),
    }
    structure = ", ".join(_counted(count, thing) for thing, count in counts.items())
    opening = (
        f"Imported from Stock Synthesis {version}, with data to {report.last_year}: {structure}, and ages 0 to "
        f"{report.ages - 1}+. Projections keep the biology and selectivity of its forecast. K is its virgin SSB, while "
        "Bmsy and Fmsy follow from the biology and recruitment of the projections, and so may differ from its own."
    )
    notes.about.insert(0, opening)
    notes.row("Virgin SSB, K", f"{spaced(report.needed('ssb_virgin'))} {unit}", "DERIVED_QUANTITIES")
    mortality = fit.at_age.mortality
    ends = dict.fromkeys(f"{end:.3g}" for end in (mortality.min(), mortality.max()))
    notes.row("Natural mortality", f"{' to '.join(ends)} a year", "Biology_at_age_in_endyr")
    notes.row("Unit of catch", "tonnes", "Stock Synthesis's own, if its numbers times its weights are", "assumed")
    if len(report.fishing) > 1:
        source = "Year by year, and then as in its last year. A CMP can set its own."
        notes.row("Fleets' shares of the TAC", "those of the forecast", source)
    if unit == OWN_UNIT:
        notes.say(f"Its SSB is not a weight but a spawning output, such as eggs or pups. It is shown in {unit}.")
    if not report.forecast_years:
        notes.say(f"The report has no forecast, so {report.last_year} is projected at its own F.")
    if options.deterministic:
        notes.warn("this is the best fit alone, with no uncertainty and no noise. It can check a forecast, not a risk.")
    describe_recruitment(fit.recruitment, fit.future, options.recruitment == "forecast", notes)


def _held_fleets(fit: BestFit, options: Options, notes: Notes) -> list[str]:
    """Landings cannot drive a fleet that only discards."""
    report = fit.report
    names = [report.names[number] for number, only in zip(report.fishing, fit.only_discards, strict=True) if only]
    if names and options.tac == "landings":
        notes.row("Held at their F, outside the TAC", ", ".join(names), "They only discard", "assumed")
        return names
    if names:
        notes.warn(
            f"these fleets only discard: {', '.join(names)}. A TAC of dead catch counts them, so they fish less when "
            "it falls. If the TAC does not control them, hold them at their F in each CMP, or import for landings."
        )
    return []


def _found(fit: BestFit, name: str, departures: Departures, options: Options, notes: Notes) -> Found:
    report = fit.report
    keys = {
        "areas": [area_name(area) for area in range(report.areas)],
        "fleets": [report.names[number] for number in report.fishing],
        "always_held": _held_fleets(fit, options, notes),
        "recruit_unit": "SS3 numbers",
    }
    arrays = model_arrays(fit, departures, options)
    return Found(name, report.first_year, report.last_year + 1, report.layout, arrays, keys=keys)


def _draws(fit: BestFit, options: Options, members: int) -> int:
    draws = draws_for(members, options)
    if members == 1:
        return draws
    per_draw = 3 * fit.biology.selectivity.size + len(fit.report.fleets) * fit.biology.mortality.size
    return min(draws, max(SET_VALUES // (members * per_draw), 16))


def _model(run: Run, report: Report, options: Options, members: int, progress: Progress) -> GeneralFishery:
    notes = Notes()
    unused = {"report", "compreport", "cumreport"}
    if options.deterministic:
        unused |= {"covar", "derived_posteriors", "posteriors"}
    texts = {part: _text(source) for part, source in run.files.items() if part not in unused}
    progress(0.3)
    with within(run.files[REPORT].path.name):
        fit = BestFit(report, texts.get("wtatage", ""), notes)
        unit = options.ssb_unit or spawning_unit(report, fit.at_age, fit.fecundity)
        _describe(fit, unit, options, notes)
        plain = Options(deterministic=True)
        best = assemble(_found(fit, _name(run), no_departures(report), plain, Notes()), plain)
        found_checks = checks.projection_checks(fit, best, unit)
    unfished, *at_msy = checks.benchmark_checks(fit, texts.get("forecast-report", ""), unit)
    found_checks = [unfished, found_checks[0], *at_msy, *found_checks[1:]]
    progress(0.45)
    departures = no_departures(report)
    if not options.deterministic:
        draws = _draws(fit, options, members)
        departures = draw_departures(report, fit.recruitment, fit.at_age.mortality, texts, draws, notes)
    progress(0.7)
    with within(run.files[REPORT].path.name):
        found = _found(fit, _name(run), departures, options, notes)
        indices = read_indices(fit, departures, notes)
        if len(departures.unfished) > 1:
            found_checks.append(checks.uncertainty_check(fit, dict(found.arrays), departures.depletion_cv))
        progress(0.8)
        keys = {**found.keys, "spawning_unit": unit}
        about = list(dict.fromkeys(notes.about))
        found = replace(
            found, indices=indices, about=about, parameters=notes.parameters, checks=found_checks, keys=keys
        )
        return assemble(found, options)


def read(run: Run, options: Options, members: int, progress: Progress) -> GeneralFishery:
    if options.flstock != Options().flstock:
        raise InputError("is from Stock Synthesis. Leave out the choices that are for an FLStock.")
    progress(0.0)
    source = run.files[REPORT]
    text = _text(source)
    try:
        with np.errstate(over="raise", divide="raise", invalid="raise"):
            with within(source.path.name):
                report = Report(text)
            progress(0.2)
            return _model(run, report, options, members, progress)
    except (FloatingPointError, np.linalg.LinAlgError) as error:
        raise InputError(f"its figures make no stock ({error}), so it is damaged.", source.path.name) from None
