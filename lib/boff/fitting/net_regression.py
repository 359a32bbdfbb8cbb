r"""One stock's part in the estimate of the mean net effect: its regression, errors and feedback.

.. math:: \log R_t = b_0 + b_1 s_t + b_2 (e^{s_t} - 1 - s_t) + b_3 t + W_t(x) + g_t + e_t

Here :math:`s` is log spawning biomass, :math:`W` is the log of the mothers' mean worth when the net
effect is :math:`x`, :math:`g` is a year effect that all stocks share, and :math:`e` is the error.
The two terms in :math:`s` hold the Ricker curve exactly, and the Beverton-Holt curve nearly.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np
from scipy.linalg.lapack import dtrtrs  # a triangular solve, without the wrapper's overhead

from boff.fitting.marginal import Observations
from boff.fitting.net_feedback import year_class_response
from boff.models.arrays import Array

LEVEL, SLOPE, BEND, TREND, EFFECT = range(5)  # the coefficients, in their order
#: The coefficients that each stock fits freely. Only the effect borrows from the other stocks.
FREE = slice(LEVEL, EFFECT)
AUTOCORRELATIONS = (0.0, 0.15, 0.3, 0.45, 0.6, 0.75)
#: The SD of a year's change in a random walk of productivity, over the SD of the AR(1) shocks.
WALKS = (0.0, 0.12, 0.25, 0.5, 1.0)
TREND_YEARS = 50  # the trend is the change in log productivity over this many years


@dataclass(frozen=True, eq=False)
class ErrorModels:
    """The errors are an AR(1) series plus a random walk. Arrays are by model.

    Attributes
    ----------
    precision
        The inverse covariance by year, for shocks of variance 1.
    log_volume
        The part of the log likelihood that depends on the model alone.
    """

    precision: Array
    log_volume: Array


@lru_cache(maxsize=128)
def error_models(years: int, changing: bool) -> ErrorModels:
    """Every autocorrelation with every random walk, for a series of this length."""
    year = np.arange(years)
    lag, earlier = np.abs(year[:, None] - year), np.minimum(year[:, None], year)
    models = product(AUTOCORRELATIONS, WALKS if changing else [0.0])
    covariance = np.array([rho**lag / (1 - rho**2) + walk**2 * earlier for rho, walk in models])
    return ErrorModels(
        precision=np.linalg.inv(covariance), log_volume=-0.5 * np.linalg.slogdet(covariance)[1]
    )


class Regression:
    """One stock's log recruits, and the covariates that may explain them.

    Recruits, biomass and time are measured from their means. Unless productivity is ``changing``,
    it has no trend and the errors are AR(1) alone. F follows spawning biomass to the power
    ``fishing_response``.
    """

    def __init__(
        self, observed: Observations, *, changing: bool = True, fishing_response: float = 0.0
    ) -> None:
        classes = observed.classes
        self.years = years = classes.years
        self.errors = error_models(len(years), changing)
        self._log_recruits = np.log(classes.recruits) - np.log(classes.recruits).mean()
        self._shares = classes.spawners / classes.biomass[:, None]  # by year and age
        self._trait = np.broadcast_to(observed.trait / observed.scale, self._shares.shape)

        size = np.log(classes.biomass / classes.biomass.mean())
        time = (years - years.mean()) / TREND_YEARS if changing else np.zeros(len(years))
        self._free = np.column_stack([np.ones(len(years)), size, np.expm1(size) - size, time])
        self._bend_slope = np.expm1(size)
        #: The matrix that removes from a series all that the free coefficients could explain.
        self.unexplained = np.eye(len(years)) - self._free @ np.linalg.pinv(self._free)

        self._numbers_response = year_class_response(observed, fishing_response)
        self._size_response = self._by_year_class(self._shares)

    @property
    def lucky_biomass(self) -> Array:
        """The part of each year's log spawning biomass that is due to errors in recruitment."""
        return self._size_response @ self.unexplained @ self._log_recruits

    def linearised(self, coefficients: Array) -> tuple[Array, Array]:
        """The covariates, by year and coefficient, and the residuals at these coefficients.

        The effect's covariate is the derivative of :math:`W`, which is the mothers' mean trait
        when each is weighted by her worth.
        """
        eggs = self._eggs(coefficients[EFFECT])
        worth = eggs.sum(axis=1)
        mean_trait = np.sum(eggs * self._trait, axis=1) / worth
        expected = self._free @ coefficients[FREE] + np.log(worth)
        return np.column_stack([self._free, mean_trait]), self._log_recruits - expected

    def curve_slope(self, coefficients: Array) -> Array:
        """The slope of log recruits on log spawning biomass, by year."""
        return coefficients[SLOPE] + coefficients[BEND] * self._bend_slope

    def feedback(self, coefficients: Array) -> Array:
        r"""How far the covariates rise if a free coefficient is higher by 1.

        The axes are the year, the free coefficient and the covariate. At first log recruits rise
        by that coefficient's own covariate :math:`X_k`. Larger year classes then raise later
        recruitment, by the matrix :math:`K`. So log recruits rise by :math:`d = (I - K)^{-1} X_k`
        in all, and a covariate whose response to the year classes is :math:`A` rises by
        :math:`A d`.
        """
        # The limits keep a stock whose coefficients are poorly known from exploding.
        slope, effect = self.curve_slope(coefficients).clip(-1, 1), coefficients[EFFECT].clip(-1, 1)
        eggs = self._eggs(effect)
        egg_shares = eggs / eggs.sum(axis=1, keepdims=True)
        above_mean = self._trait - np.sum(egg_shares * self._trait, axis=1, keepdims=True)
        trait_response = self._by_year_class(egg_shares * above_mean)
        worth_response = self._by_year_class(egg_shares - self._shares)

        gain = slope[:, None] * self._size_response + worth_response
        recruits_rise = dtrtrs(-gain, self._free, lower=True, unitdiag=True)[0]
        rise = np.zeros((*self._free.shape, len(coefficients)))  # the level and time do not respond
        rise[..., SLOPE] = self._size_response @ recruits_rise
        rise[..., BEND] = self._bend_slope[:, None] * rise[..., SLOPE]
        rise[..., EFFECT] = trait_response @ recruits_rise
        return rise

    def _eggs(self, effect: float) -> Array:
        """Egg production per unit of spawning biomass, by year and age."""
        return self._shares * np.exp(effect * self._trait)

    def _by_year_class(self, by_age: Array) -> Array:
        """A response to the log numbers at each age, as one to the log size of each year class."""
        return (by_age[:, None, :] @ self._numbers_response)[:, 0]
