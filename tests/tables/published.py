"""Invented tables in the shapes that statistics offices publish, and ordinary ones like them.

Unless a case says otherwise, its right reading is `TOWNS` or `JOBS`.
"""

from dataclasses import dataclass, field

from tests.tables.helpers import workbook

PEOPLE = "migrant,profession,probability\na,care,0.5\nb,build,0.4\nc,care,0.3\n"
TOWNS = {"Alby": 41, "Borg": 72, "Celle": 33, "Dale": 59}
JOBS = {"Alby": (12, 5), "Borg": (7, 21)}
"""For care and build."""
GUESS = "the guess at a mapping"


@dataclass
class Case:
    table: str
    contents: str | list
    """Text, or the rows of a sheet."""
    answers: tuple = ()
    """How the label of each answer begins, in turn; with its number if it needs one."""
    right: dict | None = None
    mapping: dict = field(default_factory=dict)

    @property
    def truth(self):
        return self.right or {"localities": TOWNS, "jobs": JOBS}[self.table]

    @property
    def files(self):
        texts = {"migrants": PEOPLE, "localities": "locality,capacity\nAlby,3\nBorg,3\n"}
        files = {f"{name}.csv": text.encode() for name, text in texts.items() if name != self.table}
        if isinstance(self.contents, str):
            return files | {f"{self.table}.csv": self.contents.replace(" / ", "\n").encode()}
        return files | {f"{self.table}.xlsx": workbook({"Table 1": self.contents})}

    def found(self, instance):
        if self.table == "localities":
            return dict(zip(instance.localities, instance.capacity.tolist(), strict=True))
        if self.table == "migrants":
            return dict(zip(instance.migrants, instance.size.tolist(), strict=True))
        trades = [instance.professions.index(name) for name in ("care", "build")]
        rows = map(tuple, instance.jobs[:, trades].tolist())
        return dict(zip(instance.localities, rows, strict=True))


def _maker(table):
    def make(contents, *answers, right=None, **options):
        return Case(table, contents, answers, right, {table: options} if options else {})

    return make


towns, jobs, households = map(_maker, ("localities", "jobs", "migrants"))


def times(factor, table):
    return {
        name: tuple(n * factor for n in one) if isinstance(one, tuple) else one * factor
        for name, one in table.items()
    }


def long(header, *rows):
    """Each of `rows` makes a row's further cells from the number of jobs that is right."""
    lines = (
        f"{town},{trade},{row(count)}"
        for town, counts in JOBS.items()
        for trade, count in zip(("care", "build"), counts, strict=True)
        for row in rows
    )
    return " / ".join([header, *lines])


def dated(table):
    rows = (f"{name},{2030 + new},{n if new else 9}" for new in (0, 1) for name, n in table.items())
    return " / ".join(["locality,year,capacity", *rows])


HEAD, ROWS = "locality,capacity / ", "Alby,41 / Borg,72 / Celle,33 / Dale,59"
LONG, PAIRS = "locality,profession,", "Alby,care,12 / Alby,build,5 / Borg,care,7 / Borg,build,21"
OUT, SHARE = "Yes, leave", ("Share out", 205)
STATCAN = long(
    "GEO,National Occupational Classification,REF_DATE,Statistics,UOM,SCALAR_FACTOR,VECTOR,VALUE",
    lambda n: f"2030-10,Job vacancies,Number,units,v{n}1,{n + 3}",
    lambda n: f"2031-01,Job vacancies,Number,units,v{n}1,{n}",
    lambda n: f"2031-01,Average offered hourly wage,Dollars,units,v{n}2,2{n}.35",
)

