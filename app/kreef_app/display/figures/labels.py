"""Names beside points, so that no name or point hides another. No point is moved. Lengths are in lines of text."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeGuard

from kreef_app.display.figures.chart import Label, Layer, Panel, Points, Side, owner_of

PIXELS = 13  # of a point's size, to a line of text
POINT = 16  # the size of a labelled point, in pixels
RIM = 8  # pixels by which a point is wider than one that lies on it
LETTER = 0.58  # the width of a usual one
OTHER_LETTERS = dict.fromkeys(" '.,:;!()fijlrtI", 0.33) | dict.fromkeys("%@mwMW…", 0.88)
CAPITAL = 0.68
LINE = 1.2
LONGEST = 24  # letters
MOST_AVOIDED = 40  # a name may lie over a cloud of more points than this
RISES = (0, 1, -1, 2, -2, 3, -3, 4, -4, 5, -5, 6, -6)
REACHES = (0.3, 2.5, 5.5)
OFFSETS = sorted(itertools.product(REACHES, RISES), key=lambda offset: math.hypot(*offset))
BESIDE = 6  # the first places, within a line of their point
NEAR = 8  # those, and the two over and under it
UNSEEN = 0.15  # a difference in distance that the eye does not see
STRIDE = 0.5  # between the places at which a line is looked at
MISLEADING = 2  # how bad a line through another point or name is, as an area hidden
FAR = 0.1  # and each line of distance
CUT_OFF = 1000  # how much worse it is for a name to leave the panel than to lie on another


@dataclass(frozen=True)
class Rectangle:
    left: float
    right: float
    bottom: float
    top: float

    def overlap(self, other: "Rectangle") -> float:
        if self.right <= other.left or other.right <= self.left or self.top <= other.bottom or other.top <= self.bottom:
            return 0
        across = min(self.right, other.right) - max(self.left, other.left)
        up = min(self.top, other.top) - max(self.bottom, other.bottom)
        return across * up

    @property
    def centre(self) -> tuple[float, float]:
        return (self.left + self.right) / 2, (self.bottom + self.top) / 2

    def side_of(self, x: float) -> Side:
        if self.left < x < self.right:
            return "center"
        return "right" if self.left >= x else "left"

    def end_towards(self, x: float) -> tuple[float, float]:
        """Where the line from a point at `x` meets a name. One over or under its point is held by its centre."""
        middle, height = self.centre
        ends = {"right": self.left, "center": middle, "left": self.right}
        return ends[self.side_of(x)], height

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


def _length(text: str) -> float:
    def line_length(line: str) -> float:
        return sum(OTHER_LETTERS.get(letter, CAPITAL if letter.isupper() else LETTER) for letter in line)

    return max(map(line_length, text.split("\n"))) + 0.3


def _places_beside(spot: _Spot, length: float, height: float) -> Iterator[Rectangle]:
    for reach, rise in OFFSETS:
        gap = spot.radius + reach
        bottom = spot.y + rise * LINE - height / 2
        yield Rectangle(spot.x + gap, spot.x + gap + length, bottom, bottom + height)
        yield Rectangle(spot.x - gap - length, spot.x - gap, bottom, bottom + height)


def _places(spot: _Spot, text: str, frame: Rectangle) -> Iterator[Rectangle]:
    """For a name, the nearest first: beside its point, then just over or under it, then further off."""
    length = _length(text)
    height = LINE * (1 + text.count("\n"))
    beside = _places_beside(spot, length, height)
    yield from itertools.islice(beside, BESIDE)
    left = max(min(spot.x - length / 2, frame.right - length), frame.left)
    for bottom in (spot.y + spot.radius + 0.1, spot.y - spot.radius - 0.1 - height):
        yield Rectangle(left, left + length, bottom, bottom + height)
    yield from beside


def _crosses(spot: _Spot, place: Rectangle, others: Sequence[Rectangle]) -> bool:
    """Whether the line to a name passes through another point or name, which the name would seem to belong to."""
    if place.side_of(spot.x) == "center":  # it has no line
        return False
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


def _best_place(spot: _Spot, taken: Sequence[Rectangle], frame: Rectangle) -> tuple[str, Rectangle]:
    """The nearest clear place that cannot be taken for another point's, or else the one that does least harm."""
    own = spot.rectangle
    overlapping = [each for each in taken if each.overlap(own) > 0]
    others = [each for each in taken if not each.encloses(own)]  # not its own point, or a rim round it

    def misleads(place: Rectangle) -> bool:
        return _is_on_wrong_side(spot, place, overlapping) or _crosses(spot, place, others)

    def harm(place: Rectangle) -> float:
        outside = place.overlap(place) - place.overlap(frame)
        hidden = sum(map(place.overlap, taken))
        distance = math.dist(place.end_towards(spot.x), (spot.x, spot.y))
        return round(CUT_OFF * outside + hidden + FAR * distance, 9)

    tried = []
    for text, place in _choices(spot, frame):
        if frame.encloses(place) and not any(map(place.overlap, taken)) and not misleads(place):
            return text, place
        tried.append((text, place))
    least_harmful = sorted(tried, key=lambda choice: harm(choice[1]))[:NEAR]
    return min(least_harmful, key=lambda choice: harm(choice[1]) + MISLEADING * misleads(choice[1]))


