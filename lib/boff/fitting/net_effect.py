"""The mean net effect over many stocks, by a hierarchical generalised least-squares regression.

Each stock has the regression of `boff.fitting.net_regression`. Its net effect is a draw from one
normal distribution, and its errors follow one of several error models. Its curve and trend are its
own. Pulling them toward those of other stocks would bias the effect, because they depend on the
stock's history, and so does the age of its mothers.

The fit repeats five steps until the means stop moving:

1. `_sums`: reduce each stock to sums of squares and products, under each error model.
2. `_fit_stocks`: find each stock's coefficients, corrected for feedback, under each error model.
3. `_learn_errors`: learn how common each error model is, and each stock's error variance.
4. `_learn_spread`: learn how much the net effect varies between stocks.
5. `_move_means`: take a Newton step for the mean coefficients and the shared year effects.

The book's appendix on trials measures its bias, and the coverage of its interval.
"""

import warnings
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag
from scipy.special import softmax

from boff.fitting.marginal import Observations
from boff.fitting.maternal import Interval
from boff.fitting.net_feedback import feedback_correction, fishing_response
from boff.fitting.net_regression import EFFECT, FREE, Regression
from boff.models.arrays import Array

# The SDs between stocks of the level, slope, bend and trend. They are wide enough to leave each
# stock free, and only steady a series that says almost nothing of its curve.
FREE_SPREADS = (10.0, 2.0, 2.0, 2.0)
# The priors, each worth about one observation. That of each mean coefficient is standard normal.
PRIOR_SPREAD = 0.2  # the SD of the net effect between stocks
PRIOR_YEAR_STEP = 0.03  # the SD of a year's change in the shared year effect

MOST_ROUNDS = 100
_START = np.array([0.0, 0.3, -0.3, 0.0, 0.0])  # a typical curve, with no trend and no effect
_TOLERANCES = np.array([0.01, 0.01, 0.01, 0.01, 0.001])  # changes in the means that count as none
_FEW_STOCKS = 40
_COUNT = len(_START)


@dataclass(frozen=True, eq=False)
class NetEffect:
    """What `estimate_net_effect` finds.

    Attributes
    ----------
    mean, standard_error
        The mean of the stocks' net effects with its 95% interval, and its standard error.
    plain_error
        The standard error if all else that the fit learns were known. It is too small.
    spread
        The standard deviation of the net effect between stocks. It owes much to its prior of 0.2.
    by_stock
        Each stock's net effect, once it has borrowed from the others.
    curve_slopes
        Each stock's slope of log recruits on log spawning biomass, as a mean over its years.
    fishing_response
        The power of spawning biomass that F follows in these stocks, and its standard error.
    converged
        Whether the fit settled. If not, there is also a warning.
    """

    mean: Interval
    standard_error: float
    plain_error: float
    spread: float
    by_stock: Array
    curve_slopes: Array
    fishing_response: tuple[float, float]
    converged: bool

    @property
    def prior(self) -> tuple[float, float]:
        """The mean and the standard deviation of one more stock's net effect."""
        return self.mean.median, float(np.hypot(self.spread, self.standard_error))


def estimate_net_effect(
    stocks: Sequence[Observations], *, changing: bool = True, feedback: bool = True
) -> NetEffect:
    """The mean net effect. `boff.pool_effects` is the usual way to call this.

    The score for the mean has a standard deviation of 1 / ``plain_error``. To see how far that
    moves the estimate, we hold the mean on either side of it, fit all else again, and measure the
    score's slope. The slope is gentler than the information says, because the error models, the
    spread and the correction for feedback all adapt. This is the sandwich formula. We then add the
    error that comes from not knowing how fishing responds to the stock.

    Parameters
    ----------
    changing
        Whether productivity may change, in each stock and in all together.
    feedback
        Whether to correct for recruits that become spawners. Turn it off only to see the bias.
    """

    def regressions(response: float) -> list[Regression]:
        return [Regression(stock, changing=changing, fishing_response=response) for stock in stocks]

    lucky_biomass = [regression.lucky_biomass for regression in regressions(response=0.0)]
    response, response_error = fishing_response(stocks, lucky_biomass)
    fit = _Fit(regressions(response), changing, feedback)
    converged = fit.settle()
    mean, plain_error = float(fit.means[EFFECT]), fit.plain_error()

    below, above = copy(fit), copy(fit)
    converged &= below.settle(hold_effect=mean - plain_error)
    converged &= above.settle(hold_effect=mean + plain_error)
    relative_slope = (below.pull - above.pull) / (2 * plain_error)
    # The interval is never narrower than the plain one, nor much wider than the mean's prior.
    error = plain_error / float(np.clip(relative_slope, plain_error, 1))

    weaker, stronger = copy(fit), copy(fit)
    weaker.stocks = regressions(response - response_error)
    stronger.stocks = regressions(response + response_error)
    converged &= weaker.settle() & stronger.settle()
    error = float(np.hypot(error, (weaker.means[EFFECT] - stronger.means[EFFECT]) / 2))
    if not converged:
        warnings.warn(
            f"the fit of the mean net effect did not converge in {MOST_ROUNDS} rounds, so do not "
            "rely on it; look for a stock whose recruits have almost no scatter, or a wild value",
            RuntimeWarning,
            stacklevel=2,
        )
    return NetEffect(
        mean=Interval(mean, low=mean - 1.96 * error, high=mean + 1.96 * error),
        standard_error=error,
        plain_error=plain_error,
        spread=float(fit.spreads[EFFECT]),
        by_stock=fit.coefficients[:, EFFECT],
        curve_slopes=np.array(
            [
                stock.curve_slope(own).mean()
                for stock, own in zip(fit.stocks, fit.coefficients, strict=True)
            ]
        ),
        fishing_response=(response, response_error),
        converged=converged,
    )


