"""One colour a CMP, everywhere."""

from collections.abc import Sequence
from dataclasses import replace

from kreef.study import Study

# Okabe and Ito (2008), without their yellow, which a projector washes out; then Tol's muted scheme (2021).
COLOURS = (
    *("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#222222"),
    *("#882255", "#999933", "#332288", "#44aa99", "#aa4499"),
)
INK, PAST, GRID, ALARM = "#17242e", "#6b7780", "#e2e7eb", "#b3261e"


def next_colour(taken: Sequence[str | None]) -> str:
    return min(COLOURS, key=list(taken).count)


def with_colours(study: Study) -> Study:
    """The study with a colour for each CMP that has none."""
    taken, procedures = [procedure.card.colour for procedure in study.procedures], []
    for procedure in study.procedures:
        if procedure.card.colour is None:
            taken.append(next_colour(taken))
            procedure = replace(procedure, card=procedure.card.model_copy(update={"colour": taken[-1]}))
        procedures.append(procedure)
    return replace(study, procedures=tuple(procedures))


def shade(merit: float) -> str:
    """A pale background from orange (0, worst) through white to blue (1, best)."""
    end, strength = ((158, 205, 236) if merit > 0.5 else (250, 205, 155)), abs(2 * merit - 1)
    return "#" + "".join(f"{round(255 + strength * (channel - 255)):02x}" for channel in end)
