"""The phase plane, in JupyterLab's widgets and on the page, which must show the same."""

import ipywidgets as widgets
import numpy as np
import pytest
from playwright.sync_api import expect

import kruger_lib as kl
from kruger_engine.explorer.phase.portrait import arrows
from tests.engine.analysis.test_nullclines import CASES, case
from tests.page_driver import drawn, html_of, move

LOTKA = kl.predator_prey("lotka-volterra")
LINEAR = kl.Model.from_text(
    "u' = v\nv' = -det*u + trace*v\ntrace = -1\ndet = 2\nu(0) = 1\nv(0) = 0\nsigned: u, v"
)
# The trace and the determinant, and what the roots of r² - trace r + det say of the origin.
GALLERY = [
    (-3, 2, "Stable node at (0, 0), with eigenvalues −1 and −2."),
    (-2, 2, "Stable spiral at (0, 0), with eigenvalues −1 ± 1i."),
    (0, 1, "Centre at (0, 0), with eigenvalues 0 ± 1i."),
    (2, 2, "Unstable spiral at (0, 0), with eigenvalues 1 ± 1i."),
    (3, 2, "Unstable node at (0, 0), with eigenvalues 2 and 1."),
    (1, -2, "Saddle at (0, 0), with eigenvalues 2 and −1."),
]


def gallery():
    sliders = {"trace": (-3, 3, 0.1), "det": (-2, 3, 0.1)}
    return kl.explore_phase(LINEAR, sliders, limits={"u": (-2, 2), "v": (-2, 2)}, years=10)


def descendants(widget):
    return [
        widget,
        *(each for child in getattr(widget, "children", ()) for each in descendants(child)),
    ]


def test_arrows_point_along_the_rates_as_drawn():
    places, headings = arrows(LINEAR.with_params(trace=0, det=4), [(-1, 1), (-2, 2)])
    outwards = places - (0.5 + 0.5j)  # in this window the orbits are circles, run clockwise
    moving = np.abs(outwards) > 0
    np.testing.assert_allclose(headings[moving], -1j * outwards[moving] / abs(outwards[moving]))
    assert np.isnan(headings[~moving]).tolist() == [True]


@pytest.mark.slow
def test_the_gallery_in_a_notebook():
    explorer = gallery()
    plane = explorer._view._plane
    for trace, det, words in GALLERY:
        explorer._inputs["trace"].value, explorer._inputs["det"].value = trace, det
        assert explorer._status.value.startswith(words)
        marked = [kind for kind, line in plane.marks.items() if len(line.get_xdata())]
        assert marked == [words.split(" at ")[0].lower()]


@pytest.mark.slow
def test_a_notebook_sets_the_start_and_plays_the_run():
    explorer = gallery()
    for name, value in {"trace": 0, "det": 1, "u": -1.5}.items():
        explorer._inputs[name].value = value
    (play,) = [each for each in descendants(explorer) if isinstance(each, widgets.Play)]
    play.value = play.max // 5
    plane = explorer._view._plane
    assert plane.dot.get_xydata()[0] == pytest.approx([-1.5 * np.cos(2), 1.5 * np.sin(2)], abs=1e-4)
    assert plane.cursors[0].get_xydata()[1] == pytest.approx([2, -1.5 * np.cos(2)], abs=1e-4)


@pytest.mark.slow
def test_a_run_that_blows_up_is_drawn_until_then_and_reported():
    model = kl.Model.from_text("x' = x^2\ny' = -y\nx(0) = 1\ny(0) = 1")
    explorer = kl.explore_phase(model, years=2)
    assert "leaves the picture, and is not followed beyond t = 0.99" in explorer._status.value
    times, x = explorer._view._plane.curves[0].get_data()
    np.testing.assert_allclose(x, 1 / (1 - times), rtol=1e-4)
    assert explorer._view._plane.plane.get_xlim()[1] < 10