TOTALS = {
    "first": towns(f"{HEAD}Arcadia,205 / {ROWS}", OUT),
    "last": towns(f"{HEAD}{ROWS} / Arcadia,205", OUT),
    "in alphabetical order": towns(HEAD + ROWS.replace("Celle", "Camia,205 / Celle"), OUT),
    "rounded down": towns(f"{HEAD}Arcadia,200 / {ROWS}", OUT),
    "rounded up": towns(f"{HEAD}{ROWS} / Arcadia,210", OUT),
    "of two towns": towns(f"{HEAD}Arcadia,11 / Alby,4 / Borg,7", OUT, right={"Alby": 4, "Borg": 7}),
    "with a remainder": towns(f"{HEAD}Arcadia,217 / {ROWS} / Not allocated,12", OUT),
    "with a withheld part": towns(
        f"{HEAD}Arcadia,250 / {ROWS} / Eik,[c]", OUT, "None", right=TOWNS | {"Eik": 0}
    ),
    "before their parts": towns(
        f"{HEAD}Arcadia,205 / Upland,113 / Alby,41 / Borg,72 / Fen,92 / Celle,33 / Dale,59", OUT
    ),
    "after their parts": towns(
        f"{HEAD}Alby,41 / Borg,72 / Upland,113 / Celle,33 / Dale,59 / Fen,92 / Arcadia,205", OUT
    ),
    "listed first": towns(f"{HEAD}Upland,113 / Fen,92 / {ROWS}", OUT),
    "listed last": towns(
        f"{HEAD}Alby,41 / Celle,33 / Borg,72 / Dale,59 / Upland,113 / Fen,92", OUT
    ),
    "sorted by size": towns(
        f"{HEAD}Arcadia,205 / Upland,113 / Fen,92 / Borg,72 / Dale,59 / Alby,41 / Celle,33", OUT
    ),
    "sorted by name": towns(
        f"{HEAD}Alby,41 / Borg,72 / Bynord,113 / Celle,33 / Cysyd,92 / Dale,59", OUT
    ),
    "named like their towns": towns(
        f"{HEAD}Alby,113 / Alby,41 / Borg,72 / Dale,92 / Celle,33 / Dale,59", OUT
    ),
    "one subtotal": towns(f"{HEAD}Greater Alby,113 / {ROWS}", OUT),
    "one inside another": towns(f"{HEAD}{ROWS} / Mainland,172 / Arcadia,205", OUT),
    "named, of more towns": towns(f"{HEAD}All municipalities,5200 / {ROWS}", OUT),
    "a country": towns(f"{HEAD}Norge,5200 / {ROWS}", OUT),
    "an average": towns(f"{HEAD}{ROWS} / National average,51", OUT),
    "of which": towns(HEAD + ROWS.replace("Celle", "of which: centre,25 / Celle"), OUT),
    "by a level": towns(
        "level,locality,capacity / Region,Upland,130 / Town," + ROWS.replace("/ ", "/ Town,"), OUT
    ),
    "by a level's number": towns(
        "SUMLEV,locality,capacity / 040,Upland,999 / 050," + ROWS.replace("/ ", "/ 050,"), OUT
    ),
    "by a remark": towns(
        "remark,locality,capacity / Province total,Upland,480 / ," + ROWS.replace("/ ", "/ ,"), OUT
    ),
    "by shorter codes": towns(
        "code,locality,capacity / 00,Arcadia,5230 / 01,Upland,1200 / 0114,Alby,41 / 0115,Borg,72"
        " / 03,Fen,950 / 0305,Celle,33 / 0319,Dale,59",
        OUT,
    ),
    "by codes ending in zeros": towns(
        "FIPS,County,capacity / 07000,Upland,930 / 07001,Alby,41 / 07003,Borg,72"
        " / 07005,Celle,33 / 07007,Dale,59",
        OUT,
    ),
    "by British codes": towns(
        "Area code,Local authority,capacity / E12000001,Upland,410 / E06000001,Alby,41"
        " / E06000002,Borg,72 / E08000003,Celle,33 / E07000004,Dale,59",
        OUT,
    ),
    "by a flag": towns(
        "is_total,locality,capacity / 1,Upland,130 / 0," + ROWS.replace("/ ", "/ 0,"), OUT
    ),
    "by a letter, not adding up": towns(
        "locality,capacity,x / Upland,130,R / Alby,41,K / Borg,72,K / Fen,95,R / Celle,33,K"
        " / Dale,59,K",
        OUT,
    ),
    "by having no code": towns(
        "locality,capacity,code / Upland,330, / Alby,41,117 / Borg,72,204 / Celle,33,9 / Dale,59,3",
        OUT,
    ),
    "by capitals": towns(
        f"{HEAD}UPLAND,300 / Alby,41 / Borg,72 / FENLAND,410 / Celle,33 / Dale,59", OUT
    ),
    "by indentation": towns(
        [["Town", "Places"], ["Upland", 300], *([f"  {name}", n] for name, n in TOWNS.items())], OUT
    ),
    "of a pivot table": towns(
        "Region,Town,Places / N,Alby,41 / N,Borg,72 / N Total,,113 / S,Celle,33 / S,Dale,59"
        " / S Total,,92 / Grand Total,,205"
    ),
    "in a column of their own": towns(
        "Region,Town,Places / Upland,,113 / ,Alby,41 / ,Borg,72 / Fen,,92 / ,Celle,33 / ,Dale,59",
        OUT,
    ),
    "for each year": towns(dated({"Arcadia": 205} | TOWNS), "Only “2031”", OUT),
    "of households": households(
        "case,size,probability / K1,4,0.5 / K2,3,0.5 / Syria,7,1 / K3,6,0.2 / K4,2,0.3"
        " / Eritrea,8,0.5",
        OUT,
        right={"K1": 4, "K2": 3, "K3": 6, "K4": 2},
    ),
    "among the jobs' towns": jobs(f"{LONG}jobs / Arcadia,care,19 / {PAIRS}", "It is a total"),
    "as a column": jobs("occupation,Arcadia,Alby,Borg / care,19,12,7 / build,26,5,21", "It is a"),
    "with no profession": jobs(f"{LONG}jobs / Alby,,17 / {PAIRS}", "They are totals"),
    "with no locality": jobs(f"{LONG}jobs / {PAIRS} / ,care,19 / ,build,26", "The first of each"),
    "of employers": jobs(
        long(
            f"{LONG}jobs,employer",
            *(lambda n: f"{n - 2},Acme", lambda n: "2,Bolt", lambda n: f"{n},All employers"),
        )
    ),
    "of employers, unnamed": jobs(
        long(f"{LONG}jobs,employer", lambda n: f"{n - 2},A", lambda n: "2,B", lambda n: f"{n},"),
        OUT,
    ),
    "of more employers": jobs(
        long(f"{LONG}jobs,employer", lambda n: "1,A", lambda n: "2,B", lambda n: f"{n},Total"),
        "All together",
    ),
    "in two categories": jobs(
        long(
            f"{LONG}jobs,sex,age",
            *(lambda n: f"{n},Total,Total", lambda n: f"{n - 2},Men,Total"),
            *(lambda n: "2,Women,Total", lambda n: "1,Total,15-24", lambda n: "1,Men,15-24"),
        )
    ),
}
REPEATS = {
    "years of places": towns(dated(TOWNS), "Only “2031”"),
    "centres": towns(
        "locality,centre,capacity / Alby,A,11 / Alby,B,30 / Borg,C,72 / Celle,D,33 / Dale,E,59",
        "Add them up",
    ),
    "towns of one name": towns(
        "state,city,capacity / N,Alby,41 / S,Alby,72 / S,Celle,33",
        "Each row",
        right={"Alby N": 41, "Alby S": 72, "Celle S": 33},
    ),
    "periods and statistics": jobs(STATCAN, GUESS, "Only “2031-01”", "Only “Job vacancies”"),
    "seasonal adjustment": jobs(
        long("geo,isco08,s_adj,OBS_VALUE", lambda n: f"NSA,{n}", lambda n: f"SA,{n + 1}"),
        *(GUESS, "Only “NSA”"),
    ),
    "years and quarters": jobs(
        long(
            f"{LONG}jobs,year,quarter",
            *(lambda n: f"{n},2031,1", lambda n: "2,2030,1", lambda n: "3,2031,2"),
        ),
        *("Only “2031”", "Only “1”"),
    ),
    "months": jobs(long(f"{LONG}jobs,x", lambda n: f"{n},May", lambda n: "2,June"), "Only “May”"),
    "one pair twice": jobs(
        f"{LONG}jobs,what / Alby,care,4,Inflow / " + PAIRS.replace(" /", ",Stock /") + ",Stock",
        "Only “Stock”",
    ),
    "variants": jobs(
        f"{LONG}x,jobs / Alby,care,Low,3 / Alby,care,Central,12 / Alby,care,High,15",
        "Only “Central”",
        right={"Alby": (12, 0), "Borg": (0, 0)},
    ),
    "hours": jobs(
        long(f"{LONG}jobs,hours", lambda n: f"{n - 2},Full", lambda n: "2,Part"), "Add them up"
    ),
    "employers of other years": jobs(
        long(f"{LONG}jobs,employer,year", lambda n: f"{n},A,2031", lambda n: "4,B,2030"),
        "Only “2031”",
    ),
    "a year a row": jobs(
        "locality,year,care,build / Alby,2030,1,1 / Alby,2031,12,5 / Borg,2031,7,21", "Only “2031”"
    ),
    "a year a column": jobs(long(f"{LONG}2030,2031", lambda n: f"3,{n}"), "“2031”"),
    "years over professions": jobs(
        [
            *(["Town", 2030, None, 2031, None], [None, "care", "build", "care", "build"]),
            *(["Alby", 1, 2, 12, 5], ["Borg", 3, 4, 7, 21]),
        ],
        "Those under “2031”",
    ),
    "years under professions": jobs(
        [
            *(["Town", "care", None, "build", None], [None, 2030, 2031, 2030, 2031]),
            *(["Alby", 1, 12, 2, 5], ["Borg", 3, 7, 4, 21]),
        ],
        "Those under “2031”",
    ),
    "years in the headers": jobs(
        "locality,care 2030,care 2031,build 2030,build 2031 / Alby,1,12,2,5 / Borg,3,7,4,21",
        "Those under “2031”",
    ),
    "a block a year": jobs(
        "2030,, / locality,care,build / Alby,1,1 / Borg,2,2 / ,, / 2031,, / locality,care,build"
        " / Alby,12,5 / Borg,7,21",
        "Only “2031”",
    ),
}
THOUSANDS = times(1000, JOBS)
UNITS = {
    **{
        header: jobs(long(f'{LONG}"{header}"', str), right=THOUSANDS)
        for header in (
            *("jobs (thousands)", "jobs_000", "vacancies_k", "jobs (thous.)", "jobs, 1000"),
            *("Stellen in 1 000", "vacatures (x 1 000)", "Vacancies ('000s)", "emplois (milliers)"),
        )
    },
    "decimals of a thousand": jobs(
        long(f"{LONG}jobs (000s)", lambda n: n / 1000 + 1),
        right={"Alby": (1012, 1005), "Borg": (1007, 1021)},
    ),
    "in each header": jobs(
        "locality,care (000s),build (000s) / Alby,1.2,0.5 / Borg,0.7,2.1", right=times(100, JOBS)
    ),
    "in the corner": jobs("Jobs (thousands),care,build / Alby,12,5 / Borg,7,21", right=THOUSANDS),
    "in a title": jobs(
        "Table 1 / [In thousands] / locality,care,build / Alby,12,5 / Borg,7,21",
        "Yes, multiply",
        right=THOUSANDS,
    ),
    "in a footnote": towns(
        f"{HEAD}{ROWS} / Unit:,thousands", "Yes, multiply", right=times(1000, TOWNS)
    ),
    "in a row": towns(f"{HEAD},1000 / {ROWS}", right=times(1000, TOWNS)),
    "in a column": jobs(
        f"{LONG}jobs,unit / Alby,care,12,number / Borg,build,2.1,thousands",
        right={"Alby": (12, 0), "Borg": (0, 2100)},
    ),
    "not stated": jobs(long(f"{LONG}jobs", lambda n: n + 0.2), "Averages"),
    "fractions": towns(f"{HEAD}Alby,0.2 / Borg,0.351 / Celle,0.161 / Dale,0.288", SHARE),
    "a key with its total": towns(
        "locality,quota / Alby,20 / Borg,35.1 / Celle,16.1 / Dale,28.8 / Arcadia,100", OUT, SHARE
    ),
    "percentages": towns(
        "Bundesland;Quote / Alby;20 % / Borg;35,12 % / Celle;16,1 % / Dale;28,78 %", GUESS, SHARE
    ),
    "population as a key": towns(
        "locality,population / Alby,41000 / Borg,72000 / Celle,33000 / Dale,59000", SHARE
    ),
    "a rate beside the number": jobs(
        long(f"{LONG}vacancy rate (%),Unfilled", lambda n: f"{n / 10},{n}"), "“Unfilled”"
    ),
    "rates and wages beside the number": jobs(
        long("AREA_TITLE,OCC_TITLE,TOT_EMP,JOBS_1000,H_MEAN", lambda n: f"{n},{n}.12,2{n}.5"), GUESS
    ),
    "percentages beside the numbers": jobs(
        [
            *(["Town", "care", None, "build", None], [None, "Number", "%", "Number", "%"]),
            *(["Alby", 12, 70.6, 5, 29.4], ["Borg", 7, 25, 21, 75]),
        ]
    ),
}
LAYOUTS = {
    "headings": towns(
        f"{HEAD}Upland, / Alby,41 / Borg,72 / Fen, / Celle,33 / Dale,59", "A title: leave"
    ),
    "headings in a column": towns(
        "Region,Town,Places / Upland,, / ,Alby,41 / ,Borg,72 / Fen,, / ,Celle,33 / ,Dale,59"
    ),
    "blocks with sums": towns(
        "Upland 2031;; / Kommune;Anmodet;Vedtatt / Alby;50;41 / Borg;80;72 / Sum;130;113 / ;;"
        " / Fen 2031;; / Kommune;Anmodet;Vedtatt / Celle;40;33 / Dale;70;59 / Sum;110;92",
        *(GUESS, "“Vedtatt”", OUT),
    ),
    "blocks in another order": towns(
        "North,, / Town,Asked,Places / Alby,50,41 / Borg,75,72 / ,, / South,, / Town,Places,Asked"
        " / Celle,33,35 / Dale,59,80"
    ),
    "a block a profession": jobs(
        "locality,jobs / care, / Alby,12 / Borg,7 / build, / Alby,5 / Borg,21"
    ),
    "a block a town": jobs("trade,jobs / Alby, / care,12 / build,5 / Borg, / care,7 / build,21"),
    "side by side": towns("Town,Places,,Town,Places / Alby,41,,Celle,33 / Borg,72,,Dale,59"),
    "a header of three rows": towns(
        [
            *(["Town", "Reception"], [None, 2030, None, 2031]),
            [None, "Places", "Used", "Places", "Used"],
            *([name, 9, 3, n, 4] for name, n in TOWNS.items()),
        ],
        "Column D",
    ),
    "no corner": towns(",2030,2031 / " + ROWS.replace(",", ",9,"), GUESS, "“2031”"),
    "codes, and only a date above": towns(
        "Table 12 / ;;31.12.2031 / 01001;Alby;41 / 01002;Borg;72 / 01003;Celle;33 / 01004;Dale;59"
        " / DG;Deutschland;205",
        *(GUESS, OUT),
    ),
    "a bare letter": towns("Town,x,y / " + ROWS.replace(",", ",9,"), columns={"capacity": "C"}),
    "a wrapped header": towns(
        [["Town", "Long-\nterm\nbeds", "Short-term\nbeds"], *([*row, 3] for row in TOWNS.items())],
        columns={"capacity": "Long-term beds"},
    ),
    "numbered columns": towns("Town,Places,Used / 1,2,3 / " + ROWS.replace(" /", ",1 /")),
    "units and credits": towns(
        "Gemeinde;Plätze / ;Anzahl / " + ROWS.replace(",", ";") + " / _____ / © Amt, 2031"
    ),
    "footnotes": towns(f"{HEAD}{ROWS} / 1) Provisional / [c] = withheld / Source:,The office"),
    "flags": towns(f"{HEAD}Alby,41 p / Borg,72* / Celle,33 (e) / Dale,59²"),
    "marks": jobs(
        "locality,care,build / Alby,12,<6 / Borg,x,21", ("The number", 7), ("The number", 5)
    ),
    "a code for no figure": jobs(
        "locality,care,build / Alby,12,-99 / Borg,7,21", ("The number", 5)
    ),
    "codes beside names": jobs(
        "region,care,build / 01 Alby county,90,90 / 0114 Alby,12,5 / 0115 Borg,7,21 / "
        + " / ".join(
            f"02{n}0 {name},1,1" for n, name in enumerate(["Ask", "Borge", "Eik", "Foss", "Gran"])
        ),
        *("“0114 Alby” means", "They are totals"),
    ),
    "footnotes on names": jobs("region,care,build / Alby (1),12,5 / Borg,7,21", "“Alby (1)” means"),
}


