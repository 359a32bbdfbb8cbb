"""Trials of the estimate of the mean net effect, on simulated stocks whose truth is known."""

import itertools
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

import boff
from boff.fitting.marginal import Observations
from boff.fitting.net_effect import NetEffect, estimate_net_effect
from boff.stocks import example_stock
from studies.evidence import trials as one_stock
from studies.shared import simulation
from studies.shared.simulation import Scenario, simulate

PLANTED = 0.3  # the mean effect before density dependence, in the scenarios that have one
SPREAD = 0.15  # its SD between stocks
#: The first part of every seed here. The estimator was developed on other seeds.
SEED = 3

#: The ways in which fishing may follow the stock.
RESPONSES = {
    "F rises as the stock falls": Scenario(response=-0.3),
    "F falls with the stock": Scenario(response=0.5),
    "F falls with it, two years later": Scenario(response=0.5, delay=2),
}

Assessment = Callable[[boff.Stock, np.random.Generator], boff.Stock]


def estimate(
    stocks: Iterable[boff.Stock], by: str = "age", *, changing: bool = True, feedback: bool = True
) -> NetEffect:
    """What `boff.fitting.Pooled.net` computes. A failure to converge is counted, not warned of."""
    observed = [Observations(stock, by) for stock in stocks]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "the fit of the mean net effect did not converge")
        return estimate_net_effect(observed, changing=changing, feedback=feedback)


def as_row(found: NetEffect) -> dict[str, Any]:
    """An estimate as the columns of a table."""
    net, low, high = found.mean
    return {"net": net, "low": low, "high": high, "converged": found.converged}


def scenarios() -> list[Scenario]:
    """Every mixture of productivity, fishing, recruitment curve and maternal effect."""
    productivities = [
        {"productivity": productivity, "direction": direction}
        for productivity in simulation.PRODUCTIVITIES
        for direction in simulation.DIRECTIONS
        if direction == "falls" or productivity in ("steps together", "trends together")
    ]
    effects = [
        {"effect": 0.0, "spread": 0.0, "crowding": "biomass"},
        {"effect": PLANTED, "spread": SPREAD, "crowding": "biomass"},
        {"effect": PLANTED, "spread": SPREAD, "crowding": "eggs"},
        {"effect": -PLANTED, "spread": SPREAD, "crowding": "biomass"},
    ]
    mixtures = itertools.product(
        productivities,
        simulation.FISHING_HISTORIES,
        simulation.SMOOTH_CURVES,
        simulation.SLOPES,
        effects,
    )
    return [
        replace(Scenario(curve=curve, slope=slope, fishing=fishing), **productivity, **effect)
        for productivity, fishing, curve, slope, effect in mixtures
    ]


def calibrate(stocks: int, every: int = 1) -> dict[str, pd.DataFrame]:
    """One data set of so many stocks from each scenario, or from each ``every``-th one."""
    rows = []
    for number, scenario in list(enumerate(scenarios()))[::every]:
        made = simulate(scenario, stocks, seed=(SEED, stocks, number))
        found = estimate(made.stocks)
        prior_mean, prior_sd = found.prior
        others = {
            "truth": made.net_effects.mean(),
            "plain_error": found.plain_error,
            "prior_holds": np.mean(np.abs(made.net_effects - prior_mean) < 1.96 * prior_sd),
        }
        rows.append(asdict(scenario) | as_row(found) | others)
    return {"data_sets": pd.DataFrame(rows)}


def with_few_stocks(counts: Sequence[int], every: int) -> dict[str, pd.DataFrame]:
    """`calibrate` with each of these numbers of stocks."""
    parts = [calibrate(count, every)["data_sets"].assign(stocks=count) for count in counts]
    columns = ["stocks", "truth", "net", "low", "high", "converged"]
    return {"data_sets": pd.concat(parts, ignore_index=True)[columns]}


def without_each_part(stocks: int, every: int) -> dict[str, pd.DataFrame]:
    """Some of the data sets of `calibrate` again, with one part of the estimator turned off."""
    rows = []
    for number, scenario in list(enumerate(scenarios()))[::every]:
        made = simulate(scenario, stocks, seed=(SEED, stocks, number))
        fits = {
            "No correction for feedback": estimate(made.stocks, feedback=False),
            "Constant productivity": estimate(made.stocks, changing=False),
        }
        for method, found in fits.items():
            labels = {"method": method, "scenario": number, "truth": made.net_effects.mean()}
            rows.append(labels | as_row(found))
    return {"data_sets": pd.DataFrame(rows)}


