"""The class list goes back in the form that its learning system imports, with final marks only."""

import pytest

from kruger_course.grading.class_list import Student, read_rows
from kruger_course.grading.results import Row
from kruger_course.grading.status import EXCUSED, MARKED, TO_MARK, Result
from kruger_course.grading.upload import write_upload

RESULTS = {"007": Result(MARKED, 17.5), "s2": Result(TO_MARK, 14), "s3": Result(EXCUSED)}
ROWS = [Row("1-drought", Student(name), result, 20, name) for name, result in RESULTS.items()]


def upload(tmp_path, text):
    (tmp_path / "class.csv").write_text(text, encoding="utf-8")
    said = write_upload(tmp_path, ROWS, read_rows(tmp_path / "class.csv") if text else [])
    return (tmp_path / "upload/1-drought.csv").read_text(encoding="utf-8"), "\n".join(said)


def test_canvas_gets_its_own_columns_and_no_other_marks(tmp_path):
    written, said = upload(
        tmp_path,
        "Student,ID,SIS User ID,SIS Login ID,Section,Drought (81),Drought quiz (82),Final Score\n"
        ",,,,,Manual Posting,,\n"
        "    Points Possible,,,,,10.00,5.00,(read only)\n"
        '"Example, Zoë",11,007,zoe,A,,4,80\n'
        '"Example, Bo",12,s2,bo,A,12,3,60\n'
        '"Example, Cy",13,s3,cy,A,,2,40\n'
        '"Student, Test",14,,4f1c,A,,,\n',
    )
    assert written == (
        "Student,ID,SIS User ID,SIS Login ID,Section,Drought (81)\n"
        "Points Possible,,,,,20\n"
        '"Example, Zoë",11,007,zoe,A,17.5\n'
        '"Example, Cy",13,s3,cy,A,EX\n'
    )
    assert "out of 20, but Canvas has 10.00" in said and "not final (1)" in said


def test_canvas_may_have_two_columns_of_names_and_none_for_the_assignment(tmp_path):
    written, said = upload(
        tmp_path,
        "LastName,FirstName,ID,SIS Login ID,Section\nPoints Possible,,,,\nExample,Bo,12,s2,A\n",
    )
    assert written.split("\n")[::2] == [
        "LastName,FirstName,ID,SIS Login ID,Section,1-drought",
        "Example,Bo,12,s2,A,",
    ]
    assert "is new to Canvas" in said and "not in the class list: 007, s3" in said


def test_moodle_gets_its_worksheet_with_the_grades_filled_in(tmp_path):
    sheet = (
        "Identifier,Full name,ID number,Grade,Maximum Grade,Online text,Last modified (grade)\n"
        "Participant 5,Zoë Example,007,{},100.00,{},-\n"
        'Participant 6,Bo Example,s2,{},100.00,,"Monday, 2 March 2026, 9:30 AM"\n'
        "Participant 7,Cy Example,s3,,100.00,,-\n"
    )
    written, said = upload(tmp_path, sheet.format("", "=1+1", "3"))
    assert written == sheet.format("17.5", "'=1+1", "")
    assert "Moodle has 100.00" in said and "by hand: s3" in said


def test_blackboard_gets_user_names_and_its_columns_number(tmp_path):
    written, said = upload(
        tmp_path,
        "Last Name\tUsername\tStudent ID\t1-drought [Total Pts: 20 Score] |51\t"
        "Total [Total Pts: up to 25 Score] |50\nExample\tzoe\t007\tNeeds Grading\t4\n",
    )
    assert written == (
        '"Last Name","Username","Student ID","1-drought [Total Pts: 20 Score] |51"\n'
        '"Example","zoe","007","17.5"\n'
    )
    assert "out of" not in said and "is new" not in said


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        ("id;group\nS2;a\n007;b\n", ["\ufeffid,group,1-drought", "S2,a,", "007,b,17.5"]),
        ("", ["\ufeffid,last_name,first_name,email,1-drought", "007,,,,17.5", "s2,,,,", "s3,,,,"]),
    ],
)
def test_any_other_list_gains_a_last_column(tmp_path, text, lines):
    assert upload(tmp_path, text)[0].splitlines() == lines
