"""A stock's files, sheets and long tables, gathered as one set of columns that each have a name of their own."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from pathlib import PurePath

from kreef import capacity
from kreef.assessment.columns import Columns, quoted
from kreef.errors import InputError, unknown, within
from kreef.tables.grid import Grid, Sheet, read_sheets
from kreef.tables.labels import SERIES, STOCKS, grouped, label_positions
from kreef.tables.layout import Layout, cell_at, find_layout, simplify
from kreef.tables.numbers import parse_year
from kreef.tables.series import Column, figure_columns
from kreef.tables.units import words_of

MOST_FILES = 10
_BARE_HEADINGS = ("value", "values", "obs", "observed", "data", "amount")  # in a long table, the labels say the rest


@dataclass(frozen=True)
class Found:
    column: Column
    place: tuple[str, ...]  # the file and sheet, for messages
    source: str = ""  # the short name of that file or sheet, where there are several
    labels: str = ""  # of its rows, in a long table
    repeats: str = ""  # the name of the column that it copies, in a long table
    remarks: tuple[str, ...] = ()  # the table's titles and footnotes

    @property
    def title(self) -> str:
        if self.labels and simplify(self.column.name) in _BARE_HEADINGS:
            return self.labels
        return f"{self.column.name} {self.labels}".strip()


@contextmanager
def at(place: Sequence[str]) -> Iterator[None]:
    """Put a file and sheet in front of any `InputError` raised inside."""
    with ExitStack() as stack:
        for part in filter(None, place):
            stack.enter_context(within(part))
        yield


@dataclass
class Sources:
    columns: dict[str, Found] = field(default_factory=dict)
    sheets: list[str] = field(default_factory=list)  # on offer, where a workbook has several
    chosen_sheets: list[str] = field(default_factory=list)
    labels: dict[str, list[str]] = field(default_factory=dict)  # on offer, by the heading over them
    chosen_rows: dict[str, list[str]] = field(default_factory=dict)
    years: list[str] = field(default_factory=list)  # the headings over years, those in use first
    doubts: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def find(self, name: str) -> str:
        """The column that a user means by `name`, which may have another case, or keep or drop the unit."""
        if name in self.columns:
            return name
        alike = []
        for key, found in self.columns.items():
            spellings = [key, found.title, f"{found.column.heading.text} {found.labels}"]
            if _folded(name) in map(_folded, spellings):
                alike.append(key)
        if len(alike) > 1:
            raise InputError(f"'{name}' could be any of {quoted(alike)}. Write one of those.")
        if not alike:
            raise InputError(f"no column of figures is named '{name}'. There are: {quoted(list(self.columns))}.")
        return alike[0]


def _folded(text: str) -> str:
    return " ".join(text.casefold().split())


def _matching(kind: str, wanted: Sequence[str], offered: Sequence[str]) -> list[str]:
    by_case = {_folded(name): name for name in offered}
    for name in wanted:
        if _folded(name) not in by_case:
            raise unknown(kind, name, offered)
    return [name if name in offered else by_case[_folded(name)] for name in wanted]


def _layout(grid: Grid, year: str) -> Layout:
    """Of several tables, only some may have the heading that is named for the years."""
    has_heading = any(simplify(cell.text) == simplify(year) for row in grid.rows[:50] for cell in row)
    return find_layout(grid, year if has_heading else "")


def _is_by_year(grid: Grid, year: str) -> bool:
    try:
        _layout(grid, year)
    except InputError as error:
        return bool(error.place)  # a table with a faulty cell is still on offer
    return True


def _can_be_read(sheet: Sheet, given: Columns) -> bool:
    try:
        _columns_of(_layout(sheet.grid, given.year), (), given, False, Sources())
    except InputError:
        return False
    return True


def _is_named(sheet: Sheet, given: Columns) -> bool:
    return _folded(sheet.name) in map(_folded, given.sheet)


def _sheets_by_year(sheets: list[Sheet], given: Columns, sources: Sources) -> list[Sheet]:
    """A large sheet is judged by its start, unless it is named."""
    by_year = []
    for sheet in sheets:
        is_named = _is_named(sheet, given)
        with at([f"sheet '{sheet.name}'"]):
            grid = sheet.grid if is_named else sheet.start
        if _is_by_year(grid, given.year):
            by_year.append(sheet)
        elif sheet.read_whole and not is_named:
            sources.notes.append(
                f"The sheet '{sheet.name}' has no table by year in its first {len(grid.rows)} rows, "
                "and was not searched further."
            )
    return by_year


def _chosen_sheets(sheets: list[Sheet], given: Columns, lenient: bool, sources: Sources) -> list[Sheet]:
    if len(sheets) > 1:
        sheets = _sheets_by_year(sheets, given, sources) or sheets[:1]
    if len(sheets) == 1:
        return sheets
    names = [sheet.name for sheet in sheets]
    sources.sheets += names
    chosen = [sheet for sheet in sheets if _is_named(sheet, given)]
    if not chosen:
        chosen = sheets[:1]
        words = f"The sheets {quoted(names)} each hold a table by year."
        if lenient:
            sources.warnings.append(f"{words} Only the first was read: `sheet` under [columns] names others.")
        else:
            readable = (sheet for sheet in sheets if _can_be_read(sheet, given))
            chosen = [next(readable, sheets[0])]
            sources.doubts.append(f"{words} Which are to be read?")
    sources.chosen_sheets += [sheet.name for sheet in chosen]
    return chosen


def _chosen_labels(heading: str, offered: list[str], given: Columns, sources: Sources) -> list[str]:
    """Of a long table's labels under one heading, those whose rows are read."""
    sources.labels[heading] = list(dict.fromkeys([*sources.labels.get(heading, []), *offered]))
    for name, wanted in given.rows.items():
        if simplify(name) == simplify(heading) and wanted:
            here = [label for label in offered if _folded(label) in map(_folded, wanted)]
            sources.chosen_rows[heading] = wanted
            return here or _matching(heading, wanted, offered)
    words = set(words_of(heading))
    if given.is_complete or (words & SERIES and not words & STOCKS):
        return offered
    if heading not in sources.chosen_rows:
        sources.chosen_rows[heading] = offered[:1] if words & STOCKS else offered
        sources.doubts.append(f"The rows are for {quoted(offered)}, under '{heading}'. Which are of this stock?")
    return [label for label in offered if label in sources.chosen_rows[heading]] or offered