@dataclass(frozen=True, eq=False)
class _Sums:
    """Sums over years, weighted by the errors' precision. Axes start with stock and error model.

    ``x`` stands for the covariates, ``r`` for the residuals at the mean coefficients, and ``f`` for
    the rises of `Regression.feedback`. The lists have an array for each stock.
    """

    xx: Array
    xr: Array
    rr: Array
    xf: Array
    rf: Array
    covariates: list[Array]  # by year and coefficient
    rises: list[Array]  # by year, free coefficient and covariate
    weighted: list[Array]  # the precision times x and r: by model, year and column


@dataclass(frozen=True, eq=False)
class _StockFits:
    """Each stock's posterior under each error model. Axes start with stock and error model."""

    deviations: Array  # of its coefficients from the means
    uncertainty: Array  # their covariance
    log_likelihood: Array


class _Fit:
    """The current values of all that is learnt. Steps replace arrays, so a shallow copy is safe."""

    def __init__(self, stocks: list[Regression], changing: bool, feedback: bool) -> None:
        self.stocks, self.changing, self.feedback = stocks, changing, feedback
        years = np.unique(np.concatenate([stock.years for stock in stocks]))
        self.places = [np.searchsorted(years, stock.years) for stock in stocks]
        steps = np.diff(np.eye(len(years)), axis=0) / np.sqrt(np.diff(years))[:, None]
        self.roughness = steps.T @ steps  # as a quadratic form, the sum of a walk's squared steps
        self.lengths = np.array([[len(stock.years)] for stock in stocks])
        self.log_volume = np.array([stock.errors.log_volume for stock in stocks])

        self.means, self.spreads = _START, np.array([*FREE_SPREADS, PRIOR_SPREAD])
        self.coefficients = np.tile(_START, (len(stocks), 1))
        self.year_effects = np.zeros(len(years))
        self.year_uncertainty = np.zeros((len(years), len(years)))
        self.step_variance = PRIOR_YEAR_STEP**2 if changing else 1e-10
        self.chances = np.full(self.log_volume.shape, 1 / self.log_volume.shape[1])
        self.model_shares = self.chances[0]
        self.variances = np.full(self.log_volume.shape, 0.25)
        sums = self._sums()
        self.variances = self._error_variances(sums, self._fit_stocks(sums))
        self.information = np.zeros((_COUNT + len(years),) * 2)
        self.pull = 0.0  # the Newton step that the mean effect would take, if it were free

    def settle(self, hold_effect: float | None = None) -> bool:
        """Repeat the five steps, and say whether they converged."""
        if hold_effect is not None:
            self.means = np.append(self.means[:EFFECT], hold_effect)
        self.gaps, self.paces = np.zeros_like(self.coefficients), np.full(len(self.stocks), 0.5)
        tolerances = _TOLERANCES * max(1, np.sqrt(100 / len(self.stocks)))  # as the errors grow
        for done in range(MOST_ROUNDS):
            means_before, pull_before = self.means, self.pull
            sums = self._sums()
            fits = self._fit_stocks(sums)
            variances = self._learn_errors(sums, fits)
            # With many stocks the information is costly and steady, so it is seldom renewed.
            starting = hold_effect is None and done < 3
            if starting or done % 5 == 4 or len(self.stocks) <= _FEW_STOCKS:
                self.information = self._information(sums, fits)
            stride = 1.0 if done < 10 else 0.5  # shorter steps calm a fit that swings to and fro
            self._move_means(sums, fits, stride, hold=hold_effect is not None)
            self._learn_spread(fits, stride)
            self.variances = variances
            means_settled = np.all(np.abs(self.means - means_before) < tolerances)
            if done > 2 and means_settled and abs(self.pull - pull_before) < tolerances[EFFECT]:
                return True
        return False

    def plain_error(self) -> float:
        """The mean effect's standard error, from the information at the current values."""
        sums = self._sums()
        self.information = self._information(sums, self._fit_stocks(sums))
        return float(np.sqrt(np.linalg.inv(self.information + self._prior())[EFFECT, EFFECT]))

    def _sums(self) -> _Sums:
        x, r = slice(_COUNT), _COUNT  # among the columns
        all_covariates, all_rises, all_weighted, squares, with_rises = [], [], [], [], []
        for stock, place, own in zip(self.stocks, self.places, self.coefficients, strict=True):
            covariates, residuals = stock.linearised(self.means)
            data = np.column_stack([covariates, residuals - self.year_effects[place]])
            rises, weighted = stock.feedback(own), stock.errors.precision @ data
            square = weighted.swapaxes(1, 2) @ data
            # Uncertain year effects add to the expected squares. Without this, among few stocks
            # they could take up all of one stock's errors.
            uncertain = self.year_uncertainty[np.ix_(place, place)]
            uncertain = stock.unexplained @ uncertain @ stock.unexplained
            square[:, r, r] += np.tensordot(stock.errors.precision, uncertain, axes=2)
            all_covariates.append(covariates)
            all_rises.append(rises)
            all_weighted.append(weighted)
            squares.append(square)
            with_rises.append(np.tensordot(weighted, rises, axes=(1, 0)))
        square, with_rise = np.array(squares), np.array(with_rises)
        return _Sums(
            xx=square[:, :, x, x],
            xr=square[:, :, x, r],
            rr=square[:, :, r, r],
            xf=with_rise[:, :, x],
            rf=with_rise[:, :, r],
            covariates=all_covariates,
            rises=all_rises,
            weighted=all_weighted,
        )

    def _fit_stocks(self, sums: _Sums) -> _StockFits:
        """A Bayesian linear regression, whose prior is the distribution over stocks."""
        precision = sums.xx / self.variances[..., None, None] + np.diag(self.spreads**-2)
        uncertainty = np.asarray(np.linalg.inv(precision), dtype=float)
        score = sums.xr / self.variances[..., None]
        log_likelihood = self.log_volume - 0.5 * (
            self.lengths * np.log(self.variances)
            + sums.rr / self.variances
            + np.linalg.slogdet(precision)[1]
        )
        if self.feedback:
            at_means, gradient = feedback_correction(
                uncertainty, sums.xf, sums.rf, deviations=(self.coefficients - self.means)[:, None]
            )
            log_likelihood = log_likelihood + at_means / self.variances
            score = score + gradient / self.variances[..., None]
        deviations = _times(uncertainty, score)
        log_likelihood = log_likelihood + 0.5 * np.sum(score * deviations, axis=-1)
        return _StockFits(deviations, uncertainty, log_likelihood)

    def _learn_errors(self, sums: _Sums, fits: _StockFits) -> Array:
        """Update the error models' shares and each stock's chances; return the new variances."""
        likelihood, shares = softmax(fits.log_likelihood, axis=1), self.model_shares
        for _ in range(40):  # expectation-maximisation, with one more stock spread over the models
            counts = shares * (likelihood.T @ (1 / (likelihood @ shares))) + 1 / len(shares)
            shares = counts / counts.sum()
        self.model_shares = shares
        self.chances = likelihood * shares / (likelihood @ shares)[:, None]
        return self._error_variances(sums, fits)

    def _error_variances(self, sums: _Sums, fits: _StockFits) -> Array:
        """The sum of squared residuals, over the degrees of freedom that the fit leaves."""
        explained = fits.deviations * (2 * sums.xr - _times(sums.xx, fits.deviations))
        fitted = np.sum(fits.uncertainty * sums.xx, axis=(-2, -1)) / self.variances
        return np.maximum((sums.rr - explained.sum(axis=-1)) / (self.lengths - fitted), 1e-6)

    def _learn_spread(self, fits: _StockFits, stride: float) -> None:
        """Stretch the effect's spread until the stocks' effects scatter as much as it predicts."""
        seen = np.sum(self.chances * fits.deviations[..., EFFECT] ** 2) + PRIOR_SPREAD**2
        unseen = np.sum(self.chances * fits.uncertainty[..., EFFECT, EFFECT])
        predicted = (len(self.stocks) + 1) * self.spreads[EFFECT] ** 2 - unseen
        stretch = np.clip(seen / predicted, 0.5, 2) ** (stride / 2)
        self.spreads = np.append(FREE_SPREADS, stretch * self.spreads[EFFECT])

    def _information(self, sums: _Sums, fits: _StockFits) -> Array:
        """The information on the means and then the year effects. Deviations integrate out."""
        information = np.zeros_like(self.information)
        for row, (stock, place) in enumerate(zip(self.stocks, self.places, strict=True)):
            weights = self.chances[row] / self.variances[row]
            weighted = sums.weighted[row][..., :_COUNT]
            scaled = fits.uncertainty[row] * (weights / self.variances[row])[:, None, None]
            taken_up = np.tensordot(weighted @ scaled, weighted, axes=([0, 2], [0, 2]))
            precision = np.tensordot(weights, stock.errors.precision, axes=1) - taken_up
            design = np.hstack([sums.covariates[row], np.eye(len(place))])
            own = np.append(np.arange(_COUNT), _COUNT + place)
            information[np.ix_(own, own)] += design.T @ precision @ design
        return information

    def _prior(self) -> Array:
        """The prior precision of the means and then the year effects, which are a random walk."""
        walk = self.roughness / self.step_variance
        walk[0, 0] += 1  # the intercepts take up the walk's level, so any anchor will do
        return np.asarray(block_diag(np.eye(_COUNT), walk))

    def _year_scores(self, sums: _Sums, fits: _StockFits) -> Array:
        """The slope of the log likelihood in each year effect."""
        scores = np.zeros(len(self.year_effects))
        for row, (stock, place) in enumerate(zip(self.stocks, self.places, strict=True)):
            weighted = sums.weighted[row]
            by_model = weighted[..., _COUNT] - _times(weighted[..., :_COUNT], fits.deviations[row])
            if self.feedback:  # the year effects are in the residuals of `feedback_correction` too
                rise = np.tensordot(fits.uncertainty[row, :, FREE], sums.rises[row], ([1, 2],) * 2)
                by_model += _times(stock.errors.precision, rise)
            scores[place] += (self.chances[row] / self.variances[row]) @ by_model
        return scores

    def _move_stocks(self, fitted: Array) -> None:
        """Move each stock's coefficients part of the way to these.

        The feedback depends on them, and they on it, so a stock can swing to and fro. Each time
        that it turns back, we halve its pace.
        """
        gaps = fitted - self.coefficients
        turned = np.sum(gaps * self.gaps, axis=1) < 0
        self.gaps, self.paces = gaps, np.where(turned, self.paces / 2, self.paces)
        self.coefficients = self.coefficients + self.paces[:, None] * gaps

    def _move_means(self, sums: _Sums, fits: _StockFits, stride: float, hold: bool) -> None:
        """One Newton step. If ``hold``, the mean effect stays and the rest move to suit it."""
        deviations = np.einsum("sm,smc->sc", self.chances, fits.deviations)
        score = np.append(deviations.sum(axis=0) / self.spreads**2, self._year_scores(sums, fits))

        prior, current = self._prior(), np.append(self.means, self.year_effects)
        uncertainty = np.linalg.inv(self.information + prior)
        step = uncertainty @ (score - prior @ current)
        self.pull = float(step[EFFECT])
        if hold:
            step -= self.pull * uncertainty[EFFECT] / uncertainty[EFFECT, EFFECT]
        step *= stride
        fitted = self.means + deviations
        fitted[:, EFFECT] += step[EFFECT]
        self._move_stocks(fitted)
        self.means, self.year_effects = np.split(current + step, [_COUNT])
        year_precision: Array = (self.information + prior)[_COUNT:, _COUNT:]
        self.year_uncertainty = np.asarray(np.linalg.inv(year_precision), dtype=float)

        if self.changing:  # the walk's mean squared step, over the steps that the data determine
            squares = self.year_effects @ self.roughness @ self.year_effects + PRIOR_YEAR_STEP**2
            unseen = np.sum(uncertainty[_COUNT:, _COUNT:] * self.roughness) / self.step_variance
            self.step_variance = float(squares / (len(self.year_effects) - unseen))


def _times(matrices: Array, vectors: Array) -> Array:
    """Each matrix times its vector."""
    return (matrices @ vectors[..., None])[..., 0]
