"""The Equations box on a bare page: typing, sliders, mistakes, copying, links and storage."""

import base64
import json

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import kruger_lib as kl
from kruger_engine.explorer.page import spec_html
from kruger_engine.explorer.runs import compact, run_spec
from tests.page_driver import copied, drawn, html_of

pytestmark = pytest.mark.browser
CENSUS, YEARS = kl.kruger_census(), (1974, 1987)
TIMES = np.linspace(0, 22, 881)
HERD = "wildebeest' = r*wildebeest*(1 - wildebeest/K)\nr = 0.4\nK = 8\nwildebeest(0) = 10.6\n"


@pytest.fixture(scope="module")
def figure():
    return html_of(kl.explore(kl.stage("type2"), {"m": (0, 3)}, data=CENSUS, between=YEARS))


def edit(root):
    root.get_by_role("button", name="Edit the equations").press("Enter")
    box = root.get_by_label("Equations")
    expect(box).to_be_focused()
    return box


def press(root, name):
    root.get_by_role("button", name=name).press("Enter")


def score(model):
    return f"RMSE, 1974 to 1987: {kl.rmse(model, CENSUS, YEARS):.3f} thousand"


def link_to(page, content, version=1):
    code = base64.urlsafe_b64encode(json.dumps(content).encode()).decode().rstrip("=")
    return f"{page.url.split('#')[0]}#model-{version}-{code}"


def test_a_new_name_becomes_a_slider_and_a_new_line_a_species(show, figure):
    root = show(figure)
    box, faint = edit(root), root.locator(".kl-time .kl-faint").first
    text, before = box.input_value(), faint.get_attribute("d")
    assert kl.Model.from_text(text) == kl.stage("type2")

    box.fill(text.replace("lion' = ", "lion' = -k*lion + "))
    expect(root.locator(".kl-remarks")).to_contain_text("k")
    root.get_by_role("slider", name="k").fill("0.1")
    culled = kl.Model.from_text(box.input_value())
    assert culled.params["k"] == 0.1
    expect(root.get_by_role("status")).to_contain_text(score(culled))
    np.testing.assert_allclose(drawn(root).T, kl.simulate(culled, TIMES), atol=1e-3)
    assert faint.get_attribute("d") == before

    box.fill(box.input_value() + "\nhyena' = lion - hyena\nhyena(0) = 2")
    expect(root.locator(".kl-legend")).to_contain_text("hyena")
    expect(root.get_by_role("slider", name="hyena")).to_have_value("2")
    expect(root.locator(".kl-typeset math")).to_have_count(4)
    assert len(drawn(root)) == 4


def test_a_typed_value_moves_its_slider_even_beyond_its_range(show, figure):
    root = show(figure)
    box = edit(root)
    text = box.input_value()
    for typed, shown in {"2": "2.00", "40": "40", "3e-13": "3e-13", "-1.5": "-1.50"}.items():
        box.fill(text.replace("m = 0.5", f"m = {typed}"))
        expect(root.locator(".kl-value")).to_have_value(shown)


def test_a_half_typed_line_keeps_the_last_good_figure(show, figure):
    root = show(figure)
    box = edit(root)
    box.fill(HERD)
    good = root.locator(".kl-stage").inner_html()
    box.fill(HERD + "lion' = 2 * ) + 1")
    expect(root.locator(".kl-problem")).to_contain_text("Line 5, column 13")
    expect(box).to_have_attribute("aria-invalid", "true")
    assert root.locator(".kl-stage").inner_html() == good
    root.locator(".kl-excerpt").click()
    assert box.evaluate("box => box.value.slice(box.selectionStart, box.selectionEnd)") == ")"
    box.fill(HERD)
    expect(root.locator(".kl-remarks")).to_be_empty()
    expect(root.get_by_role("status")).to_have_text(
        f"{score(kl.Model.from_text(HERD))}, for wildebeest only."
    )


