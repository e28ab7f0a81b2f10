"""The one form in which anything about a case, or about several, is recorded."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any

import streamlit as st

from engine.problem.wording import listed
from engine.workbench.bench import Workbench
from engine.workbench.year import actions
from engine.workbench.year.families import Family
from engine.workbench.year.options import Option
from pages.parts.common import refusals, text, widgets

_HERE = "decision"
_VERDICTS = {"Here": " (keep it there)", "Ruled out": " (ruled out)"}


def show(
    bench: Workbench, families: Sequence[Family], title: str, options: Sequence[Option] = ()
) -> None:
    names = actions.available(families)
    about = hash(tuple((family.case.id, family.case.seq) for family in families))
    whose = families[0].case.id if len(families) == 1 else "several"
    name = widgets.remembered(
        st.pills, title, key=f"action {whose}", default=names[0], options=names, required=True
    )
    # What is typed belongs to one decision of this window's, and outlasts a colleague's changes.
    cases = hash(tuple(family.case.id for family in families))
    action, key = actions.ACTIONS[name], f"{name} {cases} {bench.own_changes}"
    asked: list[actions.Given] = []
    keys: dict[str, str] = {}

    def field(argument: str) -> str:
        return keys.setdefault(argument, f"{argument} {key}")

    def record(anyway: bool = False) -> None:
        given = actions.Given(**{name: st.session_state[at] for name, at in keys.items()})
        # An exception is for what the question was about. A changed form is asked about afresh.
        anyway, asked[:] = anyway and asked == [given], [given]
        actions.perform(bench, families, name, given, anyway)
        bench.memory.choices.pop(f"action {whose}", None)

    with st.form(f"form {key}", border=False, enter_to_submit=False):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            for kind in action.fields:
                _field(kind, families, options, field, is_move=name == "Move")
        if "linked" in action.fields and (others := actions.alongside(families)):
            linked = listed(list(map(families[0].snapshot.name, others)))
            st.checkbox(f"With the linked {text.markdown(linked)}", True, key=field("linked"))
        with st.container(horizontal=True, vertical_alignment="bottom"):
            if action.command is not None:
                label = (
                    "Note"
                    if name == "Note"
                    else "Reason" + " (optional)" * (not action.needs_reason)
                )
                st.text_input(label, key=field("reason"), max_chars=2000 if name == "Note" else 300)
            st.form_submit_button(
                action.button,
                # A click belongs to the case and the localities that were on screen.
                key=f"record {key} {about} {hash(tuple(family.locality for family in families))}",
                type="primary",
                on_click=widgets.action(record, at=_HERE),
            )
        refusals.show(_HERE, (key, about), "Record it as an exception", in_form=True)


def _field(
    kind: actions.Field,
    families: Sequence[Family],
    options: Sequence[Option],
    key: Any,
    *,
    is_move: bool,
) -> None:
    family = families[0]
    snapshot, today = family.snapshot, date.today()
    day: dict[str, Any] = {"format": "YYYY-MM-DD", "width": 150}
    match kind:
        case "to":
            names = family.state.tables.localities
            marks = {names[one.locality]: _VERDICTS.get(one.verdict, "") for one in options}
            marks = marks or {quota.name: "" for quota in snapshot.quotas(family.case.year)}
            if not is_move:
                marks.pop(snapshot.locality_name(family.locality), None)
            st.selectbox(
                "To",
                list(marks),
                None,
                lambda name: name + marks[name],
                key=key("to"),
                placeholder="Choose a locality",
            )
        case "refuser":
            st.selectbox(
                "Locality",
                list(map(snapshot.locality_name, family.case.declined_by)),
                key=key("to"),
            )
        case "reply_by":
            reply_by(key("reply_by"))
        case "day":
            st.date_input("Date", today, key=key("day"), **day)
        case "baby":
            st.text_input("The baby's name or number (optional)", key=key("baby"), max_chars=100)
        case "outcome":
            people = family.member_titles
            first = 0 if len(people) == 1 else None
            st.selectbox("Person", list(people), first, people.__getitem__, key=key("person"))
            st.selectbox("Outcome", list(actions.ANSWERS), None, key=key("answer"))
        case "born":
            st.selectbox("Baby", actions.babies(family), key=key("baby"))


def reply_by(key: str, **options: Any) -> None:
    due = date.today() + timedelta(actions.REPLY_DAYS)
    st.date_input("Reply by", due, key=key, format="YYYY-MM-DD", width=130, **options)
