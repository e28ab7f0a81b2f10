"""The tables, their fields, and the other words that people use for them."""

import difflib
import re
from functools import lru_cache

from engine.tables.text import words

# A `value` is the number in a long table. Earlier words are preferred to later ones.
_WORDS = {
    "migrant": "migrant id, person id, refugee id, client id, individual id, member id, "
    "applicant id, id, identifier, migrant number, person number, individual number, person, "
    "refugee, client, individual, applicant, migrants, migrant name, personne, persona, "
    "full name, name, nom, nombre",
    "case": "case id, case number, case no, case num, case nr, case ref, case reference, "
    "case code, family id, family number, family no, household id, household number, "
    "household no, hh id, household, family, cases, dossier, fall, familie, famille, familia, "
    "haushalt, caso",
    "profession": "occupation, professions, trade, job type, job category, job title, job, "
    "sector, vocation, beruf, metier, profesion, ocupacion, professione, beroep",
    "probability": "employment probability, probability of employment, probabilities, prob, p, "
    "employment chance, chance of work, chance of employment, chance, likelihood, "
    "employment score, success probability, score, wahrscheinlichkeit, probabilite, "
    "probabilidad, probabilita",
    "size": "case size, family size, household size, hh size, group size, number of people, "
    "number of persons, no of people, family members, household members, people, persons, "
    "members, headcount, personen, personnes, personas, taille",
    "locked_to": "locked, lock, locked locality, tied to, fixed to, fixed locality, pinned to, "
    "must go to, required locality",
    "needs": "need, special needs, requirements, requires, required services, bedarf, besoins",
    "locality": "locality id, locality name, localities, location, town, city, municipality, "
    "community, affiliate, commune, site, office, place, destination, local authority, "
    "gemeinde, ort, stadt, localite, ville, localidad, municipio, "
    "comune, gemeente",
    "capacity": "capacity people, capacity persons, capacity total, total capacity, "
    "max capacity, maximum capacity, stated capacity, available places, places available, "
    "number of places, places, slots, spaces, beds, quota, maximum, max, max people, cap, "
    "kapazitat, platze, capacite, capacidad, capacita, plazas",
    "minimum": "min, minimum people, min people, minimum capacity, min capacity, capacity min, "
    "capacity minimum, at least, minimo",
    "offers": "offer, services, services offered, provides, facilities, angebot, angebote",
    "jobs": "number of jobs, no of jobs, job count, jobs available, available jobs, open jobs, "
    "vacancies, openings, job openings, positions, open positions, posts, count, number, "
    "stellen, offene stellen, emplois, postes, empleos, vacantes",
    "allowed": "allow, permitted, eligible, compatible, feasible, possible, ok, erlaubt",
}
# A table may give the area that a locality lies in, so these words are the last resort.
_AREAS = "county, canton, district, region"
_PLAN_WORDS = "assigned locality, assigned to, assigned, placed in, placement, assignment"


def _field(field: str, *, first: str = "", last: str = "") -> tuple[str, ...]:
    known = ", ".join([words(field), first, _WORDS[field], last, _AREAS * (field == "locality")])
    return tuple(word for word in known.split(", ") if word)


def _fields(*names: str, **special: tuple[str, ...]) -> dict[str, tuple[str, ...]]:
    return {name: _field(name) for name in names} | special


FIELDS = {
    "migrants": _fields(
        "migrant", "case", "profession", "probability", "size", "locked_to", "needs"
    ),
    "localities": {"locality": _field("locality", last="name, id, code")}
    | _fields("capacity", "minimum", "offers"),
    "jobs": _fields("locality", "profession", jobs=_field("jobs", last="value")),
    "probabilities": _fields(
        "migrant", "case", "locality", probability=_field("probability", last="value")
    ),
    "skills": _fields(
        "migrant", "case", "profession", probability=_field("probability", last="skill, value")
    ),
    "allowed": _fields("migrant", "case", "locality", allowed=_field("allowed", last="value")),
    "plan": _fields("migrant", "case", locality=_field("locality", first=_PLAN_WORDS)),
}
TABLES = tuple(table for table in FIELDS if table != "plan")
REQUIRED_TABLES = TABLES[:2]
RESOURCE_PREFIX = {"migrants": "uses", "localities": "capacity"}
HEAD_COUNTS = re.compile(
    r"\b(adults?|child(ren)?|kids|minors|seniors|elderly|infants|men|women|dependa?e?nts"
    r"|erwachsene|kinder|adultes|enfants|adultos|ninos)\b"
)

_ALL_WORDS = {word for fields in FIELDS.values() for known in fields.values() for word in known}
_REMARK = re.compile(
    r"[(\[\uff08][^()\[\]]*[)\]\uff09]|\b(in )?(percent|pct)\b|in %|\b(fy ?)?20\d\d\b", re.I
)
_PERCENT = re.compile(r"[%\uff05]|(?<![a-z])(per ?cent(age)?|pct|prozent)(?![a-z])", re.I)


def is_header_word(text: str) -> bool:
    return words(text) in _ALL_WORDS


def says_percent(header: str) -> bool:
    return bool(_PERCENT.search(header))


@lru_cache(maxsize=4096)
def field_of(table: str, header: str) -> tuple[float, str] | None:
    """The field that a header names, after its rank: 0 for the field's own name."""
    whole, bare = words(header), words(_REMARK.sub(" ", header[:200]))
    # “Capacity (school)” is the capacity only if nothing else is.
    for spelling, penalty in ((whole, 0.0), (bare, 50.0 if resource_of(table, header) else 0.5)):
        for field, known in FIELDS[table].items():
            if spelling in known:
                return known.index(spelling) + penalty, field
    slips = difflib.get_close_matches(bare, FIELDS[table], 1, 0.84) if len(bare) > 5 else []
    return (100.0, slips[0]) if slips else None


def resource_of(table: str, header: str) -> str | None:
    """The X of `uses X` or `capacity X`, also when written `X capacity` or `capacity (X)`."""
    prefix = RESOURCE_PREFIX.get(table)
    if prefix is None:
        return None
    header = " ".join(header[:200].split())
    match = re.fullmatch(rf"{prefix}[ _:-]*[(\[](.+)[)\]]", header, re.I) or (
        re.fullmatch(rf"{prefix}[ _:-]+(.+)", header, re.I)
        or re.fullmatch(rf"(?i:{prefix})([A-Z].*)", header)
        or re.fullmatch(rf"(.+?)[ _-]+{prefix}", header, re.I)
    )
    return match[1] if match and words(match[1]) else None
