"""Nobody's edit waits for another's work."""

from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pytest

from kreef.study.files import example_study
from kreef_app.editing.edit import apply_edit
from kreef_app.editing.field_actions import SetField
from kreef_app.jobs.queue import Queue
from kreef_app.services import Services
from kreef_app.store.document import FIRST_EXAMPLE, new_document
from kreef_app.store.models import ModelStore
from kreef_app.store.studies import StudyStore

RENAME = SetField(kind="outline", key="name", text="Renamed")


@pytest.fixture
def services(tmp_path):
    return Services(StudyStore(tmp_path), ModelStore(tmp_path), Queue(tmp_path, 10**8))


def new_study(services):
    return services.studies.create(new_document(example_study(FIRST_EXAMPLE)), "Opened")


def test_one_study_is_saved_while_an_edit_of_another_is_being_checked(services):
    began = Event()
    may_end = Event()

    class Slow(SetField):
        def apply(self, edit):
            began.set()
            assert may_end.wait(60)
            super().apply(edit)

    with ThreadPoolExecutor(1) as pool:
        slow = pool.submit(apply_edit, services, new_study(services), Slow(kind="outline", key="name", text="Slow"))
        assert began.wait(60)
        assert apply_edit(services, new_study(services), RENAME).revision == 2
        may_end.set()
        assert slow.result().revision == 2
