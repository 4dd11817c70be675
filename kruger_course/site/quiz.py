"""A key as plain data, from which the page gives the feedback of ``kl.check``."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import sympy as sp

from kruger_engine.explorer.runs import run_spec
from kruger_engine.model import Model
from kruger_lib.exercises import models
from kruger_lib.exercises.attempts import arguments_of, spellings
from kruger_lib.exercises.checking import judge
from kruger_lib.exercises.comparing import as_numbers
from kruger_lib.exercises.diagnosing import first_year, likely_values, probe_points, terms_of
from kruger_lib.exercises.formulas import ROUNDING, Sample, as_matrix, formula_samples, names_in
from kruger_lib.exercises.keys import Key

Data = dict[str, Any]


def page_data(key: Key) -> Data:
    """What a page needs of a key.

    "quiz" is None if only Python can check the answer, and "editor" if there is no model to open.
    "python" says whether the exercise is to be marked as needing Python.
    """
    editor = _editor(key)
    quiz = _quiz(key)
    if isinstance(key.answer, Model) and not editor:
        quiz = None
    return {"quiz": quiz, "editor": editor, "python": key.python or not quiz}


def _quiz(key: Key) -> Data | None:
    if isinstance(key.answer, str):
        advice = {letter: judge("", letter, key).message for letter in key.options}
        return {"kind": "letter", "advice": advice}
    kind, describe = _kind(key.answer)

    def described(value: Any) -> Data | None:
        """A right or wrong answer as the page needs it. None if no text could stand for it."""
        with suppress(TypeError, ValueError, NotImplementedError):
            return describe(value, key)
        return None

    if (answer := described(key.answer)) is None:
        return None
    return {
        "kind": kind,
        "answer": answer,
        "mistakes": [(each, advice) for x, advice in key.mistakes if (each := described(x))],
        "tolerance": float(key.tolerance),
        "unit": key.unit,
        "spellings": spellings(key),
        "also": [float(value) for value in key.also],
        "probe": _probe(key) if kind == "model" else None,
    }


def _editor(key: Key) -> Data | None:
    try:
        return run_spec(key.start, **key.figure) if key.start else None
    except NotImplementedError:  # the model cannot be written as text
        return None


def _kind(answer: Any) -> tuple[str, Callable[[Any, Key], Data | None]]:
    if isinstance(answer, Model):
        return "model", _model
    if isinstance(answer, sp.Expr | sp.MatrixBase):
        return "formula", _formula
    return ("function", _function) if callable(answer) else ("numbers", _numbers)


def _model(model: Any, key: Key) -> Data | None:
    if not isinstance(model, Model):
        return None
    span = models.span_of(model, key)
    run = models.run_of(model, span)
    return {
        "text": model.to_text(),
        "samples": _plain(list(models.model_samples(model, span))),
        "span": span,
        "steps": models.STEPS,
        "allowed": None if run is None else models.allowed_gaps(run).tolist(),
        "rounding": ROUNDING,
    }


def _probe(key: Key) -> Data:
    """What the page needs to find the fault in a model.

    The answer's terms go as the rates of further species, since only a model's text holds drivers.
    """
    model = key.answer
    terms = [terms_of(model, name) for name in models.formulas_of(model)]
    extra = {f"term {i} {j}": term for i, row in enumerate(terms) for j, term in enumerate(row)}
    rates = dict.fromkeys(model.species, 0) | extra
    variables = [*model.species, "t"]
    return {
        "terms": Model(rates, start=dict.fromkeys(rates, 0)).to_text(),
        "uses": [[[v for v in variables if v in names_in(term)] for term in row] for row in terms],
        "points": probe_points(key).T.tolist(),
        "likely": likely_values(model),
        "origin": first_year(key),
    }


def _formula(formula: Any, key: Key) -> Data:
    matrix = as_matrix(formula)
    samples = _plain(formula_samples(matrix))
    return {"names": names_in(matrix), "shape": matrix.shape, "samples": samples}


def _plain(samples: list[Sample]) -> list[Any]:
    if any(value.imag or not np.isfinite(value) for each in samples for value in each.values):
        raise ValueError("A page computes with real numbers only.")
    return [
        [list(point.values()), _short([value.real for value in values]), _short(tolerances)]
        for point, values, tolerances in samples
    ]


def _short(values: list[float]) -> list[float]:
    return [float(f"{value:.9g}") for value in values]


def _function(function: Any, key: Key) -> Data | None:
    if (arguments := arguments_of(key)) is None:
        return None
    calls = [(call, ", ".join(map(repr, call)), float(function(*call))) for call in key.inputs]
    return {"names": arguments, "calls": calls}


def _numbers(value: Any, key: Key) -> Data | None:
    names = [str(name) for name in value] if isinstance(value, Mapping) else []
    numbers = as_numbers(value)
    if isinstance(value, bool | np.bool_) or not np.isfinite(numbers).all():
        return None
    return {"values": numbers.ravel().tolist(), "shape": numbers.shape, "names": names}
