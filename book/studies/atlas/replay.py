"""The atlas's real stocks, replayed with simulated recruits whose maternal effect is known.

Each stock keeps its own years, ages, weights, maturity, survival and first year's numbers. So the
trial has the real stocks' short series, large plus groups and histories of fishing.
"""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd

import boff
from boff.fitting.marginal import Observations
from boff.models.arrays import Array
from boff.models.maternal import CURVES, MaternalCurve
from boff.models.population import autocorrelated
from studies.atlas.analysis import Names, labels_of, stocks_of
from studies.atlas.trials import PLANTED, SEED, SPREAD, as_row, estimate, productivity_of, score
from studies.shared.simulation import YEARS, Scenario, draw_productivity

PRODUCTIVITIES = (
    ("constant", "falls"),
    ("wanders alone", "falls"),
    ("trends alone", "falls"),
    ("steps together", "falls"),
    ("steps together", "rises"),
)


def draw_curve(
    observed: Observations, form: str, effect: float, rng: np.random.Generator
) -> MaternalCurve:
    """A curve through the stock's mean spawners and recruits, with this effect per SD of age."""
    classes, slope = observed.classes, rng.uniform(0.05, 0.6)  # on log scales, at that point
    strengths = {
        "Ricker": 1 - slope,
        "Beverton-Holt": 1 / slope - 1,
        "hockey stick": 1 / rng.uniform(0.3, 0.9),  # it bends at this share of the mean biomass
    }
    unscaled = MaternalCurve(
        log_slope=0.0,
        density_dependence=strengths[form] / classes.biomass.mean(),
        productivity_ratio=np.exp(effect / observed.scale),
        form=form,
    )
    at_mean = unscaled(classes.spawners.mean(axis=0), observed.trait)
    return replace(unscaled, log_slope=np.log(classes.recruits / at_mean).mean())


def replay(observed: Observations, curve: MaternalCurve, deviations: Array) -> boff.Stock:
    """The stock with recruits from this curve, and these deviations in log recruits by year class.

    Every year class survives as the real one did. The recruits must be the first age in the tables.
    """
    stock, born = observed.stock, observed.classes.years
    deviation_of = dict(zip(born, deviations, strict=True))
    mothers, lag = stock.mothers, stock.age_at_recruitment
    ratio = np.ones(stock.numbers.shape)  # of the simulated numbers to the real ones
    for row, year in enumerate(stock.years):
        if row > 0:
            ratio[row, 1:] = ratio[row - 1, :-1]
            oldest = stock.numbers[row - 1, -2:]
            if stock.plus_group and oldest.sum() > 0:
                ratio[row, -1] = np.average(ratio[row - 1, -2:], weights=oldest)
        if year - lag in deviation_of:
            expected = curve(mothers[row - lag] * ratio[row - lag], observed.trait)
            ratio[row, 0] = expected * np.exp(deviation_of[year - lag]) / stock.numbers[row, 0]
    return replace(stock, numbers=stock.numbers * ratio)


def replay_all(
    real: list[Observations], scenario: Scenario, rng: np.random.Generator
) -> tuple[list[boff.Stock], float]:
    """One data set, and its mean net effect per SD of the simulated spawners' ages."""
    shape = (len(real), len(YEARS))
    productivities = np.broadcast_to(draw_productivity(rng, len(real), scenario), shape)
    stocks, net_effects = [], []
    for observed, productivity in zip(real, productivities, strict=True):
        years, effect = observed.classes.years, rng.normal(scenario.effect, scenario.spread)
        shocks = rng.normal(0, rng.uniform(0.3, 0.8), len(years))
        noise = autocorrelated(shocks, rng.uniform(0, 0.7))
        curve = draw_curve(observed, scenario.curve, effect, rng)
        stock = replay(observed, curve, deviations=noise + np.interp(years, YEARS, productivity))
        stocks.append(stock)
        net_effects.append(effect * Observations(stock, "age").scale / observed.scale)
    return stocks, float(np.mean(net_effects))


def like_the_atlas(repeats: int, names: Names = None, every: int = 1) -> dict[str, pd.DataFrame]:
    """So many data sets for each curve, productivity and effect, or each ``every``-th of them."""
    real = [Observations(stock, "age") for stock in stocks_of(names).values()]
    cases = itertools.product(CURVES, PRODUCTIVITIES, (-PLANTED, 0.0, PLANTED), range(repeats))
    rows = []
    for number, (curve, (productivity, direction), effect, _) in list(enumerate(cases))[::every]:
        scenario = Scenario(
            curve=curve,
            productivity=productivity,
            direction=direction,
            effect=effect,
            spread=SPREAD if effect else 0.0,
        )
        stocks, truth = replay_all(real, scenario, np.random.default_rng((SEED, 4000, number)))
        labels = {"curve": curve, "productivity": productivity, "direction": direction}
        rows.append(labels | {"effect": effect, "truth": truth} | as_row(estimate(stocks)))
    return {"data_sets": pd.DataFrame(rows)}


def like_the_cod(repeats: int) -> dict[str, pd.DataFrame]:
    """`like_the_atlas` for its cod alone."""
    return like_the_atlas(repeats, names=tuple(labels_of(None).query("fish == 'Cod'").index))


def score_by_kind(data_sets: pd.DataFrame) -> pd.DataFrame:
    """`trials.score` for all the data sets of `like_the_atlas`, and for each kind of scenario."""
    kinds = {
        "All": pd.Series("scenarios", index=data_sets.index),
        "Productivity": productivity_of(data_sets),
        "Curve": data_sets.curve,
        "Effect": (data_sets.effect.map("{:+g}".format) + ", limited by biomass").where(
            data_sets.effect != 0, "none"
        ),
    }
    scores = {name: score(data_sets, by=kind) for name, kind in kinds.items()}
    return pd.concat(scores, names=["By", "Kind"])
