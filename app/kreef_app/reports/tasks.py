"""Writing a report, as work for the queue."""

from kreef_app.jobs.tasks import Bench, Data, task
from kreef_app.reports.exports import export


@task
def export_task(bench: Bench, study: Data, kind: str, figures: list[str], date: str) -> bytes:
    return export(bench.study(study), kind, figures, date, bench.progress)
