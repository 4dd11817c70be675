"""The ``kruger`` command, for instructors. Read `__main__.py` first.

`site/` turns the master notebooks into the site, the PDF and the student's copy, and `grading/`
hands out and marks assignments. ``import kruger_lib`` never loads this.
"""
