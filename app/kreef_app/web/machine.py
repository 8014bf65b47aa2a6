"""Fitting the server to its machine: a read-only root, or few open files."""

import contextlib
import os
import shutil
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

THREADS = 32  # more than may wait for a result, for another's drawing or to sign in
CONNECTIONS = 1000  # a browser opens up to six while it loads, and then keeps one or two
WINDOWS_CONNECTIONS = 400  # it can watch only 512 sockets
FILES_A_THREAD = 7  # two for each of three databases, and one that it reads
OTHER_FILES = 60
FILES_WANTED = 4096


def keep_scratch_in(folder: Path) -> None:
    """A container's data folder may be the only place that it can write. Workers inherit these settings."""
    scratch = folder.resolve() / "kreef-scratch"  # it is emptied, so it must not be a name that users have
    shutil.rmtree(scratch, ignore_errors=True)
    scratch.mkdir(exist_ok=True)
    tempfile.tempdir = str(scratch)
    os.environ["TMPDIR"] = str(scratch)
    if not os.access(os.path.expanduser("~"), os.W_OK):
        os.environ.setdefault("MPLCONFIGDIR", str(scratch / "matplotlib"))


@dataclass(frozen=True)
class Size:
    threads: int
    connections: int
    idle_seconds: int  # after which a silent connection is closed


def size_within(open_files: int) -> Size:
    """The threads get at most a third of the files. With few connections, idle ones must make way sooner."""
    threads = max(min(THREADS, open_files // 3 // FILES_A_THREAD), 2)
    connections = max(min(CONNECTIONS, open_files - threads * FILES_A_THREAD - OTHER_FILES), 10)
    return Size(threads, connections, idle_seconds=30 if connections >= WINDOWS_CONNECTIONS else 5)


def server_size() -> Size:
    """It first asks for more open files: macOS gives 256 unless asked."""
    if sys.platform == "win32":
        return Size(THREADS, WINDOWS_CONNECTIONS, idle_seconds=30)
    import resource

    def number(limit: int) -> int:
        return FILES_WANTED if limit == resource.RLIM_INFINITY else limit

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if number(soft) < FILES_WANTED:
        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (min(FILES_WANTED, number(hard)), hard))
    soft, _ = resource.getrlimit(resource.RLIMIT_NOFILE)
    return size_within(number(soft))
