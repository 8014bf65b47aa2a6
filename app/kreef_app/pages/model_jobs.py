"""Jobs whose result names a kept model. The result can outlast the model, which goes with its last study."""

from kreef_app.jobs.job import Job
from kreef_app.pages.context import Context


def again_if_erased(context: Context, job: Job) -> Job:
    """The job, after dropping a result whose model is gone, so that it is built again."""
    results = context.services.queue.results
    found = results.get(job.id)
    if found and not context.services.models.renew(found["fishery"]):
        results.cache.delete(job.id)
    return job
