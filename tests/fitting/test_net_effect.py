from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import boff
from boff.fitting import net_effect
from boff.fitting.marginal import Observations
from boff.fitting.net_feedback import feedback_correction
from boff.fitting.net_regression import (
    AUTOCORRELATIONS,
    EFFECT,
    FREE,
    WALKS,
    Regression,
    error_models,
)
from boff.stocks import example_stock

AGES, YEARS = np.arange(1, 7), 30
WEIGHT = 0.2 * AGES**1.5
EFFORT = 0.35 + 0.3 * np.sin(np.arange(YEARS + 1) / 3)
SELECTIVITY = np.minimum(AGES / 3, 1)


def population(errors, slope, effect, response):
    """A regression on recruits = biomass ** slope * mean worth * exp(error).

    F follows biomass to the power of the response.
    """
    numbers = np.zeros((YEARS + 1, len(AGES)))
    numbers[0] = np.exp(-0.55 * (AGES - 1.0))
    fishing = np.outer(EFFORT, SELECTIVITY)

    def expected(fish):
        biomass = fish @ WEIGHT
        return biomass**slope * (fish @ WEIGHT ** (1 + effect)) / biomass

    for year, error in enumerate(errors):
        numbers[year + 1, 0] = expected(numbers[year]) / expected(numbers[0]) * np.exp(error)
        fishing[year] *= (numbers[year] @ WEIGHT / (numbers[0] @ WEIGHT)) ** response
        survivors = numbers[year] * np.exp(-0.2 - fishing[year])
        numbers[year + 1, 1:] = survivors[:-1]
        numbers[year + 1, -1] += survivors[-1]
    stock = boff.Stock(
        name="simulated",
        years=1990 + np.arange(len(numbers)),
        ages=AGES,
        numbers=numbers,
        weight=WEIGHT,
        maturity=1.0,
        fishing_mortality=fishing,
        natural_mortality=0.2,
        plus_group=True,
    )
    return Regression(Observations(stock, "mass"), fishing_response=response)


