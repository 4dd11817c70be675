"""Write an assignment as one web page, which `web/assignment/` brings to life.

Its words and boxes come from the handout, so it holds no answer and no hidden test.
"""

import base64
import json
import re
import tomllib
from html import escape, unescape
from numbers import Real
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from latex2mathml.converter import convert
from nbformat import NotebookNode
from nbgrader.utils import is_solution

import kruger_lib as kl
from kruger_engine.explorer.runs import run_spec
from kruger_lib.marking import PARKS

from ..cells import tagged
from ..site.parks import rules
from ..sources import COURSE, picture_as_address
from .class_parks import SETTINGS
from .folders import TEMPLATES, read_notebook
from .hand_in import ID
from .markup import markdown
from .rehearsal import NOTEBOOK_ONLY, NeedsPython, Rehearsal, personal_values, rehearsals
from .roles import is_code, is_test, name_of
from .usage import names_in

_YEARS = 30  # of a run, until the student chooses another length
_DISPLAYS = {True: "block", False: "inline"}
_MARKDOWN = markdown(lambda tex, how: convert(tex, display=_DISPLAYS[how["display_mode"]]), True)
_WORDING = tomllib.loads((TEMPLATES / "page-wording.toml").read_text(encoding="utf-8"))


def page_of(source: Path, release: Path) -> str:
    """The page for a source and its release. `NeedsPython` says why there can be none."""
    master = read_notebook(source)
    cells = read_notebook(release / source.name).cells
    if reason := master.metadata.get("needs_python"):
        raise NeedsPython(str(reason))
    parks = json.loads((release / PARKS).read_bytes()) if SETTINGS in master.metadata else None
    carried = (source.name, parks and PARKS)
    for path in release.rglob("[!.]*"):
        if path.is_file() and path.name not in carried and not picture_as_address(path):
            raise NeedsPython(f"the page cannot carry the file {path.name}")
    runs = [Rehearsal()] if parks else rehearsals(master, source.parent)
    parts = []
    for place, cell in enumerate(cells):
        if is_solution(cell) and not tagged(cell, NOTEBOOK_ONLY):
            parts.append(_box(cells, place, runs, parks))
        elif not tagged(cell, NOTEBOOK_ONLY):
            parts.append(runs[0].shown.get(place, "") if is_code(cell) else _prose(cell, release))
    body = "\n".join(parts)
    heading = re.search(r"<h1>([^<]*)", body)
    static = COURSE / "site/static"
    script = (static / "kruger.js").read_text(encoding="utf-8")
    assignment = {"name": source.parent.name, "draw": _draw(runs[0]), "parks": parks}
    page = (TEMPLATES / "page.html").read_text(encoding="utf-8")
    return page.format(
        title=heading[1] if heading else escape(source.stem),
        style=(static / "kruger.css").read_text(encoding="utf-8"),
        assignment=escape(json.dumps(assignment)),
        body=body,
        script=script.replace("<!--", r"\x3c!--"),  # the bundler has escaped each </script
    )


def _box(cells: list[NotebookNode], place: int, runs: list[Rehearsal], parks: dict | None) -> str:
    cell = cells[place]
    names = sorted(names_in(cell).sets)
    box: dict[str, Any] = {"cell": name_of(cell), "kind": "essay"}
    if names == [ID]:
        box["kind"] = "id"
    elif parks and tagged(cell, "log"):
        box["kind"] = "log"
    elif parks and is_code(cell):
        first_model = json.loads(base64.b64decode(parks["briefs"][0]))["text"]
        box |= {"kind": "park", "rules": rules(first_model)}
    elif is_code(cell) and len(names) != 1:
        raise NeedsPython(f"the cell `{name_of(cell)}` does not ask for just one `name = ...`")
    elif is_code(cell):
        answer = runs[0].names.get(names[0])
        if isinstance(answer, kl.Model):
            box |= {"kind": "model", **_start(cells[:place], runs)}
        elif isinstance(answer, Real) and not isinstance(answer, bool):
            box |= {"kind": "number", **_size(names[0], cells)}
        else:
            raise NeedsPython(f"the answer `{names[0]}` is neither a model nor one number")
    return f'<div class="kl-box" data-box="{escape(json.dumps(box))}"></div>'


def _start(before: list[NotebookNode], runs: list[Rehearsal]) -> dict[str, Any]:
    """The model on which the editor opens: the given one that the text has named last."""
    text = "\n".join(cell.source for cell in before if not is_code(cell))
    models = {name: each for name, each in runs[0].given.items() if isinstance(each, kl.Model)}
    if not models:
        raise NeedsPython("its setup gives no model for the page's editor to start from")
    name = max(models, key=lambda each: text.rfind(f"`{each}`"))
    figure = run_spec(models[name], years=_YEARS)
    return {"start": name, "figure": figure, "personal": personal_values(name, runs)}


def _size(name: str, cells: list[NotebookNode]) -> dict[str, Any]:
    """A number's unit, and the range that a visible test gives for it."""
    code = "\n".join(cell.source for cell in cells if is_solution(cell) or is_test(cell))
    unit = re.search(rf"(?m)^{name} *= *\.\.\. *# *(.*)", code)
    limits = re.search(rf"expect_between\({name}, *(-?[\d.]+), *(-?[\d.]+),", code)
    return {"unit": unit[1] if unit else "", "range": limits and [*map(float, limits.groups())]}


def _draw(run: Rehearsal) -> dict[str, Any] | None:
    drawn = run.numbers.attrs
    ranges = {}
    for name, (low, high, step) in drawn.get("ranges", {}).items():
        ranges[name] = {"low": low, "step": step, "choices": round((high - low) / step) + 1}
    return {"seed": drawn["assignment"], "ranges": ranges} if ranges else None


def _prose(cell: NotebookNode, release: Path) -> str:
    text = cell.source
    for pattern, words in _WORDING.items():
        text = re.sub(pattern, words, text)
    return re.sub(
        r"""(<img [^>]*?src=)(["'])(?!data:)(.*?)\2""",
        lambda found: f'{found[1]}"{_picture(unquote(unescape(found[3])), cell, release)}"',
        _MARKDOWN.render(text),
    )


def _picture(address: str, cell: NotebookNode, release: Path) -> str:
    """A picture in a form that travels inside the page."""
    pasted = cell.get("attachments", {}).get(address.removeprefix("attachment:"), {})
    for kind, data in pasted.items():
        return f"data:{kind};base64,{data}"
    if embedded := picture_as_address(release / address):
        return embedded
    raise NeedsPython(f"the picture {address} is not in the assignment's folder")
