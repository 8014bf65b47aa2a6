"""The part of a CMP's editor that holds its formula, its parameters and the language's names."""

from typing import Any

from kreef.errors import InputError
from kreef.rules.formula.functions import FUNCTIONS
from kreef.rules.formula.tree import FormulaError
from kreef.rules.supplement import COMBINED, FURTHER
from kreef.study.procedure import Procedure
from kreef_app.editing import view_keys
from kreef_app.editing.formula_actions import SetFormula, SetParameter
from kreef_app.editing.formula_draft import Draft
from kreef_app.pages import html
from kreef_app.pages.context import Context
from kreef_app.pages.controls import fold, setting_field
from kreef_app.pages.sliders import with_slider
from kreef_app.pages.widgets import Native, box, note
from kreef_app.store.document import find_entry

NOT_IN_USE = "What you typed is saved, and not yet in use. The results are those of the last formula that worked."
VALUES = {"last_tac": "The TAC of the year before, in t.", "year": "The year whose TAC is being set."}
SIGNS = {"+ - * / ^": "Arithmetic.", "< <= > >= == != and or": "Tests.", "# words": "A comment."}


def _terms(meanings: dict[str, str]) -> html.Dl:
    parts: list[Any] = []
    for term, meaning in meanings.items():
        parts += [html.Dt(term), html.Dd(meaning)]
    return html.Dl(parts, className="terms")


def _reference(procedure: Procedure) -> list[Any]:
    fishery = procedure.fishery
    series = {COMBINED: fishery.phrase("{Index}, all indices combined.")}
    for index in fishery.monitoring.indices:
        written = index.name if index.name.isidentifier() else f'"{index.name}"'
        series[written] = f"{index.label}; {index.schedule.words(fishery.start_year)}."
    for name, words in FURTHER.items():
        meaning = words.format(unit=fishery.quantities["bsp"].unit)
        series.setdefault(name, meaning if name in fishery.further_series else "Not in this model.")
    functions = {function.usage: function.meaning for function in FUNCTIONS.values()}
    return [_terms(series), _terms(VALUES | SIGNS), _terms(functions)]


def _text_field(context: Context, key: str, procedure: Procedure, draft: Draft, fault: InputError | None) -> Native:
    problem = f"{fault.problem[0].upper()}{fault.problem[1:]}" if fault else ""
    field = setting_field(context, procedure.settings["formula"], draft.text, SetFormula(id=key), problem, "formula")
    if isinstance(fault, FormulaError):
        word = fault.word
        field.props["fault"] = {"line": word.line, "column": word.column, "length": len(word.text)}
    return field


def formula_status(context: Context, key: str, procedure: Procedure) -> str:
    """What its card must say in place of its main setting, if anything."""
    if not procedure.formula:
        return ""
    if Draft.of(find_entry(context.document, "procedure", key) or {}).fault():
        return "Its new formula is unfinished"
    if procedure.why_not_simulated():
        return "Not simulated: for advice only"
    return "" if procedure.formula.parameters else "Formula"


def formula_parts(context: Context, key: str, procedure: Procedure) -> list[Any]:
    """The parameters come last, so that the text does not move as they come and go."""
    entry = find_entry(context.document, "procedure", key) or {}
    draft = Draft.of(entry)
    waiting = draft.fault()
    fault = waiting or procedure.why_not_simulated()
    fields = []
    for name, setting in draft.fields_to_show(entry).items():
        needed = "" if name in draft.values else "Give it a value."
        field = setting_field(context, setting, draft.values.get(name), SetParameter(id=key, key=name), needed)
        fields.append(with_slider(field, context.study, procedure, setting))

    def formula() -> list[Any]:
        reference = fold(context, "editor.language", "Series and functions", lambda: _reference(procedure))
        return [_text_field(context, key, procedure, draft, fault), reference]

    title = "Formula (needs attention)" if fault else "Formula"
    text = fold(context, view_keys.formula_fold(key), title, formula, usually_open=True)
    return [text, note(NOT_IN_USE if waiting else "", "caution"), box(*fields, kind="fields")]
