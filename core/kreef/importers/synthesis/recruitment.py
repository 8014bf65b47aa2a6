"""The assessment's stock-recruit curve, and the recruitment that its forecast uses, which may be another."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from kreef.arrays import Array
from kreef.errors import InputError
from kreef.importers.notes import Notes
from kreef.importers.synthesis.report import Estimate, Report, check_whole
from kreef.importers.synthesis.structure import unsupported
from kreef.importers.synthesis.text import Table
from kreef.models.general.curves import Curves, Form
from kreef.numerals import spaced

SURVIVAL = 7
FORMS = {2: Form.RICKER, 3: Form.BEVERTON_HOLT, 6: Form.FLAT_TOPPED, SURVIVAL: Form.RICKER, 9: Form.RICKER_POWER}
NAMES = {
    2: "Ricker",
    3: "Beverton-Holt",
    4: "constant recruitment",
    5: "hockey stick",
    6: "Beverton-Holt with a flat top",
    SURVIVAL: "survival-based",
    8: "Shepherd",
    9: "Ricker-power",
}
SAME = 0.002  # a smaller relative difference between two columns is rounding
_VARIES = re.compile("_blk|_dev|_env_|trend")  # in the label of a parameter that makes another vary in time


def _function(table: Table) -> int:
    head = "\n".join(table.head)
    found = re.search(r"Function:\s+(\d{1,3})\s", head) or re.search(r"(?m)^\s*(\d{1,3})\s+#\s*SR_Function", head)
    if not found:
        raise table.error("does not give the number of the recruitment function.")
    function = int(found[1])
    if function not in FORMS:
        raise unsupported(f"recruitment function {function} ({NAMES.get(function, 'of that number')})")
    return function


class Recruitment:
    """The columns of SPAWN_RECRUIT are by the report's years."""

    def __init__(self, report: Report) -> None:
        table = report.text.table("SPAWN_RECRUIT", "yr", "year")
        self._report = report
        self.function = _function(table)
        self.keeps_virgin_anchor = any(re.match(r"\s*1\s+#\s*timevary_bio_4SRR", line) for line in table.head)
        rows = table.where("|".join(map(str, report.years)))
        where = rows.integers("yr", "year") - report.first_year

        def column(*names: str) -> Array:
            values = np.full(len(report.years), np.nan)
            values[where] = rows.numbers(*names)
            return check_whole(table, np.where(values > 0, values, np.nan))

        self.expected = column("exp_recr")
        self.with_regime = column("with_regime", "with_env")
        self.bias_adjusted = column("bias_adjusted", "adjusted")
        self.realised = column("pred_recr")
        self._read_parameters()

    def _read_parameters(self) -> None:
        own = {label: each for label, each in self._report.parameters.items() if label.startswith("sr_")}
        labels = [label for label in own if not _VARIES.search(label)]
        shapes = 2 if self.function in (SURVIVAL, 9) else 1
        if (
            len(labels) < shapes + 2
            or "sigma" not in labels[shapes + 1]
            or np.isnan([own[x].value for x in labels]).any()
        ):
            raise InputError(f"its SR_ rows are not those of recruitment function {self.function}.", "PARAMETERS")
        self.shape_label = labels[1]
        self.shape = own[self.shape_label]
        self.power = own[labels[2]].value if shapes == 2 else 1.0
        self.sigma = own[labels[shapes + 1]].value
        self.rho = own.get("sr_autocorr", Estimate(0.0)).value
        follows_environment = own.get("sr_envlink", Estimate(0.0)).value != 0  # in version 3.24
        self.curve_varies = follows_environment or any(_VARIES.search(label) and "regime" not in label for label in own)

    def curves(self, recruits: Array, spawning: Array, shape: Array) -> Curves:
        """Through that unfished state. The survival curve is a Ricker curve whose rate follows from it."""
        if self.function == SURVIVAL:
            shape = -shape * np.log(recruits / spawning)
        return Curves(np.array([float(FORMS[self.function])]), recruits, spawning, shape, np.array([self.power]))

    def best_curves(self, recruits: float, spawning: float) -> Curves:
        return self.curves(np.array([recruits]), np.array([spawning]), np.array([self.shape.value]))

    def virgin_curves(self) -> Curves:
        """The first year's biology anchors the forecast's recruitment."""
        return self.best_curves(self._report.needed("recr_virgin"), self._report.needed("ssb_virgin"))

    def last_estimated_year(self) -> int | None:
        """Of the recruitment deviations."""
        labels = [label for label, each in self._report.parameters.items() if each.is_estimated]
        found = [re.fullmatch(r"(?:\w+_recrdev|forerecr)_(\d{4})", label) for label in labels]
        years = [int(each[1]) for each in found if each]
        return max(years, default=None)


