"""The stock assessment: from data to a fit, a posterior and an operating model."""

from collections.abc import Iterator, Sequence
from typing import Any

from kreef.assessment.columns import uses_in_words
from kreef.assessment.stock import Stock
from kreef.errors import InputError
from kreef_app.display.assessment_tables import basis_words, fit_table, posterior_table, projection_table
from kreef_app.display.figures import assessment as figures
from kreef_app.display.figures.chart import Chart
from kreef_app.editing.creation import StartOnModel
from kreef_app.editing.data_actions import (
    SwitchStock,
)
from kreef_app.editing.large_files import reading_job
from kreef_app.pages import html
from kreef_app.pages.assessment_jobs import Fit, ask_fits, ask_model, ask_posterior, variant_job
from kreef_app.pages.assessment_view import AssessmentView
from kreef_app.pages.context import Context
from kreef_app.pages.controls import (
    button,
    control,
    does,
    edit_button,
    effect,
    link_button,
    tick_boxes,
)
from kreef_app.pages.diagnostics import fit_diagnostics
from kreef_app.pages.displays import grid, plot
from kreef_app.pages.reference_set import set_tab
from kreef_app.pages.runs import Run
from kreef_app.pages.stock_data import data_tab
from kreef_app.pages.stock_inputs import biology_tab
from kreef_app.pages.view import Choice
from kreef_app.pages.widgets import box, card, note
from kreef_app.store.document import stock_from, stock_of
from kreef_app.store.readers import large_files_read_by

SET_IS_APART = "This leaves out the reference set that you have listed. Save that under 6 Reference set."


def _warnings(fits: Sequence[Fit]) -> list[Any]:
    notes = []
    for fit in fits:
        kind = "caution" if fit["k_determined"] else "problem"
        whose = f"{fit['variant']}: " if len(fits) > 1 else ""
        notes += [note(whose + text, kind) for text in fit["warnings"]]
    return notes


def _caveats(fits: Sequence[Fit]) -> list[Any]:
    """Each once. One that holds for only some variants names them."""
    holders: dict[str, list[str]] = {}
    for fit in fits:
        for text in fit["caveats"]:
            holders.setdefault(text, []).append(fit["variant"])
    notes = []
    for text, variants in holders.items():
        notes.append(note(text if len(variants) == len(fits) else f"{', '.join(variants)}: {text}"))
    return notes


def _stock(context: Context, variant: str) -> Stock:
    return stock_from(stock_of(context.document), variant)


def _plot(context: Context, chart: Chart, stock: Stock) -> Any:
    basis = "at the posterior mode"
    if stock.specification.is_sampled:
        basis = "as posterior medians, with any band from the 5th to the 95th percentile"
    return card("", plot(context, chart, footnote=f"{stock.specification.name}: {stock.standing}, {basis}."))


def _fits_tab(context: Context, view: AssessmentView) -> Iterator[Any]:
    yield card("", tick_boxes(view.fitted)) if len(view.fitted.flags) > 1 else None
    variants = view.fitted.value
    if not variants:
        raise InputError("Tick a variant to fit it.")
    fits = ask_fits(context, variants)
    stock = _stock(context, variants[0])
    unit = stock.series.catch_unit or "t"
    yield card(f"Estimates, {basis_words(fits)}", *_warnings(fits), grid(fit_table(fits, unit)), *_caveats(fits))
    yield card("", note(uses_in_words(stock.series.uses)))
    yield _plot(context, figures.index_fits(stock.series, fits), stock) if stock.series.names else None
    yield _plot(context, figures.stock_history(stock.series, fits, unit), stock)


def _detail_tab(context: Context, view: AssessmentView) -> Iterator[Any]:
    yield box(control(view.variant), kind="controls")
    variant = view.variant.value
    (fit,) = ask_fits(context, [variant])
    stock = _stock(context, variant)
    unit = stock.series.catch_unit or "t"
    yield from _warnings([fit])
    yield from fit_diagnostics(context, variant, f"{stock.specification.name}: {stock.standing}.")
    projections = plot(context, figures.constant_catches(fit, unit), footnote=stock.specification.name)
    yield card("", projections, grid(projection_table(fit, unit)))
    if stock.ages:
        for chart in figures.age_fits(stock.ages.years, fit):
            yield _plot(context, chart, stock)
    if fit["series"]["varying"]:
        yield _plot(context, figures.varying_selectivity(stock, fit), stock)


