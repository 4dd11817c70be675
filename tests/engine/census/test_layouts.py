"""Layouts other than a row per year, the choice of rows, and the units in a heading."""

# ruff: noqa: E501

import io
import re

import numpy as np
import pytest

import kruger_lib as kl
from kruger_engine.census import census_reader

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def read(text, **options):
    return kl.read_census(io.StringIO(text.replace("/ ", "\n")), **options)


def series(text, **options):
    return {name: column.dropna().to_dict() for name, column in read(text, **options).items()}


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        *(("time (days)", "days"), ("Day", "days"), ("time_days", "days"), ("t [h]", "hours")),
        *(("time (hours)", "hours"), ("hours", "hours"), ("Time in weeks", "weeks")),
        *(("generation", "generations"), ("time (min)", "minutes"), ("month", "months")),
    ],
)
@pytest.mark.parametrize("first", [0, 1800])
def test_a_heading_gives_the_unit_of_time(heading, unit, first):
    census = read(f"{heading},yeast/ {first},12/ {first + 24},40")
    assert census.attrs["units"] == {"time": unit}
    assert (census.index.name, census.index.tolist()) == (heading.lower(), [first, first + 24])


@pytest.mark.parametrize(
    ("text", "units"),
    [
        ("t,a/ 0,1", {}),
        ("time,a/ 1901,1", {"time": "years"}),
        ("time (years),a/ 0,1/ 1000,2", {"time": "years"}),
        ("time,a/ (days),(animals)/ 0,1", {"time": "days", "population": "animals"}),
        (
            "date,a (thousands),b (x 1000)/ 2001-01-01,1,2",
            {"time": "years", "population": "thousands"},
        ),
    ],
)
def test_only_stated_units_are_kept(text, units):
    assert read(text).attrs["units"] == units


HARES = {"hare": {2001: 30, 2002: 47}}
BOTH = HARES | {"lynx": {2001: 4, 2002: 6}}
OWN_TIMES = {"prey": {0: 10, 1: 25}, "predator": {0: 3, 1.4: 6}}
TREATED = "day,ciliate,treatment/ 1,10,alone/ 2,30,alone/ 1,4,mixed/ 2,-6,mixed"
SITES = "Class,Name,Site,2001,2002/ x,Hare,a,30,47/ x,Hare,b,10,3/ x,Lynx,a,4,6"
READ = [
    ("Year,Month,vole/ 2001,1,40/ 2001,7,90/ 2002,1,30", {}, {"vole": {2001: 40, 2001.5: 90, 2002: 30}}),
    ("vole,month,year/ 40,Jan,2001/ 90,July,2001", {}, {"vole": {2001: 40, 2001.5: 90}}),
    ("year,month,day,vole/ 2000,7,2,90/ 2000,1,1,40", {}, {"vole": {2000: 40, 2000.5: 90}}),
    ("year,hours,hare/ 2001,5,30/ 2002,6,47", {}, HARES | {"hours": {2001: 5, 2002: 6}}),
    ("Class,Name,2001,2002/ x,Hare,30,47/ x,Lynx,4,6", {}, BOTH),
    ("Pelts/ Year;2002;2001/ Hare;47;30/ Lynx;6;4", {}, BOTH),
    ("2002,Name,2001/ 47,Hare,30/ 6,Lynx,4", {}, BOTH),
    ("name,2001,2002/ a,1.234,987", {"decimal": ","}, {"a": {2001: 1234, 2002: 987}}),
    (",X2001,X2002/ hare,30,47/ lynx,4,6", {}, BOTH),
    ("Class,Kind,2001,2002/ x,Hare,30,47/ x,Lynx,4,6", {}, BOTH),
    ("Class,Kind,2001,2002/ x,Hare,30,47/ x,Moth,-4,x", {"columns": "hare"}, HARES),
    (SITES, {"where": {"site": "A"}}, BOTH),
    (SITES, {"columns": ["hare"], "repeats": "sum"}, {"hare": {2001: 40, 2002: 50}}),
    (SITES, {}, {"hare a": HARES["hare"], "hare b": {2001: 10, 2002: 3}, "lynx a": BOTH["lynx"]}),
    ("site,year,hare/ north,2001,2005", {"where": {"site": "north"}}, {"hare": {2001: 2005}}),
    ("time,prey,time,predator/ 0,10,0,3/ 1,25,1.4,6", {}, OWN_TIMES),
    ("time,prey,time.1,predator/ 0,10,0,3/ 1,25,1.4,6", {"time": "time"}, OWN_TIMES),
    ("t_prey,prey,t_pred,predator/ 0,10,0,3/ 1,25,,/ ,,1.4,6", {}, OWN_TIMES),
    ("t,a,t,b/ 0,-1,2,3", {"columns": ["b"]}, {"b": {2: 3}}),
    ("year,a,kills per year,b/ 2001,1,2,3", {"columns": ["b"]}, {"b": {2001: 3}}),
    ("year,a,year 1,b/ 2001,1,2,3", {"columns": ["b"]}, {"b": {2001: 3}}),
    ("year,species,n/ 2001,hare,30/ 2002,hare,47/ 201,moth,-1", {"columns": ["Hare"]}, HARES),
    (TREATED, {"where": {"treatment": "alone"}}, {"ciliate": {1: 10, 2: 30}}),
    ("year,plot,hare/ 2001,1,30/ 2001,3,5/ 2002,2.0,47", {"where": {"plot": [1, 2]}}, HARES),
    ("rownames,time,hare/ 4,2001,30/ 9,2002,47", {}, HARES),
    ('"year" "hare"/ "1" 2001 30/ "5" 2002 47', {}, HARES),
    ("year,hare/ 1,2001,30/ 2,2002,47", {}, HARES),
    ("year,CommonName,n/ 2001,Hare,30/ 2001,17-year cicada,5", {}, {"hare": {2001: 30}, "17-year cicada": {2001: 5}}),
]  # fmt: skip


