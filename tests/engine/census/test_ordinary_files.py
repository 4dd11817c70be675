"""One table of ordinary files, for `read_census` and for the workbench's reader."""

# ruff: noqa: E501

import re
import warnings
from typing import NamedTuple

import pytest

import kruger_lib as kl
from tests.page_driver import import_modules


class Case(NamedTuple):
    """A file and its counts. A reader that must first ask has its words, and the answer."""

    text: str | bytes
    counts: dict | None
    python: tuple[str, dict | None] | None = None
    page: tuple[str, dict | None] | None = None
    unit: str = ""


def one(name, times, counts):
    return {name: (times, counts)}


YEARS = [2001, 2002, 2003]
VOLES = one("vole", YEARS, [40, 55, 71])
CLEAN = "year,vole/ 2001,40/ 2002,55/ 2003,71"
PLATE = one("a1", [1 / 6, 2 / 3, 24 + 1 / 6], [0.1, 0.135, 0.71])
DAILY = one("ill", [0, 1, 3], [2, 7, 19])
CASES = {
    "clean": Case(CLEAN, VOLES),
    **{f"in {name}": Case(CLEAN.replace("/ ", "\r\n").encode(name), VOLES) for name in ("utf-8-sig", "utf-16", "utf-16-be")},
    "in a code page": Case("year;gnú\n2001;40\n2002;55".encode("cp1252"), one("gnú", YEARS[:2], [40, 55])),
    **{f"split by {gap!r}": Case(CLEAN.replace(",", gap), VOLES) for gap in ("\t", ";", "|", "  ", ", ")},
    "a separator line": Case("sep=;/ " + CLEAN.replace(",", ";"), VOLES),
    "comments": Case('# 5" of snow/ ' + CLEAN.replace("2002", "# a wet year/ 2002"), VOLES),
    "a header in a comment": Case("# " + CLEAN, VOLES),
    "a title": Case("Marsh survey\t/ " + CLEAN.replace(",", "\t"), VOLES),
    "a total and a footnote": Case(CLEAN + "/ Total,166/ Counted by us", VOLES),
    "a footnote mark": Case(CLEAN.replace("55", "55*"), VOLES),
    "units below the header": Case(CLEAN.replace("vole", "vole/ -,(animals)"), VOLES),
    "an empty last column": Case(CLEAN.replace("/ ", ",/ ") + ",", VOLES),
    "remarks": Case("year,vole,remarks/ 2001,40,dry/ 2002,55,/ 2003,71,wet", VOLES),
    "a remark of two lines": Case('year,vole,notes/ 2001,40,"dry,/ then wet"/ 2002,55,/ 2003,71,', VOLES),
    "a column of row numbers": Case("Row,Year,Vole/ 1,2001,40/ 2,2002,55/ 3,2003,71", VOLES),
    "R's row names": Case('"","time","vole"/ "1",2001,40/ "2",2002,55/ "3",2003,71', VOLES),
    "R's write.table": Case('"year" "vole"/ "1" 2001 40/ "2" 2002 55/ "3" 2003 71', VOLES),
    "unsorted, with the time last": Case("vole,year/ 71,2003/ 40,2001/ 55,2002", VOLES),
    "an unknown word for year": Case(CLEAN.replace("year", "Vuosi"), VOLES),
    "a row per species": Case("year,species,n/ 2001,Vole,40/ 2002,Vole,55/ 2001,Owl,3", one("vole", YEARS[:2], [40, 55]) | one("owl", [2001], [3])),
    "an error in the first cell": Case("vole\towl\tyear/ 40\t3\t2001/ #N/A\t4\t2002", one("vole", [2001], [40]) | one("owl", YEARS[:2], [3, 4])),
    "an error for a time": Case("day\tvole/ #N/A\t40/ 7\t55/ 14\t71", None, ("row 2, column 'day'", None), ("Line 2 has no time", None)),
    "both marks": Case("year\tvole/ 2001\t1,320.5/ 2002\t2,415.0", one("vole", YEARS[:2], [1320.5, 2415])),
    "decimal commas": Case("year;vole/ 2001;1.320/ 2002;4,5/ 2003;10 600", one("vole", YEARS, [1320, 4.5, 10600])),
    "points for thousands": Case("day\tvole/ 0\t1.320/ 7\t870", one("vole", [0, 7], [1320, 870]), ("1.32 or 1320", {"decimal": ","}), ("1.32 or as 1320", {"decimal": ","})),
    "commas for thousands": Case("day\tvole/ 0\t10,600/ 7\t7,931", one("vole", [0, 7], [10600, 7931]), ("decimal=", {"decimal": "."}), ("more than one way", {"decimal": "."})),
    "an unquoted comma": Case("day,vole/ 0,10,600/ 7,7,931", None, ("3 cells in row 2", None), ("Line 2 has 3 cells", None)),
    "a negative count": Case(CLEAN.replace("55", "-999"), None, ("is negative", None), ("If it marks a gap", None)),
    "a year that lost a digit": Case(CLEAN.replace("2002", "202"), None, ("row 3", None), ("Line 3", None)),
    "a spreadsheet's date codes": Case("date,ill/ 45000,1/ 45001,2", None, ("not a year", None), ("not a year", None)),
    "numbered cages": Case("day;n;cage/ 0;50;1/ 4;130;1/ 4;900;2/ 8;650;2", one("n", [0, 4], [50, 130]), ("give where={'cage': '1'}", {"where": {"cage": 1}}), ("but another cage", {"rows": "2:1"})),
    "treatments": Case("day,n,food/ 0,5,low/ 0,6,high/ 4,7,low/ 4,9,high", one("n", [0, 4], [6, 9]), ("where=", {"where": {"food": "high"}}), ("but another food", {"rows": "2:high"})),
    "replicates": Case("hour,flask,od/ 0,1,0.02/ 4,1,0.09/ 0,2,0.03/ 4,2,0.11", one("od", [0, 0, 4, 4], [0.02, 0.03, 0.09, 0.11]), ('repeats="keep"', {"repeats": "keep"})),
    "replicates of two species": Case("day,species,n/ 0,a,1/ 0,a,2/ 0,b,5/ 1,a,3", one("a", [0, 0, 1], [1, 2, 3]) | one("b", [0], [5]), ('repeats="keep"', {"repeats": "keep"})),
    "elapsed times": Case("Time,A1/ 0:10:00,0.1/ 0:40:00,0.135/ 24:10:00,0.71", PLATE),
    "elapsed times, in minutes": Case("Time,A1/ 0:10:00,1/ 1:00:30,2", one("a1", [10, 60.5], [1, 2]), unit="minutes"),
    "a plate reader's export": Case("Date,3/14/2022,/ Time,2:05:10 PM,/ Shaking,on,/ ,,/ 450,,/ ,Time,A1/ ,0:10:00,0.1/ ,0:40:00,0.135/ ,24:10:00,0.71", PLATE),
    "a clock that passes midnight": Case("time,a/ 22:00,1/ 1:00,2", None, ("next day", None), ("next day", None)),
    "dates over a leap day": Case("date,ill/ 2020-02-27,2/ 2020-02-28,7/ 2020-03-01,19", DAILY, unit="days"),
    "dates over New Year": Case("Date\till/ 31/12/2019\t2/ 1/1/2020\t7/ 3/1/2020\t19", DAILY, unit="days"),
    "dates in words": Case("date;ill/ 1 Mar 2019;2/ March 2, 2019;7/ 4 March 2019;19", DAILY, unit="days"),
    "dates with times": Case("date,ill/ 2019-03-01 12:00,2/ 2019-03-01 13:00,7/ 2019-03-01T15:00:00,19", DAILY, unit="hours"),
    "dates in either order": Case("date,ill/ 03/01/2019,2/ 03/02/2019,7/ 03/04/2019,19", DAILY, ("dayfirst=", {"dayfirst": False}), ("3 January or 1 March", {"order": "month"}), "days"),
    "dates as years": Case("date,a/ 2000-01-01,1/ 2004-07-02,2", one("a", [2000, 2004.5], [1, 2])),
    # Layouts that the page leaves to Python.
    "replicates across the page": Case("name,2002,2001/ vole,5,4/ owl,2,1/ vole,7,6", one("vole", [2001, 2001, 2002, 2002], [4, 6, 5, 7]) | one("owl", [2001, 2002], [1, 2]), ('repeats="keep"', {"repeats": "keep"}), ("go across the page", None)),
    "years across the page": Case("name,2001,2002,2003/ vole,40,55,71", VOLES, page=("go across the page", None)),
    "years and months": Case("year,month,a/ 2001,1,4/ 2001,7,9", one("a", [2001, 2001.5], [4, 9]), page=("more than one column of times", None)),
}  # fmt: skip
each_case = pytest.mark.parametrize("case", CASES.values(), ids=CASES)
READ = """async ([bytes, reading, unit]) => {
    try {
        const text = await kruger.textOf(new Blob([new Uint8Array(bytes)]));
        const {columns} = kruger.readTable(text, reading, unit);
        return Object.fromEntries(columns.map(({name, x, y}) => [name.toLowerCase(), [x, y]]));
    } catch (error) {
        if (kruger.isMistake(error)) return error.message;
        throw error;
    }
}"""


@pytest.fixture(scope="module")
def page(browser):
    modules = ("workbench/table", "workbench/cells", "explorer/draft")
    return import_modules(browser.new_page(), *modules)


def check(read, case, question):
    text = case.text
    content = text if isinstance(text, bytes) else re.sub("/ ", "\n", text).encode()
    found = read(content, {})
    if question:
        assert isinstance(found, str) and question[0] in found
        if question[1] is None:
            return
        found = read(content, question[1])
    assert list(found) == list(case.counts), found
    for name, (times, counts) in case.counts.items():
        assert found[name] == [pytest.approx(times, abs=1e-9), counts]


@each_case
def test_in_python(case):
    def read(content, options):
        try:
            with warnings.catch_warnings(action="ignore"):
                census = kl.read_census(content, time_unit=case.unit or None, **options)
        except ValueError as error:
            return str(error)
        series = {name: column.dropna() for name, column in census.items()}
        return {name: [each.index.tolist(), each.tolist()] for name, each in series.items()}

    check(read, case, case.python)


@pytest.mark.browser
@each_case
def test_on_the_page(page, case):
    check(lambda file, how: page.evaluate(READ, [[*file], how, case.unit]), case, case.page)
