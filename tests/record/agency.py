"""A record small enough to follow by hand."""

from datetime import date

from engine import Record, read_instance

FIRST_DAY, LAST_DAY = date(2030, 1, 1), date(2030, 12, 31)
HEADER = "migrant,case,probability,needs,Surname,Cross Ref\n"
# Only North has a clinic.
PEOPLE = (
    "P-1001,KE-2701,0.512,clinic,Haddad,KE-2702\n"
    "P-1002,KE-2701,,,Haddad,\n"
    "P-1003,KE-2702,0.25,,Okafor,KE-2701\n"
    "P-1004,KE-2703,0.75,,Tesfay,\n"
)
LOCALITIES = "locality,capacity,offers\nNorth,3,clinic\nSouth,6,\nEast,5,\n"
HADDAD, OKAFOR, TESFAY = "KE-2701", "KE-2702", "KE-2703"


def tables(people=HEADER + PEOPLE, localities=LOCALITIES):
    return {"migrants.csv": people.encode(), "localities.csv": localities.encode()}


def created(path, **files):
    return Record.create(path, read_instance(tables(**files)).instance, FIRST_DAY, LAST_DAY)


def standing(record):
    return {case.case: (case.status, case.locality, case.batch) for case in record.cases()}


def bytes_beside(record):
    """Of the record, its backups, and whatever else is in its folder."""
    return b"".join(one.read_bytes() for one in record.path.parent.rglob("*") if one.is_file())
