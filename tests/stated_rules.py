"""Seeded instances with rules in an agency's own columns, and a plain reading of those rules.

Nothing here uses the engine's derived tables: links are closed by repeated passes, and distances
come from the law of cosines.
"""

import itertools
import math
from collections import Counter
from dataclasses import replace

import numpy as np
from scipy.optimize import LinearConstraint, milp

from engine import Place, PlacementRules, Plan, Region, Requirement
from tests.random_instances import keeps_rules, random_instance

KINDS = ("links", "near", "requirements", "months", "regions")
LANGUAGES = ("Dari", "Twi", "Arabic")


def with_rules(instance, seed, kinds=KINDS):
    random = np.random.default_rng([seed, 20])
    migrants, localities = len(instance.migrants), len(instance.localities)
    people, own, theirs, rules = instance.people, {}, {}, {}

    def some(values, chance):
        return [
            str(random.choice(values)) if random.random() < chance else "" for _ in range(migrants)
        ]

    if "links" in kinds:
        own["Cross Ref"] = some(
            [*instance.cases, "not here yet"], 0.3 * len(instance.cases) / migrants
        )
        rules["with_case"] = "Cross Ref"
    if "near" in kinds:
        points = random.uniform((38, -85), (42, -81), (localities + 2, 2)).round(2)
        theirs["Lat"], theirs["Lon"] = points[:localities].T.astype(str)
        places = [Place(f"Village {at}", *points[localities + at]) for at in range(2)]
        own["Tie"] = some([*instance.localities, *(place.name for place in places)], 0.15)
        own["Reach"] = some(["0", "80", "200"], 0.1)
        rules |= {"near": "Tie", "within": "Reach", "distance": 130, "unit": "miles"}
        rules |= {"latitude": "Lat", "longitude": "Lon", "places": places}
    if "requirements" in kinds:
        own["Language"], own["Medical"] = some(LANGUAGES, 0.2), some(["Complex", "Minor"], 0.15)
        spoken = (random.permutation(LANGUAGES)[: random.integers(2, 4)] for _ in range(localities))
        theirs["Speaks"] = list(map("; ".join, spoken))
        theirs["Clinic"] = random.choice(["Y", "yes", "N"], localities)
        rules["requirements"] = [("Language", "Speaks"), ("Medical", "Clinic", "Complex")]
    if "months" in kinds:
        month = random.integers(1, 4, len(instance.cases))[instance.case_of]
        own["Due"] = [f"2031-0{number}-15" for number in month]
        limits = np.ceil(instance.capacity * random.uniform(0.3, 0.7, localities)).astype(int)
        theirs["A month"] = [str(limit) if random.random() < 0.8 else "" for limit in limits]
        rules |= {"arrival": "Due", "monthly_capacity": "A month"}
    if "regions" in kinds:
        theirs["State"] = states = random.permutation(
            ["OH", "OH", *random.choice(["OH", "PA", ""], localities - 2)]
        )
        regions = []
        for name in sorted(set(states) - {""}):
            places = min(instance.capacity[states == name].sum(), people)
            least = int(places * random.choice([0, 0, 0.3, 0.55]))
            regions.append(
                Region(name, int(places * 0.7) if random.random() < 0.8 else None, least)
            )
        rules |= {"region": "State", "regions": regions}
    return replace(
        instance,
        migrant_columns=(*instance.migrant_columns, *_columns(own)),
        locality_columns=_columns(theirs),
        rules=PlacementRules(**rules),
    )


def _columns(by_header):
    return tuple((header, tuple(map(str, cells))) for header, cells in by_header.items())


def small(seed, kinds=KINDS):
    """Locks come with links in a test of their own: whether a follower must wait is subtle."""
    instance = random_instance(seed, cases=6)
    return with_rules(
        replace(instance, locked_to=None) if "links" in kinds else instance, seed, kinds
    )