def _in_turn(spots: Sequence[_Spot]) -> list[int]:
    """The order in which points choose places for their names: a heap's would hem in a lone point beside it."""

    def heap_size(number: int) -> int:
        spot = spots[number]
        return sum(math.hypot(each.x - spot.x, each.y - spot.y) < POINT / PIXELS / 2 for each in spots)

    return sorted(range(len(spots)), key=lambda number: (heap_size(number), spots[number].size))


def _shortened(name: str, width: float) -> str:
    """Names often differ only at their ends, so the middle is left out."""
    text = name
    for letters in range(min(len(name), LONGEST), 5, -1):
        last = letters // 3
        if letters < len(name):
            text = f"{name[: letters - last - 1]}…{name[-last:]}"
        if _length(text) < width:
            break
    return text


def _choices(spot: _Spot, frame: Rectangle) -> Iterator[tuple[str, Rectangle]]:
    """A name on two lines near its point is better than one on a single line far from it."""
    text = _shortened(" ".join(spot.points.name.split()), frame.right)
    places = _places(spot, text, frame)
    for place in itertools.islice(places, NEAR):
        yield text, place
    breaks = [f"{text[:at]}\n{text[at + 1 :]}" for at, letter in enumerate(text) if letter == " "]
    if breaks:
        in_two = min(breaks, key=_length)
        for place in itertools.islice(_places(spot, in_two, frame), NEAR):
            yield in_two, place
    for place in places:
        yield text, place


def _label(spot: _Spot, text: str, place: Rectangle, to_values: Callable[[float, float], tuple[float, float]]) -> Label:
    side = place.side_of(spot.x)
    end = to_values(*place.end_towards(spot.x))
    start = end if side == "center" else to_values(spot.x, spot.y)
    x_values, y_values = zip(start, end, strict=True)
    return Label(x_values, y_values, text, side, spot.points.colour, owner_of(spot.points))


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

    def to_values(x: float, y: float) -> tuple[float, float]:
        return left + x / x_scale, bottom + y / y_scale

    others = [layer for layer in panel.layers if not _is_labelled(layer)]
    spots = _nested([spot for points in labelled for spot in spots_of(points)])
    taken = [spot.rectangle for spot in spots]
    for layer in others:
        if isinstance(layer, Points) and len(layer.x) <= MOST_AVOIDED:
            taken += [spot.rectangle for spot in spots_of(layer)]
    labels = {}
    for number in _in_turn(spots):
        text, place = _best_place(spots[number], taken, Rectangle(0, width, 0, height))
        labels[number] = _label(spots[number], text, place, to_values)
        taken.append(place)
    in_order = [labels[number] for number in range(len(spots))]
    return replace(panel, layers=[*others, *in_order, *(replace(spot.points, size=spot.size) for spot in spots)])
