"""The cells of an .xlsx workbook.

The XML is read directly because no library gives, in one quick pass, all that decides what a cell
means: its number format, whether its formula has a result, and whether it is merged or hidden.
"""

import posixpath
import re
from collections.abc import Iterator
from functools import cached_property, lru_cache
from xml.etree.ElementTree import Element

from engine.tables import size_limits
from engine.tables.formats.archives import Archive, refusing_damage, xml_elements
from engine.tables.formats.grid import Grid, Uncalculated
from engine.tables.formats.layout import Layout, Merge, sheet_place
from engine.tables.formats.number_formats import Show, shown, special_formats

_USUAL_MAIN_PART = "xl/workbook.xml"
_ESCAPE = re.compile(r"_x((?![dD][89a-fA-F])[0-9a-fA-F]{4})_")


class Workbook:
    def __init__(self, archive: Archive, main: str, allowance: size_limits.Allowance) -> None:
        self._archive, self._allowance = archive, allowance
        with refusing_damage(archive.place):
            links = _links(archive, main)
            self._part_of_kind = _by_kind(links)
            self.sheets = {
                sheet.attrib["name"]: links[value][1]
                for sheet in self._elements(main, "sheet")
                for key, value in sheet.items()
                if key.endswith("}id") and value
            }
            if len(set(self.sheets.values())) < len(self.sheets):
                raise ValueError("sheets share their contents")
            self._from_1904 = any(
                settings.get("date1904") in ("1", "true")
                for settings in self._elements(main, "workbookPr")
            )

    def grid(self, sheet: str) -> Grid:
        grid = Grid(sheet_place(self._archive.place, sheet), [])
        layout, number = Layout(), 0
        with refusing_damage(grid.place):
            for element in self._elements(self.sheets[sheet], "row", "mergeCell"):
                if element.tag.endswith("mergeCell"):
                    layout.merges.extend(_merge(element.attrib["ref"]))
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
                        layout.hidden_rows.append(number - 1)
        return layout.finish(grid, self._allowance)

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
        return shown(float(value), self._formats.get(cell.get("s", "0")))

    @cached_property
    def _strings(self) -> list[str]:
        return list(map(_string, self._elements(self._part_of_kind["sharedStrings"], "si")))

    @cached_property
    def _formats(self) -> dict[str, Show]:
        if "styles" not in self._part_of_kind:
            return {}
        codes: dict[int, str] = {}
        used: list[int] = []
        for item in self._elements(self._part_of_kind["styles"], "numFmts", "cellXfs"):
            if item.tag.endswith("numFmts"):
                codes |= {int(one.attrib["numFmtId"]): one.attrib["formatCode"] for one in item}
            else:
                used = [int(style.get("numFmtId", 0)) for style in item]
        formats = special_formats(used, codes, from_1904=self._from_1904)
        return {str(style): show for style, show in formats.items()}


def main_part(archive: Archive) -> str | None:
    """The part that lists the sheets, if this is an .xlsx workbook."""
    name = _USUAL_MAIN_PART
    if name not in archive and "_rels/.rels" in archive:
        with refusing_damage(archive.place):
            name = _by_kind(_links(archive, "")).get("officeDocument", name)
    return name if name in archive and not name.lower().endswith(".bin") else None


def _links(archive: Archive, part: str) -> dict[str, tuple[str, str]]:
    """By their ids, the kinds and names of the parts that this one refers to."""
    folder, name = posixpath.split(part)
    listing = posixpath.join(folder, "_rels", f"{name}.rels")
    return {
        link.attrib["Id"]: (
            link.attrib["Type"].rpartition("/")[2],
            posixpath.normpath(posixpath.join("/", folder, link.attrib["Target"])).lstrip("/"),
        )
        for link in xml_elements(archive, listing, ["Relationship"])
    }


def _by_kind(links: dict[str, tuple[str, str]]) -> dict[str, str]:
    return dict(links.values())


def _merge(cells: str) -> Iterator[Merge]:
    if corners := re.fullmatch(r"([A-Z]+)([1-9][0-9]*):[A-Z]+([0-9]+)", cells):
        yield Merge(_column(corners[1]), int(corners[2]) - 1, int(corners[3]) - 1)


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
