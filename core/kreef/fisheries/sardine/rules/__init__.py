"""The survey rules proposed for OMP-17: one module a rule, each with the names of `kreef.rules.Rule`."""
