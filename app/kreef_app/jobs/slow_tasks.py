"""Tasks whose libraries are slow to import. Only the workers that do long work load them."""

import numpy as np

from kreef.assessment import estimates, posterior
from kreef.assessment.diagnostics.checks import diagnose
from kreef.assessment.fit import Fit, fit, sampled_fit
from kreef.assessment.operating_model import operating_model
from kreef.engine.checks import Check
from kreef.errors import within
from kreef.importers.entry import flstock_names, import_model
from kreef.importers.options import Options
from kreef.importers.sources import uploaded
from kreef.models.saved.fishery import SavedFishery, combine
from kreef.progress import Progress, part_of, silent
from kreef.settings import validate
from kreef_app.jobs.bundles import files_in
from kreef_app.jobs.job import Job
from kreef_app.jobs.tasks import Bench, Data, task
from kreef_app.store.document import stock_from
from kreef_app.store.readers import READERS


@task
def fit_task(bench: Bench, stock: Data, variant: str) -> Data:
    """A fit that is a posterior keeps its draws, so that later tasks need not sample again."""
    result = fit(stock_from(stock, variant), bench.progress)
    found = dict(estimates.summary(result), series=estimates.fitted_series(result))
    if result.stock.specification.is_sampled:
        found["draws"] = {"vectors": result.vectors.tolist(), "checks": result.checks}
    return found


def _fit_of(bench: Bench, stock: Data, variant: str, progress: Progress) -> Fit:
    kept = bench.results.get(Job("fit", {"stock": stock, "variant": variant}).id)
    if kept and "draws" in kept:
        return sampled_fit(stock_from(stock, variant), np.array(kept["draws"]["vectors"]), kept["draws"]["checks"])
    return fit(stock_from(stock, variant), progress)


@task
def diagnostics_task(bench: Bench, stock: Data, variant: str) -> list[Data]:
    checks = diagnose(_fit_of(bench, stock, variant, silent), progress=bench.progress)
    return [check.model_dump() for check in checks]


@task
def posterior_task(bench: Bench, stock: Data, variant: str) -> Data:
    result = _fit_of(bench, stock, variant, silent)
    found = posterior.sample(result, progress=bench.progress)
    return {"figures": found.figures, "warnings": found.warnings, "vectors": found.vectors.tolist()}


def _variant_model(bench: Bench, stock: Data, variant: str, progress: Progress) -> SavedFishery:
    with within(variant):
        result = _fit_of(bench, stock, variant, part_of(progress, 0, 3))
        kept = bench.results.get(Job("posterior", {"stock": stock, "variant": variant}).id)
        if kept is None:
            sampled = posterior.sample(result, progress=part_of(progress, 1, 3))
        else:
            sampled = posterior.Posterior(np.array(kept["vectors"]), kept["figures"], kept["warnings"])
        kept_checks = bench.results.get(Job("diagnostics", {"stock": stock, "variant": variant}).id)
        if kept_checks is None:
            checks = diagnose(result, progress=part_of(progress, 2, 3))
        else:
            checks = [Check.model_validate(data) for data in kept_checks]
        return operating_model(result, sampled, checks=checks)


@task
def model_task(bench: Bench, stock: Data, weights: list[tuple[str, float]]) -> Data:
    """Save the variants' posteriors, sampling those that have not been, as one operating model."""
    members = []
    for done, (variant, weight) in enumerate(weights):
        progress = part_of(bench.progress, done, len(weights))
        members.append((variant, weight, _variant_model(bench, stock, variant, progress)))
    if len(members) > 1:
        model = combine(members)
    else:
        [(_variant, _weight, model)] = members
    return {"fishery": bench.models.add(model.content)}


@task
def import_task(bench: Bench, name: str, upload: str, options: Data) -> Data:
    files = files_in(name, bench.models.uploads.read(upload))
    sources = uploaded(files)
    with within(name):
        model = import_model(sources, validate(Options, options), bench.progress)
    return {"fishery": bench.models.add(model.content)}


@task
def flstock_names_task(bench: Bench, name: str, upload: str) -> Data:
    sources = uploaded(files_in(name, bench.models.uploads.read(upload)))
    with within(name):
        return flstock_names(sources)


@task
def reading_task(bench: Bench, reader: str, files: list[list[str]], options: Data) -> Data:
    contents = {name: bench.models.uploads.read(digest) for name, digest in files}
    return READERS[reader].answer(contents, options)
