"""A census reads the same however it was saved, and what is doubtful gets a message."""

import io
import re
import subprocess
import sys
import warnings
import zipfile
from datetime import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont

import kruger_lib as kl

# A warning that no test asks for is a false alarm.
pytestmark = pytest.mark.filterwarnings("error::UserWarning")

HEAD, BODY = "year,hare,lynx\n", "1900,30000,4.5\n1901,47200,6\n1903,900,9.8\n"
CLEAN = HEAD + BODY
ROWS = [["Year", "Hare", "Lynx"], [1900, 30000, 4.5], [1901, 47200, 6], [1903, 900, 9.8]]
TABLE = pd.DataFrame(
    {"hare": [30000.0, 47200, 900], "lynx": [4.5, 6, 9.8]},
    pd.Index([1900, 1901, 1903], name="year"),
)
LONG = "year,species,count\n" + "".join(
    f"{year},{name},{TABLE.loc[year, name]}\n" for name in TABLE for year in TABLE.index
)


def read(content, **options):
    return kl.read_census(content.encode() if isinstance(content, str) else content, **options)


def same(census, expected=TABLE):
    pd.testing.assert_frame_equal(census, expected)


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


SAME = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    **{repr(end): CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", ",,\n", "\n\n")},
    **{repr(gap): CLEAN.replace(",", gap) for gap in (";", "\t", "|", " ", "   ", ", ", ",\t")},
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "decimal commas and spaces": CLEAN.replace(",", " ").replace(".", ","),
    "separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "thousands spaces": CLEAN.replace("30000", "30 000").replace("47200", "47\u202f200"),
    "thousands apostrophes": CLEAN.replace("30000", "30'000"),
    "thousands and decimals": CLEAN.replace("30000", '"30,000.0"'),
    "exponent": CLEAN.replace("47200", "47.2e3"),
    "full-width digits": CLEAN.replace("47200", "４７２００"),
    "quoted": re.sub(r"[^,\n]+", r'"\g<0>"', CLEAN),
    "comments": '# 5" of snow, 2 days\n' + CLEAN.replace("1901", "# a wet year\n1901"),
    "header in a comment": "# Pelts\n# Year, Hare, Lynx\n# from the ledger\n" + BODY,
    "spaced header in a comment": ("#" + CLEAN).replace(",", " "),
    "title": "Pelts; by year, 1900 to 1903\n\n" + CLEAN,
    "title with a date": "Date,2024-01-31\nSite,North\n" + CLEAN,
    "units below": HEAD + "-,(animals),pelts\n" + BODY,
    "units beside": "Census year,Hare (animals),Lynx [n]\n" + BODY,
    "groups above": ",Mammals,\n" + CLEAN,
    "names below": "Year,Mammals,\n,Hare,Lynx\n" + BODY,
    "names above": ",Hare,Lynx\nYear,count,count\n" + BODY,
    "marked names": "year*,hare¹,lynx [2]\n" + BODY,
    "letter case": "YEAR , Hare,LYNX\n" + BODY,
    "footer": CLEAN + "\n* from the ledger, page 4\nChecked twice\n",
    "header again": CLEAN.replace("1901", HEAD + "1901"),
    "unsorted": HEAD + "".join(BODY.splitlines(True)[::-1]),
    "time last": "hare,lynx,year\n30000,4.5,1900\n47200,6,1901\n900,9.8,1903",
    "row numbers": '"",year,hare,lynx\n1,1900,30000,4.5\n2,1901,47200,6\n3,1903,900,9.8',
    "dates": re.sub(r"19\d\d", r"\g<0>-01-01", CLEAN).replace("year", "Date"),
    "long": LONG.replace("1901,hare", "1901, HARE "),
    "workbook": workbook(counts=ROWS),
    "untidy workbook": workbook(
        about=[["Notes"]], counts=[["Pelts"], [], *([None, *r] for r in ROWS)]
    ),
}


@pytest.mark.parametrize("form", SAME)
def test_every_form_gives_the_clean_table(form):
    same(read(SAME[form]))


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (CLEAN.replace("47200", "47200*"), "row 3, column 'hare'.*footnote"),
        (CLEAN.replace("47200", "47200¹"), "footnote"),
        (CLEAN.replace("1901", "1901 [a]"), "footnote"),
        (CLEAN.replace("47200", '"47,200"'), "as 47200"),
        ("year;hare;lynx\n1900;30.000;4,5\n1901;47.200;6\n1903;900;9,8", "as 30000"),
        (CLEAN + "Total,78100,20.3\n", "row 5.*summary"),
        (CLEAN + "# 1904,800,12\n", "Skipped row 5"),
        (CLEAN.replace("\n", ",wet\n"), "does not hold counts"),
        (CLEAN.replace("year", "Vuosi"), "first column"),
        (("Données\n" + CLEAN).encode("cp1252"), "encoding="),
    ],
)
def test_what_could_change_the_result_is_announced(content, warning):
    with pytest.warns(UserWarning, match=warning):
        census = read(content)
    same(census)
    assert re.search(warning, "\n".join(census.attrs["notes"]))


