"""Start and stop the server and its workers."""

import errno
import gc
import ipaddress
import logging
import os
import re
import signal
import socket
import sys
import threading
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import filelock
import waitress

from kreef import capacity
from kreef.errors import InputError
from kreef_app.jobs.disk import STORAGE_ERRORS, discard_if_damaged
from kreef_app.jobs.job import engine_version
from kreef_app.jobs.workers import Workers
from kreef_app.services import Services
from kreef_app.store.housekeeping import keep_house
from kreef_app.store.models import ModelStore
from kreef_app.store.problems import storage_problem
from kreef_app.store.studies import StudyStore
from kreef_app.web.access import guard
from kreef_app.web.machine import keep_scratch_in, server_size

SWITCH_SECONDS = 0.001  # after each call to SQLite a thread waits this long for its turn, perhaps holding a lock
PASSPHRASE = "KREEF_PASSPHRASE"
SLOW_TASKS = ("kreef_app.jobs.slow_tasks", "kreef_app.jobs.set_tasks", "kreef_app.reports.tasks")


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family, backlog=512)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            problem = f"Port {port} is taken. Stop the program that uses it, or choose another with --port."
        else:
            problem = f"Kreef cannot listen on {host}, port {port} ({error.strerror}). Check --host and --port."
        raise InputError(problem) from None


def _open_folder(stack: ExitStack, folder: Path, cache_bytes: int, count: int) -> tuple[Services, Workers]:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        stack.enter_context(filelock.FileLock(folder / "server.lock", timeout=0))
        for name in ("queue", "results"):
            discard_if_damaged(folder / name)
        studies = StudyStore(folder)
        keep_scratch_in(folder)
        workers = Workers(folder, cache_bytes, count, SLOW_TASKS)
        stack.callback(workers.stop)
        workers.start()
    except filelock.Timeout:
        raise InputError(
            "another Kreef server is using this data folder. Stop it, or use --data-dir.", str(folder)
        ) from None
    except STORAGE_ERRORS as error:
        raise InputError(storage_problem(error), str(folder)) from None
    return Services(studies, ModelStore(folder), workers.queue), workers


def open_warning(address: str) -> str:
    """What to say of a server that has no passphrase."""
    if ipaddress.ip_address(address).is_loopback:
        return ""
    return f"Warning: anyone who can reach this machine can use this server. Set {PASSPHRASE} to guard it."


def _stop(number: int, frame: Any) -> None:
    for each in (signal.SIGINT, signal.SIGTERM):
        signal.signal(each, signal.SIG_IGN)  # a second Ctrl-C must not cut the clean-up short
    raise SystemExit(0)


def _collect_garbage_seldom() -> None:
    """A redraw makes thousands of objects. Python would then stop every thread to search the libraries' objects too."""
    gc.freeze()
    gc.set_threshold(50_000)


def _checked_prefix(prefix: str) -> str:
    """The path that Kreef is served under, with a slash at each end."""
    if not re.fullmatch(r"[\w/.~-]*", prefix, re.ASCII):
        raise InputError("must be a path such as /kreef.", "--prefix")
    return f"/{prefix.strip('/')}/".replace("//", "/")


def _proxy_settings(proxy: str | None) -> dict[str, str]:
    if not proxy:
        return {}
    return {"trusted_proxy": proxy, "trusted_proxy_headers": "x-forwarded-for x-forwarded-proto"}


def _host_in_link(host: str, address: str) -> str:
    if ipaddress.ip_address(address).is_unspecified:
        return "127.0.0.1"
    if ":" in host:
        return f"[{host}]"
    return host


def serve(host: str, port: int, folder: Path, count: int, cache_bytes: int, prefix: str, proxy: str | None) -> None:
    """Run until Ctrl-C or SIGTERM."""
    prefix = _checked_prefix(prefix)
    sys.setswitchinterval(SWITCH_SECONDS)
    logging.basicConfig(level=logging.WARNING, format="%(asctime)s %(levelname)s %(message)s")
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    for each in (signal.SIGINT, signal.SIGTERM):
        signal.signal(each, _stop)
    size = server_size()
    with ExitStack() as stack:
        listener = stack.enter_context(_listen(host, port))
        engine_version()  # read now, from the files that this process runs
        services, workers = _open_folder(stack, folder, cache_bytes, count)
        threading.Thread(target=keep_house, args=(services.studies, services.models), daemon=True).start()
        from kreef_app.web.app import create_app  # after the workers start, so that they warm up meanwhile

        app = create_app(services, workers.lacking, prefix)
        address, port, *_ = listener.getsockname()
        if passphrase := os.environ.get(PASSPHRASE):
            guard(app, passphrase, folder, prefix)
        elif warning := open_warning(address):
            print(warning, file=sys.stderr)
        server = waitress.create_server(
            app,
            sockets=[listener],
            threads=size.threads,
            connection_limit=size.connections,
            channel_timeout=size.idle_seconds,
            cleanup_interval=2,
            asyncore_use_poll=True,  # `select` fails once a file's number passes 1023
            url_prefix=prefix.rstrip("/"),
            max_request_body_size=capacity.UPLOAD_BYTES + 1,
            ident="Kreef",
            **_proxy_settings(proxy),
        )
        shown = _host_in_link(host, address)
        print(f"Kreef is at http://{shown}:{port}{prefix} with its data in {folder}. Ctrl-C stops it.", flush=True)
        _collect_garbage_seldom()
        server.run()
