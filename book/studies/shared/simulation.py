"""Simulated stocks whose truth is known, and which owe nothing to our fits of real ones.

Each stock has its own life history, history of fishing and noise in recruitment, drawn from ranges
like those of assessed fish. A `Scenario` says what the stocks of one data set have in common.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

import boff
from boff.models.arrays import Array, one_of
from boff.models.growth import logistic_ogive, von_bertalanffy
from boff.models.maternal import CROWDINGS, CURVES, MaternalCurve
from boff.models.population import autocorrelated

AGES = np.arange(1, 16)  # the last is a plus group
YEARS = np.arange(1930, 2021)  # each stock's time series keeps the last 30 to 60
FIRST_CHANGE = 1960  # productivity is constant until this year
SMOOTH_CURVES = CURVES[:2]  # Ricker and Beverton-Holt

#: The range of the curve's slope on log scales, at a stock's usual size.
SLOPES = {"flat": (0.02, 0.15), "steep": (0.4, 0.7)}
WITHOUT_TRENDS = ("constant", "steps alone", "steps together", "wanders alone", "wanders together")
PRODUCTIVITIES = (*WITHOUT_TRENDS, "trends alone", "trends together")
DIRECTIONS = ("falls", "rises")
FISHING_HISTORIES = ("rises then falls", "rises", "falls")

# Changes in log productivity.
STEP = np.log(2)
TREND = np.log(3)  # from `FIRST_CHANGE` to the last year
WANDER = 0.1  # the SD of one year's change


@dataclass(frozen=True)
class Scenario:
    """What the stocks of one simulated data set share.

    Attributes
    ----------
    curve, crowding
        The recruitment curve, and whether density dependence acts on ``"biomass"`` or on
        ``"eggs"``, as in `boff.models.MaternalCurve`.
    slope
        ``"flat"`` if recruits hardly follow spawners, and ``"steep"`` if they follow them closely.
        (A flat stock has a high *steepness*, which describes the curve near zero.)
    productivity
        One of `PRODUCTIVITIES`. It steps by a factor of 2 in one year, trends by a factor of 3
        over 60 years, or wanders in a random walk. ``"alone"``, each stock has its own change, up
        or down. ``"together"``, all stocks have the same change.
    effect, spread
        The mean and the SD over stocks of the maternal effect before density dependence.
    by
        The effect's trait: ``"age"``, in SDs at the stock's usual fishing, or log ``"mass"``.
    fishing
        One of `FISHING_HISTORIES`. If it only rises or only falls, it does so in every stock and
        over a wider range, so that the spawners of all stocks change in the same years.
    direction
        Whether a step or a trend that all stocks share ``"falls"`` or ``"rises"``.
    response, delay
        Fishing is multiplied by spawning biomass, as a share of its usual level, to this power,
        but by no more than a factor of 2. A harvest control rule makes the power positive, and a
        steady catch makes it negative. The biomass is that of ``delay`` years before.
    """

    curve: str = "Beverton-Holt"
    slope: str = "flat"
    crowding: str = "biomass"
    productivity: str = "constant"
    effect: float = 0.0
    spread: float = 0.0
    by: str = "age"
    fishing: str = "rises then falls"
    direction: str = "falls"
    response: float = 0.0
    delay: int = 0

    def __post_init__(self) -> None:
        one_of("slope", self.slope, tuple(SLOPES))
        one_of("productivity", self.productivity, PRODUCTIVITIES)
        one_of("by", self.by, ("age", "mass"))
        one_of("fishing", self.fishing, FISHING_HISTORIES)
        one_of("direction", self.direction, DIRECTIONS)


def kinds(
    effect: float, spread: float = 0.0, productivities: Sequence[str] = WITHOUT_TRENDS
) -> list[Scenario]:
    """Every curve, slope and kind of density dependence, under each of these productivities.

    With no effect, egg production is spawning biomass, so there is one kind of density dependence.
    """
    crowdings = CROWDINGS if effect or spread else ("biomass",)
    choices = itertools.product(SMOOTH_CURVES, SLOPES, crowdings, productivities)
    return [
        Scenario(curve, slope, crowding, productivity, effect=effect, spread=spread)
        for curve, slope, crowding, productivity in choices
    ]


@dataclass(frozen=True, eq=False)
class Simulated:
    """One simulated data set, with its truth.

    Attributes
    ----------
    stocks
        What an exact assessment of each stock would report.
    effects, net_effects
        Each stock's effect before and after density dependence. By age, they are per SD of the
        spawners' ages in its own time series.
    curves
        The true curves at the last year's productivity, with parameters by stock.
    traits
        The trait that those curves take, by stock and age.
    """

    stocks: list[boff.Stock]
    effects: Array
    net_effects: Array
    curves: MaternalCurve
    traits: Array


def simulate(scenario: Scenario, count: int, seed: int | tuple[int, ...]) -> Simulated:
    """One data set of ``count`` stocks."""
    rng = np.random.default_rng(seed)
    lives = _draw_lives(rng, count)
    effort = _draw_effort(rng, count, scenario.fishing)
    planned = effort[:, :, None] * lives.usual_fishing[:, None, :]  # by stock, year and age
    curves, traits = _draw_curves(rng, scenario, lives)
    shock_sd = rng.uniform(0.3, 0.8, (count, 1))
    autocorrelation = rng.uniform(0, 0.7, count)
    noise = autocorrelated(shock_sd * rng.standard_normal((count, len(YEARS))), autocorrelation)
    productivity = draw_productivity(rng, count, scenario)
    numbers, fishing = _project(scenario, lives, planned, curves, traits, noise + productivity)

    stocks = [
        boff.Stock(
            name=f"simulated {row + 1}",
            years=YEARS[-length:],
            ages=AGES,
            numbers=numbers[row, -length:],
            weight=lives.weight[row],
            maturity=lives.maturity[row],
            fishing_mortality=fishing[row, -length:],
            natural_mortality=lives.natural_mortality[row, 0],
            plus_group=True,
        )
        for row, length in enumerate(rng.integers(30, 61, count))
    ]
    truths = [
        _true_effects(stock, curve_of(curves, row), traits[row], scenario.by)
        for row, stock in enumerate(stocks)
    ]
    effects, net_effects = np.transpose(truths)
    latest_curves = replace(curves, log_slope=curves.log_slope + productivity[:, -1])
    return Simulated(stocks, effects, net_effects, curves=latest_curves, traits=traits)


def curve_of(curves: MaternalCurve, row: int) -> MaternalCurve:
    """One stock's curve, from curves whose parameters are by stock."""
    return replace(
        curves,
        log_slope=np.asarray(curves.log_slope)[row],
        density_dependence=np.asarray(curves.density_dependence)[row],
        productivity_ratio=np.asarray(curves.productivity_ratio)[row],
    )