class Plain:
    def __init__(self, instance):
        self.instance, self.rules = instance, instance.rules
        self.own, self.theirs = dict(instance.migrant_columns), dict(instance.locality_columns)
        self.rows = list(zip(instance.case_of.tolist(), instance.size.tolist(), strict=True))
        places = range(len(instance.localities))
        self.may_go = [
            [self._may_go(case, at) for at in places] for case in range(len(instance.cases))
        ]

    def links(self):
        """Pairs of cases that must share a locality."""
        names = self.instance.cases
        cells = self.own.get(self.rules.with_case, ())
        groups = [
            {names[case], cell} for (case, _), cell in zip(self.rows, cells, strict=False) if cell
        ]
        while pair := next((p for p in itertools.combinations(groups, 2) if p[0] & p[1]), None):
            groups = [group for group in groups if group not in pair] + [pair[0] | pair[1]]
        here = [sorted(names.index(name) for name in group if name in names) for group in groups]
        return [pair for group in here for pair in itertools.pairwise(group)]

    def limits(self):
        """Each as the localities that it covers, the people by case, and the least and the most."""
        instance, rules = self.instance, self.rules
        for at, limit in enumerate(self.theirs.get(rules.monthly_capacity, ())):
            for month in set(self.own[rules.arrival]) if limit else ():
                people = Counter()
                for (case, size), day in zip(self.rows, self.own[rules.arrival], strict=True):
                    people[case] += size * (day == month)
                yield [at], people, 0, int(limit)
        for name, most, least in rules.regions:
            inside = [at for at, state in enumerate(self.theirs[rules.region]) if state == name]
            yield (
                inside,
                dict(enumerate(instance.case_size)),
                least,
                math.inf if most is None else most,
            )

    def _may_go(self, case, at):
        rows = [row for row, (its, _) in enumerate(self.rows) if its == case]
        for one in (Requirement(*row) for row in self.rules.requirements):
            cells, answer = (
                {self.own[one.column][row] for row in rows},
                self.theirs[one.locality_column][at],
            )
            if one.value in cells - {""} and answer not in ("Y", "yes"):
                return False
            if not one.value and not cells <= {"", *answer.split("; ")}:
                return False
        reaches = {
            row: float(self.own["Reach"][row])
            for row in rows
            if self.rules.near and self.own["Reach"][row]
        }
        for row in rows if self.rules.near else ():
            limit = reaches.get(row, min(reaches.values(), default=self.rules.distance))
            if self.own["Tie"][row] and self._miles(self.own["Tie"][row], at) > limit + 1e-3:
                return False
        return True

    def _miles(self, place, at):
        points = {name: (y, x) for name, y, x in self.rules.places}
        points |= zip(
            self.instance.localities,
            zip(self.theirs["Lat"], self.theirs["Lon"], strict=True),
            strict=True,
        )
        (y, x), (v, u) = (
            [math.radians(float(part)) for part in points[name]]
            for name in (place, self.instance.localities[at])
        )
        cosine = math.sin(y) * math.sin(v) + math.cos(y) * math.cos(v) * math.cos(x - u)
        return 3958.7613 * math.acos(min(cosine, 1))

    def keeps(self, locality_of):
        return self._keeps(locality_of, self.links(), list(self.limits()))

    def _keeps(self, locality_of, links, limits):
        return (
            all(at < 0 or self.may_go[case][at] for case, at in enumerate(locality_of))
            and all(locality_of[one] == locality_of[other] for one, other in links)
            and all(
                least <= sum(people[c] for c, at in enumerate(locality_of) if at in inside) <= most
                for inside, people, least, most in limits
            )
            and keeps_rules(self.instance, locality_of)
        )

    def plans(self):
        links, limits = self.links(), list(self.limits())
        choices = [[-1, *np.flatnonzero(row).tolist()] for row in self.may_go]
        return [
            Plan(np.array(at))
            for at in itertools.product(*choices)
            if self._keeps(at, links, limits)
        ]

    def best_by_program(self):
        """The most people placed and then in work, under `independent` and these rules alone."""
        instance, shape = self.instance, np.shape(self.may_go)
        size, rows = instance.case_size.astype(float), []

        def add(coefficients, least, most):
            rows.append((coefficients.ravel(), least, most))

        def table(cases=slice(None), localities=slice(None), value=1.0):
            coefficients = np.zeros(shape)
            coefficients[cases, localities] = value
            return coefficients

        for case in range(shape[0]):
            add(table(case), 0, 1)
        for at in range(shape[1]):
            add(table(localities=at, value=size), instance.minimum[at], instance.capacity[at])
            for one, other in self.links():
                add(table(one, at) - table(other, at), 0, 0)
        for inside, people, least, most in self.limits():
            by_case = np.array([people[case] for case in range(shape[0])], float)
            add(table(localities=inside, value=by_case[:, None]), least, most)
        value = np.zeros(shape)
        np.add.at(
            value,
            instance.case_of,
            np.broadcast_to(np.nan_to_num(instance.probability), (len(self.rows), shape[1])),
        )
        people = table(value=size[:, None])

        def maximum(objective, gap):
            matrix, least, most = zip(*rows, strict=True)
            answer = milp(
                -objective.ravel(),
                constraints=LinearConstraint(np.array(matrix), least, most),
                integrality=1,
                bounds=(0, np.ravel(self.may_go).astype(float)),
                options={"mip_rel_gap": gap},
            )
            return -answer.fun, -answer.mip_dual_bound

        placed = round(maximum(people, 0)[0])
        add(people, placed, math.inf)
        return placed, *maximum(value, 1e-3)
