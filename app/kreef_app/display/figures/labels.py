"""Names beside points, so that no name or point hides another. No point is moved. Lengths are in lines of text."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeGuard

from kreef_app.display.figures.chart import Label, Layer, Panel, Points, owner_of

PIXELS = 15  # of a point's size, to a line of text
POINT = 16  # the size of a labelled point, in pixels
RIM = 8  # pixels by which a point is wider than one that lies on it
LETTER = 0.62  # the width of one
LINE = 1.2
LONGEST = 24  # letters
MOST_AVOIDED = 40  # a name may lie over a cloud of more points than this
RISES = (0, 1, -1, 2, -2, 3, -3, 4, -4, 5, -5, 6, -6)
REACHES = (0.3, 2.5, 5.5)
OFFSETS = sorted(itertools.product(REACHES, RISES), key=lambda offset: math.hypot(*offset))
UNSEEN = 0.15  # a difference in distance that the eye does not see
STRIDE = 0.5  # between the places at which a line is looked at
CUT_OFF = 1000  # how much worse it is for a name to leave the panel than to lie on another


@dataclass(frozen=True)
class Rectangle:
    left: float
    right: float
    bottom: float
    top: float

    def overlap(self, other: "Rectangle") -> float:
        across = min(self.right, other.right) - max(self.left, other.left)
        if across <= 0:
            return 0
        up = min(self.top, other.top) - max(self.bottom, other.bottom)
        return across * max(up, 0)

    @property
    def centre(self) -> tuple[float, float]:
        return (self.left + self.right) / 2, (self.bottom + self.top) / 2

    def end_towards(self, x: float) -> tuple[float, float]:
        """Where the line from a point at `x` meets a name."""
        return (self.left if self.left > x else self.right), (self.bottom + self.top) / 2

    def encloses(self, other: "Rectangle") -> bool:
        across = self.left <= other.left and other.right <= self.right
        return across and self.bottom <= other.bottom and other.top <= self.top

    def holds(self, x: float, y: float) -> bool:
        return self.left < x < self.right and self.bottom < y < self.top


@dataclass(frozen=True)
class _Spot:
    points: Points
    x: float  # from the panel's lower left corner
    y: float
    size: float  # pixels

    @property
    def radius(self) -> float:
        return self.size / PIXELS / 2

    @property
    def rectangle(self) -> Rectangle:
        return Rectangle(self.x - self.radius, self.x + self.radius, self.y - self.radius, self.y + self.radius)


def _is_labelled(layer: Layer) -> TypeGuard[Points]:
    return isinstance(layer, Points) and layer.labelled


def _nested(spots: Sequence[_Spot]) -> list[_Spot]:
    """Later points are drawn on top, so one that they would cover grows until it shows as a rim round them."""
    above: list[_Spot] = []
    for spot in reversed(spots):
        covering = [each for each in above if math.hypot(each.x - spot.x, each.y - spot.y) < each.radius + 0.2]
        size = max((each.size + RIM for each in covering), default=spot.size)
        above.append(replace(spot, size=size))
    return above[::-1]


def _places(spot: _Spot, length: float) -> Iterator[Rectangle]:
    """For a name, the nearest first. Last come places over and under the point, for one too long for either side."""
    for reach, rise in OFFSETS:
        gap = spot.radius + reach
        bottom = spot.y + (rise - 0.5) * LINE
        yield Rectangle(spot.x + gap, spot.x + gap + length, bottom, bottom + LINE)
        yield Rectangle(spot.x - gap - length, spot.x - gap, bottom, bottom + LINE)
    right = max(spot.x, length)
    for rise in RISES:
        bottom = spot.y + (rise - 0.5) * LINE
        yield Rectangle(right - length, right, bottom, bottom + LINE)


def _crosses(spot: _Spot, place: Rectangle, others: Sequence[Rectangle]) -> bool:
    """Whether the line to a name passes through another point or name, which the name would seem to belong to."""
    end_x, end_y = place.end_towards(spot.x)
    across = end_x - spot.x
    up = end_y - spot.y
    length = math.hypot(across, up)
    distance = spot.radius
    while distance < length:
        x = spot.x + across * distance / length
        y = spot.y + up * distance / length
        if any(other.holds(x, y) for other in others):
            return True
        distance += STRIDE
    return False


def _is_on_wrong_side(spot: _Spot, place: Rectangle, overlapping: Sequence[Rectangle]) -> bool:
    """Whether a name would be nearer to a point that overlaps its own."""
    end = place.end_towards(spot.x)
    own_distance = math.dist(end, (spot.x, spot.y))
    return any(math.dist(end, each.centre) < own_distance - UNSEEN for each in overlapping)


def _best_place(spot: _Spot, length: float, taken: Sequence[Rectangle], frame: Rectangle) -> Rectangle:
    """The nearest clear place that cannot be taken for another point's, or else the one that hides least."""
    own = spot.rectangle
    overlapping = [each for each in taken if each.overlap(own) > 0]
    others = [each for each in taken if not each.encloses(own)]  # not its own point, or a rim round it
    for place in _places(spot, length):
        is_clear = frame.encloses(place) and not any(place.overlap(other) for other in taken)
        if is_clear and not (_is_on_wrong_side(spot, place, overlapping) or _crosses(spot, place, others)):
            return place

    def hidden(place: Rectangle) -> float:
        outside = place.overlap(place) - place.overlap(frame)
        return round(CUT_OFF * outside + sum(place.overlap(other) for other in taken), 9)

    return min(_places(spot, length), key=hidden)


