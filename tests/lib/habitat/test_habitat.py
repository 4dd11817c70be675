"""The habitat solver against finite elements and exact facts, and the paper's own method."""

import numpy as np
import pytest
import skfem
from hypothesis import given
from hypothesis import strategies as st
from skfem.models.poisson import laplace

from kruger_lib import habitat
from kruger_lib.habitat import solver

# alpha: the density at (1, 0) and at the centre, for q0 = 0.1, from extrapolated finite elements.
REFERENCE = {
    -0.1: (1.80608, 1.92276),
    -0.05: (1.82608, 1.93089),
    -0.01: (1.84335, 1.93788),
    0: (1.84786, 1.93970),
    0.01: (1.85246, 1.94156),
    0.05: (1.87176, 1.94931),
    0.1: (1.89820, 1.95988),
}
R, THETA = np.meshgrid(np.linspace(0, 1, 11), np.linspace(-np.pi, np.pi, 41))
laws = given(alpha=st.floats(-2, 0.25), q0=st.floats(0, 3))


@pytest.fixture(scope="module")
def mesh():
    """Triangles that shrink towards the junctions."""
    mesh = skfem.MeshTri.init_circle(5)
    for reach in 0.5 ** np.arange(1, 15):
        x, y = mesh.p[:, mesh.t].mean(axis=1)
        mesh = mesh.refined(np.flatnonzero(np.hypot(x, abs(y) - 1) < reach))
        nodes, edge = mesh.p.copy(), mesh.boundary_nodes()
        nodes[:, edge] /= np.hypot(*nodes[:, edge])
        mesh = skfem.MeshTri(nodes, mesh.t)
    return mesh


def finite_elements(mesh, alpha, q0):
    """The nodes (r, theta), and the densities there from linear elements."""
    edge = mesh.boundary_nodes()
    element = skfem.ElementTriP1()
    hunted = mesh.facets_satisfying(lambda x: x[0] > 0, boundaries_only=True)
    side = skfem.FacetBasis(mesh, element, facets=hunted)
    river = edge[mesh.p[0, edge] < 1e-12]
    spreading = laplace.assemble(skfem.Basis(mesh, element))
    loss = skfem.LinearForm(lambda v, w: q0 * (1 - alpha * w.u**2) * (w.u - 1) * v)
    change = skfem.BilinearForm(lambda d, v, w: q0 * (1 + alpha * w.u * (2 - 3 * w.u)) * d * v)
    u = np.ones(mesh.nvertices)
    u[river] = 2
    for _ in range(20):
        matrix, miss = spreading + change.assemble(side, u=u), loss.assemble(side, u=u)
        step = skfem.solve(*skfem.condense(matrix, spreading @ u + miss, D=river))
        u -= step
        if abs(step).max() < 1e-8:
            return np.hypot(*mesh.p), np.arctan2(*mesh.p[::-1]), u
    raise AssertionError("The finite elements did not converge.")


@pytest.mark.parametrize("alpha", REFERENCE)
def test_reference_values(alpha):
    assert habitat.solve(alpha=alpha, q0=0.1)([1, 0], 0) == pytest.approx(
        REFERENCE[alpha], abs=1.5e-5
    )


@pytest.mark.parametrize(
    ("alpha", "q0", "within"),
    [(0.05, 0.1, 1e-4), (-0.1, 0.1, 1e-4), (-1, 2, 1e-3), (0.2, 5, 5e-4), (0.25, 1, 3e-4)],
)
def test_agrees_with_finite_elements_at_every_node(mesh, alpha, q0, within):
    r, theta, u = finite_elements(mesh, alpha, q0)
    assert abs(habitat.solve(alpha, q0)(r, theta) - u).max() < within


@laws
def test_the_equation_and_both_conditions_hold(alpha, q0):
    u, h = habitat.solve(alpha, q0), 1e-4
    ring = 0.3 + 0.4j + 0.3 * np.exp(2j * np.pi * np.arange(64) / 64)
    assert u(abs(ring), np.angle(ring)).mean() == pytest.approx(u(0.5, np.arctan2(4, 3)))
    assert u(1, np.linspace(np.pi / 2, 3 * np.pi / 2, 9)) == pytest.approx(2, abs=1e-6)
    theta = np.linspace(-1.4, 1.4, 9)
    edge = u(1, theta)
    slope = (3 * edge - 4 * u(1 - h, theta) + u(1 - 2 * h, theta)) / (2 * h)
    assert slope == pytest.approx(-q0 * (1 - alpha * edge**2) * (edge - 1), abs=1e-4)


@laws
def test_density_is_bounded_symmetric_and_helped_by_defence(alpha, q0):
    u = habitat.solve(alpha, q0)(R, THETA)
    assert u.shape == R.shape and u.min() > 1 and u.max() < 2 + 1e-6
    assert u == pytest.approx(u[::-1], abs=1e-6)
    assert (habitat.solve(alpha - 0.1, q0)(R, THETA) < u + 1e-6).all()


@pytest.mark.parametrize(("alpha", "q0"), [(0.25, 0.1), (0.25, 0.65), (-0.3, 0)])
def test_no_hunting_at_the_rivers_density_leaves_it_uniform(alpha, q0):
    assert habitat.solve(alpha, q0)(R, THETA) == pytest.approx(2, abs=1e-6)


def test_perfect_defence_collapses_under_strong_hunting():
    assert habitat.solve(0.25, 0.66)(1, 0) < 1.999
    assert habitat.solve(0.25, 1)(1, 0) == pytest.approx(habitat.solve(0.25 - 1e-8, 1)(1, 0))


