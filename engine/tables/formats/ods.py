"""The layout of an OpenDocument spreadsheet, in which one element can stand for a million cells."""

from xml.etree.ElementTree import Element

from engine.tables import size_limits
from engine.tables.formats.archives import Archive, refusing_damage, xml_elements
from engine.tables.formats.grid import Uncalculated
from engine.tables.formats.layout import Layout, Merge, unreadable_workbook

_MEDIA_TYPE = b"application/vnd.oasis.opendocument.spreadsheet"
_OFFICE, _TABLE, _TEXT, _STYLE, _NUMBER = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "text", "style", "datastyle")
)


def is_ods(archive: Archive) -> bool:
    return "mimetype" in archive and archive.read("mimetype").startswith(_MEDIA_TYPE)


def ods_layouts(archive: Archive) -> list[Layout]:
    if b"encryption-data" in archive.read("META-INF/manifest.xml"):
        raise unreadable_workbook(archive.place)
    scan = _Scan(archive.place)
    visits = {
        "number-style": scan.number_style,
        "style": scan.cell_style,
        "table-column": scan.column,
        "table-row": scan.row,
        "table": scan.end_of_sheet,
    }
    with refusing_damage(archive.place):
        if "styles.xml" in archive:
            for element in xml_elements(archive, "styles.xml", ["number-style"]):
                scan.number_style(element)
        for element in xml_elements(archive, "content.xml", list(visits)):
            visits[element.tag.rpartition("}")[2]](element)
    return scan.layouts


class _Scan:
    def __init__(self, place: str) -> None:
        self.layouts: list[Layout] = []
        self._place = place
        self._padded_styles: set[str] = set()
        self._characters = self._cells = 0
        self._begin_sheet()

    def _begin_sheet(self) -> None:
        self._layout, self._row = Layout(), 0
        self._column_styles: list[str | None] = []

    def end_of_sheet(self, table: Element) -> None:
        if table.get(_TABLE + "name") is not None:
            self.layouts.append(self._layout)
            size_limits.require_within(self._place, len(self.layouts), size_limits.SHEETS, "sheets")
        self._begin_sheet()

    def number_style(self, style: Element) -> None:
        for number in style.iter(_NUMBER + "number"):
            is_whole = number.get(_NUMBER + "decimal-places", "0") == "0"
            is_padded = int(number.get(_NUMBER + "min-integer-digits", 1)) > 1
            if is_whole and is_padded and number.get(_NUMBER + "grouping") != "true":
                self._padded_styles.add(style.attrib[_STYLE + "name"])

    def cell_style(self, style: Element) -> None:
        if style.get(_STYLE + "data-style-name") in self._padded_styles:
            self._padded_styles.add(style.attrib[_STYLE + "name"])

    def column(self, column: Element) -> None:
        room = size_limits.COLUMNS - len(self._column_styles)
        count = min(_count(column, "number-columns-repeated"), room)
        self._column_styles += [column.get(_TABLE + "default-cell-style-name")] * count

    def row(self, row: Element) -> None:
        rows = range(self._row, self._row + _count(row, "number-rows-repeated"))
        self._row, first, is_filled = rows.stop, 0, False
        for cell in row:
            columns = range(first, first + _count(cell, "number-columns-repeated"))
            first = columns.stop
            if cell.get(_OFFICE + "value-type") or cell.get(_TABLE + "formula"):
                self._cell(cell, rows, columns)
                is_filled = True
        if is_filled and row.get(_TABLE + "visibility", "visible") != "visible":
            self._layout.hidden_rows.extend(rows)

    def _cell(self, cell: Element, rows: range, columns: range) -> None:
        self._layout.reach(self._place, rows.stop, columns.stop)
        text = "".join(part for line in cell.findall(_TEXT + "p") for part in line.itertext())
        spaces = sum(abs(int(run.get(_TEXT + "c", 1))) for run in cell.iter(_TEXT + "s"))
        length = spaces + max(len(text), len(cell.get(_OFFICE + "string-value", "")))
        self._count(len(rows) * len(columns), length)
        if (height := _count(cell, "number-rows-spanned")) > 1:
            self._layout.merges.append(Merge(columns[0], rows[0], rows[0] + height - 1))
        for column in columns:
            if shown := self._shown(cell, column, text):
                self._layout.texts.update(((row, column), shown) for row in rows)

    def _count(self, cells: int, length: int) -> None:
        self._cells += cells
        self._characters += cells * length
        size_limits.require_within(self._place, self._cells, size_limits.CELLS, "cells")
        size_limits.require_within(
            self._place, self._characters, size_limits.WORKBOOK_TEXT, "characters"
        )

    def _shown(self, cell: Element, column: int, text: str) -> str | None:
        """What the cell shows, if that is not its value."""
        kind, formula = cell.get(_OFFICE + "value-type"), cell.get(_TABLE + "formula")
        if formula and not kind and not len(cell):
            return Uncalculated("=" + formula.partition("=")[2])
        if formula and text.startswith(("#", "Err:")):
            return text
        styles = (cell.get(_TABLE + "style-name"), *self._column_styles[column : column + 1])
        if kind == "float" and next(filter(None, styles), None) in self._padded_styles:
            number = float(cell.attrib[_OFFICE + "value"])
            return text if number >= 0 and number.is_integer() else None
        return None


def _count(element: Element, attribute: str) -> int:
    if (count := int(element.get(_TABLE + attribute, 1))) < 1:
        raise ValueError("not a count")
    return count
