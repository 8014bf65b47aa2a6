"""The plain view: one card a CMP, for those who are not scientists."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from kreef_app.display import plain_words, tables
from kreef_app.display.formatting import fixed
from kreef_app.display.procedure_words import adoption_words
from kreef_app.jobs.requests import summary_job
from kreef_app.jobs.summaries import Summary
from kreef_app.pages.context import Context
from kreef_app.pages.controls import does
from kreef_app.pages.widgets import Data, Native, card, note


def _adopted(context: Context, summary: Summary) -> str:
    """A CMP that has changed since is no longer what was adopted."""
    adoption = context.study.adoption
    is_adopted = adoption and adoption.procedure.name == summary.name and not adoption_words(context.study)
    return "Adopted" if is_adopted else ""


def _card(context: Context, key: str, summary: Summary, about: str) -> Data:
    return {
        "name": summary.name,
        "colour": summary.colour,
        "about": about,
        "badge": _adopted(context, summary),
        "lines": [asdict(line) for line in plain_words.lines(context.study, summary)],
        "hide": does(view=context.hiding(key).toggle()) if context.link.read_only else None,
    }


def _key(context: Context, futures: int) -> Any:
    words = (
        f"Each CMP is a rule for setting the TAC. It was tried in {fixed(futures, 0)} possible futures, with good and "
        "bad years in each. “Usual” is the middle one: half are better and half are worse. “5 in 100” means that 5 of "
        "every 100 futures went that way. A bad case is not the worst: 5 futures in 100 are worse still."
    )
    return card("How to read a card", note(words, "prose"))


def _standing(context: Context) -> Any:
    """What a reader must know before the figures."""
    study = context.study
    doubts = plain_words.doubts(study.fishery)
    sentences = [plain_words.STANDINGS[study.fishery.standing], *doubts]
    if left_out := [scenario.name for scenario in study.robustness if not scenario.weight]:
        sentences.append(f"These figures leave out the tests on the Robustness page: {', '.join(left_out)}.")
    return note(" ".join(sentences), "problem" if doubts else "caution")


def page(context: Context) -> Iterator[Any]:
    study = context.study
    yield _standing(context)
    summaries = context.summaries(summary_job)
    yield note(plain_words.futures_caution(study, summaries[0]), "caution")
    on_the_cards = tables.shortfall_warning(summaries)
    yield from (note(text, "caution") for text in tables.run_warnings(summaries) if text != on_the_cards)
    keys = {procedure.name: key for key, procedure in context.procedures.items()}
    about = {cell.text: cell.detail for cell in tables.name_cells(summaries)}
    yield Native("PlainCards", cards=[_card(context, keys[each.name], each, about[each.name]) for each in summaries])
    yield _key(context, summaries[0].data["simulations"])
