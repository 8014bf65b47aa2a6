"""Numbers at age that grow older where they lie."""

import numpy as np

from kreef.arrays import Array


class Cohorts:
    """Each year class keeps one row for life, and `numbers` is a window on the rows that slides along by one a year.

    So nothing is copied to the next age. `numbers` is (area, age, simulation), and its last age is a plus group.
    """

    def __init__(self, numbers: Array, years: int) -> None:
        areas, self._ages, simulations = numbers.shape
        self._rows = np.empty((areas, years + self._ages, simulations))
        self._youngest = years
        self.numbers = self._rows[:, years:]
        self.numbers[:] = numbers

    def grow_older(self, kept: Array) -> None:
        """A year passes, through which the share `kept` of each age lives. The caller fills in age 0."""
        self.numbers *= kept
        next_plus_group = self.numbers[:, -2]
        next_plus_group += self.numbers[:, -1]
        self._youngest -= 1
        self.numbers = self._rows[:, self._youngest : self._youngest + self._ages]
        self.numbers[:, 0] = 0