def covariance_of(model):
    rho, walk = AUTOCORRELATIONS[model // len(WALKS)], WALKS[model % len(WALKS)]
    year = np.arange(YEARS)
    steps = np.tri(YEARS, k=-1)
    return rho ** np.abs(year[:, None] - year) / (1 - rho**2) + walk**2 * steps @ steps.T


def least_squares(stock, truth, model):
    """The covariates, the free coefficients' fit by whitening, and what that leaves."""
    covariates, residuals = stock.linearised(truth)
    whiten = np.linalg.inv(np.linalg.cholesky(covariance_of(model)))
    fitted = np.linalg.lstsq(whiten @ covariates[:, FREE], whiten @ residuals, rcond=None)[0]
    return covariates, fitted, residuals - covariates[:, FREE] @ fitted


def correction_of(stock, truth, model, at):
    """The library's correction with the effect held, at these coefficients and about them."""
    covariates, residuals = stock.linearised(at)
    precision, rises = stock.errors.precision[model], stock.feedback(truth)
    information = covariates.T @ precision @ covariates
    uncertainty = np.zeros_like(information)
    uncertainty[FREE, FREE] = np.linalg.inv(information[FREE, FREE])
    value, gradient = feedback_correction(
        uncertainty,
        xf=np.tensordot(covariates.T @ precision, rises, 1),
        rf=np.tensordot(residuals @ precision, rises, 1),
        deviations=truth - at,
    )
    return value, gradient, gradient - information @ uncertainty @ gradient


TRUTHS = [
    (0.05, 0.0, 0),
    (0.6, 0.0, 0),
    (0.3, 0.5, 0),
    (-0.4, -0.3, 0),
    (0.3, 0.2, 0.5),
    (0.2, 0, -0.3),
]


@pytest.mark.parametrize(("slope", "effect", "response"), TRUTHS)
@pytest.mark.parametrize("model", [0, 12])
def test_the_correction_for_feedback_cancels_the_mean_score_found_by_brute_force(
    slope, effect, response, model
):
    """The score is quadratic in small errors, so its mean is a sum over independent shocks."""
    truth, small, mean_score = np.array([0, slope, 0, 0, effect]), 1e-3, 0.0
    covariance = covariance_of(model)
    for shock in np.linalg.cholesky(covariance).T:
        for sign in (1, -1):
            stock = population(sign * small * shock, slope, effect, response)
            covariates, _, left = least_squares(stock, truth, model)
            mean_score += covariates[:, EFFECT] @ np.linalg.solve(covariance, left) / small**2 / 2

    *_, net_of_the_free = correction_of(
        population(np.zeros(YEARS), slope, effect, response), truth, model, truth
    )
    assert net_of_the_free[EFFECT] == pytest.approx(-mean_score, abs=0.002)
    assert abs(mean_score) > 0.02


@pytest.mark.parametrize(("slope", "effect", "response"), TRUTHS)
@pytest.mark.parametrize("model", [0, 12])
def test_the_correction_is_what_the_free_estimates_gain_when_the_stock_is_projected_again(
    slope, effect, response, model
):
    """Without feedback, raising a coefficient would raise its estimate by just as much."""
    errors, small = np.random.default_rng(model).normal(0, 0.4, YEARS), 1e-6
    truth, stock = np.array([0, slope, 0, 0, effect]), population(errors, slope, effect, response)
    covariates, fitted, _ = least_squares(stock, truth, model)
    whiten = np.linalg.inv(np.linalg.cholesky(covariance_of(model)))

    def estimates(errors_now):
        # Both runs start from the same spawners, which gives them the same origin for biomass.
        free = population(errors_now, slope, effect, response).linearised(truth)[0][:, FREE]
        size = free[:, 1] - free[0, 1] + covariates[0, 1]
        free = np.column_stack([free[:, 0], size, np.expm1(size) - size, free[:, 3]])
        return np.linalg.lstsq(whiten @ free, whiten @ errors_now, rcond=None)[0]

    gain = 0.0
    for free, covariate in enumerate(covariates[:, FREE].T):
        gain += (estimates(errors + small * covariate) - estimates(errors))[free] / small - 1

    value, *_ = correction_of(stock, truth, model, at=truth + np.append(fitted, 0))
    assert value == pytest.approx(-gain, abs=0.002)
    assert abs(gain) > 0.02


def test_each_error_model_whitens_its_errors():
    models = error_models(YEARS, changing=True)
    for model, precision in enumerate(models.precision):
        factor = np.linalg.cholesky(covariance_of(model))
        assert factor.T @ precision @ factor == pytest.approx(np.eye(YEARS), abs=1e-9)
        assert models.log_volume[model] == pytest.approx(-np.log(factor.diagonal()).sum())


def examples(count):
    return [example_stock(years=40, seed=seed) for seed in range(count)]


@pytest.mark.parametrize("ratio", [0.85, 1.0, 1.3])
def test_quiet_stocks_give_the_effect_that_made_them(ratio):
    stocks = [  # fished hard in different years, or the year effect could stand in for the mothers
        example_stock(productivity_ratio=ratio, sigma=0.01, years=years, seed=seed)
        for seed, years in enumerate(range(30, 70, 2))
    ]
    age_sd = np.mean([Observations(stock, "age").scale for stock in stocks])
    assert boff.pool_effects(stocks).net.median == pytest.approx(np.log(ratio) * age_sd, abs=0.04)


@settings(max_examples=4)
@given(order=st.permutations(range(4)), unit=st.floats(1e-3, 1e3))
def test_neither_the_order_of_stocks_nor_their_units_matter(order, unit):
    stocks = examples(4)
    changed = [stocks[place] for place in order]
    changed[0] = replace(changed[0], numbers=changed[0].numbers * unit)
    assert boff.pool_effects(changed).net == pytest.approx(boff.pool_effects(stocks).net, abs=1e-6)


@pytest.mark.slow
def test_many_stocks_that_were_fished_down_and_rebuilt_fake_no_effect():
    """Their curves, if pulled toward one another, gave +0.12. The standard error is about 0.02."""
    lengths = range(30, 70, 5)
    stocks = [
        example_stock(productivity_ratio=1, years=lengths[seed % 8], seed=seed)
        for seed in range(400)
    ]
    net = boff.pool_effects(stocks).net
    assert net.low < 0 < net.high < net.low + 0.1


def test_two_stocks_give_a_wider_interval_than_ten():
    stocks = examples(10)
    two, ten = boff.pool_effects(stocks[:2]).net, boff.pool_effects(stocks).net
    assert two.low < ten.low < ten.median < ten.high < two.high < two.low + 4


def test_stocks_with_no_f_or_a_constant_one_show_no_response_of_fishing():
    for fishing in (None, 0.0, 0.3):
        stocks = [replace(stock, fishing_mortality=fishing) for stock in examples(3)]
        found = net_effect.estimate_net_effect([Observations(stock, "age") for stock in stocks])
        assert found.converged and found.fishing_response[0] == pytest.approx(0, abs=0.1)


def test_a_fit_that_does_not_converge_says_so(monkeypatch):
    monkeypatch.setattr(net_effect, "MOST_ROUNDS", 2)
    with pytest.warns(RuntimeWarning, match="did not converge in 2 rounds"):
        found = net_effect.estimate_net_effect([Observations(s, "age") for s in examples(3)])
    assert not found.converged
