"""Add a line of advice under the Python errors that a beginner's formulas cause.

They are raised by Python, NumPy or SymPy before any of this package runs, so it can only comment.
"""

import re
import sys
from typing import Any

_SWITCH = "sp.Piecewise((1.5, kl.t < 12), (2, True))"
# A pattern in the error, a pattern in the code that raised it, and the advice.
_ADVICE = (
    (
        r"TypeError.*(for \^|bitwise_xor|'(Not|Xor|Boolean\w+)'|it is (~|.* \^ )|not `)",
        r"\^",
        "Python writes a power as **, not ^. Write x**2.",
    ),
    (
        r"TypeError.*(of type (Symbol|Add|Mul|Pow|Mod|Integer|Float) which has no callable"
        r"|[Cc]annot convert expression to float)",
        r"\b(np|numpy|math)\.",
        "NumPy's and math's functions take numbers. For a formula in symbols, use SymPy's: "
        "sp.exp, sp.log, sp.sqrt, sp.sin, sp.cos.",
    ),
    (
        r"TypeError.*(cannot determine truth value|'(Strict)?(Less|Greater)Than'|'(And|Or)')",
        "",
        "Python cannot decide a condition on a symbol, so if, and, min and max do not work in a "
        f"formula. Write a switch as {_SWITCH}, join conditions as (kl.t >= 4) & (kl.t < 12), "
        "and use sp.Min and sp.Max.",
    ),
    (
        r"TypeError.*(for [&|]|expecting bool or Boolean)",
        r"[&|]",
        "Put each condition in its own brackets: (kl.t >= 4) & (kl.t < 12).",
    ),
    (
        r"TypeError.*'(Symbol|Add|Mul)' object is not callable",
        "",
        "Python needs a * for every product. Write r * (1 - x), not r(1 - x).",
    ),
    (r"'ellipsis'", "", "Something here is still three dots. Replace ... with your answer."),
    (
        r"NameError",
        r"\b(add_term|replace_term|with_rate|add_species|Piecewise|Model)\(",
        'If this name is a symbol of your formula, make it first, as in K = sp.Symbol("K"). '
        "Time is kl.t. Otherwise, run the cells above.",
    ),
    (
        r"SyntaxError",
        r"(?m)=\s*\[?\s*-?[\d.]+(\s*%\s*($|[,\]#])| [a-z]{3,}\s*($|[,\]#]))",
        'Python takes a number without its unit, such as 13.5, or with it in quotes: "13.5%".',
    ),
    (
        r"SyntaxError.*invalid decimal literal",
        "",
        "Python needs a * for every product. Write 2 * x, not 2x.",
    ),
)


def explanation(error: BaseException, code: str | None = None) -> str:
    """Advice on an error, given the code that raised it if that is known. It may be empty."""
    text = f"{type(error).__name__}: {error}"
    for in_error, in_code, advice in _ADVICE:
        if re.search(in_error, text) and (code is None or re.search(in_code, code)):
            return advice
    return ""


def explain_errors_in_notebooks() -> None:
    """If this is a notebook, print the advice after each cell that fails. The error stays."""
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    if shell is not None:
        shell.events.register("post_run_cell", _after_cell)


def _after_cell(result: Any) -> None:
    error = result and (result.error_before_exec or result.error_in_exec)
    if error and (advice := explanation(error, result.info.raw_cell)):
        print(f"Hint: {advice}")
