"""Cells that the rules go by and cannot use, and ties that contradict each other."""

from collections.abc import Iterator

import numpy as np

from engine.problem.errors import InputError
from engine.problem.instance import NOWHERE, Instance
from engine.problem.rule_terms import Fault, column_of, distance_in_words
from engine.problem.wording import quoted

_MOST_TOLD = 15


def faults_of(instance: Instance) -> list[Fault]:
    """Nothing is wrong with a case that was placed earlier, since no rule applies to it."""
    if not instance.rules:
        return []
    return _of_open_cases(instance, [*instance.terms.faults, *_contradictions(instance)])


def require_readable(instance: Instance) -> None:
    errors = [fault for fault in instance.terms.faults if fault.is_error] if instance.rules else []
    if errors := _of_open_cases(instance, errors):
        raise InputError(sentences(instance, errors))


def _of_open_cases(instance: Instance, faults: list[Fault]) -> list[Fault]:
    is_settled = instance.is_settled[instance.case_of]
    return [fault for fault in faults if fault.table != "migrants" or not is_settled[fault.row]]


def sentences(instance: Instance, faults: list[Fault]) -> list[str]:
    """For tables that are no longer a file, whose rows go by their names."""
    more = len(faults) - _MOST_TOLD
    told = [_sentence(instance, fault) for fault in faults[:_MOST_TOLD]]
    return told + [f"There are {more:,} more such cells."] * (more > 0)


def _sentence(instance: Instance, fault: Fault) -> str:
    if fault.table in ("places", "regions"):
        row = getattr(instance.rules, fault.table)[fault.row]
        name, text = row.name, str(getattr(row, fault.header, row.name))
    else:
        is_person = fault.table == "migrants"
        name = (instance.migrants if is_person else instance.localities)[fault.row]
        columns = instance.migrant_columns if is_person else instance.locality_columns
        text = cells[fault.row] if (cells := column_of(columns, fault.header)) else ""
    return (
        f"The {fault.table} table, row {quoted(name)}, column {quoted(fault.header)}: "
        f"{quoted(text) if text else 'the empty cell'} {fault.why}"
    )


def _contradictions(instance: Instance) -> Iterator[Fault]:
    """Two locks that disagree are an error. Other clashing ties leave cases waiting."""
    terms, rules = instance.terms, instance.rules

    def row_of(cases: np.ndarray, header: str) -> int:
        rows = np.flatnonzero(np.isin(instance.case_of, cases)).tolist()
        cells = column_of(instance.migrant_columns, header) or ()
        return next((row for row in rows if cells[row].strip()), rows[0])

    for group in terms.links:
        anchors = instance.anchors(group)
        places = instance.locked_to[anchors]
        if len(set(places)) > 1 and not instance.is_settled[anchors[0]]:
            first, other = (
                f"{quoted(instance.cases[anchors[at]])} is locked to "
                f"{quoted(instance.localities[places[at]])}"
                for at in (0, np.argmax(places != places[0]))
            )
            why = f"links cases of which {first} and {other}. Remove the link or a lock."
            yield Fault("migrants", row_of(group, rules.with_case), rules.with_case, why)
        elif instance.permitted_alone[group].any(axis=1).all() and (
            stuck := [case for case in group if not instance.permitted[case].any()]
        ):
            why = (
                f"links cases that no one locality may take, so {quoted(instance.cases[stuck[0]])} "
                "will wait. Remove the link, or ease another rule."
            )
            row = row_of(group, rules.with_case)
            yield Fault("migrants", row, rules.with_case, why, is_error=False)
    for case, needs in terms.needs.items():
        for (header, theirs, _, _), value, is_met in needs:
            if not is_met.any():
                why = f"will make the case wait: no locality takes {quoted(value)} under {theirs}."
                yield Fault(
                    "migrants", row_of(np.array([case]), header), header, why, is_error=False
                )
    for case, ties in terms.ties.items():
        if any(np.isnan(tie.distances).any() for tie in ties):
            continue
        near_all, lock = np.all([tie.near_enough for tie in ties], axis=0), instance.locked_to[case]
        reach = distance_in_words(ties[0].limit, rules.unit)
        if lock != NOWHERE and not near_all[lock]:
            why = (
                f"is too far from {quoted(instance.localities[lock])}, to which the case is locked."
            )
        elif not near_all.any():
            others = " and near the case's other ties" * (len(ties) > 1)
            why = f"has no locality within {reach}{others}, so the case will wait."
        else:
            continue
        yield Fault(
            "migrants", row_of(np.array([case]), rules.near), rules.near, why, is_error=False
        )
