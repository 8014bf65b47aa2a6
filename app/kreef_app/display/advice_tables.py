"""Tables and words on a year's advice, and on the advice that was kept."""

from collections.abc import Mapping, Sequence

from kreef.analysis.advice import Step
from kreef.analysis.real_data import Series, years_of
from kreef.engine.fishery import Fishery
from kreef.study.adoption import KeptAdvice, KeptStep
from kreef.study.schema import Study
from kreef_app.display.formatting import brief, significant
from kreef_app.display.tables import Cell, Table, number


def change_words(tac: float, last_tac: float) -> str:
    if not last_tac:
        return ""
    percent = 100 * (tac / last_tac - 1)
    if abs(percent) < 1e-6:
        return "no change"
    if abs(percent) < 0.05:
        return f"{'up' if percent > 0 else 'down'} less than 0.1%"
    return f"{percent:+.1f}%".replace("-", "−")


def advice_headline(year: int, tac: float, last_tac: float) -> str:
    headline = f"TAC for {year}: {significant(tac, 5)} t"
    return f"{headline} ({change_words(tac, last_tac)})" if last_tac else headline


def observations_table(series: Series) -> Table:
    rows = []
    for year in years_of(series):
        texts = [brief(values[year]) if year in values else "–" for values in series.values()]
        rows.append([Cell(str(year)), *(Cell(text, value=0) for text in texts)])
    return Table(["Year", *series], rows)


def last_tac_words(study: Study, kept: KeptAdvice) -> str:
    """A caution where a year did not start from the TAC that was advised for the year before."""
    before = study.advice_for(kept.year - 1)
    if before is None or significant(before.tac, 5) == significant(kept.last_tac, 5):
        return ""
    return f"not the {significant(before.tac, 5)} t advised for {before.year}"


def kept_table(study: Study) -> Table:
    rows: list[list[Cell | str]] = []
    for kept in study.outline.advice:
        caution = last_tac_words(study, kept)
        rows.append(
            [
                str(kept.year),
                number(kept.tac, 5),
                Cell(change_words(kept.tac, kept.last_tac), value=0),
                number(kept.last_tac, 5, detail=caution, flagged=bool(caution)),
                Cell(kept.procedure, f"adopted on {kept.adopted}"),
                kept.date,
            ]
        )
    return Table(["Season", "TAC (t)", "Change", "Last TAC (t)", "CMP", "Kept on"], rows)


def steps_table(steps: Sequence[Step | KeptStep]) -> Table:
    rows: list[list[Cell | str]] = []
    for step in steps:
        value = "" if step.value is None else Cell(brief(step.value), value=step.value)
        limit = Cell("binds", flagged=True) if step.bound else Cell("")
        rows.append([step.label, value, limit])
    return Table(["Step", "Value", "Limit"], rows)


def parts_table(fishery: Fishery, parts: Mapping[str, float]) -> Table:
    """A TAC's parts, with a column for each kind and a row for each area or fleet."""
    kind_labels: dict[str, str] = {}
    area_labels: dict[str, str] = {}
    sums: dict[str, float] = {}
    for name, tonnes in parts.items():
        kind, _, area = name.partition(":")
        kind_label, _, area_label = fishery.quantities[name].label.partition(", ")
        kind_labels[kind] = kind_label
        if area:
            area_labels[area] = area_label or area
        sums[kind] = sums.get(kind, 0) + tonnes
    rows: list[list[Cell | str]] = []
    for area, label in area_labels.items():
        cells = [number(parts.get(f"{kind}:{area}"), 4) for kind in kind_labels]
        rows.append([label, *cells])
    totals = [number(parts.get(kind, sums[kind]), 4) for kind in kind_labels]
    rows.append(["Total", *totals])
    headings = [f"{label} (t)" for label in kind_labels.values()]
    return Table(["", *headings], rows)
