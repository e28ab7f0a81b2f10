"""The one place where users' text is made safe to show. Data frames need no escaping."""

import html
import re

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit finds links, emoji, icons and arrows after it has undone backslash escapes. An empty
# span on each side of their key character hides them, and adds nothing to the text.
_STILL_ACTIVE = re.compile(r":(?=\S)|@|(?<=www)\.|-(?=[->])|<(?=[-=])|[>~](?==)", re.IGNORECASE)
_EMPTY_SPAN = ":gray[]"


def markdown(text: str) -> str:
    """For labels, alerts, captions and anything else that renders Markdown."""

    def escaped(match: re.Match[str]) -> str:
        guard = _EMPTY_SPAN if _STILL_ACTIVE.match(match.string, match.start()) else ""
        return f"{guard}\\{match[0]}{guard}"

    return _PUNCTUATION.sub(escaped, " ".join(text.split()))


def chart(text: str, longest: int | None = None) -> str:
    """For plotly, which renders some HTML, and fills in `%{...}` in hover templates."""
    if longest is not None and len(text) > longest:
        # Long names and identifiers often differ only at the end.
        text = f"{text[: longest - 8]}…{text[-7:]}"
    return html.escape(text, quote=False).replace("%{", "&#37;{")
