"""The whole screen: the header, the side panel, the page and the status bar."""

import logging
import time
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any

from kreef.errors import InputError
from kreef_app.jobs.disk import STORAGE_ERRORS
from kreef_app.jobs.wants import Wants
from kreef_app.pages import html
from kreef_app.pages.axes import KeptAxes
from kreef_app.pages.browser import BrowserState, Facts
from kreef_app.pages.context import Context, Waiting, Work
from kreef_app.pages.drawings import Busy, Drawing, Region, SharedDrawings
from kreef_app.pages.header import header, window_title
from kreef_app.pages.hiding import reminder
from kreef_app.pages.navigation import PAGES
from kreef_app.pages.no_study import no_study
from kreef_app.pages.own_names import own_names
from kreef_app.pages.panel import panel
from kreef_app.pages.status import status_lines
from kreef_app.pages.turns import Rank, Turns
from kreef_app.pages.view import Flag, JobsView
from kreef_app.pages.widgets import box, note
from kreef_app.services import Services
from kreef_app.store.problems import storage_problem
from kreef_app.store.studies import Link

log = logging.getLogger(__name__)
PATIENCE = 0.5  # seconds that one redraw waits for quick jobs, which saves the browser a round trip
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
        self.rank = Rank(is_reader)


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


def _context(services: Services, link: Link, state: BrowserState, has_panel: bool, axes: KeptAxes) -> Context:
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
        axes=axes,
    )


def _draw_frame(context: Context, view: ScreenView) -> Drawing:
    """The header and the side panel, which wait for no job."""
    regions = {
        "header": context.once("header", lambda: Region(header(context, view.page, view.panel))),
        "panel": Region(panel(context) if view.has_panel else None),
    }
    facts = Facts(page=view.page, revision=context.revision, name=window_title(context))
    facts.own_names = own_names(context)
    facts.cmps = [procedure.name for procedure in context.study.procedures]
    facts.read_only = context.link.read_only
    return Drawing(regions, facts, context.work)


def _draw_page(context: Context, view: ScreenView) -> Drawing:
    """The page and the status bar."""
    parts, waiting = _build(context, view.page)
    regions = {
        "page": Region(box(*parts, kind="page", id=f"page-{view.page}")),
        "status": Region(status_lines(context)),
    }
    return Drawing(regions, Facts(pending=bool(context.work.having("pending")), stale=waiting), context.work)


def _key(context: Context, view: ScreenView) -> Hashable:
    """What every drawing depends on. With the token in it, no reader is ever given an editor's."""
    choices = frozenset(context.view.items())
    return (context.link.token, context.revision, view.page, view.panel.value, choices, context.prefix, context.zone)


class Screens:
    def __init__(self, services: Services) -> None:
        self._services = services
        self._shared = SharedDrawings(services.queue)
        self._axes = KeptAxes()
        self.turns = Turns()
        self.wants = Wants(services.queue)

    def _in_turn(self, draw: Callable[[Context, ScreenView], Drawing], context: Context, view: ScreenView) -> Drawing:
        with self.turns.take(view.rank):
            return draw(replace(context, work=Work()), view)

    def _frame(self, context: Context, view: ScreenView) -> Drawing:
        key = ("frame", _key(context, view))
        return self._shared.get(key, lambda: self._in_turn(_draw_frame, context, view))

    def _page(self, context: Context, view: ScreenView) -> Drawing:
        key = ("page", _key(context, view), context.font, context.width)
        page = self._shared.get(key, lambda: self._in_turn(_draw_page, context, view))
        self.wants.note(context.client, page.work.wanted)
        return page

    def _after_quick_jobs(self, context: Context, view: ScreenView, page: Drawing) -> Drawing:
        deadline = time.monotonic() + PATIENCE
        while quick := [job.id for job in page.work.having("pending") if job.is_quick]:
            are_over = self._services.queue.wait(quick, deadline)
            page = self._page(context, view)
            if not are_over or time.monotonic() > deadline:
                break
        return page

    def _whole(self, context: Context, view: ScreenView) -> Drawing:
        page = self._page(context, view)  # which queues its jobs, so that a worker runs them while the frame is built
        frame = self._frame(context, view)
        page = self._after_quick_jobs(context, view, page)
        if frame.work.unfinished:
            frame = self._frame(context, view)
        facts = frame.facts.model_copy(update={"pending": page.facts.pending, "stale": page.facts.stale})
        return Drawing(frame.regions | page.regions, facts)

    def draw(self, state: BrowserState) -> Drawing:
        """The regions to draw, and facts for the page's script.

        It always draws the study's latest revision, and looks results up by what they were computed from, so a
        late result cannot stand in for a newer one. While a result is on its way, the page keeps its last one.
        """
        drawn = state.drawn
        try:
            link = self._services.studies.link(state.token)
            if link is None:
                return no_study(self._services.studies, state)
            view = ScreenView(state, link.read_only)
            drawing = self._whole(_context(self._services, link, state, view.has_panel, self._axes), view)
        except Busy:
            return Drawing({}, Facts(page=drawn.page, revision=drawn.revision, pending=True, stale=True))
        except (InputError, *STORAGE_ERRORS) as error:
            log.warning("A page could not be drawn: %s", error)
            words = str(error) if isinstance(error, InputError) else storage_problem(error)
            failure = Region([box(html.Span(words), kind="line failure")])
            return Drawing({"status": failure}, Facts(page=state.page, pending=False, stale=True, again=True))
        already_shown = drawn.page == view.page and drawn.revision is not None
        if drawing.facts.stale and already_shown:
            del drawing.regions["page"]
        return drawing