def test_the_equilibrium_is_that_of_python(show, figure):
    root = show(figure)
    box, rest = edit(root), root.locator(".kl-rest")
    point = kl.coexistence(kl.stage("type2"))
    for name, value in point.state.items():
        expect(rest).to_contain_text(f"{name} {value:.4g}")
    for value in point.eigenvalues:
        expect(rest).to_contain_text(f"\u2212{-value.real:.3g}")
    expect(rest).to_contain_text(f"± {point.eigenvalues.imag.max():.3g}i")
    expect(rest).to_contain_text("Stable spiral")
    box.fill(HERD)
    expect(rest).to_contain_text("halves every 1.73 years")  # log(2) / r
    box.fill(HERD.replace("r*", "r*cos(t)*"))
    expect(rest).to_contain_text("depend on time")
    box.fill("x' = x\nx(0) = 1e-9")
    expect(rest).to_contain_text("No equilibrium")
    box.fill("\n".join(f"x{i}' = x{i}*(1 - x{i})" for i in range(40)))
    expect(rest).to_contain_text("up to 10 species")


@pytest.mark.parametrize(
    "data",
    [CENSUS, 1.1 * CENSUS.loc[:1990], pd.concat([CENSUS, CENSUS[["wildebeest"]] + 1])],
    ids=["Kruger", "other", "replicates"],
)
def test_copied_python_runs_as_it_stands(show, data, capsys, monkeypatch):
    root = show(spec_html(run_spec(kl.stage("type2"), data=data, between=YEARS)))
    # A name without a value, a value without a use, and a label that could end the string.
    edit(root).fill(HERD.replace("r = 0.4", 'spare = 3  # \\n """').replace("8", '8  # "\\'))
    monkeypatch.setattr(plt, "show", lambda: plt.close("all"))
    exec(copied(root, "Copy as Python"), names := {})
    assert names["model"].params == {"K": 8, "r": 1}
    assert names["model"].labels["K"] == '"\\'
    rmse = float(capsys.readouterr().out.split()[-1])
    expect(root.get_by_role("status")).to_contain_text(f"{rmse:.3f}")


def test_edits_survive_a_reload_and_a_reset_can_be_taken_back(show, figure):
    root = show(figure + figure)
    page, unfinished = root.page, HERD + "lion' = ("
    box = edit(root)
    first = box.input_value()
    box.fill(HERD)
    box.fill(unfinished)
    page.reload()
    expect(box).to_have_value(unfinished)
    expect(root.get_by_role("status")).to_contain_text(score(kl.Model.from_text(HERD)))
    expect(page.get_by_label("Equations")).to_have_count(1)
    press(root, "Reset")
    expect(box).to_have_value(first)
    page.reload()
    press(root, "Bring back my changes")
    expect(box).to_have_value(unfinished)


def test_sliders_alone_are_not_stored(show, figure):
    root = show(figure)
    root.get_by_role("slider").press("End")
    assert root.page.evaluate("localStorage.length") == 0


def test_one_tab_does_not_write_over_another(show, figure):
    root = show(figure)
    with root.page.expect_popup() as tab:
        root.page.evaluate("() => { open(location.href) }")
    edit(tab.value.locator(".kl-explorer")).fill(HERD)
    root.page.wait_for_function("localStorage.length")
    root.get_by_role("slider").press("End")
    edit(root).fill("x' = 1")
    root.page.reload()
    press(root, "Bring back my changes")
    expect(root.get_by_label("Equations")).to_have_value(HERD)


def test_full_storage_breaks_nothing(show, figure):
    root = show(figure)
    root.page.evaluate("() => { Storage.prototype.setItem = () => { throw new Error('full') } }")
    edit(root).fill(HERD)
    expect(root.get_by_role("status")).to_contain_text("wildebeest only")
    expect(root).to_contain_text("will not keep your changes")


def test_a_link_restores_the_model_in_its_own_figure_and_loses_no_work(show, figure):
    page = show(f"{figure}<details><summary>More</summary>{figure}</details>").page
    page.locator("summary").click()
    root = page.locator(".kl-explorer").last
    box, text = edit(root), HERD + "# Zoë's Δ 🦓"
    box.fill(text)
    link = copied(root, "Copy a link")
    box.fill(HERD + "# later work")
    page.goto("about:blank")
    page.goto(link)
    expect(box).to_have_value(text)
    expect(box).to_be_in_viewport()
    expect(page.get_by_label("Equations")).to_have_count(1)
    page.goto(
        link_to(page, {"figure": root.evaluate("r => r.explorer.options.name"), "text": HERD})
    )
    expect(box).to_have_value(HERD)
    for _ in range(2):
        press(root, "Bring back my changes")
    page.reload()
    expect(box).to_have_value(HERD + "# later work")


