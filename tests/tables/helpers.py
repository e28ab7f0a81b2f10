"""Small tables whose right reading can be checked by eye."""

import io
import json
import re
import zipfile
from dataclasses import fields

import numpy as np
import openpyxl
import pytest

from engine.problem.errors import InputError
from engine.tables import read_instance

TABLES = {
    "migrants": "migrant,profession,probability\nRenée,baker,0.4\nNA,baker,0.35\n042,welder,0.7\n"
    "42,welder,0.125\n",
    "localities": "locality,capacity\nMalmö,1250\nLund,2\n",
    "jobs": "locality,profession,jobs\nMalmö,baker,1200\nMalmö,welder,1\nLund,welder,3\n",
}


def files(**changes):
    """The small instance, with tables replaced, added, or removed by None."""
    return {
        f"{name}.csv": text.encode() if isinstance(text, str) else text
        for name, text in (TABLES | changes).items()
        if text is not None
    }


def read(mapping=None, **changes):
    return read_instance(files(**changes), mapping)


def problems(mapping=None, **changes):
    with pytest.raises(InputError) as caught:
        read(mapping, **changes)
    return caught.value.problems


def says(sentences, *parts):
    return any(all(part in sentence for part in parts) for sentence in sentences)


def assert_same(found, expected, *, but=()):
    for item in fields(expected):
        if item.name not in but:
            one, other = getattr(found, item.name), getattr(expected, item.name)
            np.testing.assert_equal(one, other, err_msg=item.name)


def zipped(contents, method=zipfile.ZIP_DEFLATED):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", method) as archive:
        for name, data in contents.items():
            archive.writestr(name, data)
    return output.getvalue()


def unzipped(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def workbook(sheets, adjust=lambda book: None):
    """Made by openpyxl, which shares no code with the reader or the writer under test."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    adjust(book)
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()


def printed_answers(problem):
    """By label, the JSON in a question's sentence, as a user of the command line sees it."""
    _, _, printed = problem.partition("(--mapping FILE). ")
    return dict(re.findall(r'(?:^|(?<=\}); )(.+?): (\{".*?\})(?=; |$)', printed))


def offered_guess(problems):
    guesses = (problem.partition("give it with --mapping: ")[2] for problem in problems)
    return next(map(json.loads, filter(None, guesses)), None)


def merged(mapping, piece):
    """What a user gets who adds a printed answer to their mapping."""
    if isinstance(mapping, dict) and isinstance(piece, dict):
        return mapping | {key: merged(mapping.get(key), value) for key, value in piece.items()}
    return piece


def answered(mapping, problems, label, number=None):
    """The mapping with the first printed answer whose label begins so."""
    pieces = [
        piece
        for problem in problems
        for its, piece in printed_answers(problem).items()
        if its.startswith(label)
    ]
    assert pieces, f"{label} is no answer to {problems}"
    return merged(mapping or {}, json.loads(pieces[0].replace(": N}", f": {number}}}")))
