"""Why a case cannot go somewhere, and why it is unplaced."""

from collections.abc import Iterator

import numpy as np

from engine.problem.arrays import Bools, Floats, Ints
from engine.problem.constraints import PEOPLE, UNPLACED
from engine.problem.instance import NOWHERE, Instance
from engine.problem.plan import Plan, require_match
from engine.problem.rule_terms import Need, Tie, distance_in_words, month_name
from engine.problem.wording import amount, counted, head_count, joined, listed, named, quoted

_FEW = 3


def why_not(instance: Instance, plan: Plan, case: int, locality: int) -> str | None:
    """Explain why one case cannot move, with any that are linked to it, while all others stay.

    Parameters
    ----------
    instance, plan
        The problem, and where everyone is now.
    case, locality
        The case's index, and where it would go; -1 is out of the plan.

    Returns
    -------
    str or None
        A sentence, or None if the move keeps the rules.
    """
    require_match(instance, plan)
    source = plan.locality_of[case]
    if locality == source:
        return None
    if clause := exclusion(instance, case, locality):
        return f"{clause[0].upper()}{clause[1:]}."
    constraints = instance.constraints
    moving = movers(instance, case)
    moving = moving[plan.locality_of[moving] != locality]
    load, demand = constraints.loads(plan.locality_of), constraints.demand[moving].sum(axis=0)
    room = constraints.upper[locality] - load[locality]
    who = (
        "this case"
        if len(moving) == 1
        else f"this case with {named(instance.cases, moving[moving != case])}"
    )
    if lack := _lack_of_room(instance, demand, room, who):
        return f"“{instance.localities[locality]}” has {lack}."
    regions = constraints.regions
    left_from, region = np.append(regions.of, -1)[[source, locality]]
    people = regions.totals(load[:UNPLACED, PEOPLE])
    if (
        region not in (-1, left_from)
        and (free := regions.upper[region] - people[region]) < demand[PEOPLE]
    ):
        return (
            f"The region {quoted(instance.rules.regions[region].name)} has "
            f"{counted(max(float(free), 0.0), 'place')} left, "
            f"and {who} needs {amount(demand[PEOPLE])}."
        )
    if (
        left_from not in (-1, region)
        and (rest := people[left_from] - demand[PEOPLE]) < regions.lower[left_from]
    ):
        name, _, minimum = instance.rules.regions[left_from]
        return (
            f"The region {quoted(name)} would be left with {head_count(rest)}, below its minimum "
            f"of {amount(minimum)}."
        )
    left = load[source] - demand
    for column in np.flatnonzero((left < constraints.lower[source]) & (demand > 0)):
        held, least = head_count(left[column]), f"minimum of {amount(instance.minimum[source])}"
        if column != PEOPLE:
            held, limit = amount(left[column] / constraints.scale[column]), instance.lower_limits
            least = f"“{instance.resources[column - 1]}” minimum of "
            least += amount(limit[source, column - 1])
        return f"“{instance.localities[source]}” would be left with {held}, below its {least}."
    return None


def movers(instance: Instance, case: int) -> Ints:
    """The case, and the linked cases that move whenever it does."""
    if instance.terms.link_of[case] >= 0 and not instance.is_held(case):
        group = instance.terms.links[instance.terms.link_of[case]]
        if not len(instance.anchors(group)):
            return group if instance.held is None else group[~instance.held[group]]
    return np.array([case])


def has_room(instance: Instance, plan: Plan, cases: Ints) -> Bools:
    """These cases x locality: whether each would fit there, with the cases that move with it."""
    constraints, at = instance.constraints, plan.locality_of
    demand = constraints.demand[cases]
    for row in np.flatnonzero(instance.terms.link_of[cases] >= 0):
        demand[row] = constraints.demand[movers(instance, cases[row])].sum(axis=0)
    room, fits = constraints.room(at), np.ones((len(cases), len(instance.localities)), np.bool_)
    for column in range(room.shape[1]):
        fits &= demand[:, column, None] <= room[:, column]
    if (regions := constraints.regions).exist:
        is_inside = np.append(regions.of, -2)[at[cases], None] == regions.of
        fits &= is_inside | (demand[:, PEOPLE, None] <= constraints.region_room(at))
    return fits


def month_of_resource(instance: Instance, column: int) -> str | None:
    """Its name, if this resource of the constraints counts a month's arrivals."""
    at = column - 1 - len(instance.resources)
    return month_name(instance.terms.months[at]) if at >= 0 else None


def exclusion(instance: Instance, case: int, locality: int) -> str | None:
    """A clause naming what rules this pair out in every plan, or None."""
    if locality == NOWHERE:
        if (lock := instance.locks[case]) == NOWHERE:
            return None
        if instance.locked_to[case] == NOWHERE:
            return _through_a_link(instance, case, locality)
        return f"it is locked to “{instance.localities[lock]}”"
    if instance.permitted[case, locality]:
        return None
    if instance.permitted_alone[case, locality]:
        return _through_a_link(instance, case, locality)
    return _own_exclusion(instance, case, locality)