@pytest.mark.parametrize(("text", "options", "expected"), READ, ids=[each[0] for each in READ])
def test_layouts(text, options, expected):
    assert series(text, **options) == expected


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (TREATED.replace("-", ""), {}, "give where={'treatment': 'alone'}"),
        ("year,plot,hare/ 2001,1,30/ 2001,2,5", {}, "give where={'plot': '1'}"),
        (SITES, {"columns": ["hare"]}, "give where={'site': 'a'}"),
        (TREATED, {"where": {"treatment": "lone"}}, "choices are 'alone', 'mixed'"),
        (TREATED, {"where": {"site": "a"}}, "where='site' is not a column"),
        (TREATED, {"where": "alone"}, "must be a dictionary"),
        ("year,bug,n/ 2001,moth,3/ 2002,17-year cicada,5", {}, "give species='bug'"),
        ("year,month,a/ 2001,13,3", {}, "row 2, column 'month': '13' is not a month"),
        ("year,month,day,a/ 2001,2,30,3", {}, "'30' is not a day of month 2"),
        ("day,hare/ 1,1,234/ 2,1,500", {}, "3 cells in row 2"),
        ("name,2001,2002/ a,1.234,987", {}, "could be 1.234 or 1234"),
        ("name,2001,2001/ a,1,2", {}, "stands twice"),
        ("t (days),a,t (h),b/ 0,1,0,2", {}, "different units"),
    ],
)
def test_refusals(text, options, message):
    with pytest.raises((TypeError, ValueError), match=re.escape(message)):
        read(text, **options)


def test_years_without_a_century_are_read_with_a_warning():
    with pytest.warns(UserWarning, match="no century.*up to 2001"):
        census = read("date,mice/ 3/15/98,41/ 1/1/01,52/ 1/1/65,7")
    assert census.index.tolist() == pytest.approx([1965, 1998.2, 2001])


def test_no_times_are_dropped_in_silence():
    with pytest.warns(UserWarning, match="Left out the times in 'date'"):
        read("year,hare,date,lynx/ 2001,3,2003-01-01,4", time="year", columns=["lynx"])


def test_a_series_with_no_counts_is_kept_and_named():
    with pytest.warns(UserWarning, match="no counts of 'otter'"):
        assert np.isnan(read("Name,2001,2002/ Tern,10,12/ Otter,,")["otter"]).all()


def test_the_progress_bar_reaches_its_end(monkeypatch):
    bar = census_reader.progress(None, "")
    steps = []
    monkeypatch.setattr(bar, "update", steps.append)
    monkeypatch.setattr(census_reader, "progress", lambda total, unit: steps.append(-total) or bar)
    read("day,a,b/ " + "/ ".join(f"{i},1,2" for i in range(300)))
    assert len(steps) > 4 and sum(steps) == pytest.approx(0, abs=0.5)
