"""The mystery parks as a page needs them. ``web/mystery/`` brings them to life."""

import base64
import json
from typing import Any

from kruger_engine.explorer.setting import Setting
from kruger_engine.model import Model
from kruger_lib.mystery.parks import FUTURE, STORIES, STUDIES, TODAY, practice_park, safe_quota


def rules(text: str) -> dict[str, Any]:
    """What is the same in every park, given any one's first model."""
    figure = Setting(years=FUTURE[-1], t0=0).for_page(Model.from_text(text))
    words = {"description": "The herd's counts, and your model.", "referenceName": "first guess"}
    fitting = {"free": ["r", "K", "a"], "limits": {"K": {"low": 1, "high": 100}}}
    return {
        "figure": {**figure, **words, **fitting, "text": ""},
        "budget": STORIES["budget"],
        "today": TODAY,
        "end": int(FUTURE[-1]),
        "studies": {
            name: {key: study.get(key) for key in ("title", "about", "lines", "needs")}
            for name, study in STUDIES.items()
        },
    }


def practice_html() -> str:
    """The practice parks. Each one's truth is kept out of sight, but it is no secret."""
    parks = []
    for number, (_, level) in list(enumerate(STORIES["practice"]))[1:]:
        brief, truth = practice_park(number)
        hidden = {key: truth[key] for key in ("story", "text", "miscounts")}
        hidden["safe"] = safe_quota(Model.from_text(truth["text"]), brief["floor"])
        hidden["studies"] = STORIES["twists"][truth["twist"]]["studies"]
        sealed = base64.b64encode(json.dumps(hidden).encode()).decode()
        parks.append({"level": level, "brief": brief, "sealed": sealed})
    data = json.dumps({"rules": rules(brief["text"]), "parks": parks}, separators=(",", ":"))
    script = '<script type="application/json">{}</script>'.format(data.replace("<", r"\u003c"))
    return (
        '<div class="kl-explorer kl-parks mathjax_ignore tex2jax_ignore"><div class="kl-static">'
        f"The practice parks need the website with JavaScript, or a notebook.{script}</div></div>"
    )
