"""What only the page's reader of tables does. tests/engine/census has the cases of both readers."""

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
def page(browser):
    modules = ("workbench/table", "workbench/roles", "workbench/setup", "explorer/draft")
    return import_modules(browser.new_page(), *modules)


@pytest.fixture
def read(page):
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
        ("year,month,hare\n1,1,4\n1,7,6", "more than one column of times"),
        ("year (days),hare\n1,4\n2,6", "two units of time"),
        ("year\thare\n1\t1,5\n2\t7.9", "Line 3, hare: “7.9” has another decimal mark"),
        ("year,hare\n1,10,600\n2,7,931", "Line 2 has 3 cells"),
        ("year hare lynx\n1 4 5\n2   6", "Write NA in each gap"),
        ("year,hare\n1974/75,4\n1975/76,6", "not a number"),
        ("year,hare\n1,4\n2,<5", "not a number"),
        ("year,hare\n1,4\n2,0x10", "not a number"),
        ("year,hare\n1,4\n2,1e999", "not a number"),
        ("year,hare\n1,4\n2,-999", "If it marks a gap"),
        ("year,hare\n1,4\n,6", "Line 3 has no time"),
        ("year,hare\n1,4\n1,6", "all from one time"),
        (",year,hare\n7,1,4\n9,2,6", "no heading"),
        ("year,hare,se\n1,4,0\n2,6,1", "Line 2, se: “0” cannot be a standard error"),
        ("year,species,north,south\n1,a,4,1\n2,a,6,1", "only one column can hold the counts"),
        ("year,exp\n1,4\n2,6", "cannot be a name"),
        ("year,hare,Hare\n1,4,4\n2,6,6", "Two columns are named hare"),
        ("year,hare (thousands),lynx (pelts)\n1,4,1\n2,6,1", "different units"),
        ("year,hare (thousands),lynx\n1,4,1\n2,6,1", "lynx has none"),
        pytest.param("t,x\n" + "".join(f"{i},1\n" for i in range(1001)), "over 1000", id="long"),
    ],
)
def test_a_table_is_refused(read, text, message):
    assert message in read(text)


@pytest.mark.parametrize(
    ("text", "roles"),
    [
        ("year,wildebeest,standard_error,rain\n1,4,1,-2\n2,6,1,3", "time count error driver"),
        (
            "Row,Day,Temp,A1,notes\n1,0,30,1,a\n2,1,30,2,\n3,2,30,4,",
            "ignored time driver count ignored",
        ),
        ("year,catch,cpue\n1,4,1\n2,6,1", "time driver count"),
        ("year,catch\n1,4\n2,6", "time count"),
        ("day,jar,n\n0,1,5\n0,2,6\n1,1,8\n1,2,9", "time ignored count"),
    ],
)
def test_each_column_gets_a_likely_role(page, text, roles):
    assert page.evaluate("text => kruger.layoutOf(text, {}).roles", text) == roles.split()


def test_standard_errors_go_with_the_count_that_they_name(page):
    text = "t,hare,lynx,hare_se,se\n1,30,4,3,0.4\n0,20,NA,2,NA\n2,40,5,4,0.5"
    columns = page.evaluate("text => kruger.readTable(text).columns", text)
    assert [each["errors"] for each in columns] == [[2, 3, 4], [0.4, 0.5]]


def test_the_table_of_an_earlier_link_is_read_as_it_was_then(page):
    table = "day\tvole\train\n#N/A\t9\t9\n0\t1.320\t5\n7\t870\t6"
    script = "table => kruger.dataFor({}, {data: 'table', table}).census.columns"
    found = {each["name"]: each["y"] for each in page.evaluate(script, table)}
    assert found == {"vole": [1.32, 870], "rain": [5, 6]}
