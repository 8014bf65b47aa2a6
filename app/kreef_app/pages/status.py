"""The status bar: the jobs that this redraw waits on, and those that came to nothing."""

import time
from collections.abc import Iterable
from typing import Any

from kreef_app.pages import html
from kreef_app.pages.context import Asked, Context
from kreef_app.pages.controls import button, does
from kreef_app.pages.widgets import box

MOST_NAMED = 3


def _names(jobs: Iterable[Asked]) -> str:
    labels = list(dict.fromkeys(job.label for job in jobs))
    names = ", ".join(labels[:MOST_NAMED])
    if len(labels) > MOST_NAMED:
        names += f" and {len(labels) - MOST_NAMED} more"
    return names


def _progress(context: Context, pending: Iterable[Asked]) -> float:
    """Of the pieces of the one thing that is under way; or, if several are, of all that was asked for."""
    labels = {job.label for job in pending}
    counted = list(context.work.asked.values())
    if len(labels) == 1:
        counted = [job for job in counted if job.label in labels]
    return sum(job.status.progress for job in counted) / len(counted)


def status_lines(context: Context) -> list[Any]:
    view = context.jobs_view
    lines = []
    if pending := context.work.having("pending"):
        bar = html.Progress(value=f"{_progress(context, pending):.2f}", max="1")
        cancel = button("Cancel", does(view=view.cancel([job.id for job in pending])))
        lines.append(box(html.Span(f"Computing {_names(pending)}"), bar, cancel, kind="line", id="computing"))
    if cancelled := context.work.having("cancelled"):
        again = button("Run again", does(view=view.cancelled.set("")))
        lines.append(box(html.Span(f"Cancelled: {_names(cancelled)}."), again, kind="line", id="cancelled"))
    if failed := context.work.having("failed"):
        words = html.Span(f"{_names(failed)} failed. {failed[0].status.error}")
        again = button("Try again", does(view=view.retry.set(round(time.time(), 6))))
        lines.append(box(words, again, kind="line failure", id="failed"))
    return lines
