"""The whole screen: the header, the side panel, the page and the status bar."""

import logging
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from dash import html

from kreef.engine.fishery import STANDINGS
from kreef.errors import InputError
from kreef_app.jobs.disk import STORAGE_ERRORS
from kreef_app.pages import (
    advice,
    assessment,
    compare,
    difference,
    follow,
    model,
    report,
    risk,
    robustness,
    study,
    sweep,
    trajectories,
    tune,
)
from kreef_app.pages.context import SHORT_ID, Context, Waiting
from kreef_app.pages.panel import panel
from kreef_app.pages.widgets import box, button, card, note
from kreef_app.services import Services
from kreef_app.store.problems import storage_problem

log = logging.getLogger(__name__)
REGIONS = ("header", "panel", "page", "status")
PANEL_WIDTH, MARGINS, NARROW = 21.5, 2.6, 56  # in rem, as in kreef.css


@dataclass(frozen=True)
class Page:
    title: str
    build: Callable[[Context], Iterator[Any]]
    has_panel: bool = True


PAGES = {
    "compare": Page("Compare", compare.page),
    "trajectories": Page("Trajectories", trajectories.page),
    "risk": Page("Objectives", risk.page),
    "tune": Page("Tune", tune.page),
    "sweep": Page("Sweep", sweep.page),
    "difference": Page("Difference", difference.page),
    "follow": Page("One future", follow.page),
    "robustness": Page("Robustness", robustness.page),
    "report": Page("Report", report.page),
    "advice": Page("Advice", advice.page),
    "model": Page("Model", model.page, False),
    "assessment": Page("Assessment", assessment.page, False),
    "study": Page("Study", study.page, False),
}


def _header(context: Context, current: str, has_panel: bool) -> list[Any]:
    fishery, base = context.study.fishery, f"{context.prefix}s/{context.link.token}/"

    def link(text: str, name: str, **rest: Any) -> html.A:
        return html.A(text, href=base + name, **{"data-page": name, **rest})

    tabs = [
        link(page.title, name, **{"aria-current": "page" if name == current else "false"})
        for name, page in PAGES.items()
    ]
    about = f"{fishery.title}: {STANDINGS[fishery.standing]}"
    toggle = button("CMPs", "icon-panel", pressed=has_panel, view={"panel": "false" if has_panel else "true"})
    top = box(
        html.Span("Kreef", className="brand"),
        html.H1(context.study.outline.name),
        link(f"{fishery.standing.capitalize()} model", "model", className=f"badge {fishery.standing}", title=about),
        html.Span("Read-only", className="badge") if context.link.read_only else None,
        toggle if PAGES[current].has_panel else None,
        kind="top",
    )
    return [top, html.Nav(tabs)]


def _status(context: Context) -> list[Any]:
    work, lines = context.work, []

    def names(jobs: dict[str, Any]) -> str:
        labels = list(dict.fromkeys(label for label, _ in jobs.values()))
        return ", ".join(labels[:3]) + f" and {len(labels) - 3} more" * (len(labels) > 3)

    if pending := work.having("pending"):
        labels = {label for label, _ in pending.values()}
        shares = [status.progress for label, status in work.asked.values() if label in labels or len(labels) > 1]
        stopped = [*context.view.get("cancelled", "").split()[-100:], *(job_id[:SHORT_ID] for job_id in pending)]
        bar = html.Progress(value=f"{sum(shares) / len(shares):.2f}", max="1")
        cancel = button("Cancel", view={"cancelled": " ".join(stopped)})
        lines.append(box(html.Span(f"Computing {names(pending)}"), bar, cancel, kind="line", id="computing"))
    if cancelled := work.having("cancelled"):
        again = button("Run again", view={"cancelled": "", "model.import": ""})
        lines.append(box(html.Span(f"Cancelled: {names(cancelled)}."), again, kind="line", id="cancelled"))
    if failed := work.having("failed"):
        words = html.Span(f"{names(failed)} failed. {next(iter(failed.values()))[1].error}")
        lines.append(
            box(words, button("Try again", view={"retry": f"{time.time():.6f}"}), kind="line failure", id="failed")
        )
    return lines


def _build(context: Context, name: str) -> tuple[list[Any], bool]:
    """As much of a page as can be drawn, and whether the rest waits on a job."""
    parts = []
    try:
        for part in PAGES[name].build(context):
            parts.append(part)
    except Waiting:
        waiting = bool(context.work.having("pending"))
        return [*parts, note("Computing…" if waiting else "There is no result. See below.", "empty")], waiting
    except InputError as error:
        parts.append(note(str(error), "problem"))
    except STORAGE_ERRORS:
        raise
    except Exception as error:  # the header and the panel must stay usable
        log.exception("The %s page failed", name)
        parts.append(note(f"This page failed ({type(error).__name__}). The server's log has more.", "problem"))
    return parts, False


def _context(services: Services, state: dict[str, Any], has_panel: bool) -> Context | None:
    link = services.studies.link(str(state["token"]))
    if link is None:
        return None
    font, window = min(max(float(state.get("font", 16)), 8), 60), min(max(float(state.get("width", 1280)), 320), 8000)
    width = window - font * (MARGINS + PANEL_WIDTH * (has_panel and window > NARROW * font))
    view = {str(key): str(value) for key, value in state.get("view", {}).items()}
    client, prefix, zone = str(state.get("client", ""))[:64], str(state.get("prefix", "/")), int(state.get("zone", 0))
    return Context(services, link, services.studies.latest(link), view, client, prefix, font, width, zone)


def screen(services: Services, state: dict[str, Any], drawn: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The regions to draw, and facts for the page's script.

    It always draws the study's latest revision, and looks results up by what they were computed from, so a
    late result cannot stand in for a newer one. While a result is on its way, the page keeps its last one.
    """
    name = state.get("page") if state.get("page") in PAGES else "compare"
    wanted = state.get("view", {}).get("panel", "true" if float(state.get("width", 1280)) > NARROW * 16 else "false")
    has_panel = PAGES[str(name)].has_panel and wanted == "true"
    facts: dict[str, Any] = {"tick": state.get("tick"), "page": name, "pending": False}
    try:
        context = _context(services, state, has_panel)
        if context is None:
            start = button("Open the example", "primary", edit={"action": "example"})
            lost = card("There is no study at this link", note("Check that the whole link was copied."), start)
            return {"header": [], "panel": None, "page": lost, "status": []}, facts
        parts, waiting = _build(context, str(name))
        regions: dict[str, Any] = {
            "header": _header(context, str(name), has_panel),
            "panel": panel(context) if has_panel else None,
        }
    except (InputError, *STORAGE_ERRORS) as error:
        log.warning("A page could not be drawn: %s", error)
        words = str(error) if isinstance(error, InputError) else storage_problem(error)
        return {"status": [box(html.Span(words), kind="line failure")]}, facts | {"again": True}
    regions["status"] = _status(context)
    if not (waiting and drawn.get("page") == name and drawn.get("revision")):
        regions["page"] = box(*parts, kind="page", id=f"page-{name}")
    facts |= {"revision": context.revision, "pending": bool(context.work.having("pending")), "stale": waiting}
    return regions, facts | {"name": context.study.outline.name, "readOnly": context.link.read_only}
