"""One HTML file without scripts, that loads nothing and prints well."""

from collections.abc import Iterable
from html import escape

import pandas as pd

from engine.workbench.people import cell_text

_STYLE = """
body { font: 11pt/1.45 system-ui, sans-serif; color: #1a1a1a; background: #fff;
       max-width: 52rem; margin: 2rem auto; padding: 0 1rem; }
h1 { font-size: 1.7rem; margin: .2rem 0; }
h2 { font-size: 1.15rem; margin: 1.8rem 0 .4rem; break-after: avoid; }
table { border-collapse: collapse; width: 100%; font-size: 9.5pt; }
th, td { text-align: left; padding: .2rem .5rem; border-bottom: 1px solid #ddd;
         unicode-bidi: plaintext; overflow-wrap: break-word; vertical-align: top; }
th { border-bottom: 2px solid #888; }
tr { break-inside: avoid; }
.number { text-align: right; font-variant-numeric: tabular-nums; }
.quiet { color: #555; }
.warning { border-left: 4px solid #E69F00; padding-left: .7rem; }
svg { width: 15rem; height: .8rem; display: block; }
@page { margin: 18mm; }
@media print { body { margin: 0; max-width: none; } }
"""


def document(title: str, body: Iterable[str]) -> str:
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta http-equiv="Content-Security-Policy" '
        "content=\"default-src 'none'; style-src 'unsafe-inline'\">"
        f"<title>{escape(title)}</title><style>{_STYLE}</style></head><body>\n"
        + "\n".join(body)
        + "\n</body></html>\n"
    )


def paragraph(text: str, style: str = "") -> str:
    """`style` is `quiet` or `warning`."""
    return f'<p class="{style}">{escape(text)}</p>' if style else f"<p>{escape(text)}</p>"


def section(heading: str, table: pd.DataFrame) -> list[str]:
    return [f"<h2>{escape(heading)}</h2>", "<p>None.</p>" if table.empty else html_table(table)]


def html_table(table: pd.DataFrame, pictures: list[str] | None = None) -> str:
    """`pictures` is HTML of our own for a last column; everything else is escaped."""
    styles = [' class="number"' if kind.kind in "if" else "" for kind in table.dtypes]
    head = "".join(
        f"<th{style}>{escape(name)}</th>" for name, style in zip(table.columns, styles, strict=True)
    )
    rows = [
        "".join(
            f"<td{style}>{escape(cell_text(name, value))}</td>"
            for name, style, value in zip(table.columns, styles, row, strict=True)
        )
        for row in table.itertuples(index=False)
    ]
    if pictures:
        head += "<th></th>"
        rows = [f"{row}<td>{picture}</td>" for row, picture in zip(rows, pictures, strict=True)]
    body = "\n".join(f"<tr>{row}</tr>" for row in rows)
    return f"<table><thead><tr>{head}</tr></thead><tbody>\n{body}\n</tbody></table>"