def with_responsive_fishing(stocks: int, every: int) -> dict[str, pd.DataFrame]:
    """Some scenarios of `calibrate` again, with fishing that rises or falls with the stock."""
    rows = []
    for name, (number, scenario) in itertools.product(
        RESPONSES, list(enumerate(scenarios()))[::every]
    ):
        rule = RESPONSES[name]
        responsive = replace(scenario, response=rule.response, delay=rule.delay)
        made = simulate(responsive, stocks, seed=(SEED, 5000, number))
        labels = {"fishing": name, "truth": made.net_effects.mean()}
        rows.append(labels | as_row(estimate(made.stocks)))
    return {"data_sets": pd.DataFrame(rows)}


def like_the_example(stocks: int, repeats: int) -> dict[str, pd.DataFrame]:
    """Data sets from a second simulator, in which every stock is like the library's example.

    Its density dependence acts on biomass, so the net effect is the log ratio per SD of age.
    """
    rows, seeds = [], itertools.count(SEED * 1_000_000)
    for ratio, _ in itertools.product((0.9, 1.0, 1.15), range(repeats)):
        lengths = itertools.islice(itertools.cycle(range(30, 70, 5)), stocks)
        made = [
            example_stock(productivity_ratio=ratio, years=length, seed=next(seeds))
            for length in lengths
        ]
        age_sd = np.mean([Observations(stock, "age").scale for stock in made])
        others = {
            "ratio": ratio,
            "truth": np.log(ratio) * age_sd,
            "uncorrected": estimate(made, feedback=False).mean.median,
        }
        rows.append(others | as_row(estimate(made)))
    return {"data_sets": pd.DataFrame(rows)}


def with_fixed_weights(stock: boff.Stock) -> boff.Stock:
    """The stock with each age at its mean weight in every year."""
    known = np.where(stock.weight > 0, stock.weight, np.nan)
    return replace(stock, weight=pd.DataFrame(known).mean().fillna(0).to_numpy())


ASSESSMENTS: dict[str, Assessment] = {
    "Exact": lambda stock, _: stock,
    "Shrunk by a third": lambda stock, _: simulation.misjudge(stock, "curve", 1 / 3),
    "Shrunk by half": lambda stock, _: simulation.misjudge(stock, "curve", 1 / 2),
    "Smoothed by a third": lambda stock, _: simulation.misjudge(stock, "neighbours", 1 / 3),
    "Errors in weight": simulation.misweigh,
    "Errors, then weights fixed": lambda stock, rng: with_fixed_weights(
        simulation.misweigh(stock, rng)
    ),
}


def assess(
    stocks: int, repeats: int, effect: float, by: str, assessments: Sequence[str]
) -> pd.DataFrame:
    """The same data sets as each kind of assessment would report them.

    Density dependence acts on biomass, so the effect is the net effect. Half have flat curves.
    """
    rows = []
    for repeat, slope in zip(range(repeats), itertools.cycle(simulation.SLOPES), strict=False):
        scenario = Scenario(slope=slope, productivity="steps alone", effect=effect, by=by)
        made = simulate(scenario, stocks, seed=(SEED, 1000, repeat))
        for name in assessments:
            rng = np.random.default_rng(repeat)
            reported = [ASSESSMENTS[name](stock, rng) for stock in made.stocks]
            labels = {"assessment": name, "truth": made.net_effects.mean()}
            rows.append(labels | as_row(estimate(reported, by)))
    return pd.DataFrame(rows)


def misassessed(stocks: int, repeats: int, exponent: float) -> dict[str, pd.DataFrame]:
    """What errors of assessment do to no effect, to the planted one, and to this mass exponent."""
    in_recruits = ["Exact", "Shrunk by a third", "Shrunk by half", "Smoothed by a third"]
    in_weights = ["Exact", "Errors in weight", "Errors, then weights fixed"]
    return {
        "none": assess(stocks, repeats, effect=0.0, by="age", assessments=in_recruits),
        "age": assess(stocks, repeats, effect=PLANTED, by="age", assessments=in_recruits),
        "mass": assess(stocks, repeats, effect=exponent - 1, by="mass", assessments=in_weights),
    }