def _through_a_link(instance: Instance, case: int, locality: int) -> str:
    partners = instance.terms.partners(case)
    anchors = instance.anchors(instance.terms.links[instance.terms.link_of[case]])
    if len(anchors):
        other = next(one for one in anchors if instance.locked_to[one] != locality)
        how = "placed in" if instance.is_settled[other] else "locked to"
        cause = f"which is {how} {quoted(instance.localities[instance.locked_to[other]])}"
    else:
        moving = np.intersect1d(partners, movers(instance, case))
        other = moving[instance.permitted_alone[moving, locality].argmin()]
        cause = f"which cannot go there: {_own_exclusion(instance, other, locality)}"
    return f"it goes with {quoted(instance.cases[other])} ({instance.rules.with_case}), {cause}"


def need_in_words(need: Need) -> str:
    return f"its {need.requirement.column} is {quoted(need.value)}"


def _unmet(need: Need, who: str) -> str:
    _, column, value, accepted = need.requirement
    verb, what = ("say", quoted(accepted) if accepted else "yes") if value else ("list", "that")
    lacks = f"does not {verb} {what}" if who else f"{verb}s {what}"
    return f"{need_in_words(need)}, and {who or 'no locality'} {lacks} under {column}"


def tie_in_words(instance: Instance, tie: Tie) -> str:
    reach = distance_in_words(tie.limit, instance.rules.unit)
    return f"within {reach} of {quoted(tie.place)} ({instance.rules.near})"


def _own_exclusion(instance: Instance, case: int, locality: int) -> str:
    lock, name = instance.locked_to[case], instance.localities[locality]
    if lock not in (NOWHERE, locality):
        return f"it is locked to “{instance.localities[lock]}”"
    if instance.is_held(case):
        return "it is on hold"
    if instance.is_declined(case, locality):
        return f"“{name}” has declined it"
    if lacking := [need for need in instance.needs[case] if need not in instance.offers[locality]]:
        return f"it needs {listed(lacking, 10)}, which “{name}” does not offer"
    for need in instance.terms.needs.get(case, ()):
        if not need.is_met[locality]:
            return _unmet(need, f"“{name}”")
    for tie in instance.terms.ties.get(case, ()):
        if not tie.near_enough[locality]:
            away = np.ceil(tie.distances[locality])
            far = (
                "an unknown distance"
                if np.isnan(away)
                else distance_in_words(away, instance.rules.unit)
            )
            return f"it must be {tie_in_words(instance, tie)}, and “{name}” is {far} away"
    if instance.allowed is not None and not instance.allowed[case, locality]:
        return f"the allowed table rules out “{name}”"
    members = np.flatnonzero(instance.case_of == case)
    missing = np.isnan(instance.probability[members])
    lacking_number = members[missing[:, locality] & ~missing.all(axis=1)]
    return f"there is no probability for {named(instance.migrants, lacking_number)} in “{name}”"


def unplaced_reasons(instance: Instance, plan: Plan) -> dict[int, str]:
    """Explain why each unplaced case is unplaced.

    Parameters
    ----------
    instance, plan
        The problem, and a plan for it.

    Returns
    -------
    dict
        A sentence for each unplaced case, by case index.
    """
    require_match(instance, plan)
    constraints, at = instance.constraints, plan.locality_of
    room, region_room = constraints.room(at), constraints.region_room(at)
    reasons = {}
    known: dict[bytes, str] = {}
    for case in np.flatnonzero(at == NOWHERE).tolist():
        if instance.is_held(case):
            reasons[case] = "It stays out of every plan until it is released."
            continue
        if not instance.permitted[case].any():
            reasons[case] = f"No locality is allowed: {_nowhere_permitted(instance, case)}."
            continue
        moving = movers(instance, case)
        demand = constraints.demand[moving].sum(axis=0)
        alike = demand.tobytes() + np.packbits(instance.permitted[case]).tobytes()
        if alike not in known:
            known[alike] = _no_room(instance, case, demand, room, region_room)
        reasons[case] = " ".join([*_confinements(instance, case, moving), known[alike]])
    return reasons


def _confinements(instance: Instance, case: int, moving: Ints) -> Iterator[str]:
    """The ties that narrow where a waiting case could go."""
    if (lock := instance.locked_to[case]) != NOWHERE:
        yield f"It is locked to {quoted(instance.localities[lock])}."
    elif len(moving) > 1:
        others = named(instance.cases, moving[moving != case])
        yield f"It goes with {others} ({instance.rules.with_case})."
    elif len(instance.anchors(instance.terms.partners(case))):
        yield f"I{_through_a_link(instance, case, NOWHERE)[1:]}."
    for tie in instance.terms.ties.get(case, ()):
        yield f"It must be {tie_in_words(instance, tie)}."
    for need in instance.terms.needs.get(case, ()):
        if not need.is_met.all():
            yield f"I{need_in_words(need)[1:]}."
    open_to, terms = np.flatnonzero(instance.permitted[case]), instance.terms
    is_narrowed = (case in terms.ties or case in terms.needs) and lock == NOWHERE
    if is_narrowed and len(open_to) <= min(_FEW, len(instance.localities) - 1):
        yield f"Only {named(instance.localities, open_to)} may take it."


