"""Read a census from a file, as people really save them. Read `census_reader.py` first.

A file is opened by `source.py`, and cut into cells by `delimited.py` or `workbook.py`. `header.py`
and `layout.py` find the `table.py` Table, `columns.py` picks the series that were asked for, and
`counts.py` reads them, with `times.py` and `numbers.py`. `headings.py` knows `words.toml`.
`uploading.py` is the notebook's upload button. Only `matching.py` knows about models.
"""

from .census_reader import read_census
