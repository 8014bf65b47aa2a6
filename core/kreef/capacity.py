"""The most that Kreef accepts. Each is far above real use and keeps one request from sinking the server."""

SIMULATIONS = 20_000
PROJECTION_YEARS = 100
SIMULATED_YEARS = 1_000_000  # simulations x projection years x (1 + robustness scenarios), for one CMP
PROCEDURES = 50
ROBUSTNESS_SCENARIOS = 20
OBJECTIVES = 20
SWEEP_POINTS = 2_500
STUDIES = 10_000  # on one server, unless KREEF_MAX_STUDIES says otherwise
UPLOAD_BYTES = 50_000_000
UNPACKED_BYTES = 200_000_000
STUDY_BYTES = 2_000_000
TABLE_ROWS = 500_000
TABLE_COLUMNS = 500
TABLE_CELLS = 200_000
MODEL_TABLE_CELLS = 3_000_000  # a table of posterior draws
LINE_LENGTH = 100_000
TONNES = 1e9
NAME_LENGTH = 60
NOTE_LENGTH = 10_000
FORMULA_LENGTH = 5_000  # characters
FORMULA_STEPS = 100  # and as many parameters
FORMULA_DEPTH = 40  # operations within operations
FORMULA_YEARS = 200  # in one mean or slope