def _repeated(parts: Sequence[Found]) -> Found | None:
    """One column for all the groups of a long table, if each only repeats the same figure for the year."""
    values: dict[int, float] = {}
    for part in parts:
        for year, value in part.column.readable.items():
            if values.setdefault(year, value) != value or part.column.fault:
                return None
    if sum(len(part.column.readable) for part in parts) < len(values) + 2:
        return None
    cells = {year: cell for part in parts for year, cell in part.column.cells.items()}
    column = replace(parts[0].column, readable=dict(sorted(values.items())), cells=cells)
    return replace(parts[0], column=column, labels="")


def _columns_of(layout: Layout, place: tuple[str, ...], given: Columns, lenient: bool, sources: Sources) -> list[Found]:
    named = [simplify(heading) for heading in given.rows]
    positions = [position for position, cell in enumerate(layout.header) if cell.text and simplify(cell.text) in named]
    positions = sorted({*positions, *label_positions(layout, only_if_years_repeat=lenient)})
    rows = layout.rows
    for position in positions:
        offered = list(dict.fromkeys(cell.text for cell in layout.cells(position)))
        kept = _chosen_labels(layout.header[position].text, offered, given, sources)
        rows = [row for row in rows if cell_at(row.cells, position).text in kept]
    if not rows:
        raise InputError("has no rows with all the labels that are chosen. Choose others.")
    groups = grouped(rows, [position for position in positions if len(grouped(rows, [position])) > 1])
    missing = [code.casefold() for code in given.missing if isinstance(code, str)]
    by_group = figure_columns(layout, list(groups.values()), positions, missing)
    found = []
    for same_heading in zip(*by_group, strict=True):
        parts = []
        for labels, column in zip(groups, same_heading, strict=True):
            if column.readable or column.fault:
                parts.append(Found(column, place, labels=" ".join(labels), remarks=tuple(layout.remarks)))
        whole = _repeated(parts)
        if whole:
            parts = [whole, *(replace(part, repeats=whole.title) for part in parts)]
        found += parts
    return found


