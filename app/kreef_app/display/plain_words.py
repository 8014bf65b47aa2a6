"""A CMP's results for those who are not scientists: a few lines in plain words, with chances as "5 in 100"."""

import math
from dataclasses import dataclass

from kreef.engine.checks import Test, overall
from kreef.engine.fishery import Fishery, Standing
from kreef.study.schema import Study
from kreef_app.display.formatting import figure, fixed
from kreef_app.jobs.summaries import Summary

UNKNOWN = "not known"
STANDINGS: dict[Standing, str] = {
    "fitted": "The model was fitted to data. It may still be wrong, so these figures are no forecast.",
    "reconstructed": "The model was rebuilt from published results. Use it to compare the CMPs, not to set a quota.",
    "illustrative": "The model rests on assumed inputs. It shows how the CMPs behave, not what this stock will do.",
}
FAILURES: dict[Test, str] = {
    "convergence": "the fit did not settle",
    "runs": "it misses a pattern in the data",
    "retrospective": "its answer drifts as years of data are added",
    "hindcast": "it predicts the data no better than assuming no change",
    "priors": "what was assumed outweighs the data, or is at odds with them",
    "profile": "the data do not pin down the size of the stock",
}


@dataclass(frozen=True)
class Line:
    label: str
    value: str
    detail: str = ""
    chance: float | None = None  # drawn as a bar


def in_100(share: float, futures: int) -> str:
    """What no future showed may still happen, so it is never 0 in 100."""
    count = round(100 * share)
    if count == 0:
        return f"under {math.ceil(100 / futures)} in 100"
    if count == 100 and share < 1:
        return "over 99 in 100"
    return f"{count} in 100"


def change_words(ratio: float) -> str:
    percent = round(100 * (ratio - 1), 6)
    if percent == 0:
        return "no change"
    direction = "up" if percent > 0 else "down"
    size = f"{abs(percent):.0f}" if abs(percent) >= 1 else "less than 1"
    return f"{direction} {size}%"


def gives_chances(study: Study, summary: Summary) -> bool:
    """Whether there are enough futures, and they differ. In a model with no noise they are all one."""
    biomass, _ = study.fishery.main_biomass
    has_spread = summary.path(biomass, 5.0) != summary.path(biomass, 95.0)
    return has_spread and not summary.is_handful


