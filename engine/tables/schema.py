"""Each table's columns, their other names, types and defaults.

Reading, writing, the template, editing, the mapping and saved projects all follow this.
"""

import math

from engine.problem.placement_rules import RULE_COLUMNS
from engine.problem.text import words
from engine.tables.definitions import Column, Matrix, TableSchema

_MIGRANT = Column(
    "migrant",
    "name",
    "migrant id, person id, refugee id, client id, individual id, member id, applicant id, id, "
    "identifier, migrant number, person number, individual number, person, refugee, client, "
    "individual, applicant, migrants, migrant name, personne, persona, full name, name, nom, "
    "nombre",
)
_CASE = Column(
    "case",
    "name",
    "case id, case number, case no, case num, case nr, case ref, case reference, case code, "
    "family id, family number, family no, household id, household number, household no, hh id, "
    "household, family, cases, dossier, fall, familie, famille, familia, haushalt, caso",
)
_PROFESSION = Column(
    "profession",
    "name",
    "occupation, professions, trade, job type, job category, job title, job, sector, vocation, "
    "beruf, metier, profesion, ocupacion, professione, beroep",
)
_PROBABILITY = Column(
    "probability",
    "chance",
    "employment probability, probability of employment, probabilities, prob, p, "
    "employment chance, chance of work, chance of employment, chance, likelihood, "
    "employment score, success probability, score, wahrscheinlichkeit, probabilite, probabilidad, "
    "probabilita",
)
_SIZE = Column(
    "size",
    "count",
    "case size, family size, household size, hh size, group size, number of people, "
    "number of persons, no of people, family members, household members, people, persons, "
    "members, headcount, personen, personnes, personas, taille",
)
_LOCKED_TO = Column(
    "locked_to",
    "name",
    "locked, lock, locked locality, tied to, fixed to, fixed locality, pinned to, must go to, "
    "required locality",
)
_NEEDS = Column(
    "needs",
    "list",
    "need, special needs, requirements, requires, required services, bedarf, besoins",
)
_PLACE = Column(
    "locality",
    "name",
    "locality id, locality name, localities, location, town, city, municipality, community, "
    "affiliate, commune, site, office, place, destination, local authority, gemeinde, ort, stadt, "
    "localite, ville, localidad, municipio, comune, gemeente",
)
_CAPACITY = Column(
    "capacity",
    "count",
    "capacity people, capacity persons, capacity total, total capacity, max capacity, "
    "maximum capacity, stated capacity, available places, places available, number of places, "
    "places, slots, spaces, beds, quota, maximum, max, max people, cap, kapazitat, platze, "
    "capacite, capacidad, capacita, plazas",
)
_MINIMUM = Column(
    "minimum",
    "count",
    "min, minimum people, min people, minimum capacity, min capacity, capacity min, "
    "capacity minimum, at least, minimo",
)
_OFFERS = Column(
    "offers", "list", "offer, services, services offered, provides, facilities, angebot, angebote"
)
_JOBS = Column(
    "jobs",
    "count",
    "number of jobs, no of jobs, job count, jobs available, available jobs, open jobs, vacancies, "
    "openings, job openings, positions, open positions, posts, count, number, stellen, "
    "offene stellen, emplois, postes, empleos, vacantes",
)
_ALLOWED = Column(
    "allowed", "flag", "allow, permitted, eligible, compatible, feasible, possible, ok, erlaubt"
)
_RANK = Column(
    "rank",
    "rank",
    "ranking, preference rank, choice rank, choice number, choice no, preference order, order, "
    "preference, choice, priority, position, rang, orden",
)
# A table may give the area that a locality lies in, so these words are the last resort.
_AREAS = "county, canton, district, region"
_LOCALITY = _PLACE.but(last=_AREAS)
_PLACED_IN = _LOCALITY.but(
    first="assigned locality, assigned to, assigned, placed in, placement, assignment"
)

