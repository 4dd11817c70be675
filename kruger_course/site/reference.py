"""Write out the reference page's Sphinx directives as Markdown, which JupyterLab can show."""

import inspect
import pkgutil
import re
import textwrap
from typing import Any

_BLOCK = re.compile(r"^```\{eval-rst\}\n(.*?)^```", re.DOTALL | re.MULTILINE)
_DIRECTIVE = re.compile(r"^\.\. (\w+):: (\S+)\n((?:(?: .*)?\n)*)", re.MULTILINE)


def plain_reference(page: str) -> str:
    """The page, with the signatures and docstrings in place of the directives that name them."""
    return _BLOCK.sub(lambda block: "".join(map(_directive, _DIRECTIVE.finditer(block[1]))), page)


def _directive(match: re.Match[str]) -> str:
    kind, name, body = match.groups()
    name = name.removeprefix("kruger_lib.")
    if kind == "data":
        return f"### kl.{name}\n\n{textwrap.dedent(body).strip()}\n\n"
    if not kind.startswith("auto"):
        return ""
    thing = pkgutil.resolve_name(":".join(f"kruger_lib.{name}".rsplit(".", 1)))
    if inspect.ismodule(thing):
        text = _docstring(thing)
        owner = f"kl.{name}"
        members = thing.__all__
    else:
        title = name if "." in name else f"kl.{name}"
        text = _entry("###", title, thing)
        owner = name.lower()
        members = [member for member in vars(thing) if not member.startswith("_")]
    for member in members if ":members:" in body else ():
        part = getattr(thing, member)
        if (callable(part) or isinstance(part, property)) and part.__doc__:
            text += _entry("####", f"{owner}.{member}", part)
    return text


def _entry(level: str, name: str, thing: Any) -> str:
    text = f"{level} {name}\n\n"
    if inspect.isfunction(thing.__init__ if inspect.isclass(thing) else thing):
        given = inspect.signature(thing).parameters.values()
        arguments = [each.replace(annotation=each.empty) for each in given if each.name != "self"]
        text += f"`{name}{inspect.Signature(arguments)}`\n\n"
    return text + _docstring(thing)


def _docstring(thing: Any) -> str:
    """A NumPy-style docstring as Markdown: each section's entries become a list."""
    summary, *sections = re.split(r"(?m)^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(thing) or "")
    text = f"{summary.strip()}\n\n"
    for title, body in zip(sections[::2], sections[1::2], strict=True):
        if title == "Examples":
            body = f"```python\n{body.strip()}\n```"
        elif title != "Notes":
            body = re.sub(r"(?m)^(\S.*)\n {4}", r"- `\1`: ", body)
        text += f"**{title}**\n\n{body.strip()}\n\n"
    return text