@dataclass(frozen=True, eq=False)
class _Lives:
    """Life histories, by stock and age. ``usual_numbers`` is the equilibrium at the usual F."""

    natural_mortality: Array
    weight: Array
    maturity: Array
    usual_fishing: Array
    usual_numbers: Array

    @property
    def spawning_weight(self) -> Array:
        return self.weight * self.maturity


def _draw_lives(rng: np.random.Generator, count: int) -> _Lives:
    """Fish that die sooner also mature sooner, grow faster and are fished harder."""
    by_stock = (count, 1)
    natural_mortality = rng.uniform(0.15, 0.4, by_stock)
    age_at_maturity = rng.uniform(0.7, 1.1, by_stock) / natural_mortality
    growth_rate = rng.uniform(0.6, 1.2, by_stock) * natural_mortality
    age_at_capture = rng.uniform(0.7, 1.1, by_stock) * age_at_maturity
    full_fishing = rng.uniform(0.8, 1.6, by_stock) * natural_mortality

    weight = np.array([von_bertalanffy(AGES + 0.5, 5.0, rate) for rate in growth_rate.flat])
    maturity = np.array([logistic_ogive(AGES, age, 0.6 * age) for age in age_at_maturity.flat])
    selectivity = np.array([logistic_ogive(AGES, age, 0.6 * age) for age in age_at_capture.flat])
    fishing = full_fishing * selectivity
    mortality = natural_mortality + fishing
    numbers = 1e5 * np.exp(mortality - mortality.cumsum(axis=1))
    numbers[:, -1] /= -np.expm1(-mortality[:, -1])  # the plus group holds all older ages
    return _Lives(natural_mortality, weight, maturity, usual_fishing=fishing, usual_numbers=numbers)