def misread_ages(stocks: int, repeats: int) -> dict[str, pd.DataFrame]:
    """The same data sets, rebuilt by cohort analysis from catches that have errors."""
    faults = {
        name: one_stock.FAULTS[name] for name in ("Exact catches", "Sampling", "Ageing error")
    }
    results = {}
    for key, effect in {"none": 0.0, "age": PLANTED}.items():
        rows = []
        for repeat, slope in zip(range(repeats), itertools.cycle(simulation.SLOPES), strict=False):
            scenario = Scenario(slope=slope, productivity="steps alone", effect=effect)
            made = simulate(scenario, stocks, seed=(SEED, 3000, repeat))
            # The last year classes have hardly been caught, so cohort analysis cannot count them.
            caught = [replace(s, spawning_years=(s.years[0], s.years[-7])) for s in made.stocks]
            for name, fault in faults.items():
                rng = np.random.default_rng(repeat)
                found = estimate(one_stock.assess(stock, fault, rng) for stock in caught)
                rows.append({"assessment": name, "truth": made.net_effects.mean()} | as_row(found))
        results[key] = pd.DataFrame(rows)
    return results


def detect_hyperallometry(stocks: int, repeats: int, exponent: float) -> dict[str, pd.DataFrame]:
    """The net effect by age, where egg production really follows mass to this power."""
    rows = []
    cases = itertools.product(("eggs", "biomass"), simulation.SLOPES, range(repeats))
    for number, (crowding, slope, _) in enumerate(cases):
        scenario = Scenario(slope=slope, crowding=crowding, effect=exponent - 1, by="mass")
        made = simulate(scenario, stocks, seed=(SEED, 2000, number))
        rows.append({"crowding": crowding, "slope": slope} | as_row(estimate(made.stocks)))
    return {"data_sets": pd.DataFrame(rows)}


@cache
def quick_check() -> dict[str, pd.DataFrame]:
    """Two small trials that pass through the same library code, to see whether it has changed."""
    return {
        "by_age": assess(3, 1, effect=PLANTED, by="age", assessments=["Shrunk by a third"]),
        "by_mass": assess(3, 1, effect=PLANTED, by="mass", assessments=["Errors in weight"]),
    }


def score(data_sets: pd.DataFrame, by: Any) -> pd.DataFrame:
    """Bias, coverage and the interval's width in each group, with their Monte Carlo errors."""
    outcomes = pd.DataFrame(
        {
            "error": data_sets.net - data_sets.truth,
            "covered": data_sets.truth.between(data_sets.low, data_sets.high),
            "width": data_sets.high - data_sets.low,
        }
    )
    return outcomes.groupby(by, sort=False).agg(
        data_sets=("error", "size"),
        bias=("error", "mean"),
        bias_error=("error", "sem"),
        coverage=("covered", "mean"),
        coverage_error=("covered", "sem"),
        width=("width", "mean"),
    )


def productivity_of(data_sets: pd.DataFrame) -> pd.Series:
    """Each data set's kind of productivity, with its direction if all stocks share one."""
    has_direction = data_sets.productivity.isin(["steps together", "trends together"])
    direction = data_sets.direction.map({"falls": ", down", "rises": ", up"})
    return data_sets.productivity + direction.where(has_direction, "")


def score_by_kind(data_sets: pd.DataFrame) -> pd.DataFrame:
    """`score` for all the data sets of `calibrate`, and for each kind of scenario."""
    effect = data_sets.effect.map("{:+g}".format) + ", limited by " + data_sets.crowding
    kinds = {
        "All": pd.Series("scenarios", index=data_sets.index),
        "Productivity": productivity_of(data_sets),
        "Fishing": data_sets.fishing,
        "Curve": data_sets.curve + ", " + data_sets.slope,
        "Effect": effect.where(data_sets.effect != 0, "none"),
    }
    scores = {name: score(data_sets, by=kind) for name, kind in kinds.items()}
    return pd.concat(scores, names=["By", "Kind"])
