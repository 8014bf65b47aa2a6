"""The whole screen: the header, the side panel, the page and the status bar."""

import logging
from collections.abc import Hashable
from typing import Any

from kreef.errors import InputError
from kreef_app.editing.creation import OpenExample
from kreef_app.jobs.disk import STORAGE_ERRORS
from kreef_app.jobs.queue import JOBS_A_USER
from kreef_app.pages import html
from kreef_app.pages.browser import BrowserState, Facts
from kreef_app.pages.context import Context, Waiting
from kreef_app.pages.controls import button, does
from kreef_app.pages.drawings import Drawing, Region, SharedDrawings
from kreef_app.pages.header import header, window_title
from kreef_app.pages.hiding import reminder
from kreef_app.pages.navigation import PAGES
from kreef_app.pages.own_names import own_names
from kreef_app.pages.panel import panel
from kreef_app.pages.status import status_lines
from kreef_app.pages.view import Flag, JobsView
from kreef_app.pages.widgets import box, card, note
from kreef_app.services import Services
from kreef_app.store.problems import storage_problem
from kreef_app.store.studies import Link

log = logging.getLogger(__name__)
SHARED_SECONDS = 3  # for which a drawing serves all who ask for the same view
UNFINISHED_SECONDS = 0.2  # the same for readers, while it lacks a result
WIDTH_STEP = 16  # pixels. Windows of nearly the same width share their drawings.
# In rem, as in the style sheets:
PANEL_WIDTH = 21.5
MARGINS = 2.6
NARROW = 56
PHONE = 37.5
PHONE_MARGINS = 0.8


class ScreenView:
    def __init__(self, state: BrowserState, is_reader: bool) -> None:
        is_narrow = state.width <= NARROW * 16
        first_page = "plain" if is_reader and is_narrow else "compare"
        self.page = state.page if state.page in PAGES else first_page
        self.panel = Flag(state.view, "panel", default=not is_narrow)
        self.has_panel = PAGES[self.page].has_panel and self.panel.value


def _build(context: Context, name: str) -> tuple[list[Any], bool]:
    """As much of a page as can be drawn, and whether the rest waits on a job."""
    parts = [reminder(context)] if PAGES[name].has_panel else []
    waiting = False
    try:
        for part in PAGES[name].build(context):
            parts.append(part)
    except Waiting:
        waiting = bool(context.work.having("pending"))
        parts.append(note("Computing…" if waiting else "There is no result. See below.", "empty"))
    except InputError as error:
        parts.append(note(str(error), "problem"))
    except STORAGE_ERRORS:
        raise
    except Exception as error:  # the header and the panel must stay usable
        log.exception("The %s page failed", name)
        parts.append(note(f"This page failed ({type(error).__name__}). The server's log has more.", "problem"))
    return parts, waiting


def _context(services: Services, link: Link, state: BrowserState, has_panel: bool) -> Context:
    font = min(max(state.font, 8), 60)
    window = min(max(state.width, 320), 8000)
    taken = MARGINS if window > PHONE * font else PHONE_MARGINS
    if has_panel and window > NARROW * font:
        taken += PANEL_WIDTH
    return Context(
        services,
        link,
        revision=services.studies.latest(link),
        view=state.view,
        jobs_view=JobsView(state.view),
        client=state.client[:64],
        prefix=state.prefix,
        font=round(font, 1),
        width=(window - font * taken) // WIDTH_STEP * WIDTH_STEP,
        zone=state.zone,
    )


def _no_study() -> dict[str, Region]:
    start = button("Open the example", does(edit=OpenExample()), "primary")
    lost = card("There is no study at this link", note("Check that the whole link was copied."), start)
    return {"header": Region([]), "panel": Region(None), "page": Region(lost), "status": Region([])}


def _lasts(context: Context) -> float:
    if all(job.status.state == "done" for job in context.work.asked.values()):
        return SHARED_SECONDS
    return UNFINISHED_SECONDS if context.link.read_only else 0


def _draw(context: Context, view: ScreenView) -> Drawing:
    parts, waiting = _build(context, view.page)
    regions = {
        "header": Region(header(context, view.page, view.panel)),
        "panel": Region(panel(context) if view.has_panel else None),
        "page": Region(box(*parts, kind="page", id=f"page-{view.page}")),
        "status": Region(status_lines(context)),
    }
    pending = context.work.having("pending")
    facts = Facts(page=view.page, revision=context.revision, pending=bool(pending), stale=waiting)
    facts.name = window_title(context)
    facts.own_names = own_names(context)
    facts.cmps = [procedure.name for procedure in context.study.procedures]
    facts.read_only = context.link.read_only
    if PAGES[view.page].has_panel:
        facts.awaited = [job.id for job in pending if not job.is_of_run]
    return Drawing(regions, facts, _lasts(context))


def _key(context: Context, view: ScreenView) -> Hashable:
    """All that a drawing depends on. With the token in it, no reader is ever given an editor's."""
    choices = frozenset(context.view.items())
    window = (context.font, context.width, view.panel.value)
    return (context.link.token, context.revision, view.page, choices, window, context.prefix, context.zone)


def _withdraw_outdated(context: Context, drawn: Facts, facts: Facts) -> None:
    """After an edit, this browser no longer wants what it awaited on the same page, such as a slider's last place."""
    if drawn.page == facts.page and drawn.revision != facts.revision:
        for job_id in set(drawn.awaited[:JOBS_A_USER]) - set(facts.awaited):
            context.services.queue.cancel(job_id, context.client)


def screen(services: Services, state: BrowserState, shared: SharedDrawings) -> Drawing:
    """The regions to draw, and facts for the page's script.

    It always draws the study's latest revision, and looks results up by what they were computed from, so a
    late result cannot stand in for a newer one. While a result is on its way, the page keeps its last one.
    """
    drawn = state.drawn
    try:
        link = services.studies.link(state.token)
        if link is None:
            return Drawing(_no_study(), Facts(page=state.page, pending=False))
        view = ScreenView(state, link.read_only)
        context = _context(services, link, state, view.has_panel)
        drawing = shared.get(_key(context, view), lambda: _draw(context, view))
        if drawing is None:
            return Drawing({}, Facts(page=drawn.page, revision=drawn.revision, pending=True, stale=True))
        _withdraw_outdated(context, drawn, drawing.facts)
    except (InputError, *STORAGE_ERRORS) as error:
        log.warning("A page could not be drawn: %s", error)
        words = str(error) if isinstance(error, InputError) else storage_problem(error)
        failure = Region([box(html.Span(words), kind="line failure")])
        return Drawing({"status": failure}, Facts(page=state.page, pending=False, stale=True, again=True))
    already_shown = drawn.page == view.page and drawn.revision is not None
    if drawing.facts.stale and already_shown:
        return Drawing({name: region for name, region in drawing.regions.items() if name != "page"}, drawing.facts)
    return drawing
