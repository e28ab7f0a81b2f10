"""The report for an agency's board. It names nobody."""

from collections.abc import Sequence
from datetime import date
from html import escape

from engine.record.evaluation import Observations, drift
from engine.record.rows import EventRow
from engine.workbench.html_page import document, html_table, paragraph
from engine.workbench.outcomes import findings, service
from engine.workbench.outcomes.findings import Group

_TITLE, _MOST_GROUPINGS = "Outcomes of placements", 12


def board_report(seen: Observations, events: Sequence[EventRow], today: date) -> str:
    snapshot = seen.snapshot
    body = [
        paragraph(
            f"{_TITLE} · {', '.join(year.name for year in snapshot.years)} · {today}", "quiet"
        ),
        f"<h1>{escape(findings.headline(seen))}</h1>",
        paragraph(" ".join(findings.summary(seen))),
        *(paragraph(f"The chances may have drifted. {one}", "warning") for one in drift(seen)),
        paragraph(" ".join(findings.caveats(seen)), "quiet"),
        *_breakdown("By locality", "Locality", findings.by_locality(seen)),
        *_breakdown("By period of placement", "Period", findings.by_period(seen)),
    ]
    for name, labels in list(findings.groupings(seen).items())[:_MOST_GROUPINGS]:
        body += _breakdown(f"By {name}", "Group", findings.breakdown(seen, labels))
    body += _breakdown(
        "Followed against overridden", "Decision", findings.by_decision(seen, events)
    )
    refused, by_locality = service.refusals(snapshot, events)
    body += [
        paragraph(findings.NO_EFFECT_OF_OVERRIDES, "quiet"),
        "<h2>Waiting times</h2>",
        paragraph(service.waiting_times(snapshot, events, today)),
        "<h2>Refusals</h2>",
        paragraph(refused),
        *([html_table(by_locality)] if len(by_locality) else []),
        "<h2>Wishes met</h2>",
        paragraph(service.wishes_met(snapshot)),
        paragraph(
            f"{findings.footnote(seen)} Each picture runs from 0% to 100%. The bar is "
            "the interval, "
            "and the dark mark is what was observed."
            + " An orange mark is what was predicted, where all had a prediction."
            * bool(seen.has_prediction.any()),
            "quiet",
        ),
    ]
    return document(_TITLE, body)


def _breakdown(title: str, heading: str, groups: Sequence[Group]) -> list[str]:
    shown = paragraph(findings.TOO_FEW)
    if groups:
        shown = html_table(findings.table(heading, groups), list(map(_picture, groups)))
    return [f"<h2>{escape(title)}</h2>", shown]


def _picture(group: Group) -> str:
    share = group.everybody
    parts = [(0.0, 1.0, "#eef0f3"), (share.low, share.high - share.low, "#9fd0ee")]
    parts += [(share.observed - 0.007, 0.014, "#0B4F7C")]
    parts += [(share.predicted - 0.007, 0.014, "#E69F00")] if group.compared is share else []
    return (
        '<svg viewBox="0 0 1 1" preserveAspectRatio="none" aria-hidden="true">'
        + "".join(f'<rect x="{x:.3f}" width="{w:.3f}" height="1" fill="{c}"/>' for x, w, c in parts)
        + "</svg>"
    )
