"""The assessment's form, and how its flat fields map onto a stock file's nested settings."""

from collections.abc import Mapping
from typing import Any

from kreef.assessment.presets import PRESETS
from kreef.errors import InputError
from kreef.settings import Setting, read_key, write_key
from kreef_app.editing import index_form
from kreef_app.editing.fields import field

_M = "biology.natural_mortality"
_H = "biology.steepness"
_A50 = "biology.selectivity.a50"
_A95 = "biology.selectivity.a95"
_HALF_EFFORT = "effort_saturation.half_effort"
ESTIMABLE = (_M, _H, _A50, _A95, _HALF_EFFORT)
NONE = "none"
_INITIAL = "status.initial"
_START = f"{_INITIAL}#start"


def _estimable(key: str, label: str, group: str, prior: bool = False, **rest: Any) -> list[Setting]:
    found = [field(key, label, group=group, **rest), field(f"{key}#estimate", "Estimate it", "flag", group=group)]
    if prior:
        found += [
            field(f"{key}.prior.mean", "Prior mean", group=group, help="Empty means a flat prior."),
            field(f"{key}.prior.sd", "Prior standard deviation", group=group),
        ]
    return found


def _needed(key: str, label: str, group: str, **rest: Any) -> Setting:
    return field(f"biology.{key}", label, group=group, optional=False, **rest)


_STATUS = "What is known of the stock's status"
_GROWTH = "Growth and maturity"
_MORTALITY = "Natural mortality"
_STEEPNESS = "Steepness"
_SELECTIVITY = "Selectivity"
_RECRUITS = "Recruitment"
_AGES = "Catch at age"
_VARYING = "Time-varying selectivity"
_SATURATION = "Effort saturation"
_MANAGED = "Monitoring and TAC"
_LAG_HELP = "At 2, the TAC for 2014 uses data up to 2012. Empty reads it from the data."
_TAC_HELP = "In the year of the last catch. Empty takes the TAC column, or else the last catch."
BASIC_GROUPS = (_STATUS, _GROWTH, _MORTALITY, _STEEPNESS, _SELECTIVITY)
_METHODS = {NONE: "Constant", "maram": "MARAM: a50 shifts", "olrac": "OLRAC: young ages scale"}
_FORMATS = {"2": "Full posterior", "1": "Mode (format 1)"}
_FORMAT_HELP = "A fit at the mode gives intervals that are too narrow."
_PRESETS = {NONE: "None"} | {name: preset.label for name, preset in PRESETS.items()}
_PRESET_HELP = "For a first look. It fills the empty fields with an archetype, which is not data on any real stock."
_STARTS = {"unfished": "Yes, unfished", "fished": "No, already fished"}
_START_HELP = "In the first year of the catches. If fishing began earlier, give a range of Bsp/K for that year."
_FINAL_HELP = "In the last year, if known apart from these data. Needed if there is no index."
_SIGMA_R_HELP = "Empty estimates it under a prior about 0.5. Format 1 assumes 0.4."
_YEARS_HELP = "Empty means every year. In format 1 it means none."
_BIAS_HELP = "Keeps mean Bsp at K when there is no catch. The 2007 paper has none."
STOCK_FIELDS = {
    setting.key: setting
    for setting in [
        field("name", "Name of the stock", "text", default="My stock"),
        field("format", "Kind of fit", "choice", choices=_FORMATS, help=_FORMAT_HELP),
        field("biology.preset", "Life-history preset", "choice", choices=_PRESETS, default=NONE, help=_PRESET_HELP),
        field(_START, "Did the stock start unfished?", "choice", group=_STATUS, choices=_STARTS, help=_START_HELP),
        field("status.initial.min", "First Bsp/K, from", group=_STATUS),
        field("status.initial.max", "First Bsp/K, to", group=_STATUS),
        field("status.final.min", "Last Bsp/K, from", group=_STATUS, help=_FINAL_HELP),
        field("status.final.max", "Last Bsp/K, to", group=_STATUS),
        _needed("max_age", "Oldest age", _GROWTH, kind="integer", unit="years", help="A plus group."),
        _needed("growth.linf", "L∞", _GROWTH, help="Von Bertalanffy length."),
        _needed("growth.kappa", "κ", _GROWTH, unit="a year"),
        field("biology.growth.t0", "t₀", group=_GROWTH, unit="years", default=0),
        _needed("weight.a", "Weight a", _GROWTH, help="Weight = a × length^b, in any unit."),
        _needed("weight.b", "Weight b", _GROWTH),
        _needed("maturity.a50", "Age at 50% mature", _GROWTH, unit="years"),
        _needed("maturity.a95", "Age at 95% mature", _GROWTH, unit="years", help="The same age for a knife edge."),
        *_estimable(_M, "M", _MORTALITY, prior=True, unit="a year", optional=False),
        *_estimable(_H, "h", _STEEPNESS, prior=True, optional=False, help="Beverton-Holt, from 0.21 to 1."),
        *_estimable(_A50, "Age at 50% selected", _SELECTIVITY, unit="years", optional=False),
        *_estimable(_A95, "Age at 95% selected", _SELECTIVITY, unit="years", optional=False),
        field("recruitment.sigma", "σ of residuals", group=_RECRUITS, help=_SIGMA_R_HELP),
        field("recruitment.rho", "Serial correlation", group=_RECRUITS, default=0),
        field("recruitment.first_year", "Estimate residuals from", "integer", group=_RECRUITS, help=_YEARS_HELP),
        field("recruitment.last_year", "Estimate residuals to", "integer", group=_RECRUITS),
        field("recruitment.bias_correction", "Bias correction", "flag", group=_RECRUITS, default=True, help=_BIAS_HELP),
        field("ages.minus_group", "Minus group", "integer", group=_AGES, help="This age and all younger are pooled."),
        field("ages.weight", "Weight in the likelihood", group=_AGES, default=1),
        field("varying_selectivity.method", "Method", "choice", group=_VARYING, choices=_METHODS, default=NONE),
        field("varying_selectivity.first_age", "Scaled over ages from", "integer", group=_VARYING),
        field("varying_selectivity.last_age", "Scaled over ages to", "integer", group=_VARYING),
        field("varying_selectivity.sigma", "σ of shifts (MARAM)", group=_VARYING, default=0.75),
        field("varying_selectivity.young_age", "Young up to (OLRAC)", "integer", group=_VARYING, default=6),
        field("varying_selectivity.kink_age", "Kink age (OLRAC)", "integer", group=_VARYING, default=9),
        field("varying_selectivity.penalty", "Penalty (OLRAC)", group=_VARYING, default=5),
        field("effort_saturation.threshold", "Threshold effort", group=_SATURATION, help="Effort is catch / index."),
        *_estimable(_HALF_EFFORT, "Effort that halves catchability", _SATURATION),
        field("monitoring.data_lag", "Data lag", "integer", group=_MANAGED, unit="years", help=_LAG_HELP),
        field("monitoring.start_tac", "Starting TAC", group=_MANAGED, unit="t", help=_TAC_HELP),
        field("projections.catches", "Constant catches", "numbers", group="Projections", help="Parted by spaces."),
        field("projections.years", "Years ahead", "integer", group="Projections", default=10),
        field("min_sigma", "Lowest σ of an index", group="All indices", default=0.03, help="Stops a perfect fit."),
    ]
}