class _Card:
    def __init__(self, study: Study, summary: Summary) -> None:
        self.study = study
        self.summary = summary
        self.period = study.settings.period(study.fishery.start_year)
        self.gives_chances = gives_chances(study, summary)

    def tonnes(self, name: str, level: float = 50.0) -> str:
        return f"{figure(self.study.statistic(name), self.summary.figure(name, level))} t"

    def chance(self, label: str, name: str, detail: str) -> Line:
        share = self.summary.figure(name)
        if not self.gives_chances:
            return Line(label, UNKNOWN, detail)
        return Line(label, in_100(share, self.summary.data["simulations"]), detail, share)

    def next_tac(self) -> Line:
        fishery = self.study.fishery
        last = f"{figure(self.study.statistic('tac_next'), fishery.start_tac)} t"
        if fishery.start_tac_is_catch:
            last = f"the catch of {last}"
        detail = f"after a closure in {fishery.start_year - 1}"
        if fishery.start_tac > 0:
            change = change_words(self.summary.figure("tac_next") / fishery.start_tac)
            detail = f"{change} from {last} in {fishery.start_year - 1}"
        low = self.tonnes("tac_next", 5.0)
        high = self.tonnes("tac_next", 95.0)
        if low != high and self.gives_chances:
            detail += f"; likely {low} to {high}"
        return Line(f"TAC in {fishery.start_year}", self.tonnes("tac_next"), detail)

    def usual_catch(self) -> Line:
        return Line("Usual catch", self.tonnes("catch_mean"), f"a year, over {self.period}")

    def bad_case(self) -> Line:
        if not self.gives_chances:
            return Line("Bad case", UNKNOWN)
        return Line("Bad case", self.tonnes("catch_mean", 5.0), "a year or less, in 5 futures in 100")

    def cut(self) -> Line:
        """A constant TAC a shade under today's is sure to be a cut, so it says where cuts are slight."""
        detail = self.study.statistic("p_early_cut").plain
        covers_first_years = self.period.first <= self.study.fishery.start_year
        if covers_first_years and 0 < self.summary.figure("largest_cut", 95.0) < 1:
            detail += ", though nearly always by less than 1%"
        return self.chance("Chance of a cut", "p_early_cut", detail)

    def catch_rate(self) -> Line:
        detail = self.study.statistic("catch_rate").plain
        if self.gives_chances:
            detail += f"; bad case {change_words(self.summary.figure('catch_rate', 5.0))}"
        return Line("Catch rate", change_words(self.summary.figure("catch_rate")), detail)

    def risk(self) -> Line:
        """Of the species, sub-stock or area that fares worst under this CMP."""
        stocks = [stock for stock in self.study.risks if not math.isnan(self.summary.figure(stock.risk))]
        whole = self.study.fishery.whole_stock
        if not stocks and self.study.given([whole.risk]):
            stocks = [whole]
        if not stocks:
            return Line("Risk to the stock", UNKNOWN, "This model gives no figure for it that can be trusted.")
        worst = max(stocks, key=lambda stock: self.summary.figure(stock.risk))
        statistic = self.study.statistic(worst.risk)
        label = "Risk to the stock" if len(stocks) == 1 else f"Worst risk: {worst.name}"
        return self.chance(label, worst.risk, statistic.plain or statistic.definition)

    def weakest_area(self) -> Line | None:
        """An area with no risk of its own can run low while the stock as a whole looks safe."""
        tails = {}
        for stock in self.study.stocks:
            for name in stock.statistics:
                if self.study.statistic(name).plain and not stock.risk:
                    tails[name] = stock.name
        if not tails:
            return None
        level = 50.0 if self.summary.is_handful else 5.0
        worst = min(tails, key=lambda name: self.summary.figure(name, level))
        left = f"{fixed(100 * self.summary.figure(worst, level), 0)}% left"
        detail = self.study.statistic(worst).plain
        if self.gives_chances:
            detail = f"in a bad case, {detail}"
        return Line(f"Weakest area: {tails[worst]}", left, detail)

    def shortfall(self) -> Line | None:
        if self.summary.figure("p_shortfall") == 0:
            return None
        detail = "that some year's TAC cannot all be caught"
        if not self.gives_chances:
            return Line("TAC out of reach", "in some year")
        return self.chance("TAC out of reach", "p_shortfall", detail)


def lines(study: Study, summary: Summary) -> list[Line]:
    card = _Card(study, summary)
    found: list[Line | None] = [card.next_tac(), card.usual_catch(), card.bad_case(), card.cut()]
    if "catch_rate" in study.given(study.statistics):
        found.append(card.catch_rate())
    found += [card.risk(), card.weakest_area(), card.shortfall()]
    return [line for line in found if line]


def doubts(fishery: Fishery) -> list[str]:
    """What is known to be wrong with the model, or is not known to be right."""
    found = []
    failed = [check for check in fishery.checks if check.verdict == "failed"]
    if failed:
        faults = "; ".join(dict.fromkeys(FAILURES[check.test] for check in failed))
        found.append(f"It failed {len(failed)} of its {len(fishery.checks)} checks: {faults}.")
    elif fishery.standing == "fitted" and overall(fishery.checks) != "passed":
        found.append("Its fit has not been fully checked.")
    if any(check.is_mismatch for check in fishery.self_checks):
        found.append("It does not match the assessment that it was imported from.")
    if any(text.startswith("Warning") for text in fishery.about):
        found.append("It came with warnings, which are on the Model page.")
    return found


def futures_caution(study: Study, summary: Summary) -> str:
    if not gives_chances(study, summary):
        return "The futures are too few or too much alike to give a chance or a bad case. The risk is not known."
    futures = summary.data["simulations"]
    return f"Only {futures} futures were simulated, so the chances are rough." if futures < 100 else ""
