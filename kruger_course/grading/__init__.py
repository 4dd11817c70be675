"""``kruger new``, ``assign`` and ``grade``, on top of nbgrader. A doubtful mark is never final.

Read `rounds.py` first: it takes a download to the final marks.

- Preparing an assignment: `assigning.py`, `validation.py`.
- The browser edition: `browser_edition.py` writes its page, from what `rehearsal.py` finds, and
  `hand_in.py` reads the file that the page saves. `class_parks.py` serves assignment 7.
- Taking in a download: `collecting.py`, with `downloads.py`, `class_list.py`, `matching.py` and
  `filing.py`.
- Grading one student, in the steps of `steps.py`, which nbgrader's own commands use too:
  `choosing.py` picks the notebook, `restoring.py` and `ordering.py` put its cells in place,
  `running.py` runs it, and `review.py` says which lost marks a person must look at.
- Marks given by a person: `sheet_writer.py`, `sheet_reader.py`, and `ledger.py`, which keeps them.
- Results: of one task in `tasks.py`, one student in `status.py`, and the class in `results.py`.
- Reporting: `upload.py`, `exporting.py`, `feedback.py`, `summary.py`.

Instructors' settings import the names below from here, so this address must last.
"""

from .exporting import Marks
from .feedback import MessagesOnly
from .folders import configure
from .running import Run
from .steps import Restore
