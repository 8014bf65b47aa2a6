"""What a server clears away, at its start and then every hour."""

import logging
import sqlite3
import time

from kreef_app.store.models import ModelStore
from kreef_app.store.ownership import erase_expired
from kreef_app.store.problems import storage_problem
from kreef_app.store.studies import StudyStore

log = logging.getLogger(__name__)
PAUSE_SECONDS = 3600


def keep_house(studies: StudyStore, models: ModelStore) -> None:
    """It never returns."""
    while True:
        try:
            erase_expired(studies, models, time.time())
            models.uploads.tidy()
        except (OSError, sqlite3.Error) as error:
            log.error(storage_problem(error))
        time.sleep(PAUSE_SECONDS)
