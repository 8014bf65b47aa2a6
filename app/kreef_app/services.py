"""What the web server holds for its lifetime."""

from dataclasses import dataclass

from kreef_app.jobs.queue import Queue
from kreef_app.store.models import ModelStore
from kreef_app.store.studies import StudyStore


@dataclass(frozen=True)
class Services:
    studies: StudyStore
    models: ModelStore
    queue: Queue