def stock_field(key: str) -> Setting:
    """The field that a key names, which may be one of an index's."""
    return index_form.index_field(key) or STOCK_FIELDS[key]


def _owner(key: str) -> str | None:
    return next((each for each in ESTIMABLE if key.startswith(each)), None)


def read_field(settings: Mapping[str, Any], key: str) -> Any:
    if index_form.index_field(key):
        return index_form.read_field(settings, key)
    if key == "format":
        return str(settings["format"])
    if key == _START:
        return "unfished" if read_key(settings, _INITIAL) is None else "fished"
    if not (owner := _owner(key)):
        return read_key(settings, key)
    value = read_key(settings, owner)
    if key.endswith("#estimate"):
        return isinstance(value, dict)
    if key == owner:
        return value["start"] if isinstance(value, dict) else value
    return read_key(settings, key) if isinstance(value, dict) else None


def is_offered(settings: Mapping[str, Any], key: str) -> bool:
    """The fields of a prior are offered only while its parameter is estimated, and status only in format 2."""
    if key.startswith(("status.", "index.")) and settings["format"] == 1:
        return False
    if index_form.index_field(key):
        return index_form.is_offered(settings, key)
    if key.startswith(f"{_INITIAL}."):
        return read_field(settings, _START) == "fished"
    if ".prior." not in key:
        return True
    return read_field(settings, f"{_owner(key)}#estimate")


def _new_format(settings: Mapping[str, Any], value: str | None) -> int:
    if value != "1":
        return 2
    if settings.get("status") or settings.get("index"):
        raise InputError("Format 1 takes no status and no settings of an index. Clear those first.")
    return 1


def change_field(settings: Mapping[str, Any], key: str, value: Any) -> tuple[str, Any]:
    """The key of the stock file that a field sets, and its new value. An estimable parameter is set whole."""
    if index_form.index_field(key):
        return "index", index_form.changed_table(settings, key, value)
    if key == "format":
        return key, _new_format(settings, value)
    if key == _START and value == "fished":  # the range is left for the user to give
        return _INITIAL, read_key(settings, _INITIAL) or {}
    if key == _START:
        return _INITIAL, None
    if key == "biology.preset" and value == NONE:
        return key, None
    if key == "varying_selectivity.method" and value == NONE:
        return "varying_selectivity", None
    if not (owner := _owner(key)):
        return key, value
    current = read_key(settings, owner)
    if key == owner:
        if isinstance(current, dict) and value is not None:
            return owner, current | {"start": value}
        return owner, value
    if current is None:
        raise InputError("Give it a starting value first.")
    table = current if isinstance(current, dict) else {"start": current}
    if key.endswith("#estimate"):
        if value:
            return owner, table
        return owner, table["start"]
    return owner, write_key(table, key.removeprefix(f"{owner}."), value)


def field_of(error: InputError) -> str | None:
    """The field that an error in the settings is about, if it is about one."""
    key = ".".join(place for place in error.place if not place.startswith("variant")).removesuffix(".start")
    if key == "status.final":
        return "status.final.min"
    return key if key in STOCK_FIELDS else index_form.field_of(key)
