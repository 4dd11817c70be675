"""Sliders and the Equations box in JupyterLab. It keeps to what ipywidgets 7 and 8 share."""

from html import escape
from typing import Any

import ipywidgets as widgets

from ..model import Model
from .canvas import compact
from .controls import Control, controls_after_edit
from .page import page_html
from .view import ModelView, View

# A kernel cannot reach the clipboard, so this button does its work in the browser.
_COPY = (
    '<div style="display: flex; gap: 4px">'
    '<button class="jupyter-button" style="flex: none" '
    """onclick="this.nextSibling.select(); document.execCommand('copy')">Copy as Python</button>"""
    '<input readonly aria-label="The settings as Python" value="{}" '
    'style="flex: 1; min-width: 0; font-family: monospace"></div>'
)
_MONOSPACE = "<style>.kl-equations textarea { font-family: monospace }</style>"
_WIDTH = "760px"
_MOST_ROWS = 10  # more scroll by themselves, so that the figure stays in view


class Explorer(widgets.VBox):
    """A view with its controls. In the book, where no kernel runs, it shows as HTML."""

    # ipywidgets 7 has this method, which IPython would use in place of _repr_mimebundle_.
    _ipython_display_ = None

    def __init__(self, view: View) -> None:
        self._original = view
        self._paused = False
        self._text = ""
        self._image = widgets.Image(format="png", layout={"max_width": "100%", "width": _WIDTH})
        self._status = widgets.HTML()
        self._rows = widgets.VBox()
        self._python = widgets.HTML(layout={"flex": "1"})
        reset = widgets.Button(description="Reset")
        reset.on_click(self._reset)
        footer = widgets.HBox([reset, self._python], layout={"max_width": _WIDTH})
        super().__init__([self._image, self._status, *self._editor(view), self._rows, footer])
        self._show(view)
        self._first = bytes(self._image.value), self._text

    def _editor(self, view: View) -> list[widgets.Widget]:
        """The folded Equations box, if the view has a model that can be written as text."""
        if not isinstance(view, ModelView):
            return []
        try:
            text = view.model.to_text()
        except NotImplementedError:
            return []
        self._equations = widgets.Textarea(text, rows=9, layout={"width": "auto"})
        self._equations.add_class("kl-equations")
        self._problem = widgets.HTML()
        run = widgets.Button(description="Run these equations", layout={"width": "12em"})
        run.on_click(lambda _: self._run_equations(view))
        heading = widgets.HTML(f"{_MONOSPACE}Equations")
        box = widgets.VBox([heading, self._equations, run, self._problem])
        fold = widgets.Accordion([box], layout={"max_width": _WIDTH})
        fold.set_title(0, "Edit the equations")
        fold.selected_index = None
        return [fold]

    def _run_equations(self, original: ModelView) -> None:
        try:
            model = Model.from_text(self._equations.value)
            controls = controls_after_edit(model, original.model, original.controls)
            view = original.edited(model, controls)
            view.draw({control.name: control.value for control in controls})
        except ValueError as error:
            self._problem.value = _as_html(str(error))
        else:
            self._problem.value = ""
            view.python = [f"kl.Model.from_text({self._equations.value!r})", *view.python[1:]]
            self._show(view)

    def _show(self, view: View) -> None:
        self._view = view
        self._controls = [*view.controls, *getattr(view, "notebook_controls", ())]
        self._inputs = {control.name: _input(control) for control in self._controls}
        for each in self._inputs.values():
            each.observe(self._redraw, "value")
        self._rows.children = [_row(each, self._inputs[each.name]) for each in self._controls]
        is_long = len(self._inputs) > _MOST_ROWS
        self._rows.layout = {"max_height": "300px", "overflow": "auto"} if is_long else {}
        self._redraw()

    def _redraw(self, _change: object = None) -> None:
        if not self._paused:
            values = {name: float(each.value) for name, each in self._inputs.items()}
            self._image.value, self._text = self._view.draw(values)
            self._status.value = _as_html(self._text)
            numbers = [f"{value:.12g}" for value in values.values()]
            line = "".join(p if isinstance(p, str) else numbers[p] for p in self._view.python)
            self._python.value = _COPY.format(escape(line))

    def _reset(self, _button: object) -> None:
        """Back to the first figure. What the reader typed stays in the box, to be run again."""
        if self._view is not self._original:
            self._show(self._original)
            return
        self._paused = True
        for control in self._controls:
            start = bool(control.value) if control.is_switch else control.value
            self._inputs[control.name].value = start
        self._paused = False
        self._redraw()

    def _repr_mimebundle_(self, **_options: Any) -> dict[str, Any]:
        picture, text = self._first
        widget = {"version_major": 2, "version_minor": 0, "model_id": self.model_id}
        return {
            "application/vnd.jupyter.widget-view+json": widget,
            "text/plain": self._original.description,
            "text/html": page_html(self._original, compact(picture), text),
        }


def _as_html(text: str) -> str:
    """Text that neither the browser nor MathJax takes for markup."""
    return escape(text).replace("$", "<span>$</span>")


def _row(control: Control, slider: widgets.ValueWidget) -> widgets.HBox:
    parts = [slider, widgets.Label(control.label)]
    if control.is_player:
        # Play counts in whole numbers, so it counts the slider's steps.
        play = widgets.Play(max=round((control.high - control.low) / control.step), interval=150)
        widgets.dlink((play, "value"), (slider, "value"), lambda n: control.low + n * control.step)
        parts.insert(1, play)
    return widgets.HBox(parts, layout={"flex": "none"})


def _input(control: Control) -> widgets.ValueWidget:
    look = {"description": control.name, "layout": {"width": "380px", "flex": "none"}}
    if control.is_switch:
        return widgets.Checkbox(bool(control.value), **look)
    if control.options:
        options = [(f"{option:g}", option) for option in control.options]
        return widgets.SelectionSlider(options=options, value=control.value, **look)
    track = {"min": control.low, "max": control.high, "step": control.step}
    return widgets.FloatSlider(control.value, readout_format=control.readout, **track, **look)
