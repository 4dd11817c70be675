"""Read a Predict box, and write it for the site and for a student's notebook."""

import re
import zlib
from html import escape
from typing import NamedTuple

_ITEM = re.compile(r"(?m)^[-*] \[([ xX])\] +")


class Choice(NamedTuple):
    """One option, and the reply to a reader who chose it. Both are Markdown."""

    text: str
    right: bool
    reply: str


def read_prediction(source: str) -> tuple[str, list[Choice]]:
    """The question, and the items of the task list that ends it."""
    question, *parts = _ITEM.split(source)
    choices = []
    for mark, item in zip(parts[::2], parts[1::2], strict=True):
        text, _, reply = item.partition("\n")
        choices.append(Choice(text.strip(), mark != " ", " ".join(reply.split())))
    if choices and (len(choices) < 2 or sum(choice.right for choice in choices) != 1):
        raise ValueError(
            f"A Predict box needs two or more choices, with [x] on exactly one: {question[:60]!r}"
        )
    return question.strip(), choices


def asked_in_notebook(source: str) -> tuple[str, str]:
    """The box as a student's notebook shows it, and the answer that goes in the first fold."""
    question, choices = read_prediction(source)
    if not choices:
        return f"{question}\n\nPut your guess on paper before you run the next cell.", ""
    lettered = [(f"**{chr(ord('a') + i)}.** {each.text}", each) for i, each in enumerate(choices)]
    options = "\n".join(f"- {label}" for label, _ in lettered)
    (right,) = (label for label, choice in lettered if choice.right)
    replies = "\n\n".join(_reply(choice) for choice in choices if choice.reply)
    asked = f"{question}\n\n{options}\n\nChoose one before you run the next cell."
    return asked, f"The answer is {right}\n\n{replies}".strip()


def asked_on_page(source: str) -> str:
    """The box's Markdown on the site. ``web/exercises/predictions.js`` makes a form of its list."""
    question, choices = read_prediction(source)
    if not choices:
        return question
    options = "\n".join(f"- {choice.text}" for choice in choices)
    return f'{question}\n\n<div class="kl-choices">\n\n{options}\n\n</div>'


def result_on_page(name: str, source: str) -> tuple[str, str]:
    """What opens and closes the cells that a box holds back. Only a script hides them."""
    _, choices = read_prediction(source)
    right = "".join(str(i) for i, choice in enumerate(choices) if choice.right)
    wording = zlib.crc32("\n".join(choice.text for choice in choices).encode())
    data = f'data-prediction="{escape(name)}" data-right="{right}" data-wording="{wording:x}"'
    parts = [f'<div class="kl-result" {data}>']
    for choice in (each for each in choices if each.right):
        parts += ['<div class="kl-outcome">', f"**The answer:** {choice.text}", "</div>"]
    for i, choice in enumerate(choices):
        if choice.reply:
            parts += [f'<div class="kl-reply" data-choice="{i}">', _reply(choice), "</div>"]
    return "\n\n".join(parts), "</div>"


def _reply(choice: Choice) -> str:
    return choice.reply if choice.right else f"Why not “{choice.text.rstrip('.')}”? {choice.reply}"