SCHEMA = {
    "migrants": TableSchema(
        "Who is to be placed: a row for each person, or for each household.",
        (
            _MIGRANT.but(
                attribute="migrants",
                required=True,
                meaning="A name or code for the row, different on every row.",
            ),
            _CASE.but(
                attribute="case_of",
                refers_to="case",
                meaning="Rows of one case stay together. Empty: placed alone.",
            ),
            _PROFESSION.but(
                attribute="profession_of",
                refers_to="profession",
                meaning="Empty: not seeking work.",
            ),
            _PROBABILITY.but(
                attribute="probability",
                meaning="The chance of getting any one job of that profession: 0.3 or 30%.",
            ),
            _SIZE.but(
                attribute="size",
                default=1,
                summed=True,
                meaning="How many places the row takes. Empty: 1.",
            ),
            _LOCKED_TO.but(
                attribute="locked_to",
                refers_to="locality",
                by_case=True,
                meaning="The only locality where the case may go.",
            ),
            _NEEDS.but(
                attribute="needs",
                by_case=True,
                meaning="What the locality must offer, separated by semicolons.",
            ),
        ),
        required=True,
        per_resource=(
            Column("uses", "amount", attribute="uses", default=0, required=True, summed=True),
        ),
        own_columns="migrant_columns",
        singular="migrant",
        file_words="house|famil|case|people|person|refugee|arrival|client|individ|applic|haushalt",
        signatures=(
            frozenset({"migrant", "profession", "probability"}),
            frozenset({"case", "profession", "probability"}),
        ),
        examples=(
            "migrant,case,profession,probability,size,locked_to,needs,uses school",
            "001-1,001,care,0.4,1,,Arabic,0",
            "001-2,001,,,1,,,1",
            "002-1,002,logistics,0.55,1,Southtown,,0",
            "003-1,003,care,0.25,3,,,2",
        ),
    ),
    "localities": TableSchema(
        "Where they can go.",
        (
            _PLACE.but(
                last=f"name, id, code, {_AREAS}",
                attribute="localities",
                required=True,
                meaning="A name or code, different on every row.",
            ),
            _CAPACITY.but(
                attribute="capacity",
                default=0,
                required=True,
                summed=True,
                meaning="The most people that it can take.",
            ),
            _MINIMUM.but(
                attribute="minimum", default=0, meaning="The fewest people that it must get."
            ),
            _OFFERS.but(
                attribute="offers",
                meaning="What it offers to cases with needs, separated by semicolons.",
            ),
        ),
        required=True,
        per_resource=(
            Column(
                "capacity",
                "amount",
                attribute="limits",
                default=math.inf,
                required=True,
                summed=True,
            ),
            Column("minimum", "amount", "min", attribute="lower_limits", default=0, summed=True),
        ),
        own_columns="locality_columns",
        singular="locality",
        file_words="office|town|affiliate|cit[iy]|locat|site|commun|munici|capac|place|gemeinde",
        signatures=(frozenset({"locality", "capacity"}),),
        examples=(
            "locality,capacity,minimum,offers,capacity school,minimum school",
            "Northtown,4,0,Arabic; dialysis,2,",
            "Southtown,5,1,,,",
        ),
    ),
    "jobs": TableSchema(
        "Open jobs. Without this table, each person's number is their chance of work.",
        (
            _LOCALITY,
            _PROFESSION,
            _JOBS.but(
                last="value",
                attribute="jobs",
                default=0,
                meaning="How many jobs of the profession the locality has.",
            ),
        ),
        matrix=Matrix("locality", "profession", written_long=True),
        singular="job",
        file_words="job|vacanc|opening|position|employer|stellen|emploi",
        signatures=(frozenset({"locality", "profession", "jobs"}),),
        examples=(
            "locality,profession,jobs",
            "Northtown,care,2",
            "Southtown,care,1",
            "Southtown,logistics,3",
        ),
    ),
    "probabilities": TableSchema(
        "Optional: chances that differ from one locality to another.",
        (_MIGRANT, _CASE, _LOCALITY, _PROBABILITY.but(last="value", attribute="probability")),
        matrix=Matrix("migrant", "locality"),
        singular="probability",
        file_words="score|prob|predict|chance|outcome|estimate",
    ),
    "skills": TableSchema(
        "Optional: chances in other professions than a person's own.",
        (
            _MIGRANT,
            _CASE,
            _PROFESSION,
            _PROBABILITY.but(last="skill, value", attribute="skills", default=0),
        ),
        matrix=Matrix("migrant", "profession", sparse=True),
        singular="skill",
        file_words="skill|qualif",
    ),
    "allowed": TableSchema(
        "Optional: yes or no, for where a case may go.",
        (_MIGRANT, _CASE, _LOCALITY, _ALLOWED.but(last="value", attribute="allowed", default=0)),
        matrix=Matrix("case", "locality", unstated=1),
        file_words="fit|compat|allow|eligib|feasib|permit",
    ),
    "preferences": TableSchema(
        "Optional: where each case would like to go. 1 is a first choice.",
        (
            _MIGRANT,
            _CASE,
            _LOCALITY.but(last="preferred locality"),
            _RANK.but(
                last="value",
                attribute="ranks",
                default=0,
                meaning="1 for a first choice, 2 for a second. Equal choices share a number.",
            ),
        ),
        matrix=Matrix("case", "locality", sparse=True, unstated=0),
        problems="preference_problems",
        singular="preference",
        file_words="wish|prefer|choice|rank|wunsch",
    ),
}
"""The tables of an instance, in the order in which they are read."""

STANDALONE = {
    "plan": TableSchema("Where each case goes.", (_MIGRANT, _CASE, _PLACED_IN)),
}
"""Tables that are read on their own."""

RULE_TABLES = {
    "regions": TableSchema(
        "Optional: limits on the people in all the localities of a region together.",
        (
            Column(
                "region", "name", "name, state, province, area", "As in the localities' column."
            ),
            _CAPACITY.but(meaning="The most people. Empty: no limit."),
            _MINIMUM.but(meaning="The fewest people."),
        ),
    ),
    "places": TableSchema(
        "Optional: where relatives live, for the column “near”.",
        (
            Column("place", "name", "name, city, town, location"),
            Column("latitude", "name", "lat", "In degrees."),
            Column("longitude", "name", "lon, lng, long", "In degrees."),
        ),
    ),
    "rules": TableSchema(
        "Optional: rules that go by columns with headers of your own.",
        tuple(
            Column(name, "name")
            for name in ("rule", "column", "value", "locality_column", "accepted")
        ),
    ),
}
"""Together with the columns below, they give an instance its `PlacementRules`."""

USUAL_HEADERS = {
    "migrants": {name: name for name in RULE_COLUMNS["migrants"]} | {"within": "within_km"},
    "localities": {name: name for name in RULE_COLUMNS["localities"]},
}
"""By table and field of `PlacementRules`. These columns stay among the user's own."""

EVERY_TABLE = SCHEMA | STANDALONE | RULE_TABLES
FIELDS = {
    name: {column.name: column.headers for column in table.columns}
    for name, table in EVERY_TABLE.items()
}
TABLES = tuple(SCHEMA)
REQUIRED_TABLES = tuple(name for name, table in SCHEMA.items() if table.required)
MATRICES = {name: table.matrix for name, table in SCHEMA.items() if table.matrix}
_ALL_WORDS = {
    word for name in SCHEMA | STANDALONE for known in FIELDS[name].values() for word in known
}


def is_header_word(text: str) -> bool:
    return words(text) in _ALL_WORDS
