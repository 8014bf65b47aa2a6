"""The header: what is open, the steps of the work, the pages of one step, and the menus."""

from typing import Any

from kreef.fisheries import fishery_names
from kreef_app.display import tables
from kreef_app.pages import html
from kreef_app.pages.assessment import stock_title
from kreef_app.pages.context import Context
from kreef_app.pages.controls import button, does
from kreef_app.pages.diagnostics import badge
from kreef_app.pages.menus import menus
from kreef_app.pages.navigation import PAGES, STEPS
from kreef_app.pages.view import Flag
from kreef_app.pages.widgets import Data, Native, box


def _fits_own_stock(context: Context) -> bool:
    """Whether a stock is being fitted, while the study round it still runs on a built-in fishery."""
    return bool(context.document.get("stock")) and context.study.outline.fishery in fishery_names()


def window_title(context: Context) -> str:
    return stock_title(context) if _fits_own_stock(context) else context.study.outline.name


def _other_heading(context: Context, page: str) -> str:
    """Two pages make a new model, so they are not headed by the study's."""
    if page == "assessment":
        return stock_title(context)
    return "A new model" if page == "import" else ""


def _path(context: Context) -> str:
    return f"{context.prefix}s/{context.link.token}/"


def _steps(context: Context, open_page: str) -> Native:
    links = []
    for number, (step, pages) in enumerate(STEPS.items(), 1):
        titles = ", ".join(page.title for page in pages.values())
        link: Data = {"page": next(iter(pages)), "text": step, "number": number, "about": titles}
        if open_page in pages:
            link["current"] = "step"
        links.append(link)
    return Native("Navigation", kind="steps", label="Steps of the work", path=_path(context), links=links)


def _pages(context: Context, open_page: str) -> Native:
    pages = next(pages for pages in STEPS.values() if open_page in pages)
    links = []
    for name, page in pages.items():
        link = {"page": name, "text": page.tab or page.title, "about": page.purpose}
        if name == open_page:
            link["current"] = "page"
        links.append(link)
    return Native("Navigation", kind="pages", label="Pages of this step", path=_path(context), links=links)


def _badge(context: Context, words: str, page: str, classes: str, about: str) -> html.A:
    attributes: Data = {"data-page": page}
    return html.A(words, href=_path(context) + page, className=classes, title=about, **attributes)


def _standing(context: Context) -> html.A:
    fishery = context.study.fishery
    words, classes = badge(fishery)
    return _badge(context, words, "model", classes, tables.standing(fishery))


def _unsaved_stock(context: Context) -> html.A | None:
    if not _fits_own_stock(context):
        return None
    about = "These pages show the built-in model. Save your assessment as an operating model to test CMPs on it."
    return _badge(context, "Not your stock yet", "assessment", "badge unsaved", about)


def _for_readers(context: Context) -> list[Any]:
    if not context.link.read_only:
        return []
    following = Flag(context.view, "following")
    follow = button("Follow the chair", does(view=following.toggle()), pressed=following.value)
    return [html.Span("Read-only", className="badge reader"), follow]


def header(context: Context, page: str, panel: Flag) -> list[Any]:
    other_heading = _other_heading(context, page)
    heading = other_heading or context.study.outline.name
    identity = box(html.Span("Kreef", className="brand"), html.H1(heading, title=heading), kind="identity")
    toggle = None
    if PAGES[page].has_panel:
        toggle = button("CMPs", does(view=panel.toggle()), "icon-panel", pressed=panel.value)
    is_of_study = not other_heading
    standing = box(toggle, _standing(context) if is_of_study else None, kind="standing")
    aside = box(
        html.Span(PAGES[page].purpose, className="purpose"),
        _unsaved_stock(context) if is_of_study else None,
        *_for_readers(context),
        kind="aside",
    )
    return [
        box(identity, _steps(context, page), box(*menus(context.link), kind="menus"), kind="top"),
        box(standing, _pages(context, page), aside, kind="under"),
    ]
