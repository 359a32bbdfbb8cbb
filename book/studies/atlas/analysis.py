"""What the atlas's real stocks say: alone, together, and in groups."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import chi2

import boff
from boff.fitting.marginal import Observations
from boff.fitting.net_effect import estimate_net_effect
from boff.models import with_power_fecundity
from boff.stocks import describe_atlas, recent_life
from studies.atlas.trials import with_fixed_weights
from studies.shelton.assessments import ATLAS_STOCKS

#: The atlas's stock for each population of Shelton et al. It lacks their Southern Grand Bank, and
#: has only the eastern part of Georges Bank.
SHELTON = ATLAS_STOCKS | {"GB": "cod.georges-bank-east"}
FEW = ("cod.27.5a", "her.27.3a47d", "cod.southern-gulf")
SMALLEST_GROUP = 3  # stocks

Names = tuple[str, ...] | None  # some of the atlas's stocks, for a quick check; or all


@cache
def stocks_of(names: Names) -> dict[str, boff.Stock]:
    """These stocks of the atlas."""
    return {name: boff.load_stock(name) for name in names} if names else dict(boff.load_atlas())


def labels_of(names: Names) -> pd.DataFrame:
    """Each stock's species, place and kind of assessment."""
    return describe_atlas().loc[list(stocks_of(names))].drop(columns=["kept", "left_out"])


def mean_of(stocks: Iterable[boff.Stock]) -> dict[str, float]:
    """The number of these stocks, and their mean net effect with its interval, as one row."""
    stocks = list(stocks)
    net, low, high = boff.pool_effects(stocks).net
    return {"stocks": len(stocks), "net": net, "low": low, "high": high}


def mass_per_age_sd(stock: boff.Stock) -> float:
    """How much the mothers' mean log mass rises when they are older by one SD.

    It is the slope of log mass on age among each year's spawning biomass, over all the years.
    """
    by_age, by_mass = Observations(stock, "age"), Observations(stock, "mass")
    shares = by_age.classes.spawners / by_age.classes.biomass[:, None]
    age = by_age.trait / by_age.scale
    age = age - np.sum(shares * age, axis=1, keepdims=True)
    return float(np.sum(shares * age * by_mass.trait) / np.sum(shares * age**2))


def each_alone(names: Names) -> pd.DataFrame:
    """Each stock's labels, and its net effect from its own time series."""
    rows = {}
    for name, stock in stocks_of(names).items():
        alone, years = boff.weigh_evidence(stock), stock.year_classes().years
        rows[name] = {
            "first": years[0],
            "last": years[-1],
            "age_sd": alone.age_sd,
            "mass_per_sd": mass_per_age_sd(stock),
            "verdict": alone.verdict,
            "net": alone.net_effect.median,
            "net_low": alone.net_effect.low,
            "net_high": alone.net_effect.high,
        }
    return labels_of(names).join(pd.DataFrame.from_dict(rows, orient="index"))


def pooled_atlas(names: Names = None) -> dict[str, Any]:
    """The main results. `boff.fitting.atlas_estimates` repeats some of them as constants."""
    stocks = list(stocks_of(names).values())
    found = estimate_net_effect([Observations(stock, "age") for stock in stocks])
    before_density_dependence = boff.pool_effects(stocks)
    by_mass = boff.pool_effects(stocks, by="mass").net
    by_fixed_mass = boff.pool_effects(map(with_fixed_weights, stocks), by="mass").net
    return {
        "net": list(found.mean),
        "net_spread": found.spread,
        "prior": list(found.prior),
        "fishing_response": list(found.fishing_response),
        "mean": list(before_density_dependence.mean),
        "wide_prior": list(before_density_dependence.prior),
        "exponent": [1 + end for end in by_mass],
        "exponent_fixed_weights": [1 + end for end in by_fixed_mass],
        "stocks": each_alone(names).assign(
            pooled_net=found.by_stock, curve_slope=found.curve_slopes
        ),
        "removed": describe_atlas().query("left_out != ''")[["title", "kept", "left_out"]],
    }


def limits(
    net: Sequence[float],
    stocks: pd.DataFrame,
    exponent: float,
    no_effect: pd.DataFrame,
    planted: pd.DataFrame,
) -> dict[str, Any]:
    """What the mean net effect could be if assessments err, and what hyperallometry predicts.

    ``no_effect`` and ``planted`` are simulated data sets under each kind of assessment. They show
    what false effect it adds, and what share of a real one it keeps. We undo both.

    If density dependence acts on eggs, a gain in eggs reaches the recruits as a gain in biomass
    does, so it is multiplied by the slope of the stock's curve on log scales.
    """
    without, with_effect = (
        data_sets.groupby("assessment", sort=False).net.mean() for data_sets in (no_effect, planted)
    )
    added = without - without["Exact"]
    kept = (with_effect - without) / (with_effect - without)["Exact"]
    ends = zip(("net", "low", "high"), net, strict=True)
    corrected = pd.DataFrame({name: (end - added) / kept for name, end in ends})
    gain_in_eggs = (exponent - 1) * stocks.mass_per_sd
    return {
        "assessments": corrected.assign(added=added, kept=kept),
        "predicted": {
            "eggs": (gain_in_eggs * stocks.curve_slope).mean(),
            "biomass": gain_in_eggs.mean(),
        },
    }