def ordinary(rows, header="locality,capacity"):
    cells = [row.split(",") for row in rows.split(" / ")]
    return towns(f"{header} / {rows}", right={row[0]: int(row[1]) for row in cells})


ORDINARY = {
    "2, 1 and 1": ordinary("Alby,2 / Borg,1 / Celle,1"),
    "a half and two quarters": ordinary("Alby,100 / Borg,50 / Celle,50"),
    "tens": ordinary("Alby,10 / Borg,20 / Celle,30"),
    "all alike": ordinary(" / ".join(f"{name}by,25" for name in "ABCDEFGH")),
    "numbered towns": ordinary("Town 1,47 / Town 2,21 / Town 3,17 / Town 4,9"),
    "a capital": ordinary("NYC,900,city / Alby,41,town / Borg,72,town", "town,capacity,type"),
    "a hundred places": ordinary("Alby,40 / Borg,35 / Celle,25"),
    "names like notes": ordinary(
        "Thousand Oaks,41 / Mio,72 / All Saints,33 / National City,9 / Norway,12 / Sumter,8"
    ),
    "countries": ordinary("Germany,500 / France,310 / Spain,95 / Ireland,20"),
    "numbers as codes": ordinary(
        " / ".join(f"{chr(65 + n)}by,{90 - 7 * n},{n + 1}" for n in range(12)), "town,capacity,id"
    ),
    "other columns' units": ordinary(
        "Alby,41,12.5,3,1000 / Borg,72,8,4,8",
        "locality,capacity,population (thousands),unemployment (%),housing units",
    ),
    "regions named after towns": ordinary(
        "Alby,41,Alby / Borg,72,Alby / Celle,33,Celle / Dale,59,Celle", "town,capacity,region"
    ),
    "postcodes": ordinary(
        "Alby,900,10000 / Borg,72,10115 / Celle,33,12345 / Dale,59,20095", "town,capacity,zip"
    ),
    "remarks": ordinary(
        "Alby,900,total refurbishment,high / Borg,72,,low / Celle,33,,low",
        "town,capacity,note,support level",
    ),
    "a title": towns(f"Welcoming thousands of refugees / {HEAD}{ROWS}"),
    "a large family": households(
        "case,size,probability / Ali,7,0.5 / Berg,3,0.5 / Cruz,4,0.2",
        right={"Ali": 7, "Berg": 3, "Cruz": 4},
    ),
    **{
        f"employers, with {header}": jobs(
            long(f"{LONG}jobs,{header}", lambda n, a=a: f"{n - 2},{a}", lambda n, b=b: f"2,{b}")
        )
        for header, a, b in (
            ("employer", "Acme", "Total Motors"),
            ("Hiring organisation", "Acme", "Bolt"),
            ("company,posted", "Acme,2031-01-05", "Bolt,2031-02-11"),
            ("employer,contract", "Acme,permanent", "Bolt,seasonal"),
            ("who", "Acme Ltd", "Bolt GmbH"),
            ("contact", "Ann", "Bo"),
        )
    },
    "jobs with dates": jobs(long(f"{LONG}jobs,updated", lambda n: f"{n},2031-01-{n:02}")),
}
CASES = {
    f"{group}: {name}": case
    for group, cases in {
        "totals": TOTALS,
        "repeats": REPEATS,
        "units": UNITS,
        "layout": LAYOUTS,
    }.items()
    for name, case in cases.items()
}
