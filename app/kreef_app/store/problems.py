"""Storage failures, in words."""

import sqlite3


def storage_problem(error: Exception) -> str:
    if type(error) is sqlite3.DatabaseError:
        return (
            f"A database in Kreef's data folder is damaged ({error}). A restart mends the caches. If it is "
            "studies.sqlite, restore it from a backup."
        )
    cause = getattr(error, "strerror", None) or str(error) or "it is locked"
    return (
        f"Kreef cannot use its data folder ({cause}). The disk may be full or read-only. What was already "
        "saved is safe: free some space or mend the folder's permissions, then try again."
    )
