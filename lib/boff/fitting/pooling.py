"""The maternal effect over many stocks, after density dependence and before it."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from boff.fitting import marginal
from boff.fitting.marginal import PRODUCTIVITIES, Observations
from boff.fitting.maternal import Interval
from boff.fitting.net_effect import estimate_net_effect
from boff.fitting.pooled_worth import MODELS, WorthFit, fit_worth, tabulate
from boff.models.arrays import Array
from boff.models.maternal import CROWDINGS, CURVES
from boff.stocks.stock import Stock


class _Member:
    """One stock. Its table is slow to make, so it is made on demand, and `among` shares it."""

    def __init__(self, stock: Stock, by: str) -> None:
        self.observed = Observations(stock, by)

    @cached_property
    def table(self) -> Array:
        return tabulate(self.observed)


class Pooled:
    """What `pool_effects` makes of many stocks. Each result is computed when it is first read.

    Draw conclusions from `net`. All the other results come from a second model, of the effect
    before density dependence. They show what the data cannot rule out, and which models fit.
    They owe much to their priors, and are not corrected for feedback, so they are biased upward.

    Effects are per standard deviation of the mothers' age. By mass, they are the amount by which
    the exponent of reproductive output exceeds 1.
    """

    def __init__(self, members: dict[str, _Member], models: pd.MultiIndex = MODELS) -> None:
        self._members, self._models = members, models

    def __repr__(self) -> str:
        return f"<Pooled {len(self._members)} stocks: net effect {self.net:.2f}>"

    @cached_property
    def net(self) -> Interval:
        """The mean of the stocks' net effects, which remain after density dependence.

        It comes from the hierarchical regression in ``boff.fitting.net_effect``, which warns if it
        does not converge. That assumes no one curve or kind of density dependence, so `among`
        changes it only by choosing stocks, or by allowing only a constant productivity. The
        interval takes the assessments' numbers to be exact. The book's appendix of trials gives
        its bias and coverage in simulated stocks.
        """
        changing = list(self._models.unique("productivity")) != ["constant"]
        stocks = [member.observed for member in self._members.values()]
        return estimate_net_effect(stocks, changing=changing).mean

    @cached_property
    def _worth(self) -> WorthFit:
        tables = np.array([member.table for member in self._members.values()])
        return fit_worth(list(self._members), tables, self._models)

    @property
    def mean(self) -> Interval:
        """The mean effect before density dependence. Flat recruitment can hide one of any size."""
        return self._worth.mean

    @property
    def spread(self) -> Interval:
        """The standard deviation of that effect between stocks."""
        return self._worth.spread

    @property
    def chance_positive(self) -> float:
        """The posterior probability that `mean` is above zero."""
        return self._worth.chance_positive

    @property
    def prior(self) -> tuple[float, float]:
        """The mean and standard deviation of one more stock's effect, for `boff.weigh_evidence`."""
        return self._worth.prior

    @property
    def weights(self) -> pd.Series:
        """The share of stocks that each model describes."""
        return self._worth.weights

    @property
    def trend(self) -> float:
        """The mean change in log productivity over a time series, among stocks with a trend."""
        return self._worth.trend

    @property
    def likelihoods(self) -> pd.DataFrame:
        """Each stock's likelihood under those weights, a row a stock and a column an effect."""
        return self._worth.likelihoods

    @property
    def effects(self) -> pd.DataFrame:
        """Each stock's ``median``, ``low`` and ``high``, once it has borrowed from the others."""
        return self._worth.effects

    def among(
        self,
        names: Iterable[str] | None = None,
        *,
        curve: str | Sequence[str] = CURVES[:2],
        crowding: str | Sequence[str] = CROWDINGS,
        productivity: str | Sequence[str] = PRODUCTIVITIES,
    ) -> "Pooled":
        """The same analysis of some of these stocks, or under some of these models."""
        chosen = list(self._members if names is None else names)
        if unknown := [name for name in chosen if name not in self._members]:
            raise ValueError(f"{unknown[0]} is not among the pooled stocks")
        models = marginal.choose(curve, crowding, productivity)
        if not models.isin(MODELS).all():
            raise ValueError("pooling uses the Ricker and Beverton-Holt curves alone")
        models = models[models.isin(self._models)]
        if models.empty:
            raise ValueError("an earlier restriction by `among` left out all of those models")
        members = [self._members[name] for name in chosen]
        return Pooled(dict(zip(_distinct(chosen), members, strict=True)), models)


def pool_effects(stocks: Iterable[Stock] | Mapping[str, Stock], *, by: str = "age") -> Pooled:
    r"""Estimate the mean maternal effect over many stocks, with a hierarchical model.

    .. math:: x_j \sim N(\mu, \tau^2)

    Each stock :math:`j` has its own effect :math:`x_j`, curve and changes in productivity. A bias
    too small to see in one stock adds up over many. So the estimate of the net effect also allows
    for changes that all stocks share, and for recruits that later become the spawners.

    Parameters
    ----------
    stocks
        Two or more. Results go by their names, or by their keys in a mapping. A name that
        repeats is numbered.
    by
        ``"age"`` or ``"mass"``, as in `boff.weigh_evidence`.

    Examples
    --------
    >>> from boff.stocks import example_stock
    >>> pool_effects(example_stock(seed=seed) for seed in range(6)).net.median > 0
    True
    """
    given = list(stocks.values() if isinstance(stocks, Mapping) else stocks)
    if strangers := [stock for stock in given if not isinstance(stock, Stock)]:
        raise ValueError(f"pooling needs stocks, not {strangers[0]!r}")
    names = list(stocks) if isinstance(stocks, Mapping) else [stock.name for stock in given]
    pairs = zip(_distinct(names), given, strict=True)
    return Pooled({name: _Member(stock, by) for name, stock in pairs})


def _distinct(names: list[str]) -> list[str]:
    """The names, with each repeat numbered."""
    if len(names) < 2:
        raise ValueError(f"pooling needs two stocks or more, and was given {len(names)}")
    distinct: dict[str, None] = {}
    for name in names:
        numbered, count = name, 1
        while numbered in distinct:
            count += 1
            numbered = f"{name} ({count})"
        distinct[numbered] = None
    return list(distinct)
