"""nbgrader's settings for the course. Run kruger's and nbgrader's commands from this folder."""

from pathlib import Path

from kruger_course.grading import configure

c = get_config()  # noqa: F821
configure(c, Path(__file__).resolve().parent)

c.Execute.timeout = 60  # seconds for one cell
