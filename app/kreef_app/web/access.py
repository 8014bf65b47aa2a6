"""The optional shared passphrase. It guards every route but `/healthz`."""

import hashlib
import hmac
import os
import secrets
import threading
import time
from collections import deque
from dataclasses import dataclass
from datetime import timedelta
from importlib.resources import files
from pathlib import Path
from typing import Any

import flask
from flask.sessions import SecureCookieSessionInterface

ATTEMPTS = 10
ATTEMPTS_IN_ALL = 200
SECONDS = 300
PAUSE = 2  # seconds after each further wrong try from that address
PAUSE_FOR_ALL = 1
LONGEST_WAIT = 10  # seconds
MOST_WAITING = 4  # threads


class _Sessions(SecureCookieSessionInterface):
    def get_cookie_secure(self, app: flask.Flask) -> bool:
        return flask.request.is_secure


@dataclass(frozen=True)
class _Failure:
    time: float
    address: str


class TooMany(Exception):
    """Others are taking the turns."""


class Attempts:
    """After many wrong passphrases, each further one makes the next try wait.

    Nobody is locked out, since a whole room may have one address. A right passphrase makes nobody wait.
    """

    def __init__(self) -> None:
        self._failures: deque[_Failure] = deque()
        self._lock = threading.Lock()
        self._seats = threading.Semaphore(MOST_WAITING)

    def _seconds_to_wait(self, address: str) -> float:
        now = time.monotonic()
        while self._failures and self._failures[0].time < now - SECONDS:
            self._failures.popleft()
        own = [failure for failure in self._failures if failure.address == address]
        turn = now
        if len(own) >= ATTEMPTS:
            turn = max(turn, own[-1].time + PAUSE)
        if len(self._failures) >= ATTEMPTS_IN_ALL:
            turn = max(turn, self._failures[-1].time + PAUSE_FOR_ALL)
        return turn - now

    def _sleep(self, seconds: float) -> None:
        if not self._seats.acquire(blocking=False):
            raise TooMany
        try:
            time.sleep(seconds)
        finally:
            self._seats.release()

    def take_turn(self, address: str, is_right: bool) -> None:
        """Right and wrong tries wait alike, so that a guesser learns nothing from a quick answer."""
        deadline = time.monotonic() + LONGEST_WAIT
        while time.monotonic() < deadline:
            with self._lock:
                seconds = self._seconds_to_wait(address)
                if seconds <= 0:
                    if not is_right:
                        self._failures.append(_Failure(time.monotonic(), address))
                    return
            self._sleep(seconds)
        raise TooMany


def _secret(folder: Path) -> bytes:
    """Kept, so that a restart signs nobody out."""
    path = folder / "cookie.key"
    if not path.exists() or path.stat().st_size < 32:
        with open(path, "wb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            file.write(secrets.token_bytes(32))
    return path.read_bytes()


def guard(server: flask.Flask, passphrase: str, folder: Path, prefix: str) -> None:
    """A page that is asked for without the cookie gives the form, which posts back to the same address."""
    expected = hashlib.sha256(passphrase.encode()).digest()
    server.secret_key = hmac.digest(_secret(folder), expected, "sha256")  # a new passphrase signs everyone out
    server.session_interface = _Sessions()
    server.config.update(SESSION_COOKIE_NAME="kreef", SESSION_COOKIE_SAMESITE="Lax", SESSION_COOKIE_PATH=prefix)
    server.config.update(PERMANENT_SESSION_LIFETIME=timedelta(days=14), SESSION_REFRESH_EACH_REQUEST=False)
    template = (files("kreef_assets") / "templates" / "sign_in.html").read_text("utf-8")
    attempts = Attempts()

    def check() -> Any:
        request = flask.request
        address = flask.request.remote_addr or ""
        if request.path == "/healthz" or flask.session.get("admitted"):
            return None
        if request.method != "POST" or request.mimetype != "application/x-www-form-urlencoded":
            return flask.render_template_string(template), 401
        request.max_content_length = 10_000
        given = hashlib.sha256(request.form.get("passphrase", "").encode()).digest()
        is_right = hmac.compare_digest(given, expected)
        try:
            attempts.take_turn(address, is_right)
        except TooMany:
            problem = "Many wrong tries are coming from this network. Try again in a few seconds."
            return flask.render_template_string(template, problem=problem), 429, {"Retry-After": str(PAUSE)}
        if not is_right:
            return flask.render_template_string(template, problem="That is not the passphrase."), 401
        flask.session.permanent = True
        flask.session["admitted"] = True
        return flask.redirect(prefix + request.path.lstrip("/\\"), 303)

    server.before_request_funcs.setdefault(None, []).insert(0, check)
