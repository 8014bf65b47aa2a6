"""The one error for bad input."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

OUT_OF_MEMORY = "There is not enough memory for this. Use fewer simulations, years or scenarios, or free some memory."


class InputError(ValueError):
    """Input that cannot be used. The message names the place, the cause and the mend."""

    def __init__(self, problem: str, *place: str) -> None:
        super().__init__(problem, *place)
        self.problem = problem
        self.place = place

    def __str__(self) -> str:
        return ": ".join([*self.place, self.problem])


@contextmanager
def within(place: str) -> Iterator[None]:
    """Put `place` in front of any `InputError` raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(error.problem, place, *error.place) from None


def unknown(kind: str, name: str, known: Iterable[str]) -> InputError:
    """An error for a name that does not exist, with the nearest one that does."""
    by_case = {option.lower(): option for option in known}
    nearest = get_close_matches(name.lower(), by_case, n=1, cutoff=0.5)
    if nearest:
        return InputError(f"unknown {kind} '{name}'. Did you mean '{by_case[nearest[0]]}'?")
    return InputError(f"unknown {kind} '{name}'. Use one of: {', '.join(by_case.values()) or '(none)'}.")
