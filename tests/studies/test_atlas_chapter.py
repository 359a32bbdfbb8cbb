from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import boff
from boff.fitting.marginal import Observations
from boff.stocks import example_stock
from studies.atlas import analysis, exercises, replay, trials
from studies.shared.exercises import RIGHT
from studies.shared.simulation import Scenario, simulate


@pytest.mark.slow
def test_flat_recruitment_under_rising_fishing_fakes_no_effect():
    pooled = boff.pool_effects(simulate(Scenario(fishing="rises"), 40, 0).stocks)
    assert pooled.mean.low < 0 < pooled.mean.high
    assert pooled.net.low < 0 < pooled.net.high < 0.3


@pytest.mark.slow
@pytest.mark.parametrize("productivity", ["steps together", "trends together"])
@pytest.mark.parametrize("direction", ["falls", "rises"])
def test_a_shared_change_in_productivity_fools_only_the_constant_model(productivity, direction):
    scenario = Scenario(productivity=productivity, direction=direction, fishing="rises")
    pooled = boff.pool_effects(simulate(scenario, 200, 0).stocks)
    fooled = pooled.among(productivity="constant").net
    assert not fooled.low < 0 < fooled.high
    assert pooled.net.low < 0 < pooled.net.high
    if productivity == "trends together":  # a third of a step's false effect is within the noise
        assert abs(pooled.net.median) < abs(fooled.median) / 3


@pytest.mark.slow
@pytest.mark.parametrize("response", [-0.2, 0.0, 0.5])
def test_fishing_that_follows_the_stock_is_measured_and_fakes_no_effect(response):
    """Left out of the feedback, a response of 0.5 fakes an effect of about +0.5."""
    found = trials.estimate(simulate(Scenario(response=response), 100, 0).stocks)
    assert found.fishing_response[0] == pytest.approx(response, abs=0.07)
    assert found.mean.low < 0 < found.mean.high < 0.3


@pytest.mark.parametrize("recruit_age", [0, 1, 3])
def test_a_replayed_stock_follows_its_new_curve_and_keeps_its_old_survival(recruit_age):
    real, rng = example_stock(recruit_age=recruit_age), np.random.default_rng(0)
    observed = Observations(real, "age")
    curve = replay.draw_curve(observed, "hockey stick", effect=0.3, rng=rng)
    deviations = rng.normal(0, 0.5, len(observed.classes.years))
    stock = replay.replay(observed, curve, deviations)

    classes = stock.year_classes()
    expected = curve(classes.spawners, observed.trait)
    assert np.log(classes.recruits / expected) == pytest.approx(deviations)
    survivors = (stock.numbers * np.exp(-real.natural_mortality - real.fishing_mortality))[:-1]
    assert stock.numbers[1:, 1:-1] == pytest.approx(survivors[:, :-2], rel=1e-3)
    assert stock.numbers[1:, -1] == pytest.approx(survivors[:, -2:].sum(axis=1), rel=1e-3)


def test_every_scenario_has_its_mirror_image():
    scenarios = trials.scenarios()
    assert len(set(scenarios)) == len(scenarios)
    for scenario in scenarios:
        if scenario.productivity in ("steps together", "trends together"):
            opposite = "rises" if scenario.direction == "falls" else "falls"
            assert replace(scenario, direction=opposite) in scenarios
        if scenario.crowding == "biomass":
            assert replace(scenario, effect=-scenario.effect) in scenarios
        assert replace(scenario, fishing="rises") in scenarios
        assert replace(scenario, fishing="falls") in scenarios


def test_the_score_of_a_biased_normal_estimate_is_that_of_the_textbook():
    net = stats.norm.ppf(np.linspace(0.0005, 0.9995, 1000), loc=0.1, scale=0.1)
    data_sets = pd.DataFrame({"truth": 0.0, "net": net, "low": net - 0.196, "high": net + 0.196})
    score = trials.score(data_sets, by=["all"] * 1000).loc["all"]
    assert [score.bias, score.width] == pytest.approx([0.1, 0.392])
    assert score.coverage == pytest.approx(stats.norm.cdf(0.96) - stats.norm.cdf(-2.96), abs=0.002)


def test_two_groups_differ_as_a_z_test_says():
    groups = pd.DataFrame({"net": [0.0, 0.8], "error": [0.3, 0.4]})
    groups = groups.eval("low = net - 1.96 * error").eval("high = net + 1.96 * error")
    assert analysis.chance_of_such_differences(groups) == pytest.approx(2 * stats.norm.sf(1.6))


def test_a_generation_of_fish_that_never_grow_is_a_geometric_mean_age():
    stock = replace(example_stock(), weight=1.0, maturity=1.0)
    assert analysis.generation_time(stock) == pytest.approx(3 + 1 / np.expm1(0.2))


def test_mass_that_grows_exponentially_rises_by_its_rate_for_each_year_of_age():
    stock = replace(example_stock(), weight=np.exp(0.2 * example_stock().ages))
    age_sd = boff.weigh_evidence(stock, prior=(0, 0)).age_sd
    assert analysis.mass_per_age_sd(stock) == pytest.approx(0.2 * age_sd)


def test_an_error_of_assessment_is_undone_by_what_it_adds_and_what_it_keeps():
    kinds = ["Exact", "Faulty"]
    found = analysis.limits(
        net=[0.2, 0.1, 0.3],
        stocks=pd.DataFrame({"mass_per_sd": [0.5], "curve_slope": [0.2]}),
        exponent=1.4,
        no_effect=pd.DataFrame({"assessment": kinds, "net": [0.0, 0.1]}),
        planted=pd.DataFrame({"assessment": kinds, "net": [0.3, 0.25]}),
    )
    ends = found["assessments"][["net", "low", "high"]]
    assert ends.to_numpy() == pytest.approx(np.array([[0.2, 0.1, 0.3], [0.2, 0.0, 0.4]]))
    assert found["predicted"] == pytest.approx({"eggs": 0.04, "biomass": 0.2})


def test_the_exercise_knows_its_solution_and_two_mistakes():
    def attempt(weights):
        return lambda x, se, tau: sum(weights(se, tau) * x) / sum(weights(se, tau))

    advice = exercises.pooled_mean.advice
    assert advice(attempt(lambda se, tau: (se * se + tau * tau) ** -1)) == RIGHT
    assert "leaves out the spread" in advice(attempt(lambda se, tau: se**-2))
    assert "Add the variances" in advice(attempt(lambda se, tau: (se + tau) ** -2))


@pytest.mark.slow
def test_a_readers_edits_run_to_the_end(run_chapter):
    edits = {"effect=0.0": "effect=0.3", '"falls"': '"rises"', '"Haddock"': '"Saithe"'}
    names = run_chapter("atlas", edits).names
    assert names["pooled"].low < names["made"].net_effects.mean() < names["pooled"].high
    assert "pok.27.5a" in names["chosen"].index
