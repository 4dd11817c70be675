"""Class lists, downloads, and whose file is whose."""

import io
import zipfile

import pytest
from openpyxl import Workbook

from kruger_course.grading import downloads
from kruger_course.grading.class_list import Student, read_class_list
from kruger_course.grading.downloads import read_download
from kruger_course.grading.folders import GradingError
from kruger_course.grading.matching import match, named_in

from .classroom import zipped

CLASS = [
    Student("s1", "Ada", "Example", "ada@example.org"),
    Student("s2", "Zoë Ann", "van Sample", other_ids=("z_sample",)),
    Student("capital"),
    Student("s4", "Sam", "Twin", numbers=("Moodle 904",)),
    Student("s5", "Sam", "Twin", numbers=("Canvas 705",)),
    Student("sample", "Bo", "Other"),
]
WHEN = "attempt_2026-03-01-09-30-00"


def listed(tmp_path, text, encoding="utf-8"):
    (tmp_path / "class.csv").write_bytes(text.encode(encoding))
    return read_class_list(tmp_path / "class.csv")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        "id,first_name,last_name\n007,Zoë,Example\n",
        "sep=;\r\nSurname;Given name;Student No.\r\nExample;Zoë;007\r\n;;\r\n",
        "Ecology 201\n\nSTUDENT ID\tName\n007\tExample, Zoë\n",
        "Matrikelnummer;Name;Vorname\r007;Example;Zoë",
        '"Last Name","First Name","Username","Student ID"\n"Example","Zoë","ze1","007"\n',
        'Student,ID,SIS User ID,SIS Login ID\n  Points Possible,,,\n"Example, Zoë",48,007,ze1\n',
        "Identifier,Full name,ID number\nParticipant 55,Zoë Example,007\n",
    ],
)
def test_a_class_list_is_read_however_it_was_saved(tmp_path, text, encoding):
    (student,) = listed(tmp_path, text, encoding)
    assert (student.id, student.first_name, student.last_name) == ("007", "Zoë", "Example")
    assert student.numbers == {"Stu": ("Canvas 48",), "Ide": ("Moodle 55",)}.get(text[:3], ())


def test_a_workbook_keeps_the_zeros_that_it_shows(tmp_path):
    book = Workbook()
    for row in (["ID", "E-mail"], [7, "a@example.org"]):
        book.active.append(row)
    book.active["A2"].number_format = "000"
    book.save(tmp_path / "class.xlsx")
    assert read_class_list(tmp_path / "class.xlsx")[0].ids == {"007", "a@example.org", "a"}


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("name,mark\nAda,3", "no column of IDs"),
        ("id,name\ns1,Ada\nS1,Bo", "Row 3 .* second student"),
        ("id,name\n,Ada", "Row 2 .* no ID"),
        ("id\n2.02601E+11", "rounded"),
        ("id\n../source", "name of a folder"),
        ("id,name\n", "no students"),
        ("%PDF-1.4", "cannot be read"),
    ],
)
def test_a_bad_class_list_is_explained(tmp_path, text, advice):
    with pytest.raises(GradingError, match=advice):
        listed(tmp_path, text)


def received(tmp_path, *names):
    return read_download(zipped(tmp_path / "all.zip", dict.fromkeys(names, "work")))


@pytest.mark.parametrize(
    ("name", "owner"),
    [
        ("Ada Example_55123_assignsubmission_file/1-drought.ipynb", "s1"),
        ("week 3/Example Ada_55123_assignsubmission_file_/s2.ipynb", "s1"),
        ("Zoe Ann van Sample_9_assignsubmission_file_1-drought.ipynb", "s2"),
        ("Sam Twin_904_assignsubmission_file/1-drought.ipynb", "s4"),
        ("exampleada_48213_9917342_1-drought-1.ipynb", "s1"),
        ("vansamplezoëann_LATE_1_2_my_work_3_4_.ipynb", "s2"),
        ("twinsam_705_9_1-drought.ipynb", "s5"),
        (f"Drought_week_3_ada_{WHEN}_1-drought.ipynb", "s1"),
        ("Capital/1-drought/1-drought.ipynb", "capital"),
        ("submitted/S1/1-drought (1).ipynb", "s1"),
        ("s2.ipynb", "s2"),
        ("1-drought_z_sample.ipynb", "its name fits s2 and sample"),
        ("1-drought - Ada Example (2).ipynb", "s1"),
        ("Sam Twin_1_assignsubmission_file/1-drought.ipynb", "its name fits s4 and s5"),
        ("s1/s2.ipynb", "its name fits s1 and s2"),
        ("1-drought.ipynb", "its name fits nobody in the class"),
        ("exampleadam_1_2_1-drought.ipynb", "its name fits nobody in the class"),
    ],
)
def test_a_file_goes_to_the_one_student_whom_its_name_fits(tmp_path, name, owner):
    matches = match(received(tmp_path, name), CLASS, "1-drought", {})
    assert [*matches.work, *(why for _, why in matches.unmatched)] == [owner]