def _year_headings(layout: Layout) -> list[str]:
    headings = [layout.header[layout.key].text]
    for position, heading in enumerate(layout.header):
        says_year = {"year", "yr", "season"}.intersection(words_of(heading.text))
        if says_year and all(parse_year(cell.text) for cell in layout.cells(position)):
            headings.append(heading.text)
    return headings


def _check_choices(given: Columns, sheets: Sequence[str], sources: Sources) -> None:
    with within("columns"):
        _matching("sheet", given.sheet, sheets)
        _matching("column of years", [given.year] if given.year else [], sources.years)
        for heading, wanted in given.rows.items():
            (found,) = _matching("column of labels", [heading], list(sources.labels))
            _matching(found, wanted, sources.labels[found])


def gather(files: Mapping[str, bytes], given: Columns, lenient: bool) -> Sources:
    """`files` are by name. `lenient` is for a stock file of format 1, where some doubts are only warned of."""
    if len(files) > MOST_FILES:
        raise InputError(f"A stock's series may be in at most {MOST_FILES} files.")
    sources = Sources()
    tables: list[list[Found]] = []
    sheet_names = []
    for file, content in files.items():
        with at([file]):
            sheets = read_sheets(content)
            chosen = _chosen_sheets(sheets, given, lenient, sources)
        sheet_names += [sheet.name for sheet in sheets if sheet.name]
        for sheet in chosen:
            place = (file, f"sheet '{sheet.name}'" if len(sheets) > 1 else "")
            with at(place):
                grid = sheet.grid
                layout = _layout(grid, given.year)
                columns = _columns_of(layout, place, given, lenient, sources)
            source = grid.sheet if len(chosen) > 1 else PurePath(file).stem
            tables.append([replace(found, source=source) for found in columns])
            sources.years = list(dict.fromkeys([*sources.years, *_year_headings(layout)]))
            sources.warnings += grid.warnings
            sources.notes += [note for note in layout.notes if note not in grid.warnings]
    _check_choices(given, sheet_names, sources)
    _name_columns(tables, sources)
    return sources


def _name_columns(tables: Sequence[Sequence[Found]], sources: Sources) -> None:
    """A title that two tables share gets its table's name in front. Beside a table of SEs, an index keeps its own."""
    everything = [found for table in tables for found in table]
    if not everything:
        raise InputError("has years but no figures beside them.")
    if len(everything) > capacity.TABLE_COLUMNS:
        raise InputError(f"The tables hold more than {capacity.TABLE_COLUMNS} series. Keep the rows of one stock.")
    for found in everything:
        rivals = [other for other in everything if other is not found and other.title == found.title]
        if not _holds_errors(found.source):
            rivals = [other for other in rivals if not _holds_errors(other.source)]
        name = f"{found.source}: {found.title}" if rivals else found.title
        if name in sources.columns:
            raise InputError(f"Two columns would both be called '{name}'. Rename one, or its file.")
        sources.columns[name] = found if len(tables) > 1 else replace(found, source="")


def _holds_errors(source: str) -> bool:
    return bool({"se", "sd", "cv", "cvs"}.intersection(words_of(source)))