def _draw_effort(rng: np.random.Generator, count: int, history: str) -> Array:
    """Fishing as a multiple of its usual level, by stock and year: light, a peak, and then less."""
    if history == "rises then falls":
        start, peaks, stretch = 1955, rng.uniform(1975, 2015, count), [1.0, 1.0, 1.0]
    elif history == "rises":  # from a nearly untouched stock to a depleted one
        start, peaks, stretch = 1955, np.full(count, YEARS[-1]), [0.3, 1.6, 1.0]
    else:  # the reverse: the peak comes before any time series starts
        start, peaks, stretch = YEARS[0], np.full(count, FIRST_CHANGE), [1.0, 1.6, 0.15]
    # The levels at the start, at the peak and at the end.
    levels = rng.uniform([0.1, 1.3, 0.3], [0.6, 2.5, 1.2], (count, 3)) * stretch
    smooth = [
        np.interp(YEARS, [start, peak, YEARS[-1] + 1], level)
        for peak, level in zip(peaks, levels, strict=True)
    ]
    noise = autocorrelated(rng.normal(0, 0.1, (count, len(YEARS))), 0.6)
    return np.array(smooth) * np.exp(noise)


def _draw_curves(
    rng: np.random.Generator, scenario: Scenario, lives: _Lives
) -> tuple[MaternalCurve, Array]:
    """Curves that hold each stock at its usual size under its usual fishing, and their traits."""
    spawners = lives.usual_numbers * lives.spawning_weight
    count, shares = len(spawners), spawners / spawners.sum(axis=1, keepdims=True)
    traits = np.log(lives.weight) if scenario.by == "mass" else AGES.astype(float)
    traits = traits - np.sum(shares * traits, axis=1, keepdims=True)
    scale = np.sqrt(np.sum(shares * traits**2, axis=1)) if scenario.by == "age" else 1.0
    ratio = np.exp(rng.normal(scenario.effect, scenario.spread, count) / scale)

    slope = rng.uniform(*SLOPES[scenario.slope], count)
    strength = 1 - slope if scenario.curve == "Ricker" else 1 / slope - 1
    competitors = spawners * ratio[:, None] ** traits if scenario.crowding == "eggs" else spawners
    unscaled = MaternalCurve(
        log_slope=0.0,
        density_dependence=strength / competitors.sum(axis=1),
        productivity_ratio=ratio,
        form=scenario.curve,
        crowding=scenario.crowding,
    )
    log_slope = np.log(lives.usual_numbers[:, 0] / unscaled(spawners, traits[:, None]))
    return replace(unscaled, log_slope=log_slope), traits


def draw_productivity(rng: np.random.Generator, count: int, scenario: Scenario) -> Array:
    """Log productivity by stock and year, or in one row if all stocks share it."""
    if scenario.productivity == "constant":
        return np.zeros((1, len(YEARS)))
    change, company = scenario.productivity.split()
    rows = 1 if company == "together" else count
    if change == "wanders":
        steps = rng.normal(0, WANDER, (rows, len(YEARS))) * (YEARS >= FIRST_CHANGE)
        return np.cumsum(steps, axis=1)
    if change == "steps":
        step_year = rng.integers(1980, 2011, (rows, 1))
        fall = STEP * np.where(step_year > YEARS, 0.5, -0.5)
    else:
        fall = TREND * np.interp(YEARS, [FIRST_CHANGE, YEARS[-1]], [0.5, -0.5])[None, :]
    if company == "alone":
        return fall * rng.choice([-1, 1], (rows, 1))
    return fall if scenario.direction == "falls" else -fall


