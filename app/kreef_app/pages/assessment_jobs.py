"""The jobs that the Assessment page asks for. Only a valid draft becomes one."""

from collections.abc import Mapping, Sequence
from typing import Any

from kreef.assessment.stock import variant_names, variant_settings
from kreef.errors import InputError
from kreef.settings import write_key
from kreef_app.editing.stock_form import STOCK_FIELDS, read_field
from kreef_app.jobs.job import Job
from kreef_app.pages.context import Context, Waiting
from kreef_app.pages.model_jobs import again_if_erased
from kreef_app.store.colours import COLOURS
from kreef_app.store.document import stock_from, stock_of

Fit = dict[str, Any]


def problem_with(stock: dict[str, Any], variant: str) -> InputError | None:
    """What stands between the draft and a fit, if anything."""
    settings = variant_settings(stock["settings"], variant)
    needed = [setting for setting in STOCK_FIELDS.values() if not setting.optional]
    if lacking := [setting.label for setting in needed if read_field(settings, setting.key) is None]:
        return InputError(f"The biology still needs: {', '.join(lacking)}.")
    try:
        stock_from(stock, variant)
    except InputError as error:
        return error
    return None


def with_settings(stock: dict[str, Any], settings: dict[str, Any]) -> dict[str, Any]:
    """A stock's tables with these settings, as a job takes them."""
    return {"settings": settings, "series": stock["series"], "ages": stock["ages"]}


def _inputs(context: Context, variants: Sequence[str]) -> dict[str, Any]:
    """All that a result depends on. Raises `InputError` unless each of these variants can be fitted."""
    stock = stock_of(context.document)
    for variant in variants:
        if problem := problem_with(stock, variant):
            raise problem
    return with_settings(stock, write_key(stock["settings"], "reference_set", None))


def variant_job(context: Context, task: str, variant: str) -> Job:
    return Job(task, {"stock": _inputs(context, [variant]), "variant": variant}, "long")


def ask_fits(context: Context, variants: Sequence[str]) -> list[Fit]:
    """Each with the colour of its variant."""
    fits = context.results([(f"the fit of {variant}", variant_job(context, "fit", variant)) for variant in variants])
    if fits is None:
        raise Waiting
    names = variant_names(stock_of(context.document)["settings"])
    coloured = []
    for fit in fits:
        place = names.index(fit["variant"])
        coloured.append(fit | {"colour": COLOURS[place % len(COLOURS)]})
    return coloured


def ask_posterior(context: Context, job: Job, asked_id: str) -> dict[str, Any] | None:
    """Sampling is slow, so it waits for the user to ask, unless its result is already kept."""
    sampling = context.working_on("posterior")
    if job.id == asked_id:
        return sampling.result("the posterior", job)
    return context.peek(job)


def ask_model(context: Context, weights: Mapping[str, float]) -> str | None:
    """The name under which the operating model is kept, once it is built."""
    job = Job("model", {"stock": _inputs(context, list(weights)), "weights": list(weights.items())}, "long")
    found = context.result("the operating model", again_if_erased(context, job))
    return found["fishery"] if found else None
