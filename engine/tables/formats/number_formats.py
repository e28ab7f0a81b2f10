"""The number formats that show a number as something else: `007`, or a date."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TypeAlias

from engine.tables.formats.grid import Numeral

Show: TypeAlias = Callable[[float], str | None]
"""Gives None for a number that the format does not apply to."""

_PADDED = re.compile(r'(?:"[^"]*"|\\.|[0 -])+')
# Built into Chinese, Japanese, Korean and Thai editions of Excel. Files give only the number.
_EAST_ASIAN_DATES = (*range(27, 37), *range(50, 59), *range(71, 82))


def shown(number: float, show: Show | None) -> str:
    return (show and show(number)) or Numeral(repr(number).removesuffix(".0"))


def special_formats(
    used: Sequence[int], codes: Mapping[int, str], *, from_1904: bool
) -> dict[int, Show]:
    """By style. `used` has each style's format, and `codes` the formats that the file defines."""
    from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format

    codes = {**BUILTIN_FORMATS, **dict.fromkeys(_EAST_ASIAN_DATES, "yyyy-mm-dd"), **codes}
    formats: dict[int, Show] = {}
    for style, number in enumerate(used):
        code = codes.get(number, "")[:255]
        if is_date_format(code):
            formats[style] = partial(_date, from_1904)
        elif _PADDED.fullmatch(code) and "00" in code:
            formats[style] = _padding(code)
    return formats


def _date(from_1904: bool, serial: float) -> str | None:
    from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

    if not 0 <= serial < 2_900_000:
        return None
    moment = from_excel(serial, MAC_EPOCH if from_1904 else WINDOWS_EPOCH)
    return str(moment).removesuffix(" 00:00:00")


def _padding(code: str) -> Show:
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
