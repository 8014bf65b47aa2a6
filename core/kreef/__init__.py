"""Simulate and compare fisheries management procedures. Only the names in `__all__` are public."""

from kreef.engine.results import Results, run
from kreef.errors import InputError
from kreef.files.study_file import load_study
from kreef.rules.evidence import Decision, Evidence
from kreef.study import Study

__all__ = ["Decision", "Evidence", "InputError", "Results", "Study", "load_study", "run"]
