"""The work of `kreef fit`: one fit or a reference set, with its diagnostics."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from kreef.assessment import pooling, posterior
from kreef.assessment.diagnostics.checks import diagnose
from kreef.assessment.estimates import summary
from kreef.assessment.fit import Fit, fit
from kreef.assessment.operating_model import operating_model
from kreef.assessment.reference_set import Member, member_stock
from kreef.assessment.stock import Stock
from kreef.engine.checks import Check, of_member, overall
from kreef.errors import within
from kreef.models.saved.fishery import SavedFishery
from kreef_app.cli.output import Format, emit, progress_bar, show, tell
from kreef_app.display import diagnostics
from kreef_app.display.assessment_tables import fit_table, posterior_table, projection_table
from kreef_app.display.set_tables import set_table
from kreef_app.display.tables import Table, checks_in_words


@dataclass(frozen=True)
class Request:
    seed: int
    sample: bool
    save: bool
    diagnostics: bool


@dataclass(frozen=True)
class Done:
    summary: dict[str, Any]
    checks: Sequence[Check]
    tables: Sequence[Table]
    model: SavedFishery | None  # if it is to be saved


def _fit_and_check(stock: Stock, request: Request, label: str) -> tuple[Fit, list[Check]]:
    with progress_bar(f"Fitting {label}") as progress:
        result = fit(stock, progress, request.seed)
    if not request.diagnostics:
        return result, []
    with progress_bar(f"Checking {label}") as progress:
        return result, diagnose(result, request.seed, progress)


def fit_one(stock: Stock, request: Request) -> Done:
    result, checks = _fit_and_check(stock, request, stock.variant)
    found = summary(result)
    unit = stock.series.catch_unit or "t"
    tables = [] if stock.specification.is_sampled else [fit_table([found], unit)]
    model = None
    if request.sample or request.save:
        with progress_bar("Sampling") as progress:
            sampled = posterior.sample(result, request.seed, progress)
        found["posterior"] = sampled.figures
        found["warnings"] += sampled.warnings
        if request.save:
            model = operating_model(result, sampled, request.seed, checks)
    if "posterior" in found:
        tables.append(posterior_table(found["posterior"], found["year"], unit, result.k_determined))
    if result.k_determined:
        tables.append(projection_table(found, unit))
    if checks:
        tables.append(diagnostics.verdict_table(checks))
    return Done(found, checks, tables, model)


def fit_set(stock: Stock, members: Sequence[Member], request: Request) -> Done:
    """A member that cannot be fitted is named, and stops the set."""
    stocks = [member_stock(member, stock.series, stock.ages) for member in members]
    fitted = []
    checks = []
    for number, (member, own) in enumerate(zip(members, stocks, strict=True), 1):
        with within(member.name):
            result, own_checks = _fit_and_check(own, request, f"{member.name} ({number} of {len(members)})")
        fitted.append(pooling.Fitted(result, member.weight, own_checks))
        if own_checks:
            checks += of_member(own_checks, member.name)
    found = pooling.set_summary(fitted, stock.variant)
    unit = stock.series.catch_unit or "t"
    pooled = posterior_table(found["posterior"], found["year"], unit, found["k_determined"])
    tables = [pooled, set_table(found, checks, unit)]
    model = pooling.set_model(fitted, request.seed) if request.save else None
    return Done(found, checks, tables, model)


def report(done: Done, form: Format) -> None:
    for caveat in done.summary["caveats"]:
        tell(f"Note: {caveat}")
    for warning in done.summary["warnings"]:
        tell(f"Warning: {warning}")
    for check in done.checks:
        if check.verdict == "failed":
            place = f" ({check.scenario})" if check.scenario else ""
            tell(f"Failed: {check.title}{place}. {check.words}")
    tell(f"{checks_in_words(done.checks)}.")
    if form != Format.table:
        checks = [check.model_dump(exclude={"plots"}) for check in done.checks]
        emit(done.summary | {"verdict": overall(done.checks), "diagnostics": checks}, form)
        return
    for table in done.tables:
        show(table)
