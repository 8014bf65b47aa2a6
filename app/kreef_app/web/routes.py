"""The routes that the page's script calls. They are internal: only `/healthz` and study links are promised.

Edits come here and not through Dash callbacks, so that the browser can send them in order, keep them across a
reload and send them again after a dropped connection.
"""

import io
import json
from dataclasses import asdict
from typing import Any

import flask
import segno
from pydantic import ValidationError
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from kreef import capacity
from kreef.errors import InputError, within
from kreef.tables.text import check_size
from kreef_app.editing.actions import parse_message
from kreef_app.editing.creation import Creation
from kreef_app.editing.edit import Change, apply_edit
from kreef_app.editing.import_actions import KeepFiles
from kreef_app.editing.large_files import StillReading, with_large_files_read
from kreef_app.editing.message import Message, Refusal, Reply
from kreef_app.editing.owner_actions import OwnerAction
from kreef_app.jobs.disk import STORAGE_ERRORS
from kreef_app.pages.browser import BrowserState
from kreef_app.services import Services
from kreef_app.store.ownership import fate_of
from kreef_app.store.problems import storage_problem
from kreef_app.store.studies import NoStudy
from kreef_app.web import chair
from kreef_app.web.downloads import download, file_name
from kreef_app.web.news import News
from kreef_app.web.redraws import Redraws

LONGEST_ROOT = 500  # characters
HTTP_PROBLEMS = {403: "This link is read-only. Make a copy to edit."}


def _refuse_constant(name: str) -> None:
    raise InputError(f"{name} is not a number that Kreef accepts.")


def _posted() -> dict[str, Any]:
    """The request's message, with any file or pasted text as `content`. A file's message comes in a header."""
    request = flask.request
    if request.headers.get("X-Kreef") is None:  # another site's form cannot set a header
        flask.abort(403)
    has_file = request.mimetype == "application/octet-stream"
    text = request.headers["X-Kreef"] if has_file else request.get_data()
    check_size(len(text), capacity.STUDY_BYTES, "The text")
    data = dict(json.loads(text, parse_constant=_refuse_constant))
    if has_file:
        data["content"] = request.get_data()
    elif "content" in data:
        data["content"] = data["content"].encode(errors="replace")
    return data


def _attempt(services: Services, token: str | None, message: Message) -> Reply:
    studies = services.studies
    if isinstance(message, Creation):
        studies.require_room()  # before a model is kept for it
        new = message.create(services, studies.open(token) if token else None)
        return Reply(open=studies.create(new.document, new.summary).token, page=new.page, notice=new.warning)
    link = studies.link(token or "")
    if token is None or (link and link.read_only):
        flask.abort(403)
    if isinstance(message, OwnerAction):
        return message.carry_out(studies, token)
    if link is None:
        raise NoStudy(token)
    if isinstance(message, KeepFiles):
        return message.start(services)
    assert isinstance(message, Change)
    return apply_edit(services, link, message)


def _act(services: Services, token: str | None, message: Message) -> Reply:
    return with_large_files_read(services, message, lambda: _attempt(services, token, message))


def _refusal(error: InputError) -> Refusal:
    sentence = error.problem[:1].upper() + error.problem[1:]
    return Refusal(error=sentence, message=str(error), conflict=bool(error.place))


def blueprint(services: Services, redraws: Redraws) -> flask.Blueprint:
    routes = flask.Blueprint("kreef", __name__, url_prefix="/api")
    chairs = chair.Chairs()
    news = News()
    find = services.studies.open

    def with_drawing(reply: Reply, state: BrowserState | None) -> dict[str, Any]:
        """An edit that brought the browser's state is answered with its redraw, which saves a round trip."""
        data = reply.to_data()
        if state and reply.revision and not reply.view:
            try:
                with news.held_back(find(state.token).study, reply.revision):
                    data["drawing"] = redraws.answer(state)
            except Exception:  # the edit is saved, and the browser must hear so; it then asks for the redraw itself
                flask.current_app.logger.exception("The redraw after an edit failed.")
        return data

    @routes.post("/edit")
    @routes.post("/<token>/edit")
    def edit(token: str | None = None) -> dict[str, Any]:
        """Bad input is an ordinary answer. A message that no page would send is not."""
        try:
            data = _posted()
            state = BrowserState.model_validate(data.pop("state")) if "state" in data else None
            message = parse_message(data)
            if not message.file:
                return with_drawing(_act(services, token, message), state)
            with within(message.file):
                return _act(services, token, message).to_data()
        except InputError as error:
            return asdict(_refusal(error))
        except (KeyError, TypeError, ValueError, AttributeError, OverflowError, RecursionError):
            flask.current_app.logger.warning("An edit was malformed.", exc_info=True)
            flask.abort(400)

    @routes.get("/<token>/revision")
    def revision(token: str) -> dict[str, Any]:
        link = services.studies.link(token)
        if link is None:
            return {"revision": None, "gone": fate_of(services.studies, token).kind}
        redraws.screens.wants.hear(flask.request.args.get("client", ""))
        announced = news.announced(link.study, services.studies.latest(link))
        return {"revision": announced, "chair": chairs.place(link.study).stamp}

    @routes.get("/<token>/chair")
    def chairs_place(token: str) -> dict[str, Any]:
        place = chairs.place(find(token).study)
        return {"page": place.page, "view": place.view}

    @routes.post("/<token>/chair")
    def move(token: str) -> dict[str, Any]:
        link = find(token)
        if link.read_only or flask.request.headers.get("X-Kreef") is None:
            flask.abort(403)
        flask.request.max_content_length = chair.MOST_BYTES
        try:
            chairs.move(link.study, chair.Move.model_validate_json(flask.request.get_data()))
        except ValidationError:
            flask.abort(400)
        return {}

    @routes.get("/<token>/code.svg")
    def code(token: str) -> flask.Response:
        """The link as a QR code. Only the browser knows the address, `root`, by which the server is reached."""
        root = flask.request.args["root"]
        if len(root) > LONGEST_ROOT:
            flask.abort(400)
        picture = io.BytesIO()
        segno.make_qr(f"{root}s/{find(token).token}").save(picture, kind="svg", omitsize=True, light="white")
        return flask.Response(picture.getvalue(), mimetype="image/svg+xml")

    @routes.get("/<token>/download/<what>")
    def fetch(token: str, what: str) -> flask.Response:
        try:
            name, content = download(services, find(token), what, flask.request.args)
        except InputError as error:
            return flask.Response(str(error), 404, mimetype="text/plain")
        return flask.send_file(io.BytesIO(content), as_attachment=True, download_name=file_name(name), max_age=0)

    @routes.errorhandler(Exception)
    def failed(error: Exception) -> Any:
        if isinstance(error, RequestEntityTooLarge):
            return {"message": f"The file is larger than {capacity.UPLOAD_BYTES / 1e6:g} MB."}, 413
        if isinstance(error, HTTPException):
            words = HTTP_PROBLEMS.get(error.code or 0, "The server did not understand that. Reload.")
            return {"message": words}, error.code
        if isinstance(error, NoStudy):
            return {"message": f"{fate_of(services.studies, error.token).words}."}, 404
        if isinstance(error, StillReading):
            return {
                "message": "The server is still reading a large file. Later changes wait for it.",
                "wait": True,
            }, 503
        if isinstance(error, STORAGE_ERRORS):
            return {"message": storage_problem(error), "wait": True}, 507
        raise error

    return routes