def test_a_raised_digit_in_a_workbook_is_a_footnote():
    marked = CellRichText("900", TextBlock(InlineFont(vertAlign="superscript"), "1"))
    with pytest.warns(UserWarning, match="footnote"):
        same(read(workbook(counts=[*ROWS[:3], [1903, marked, 9.8]])))


@pytest.mark.parametrize("gap", ["", "NA", "n/a", "#N/A", "NaN", "?", "..", "no data"])
def test_gaps(gap):
    same(read(CLEAN.replace("47200", gap)), TABLE.replace(47200, np.nan))


@pytest.mark.parametrize(
    ("content", "message", "options", "hares"),
    [
        ('year,hare\n1900,"1,234"', "row 2, column 'hare'.*decimal=", {"decimal": "."}, [1234]),
        ("year\thare\n1900\t1,234", "1234 or 1.234", {"decimal": ","}, [1.234]),
        ("year;hare\n1900;1.234", "decimal=", {"decimal": ","}, [1234]),
        ("year,hare\n1900,987\n1901,1.234", "row 3.*decimal=", {"decimal": ","}, [987, 1234]),
        (
            "year,hare\n1900,2\n1900,4",
            "row 3, column 'year'.*row 2.*repeats=",
            {"repeats": "mean"},
            [3],
        ),
        (
            "year,hare\n1900,2\n1901,-9.0",
            r"row 3, column 'hare'.*missing=\[-9\]",
            {"missing": [-9]},
            [2],
        ),
        ("year,hare\n1900,2\n1901,lost", r"row 3.*missing=\['lost'\]", {"missing": "Lost"}, [2]),
        ("date,hare\n01/02/2024,2", "row 2, column 'date'.*dayfirst=", {"dayfirst": True}, [2]),
        ("year,week,hare\n1900,5,2", "time='year'", {"time": "Year", "columns": "hare"}, [2]),
        ("year,hare,\n1900,2,7", "row 2.*no name.*columns=", {"columns": ["Hare"]}, [2]),
        ("year,species,a,b\n1900,Hare,2,3", "count='a' or count='b'", {"count": "B"}, [3]),
        (workbook(a=ROWS, b=ROWS[:2]), "sheet='a' or sheet='b'", {"sheet": "b"}, [30000]),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_message_names_the_argument_that_settles_it(content, message, options, hares):
    with pytest.raises(ValueError, match=message):
        read(content)
    assert read(content, **options)["hare"].dropna().tolist() == hares


@pytest.mark.parametrize(
    ("content", "message"),
    [
        *((CLEAN.replace("47200", bad), "row 3, column 'hare'") for bad in ("47k", "inf", "1e999")),
        *((CLEAN.replace("47200", bad), "row 3, column 'hare'") for bad in ("<5", "4-5", "#REF!")),
        *(
            (CLEAN.replace("1901", bad), "row 3, column 'year'")
            for bad in ("", "19O1", "191", "19011")
        ),
        (CLEAN.replace("1900", "c. 1900"), "row 2, column 'year'"),
        (CLEAN.replace("1903", "1903/04"), "row 4, column 'year'"),
        (CLEAN.replace("47200", "47,200"), "4 cells in row 3"),
        (HEAD + "1900,30,4\n1901,47,200,\n", "4 cells in row 3"),
        (CLEAN.replace("47200,", "").replace(",", " "), "2 cells in row 3"),
        (CLEAN + "1904;800;12\n", "row 5"),
        ('year,hare,notes\n1900,2,"\n1901,3,"\n1902,4,', "Row 2.*quotation"),
        ("year;hare\n1900;4,5\n1901;4.5", "row 3.*different decimal mark"),
        ("year,hare\n98,1\n99,2\n00,3", "row 4.*century"),
        ("year,hare\n2001-02,1\n2002-03,2", "season or a month"),
        ("date,hare\n45000,1", "code for a date"),
        ("date,hare\n13/01/2020,1\n01/14/2020,2", "row 3.*same order"),
        ("year,hare,Hare\n1900,1,2", "Two columns"),
        ("year,kind,n\n1900,hare,1\n1900,lynx,2", "species='kind'"),
        (LONG + "1903,lynx,2", "row 8.*row 7.*lynx"),
        (LONG + "1904,,2", "row 8.*species"),
        ("species,1900,1901\nhare,1,x", "row 2, column '1901'"),
        ("year,gnú,émeu\n1900,1,2\n".encode() + b"# caf\xe9", "Row 3.*damaged"),
        ("Vuosi,hare\n1900,1\n19011,2", "row 3.*not a year"),
        (BODY, "header"),
        (HEAD, "header"),
        ("", "empty"),
        (b"\xd0\xcf\x11\xe0 an old workbook", "save it as CSV"),
        (workbook(a=ROWS)[:500], "save it as CSV"),
        (workbook(a=[*ROWS, [1904, "=B2+1", 3]]), "row 5, column 'hare'.*formula"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_wrong_is_refused(content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


@pytest.mark.parametrize("date", ["2001-10-20", "20/10/2001", "10/20/2001", "20 Oct 2001"])
def test_dates_become_years(date):
    assert read(f"date,hare\n{date},1").index[0] == pytest.approx(2001.8)
    typed = workbook(a=[["date", "hare"], [datetime(2001, 10, 20), 1]])
    assert read(typed).index[0] == pytest.approx(2001.8)


def test_names():
    two_rows = "Year,Hare,,Lynx,\n,north,south,north,south\n1900,1,2,3,4"
    assert list(read(two_rows)) == ["hare north", "hare south", "lynx north", "lynx south"]
    assert list(read("Year  Blue wildebeest  Zebra\n1980  5816  8877")) == [
        "blue wildebeest",
        "zebra",
    ]
    assert list(read("year,Зебра\n1900,1".encode("cp1251"), encoding="cp1251")) == ["зебра"]
    assert list(read(LONG, columns=["Lynx"])) == ["lynx"]


def test_odd_species_names():
    assert list(read(LONG.replace("lynx", "2 year olds"))) == ["hare", "2 year olds"]
    with pytest.warns(UserWarning, match="'hares' and 'hare'.*misspelt"):
        read(LONG.replace("1901,hare", "1901,hares"))


def test_a_sum_with_a_part_missing_is_a_gap():
    census = read("year,hare,lynx\n1900,1,2\n1900,3,\n1901,5,6", repeats="sum")
    assert census.loc[1900, "hare"] == 4 and np.isnan(census.loc[1900, "lynx"])


def test_paths_bytes_and_open_files(tmp_path):
    path = tmp_path / "mön fichier.txt"
    path.write_text(CLEAN)
    content = path.read_bytes()
    for source in (path, str(path), memoryview(content), io.BytesIO(content), io.StringIO(CLEAN)):
        same(kl.read_census(source))
    with pytest.raises(FileNotFoundError, match="working in the folder"):
        kl.read_census(tmp_path / "absent.csv")


def test_large_files_are_refused():
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b" " * 20_000_001)
    for content in (packed.getvalue(), b"1" * 20_000_001):
        with pytest.raises(ValueError, match="20 MB"):
            read(content)


@settings(max_examples=80, derandomize=True, deadline=None)
@given(
    st.lists(st.tuples(*[st.integers(0, 10**9)] * 2), min_size=1, max_size=4),
    st.sampled_from(["\t", ";", "|"]),
    st.sampled_from([".,", ",.", ", ", ".'"]),
)
def test_any_counts_survive_any_convention(cents, separator, marks):
    rows = [[f"{1900 + i}", *(f"{c / 100:,.2f}" for c in row)] for i, row in enumerate(cents)]
    text = "\n".join(separator.join(row) for row in [ROWS[0], *rows])
    census = read(text.translate(str.maketrans(".,", marks)))
    assert census.to_numpy().tolist() == (np.array(cents) / 100).tolist()


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.integers(0, len(CLEAN)), st.text(',;\t\n "#.-1e*x', max_size=4), st.integers(0, 3))
def test_a_typing_slip_gives_a_sound_table_or_a_message(place, typed, lost):
    try:
        with warnings.catch_warnings(action="ignore"):
            census = read(CLEAN[:place] + typed + CLEAN[place + lost :])
    except ValueError as error:
        assert re.search("[Rr]ow|column", str(error))
    else:
        assert census.index.is_unique and not (census < 0).any(axis=None)
        if place > CLEAN.index("1901"):
            assert census.loc[1900].tolist() == [30000, 4.5]


def test_reading_loads_neither_figures_nor_widgets():
    script = (
        "import sys, kruger_lib as kl; kl.read_census(b'year,hare\\n1900,30\\n1901,47\\n'); "
        "print({'matplotlib', 'ipywidgets'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
