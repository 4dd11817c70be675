"""Read a census from a file, as people really save them. Read `reading.py` first.

A file is opened by `source.py`, and cut into cells by `text.py` or `workbook.py`. `header.py` and
`layout.py` find the `table.py` Table, `columns.py` picks the series that were asked for, and
`counts.py` reads them, with `times.py` and `numbers.py`.
`uploading.py` is the notebook's upload button. Nothing here knows about models.
"""

from .reading import read_census

__all__ = ["read_census"]
