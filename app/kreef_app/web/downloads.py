"""Files that need no computing, or whose job is done."""

import math
import re
from collections.abc import Mapping
from typing import Any

from kreef.analysis.columns import IN_TONNES, study_columns
from kreef.analysis.real_data import Series, years_of
from kreef.errors import InputError
from kreef.models.saved.described import DescribedFishery
from kreef.models.saved.fishery import SUFFIX, as_saved
from kreef.rules.supplement import COMBINED
from kreef.study.files import one_file, portable
from kreef.study.schema import Study
from kreef.tables.archive import pack
from kreef.tables.writers import csv_text, toml_text
from kreef_app.display.formatting import with_unit
from kreef_app.editing.advice_actions import advice_series
from kreef_app.jobs.requests import summary_job
from kreef_app.jobs.summaries import Summary
from kreef_app.reports.advice_record import advice_page
from kreef_app.services import Services
from kreef_app.store.document import example_stock, stock_of, study_of
from kreef_app.store.series_files import files_of, settings_to_write
from kreef_app.store.studies import Link


def file_name(name: str) -> str:
    stem, _, suffix = name.rpartition(".")
    words = "-".join(re.findall(r"[^\W_]+", stem))[:80]
    letters = re.sub("[^a-z]", "", suffix)[:5]
    return f"{words or 'kreef'}.{letters}"


def _table(services: Services, study: Study, scenario: str) -> str:
    """The columns of `kreef run`, then the label and the model's standing."""
    rows = []
    for procedure in study.shown:
        if procedure.why_not_simulated():
            continue
        data = services.queue.results.get(summary_job(study, procedure, scenario).id)
        if data is None:
            raise InputError(f"{procedure.name} has no result yet. Go back, and wait for the table to fill.")
        summary = Summary(procedure, data)
        for statistic in study.statistics.values():
            figures: list[float | None] = [None, None, None]
            if statistic.id not in study.withheld:
                found = [summary.figure(statistic.id, level) for level in (50.0, 5.0, 95.0)]
                figures = [None if math.isnan(each) else each for each in found]
            rows.append([procedure.name, scenario, statistic.id, *figures, statistic.title, study.fishery.standing])
    return csv_text(["procedure", "scenario", "statistic", "median", "p5", "p95", "label", "standing"], rows)


def _stock_files(stock: dict[str, Any]) -> bytes:
    """The series are the files that were brought, so that the command line reads just what the page does."""
    files = {"stock.toml": toml_text(settings_to_write(stock)).encode(), **files_of(stock)}
    if stock["ages"]:
        files["ages.csv"] = stock["ages"].encode()
    return pack(files)


def _observations(study: Study, series: Series) -> str:
    """The observations so far, as a table to carry on."""
    fishery = study.fishery
    units = {index.name: index.unit for index in fishery.monitoring.indices}
    units |= {
        name: "t" if name in IN_TONNES else "" for name in study_columns(study) if name != COMBINED or name in series
    }
    given = years_of(series)
    first_year = min([fishery.monitoring.reference_years[0], fishery.start_year - 9, *given])
    last_year = given[-1] + 1 if given else fishery.start_year - 1
    rows = []
    for year in range(first_year, last_year + 1):
        rows.append([year, *(series.get(name, {}).get(year) for name in units)])
    return csv_text(["year", *(with_unit(name, unit) for name, unit in units.items())], rows)


def download(services: Services, link: Link, what: str, query: Mapping[str, str]) -> tuple[str, bytes]:
    """A file's name and content. CSV for people carries a byte-order mark, so that Excel reads it as UTF-8."""
    document = services.studies.document(link, services.studies.latest(link))
    study = study_of(document, services.models)
    name = study.outline.name
    fishery = study.fishery
    match what:
        case "study":
            suffix, content = one_file(portable(study))
            return name + suffix, content
        case "table":
            return f"{name}.csv", _table(services, study, query.get("scenario", "all")).encode("utf-8-sig")
        case "model":
            saved = fishery if isinstance(fishery, DescribedFishery) else as_saved(fishery)
            return fishery.title + SUFFIX, saved.content
        case "stock":
            return "stock.zip", _stock_files(stock_of(document))
        case "series" | "ages":
            return f"{what}-template.csv", example_stock()[what].encode("utf-8-sig")
        case "observations":
            return "observations-template.csv", _observations(study, advice_series(document, fishery)).encode(
                "utf-8-sig"
            )
        case "advice":
            for kept in study.outline.advice:
                if str(kept.year) == query.get("year"):
                    return f"{name} advice {kept.year}.html", advice_page(study, kept)
        case "result":
            result = services.queue.results.get(query.get("job", ""))
            if isinstance(result, bytes):
                return f"{name}.{query.get('suffix', 'bin')}", result
    raise InputError("That file is no longer there. Go back and ask for it again.")
