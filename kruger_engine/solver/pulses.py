"""Find, in the formulas of the rates, where a pulse could hide from the solver.

However narrow a pulse is, some part of its formula is not: exp(-(t - 5)**2 / w) peaks where the
plain line t - 5 crosses zero. The same goes for a pulse in a population.
"""

from collections.abc import Iterator, Sequence

import sympy as sp

from ..model import t
from .pieces import Above, Floor, If, Step

_WAVES = (sp.sin, sp.cos, sp.tan)
_GENTLE = 8  # a power up to this cannot make a narrow pulse out of a broad curve


def probes(
    rates: Sequence[sp.Expr], states: Sequence[sp.Symbol]
) -> tuple[tuple[sp.Expr, bool], ...]:
    """Watch each part that depends on time alone for its jumps, zeros and turning points."""
    found: dict[sp.Expr, bool] = {}
    for part in dict.fromkeys(part for rate in rates for part in sp.postorder_traversal(rate)):
        if part.has(*states):
            # In t - 5 + y0, the part that depends on time alone is not a node of its own.
            part = part.as_independent(*states)[0] if part.is_Add or part.is_Mul else sp.S.Zero
        if part == t or not part.has(t):
            continue
        if isinstance(part, Step):
            found[part] = True
        elif isinstance(part, _WAVES):
            found.setdefault(_quarter(part), False)
        elif isinstance(part, sp.log):
            found.setdefault(Above(part), False)
        elif (part.is_Add or part.is_Mul) and (slope := part.diff(t)) != 0:
            varying = part.as_independent(t, as_Add=False)[1]
            if part.is_Add:
                found.setdefault(Above(part), False)
            # A constant times one function of time turns where that function does.
            if (part.is_Add or varying.is_Mul) and slope.has(t):
                found.setdefault(Above(slope), False)
    return tuple(found.items())


def marks(
    rates: Sequence[sp.Expr], states: Sequence[sp.Symbol], signed: Sequence[sp.Symbol]
) -> list[sp.Expr]:
    """Step functions of the populations, which change wherever a smooth pulse could peak."""

    def search(part: sp.Expr, outer: tuple[sp.Expr, ...]) -> Iterator[tuple[sp.Expr, bool]]:
        """Each mark inside the `outer` parts, and whether it can make a pulse on its own."""
        if not part.has(*states):
            return
        for arg in part.args:
            yield from search(arg, (*outer, part))
        sharpened = any(map(_sharpens, outer))
        if isinstance(part, _WAVES) and (sharpened or any(isinstance(o, Step) for o in outer)):
            yield _quarter(part), True
        elif sharpened and (part in signed or isinstance(part, sp.log) or _crosses(part, signed)):
            yield Above(part), any(map(_folds, outer)) or sum(map(part.count, states)) > 1

    # One smooth step is no pulse, as the solver sees that it has passed it. Two may make one.
    by_rate = [list(search(rate, ())) for rate in rates]
    kept = (mark for found in by_rate for mark, alone in found if alone or len(found) > 1)
    return list(dict.fromkeys(kept))


def _folds(part: sp.Expr) -> bool:
    """Whether this part can rise and fall again while what is inside it only rises."""
    if part.is_Pow:
        return part.exp != -1
    return part.is_Function and not isinstance(part, (If, Step, sp.exp, sp.tanh, sp.erf, sp.atan))


def _quarter(wave: sp.Expr) -> sp.Expr:
    """Counts the zeros and turning points of a wave."""
    return Floor(2 * wave.args[0] / sp.pi)


def _sharpens(part: sp.Expr) -> bool:
    if part.is_Pow:
        return not (part.exp.is_Number and 0 < part.exp <= _GENTLE)
    return part.is_Function and not isinstance(part, (If, Step, sp.log, *_WAVES))


def _crosses(part: sp.Expr, signed: Sequence[sp.Symbol]) -> bool:
    """Whether this is a sum whose terms pull both ways, if parameters are positive."""
    if not part.is_Add:
        return False
    signs = {term.could_extract_minus_sign() for term in part.args}
    return len(signs) > 1 or any(s in sp.Mul.make_args(term) for term in part.args for s in signed)
