"""The answer to a browser's request for a redraw: only what differs from what it already shows."""

import threading
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from kreef_app.pages.browser import BrowserState
from kreef_app.pages.drawings import Region
from kreef_app.pages.screen import Screens
from kreef_app.pages.turns import FIRST
from kreef_app.services import Services

MOST_CHARACTERS = 6_000_000  # of the regions that browsers were sent
Path = list[str | int]  # the keys and places that lead from a region's root to one of its parts
Change = tuple[Path, Any]  # a part, and what it becomes


def _same_keys(old: Any, new: Any) -> list[Any]:
    """The keys or places of two containers of one shape. None for a list of plain values, which is sent whole."""
    if isinstance(old, dict) and isinstance(new, dict) and old.keys() == new.keys():
        return list(new)
    are_lists = isinstance(old, list) and isinstance(new, list) and len(old) == len(new)
    if are_lists and any(isinstance(item, dict | list) for item in new):
        return list(range(len(new)))
    return []


def changes(old: Any, new: Any, path: Path) -> Iterator[Change]:
    """What turns one JSON tree into another."""
    if old == new:
        return
    keys = _same_keys(old, new)
    if not keys:
        yield path, new
    for key in keys:
        yield from changes(old[key], new[key], [*path, key])


@dataclass
class _Sent:
    """A region that some browser shows, and the changes by which the last to ask got to another."""

    region: Region
    changes_to: dict[str, list[Change]] = field(default_factory=dict)


class Redraws:
    def __init__(self, services: Services) -> None:
        self.screens = Screens(services)
        self._sent: dict[tuple[str, str], _Sent] = {}  # by the link's token and the digest, oldest first
        self._characters = 0
        self._lock = threading.Lock()

    def _remember(self, token: str, region: Region) -> None:
        key = (token, region.digest)
        with self._lock:
            if key not in self._sent:
                self._characters += len(region.text)
            self._sent[key] = self._sent.pop(key, _Sent(region))
            while self._characters > MOST_CHARACTERS:
                oldest = next(iter(self._sent))
                self._characters -= len(self._sent.pop(oldest).region.text)

    def _changes(self, token: str, shown: str, region: Region) -> list[Change]:
        """The whole region, if the one that the browser shows has been forgotten."""
        sent = self._sent.get((token, shown))
        if sent is None:
            return [([], region.tree)]
        found = sent.changes_to.get(region.digest)
        if found is None:
            with self.screens.turns.take(FIRST):
                found = list(changes(sent.region.tree, region.tree, []))
            sent.changes_to = {region.digest: found}
        return found

    def answer(self, state: BrowserState) -> dict[str, Any]:
        """Facts for the page's script, and under `changes` those of each region."""
        drawing = self.screens.draw(state)
        digests = dict(state.drawn.digests)
        by_region = {}
        for name, region in drawing.regions.items():
            if digests.get(name) != region.digest:
                by_region[name] = self._changes(state.token, digests.get(name, ""), region)
                digests[name] = region.digest
            self._remember(state.token, region)
        return drawing.facts.to_data() | {"tick": state.tick, "digests": digests, "changes": by_region}