def test_the_fiercest_hunting_allowed_is_resolved_up_to_the_junction():
    theta = np.pi / 2 - np.logspace(-9, 0, 200)
    finer = solver.Density(0, solver.FIERCEST, solver._fit(0, solver.FIERCEST, 2048))
    assert habitat.solve(0, solver.FIERCEST)(1, theta) == pytest.approx(finer(1, theta), abs=1e-5)


def test_density_leaves_the_junction_like_a_square_root():
    drop = 2 - habitat.solve()(1, np.pi / 2 - np.array([1e-4, 1e-6]))
    assert drop[0] / drop[1] == pytest.approx(10, rel=1e-3)


def test_the_papers_method_at_the_papers_settings():
    u = habitat.collocate(alpha=0.05, q0=0.1, N=92, M=150)
    assert u(1, 0) == pytest.approx(1.8697, abs=5e-5)
    assert u.error(u.points).max() == pytest.approx(0.018, abs=5e-4)
    assert u.error(np.linspace(0, np.pi, 4001)).max() == pytest.approx(0.93, abs=5e-3)
    # The peak is so sharp that even 4,001 angles miss its top.
    assert u.epsilon == pytest.approx(u.error(np.linspace(1.57, 1.571, 10001)).max(), abs=1e-3)
    assert u.epsilon == pytest.approx(1.006, abs=1e-3)


def test_the_junction_on_the_hunting_side_is_the_kinder_reading():
    assert habitat.collocate(junction="hunting").epsilon == pytest.approx(0.031, abs=5e-4)
    best = habitat.search(0.05, 0.1, N=[12, 102], M=[160, 180], junction="hunting")
    assert best["epsilon"].idxmin() == 102
    assert best["epsilon"].min() == pytest.approx(0.027, abs=5e-4)
    for side in ("river", "hunting"):  # no point falls on the junction
        assert habitat.collocate(M=151, junction=side).epsilon == pytest.approx(0.256, abs=1e-3)


def test_as_many_terms_as_points_fit_the_points_and_nothing_between():
    u = habitat.collocate(N=40, M=40)
    assert u.error(u.points).max() < 1e-9 and u.epsilon > 1


def test_the_first_order_term_tends_to_the_slope_in_alpha():
    exact = (habitat.solve(0.001)(0, 0) - habitat.solve(-0.001)(0, 0)) / 0.002
    coarse, fine = (abs(habitat.collocate(N=n, M=2 * n).b[0] / exact - 1) for n in (100, 400))
    assert fine < coarse / 3 and fine < 0.01


def test_search_picks_the_best_number_of_points():
    table = habitat.search(0.05, 0.1, N=[20, 8], M=range(10, 31))
    assert list(table.index) == [8, 20]
    for n in table.index:
        errors = {m: habitat.collocate(N=n, M=m).epsilon for m in range(max(n, 10), 31)}
        assert tuple(table.loc[n]) == (min(errors, key=errors.get), min(errors.values()))


@pytest.mark.parametrize("theta", [[0, 1], [0, 0.5, 1, 1.2]])
@pytest.mark.parametrize("alpha", [-0.1, 0.05])
def test_close_pairs_recover_the_hunting_law(alpha, theta):
    u = habitat.solve(alpha, 0.3)
    found = habitat.recover(u(1, theta), u(1 - 1e-5, theta), gap=1e-5)
    assert found == pytest.approx({"alpha": alpha, "q0": 0.3}, abs=2e-4)


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda: habitat.solve(alpha=0.26), "0.25 or less"),
        (lambda: habitat.solve(q0=-0.1), "zero or more"),
        (lambda: habitat.solve(q0=1e6), "too fierce"),
        (lambda: habitat.solve(alpha=-1e6), "too fierce"),
        (lambda: habitat.solve(alpha=np.nan), "alpha must be finite"),
        (lambda: habitat.solve(alpha=None), "alpha must be finite"),
        (lambda: habitat.solve(q0="0.1"), "q0 must be finite and numeric"),
        (lambda: habitat.solve(alpha=[0, 0.1]), "single number"),
        (lambda: habitat.solve()(1.1, 0), "between 0"),
        (lambda: habitat.solve()(-0.1, 0), "between 0"),
        (lambda: habitat.solve()(1, np.inf), "theta must be finite"),
        (lambda: habitat.solve()([0, 1], [0, 1, 2]), "meshgrid"),
        (lambda: habitat.collocate(alpha=0.3), "0.25 or less"),
        (lambda: habitat.collocate(q0=0), "habitat.solve"),
        (lambda: habitat.collocate(alpha=-1), "habitat.solve"),
        (lambda: habitat.collocate(N=20, M=10), "at least as large"),
        (lambda: habitat.collocate(junction="both"), "river"),
        (lambda: habitat.collocate(N=2.5), "whole number"),
        (lambda: habitat.collocate(M=10**6), "whole number"),
        (lambda: habitat.search(0, 0.1, [50], [10]), "as large as the largest N"),
        (lambda: habitat.recover([1.8], [1.81], 0.1), "two or more"),
        (lambda: habitat.recover([1.8, 1.8], [1.81, 1.82], 0.1), "all the same"),
        (lambda: habitat.recover([1, 1.8], [1.1, 1.82], 0.1), "above 1"),
        (lambda: habitat.recover([1.7, 1.8], [1.7, 1.8], 0.1), "no value"),
        (lambda: habitat.recover([1.7, 1.8], [1.71, 1.81], 0), "gap is 0"),
    ],
)
def test_bad_input_says_what_to_change(call, advice):
    with pytest.raises(ValueError, match=advice):
        call()