def test_blackboards_title_is_told_from_a_user_name_with_an_underscore(tmp_path):
    files = received(tmp_path, f"Task_z_sample_{WHEN}_a.ipynb", f"Task_sample_{WHEN}_a.ipynb")
    assert list(match(files, CLASS, "1-drought", {}).work) == ["s2", "sample"]


def test_two_people_of_one_name_do_not_share_a_student(tmp_path):
    files = received(tmp_path, "exampleada_1_8_a.ipynb", "exampleada_2_9_a.ipynb")
    assert not match(files, CLASS, "1-drought", {}).work
    later = match(files, CLASS, "1-drought", {"s1": "Canvas 1"})
    assert (later.work["s1"], [file for file, _ in later.unmatched]) == (files[:1], files[1:])


@pytest.mark.parametrize(
    ("names", "ids"),
    [
        (["s1/a.ipynb", "s2/a/a.ipynb", "s3.ipynb", "a.ipynb"], ["s1", "s2", "s3"]),
        (["all/s1/a.ipynb", "all/s2/a.ipynb"], ["s1", "s2"]),
        (["all/s1.ipynb", "all/s2.ipynb"], ["s1", "s2"]),
        (["s1/a/a.ipynb"], ["s1"]),
        ([f"Task_s1_{WHEN}_a.ipynb", f"Task_s2_{WHEN}_a.ipynb"], ["s1", "s2"]),
    ],
)
def test_with_no_class_list_the_names_are_the_ids(tmp_path, names, ids):
    assert [student.id for student in named_in(received(tmp_path, *names), "a")] == ids


def test_clutter_is_passed_over_and_a_students_own_archive_is_opened(tmp_path):
    inner = zipped(io.BytesIO(), {"work/a.ipynb": "work"}).getvalue()
    files = {
        "exampleada_1_2_all.zip": inner,
        "exampleada_1_3_bad.zip": "not an archive",
        "__MACOSX/._a.ipynb": "",
        "s1/.ipynb_checkpoints/a.ipynb": "",
        f"Task_s1_{WHEN}.txt": "There is no student submission text data for this assignment.",
    }
    found = read_download(zipped(tmp_path / "all.zip", files))
    assert [file.name for file in found] == ["all.zip/work/a.ipynb", "bad.zip"]


@pytest.mark.parametrize("name", ["../a.ipynb", "s1/../../a", "/tmp/a", "C:\\a", "s1\\..\\..\\a"])
def test_an_archive_with_a_path_that_leads_outside_is_refused(tmp_path, name):
    with pytest.raises(GradingError, match="leads outside"):
        received(tmp_path, "s1/a.ipynb", name)


def test_a_link_is_refused(tmp_path):
    link = zipfile.ZipInfo("s1/a.ipynb")
    link.external_attr = 0o120777 << 16
    with pytest.raises(GradingError, match="leads outside"):
        read_download(zipped(tmp_path / "all.zip", {link: "../../source"}))


def test_an_archive_is_measured_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr(downloads, "MAX_BYTES", 10**6)
    archive = zipped(tmp_path / "all.zip", {"a": bytes(10**6), "b": "1"})
    assert archive.stat().st_size < 10**4
    with pytest.raises(GradingError, match="over the limit of 1 MB"):
        read_download(archive)


def test_what_is_no_download_is_explained(tmp_path):
    (tmp_path / "all.rar").write_text("Rar!")
    for name, advice in (("all.rar", "unpack it yourself"), ("gone.zip", "no file or folder")):
        with pytest.raises(GradingError, match=advice):
            read_download(tmp_path / name)
