"""Why one person has their learned chance in one locality."""

import streamlit as st

from engine.learning import ChanceModel
from engine.learning.evidence import FEW
from engine.problem.instance import Instance
from engine.problem.wording import counted, joined
from pages.parts.common import text

_MOST_REASONS = 4
_LEAST_EFFECT = 0.005


def show_reasons(learned: ChanceModel, instance: Instance, migrant: int, locality: int) -> None:
    if not learned.seekers(instance)[migrant]:
        return
    why = learned.explain(instance, migrant, locality)
    who, where = instance.migrants[migrant], instance.localities[locality]
    lines = [
        f"Of people like {text.markdown(who)} in {text.markdown(where)}, an estimated "
        f"**{why.chance:.0%}** find work, with the usual competition for jobs."
    ]
    for trait, value, effect in why.reasons[:_MOST_REASONS]:
        if abs(effect) >= _LEAST_EFFECT:
            lines.append(
                f"- {text.markdown(f'{trait}: {value}')} {'raises' if effect > 0 else 'lowers'} "
                f"it by {counted(max(round(100 * abs(effect)), 1), 'point')}"
            )
    st.markdown("\n".join(lines))
    basis = f"It rests on {counted(why.placed, 'past job seeker')} there"
    if why.alike_in and why.placed:
        basis += f", {why.similar:,} of them alike in {joined(why.alike_in)}"
    borrowed = " That is few, so it is mostly borrowed from other people and localities."
    st.caption(text.markdown(f"{basis}.{borrowed * (why.similar < FEW)}"))
