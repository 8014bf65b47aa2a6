"""Published figures. Masses are in tonnes of tails."""

from kreef.rules.evidence import Index, Monitoring

AREAS = ("A1E", "A1W", "A2+3")
FIRST_YEAR, START_YEAR, START_TAC = 1973, 2014, 342.0

# 1973-2006: Johnston and Butterworth (2007), Table 1. 2007-2012: RAM Legacy Stock Assessment Database
# (Ricard et al. 2012), stock SSLOBSTERSASC. 2013: that season's TAC.
CATCHES = (
    *(372, 973, 551, 712, 667, 461, 122, 176, 348, 407, 524, 450, 450, 450, 452, 452, 452, 477),
    *(
        524.54,
        529.96,
        524.27,
        507.89,
        504.89,
        442.69,
        416.39,
        516.03,
        512.16,
        423.4,
        288,
        340,
        350,
        382,
        382,
        382,
    ),
    *(387, 365, 345, 328, 307, 295, START_TAC),
)

# Johnston and Butterworth (2007), Table 3 and appendix. Mass is in grams, length in mm.
GROWTH = {"linf": 111.9, "kappa": 0.08, "t0": 0.0, "a": 0.0007, "b": 2.846}
MAX_AGE, AGE_AT_MATURITY = 20, 10

# Johnston and Butterworth (2014), appendix.
CATCHABILITY = (0.01211, 0.00357, 0.00101)
MONITORING = Monitoring(
    indices=tuple(
        Index(area, f"cpue:{area}", f"CPUE, {area}", "index", weight)
        for area, weight in zip(AREAS, (0.003, 0.128, 0.868), strict=True)
    ),
    quantity="cpue",
    label="CPUE",
    unit="index",
    data_lag=2,
    window=3,
    reference_years=(2003, 2005),
)
