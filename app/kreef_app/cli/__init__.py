"""The `kreef` command."""

import os
import sys

THREAD_SETTINGS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def main() -> None:
    for name in THREAD_SETTINGS:  # before NumPy loads, and inherited by workers: each is to use one core
        os.environ[name] = "1"
    from kreef.errors import OUT_OF_MEMORY, InputError
    from kreef_app.cli.commands import app

    for stream in (sys.stdout, sys.stderr):  # Windows would otherwise fail on Greek letters when output goes to a file
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8")
    try:
        app()
    except InputError as error:
        print(f"kreef: {error}", file=sys.stderr)
        sys.exit(2)
    except MemoryError:
        print(f"kreef: {OUT_OF_MEMORY}", file=sys.stderr)
        sys.exit(1)