def test_a_link_s_text_stays_text_and_a_bad_link_is_refused(show, figure):
    root = show(figure)
    page, markup = root.page, "<img src=x class=made>"
    text = f"`{markup}`' = -a\na = 1 # {markup}\n`{markup}`(0) = 1\ntime: {markup}"
    page.goto(link_to(page, {"figure": "gone", "text": text}))
    expect(root.locator(".kl-legend")).to_contain_text(markup)
    expect(root).to_contain_text("no longer on this page")
    for link, message in {
        link_to(page, {"text": HERD})[:-9]: "whole link",
        link_to(page, {"text": HERD}, version=2): "another edition",
        link_to(page, {"text": [markup]}): "cannot be read",
    }.items():
        page.goto(link)
        expect(root.locator(".kl-notice")).to_contain_text(message)
        expect(root.get_by_label("Equations")).to_have_value(text)
    page.goto(link_to(page, {"text": markup}))
    expect(root.locator(".kl-excerpt")).to_contain_text(markup)
    assert page.locator(".made").count() == 0


def test_units_signs_drivers_and_cautions(show):
    counts = pd.DataFrame({"x": [2, 0.001]}, index=[0, 10])
    counts.attrs["units"] = {"time": "days"}
    text = "x' = y\ny' = (1 - x^2)*y - x\nx(0) = 2\ny(0) = 0\npopulation: volts\n"
    root = show(spec_html(run_spec(kl.Model.from_text(text), data=counts)))
    status, box = root.get_by_role("status"), edit(root)
    expect(status).to_contain_text("The data are in days, but the model is in years")
    expect(status).to_contain_text("y starts at zero and is held there")
    box.fill(text + "signed: x, y\ntime: days")
    expect(status).to_have_text("RMSE, 10 to 10: 2.009 volts.")
    expect(root.locator(".kl-times")).to_contain_text("Time (days)")
    expect(root.locator(".kl-time .kl-tick").first).to_have_text("-2")
    box.fill("x' = rain\nrain = driver(0: 1, 4: 3, 10: 0)\nx(0) = 0")
    assert drawn(root)[0, -1] == pytest.approx(22)


@pytest.mark.parametrize(
    ("stage", "caption"),
    [("type2", "● start, ★ equilibrium"), ("calving", "averaged over a year, ● start")],
)
def test_the_phase_view_is_captioned_as_in_jupyterlab(show, stage, caption):
    explorer = kl.explore(kl.stage(stage), ["m"])
    root = show(html_of(explorer))
    expect(root.locator(".kl-caption")).to_have_text(caption)
    assert explorer._view._figure._caption.get_text() == caption
    assert root.locator(".kl-arrows").get_attribute("d").count("z") == 3


def test_a_phone_shows_whole_labels_and_no_sideways_scroll(show):
    root = show(html_of(kl.explore(kl.stage("cropping"), ["crop"], data=CENSUS)))
    root.page.set_viewport_size({"width": 390, "height": 844})
    expect(root.locator(".kl-phase")).to_contain_text("Wildebeest (thousands)")
    edit(root)
    expect(root.locator(".kl-figure")).to_be_in_viewport(ratio=1)
    assert root.page.evaluate("document.documentElement.scrollWidth") <= 390
    assert "…" not in root.locator(".kl-figure").text_content()


def test_the_pinned_figure_never_covers_the_field_in_use(show, figure):
    root = show(f'{figure}<div style="height: 2000px"></div>')
    page, stage = root.page, root.locator(".kl-stage")
    page.set_viewport_size({"width": 800, "height": 900})
    box = edit(root)
    page.evaluate("scrollBy(0, 200)")
    expect(stage).to_be_in_viewport(ratio=1)
    page.keyboard.type(" ")
    assert box.bounding_box()["y"] > stage.bounding_box()["y"] + stage.bounding_box()["height"]
    page.set_viewport_size({"width": 800, "height": 500})
    expect(stage).to_have_css("position", "static")


def test_a_compact_explorer_has_only_its_run_its_slider_and_fit(show):
    root = show(html_of(compact(kl.stage("type2"), ["m"], data=CENSUS, between=YEARS)))
    root.get_by_role("slider").fill("0.7")
    expect(root.get_by_role("status")).to_contain_text(score(kl.stage("type2").with_params(m=0.7)))
    expect(root.get_by_role("button")).to_have_text(["Fit"])
    expect(root.locator(".kl-phase")).to_have_count(0)
