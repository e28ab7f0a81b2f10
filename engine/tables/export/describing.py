"""What an instance holds, in words, so that the user can see that it was read as meant."""

import numpy as np

from engine.problem.instance import NO_PROFESSION, NOWHERE, Instance
from engine.problem.wording import counted, listed


def contents(instance: Instance) -> str:
    people = counted(instance.people, "person", "people")
    if len(instance.cases) < instance.people:
        people += f" in {counted(len(instance.cases), 'case')}"
    localities = counted(len(instance.localities), "locality", "localities")
    return f"{people}, and {counted(int(instance.capacity.sum()), 'place')} in {localities}"


def rules_in_use(instance: Instance) -> str:
    seeks = ~np.isnan(instance.probability).all(axis=1)
    if not instance.has_chances:
        trained = int((instance.profession_of != NO_PROFESSION).sum())
        work = "No chances of work yet" + (
            f" for its {counted(trained, 'job seeker')}." if trained else "."
        )
    elif instance.jobs is None:
        work = f"{counted(int(seeks.sum()), 'row')} with a chance of work, and no data on jobs."
    else:
        seekers = int((seeks & (instance.profession_of != NO_PROFESSION)).sum())
        work = (
            f"{counted(seekers, 'job seeker')} and {counted(int(instance.jobs.sum()), 'job')} in "
            f"{counted(len(instance.professions), 'profession')}."
        )
    barred = 0 if instance.allowed is None else int((~instance.allowed).any(axis=1).sum())
    counts = (
        (int((instance.locked_to != NOWHERE).sum()), "case", "cases", "locked"),
        (sum(map(bool, instance.needs)), "case", "cases", "with needs"),
        (barred, "case", "cases", "not allowed everywhere"),
        (
            int(((instance.minimum > 0) | instance.lower_limits.any(axis=1)).sum()),
            "locality",
            "localities",
            "with a minimum",
        ),
    )
    rules = [f"{counted(count, one, many)} {what}" for count, one, many, what in counts if count]
    if instance.resources:
        rules.append(f"limits on {listed(instance.resources)}")
    rules += stated_rules(instance)
    if instance.ranks is not None:
        work += f" Wishes of {counted(int(instance.ranks.any(axis=1).sum()), 'case')}."
    return f"{work} Rules: {', '.join(rules)}." if rules else work


def stated_rules(instance: Instance) -> list[str]:
    """A phrase for each rule that goes by the user's own columns, with how many it bears on."""
    rules, terms, found = instance.rules, instance.terms, []
    if rules.with_case:
        found.append(f"{counted(len(terms.links), 'group')} of linked cases ({rules.with_case})")
    if rules.near:
        found.append(f"{counted(len(terms.ties), 'case')} near a place ({rules.near})")
    for one in rules.requirements:
        cases = sum(any(need.requirement == one for need in of) for of in terms.needs.values())
        found.append(f"{counted(cases, 'case')} by {one.column} and {one.locality_column}")
    if len(terms.months):
        found.append(f"a limit for each of {counted(len(terms.months), 'month')}")
    if rules.regions:
        found.append(f"limits on {listed([region.name for region in rules.regions])}")
    return found