def _in_turn(spots: Sequence[_Spot]) -> list[int]:
    """The order in which points choose places for their names: a heap's would hem in a lone point beside it."""

    def heap_size(number: int) -> int:
        spot = spots[number]
        return sum(math.hypot(each.x - spot.x, each.y - spot.y) < POINT / PIXELS / 2 for each in spots)

    return sorted(range(len(spots)), key=lambda number: (heap_size(number), spots[number].size))


def _shortened(name: str, width: float) -> str:
    """Names often differ only at their ends, so the middle is left out."""
    letters = max(min(int(width / LETTER) - 1, LONGEST), 6)
    if len(name) <= letters:
        return name
    last = letters // 3
    return f"{name[: letters - last - 1]}…{name[-last:]}"


def with_labels(panel: Panel, width: float, height: float) -> Panel:
    """The panel as it is drawn at this size. One that has labelled points needs limits."""
    labelled = [layer for layer in panel.layers if _is_labelled(layer)]
    if not (labelled and panel.x_limits and panel.y_limits):
        return panel
    left, right = panel.x_limits
    bottom, top = panel.y_limits
    x_scale = width / (right - left)
    y_scale = height / (top - bottom)

    def spots_of(points: Points) -> Iterator[_Spot]:
        for x, y in zip(points.x, points.y, strict=True):
            if x is not None and y is not None and math.isfinite(x + y):
                yield _Spot(points, (x - left) * x_scale, (y - bottom) * y_scale, POINT)

    others = [layer for layer in panel.layers if not _is_labelled(layer)]
    spots = _nested([spot for points in labelled for spot in spots_of(points)])
    taken = [spot.rectangle for spot in spots]
    for layer in others:
        if isinstance(layer, Points) and len(layer.x) <= MOST_AVOIDED:
            taken += [spot.rectangle for spot in spots_of(layer)]
    texts = [_shortened(spot.points.name, width) for spot in spots]
    places = {}
    for number in _in_turn(spots):
        length = LETTER * len(texts[number]) + 0.3
        places[number] = _best_place(spots[number], length, taken, Rectangle(0, width, 0, height))
        taken.append(places[number])
    labels = []
    for number, spot in enumerate(spots):
        text = texts[number]
        place = places[number]
        is_to_right = place.left > spot.x
        end_x, end_y = place.end_towards(spot.x)
        x_values = [*spot.points.x, left + end_x / x_scale]
        y_values = [*spot.points.y, bottom + end_y / y_scale]
        labels.append(Label(x_values, y_values, text, is_to_right, spot.points.colour, owner_of(spot.points)))
    return replace(panel, layers=[*others, *labels, *(replace(spot.points, size=spot.size) for spot in spots)])
