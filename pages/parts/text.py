"""The one place where users' text is made safe to show. Data frames need no escaping."""

import html
import re

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit finds links, emoji, icons and arrows after it has undone backslash escapes.
_STILL_ACTIVE = re.compile(r":(?=\S)|@|(?<=www)\.|-(?=[->])|<(?=[-=])|[>~](?==)", re.IGNORECASE)
_WORD_JOINER = "\u2060"


def markdown(text: str) -> str:
    """For labels, alerts, captions and anything else that renders Markdown."""
    inert = _STILL_ACTIVE.sub(lambda match: _WORD_JOINER + match[0] + _WORD_JOINER, text)
    return _PUNCTUATION.sub(r"\\\g<0>", " ".join(inert.split()))


def chart(text: str, longest: int | None = None) -> str:
    """For plotly, which renders some HTML, and fills in `%{...}` in hover templates."""
    if longest is not None and len(text) > longest:
        # Long names and identifiers often differ only at the end.
        text = f"{text[: longest - 8]}…{text[-7:]}"
    return html.escape(text, quote=False).replace("%{", "&#37;{")
