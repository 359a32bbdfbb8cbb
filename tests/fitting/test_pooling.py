from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy import stats
from scipy.special import softmax

import boff
from boff.fitting import pooled_worth
from boff.fitting.marginal import Observations
from boff.stocks import example_stock

RATIOS = [0.9, 1.0, 1.15, 1.2, 1.3, 1.4]
STOCKS = {
    f"stock {seed}": example_stock(productivity_ratio=ratio, years=40, sigma=0.2, seed=seed)
    for seed, ratio in enumerate(RATIOS)
}


@pytest.fixture(scope="module")
def pooled():
    return boff.pool_effects(STOCKS)


def test_each_stock_brings_the_likelihood_of_its_own_average():
    stock = STOCKS["stock 3"]
    table = pooled_worth.tabulate(Observations(stock, "age"))
    as_for_one_stock = pooled_worth.Shared(flatness=1, trend=0)
    (by_model,) = pooled_worth.by_model(table[None], pooled_worth.MODELS, as_for_one_stock)
    mass = by_model @ stats.norm.pdf(pooled_worth.EFFECTS)
    weights = boff.weigh_evidence(stock).models.weight
    assert (mass / mass.sum()).ravel() == pytest.approx(weights, abs=0.01)


def test_the_pool_matches_brute_force(pooled):
    """Draws of the mean, spread, trend, flatness and weights from their priors, then weighted."""
    rng, effects, draws = np.random.default_rng(0), pooled_worth.EFFECTS, []
    tables = np.array([pooled_worth.tabulate(Observations(s, "age")) for s in STOCKS.values()])
    for flatness, trend in product(pooled_worth.FLATNESSES, pooled_worth.TRENDS):
        mean, spread = rng.normal(0, 1, 400), abs(rng.normal(0, 0.5, 400))
        kernel = softmax(-0.5 * (effects[:, None] - mean) ** 2 / (spread**2 + 4e-4), axis=0)
        shared = pooled_worth.Shared(flatness, trend)
        each = pooled_worth.by_model(tables, pooled_worth.MODELS, shared) @ kernel
        each = np.einsum("smd,dm->sd", each, rng.dirichlet([0.5] * 12, 400))
        draws.append([mean, spread, stats.norm.pdf(trend) * each.prod(axis=0)])
    mean, spread, weight = np.hstack(draws)
    weight /= weight.sum()
    for ours, values in [(pooled.mean, mean), (pooled.spread, spread)]:
        order = np.argsort(values)
        theirs = np.interp([0.5, 0.025, 0.975], weight[order].cumsum(), values[order])
        assert ours == pytest.approx(theirs, abs=0.06)
    assert pooled.chance_positive == pytest.approx(weight @ (mean > 0), abs=0.03)
    another = np.sqrt(weight @ ((mean - weight @ mean) ** 2 + spread**2))
    assert pooled.prior == pytest.approx((weight @ mean, another), abs=0.04)


def test_normal_likelihoods_give_the_textbook_random_effects_posterior():
    estimates, errors = np.array([-0.2, 0.1, 0.3, 0.5, 0.9]), np.array([0.3, 0.2, 0.4, 0.15, 0.25])
    curves = stats.norm.pdf(pooled_worth.EFFECTS, estimates[:, None], errors[:, None]) + 1e-30
    models = (1, len(pooled_worth.CURVE_AXIS), len(pooled_worth.CHANGE_AXIS), 1)
    ours = pooled_worth.fit_worth(list("abcde"), np.tile(curves[:, None, None], models))
    mean, spread = np.meshgrid(np.arange(-2, 2, 0.005), np.arange(0.0025, 2, 0.005))
    mass = stats.norm.pdf(mean) * stats.norm.pdf(spread, scale=0.5)
    for estimate, error in zip(estimates, errors, strict=True):
        mass *= stats.norm.pdf(estimate, mean, np.hypot(spread, error))
    mass /= mass.sum()
    levels = [0.5, 0.025, 0.975]
    assert ours.mean == pytest.approx(np.interp(levels, mass.sum(0).cumsum(), mean[0]), abs=0.015)
    assert ours.spread == pytest.approx(
        np.interp(levels, mass.sum(1).cumsum(), spread[:, 0]), abs=0.015
    )
    own = spread**2 / (spread**2 + errors[-1] ** 2)
    shrunk = np.sum(mass * (own * estimates[-1] + (1 - own) * mean))
    assert ours.effects["median"]["e"] == pytest.approx(shrunk, abs=0.02)


