"""What the model page says: the model in words, and its parameters."""

import numpy as np

from kreef.arrays import Array
from kreef.engine.fishery import Parameter
from kreef.fisheries.sardine import published
from kreef.fisheries.sardine.calibrated import FITTED
from kreef.fisheries.sardine.history import RECENT
from kreef.fisheries.sardine.model import SardineModel
from kreef.fisheries.sardine.published import FRAMEWORK, ONE_STOCK, RAM, SOUTH, TWO_STOCKS, WEST
from kreef.fisheries.sardine.recruitment import HockeyStick
from kreef.fisheries.sardine.scenarios import SINGLE, SUB_STOCK_NAMES
from kreef.fisheries.sardine.settings import SardineSettings
from kreef.fisheries.sardine.sharing import Sharing
from kreef.numerals import spaced
from kreef.settings import PERCENT, Setting, describe, read_key

ABOUT = (
    "Sardine west and south of Cape Agulhas, by age, as one stock or as two sub-stocks. Each November some of the "
    "west's fish move south. The hypotheses and rules are de Moor, Butterworth and Coetzee's, for OMP-17.",
    "The model is illustrative. Past movement, the movement and catch-split curves, masses at age and bycatch ratios "
    "are not public, so they are assumed or calibrated. Use it to compare rules, and not to set a TAC.",
    "Recruitment and harvest rates are fitted to the series for both coasts together. Movement is then calibrated to "
    "the published biomass of each coast. Editing a setting repeats that second step and refits the hockey sticks.",
    "The level of risk, and what a split costs, depend most on the hinge: the spawning biomass below which recruitment "
    "falls. Unless a study gives one, it is fitted to each stock's own history, which fixes it only loosely. Try the "
    "2007 assessment's far higher one too. A coast's risk leaves out the single stock, which has no sub-stock there.",
    "The survey of November 2015 is the real one. Earlier surveys are the model's own, without error. Catch is the "
    "directed catch. While the whole TAC is zero all bycatch stops too, unless a CMP says otherwise, so the no-catch "
    "risk has no fishing of any kind.",
)
NO_SOURCE = "No published value was found"
SOURCES = {"risk_biomass": RAM, "south_spawners": FRAMEWORK, "move_b_ratio": FRAMEWORK, "hinge": ONE_STOCK}


def _pair(values: Array | tuple[float, ...]) -> str:
    return f"{spaced(round(values[WEST]))} t west, {spaced(round(values[SOUTH]))} t south"


def _shown(setting: Setting, value: float | dict | None) -> str:
    if isinstance(value, dict):
        return f"{len(value)} years given" if value else "none given"
    if value is None:
        return "not set"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if setting.unit == PERCENT:
        return f"{100 * value:.4g}%"
    if setting.unit == "t":
        return f"{spaced(value)} t"
    return f"{value:.7g} {setting.unit}".strip()


def _editable(settings: SardineSettings) -> list[Parameter]:
    rows = []
    values = settings.model_dump()
    for setting in describe(SardineSettings):
        value = read_key(values, setting.key)
        if setting.key == "hinge" and settings.fit_hinge:
            continue
        if value != setting.default and setting.group != "Years":
            rows.append(Parameter(setting.label, _shown(setting, value), "assumed", "Set in this study"))
        elif setting.assumed:
            rows.append(Parameter(setting.label, _shown(setting, value), "assumed", "A setting of the study"))
        elif setting.key in SOURCES:
            rows.append(Parameter(setting.label, _shown(setting, value), "published", SOURCES[setting.key]))
        elif setting.key == "survey_sigma":
            rows.append(Parameter(setting.label, _shown(setting, value), "fitted", f"To 2006–2015 in {RAM}"))
    for setting in describe(Sharing):
        if setting.assumed:
            rows.append(Parameter(setting.label, _shown(setting, setting.default), "assumed", "Each CMP's default"))
    return rows


def _hockey_stick(name: str, curve: HockeyStick, row: int) -> Parameter:
    plateau = np.median(curve.plateau[row])
    hinge = np.median(curve.hinge[row])
    sigma = np.median(curve.sigma[row])
    rho = np.median(curve.rho[row])
    value = f"{plateau / 1e9:.3g} billion recruits above {spaced(round(hinge))} t; σ {sigma:.2f}, ρ {rho:.2f}"
    return Parameter(f"Hockey stick: {name}", value, "calibrated", "To each draw's 1987–2015; medians")


def _hockey_sticks(model: SardineModel) -> list[Parameter]:
    rows = []
    if not model.settings.fit_hinge:
        rows.append(Parameter("A sub-stock's share of the hinge", "its share of past spawners", "assumed", NO_SOURCE))
    rows.append(_hockey_stick("Single", model.curves[SINGLE], WEST))
    for hypothesis, name in SUB_STOCK_NAMES.items():
        for row, coast in enumerate(published.COASTS):
            rows.append(_hockey_stick(f"{name}, {coast}", model.curves[hypothesis], row))
    return rows


def parameters(model: SardineModel) -> list[Parameter]:
    past = model.past
    low, middle, high = np.percentile(past.movement[RECENT], [5, 50, 95])
    return [
        Parameter("Biomass, November 2015", _pair(published.BIOMASS_2015), "published", TWO_STOCKS),
        Parameter("Natural mortality", "{} at age 0, then {}".format(*published.MORTALITY), "published", TWO_STOCKS),
        Parameter("Age at maturity", str(published.AGE_AT_MATURITY), "published", ONE_STOCK),
        Parameter("Selectivity, ages 1 to 5+", ", ".join(map(str, published.SELECTIVITY[1:])), "published", ONE_STOCK),
        Parameter("Survey bias, November", str(published.NOVEMBER_BIAS), "published", ONE_STOCK),
        Parameter("Survey bias, recruits", str(published.RECRUIT_BIAS), "published", ONE_STOCK),
        Parameter(
            "Catch in 2015, which stands in for its TAC", f"{spaced(round(published.CATCH_2015))} t", "published", RAM
        ),
        Parameter("Survey, November 2015", f"{spaced(round(published.SURVEY_2015))} t", "published", RAM),
        Parameter(
            "The west's share of that survey",
            f"{published.START_WEST_SHARE:.0%}, as of the biomass",
            "assumed",
            NO_SOURCE,
        ),
        Parameter(
            "The example's TAC limits",
            "On change, the range and the closure",
            "assumed",
            "OMP-14's are not in the paper",
        ),
        Parameter("Past recruits and harvest rates", "1984–2015", "fitted", f"To the combined series in {RAM}"),
        Parameter("Mean biomass, 1984–2015", _pair(np.median(past.biomass.mean(1), -1)), "calibrated", TWO_STOCKS),
        Parameter(
            "Movement, 2006–2015",
            f"median {middle:.2f}, 90% from {low:.2f} to {high:.2f}",
            "calibrated",
            "To the published biomass by coast, in the years that the study does not give",
        ),
        *_hockey_sticks(model),
        Parameter(
            "Weights of the three-survey rule",
            ", ".join(map(str, FITTED.rule_weights)),
            "fitted",
            "To the model's past biomass, under the default settings",
        ),
        *_editable(model.settings),
    ]
