from itertools import pairwise

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import ewlib as ew

pytestmark = pytest.mark.filterwarnings("ignore::ewlib.NoMaximumWarning")
SAMPLES = {
    "progressive": ew.datasets.carbon_fibres_scheme_3(),
    "inspections": ew.datasets.elshahat_inspections(),
    "power law": ew.datasets.aarset(),
    "Fréchet": ew.Sample.type1([1, 2, 3, 4, 5], n=105, end=6),
    "overlapping": ew.Sample.intervals([0, 1, 2, 2.5, 3, 4, 6], [2, 3, 5, 2.5, 3.5, np.inf, 9]),
}


@pytest.fixture
def ax():
    return Figure().subplots()


def line(ax, label):
    return next(drawn for drawn in ax.lines if drawn.get_label().startswith(label)).get_data()


@pytest.mark.parametrize("name", SAMPLES)
def test_every_plot_draws_for_every_kind_of_censoring(name):
    fit = ew.fit(SAMPLES[name])
    axes = Figure().subplots(1, 5)
    assert ew.plot.fit(fit, ax=axes[0], level=None) is axes[0]
    assert ew.plot.probability(fit, ax=axes[1]) is axes[1]
    assert ew.plot.ttt(fit, ax=axes[2]) is axes[2]
    assert ew.plot.hazard(fit, ax=axes[3], level=None) is axes[3]
    assert ew.plot.profile(fit, "power", ax=axes[4]) is axes[4]
    axes[0].figure.draw_without_rendering()
    x, y = line(axes[0], "fit")
    assert y == pytest.approx(fit.law.sf(x))
    assert -1 < line(axes[4], "profile")[1].max() < 1e-6


def test_the_band_is_the_profile_interval(ax):
    fit = ew.fit(SAMPLES["progressive"], fixed={"power": 1})
    x, y = ew.plot.fit(fit, ax=ax, level=0.9).collections[0].get_paths()[0].vertices.T
    t = x[np.abs(x - 3).argmin()]
    assert sorted(y[x == t]) == pytest.approx(fit.interval(ew.reliability(t), 0.9), abs=0.005)


def test_a_weibull_is_straight_on_its_paper(ax):
    fit = ew.fit(SAMPLES["progressive"], fixed={"power": 1})
    x, y = line(ew.plot.probability(fit, ax=ax), "fit")
    slopes = np.diff(ax.yaxis.get_transform().transform(y)) / np.diff(np.log(x))
    assert slopes == pytest.approx(fit.params["shape"])


def test_a_constant_hazard_is_the_diagonal_under_censoring(ax):
    sample = ew.designs.TypeI(20_000, 1).draw(ew.ExpWeibull(power=1, shape=1, scale=2), rng=1)
    x, y = line(ew.plot.ttt(sample, ax=ax), "data")
    assert x == pytest.approx(y, abs=0.02)
    bars = ew.plot.hazard(ew.fit(sample, fixed={"power": 1}), ax=Figure().subplots()).patches[0]
    assert bars.get_data().values == pytest.approx(0.5, rel=0.2)


@pytest.mark.parametrize("target", ["shape", ew.quantile(0.1)])
def test_the_profile_crosses_the_cut_at_the_intervals_ends(target, ax):
    fit = ew.fit(SAMPLES["progressive"], fixed={"power": 1})
    x, y = line(ew.plot.profile(fit, target, ax=ax), "profile")
    assert np.interp(fit.interval(target), x, y) == pytest.approx(-1.92, abs=0.05)


def test_prior_and_posterior(ax):
    prior, fixed = {"power": ew.priors.Gamma(6, rate=5)}, {"shape": 2, "rate": 1}
    post = ew.posterior(ew.datasets.chaturvedi_lifetimes(), prior=prior, fixed=fixed)
    x, y = line(ew.plot.prior_posterior(post, "power", ax=ax), "prior")
    assert y == pytest.approx(stats.gamma.pdf(x, 6, scale=1 / 5))
    assert line(ax, "posterior")[1] == pytest.approx(
        stats.gamma.pdf(x, 56, scale=1 / 25.0915253), 1e-5
    )
    x, y = line(ew.plot.fit(post, ax=Figure().subplots()), "posterior mean")
    assert y[50] == pytest.approx(post.estimate(ew.reliability(x[50])))
    with pytest.raises(ValueError, match="mcmc"):
        ew.plot.trace(post, "power")


def test_the_trace_is_the_chains(ax):
    fit = ew.fit(SAMPLES["progressive"], fixed={"power": 1}, method="sem", rng=1)
    lines = ew.plot.trace(fit, "shape", ax=ax, chains=2).lines
    assert np.array_equal([drawn.get_ydata() for drawn in lines], fit.trace["shape"][:2])


def test_the_profile_of_a_rate_crosses_the_cut_in_any_unit(ax):
    times = ew.ExpWeibull(power=1, shape=2, scale=1e9).rvs(30, rng=1)
    fit = ew.fit(ew.Sample.complete(times), fixed={"power": 1})
    _, y = line(ew.plot.profile(fit, "rate", ax=ax), "profile")
    assert max(y[0], y[-1]) < -1.92
    narrow = ew.fit(ew.Sample.complete(1e9 + times / 200), fixed={"power": 1})
    with pytest.raises(ValueError, match="change the unit of time"):
        ew.plot.profile(narrow, "rate", ax=ax)


def test_any_target_may_be_held_at_given_values(ax):
    fit, target = ew.fit(SAMPLES["progressive"]), ew.quantile(0.1)
    _, y = line(ew.plot.profile(fit, target, values=fit.interval(target), ax=ax), "profile")
    assert y == pytest.approx([-1.9207, -1.9207], abs=1e-3)


@pytest.mark.parametrize("plot", [ew.plot.survival, ew.plot.probability, ew.plot.ttt])
def test_a_sample_alone_takes_the_label(plot):
    ax = plot(ew.datasets.aarset(), ax=Figure().subplots(), label="devices")
    assert "devices" in ax.get_legend_handles_labels()[1]


@pytest.mark.parametrize("width", [4.5, 7.2])
@pytest.mark.parametrize(
    "ends",
    [
        (0.4, 6),
        (400, 100_000),
        (9000, 80_000),
        (0.0002, 0.03),
        (110_000, 119_000),
        (210_000, 480_000),
    ],
)
def test_a_log_axis_has_labels_that_do_not_collide(ax, width, ends):
    ew.plot.probability(ew.Sample.complete(np.geomspace(*ends, 9)), ax=ax)
    ax.figure.set_size_inches(width, 3)
    ax.figure.draw_without_rendering()
    low, high = ax.get_xlim()
    labels = [text for text in ax.get_xticklabels() if low <= text.get_position()[0] <= high]
    boxes = [text.get_window_extent() for text in labels]
    assert len(boxes) >= 2
    assert all(left.x1 < right.x0 for left, right in pairwise(boxes))
