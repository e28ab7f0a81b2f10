"""The rules that go by an agency's own columns, in its own words."""

from engine.problem.placement_rules import PlacementRules, Region, Requirement
from engine.problem.rule_terms import distance_in_words
from engine.problem.wording import head_count, quoted


def in_words(rules: PlacementRules) -> list[str]:
    """A clause for each rule that is set."""
    found = []
    if rules.with_case:
        found.append(f"cases that name each other under {rules.with_case} go to one locality")
    reaches = [f"the {rules.unit} under {rules.within}"] if rules.within else []
    reaches += [] if rules.distance is None else [distance_in_words(rules.distance, rules.unit)]
    if rules.near and reaches:
        found.append(f"a case goes within {', or else '.join(reaches)} of its {rules.near}")
    found += map(requirement_in_words, rules.requirements)
    if rules.arrival and rules.monthly_capacity:
        found.append(f"no month of {rules.arrival} exceeds a locality's {rules.monthly_capacity}")
    return [*found, *filter(None, map(_of_region, rules.regions))]


def requirement_in_words(one: Requirement) -> str:
    if not one.value:
        return f"the locality must list a case's {one.column} under {one.locality_column}"
    answer = quoted(one.accepted) if one.accepted else "yes"
    return (
        f"if {one.column} is {quoted(one.value)}, the locality must say {answer} under "
        f"{one.locality_column}"
    )


def _of_region(region: Region) -> str:
    limits = [f"at least {head_count(region.minimum)}"] if region.minimum else []
    limits += [] if region.capacity is None else [f"at most {head_count(region.capacity)}"]
    return f"{quoted(region.name)} takes {' and '.join(limits)}" if limits else ""
