"""The Dash app. One callback turns the browser's state into the parts of the screen that have changed."""

from collections.abc import Callable
from importlib.metadata import version
from importlib.resources import files
from pathlib import PurePosixPath
from typing import Any

import dash
import flask
from dash import ClientsideFunction, Input, Output, dcc, html
from dash.fingerprint import build_fingerprint
from flask_compress import Compress

from kreef import capacity
from kreef_app.pages.browser import BrowserState
from kreef_app.pages.widgets import Native
from kreef_app.services import Services
from kreef_app.web import manual
from kreef_app.web.redraws import Redraws
from kreef_app.web.routes import blueprint

HEADERS = {
    "Content-Security-Policy": "connect-src 'self'; object-src 'none'; frame-ancestors 'self'; base-uri 'self'",
    "Referrer-Policy": "no-referrer",  # a study's link is its key
    "X-Content-Type-Options": "nosniff",
}

FILE_ROUTES = ("/assets/", "/_dash-component-suites/", "/help/")
FILE_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml", ".png": "image/png"}


def _with_own_type(response: flask.Response) -> flask.Response:
    """Python asks the machine for a file's type, and some Windows machines say that a script is plain text."""
    path = flask.request.path
    own = FILE_TYPES.get(PurePosixPath(path).suffix)
    if own and path.startswith(FILE_ROUTES) and response.status_code == 200:
        response.mimetype = own
    return response


def _region(name: str) -> Any:
    return Native("Region", name=name).to_plotly_json()


def _index(prefix: str) -> str:
    """Dash serves Plotly's script. With its version in the address, browsers keep it."""
    plotly = build_fingerprint("package_data/plotly.min.js", version("plotly"), 0)
    template = (files("kreef_assets") / "templates" / "index.html").read_text("utf-8")
    return template.replace("{%plotly%}", f"_dash-component-suites/plotly/{plotly}").replace("{%prefix%}", prefix)


def _layout() -> html.Div:
    return html.Div(
        [
            html.Header(_region("header"), id="header"),
            html.Aside(_region("panel"), id="panel", **{"aria-label": "Candidate management procedures"}),  # type: ignore[arg-type]
            html.Main(_region("page"), id="page", tabIndex=0),
            html.Div(_region("status"), id="status", role="status"),
            dcc.Store(id="state"),
            dcc.Store(id="drawn", data={}),
        ],
        id="kreef",
    )


def create_app(services: Services, lacking: Callable[[], list[str]], prefix: str = "/") -> flask.Flask:
    """`lacking` gives the kinds of work that no healthy worker does."""
    server = flask.Flask("kreef")
    assets = files("kreef_assets")
    server.config.update(MAX_CONTENT_LENGTH=capacity.UPLOAD_BYTES, COMPRESS_ALGORITHM=["br", "gzip"])
    redraws = Redraws(services)
    server.register_blueprint(blueprint(services, redraws))
    server.register_blueprint(manual.blueprint())
    Compress(server)

    @server.get("/fonts/<any(Regular, Medium):weight>.ttf")
    def font(weight: str) -> flask.Response:
        """One font everywhere, so that what fits on one screen fits on the next."""
        content = (files("font_roboto") / "files" / f"Roboto-{weight}.ttf").read_bytes()
        return flask.Response(content, mimetype="font/ttf", headers={"Cache-Control": "max-age=31536000"})

    @server.get("/healthz")
    def healthz() -> tuple[dict[str, Any], int]:
        if kinds := lacking():
            return {"status": "no workers", "for": kinds}, 503
        return {"status": "ok"}, 200

    @server.after_request
    def add_headers(response: flask.Response) -> flask.Response:
        response.headers.update(HEADERS)
        return _with_own_type(response)

    app = dash.Dash(
        "kreef",
        server,  # type: ignore[arg-type]
        title="Kreef",
        update_title=None,
        assets_folder=str(assets / "static"),
        index_string=_index(prefix),
        routes_pathname_prefix="/",
        requests_pathname_prefix=prefix,
        add_log_handler=False,
        enable_mcp=False,
    )
    app.layout = _layout()

    @app.callback(Output("drawn", "data"), Input("state", "data"), prevent_initial_call=True)
    def draw(state: dict[str, Any]) -> dict[str, Any]:
        return redraws.answer(BrowserState.model_validate(state))

    app.clientside_callback(ClientsideFunction("kreef", "drawn"), Input("drawn", "data"))
    return server