@pytest.mark.browser
def test_a_pendulum_s_endless_equilibria_do_not_swamp_the_figure(show):
    text = "x' = v\nv' = -sin(x) - 0.1*v\nx(0) = 3\nv(0) = 1\nsigned: x, v"
    explorer = kl.explore_phase(kl.Model.from_text(text))
    root = show(html_of(explorer))
    for words in (explorer._text, root.locator(".kl-status").inner_text()):
        assert "Saddle at (3.14, 0)" in words and "There are more" in words and len(words) < 500
    assert explorer._view._usual[0][1] < 4 * np.pi


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        (kl.stage("type2"), {}, "needs two species"),
        (LOTKA.add_term("lion", kl.t), {}, "yearly_average"),
        (LOTKA, {"limits": {"loin": (0, 1)}}, "Did you mean 'lion'"),
        (LOTKA, {"limits": {"lion": (-1, 1)}}, "signed="),
        (LOTKA, {"limits": {"lion": (1, 1)}}, "run upwards"),
        (LOTKA, {"limits": (0, 1)}, "by species"),
        (LOTKA, {"starts": {"lion": 1}}, "as a list"),
        (LOTKA, {"starts": [{"lion": -1}]}, "negative"),
    ],
)
def test_bad_input_is_explained(model, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        kl.explore_phase(model, **options)


@pytest.mark.browser
def test_the_gallery_on_the_page(show):
    root = show(html_of(gallery()))
    for trace, det, words in GALLERY:
        move(root, {0: trace, 1: det})
        expect(root.locator(".kl-status")).to_have_text(words)
        kind = words.split(" at ")[0].lower()
        expect(root.locator(".kl-plane .kl-rest")).to_have_attribute("data-kind", kind)


@pytest.mark.browser
def test_the_page_finds_the_nullclines(bare_page):
    for name in CASES:
        model, window, check = case(name)
        check(
            bare_page.evaluate(
                """([text, limits]) => {
                    const system = kruger.compile(kruger.parseModel(text));
                    const rates = (point) => kruger.ratesAt(system, [], point);
                    const [{x, y}] = kruger.nullclines(rates, limits);
                    return [x, y];
                }""",
                [model.to_text(), window],
            )
        )


@pytest.mark.browser
def test_a_click_or_the_keyboard_starts_a_run_that_plays(show):
    root = show(html_of(gallery()))
    move(root, {0: 0, 1: 1})
    plane, dots = root.locator(".kl-plane"), root.locator(".kl-moment circle")
    expect(dots).to_have_count(3)
    origin, start = (
        np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])
        for box in (plane.locator(".kl-rest").bounding_box(), dots.first.bounding_box())
    )
    root.page.mouse.click(*(origin - 1.5 * (start - origin)))
    u, v = drawn(root)
    assert [u[0], v[0]] == pytest.approx([-1.5, 0], abs=0.02)
    times = np.linspace(0, 10, len(u))
    np.testing.assert_allclose(u, u[0] * np.cos(times) + v[0] * np.sin(times), atol=1e-6)

    for key in ("ArrowRight", "ArrowUp", "ArrowUp", "Enter"):
        plane.press(key)
    assert drawn(root)[:, 0] == pytest.approx([u[0] + 0.2, v[0] + 0.4])
    expect(plane.locator(".kl-other-run")).to_have_count(2)

    root.get_by_role("button", name="Play").click()
    clock = root.get_by_label("Time", exact=True)
    expect(clock).not_to_have_value("0")
    root.get_by_role("button", name="Pause").click()
    step = int(clock.input_value())
    shown = root.evaluate(
        """root => [...root.querySelectorAll(".kl-moment circle")].map((dot) => {
            const {x, y, width, height} = dot.ownerSVGElement.querySelector("clipPath rect");
            const share = (at, from, size) =>
                (at.baseVal.value - from.baseVal.value) / size.baseVal.value;
            return [share(dot.cx, x, width), 1 - share(dot.cy, y, height)];
        })"""
    )
    across, up = (drawn(root)[:, step] + 2) / 4
    expected = [[across, up], [times[step] / 10, across], [times[step] / 10, up]]
    np.testing.assert_allclose(shown, expected, atol=0.02)

    root.get_by_role("button", name="Reset").click()
    expect(plane.locator(".kl-other-run")).to_have_count(0)
    assert drawn(root)[:, 0].tolist() == [1, 0]


@pytest.mark.browser
@pytest.mark.parametrize(
    ("text", "is_whole"),
    [
        ("S' = -0.3 S I; I' = 0.3 S I - 0.1 I; S(0) = 0.99; I(0) = 0.01", True),
        ("x' = 1 - x; y' = y; x(0) = 2; y(0) = 1", False),
    ],
)
def test_the_window_holds_a_run_unless_it_never_comes_back(show, text, is_whole):
    explorer = kl.explore_phase(kl.Model.from_text(text))
    window, path = explorer._view._usual, explorer._view._plane.path
    assert (max(path[1]) < window[1][1]) == is_whole
    figure = show(html_of(explorer)).locator(".kl-figure")
    np.testing.assert_allclose(figure.evaluate("f => f.scene.limits[1]"), window[1], atol=1e-4)


@pytest.mark.browser
def test_the_page_follows_edited_equations_as_a_notebook_does(show):
    explorer = kl.explore_phase(LOTKA, ["a"])
    root = show(html_of(explorer))
    status = root.locator(".kl-status")
    expect(status).to_have_text(explorer._text)
    root.get_by_role("button", name="Edit the equations").click()
    box = root.locator("textarea").first

    text = "x' = y\ny' = x - x^3 - 0.25*y\nx(0) = -2\ny(0) = 0\nsigned: x, y"  # two wells
    box.fill(text)
    expect(status).to_contain_text("Stable spiral at (−1, 0), with eigenvalues −0.125 ± 1.41i.")
    twin = kl.explore_phase(kl.Model.from_text(text))
    assert sorted(f"{status.inner_text()} ".split(". ")) == sorted(f"{twin._text} ".split(". "))
    np.testing.assert_allclose(drawn(root), twin._view._plane.path, atol=1e-5)
    limits = root.locator(".kl-figure").evaluate("figure => figure.scene.limits")
    np.testing.assert_allclose(limits, twin._view._usual, atol=1e-4)
    expect(root.locator(".kl-legend").first).to_contain_text("x nullcline")

    three, timed = text + "\nz' = -z\nz(0) = 1", text.replace("0.25", "t")
    for edit, words in ((three, "needs two species"), (timed, "depend on time")):
        box.fill(edit)
        expect(status).to_contain_text(words)
