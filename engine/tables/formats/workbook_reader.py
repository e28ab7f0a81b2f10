"""The cells of an .xlsx workbook.

The XML is read directly because no library gives, in one quick pass, all that decides what a cell
means: its number format, whether its formula has a result, and whether it is merged or hidden.
"""

import posixpath
import re
from collections.abc import Callable, Iterator
from functools import cached_property, lru_cache
from xml.etree.ElementTree import Element

from engine.problem.wording import listed, quoted
from engine.tables import size_limits
from engine.tables.formats.archives import Archive, refusing_damage, xml_elements
from engine.tables.formats.grid import Grid, Merged, Numeral, Uncalculated

MAIN_PART = "xl/workbook.xml"
_ESCAPE = re.compile(r"_x((?![dD][89a-fA-F])[0-9a-fA-F]{4})_")
_PADDED = re.compile(r'(?:"[^"]*"|\\.|[0 -])+')


class Workbook:
    def __init__(self, archive: Archive, allowance: size_limits.Allowance) -> None:
        self._archive, self._allowance = archive, allowance
        with refusing_damage(archive.place):
            found = self._elements("xl/_rels/workbook.xml.rels", "Relationship")
            links = [dict(link.attrib) for link in found]
            parts = {link["Id"]: _part_name(link["Target"]) for link in links}
            self._part_of_kind = {
                link["Type"].rpartition("/")[2]: parts[link["Id"]] for link in links
            }
            self.sheets = {
                sheet.attrib["name"]: parts[value]
                for sheet in self._elements(MAIN_PART, "sheet")
                for key, value in sheet.items()
                if key.endswith("}id") and value
            }
            if len(set(self.sheets.values())) < len(self.sheets):
                raise ValueError("sheets share their contents")
            self._from_1904 = any(
                settings.get("date1904") in ("1", "true")
                for settings in self._elements(MAIN_PART, "workbookPr")
            )

    def grid(self, sheet: str) -> Grid:
        grid = Grid(f"{self._archive.place}, sheet {quoted(sheet)}", [])
        hidden, merges, number = [], [], 0
        with refusing_damage(grid.place):
            for element in self._elements(self.sheets[sheet], "row", "mergeCell"):
                if element.tag.endswith("mergeCell"):
                    merges.append(element.attrib["ref"])
                    continue
                number = int(element.get("r", number + 1))
                if row := self._row(element, grid.place):
                    size_limits.require_within(grid.place, number, size_limits.ROWS, "rows")
                    if number <= len(grid.rows):
                        raise ValueError("rows out of order")
                    self._allowance.hold(grid.place, len(row) + number - len(grid.rows) - 1)
                    grid.rows.extend([] for _ in range(number - len(grid.rows) - 1))
                    grid.rows.append(row)
                    if element.get("hidden") in ("1", "true"):
                        hidden.append(number)
            for merge in merges:
                self._fill_down(grid, merge)
        if hidden:
            grid.notices.append(f"hidden rows were read like the others ({listed(hidden)}).")
        return grid

    def _elements(self, part: str, *names: str) -> Iterator[Element]:
        return xml_elements(self._archive, part, names)

    def _row(self, element: Element, place: str) -> list[str]:
        row: list[str] = []
        column = -1
        for cell in element:
            reference = cell.get("r")
            column = _column(reference.rstrip("0123456789")) if reference else column + 1
            if len(cell) and (text := self._text(cell)):
                if column != len(row):
                    size_limits.require_within(place, column + 1, size_limits.COLUMNS, "columns")
                    if column < len(row):
                        raise ValueError("cells out of order")
                    row.extend([""] * (column - len(row)))
                row.append(text)
        return row

    def _text(self, cell: Element) -> str:
        kind, value, formula = cell.get("t", "n"), None, None
        for child in cell:
            if child.tag.endswith("}v"):
                value = child.text
            elif child.tag.endswith("}f"):
                formula = child.text or ""
            elif child.tag.endswith("}is"):
                return _string(child)
        if not value:
            return "" if formula is None or kind == "str" else Uncalculated("=" + formula)
        if kind == "s":
            return self._strings[int(value)]
        if kind == "b":
            return "TRUE" if value in ("1", "true") else "FALSE"
        if kind != "n":
            return _unescaped(value)
        show = self._formats.get(cell.get("s", "0"))
        return (show and show(float(value))) or Numeral(repr(float(value)).removesuffix(".0"))

    @cached_property
    def _strings(self) -> list[str]:
        return list(map(_string, self._elements(self._part_of_kind["sharedStrings"], "si")))

    @cached_property
    def _formats(self) -> dict[str, Callable[[float], str | None]]:
        """By style, for the styles that show a number as something else: `007`, or a date."""
        from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format

        if "styles" not in self._part_of_kind:
            return {}
        codes = {str(number): code for number, code in BUILTIN_FORMATS.items()}
        used: list[str] = []
        for item in self._elements(self._part_of_kind["styles"], "numFmts", "cellXfs"):
            if item.tag.endswith("numFmts"):
                codes |= {one.attrib["numFmtId"]: one.attrib["formatCode"][:255] for one in item}
            else:
                used = [style.get("numFmtId", "0") for style in item]
        formats: dict[str, Callable[[float], str | None]] = {}
        for style, number in enumerate(used):
            code = codes.get(number, "")
            if is_date_format(code):
                formats[str(style)] = self._date
            elif _PADDED.fullmatch(code) and "00" in code:
                formats[str(style)] = _padding(code)
        return formats

    def _date(self, serial: float) -> str | None:
        from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

        if not 0 <= serial < 2_900_000:
            return None
        moment = from_excel(serial, MAC_EPOCH if self._from_1904 else WINDOWS_EPOCH)
        return str(moment).removesuffix(" 00:00:00")

    def _fill_down(self, grid: Grid, merge: str) -> None:
        corners = re.fullmatch(r"([A-Z]+)([1-9][0-9]*):[A-Z]+([0-9]+)", merge)
        if not corners:
            return
        column, first, last = _column(corners[1]), int(corners[2]) - 1, int(corners[3])
        rows = grid.rows[first:last]
        if len(rows) > 1 and column < len(rows[0]) and rows[0][column]:
            self._allowance.hold(grid.place, len(rows) * (column + 1))
            for row in filter(None, rows[1:]):
                row.extend([""] * (column + 1 - len(row)))
                row[column] = Merged(rows[0][column])


def _part_name(target: str) -> str:
    return posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")


@lru_cache(maxsize=size_limits.COLUMNS)
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError("not a column")
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(letters[::-1])) - 1


def _string(item: Element) -> str:
    """Plain text or the runs of formatted text, without phonetic guides."""
    parts = [item, *(run for run in item if run.tag.endswith("}r"))]
    texts = (child.text or "" for part in parts for child in part if child.tag.endswith("}t"))
    return _unescaped("".join(texts))


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text


def _padding(code: str) -> Callable[[float], str | None]:
    """Shows whole numbers as a format such as `000` or `"C"-0000` does."""
    pieces = re.findall(r'"[^"]*"|\\.|.', code)
    places = [index for index, piece in enumerate(pieces) if piece == "0"]
    literals = [piece.strip('"').removeprefix("\\") for piece in pieces]

    def show(number: float) -> str | None:
        if number < 0 or not number.is_integer() or not places:
            return None
        digits, shown = str(int(number)).zfill(len(places)), list(literals)
        extra = len(digits) - len(places)
        for place, digit in zip(places, [digits[: extra + 1], *digits[extra + 1 :]], strict=True):
            shown[place] = digit
        return "".join(shown)

    return show
