"""Storage failures, in words."""


def storage_problem(error: Exception) -> str:
    cause = getattr(error, "strerror", None) or str(error) or "it is locked"
    return (
        f"Kreef cannot use its data folder ({cause}). The disk may be full or read-only. What was already "
        "saved is safe: free some space or mend the folder's permissions, then try again."
    )
