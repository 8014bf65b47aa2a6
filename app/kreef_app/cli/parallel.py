"""A sweep over local processes or a Dask cluster."""

import multiprocessing
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor
from contextlib import contextmanager
from functools import lru_cache

from kreef.analysis.sweep import Figures, Point, evaluate, in_pieces
from kreef.errors import InputError
from kreef.progress import Progress
from kreef.study.files import from_portable, portable
from kreef.study.procedure import Procedure
from kreef.study.schema import Study
from kreef_app.jobs.job import engine_version
from kreef_app.jobs.workers import exit_with_parent

CONNECT_SECONDS = 10
WORKER_STOPPED = "a worker was stopped, most likely for lack of memory. Use fewer workers or fewer simulations."


@lru_cache(maxsize=1)
def _study(files: tuple[tuple[str, bytes], ...]) -> Study:
    return from_portable(dict(files))


def sweep_piece(files: Mapping[str, bytes], name: str, points: Sequence[Point], engine: str) -> list[Figures]:
    """The study travels as its files, so a worker needs no shared disk."""
    if engine != engine_version():
        raise InputError(
            "a worker has another version of Kreef, NumPy or SciPy. Install the same on all.", "--scheduler"
        )
    study = _study(tuple(files.items()))
    return evaluate(study, study.procedure(name), points)


@contextmanager
def executor(workers: int, scheduler: str | None) -> Iterator[Executor]:
    if not scheduler:
        pool = ProcessPoolExecutor(
            workers, mp_context=multiprocessing.get_context("spawn"), initializer=exit_with_parent
        )
        try:
            yield pool
        except BrokenExecutor:
            raise InputError(WORKER_STOPPED, "--workers") from None
        finally:
            pool.shutdown(cancel_futures=True)
        return
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError("needs Dask. In Kreef's folder, run: pip install '.[dask]'", "--scheduler") from None
    try:
        client = Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {scheduler} ({error}).", "--scheduler") from None
    with client:
        if not client.nthreads():
            raise InputError("the cluster has no workers. Start some.", "--scheduler")
        try:
            yield client.get_executor(pure=False)
        except KilledWorker:
            raise InputError(WORKER_STOPPED, "--scheduler") from None


def sweep_on(
    pool: Executor, study: Study, procedure: Procedure, points: Sequence[Point], progress: Progress
) -> list[Figures]:
    files = portable(study)
    futures = [pool.submit(sweep_piece, files, procedure.name, piece, engine_version()) for piece in in_pieces(points)]
    results: list[Figures] = []
    for future in futures:
        results += future.result()
        progress(len(results) / len(points))
    return results