def _posterior(stock: Stock, fit: Fit, found: dict[str, Any], warnings: Sequence[str]) -> list[Any]:
    table = posterior_table(found, stock.series.years[-1], stock.series.catch_unit or "t", fit["k_determined"])
    return [
        *(note(text, "problem") for text in warnings),
        grid(table),
        note("R-hat should be under 1.05, and the effective sample size at least 400."),
    ]


def _follow_save(run: Run) -> Any:
    """Once the model that was asked for is built, open a study on it."""
    if run.then is None:
        return None
    members = AssessmentView(run.then).members()
    if not members:
        return note("Weights must be numbers, 0 or more, and at least one above 0.", "problem")
    fishery = ask_model(run.then, members)
    if fishery is None:
        return None
    return effect(f"model {run.stamp}", does(view=run.finish(), edit=StartOnModel(fishery=fishery)))


def _sampled_on_request(context: Context, view: AssessmentView, stock: Stock, fit: Fit) -> tuple[Any, list[Any]]:
    """The button that samples a format 1 stock, and what it has found."""
    job = variant_job(context, "posterior", stock.variant)
    found = ask_posterior(context, job, view.sampled.value)
    ask = view.sampled.set(job.id) | context.jobs_view.cancelled.set("")
    results = _posterior(stock, fit, found["figures"], found["warnings"]) if found else []
    return button("Sample the posterior", does(view=ask), "primary"), results


def _posterior_tab(context: Context, view: AssessmentView) -> Iterator[Any]:
    fits = ask_fits(context, [view.variant.value])
    stock = _stock(context, view.variant.value)
    if stock.specification.is_sampled:
        sample = None
        results = _posterior(stock, fits[0], fits[0]["posterior"], warnings=[])
    else:
        sample, results = _sampled_on_request(context, view, stock, fits[0])
    controls = box(control(view.variant), sample, kind="controls")
    yield card("Posterior", controls, *_warnings(fits), *results, *_caveats(fits))
    yield card(
        "Save as an operating model",
        note("This opens a new study, with CMPs scaled to the index. The variants that have weight form one set."),
        note(SET_IS_APART, "caution") if stock_of(context.document)["settings"].get("reference_set") else None,
        box(*map(control, view.weights.values()), kind="fields") if len(view.weights) > 1 else None,
        box(button("Save it and compare CMPs", does(run=view.save), "primary"), kind="controls"),
        _follow_save(view.save),
    )


def stock_title(context: Context) -> str:
    name = stock_of(context.document)["settings"].get("name") or "My stock"
    return name if context.document.get("stock") else f"Example: {name}"


def _title(context: Context) -> Any:
    own = bool(context.document.get("stock"))
    return box(
        html.H2(stock_title(context), className="own-words"),
        edit_button(context, "Start with my own data", SwitchStock(own=True), "" if own else "primary"),
        edit_button(context, "Open the example", SwitchStock(own=False)) if own else None,
        link_button("Stock files", context.url("stock")),
        kind="controls title",
    )


def _step_button(tab: Choice, by: int, word: str, kind: str = "") -> Any:
    """To the step before or after this one, if there is one."""
    keys = list(tab.options)
    place = keys.index(tab.value) + by
    if not 0 <= place < len(keys):
        return None
    _, _, title = tab.options[keys[place]].partition(" ")
    return button(f"{word}: {title}", does(view=tab.set(keys[place]), to_top=True), kind)


def _tabs(tab: Choice) -> Any:
    buttons = [button(title, does(view=tab.set(key)), pressed=key == tab.value) for key, title in tab.options.items()]
    return box(box(*buttons, kind="tabs"), _step_button(tab, 1, "Next"), kind="stepper")


def _parts(context: Context) -> Iterator[Any]:
    view = AssessmentView(context)
    yield _title(context)
    yield _tabs(view.tab)
    match view.tab.value:
        case "data":
            yield from data_tab(context)
        case "biology":
            yield from biology_tab(context, view)
        case "fits":
            yield from _fits_tab(context, view)
        case "detail":
            yield from _detail_tab(context, view)
        case "posterior":
            yield from _posterior_tab(context, view)
        case "set":
            yield from set_tab(context, view)
    yield box(_step_button(view.tab, -1, "Back"), _step_button(view.tab, 1, "Next", "primary"), kind="stepper")


def page(context: Context) -> Iterator[Any]:
    with large_files_read_by(lambda order: context.need("the tables", reading_job(context.services, order))):
        yield from _parts(context)