def _project(
    scenario: Scenario,
    lives: _Lives,
    planned: Array,
    curves: MaternalCurve,
    traits: Array,
    deviations: Array,
) -> tuple[Array, Array]:
    """Numbers and F by stock, year and age, given the planned F and deviations in log recruits."""
    usual_biomass = np.sum(lives.usual_numbers * lives.spawning_weight, axis=1, keepdims=True)
    numbers, fishing = np.zeros(planned.shape), planned.copy()
    numbers[:, 0] = lives.usual_numbers
    for year in range(1, len(YEARS)):
        survivors = numbers[:, year - 1] * np.exp(-lives.natural_mortality - fishing[:, year - 1])
        numbers[:, year, 1:] = survivors[:, :-1]
        numbers[:, year, -1] += survivors[:, -1]
        expected = curves(numbers[:, year - 1] * lives.spawning_weight, traits[:, None])
        numbers[:, year, 0] = expected * np.exp(deviations[:, year])
        seen = numbers[:, max(year - scenario.delay, 0)]
        biomass = np.sum(seen * lives.spawning_weight, axis=1, keepdims=True)
        fishing[:, year] *= np.clip((biomass / usual_biomass) ** scenario.response, 0.5, 2)
    return numbers, fishing


def _true_effects(
    stock: boff.Stock, curve: MaternalCurve, trait: Array, by: str
) -> tuple[float, float]:
    """The effect before density dependence, and the net effect, on this time series' own scale."""
    spawners = stock.spawners[:-1]
    shares = (spawners / spawners.sum(axis=1, keepdims=True)).mean(axis=0)
    scale = np.sqrt(shares @ AGES**2 - (shares @ AGES) ** 2) if by == "age" else 1.0
    nudge = 1e-4  # make every mother slightly older, and see what the recruits gain
    gain = np.log(curve(spawners, trait + nudge * scale) / curve(spawners, trait)) / nudge
    return float(np.log(curve.productivity_ratio) * scale), float(gain.mean())


def misjudge(stock: boff.Stock, toward: str, share: float = 1 / 3) -> boff.Stock:
    """The stock as reported by an assessment that pulls each log recruitment part of the way.

    ``toward`` is ``"curve"``, a Beverton-Holt curve on spawning biomass, or ``"neighbours"``, the
    mean of the years on either side. The year class is then miscounted alike at every age.
    """
    one_of("toward", toward, ("curve", "neighbours"))
    classes = stock.year_classes()
    log_recruits = np.log(classes.recruits)
    if toward == "curve":
        curve = boff.fit_curve(classes.biomass, classes.recruits, "beverton-holt").curve
        target = np.log(curve(classes.biomass))
    else:
        target = np.convolve(np.pad(log_recruits, 1, mode="reflect"), [0.5, 0, 0.5], "valid")
    born = stock.years[:, None] - stock.ages
    log_error = np.interp(born, classes.years, share * (target - log_recruits), left=0, right=0)
    if stock.plus_group:
        log_error[:, -1] = 0  # its many year classes have errors that cancel
    return replace(stock, numbers=stock.numbers * np.exp(log_error))


def misweigh(
    stock: boff.Stock, rng: np.random.Generator, by_cell: float = 0.1, by_year: float = 0.05
) -> boff.Stock:
    """The stock with lognormal errors of these SDs in each weight, and in each year's weights."""
    errors = rng.normal(0, by_cell, stock.weight.shape)
    errors += rng.normal(0, by_year, (len(stock.years), 1))
    return replace(stock, weight=stock.weight * np.exp(errors))
