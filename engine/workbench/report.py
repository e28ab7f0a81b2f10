"""A report for a meeting: one HTML file without scripts, that loads nothing and prints well."""

from datetime import date
from html import escape

import pandas as pd

from engine.aims.statements import aims_in_force
from engine.models import MODELS
from engine.problem.wording import head_count
from engine.workbench import handover, logbook, people, sentences
from engine.workbench.outcome import Outcome
from engine.workbench.scenarios import side_by_side
from engine.workbench.state import State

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
_ESTIMATES = "These are estimates from the probabilities supplied"
_BARS = (("Capacity", "#d9dce1"), ("People placed", "#56B4E9"), ("Expected in work", "#0B4F7C"))


def report_html(state: State, outcome: Outcome, gains: str = "") -> str:
    """`gains` sets the headline beside a lottery or the agency's own plan."""
    body = [*_summary(state, outcome, gains), "<h2>Localities</h2>", *_localities(outcome)]
    instance = outcome.instance
    if instance.rules.regions:
        body += _section("Regions", people.by_region(outcome).astype(object).fillna(""))
    if state.scenarios:
        body += _section("Scenarios", side_by_side([*state.scenarios, outcome]))
    grouping, labels = next(iter(people.groupings(instance).items()))
    groups = people.as_shown(people.by_group(outcome, labels), instance)
    body += _section(f"Outcomes by {grouping.lower()}", groups)
    body += _section("Cases without a place", people.unplaced_cases(outcome))
    if instance.has_chances:
        body += _section(
            f"Placed with less than a {people.LOW_CHANCE:.0%} chance of work",
            handover.with_causes(outcome, people.almost_no_chance(outcome), people.LOW_CHANCE),
        )
    body += _section("Decisions made by hand", logbook.by_hand(state))
    body += _section("Cases by locality", _cases(outcome))
    facts = handover.made_with(state, outcome)
    body += _section("Made with", pd.DataFrame(facts.items(), columns=["Fact", "Value"]))
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta http-equiv="Content-Security-Policy" '
        "content=\"default-src 'none'; style-src 'unsafe-inline'\">"
        f"<title>Placement plan</title><style>{_STYLE}</style></head><body>\n"
        + "\n".join(body)
        + "\n</body></html>\n"
    )


def _summary(state: State, outcome: Outcome, gains: str) -> list[str]:
    score, baseline = outcome.score, state.baseline
    lead = [
        f"{score.people_placed:,} of {head_count(outcome.instance.people)} are placed.",
        f"Expected in work: {sentences.precision(score)}.",
        sentences.later_rivals(outcome),
        sentences.quality(outcome) or "",
    ]
    if baseline and baseline.plan != outcome.plan and baseline.score.model == score.model:
        lead.insert(3, f"That is {sentences.compared(score, baseline.score, 'the baseline')}.")
    method, basis = f"{MODELS[score.model].label} · {outcome.name}", _ESTIMATES
    if not outcome.instance.has_chances:
        lead, method, basis = [], outcome.name, "This is a proposal"
    aims = aims_in_force(outcome.instance, outcome.settings, outcome.result)
    warnings = list(sentences.warnings(outcome))
    if state.learned:
        warnings.insert(0, f"{state.learned.source} {state.learned.sentence}")
    if not outcome.answers(state.instance, state.settings):
        warnings.append("The inputs were changed after this plan was made.")
    about = f"{state.title} · {date.today():%Y-%m-%d} · {method}"
    return [
        f'<p class="quiet">{escape(about)}</p>',
        f"<h1>{escape(sentences.headline(outcome))}</h1>",
        *(f"<p>{escape(said)}</p>" for said in (gains, " ".join(lead), " ".join(aims)) if said),
        *(f'<p class="warning">{escape(warning)}</p>' for warning in warnings),
        f'<p class="quiet">{basis}, to inform a decision that people make. This report holds '
        "personal data.</p>",
    ]


def _localities(outcome: Outcome) -> list[str]:
    table = people.as_shown(people.by_locality(outcome), outcome.instance)
    widest = max(int(table["Capacity"].max()), 1)
    bars = [
        f'<svg viewBox="0 0 {widest} 1" preserveAspectRatio="none" aria-hidden="true">'
        + "".join(
            f'<rect width="{row[name]:.2f}" height="1" fill="{colour}"/>'
            for name, colour in _BARS
            if name in table
        )
        + "</svg>"
        for _, row in table.iterrows()
    ]
    in_work = "in work (dark), " * outcome.instance.has_chances
    key = f'<p class="quiet">Bars: {in_work}placed (light), capacity (grey).</p>'
    return [_table(table, bars), key]


def _cases(outcome: Outcome) -> pd.DataFrame:
    table = people.assignments(outcome).drop_duplicates("Case")
    cases = table.groupby("Locality", as_index=False)["Case"].agg(", ".join)
    return pd.DataFrame(cases).rename(columns={"Case": "Cases"})


def _section(heading: str, table: pd.DataFrame) -> list[str]:
    return [f"<h2>{escape(heading)}</h2>", "<p>None.</p>" if table.empty else _table(table)]


def _table(table: pd.DataFrame, pictures: list[str] | None = None) -> str:
    """`pictures` is HTML of our own for a last column; everything else is escaped."""
    styles = [' class="number"' if kind.kind in "if" else "" for kind in table.dtypes]
    head = "".join(
        f"<th{style}>{escape(name)}</th>" for name, style in zip(table.columns, styles, strict=True)
    )
    rows = [
        "".join(
            f"<td{style}>{escape(people.cell_text(name, value))}</td>"
            for name, style, value in zip(table.columns, styles, row, strict=True)
        )
        for row in table.itertuples(index=False)
    ]
    if pictures:
        head += "<th></th>"
        rows = [f"{row}<td>{picture}</td>" for row, picture in zip(rows, pictures, strict=True)]
    body = "\n".join(f"<tr>{row}</tr>" for row in rows)
    return f"<table><thead><tr>{head}</tr></thead><tbody>\n{body}\n</tbody></table>"
