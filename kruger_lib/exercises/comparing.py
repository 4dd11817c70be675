"""Say how an attempt differs from an answer. Anything that behaves the same counts as the same."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import sympy as sp

from kruger_engine.model import Model

from ..explaining import explanation
from .formulas import formula_difference, names_in
from .keys import Key
from .models import model_difference


def difference(attempt: Any, answer: Any, key: Key) -> str | None:
    """What is off about the attempt, or None if it matches."""
    if isinstance(answer, str):
        letter = attempt.strip(" ().").lower() if isinstance(attempt, str) else ""
        if letter not in list(key.options):
            raise Unanswered(f"Answer with one of the letters {', '.join(key.options)}, in quotes.")
        return None if letter == answer else "That is not the best option."
    if isinstance(answer, Model):
        return model_difference(attempt, answer, key)
    if isinstance(answer, sp.Expr | sp.MatrixBase):
        return formula_difference(attempt, answer)
    if callable(answer):
        return _functions(attempt, answer, key)
    return _numbers(attempt, answer, key.tolerance)


def as_numbers(answer: Any) -> np.ndarray:
    """A key's number, list or dictionary of numbers, as an array."""
    values = list(answer.values()) if isinstance(answer, Mapping) else answer
    return np.asarray(values, dtype=float).squeeze()


def wanted_numbers(answer: Any) -> str:
    """How many numbers an answer has, in words."""
    shape = as_numbers(answer).shape
    return f"{' by '.join(map(str, shape))} numbers" if shape else "one number"


def _numbers(attempt: Any, answer: Any, tolerance: float) -> str | None:
    right = as_numbers(answer)
    wanted = wanted_numbers(answer)
    try:
        given = np.asarray(attempt, dtype=complex).squeeze()
    except (TypeError, ValueError, OverflowError):
        if isinstance(attempt, sp.Expr) and (names := ", ".join(names_in(attempt))):
            return f"The answer is {wanted}, but this still holds {names}. Use .subs for values."
        return f"The answer is {wanted}, but this is {attempt!r:.60}."
    if isinstance(attempt, str):
        return f"The answer is {wanted}: leave out the quotes."
    if given.shape != right.shape:
        return f"The answer is {wanted}, but this has {given.size}."
    if not np.isfinite(given).all():
        return "This holds NaN or infinity. Look for a gap in the data or a division by zero."
    if np.abs(given.imag).max() > tolerance:
        return "This is complex, but the answer is real. Use .real or .imag to take one part."
    off = np.abs(given.real - right) > tolerance
    if not off.any():
        return None
    for factor in (1000, 0.001):
        if right.any() and np.allclose(given.real / factor, right, rtol=0.02, atol=0):
            return "This is out by a factor of 1,000. Is it animals or thousands that are wanted?"
    first = int(off.argmax())
    value = given.real.flat[first]
    target = right.flat[first]
    subject = f"Number {first + 1} ({value:.4g})" if right.ndim else f"{value:.4g}"
    is_rounded = any(np.isclose(value, round(target, n), rtol=1e-9, atol=0) for n in range(-9, 9))
    is_close = abs(value - target) < 0.1 * abs(target)
    hint = " It is close: keep more decimals." if is_rounded and is_close else ""
    return f"{subject} is too {'high' if value > target else 'low'}.{hint}"


def _functions(attempt: Any, answer: Any, key: Key) -> str | None:
    if not callable(attempt) or isinstance(attempt, sp.Symbol):
        return (
            f"The answer is a function, but this is {attempt!r:.60}. Write it with def, and give "
            "its name with no brackets after it."
        )
    for arguments in key.inputs:
        shown = ", ".join(getattr(a, "__name__", None) or f"{a!r:.40}" for a in arguments)
        try:
            result = attempt(*arguments)
        except Exception as error:  # the student's code may raise anything
            raised = f"{type(error).__name__}: {error}"
            return f"Called with ({shown}), it raised {raised}\n{explanation(error)}".strip()
        if result is ...:
            raise Unanswered
        if result is None:
            return "The function returns nothing. Does it end with a return statement?"
        if message := difference(result, answer(*arguments), key):
            return f"Called with ({shown}): {message}"
    return None


class Unanswered(Exception):
    """There is nothing to judge. A message says why an attempt could not be read."""
