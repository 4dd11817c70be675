"""A folder that the released `kruger lab` wrote is brought up to date, and loses no work."""

import json

import pytest
from released_promises import RELEASES, copy_course, python_in, snapshot

UNTOUCHED, EDITED, OWN = "bibliography.ipynb", "playground.ipynb", "my-notes.txt"


def with_cell(notebook, text):
    """The notebook's bytes with one more Markdown cell."""
    content = json.loads(notebook.read_bytes())
    content["cells"].append({"cell_type": "markdown", "id": "new", "metadata": {}, "source": text})
    return json.dumps(content).encode()


@pytest.mark.slow
@pytest.mark.parametrize("release", RELEASES)
def test_untouched_notebooks_are_refreshed_and_work_is_kept(release, tmp_path):
    folder = tmp_path / "my-course"
    folder.mkdir()
    for name, text in snapshot(release, "lab").items():
        (folder / name).write_bytes(text.encode())
    work = {EDITED: with_cell(folder / EDITED, "My own idea."), OWN: b"Ask about the zebra.\n"}
    for name, content in work.items():
        (folder / name).write_bytes(content)

    # Both masters are corrected in a copy of the course, so that there is something to refresh.
    course = copy_course(tmp_path / "course")
    page, notebook = course / "chapters/bibliography.md", course / "chapters" / EDITED
    notebook.write_bytes(with_cell(notebook, "A correction."))
    # The second visit reads the record that the first one left.
    for correction in ("The first correction.", "The second correction."):
        page.write_bytes(page.read_bytes() + f"\n{correction}\n".encode())
        said = python_in(course, "-m", "kruger_course", "lab", str(folder), "--write-only")
        assert correction in (folder / UNTOUCHED).read_text(encoding="utf-8")
        assert {name: (folder / name).read_bytes() for name in work} == work
        assert EDITED in said
        assert (folder / "index.ipynb").is_file()
