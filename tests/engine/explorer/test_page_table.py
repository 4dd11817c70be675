"""The workbench's reader of pasted tables: each is read rightly, or refused with the reason."""

import pytest

from tests.page_driver import import_modules

pytestmark = pytest.mark.browser
READ = """text => {
    try {
        const {columns, units} = kruger.readTable(text);
        return [Object.fromEntries(columns.map(({name, x, y}) => [name, [x, y]])), units];
    } catch (error) {
        if (kruger.isMistake(error)) return error.message;
        throw error;
    }
}"""
HARES = {"hare": [[0, 2], [1.5, 30]]}


@pytest.fixture(scope="module")
def read(browser):
    page = browser.new_page()
    import_modules(page, "workbench/table", "explorer/draft")
    return lambda text: page.evaluate(READ, text)


@pytest.mark.parametrize(
    ("text", "columns", "units"),
    [
        ("year,hare\n0,1.5\n2,30", HARES, {"time": "years"}),
        ("\ufeffDay\tHare\r\n0\t1,5\r\n2\t30\r\n\t\r\n", HARES, {"time": "days"}),
        ("hare;time (h)\n30;2\n1,5;0", HARES, {"time": "hours"}),
        ('# ours\n"t","hare"\n"0","1.5"\n1,NA\n2,3e1', HARES, {}),
        ("time_weeks,hare\n0,1.5\n2,30", HARES, {"time": "weeks"}),
        ("Time in fortnights,hare\n0,1.5\n2,30", HARES, {"time": "fortnights"}),
        ("t  hare (thousand)\n 0  1.5\n 2  30", HARES, {"population": "thousands"}),
        (
            "t,S,T,Red deer\n0,1,2,\n1,,3,4",
            {"S": [[0], [1]], "T": [[0, 1], [2, 3]], "red_deer": [[1], [4]]},
            {},
        ),
    ],
)
def test_a_table_is_read(read, text, columns, units):
    assert read(text) == [columns, units]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "at least two rows"),
        ("0,1\n1,2\n2,3", "must hold headings"),
        ("hare,lynx\n30,4\n47,6", "No column holds the time"),
        ("date,hare\n2001-05-01,4\n2002-05-01,6", "not dates"),
        ("year,month,hare\n1,1,4\n1,7,6", "more than one column of times"),
        ("year (days),hare\n1,4\n2,6", "two units of time"),
        ("year\thare\n1\t10,600\n2\t7,931", "Line 2, hare: “10,600” could be read in more than"),
        ("year\thare\n1\t1,5\n2\t7.931", "more than one way"),
        ("year\thare\n1\t10 600\n2\t7", "more than one way"),
        ("year,hare\n1,10,600\n2,7,931", "Line 2 has 3 cells"),
        ("year hare lynx\n1 4 5\n2   6", "Write NA in each gap"),
        ("year,hare\n1974/75,4\n1975/76,6", "not a number"),
        ("year,hare\n1,4\n2,<5", "not a number"),
        ("year,hare\n1,4\n2,0x10", "not a number"),
        ("year,hare\n1,4\n2,1e999", "not a number"),
        ("year,hare\n1,4\n2,-999", "If it marks a gap"),
        ("year,hare\n1,4\n,6", "Line 3 has no time"),
        ("year,hare\n1,4\n1,6", "Lines 2 and 3 both"),
        (",year,hare\n1,1,4\n2,2,6", "no heading"),
        ("year,exp\n1,4\n2,6", "cannot name a species"),
        ("year,hare,Hare\n1,4,4\n2,6,6", "Two columns are named hare"),
        ("year,hare,lynx\n1,4,\n2,6,", "lynx has no counts"),
        ("year,hare (thousands),lynx (pelts)\n1,4,1\n2,6,1", "different units"),
        ("year,hare (thousands),lynx\n1,4,1\n2,6,1", "lynx has none"),
        pytest.param("t,x\n" + "".join(f"{i},1\n" for i in range(1001)), "over 1000", id="long"),
    ],
)
def test_a_table_is_refused(read, text, message):
    assert message in read(text)