def generation_time(stock: boff.Stock) -> float:
    """The mean age of the spawning biomass with no fishing, on the stock's mean schedules."""
    tables = (stock.weight, stock.maturity, np.asarray(stock.natural_mortality))
    weight, maturity, deaths = (np.nanmean(table, axis=0) for table in tables)
    life = boff.LifeHistory(
        ages=stock.ages,
        weight=weight,
        maturity=maturity,
        natural_mortality=deaths,
        plus_group=stock.plus_group,
    )
    ages = 1.0 * stock.ages
    if stock.plus_group:
        ages[-1] += 1 / np.expm1(deaths[-1])  # the mean years already spent in it
    return float(np.average(ages, weights=life.spawners_by_age(0)))


def chance_of_such_differences(groups: pd.DataFrame) -> float:
    """The p-value of Cochran's Q: would groups with one true mean differ as much as these do?"""
    weights = ((groups.high - groups.low) / (2 * 1.96)) ** -2
    common = np.average(groups.net, weights=weights)
    return float(chi2.sf(np.sum(weights * (groups.net - common) ** 2), len(groups) - 1))


def compare_groups() -> dict[str, Any]:
    """The mean net effect by species, region, kind of assessment and generation time."""
    stocks, labels = stocks_of(None), labels_of(None)
    generation = pd.Series({name: generation_time(stock) for name, stock in stocks.items()})
    lengths = ["under 7 years", "7 to 12 years", "over 12 years"]
    groupings = {
        "Species": labels.fish,
        "Region": labels.region,
        "Recruits pulled": labels.shrinkage.replace({"none": "not at all"}),
        "Generation time": pd.cut(generation, [0, 7, 12, np.inf], labels=lengths),
    }
    rows = {}
    for grouping, label in groupings.items():
        for group, members in label.groupby(label, observed=True).groups.items():
            if len(members) >= SMALLEST_GROUP:
                rows[grouping, group] = mean_of(stocks[name] for name in members)
    groups = pd.DataFrame.from_dict(rows, orient="index")
    return {
        "groups": groups,
        "p_values": {name: chance_of_such_differences(groups.xs(name)) for name in groupings},
    }


def unused_years(code: str, stock: boff.Stock) -> boff.Stock | None:
    """A stock's longest run of year classes outside those of Shelton et al., if ten or more."""
    years, used = stock.year_classes().years, boff.load_stock(code).year_classes().years
    run = max(years[years < used[0]], years[years > used[-1]], key=len)
    return replace(stock, spawning_years=(run[0], run[-1])) if len(run) >= 10 else None


def without_last_years(stock: boff.Stock, count: int) -> boff.Stock:
    """The stock without its last year classes, which an assessment knows least well."""
    years = stock.year_classes().years
    return replace(stock, spawning_years=(years[0], years[-1 - count]))


def try_cod() -> dict[str, Any]:
    """The mean net effect of cod, as one thing at a time is changed; and Iceland's own."""
    labels = labels_of(None).query("fish == 'Cod'")
    cod = {name: stocks_of(None)[name] for name in labels.index}

    def chosen(keep: Any) -> list[boff.Stock]:
        return [cod[name] for name in labels.index[keep]]

    new_years = {name: unused_years(code, cod[name]) for code, name in SHELTON.items()}
    variants = {
        "All cod": list(cod.values()),
        "Stocks that Shelton et al. used": chosen(labels.index.isin(SHELTON.values())),
        "Other stocks and years": [run for run in (cod | new_years).values() if run is not None],
        "Without Iceland": chosen(labels.index != SHELTON["ICE"]),
        "Recruits not pulled to a curve": chosen(labels.shrinkage != "toward a curve"),
        "Recruits not smoothed": chosen(labels.shrinkage != "toward last year"),
        "Without the last 3 years": [without_last_years(stock, 3) for stock in cod.values()],
        "With two more stocks": [*cod.values(), *stocks_of(("nafo_3m", "nafo_3no")).values()],
    }
    older, newer = boff.load_stock("ICE"), cod[SHELTON["ICE"]]
    first, *_, last = older.year_classes().years
    iceland = {
        "older": older,
        "newer, same years": replace(newer, spawning_years=(first, last)),
        "newer": newer,
    }
    rows = {name: mean_of(stocks) for name, stocks in variants.items()}
    return {
        "tests": pd.DataFrame.from_dict(rows, orient="index"),
        "iceland": {name: boff.weigh_evidence(s).net_effect.median for name, s in iceland.items()},
        "iceland_last_year": last,
    }


def count_eggs(exponent: float, names: Names = None) -> dict[str, pd.DataFrame]:
    """Each stock's true SPR at F40, and the change in F40, if eggs follow mass to this power."""
    rows = {}
    for name, stock in stocks_of(names).items():
        if stock.fishing_mortality is None:
            continue
        life, _ = recent_life(stock)
        by_eggs, f_40 = with_power_fecundity(life, exponent, 1), life.f_at_spr(0.4)
        if np.isfinite(f_40):
            rows[name] = {"spr": float(by_eggs.spr(f_40)), "f_40": by_eggs.f_at_spr(0.4) / f_40 - 1}
    return {"changes": pd.DataFrame.from_dict(rows, orient="index")}


@cache
def spot_check() -> dict[str, Any]:
    """A few stocks' fits, and a glance at all the data: enough to see that either has changed."""
    pooled = boff.pool_effects(stocks_of(FEW))
    year_classes = [stock.year_classes() for stock in stocks_of(None).values()]
    return {
        "alone": each_alone(FEW),
        "pooled": [*pooled.net, *pooled.mean],
        "log_recruits": sum(np.log(classes.recruits).sum() for classes in year_classes),
        "log_biomass": sum(np.log(classes.biomass).sum() for classes in year_classes),
        "years": [len(boff.load_stock(code).year_classes().years) for code in SHELTON],
    }