def _lack_of_room(instance: Instance, demand: Floats, room: Floats, who: str) -> str | None:
    for column in np.flatnonzero(demand > room):
        left, used = (
            np.array([max(room[column], 0), demand[column]]) / instance.constraints.scale[column]
        )
        if column == PEOPLE:
            return f"{counted(left, 'place')} left, and {who} needs {amount(used)}"
        if month := month_of_resource(instance, int(column)):
            return (
                f"{counted(left, 'place')} left for {month} ({instance.rules.monthly_capacity}), "
                f"and {who} needs {amount(used)}"
            )
        return (
            f"{amount(left)} of its “{instance.resources[column - 1]}” capacity left, "
            f"and {who} uses {amount(used)}"
        )
    return None


def _nowhere_permitted(instance: Instance, case: int) -> str:
    lock, terms = instance.locked_to[case], instance.terms
    if lock != NOWHERE:
        return (
            f"it is locked to “{instance.localities[lock]}”, but {exclusion(instance, case, lock)}"
        )
    if instance.permitted_alone[case].any():
        return _nowhere_together(instance, case)
    for need in terms.needs.get(case, ()):
        if not need.is_met.any():
            return _unmet(need, "")
    for tie in terms.ties.get(case, ()):
        if not tie.near_enough.any():
            return f"none is {tie_in_words(instance, tie)}"
    needs = instance.needs[case]
    if instance.allowed is not None and not instance.allowed[case].any():
        return "the allowed table rules out every one"
    if not any(set(needs).issubset(offers) for offers in instance.offers):
        return f"none offers {listed(needs, 10)}{' together' if len(needs) > 1 else ''}"
    causes = [f"its need of {listed(needs, 10)}"] if needs else []
    causes += [
        f"its {need.requirement.column} ({quoted(need.value)})"
        for need in terms.needs.get(case, ())
        if not need.is_met.all()
    ]
    causes += [f"having to be {tie_in_words(instance, tie)}" for tie in terms.ties.get(case, ())]
    if instance.allowed is not None and not instance.allowed[case].all():
        causes.append("the allowed table")
    if instance.declined is not None and instance.declined[case].any():
        causes.append("a declined offer")
    missing = np.isnan(instance.probability[instance.case_of == case])
    if (missing.any(axis=1) & ~missing.all(axis=1)).any():
        causes.append("a missing probability")
    return f"each is ruled out by {' or by '.join(causes)}"


def _nowhere_together(instance: Instance, case: int) -> str:
    anchors = instance.anchors(instance.terms.links[instance.terms.link_of[case]])
    if len(anchors):
        there = instance.locked_to[anchors[0]]
        follows = _through_a_link(instance, case, NOWHERE)
        return f"{follows}, but {exclusion(instance, case, there)}"
    others = np.setdiff1d(movers(instance, case), [case])
    link = f"it goes with {named(instance.cases, others)} ({instance.rules.with_case})"
    for other in others[~instance.permitted_alone[others].any(axis=1)]:
        return (
            f"{link}, and for {quoted(instance.cases[other])} {_nowhere_permitted(instance, other)}"
        )
    return f"{link}, and none is open to them all"


def _no_room(
    instance: Instance, case: int, demand: Floats, room: Floats, region_room: Floats
) -> str:
    permitted, ceiling = np.flatnonzero(instance.permitted[case]), instance.constraints.upper
    fits = demand <= room[permitted]
    is_roomy = fits.all(axis=1)
    in_full_region = demand[PEOPLE] > region_room[permitted]
    if is_roomy.any() and in_full_region[is_roomy].all():
        regions = np.unique(instance.regions.of[permitted[is_roomy]])
        names = listed([instance.rules.regions[at].name for at in regions])
        return (
            f"The localities with room for {head_count(demand[PEOPLE])} are in {names}, where "
            "the region's limit leaves too few places."
        )
    if len(with_room := permitted[is_roomy & ~in_full_region]):
        name = instance.localities[with_room[0]]
        return f"Left out of this plan, although there is room in “{name}”."
    size = head_count(demand[PEOPLE])
    where = "No locality" if len(permitted) == len(room) else "No locality open to this case"
    if not (demand[PEOPLE] <= ceiling[permitted, PEOPLE]).any():
        return f"{where} has the capacity for {size}."
    if not fits[:, PEOPLE].any():
        return f"{where} has room left for {size}."
    exhausted = np.flatnonzero(~fits[fits[:, PEOPLE], 1:].all(axis=0))
    months = [month_of_resource(instance, int(index) + 1) for index in exhausted]
    lacks = [f"“{instance.resources[at]}”" for at in exhausted if at < len(instance.resources)]
    lacks = [f"enough {' or '.join(lacks)} capacity left"] if lacks else []
    if any(months):
        when = joined(list(filter(None, months)))
        lacks.append(f"enough places left for {when} ({instance.rules.monthly_capacity})")
    return f"{where} has both room for {size} and {' or '.join(lacks)}."
