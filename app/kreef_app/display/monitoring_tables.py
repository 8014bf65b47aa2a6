"""Tables and words on a fishery's monitoring, and on the rule for exceptional circumstances."""

from kreef.analysis.exceptional import FUTURES, YEARS, Verdict
from kreef.engine.fishery import Fishery
from kreef.engine.past import usual_shares
from kreef.numerals import spaced
from kreef_app.display.formatting import probability
from kreef_app.display.tables import Cell, Table


def _percent(share: float, flagged: bool = False) -> Cell:
    return Cell(probability(share), value=share, flagged=flagged)


def timing(fishery: Fishery) -> str:
    monitoring = fishery.monitoring
    start = fishery.start_year
    return (
        f"The data lag is {monitoring.data_lag}: the TAC for {start} uses data up to {start - monitoring.data_lag}. "
        f"The TAC of {start - 1} is {spaced(fishery.start_tac)} t."
    )


def schedule_table(fishery: Fishery) -> Table:
    shares = usual_shares(fishery)
    rows: list[list[Cell | str]] = []
    for index in fishery.monitoring.indices:
        in_closure = "stops (commercial CPUE)" if index.commercial else "goes on (survey)"
        rows.append([index.name, index.schedule.words(fishery.start_year), in_closure, _percent(shares[index.name])])
    return Table(["Index", "Observed", "In a closure", fishery.phrase("Share of {index}")], rows)


def alarm_table(verdict: Verdict) -> Table:
    false_alarms = _percent(verdict.false_alarm_rate, flagged=verdict.false_alarm_rate >= 0.1)
    rows: list[list[Cell | str]] = [["False alarm: the model is right", false_alarms]]
    rows += [[f"Detected: {name}", _percent(rate)] for name, rate in verdict.detection.items()]
    return Table(["Future", f"Rule met within {YEARS} years"], rows)


def alarm_footnote(verdict: Verdict) -> str:
    words = f"Each rate is from {FUTURES} futures. The rule is blind to a scenario whose rate is near the first."
    if verdict.ready_made:
        return f"{words} The study has no robustness scenario, so these are the ready-made ones."
    return words