@dataclass(frozen=True)
class Future:
    """Recruitment from the first forecast year on."""

    multiple: float = 1.0  # of the curve
    anchor: float = 1.0  # on both unfished SSB and unfished recruitment, as when R0 has changed
    fixed: float | None = None  # a level in place of the curve
    deviations: Array = field(default_factory=lambda: np.zeros(1))  # the forecast's own, by year
    bias: Array = field(
        default_factory=lambda: np.zeros(1)
    )  # the part of them that only stands in for the missing noise

    def applied_to(self, curves: Curves, scale: Array, lowest_spawning: Array) -> Curves:
        """`scale` is each draw's unfished recruitment over the best fit's."""
        if self.fixed is None:
            recruits = self.multiple * self.anchor * curves.recruits
            return replace(curves, recruits=recruits, spawning=self.anchor * curves.spawning)
        one = np.ones(1)
        return Curves(Form.SEGMENTED * one, self.fixed * scale, lowest_spawning, shape=one, power=one)


def _is_level(values: Array) -> bool:
    return bool(np.ptp(values) <= 1e-5 * values.mean())


def _anchor(curves: Curves, spawning: float, recruits: float) -> float:
    """The factor on the unfished state at which the curve gives those recruits."""
    factors = np.geomspace(0.05, 20, 60_001)
    return float(factors[np.abs(factors * curves.expected(spawning / factors) - recruits).argmin()])


def forecast_recruitment(report: Report, recruitment: Recruitment) -> Future:
    """Found by comparing the columns of SPAWN_RECRUIT with the curve."""
    if not report.forecast_years:
        return Future()
    ahead = slice(report.past, None)
    curve = recruitment.virgin_curves().expected(report.spawning[ahead])
    expected = recruitment.expected[ahead]
    with_regime = recruitment.with_regime[ahead]
    realised = recruitment.realised[ahead]
    bias = np.log(recruitment.bias_adjusted[ahead] / with_regime)
    leaves_curve = np.abs(with_regime / curve - 1).max() > SAME
    if not _is_level(curve):
        if _is_level(with_regime) and leaves_curve:
            return Future(fixed=float(with_regime[0]), deviations=np.log(realised / with_regime), bias=bias)
        if _is_level(realised) and np.abs(realised / curve - 1).max() > SAME:
            return Future(fixed=float(realised[0]))
    regime = float(with_regime[-1] / expected[-1])
    future = Future(regime, deviations=np.log(realised / expected / regime), bias=bias)
    if recruitment.curve_varies and np.abs(expected / curve - 1).max() > SAME:
        return replace(future, anchor=_anchor(recruitment.virgin_curves(), report.spawning[-1], expected[-1]))
    return future


def describe_recruitment(recruitment: Recruitment, future: Future, follows_forecast: bool, notes: Notes) -> None:
    shape = f"{recruitment.shape_label.removeprefix('sr_')} {recruitment.shape.value:.4g}"
    notes.row("Stock-recruit curve", f"{NAMES[recruitment.function]}, {shape}", "SPAWN_RECRUIT and PARAMETERS")
    noise = f"sigmaR {recruitment.sigma:.3g}, autocorrelation {recruitment.rho:.3g}"
    notes.row("Recruitment noise", noise, "PARAMETERS. The curve gives the mean, not the median.")
    if future.fixed is not None:
        share = future.fixed / recruitment.expected[-1]
        choice = f"fixes recruitment at {spaced(future.fixed)}, which is {share:.0%} of its curve"
    elif abs(future.multiple * future.anchor - 1) > SAME:
        choice = f"takes {future.multiple * future.anchor:.0%} of the unfished recruitment of its curve"
    else:
        choice = ""
    if choice and not follows_forecast:
        notes.say(f"The assessment's forecast {choice}. This model follows the curve, as was chosen at import.")
    elif choice:
        notes.warn(f"the assessment's forecast {choice}, and so does this model. Import it again to follow the curve.")
    if not follows_forecast:
        return
    if future.fixed is not None:
        source = "A fixed recruitment would never let the stock fail"
        notes.row("Recruitment below the lowest SSB", "falls in proportion to SSB", source, "assumed")
    own = future.deviations - future.bias
    if np.abs(own).max() > 0.01:
        notes.row("Recruitment deviations of the forecast", f"{own.min():.2f} to {own.max():.2f}", "SPAWN_RECRUIT")