def test_a_subset_is_the_pool_of_those_stocks(pooled):
    names = ["stock 4", "stock 1"]
    assert pooled.among(names).mean == boff.pool_effects(STOCKS[name] for name in names).mean
    assert list(pooled.effects.index) == list(STOCKS)
    assert stats.spearmanr(pooled.effects["median"], RATIOS).statistic > 0.7


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["trend", "step"])
def test_a_shared_fall_in_productivity_is_learnt_and_not_taken_for_mothers(kind):
    stocks = []
    for seed, years in enumerate(range(30, 70, 5)):  # the length sets when each is fished hard
        stock = example_stock(productivity_ratio=1, years=years, seed=seed)
        fit = boff.weigh_evidence(stock, prior=(0, 0), curve="Ricker", productivity="constant")
        draws = fit.draw(3, seed).assign(productivity=kind, change=-0.8, step_year=1981)
        stocks += fit.simulate(draws.assign(log_slope=draws.log_slope - 0.4), seed)
    pool = boff.pool_effects(stocks)
    if kind == "step":  # autocorrelated errors alone absorb so mild a trend
        assert abs(pool.net.median) < pool.among(productivity="constant").net.median / 3
    assert pool.net.low < 0 < pool.net.high
    assert pool.mean.low < 0 < pool.mean.high
    assert pool.weights.groupby("productivity").sum().idxmax() == kind
    assert kind == "step" or pool.trend == pytest.approx(-0.8, abs=0.3)


@pytest.mark.slow
def test_pooling_by_mass_finds_the_exponent():
    fit = boff.weigh_evidence(example_stock(), by="mass", prior=(0.6, 0), curve="Ricker")
    stocks = fit.simulate(fit.draw(8).assign(sigma=0.1, change=0.0))
    assert boff.pool_effects(stocks, by="mass").mean.median == pytest.approx(0.6, abs=0.15)


def test_the_net_effect_by_mass_is_the_exponent_if_density_dependence_acts_on_biomass():
    one = {"curve": "Ricker", "crowding": "biomass", "productivity": "constant"}
    fit = boff.weigh_evidence(example_stock(), by="mass", prior=(0.6, 0), **one)
    stocks = fit.simulate(fit.draw(8).assign(sigma=0.1))
    assert boff.pool_effects(stocks, by="mass").net.median == pytest.approx(0.6, abs=0.15)


def test_a_subset_of_models_keeps_only_those(pooled):
    one = {"curve": "Ricker", "crowding": "biomass", "productivity": "step"}
    narrow = pooled.among(**one)
    assert narrow.weights.to_dict() == {tuple(one.values()): pytest.approx(1)}
    mass = narrow.likelihoods.iloc[2] * stats.norm.pdf(pooled_worth.EFFECTS)
    median = np.interp(0.5, mass.cumsum() / mass.sum(), pooled_worth.EDGES[1:])
    assert median == pytest.approx(
        boff.weigh_evidence(STOCKS["stock 2"], **one).effect[0], abs=0.02
    )
    with pytest.raises(ValueError, match="Ricker and Beverton-Holt curves alone"):
        pooled.among(curve="hockey stick")


def test_bad_input_is_named(pooled):
    stock = STOCKS["stock 0"]
    for stocks, message in [
        ([stock], "two stocks or more"),
        ([], "two stocks or more"),
        (["ICE", "NS"], "needs stocks, not 'ICE'"),
        ([stock, replace(stock, name="brief", spawning_years=(1960, 1965))], "brief: a fit needs"),
    ]:
        with pytest.raises(ValueError, match=message):
            boff.pool_effects(stocks)
    with pytest.raises(ValueError, match="sprat is not among"):
        pooled.among(["stock 0", "sprat"])


@pytest.mark.slow
def test_a_subset_keeps_an_earlier_restriction(pooled):
    names, narrow = ["stock 4", "stock 1"], pooled.among(crowding="biomass")
    assert narrow.among(names).mean == pooled.among(names, crowding="biomass").mean
    assert len(narrow.among(curve="Ricker").weights) == 3
    with pytest.raises(ValueError, match="an earlier restriction"):
        narrow.among(crowding="eggs")


def test_the_net_effect_follows_the_stocks_of_a_subset_but_assumes_no_one_curve(pooled):
    names = ["stock 4", "stock 1", "stock 5"]
    few = pooled.among(names)
    assert few.net == boff.pool_effects(STOCKS[name] for name in names).net != pooled.net
    assert few.net == few.among(curve="Ricker", crowding="eggs").net
    assert f"{few.net:.2f}" in repr(few)
