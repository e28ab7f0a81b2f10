"""A plan's report, for a meeting."""

from datetime import date
from html import escape

import pandas as pd

from engine.aims.statements import aims_in_force
from engine.models import MODELS
from engine.problem.wording import head_count
from engine.workbench import handover, logbook, people, sentences
from engine.workbench.html_page import document, html_table, paragraph, section
from engine.workbench.outcome import Outcome
from engine.workbench.scenarios import side_by_side
from engine.workbench.state import State

_ESTIMATES = "These are estimates from the probabilities supplied"
_BARS = (("Capacity", "#d9dce1"), ("People placed", "#56B4E9"), ("Expected in work", "#0B4F7C"))


def report_html(state: State, outcome: Outcome, gains: str = "") -> str:
    """`gains` sets the headline beside a lottery or the agency's own plan."""
    body = [*_summary(state, outcome, gains), "<h2>Localities</h2>", *_localities(outcome)]
    instance = outcome.instance
    if instance.rules.regions:
        body += section("Regions", people.by_region(outcome).astype(object).fillna(""))
    if state.scenarios:
        body += section("Scenarios", side_by_side([*state.scenarios, outcome]))
    grouping, labels = next(iter(people.groupings(instance).items()))
    groups = people.as_shown(people.by_group(outcome, labels), instance)
    body += section(f"Outcomes by {grouping.lower()}", groups)
    body += section("Cases without a place", people.unplaced_cases(outcome))
    if instance.has_chances:
        body += section(
            f"Placed with less than a {people.LOW_CHANCE:.0%} chance of work",
            handover.with_causes(outcome, people.almost_no_chance(outcome), people.LOW_CHANCE),
        )
    body += section("Decisions made by hand", logbook.by_hand(state))
    body += section("Cases by locality", _cases(outcome))
    facts = handover.made_with(state, outcome)
    body += section("Made with", pd.DataFrame(facts.items(), columns=["Fact", "Value"]))
    return document("Placement plan", body)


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
        paragraph(about, "quiet"),
        f"<h1>{escape(sentences.headline(outcome))}</h1>",
        *(paragraph(said) for said in (gains, " ".join(lead), " ".join(aims)) if said),
        *(paragraph(warning, "warning") for warning in warnings),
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
    return [html_table(table, bars), key]


def _cases(outcome: Outcome) -> pd.DataFrame:
    table = people.assignments(outcome).drop_duplicates("Case")
    cases = table.groupby("Locality", as_index=False)["Case"].agg(", ".join)
    return pd.DataFrame(cases).rename(columns={"Case": "Cases"})
