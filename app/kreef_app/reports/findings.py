"""What the meeting's record keeps of each CMP's simulations."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from kreef.engine.model import POOLED
from kreef.engine.projection import ASKED
from kreef.progress import Progress
from kreef.rules.formula.tree import Formula
from kreef.rules.limits import is_settled
from kreef.study.results import Outcome, for_each_cmp
from kreef.study.schema import Study
from kreef_app.display import tables
from kreef_app.display.risk_tables import kobe_quantities
from kreef_app.display.tables import Cell, Table
from kreef_app.jobs import summaries
from kreef_app.jobs.summaries import Summary

YEARS_OF_WORKING = 6


@dataclass(frozen=True)
class Findings:
    pooled: list[Summary] = field(default_factory=list)
    by_scenario: list[Summary] = field(default_factory=list)  # empty where the pool has only one scenario
    working: dict[str, Table] = field(default_factory=dict)  # of each CMP that has a formula, by name


def _working(outcome: Outcome, formula: Formula) -> Table:
    """A formula's steps in the first years in which it sets the TAC."""
    procedure = outcome.procedure
    start = outcome.study.fishery.start_year
    years = [year for year in outcome.futures.years if not is_settled(procedure.limits, year, start)]
    years = years[:YEARS_OF_WORKING]
    record = outcome.pooled.record
    working = {label: values for label, values in record.steps.items() if label in (*formula.steps, ASKED)}
    working["TAC after limits (t)"] = record.values["tac"]
    rows = []
    for label, values in working.items():
        first_simulation = summaries.plain(values[:, 0])
        rows.append([Cell(label), *(tables.number(first_simulation[year - start]) for year in years)])
    return Table([f"{procedure.name}: its working in simulation 1", *map(str, years)], rows)


def findings_of(study: Study, titles: Sequence[str], progress: Progress) -> Findings:
    """The summaries have the quantities that the figures of these titles need."""
    quantities = kobe_quantities(study)
    for figure in study.figures:
        if figure.title in titles:
            quantities += [name for name in figure.quantities if name not in quantities]
    levels = summaries.levels_of(study)
    findings = Findings()

    def keep(outcome: Outcome) -> None:
        procedure = outcome.procedure
        findings.pooled.append(Summary(procedure, summaries.summary(outcome, POOLED, levels, quantities)))
        if len(outcome.names) > 2:  # more than the pool and its one scenario
            findings.by_scenario.append(Summary(procedure, summaries.by_scenario(outcome)))
        if procedure.formula:
            findings.working[procedure.name] = _working(outcome, procedure.formula)

    for_each_cmp(study, keep, progress)
    return findings
