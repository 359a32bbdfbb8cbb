"""How recruits become spawners, and what that does to a regression of one on the other."""

from collections.abc import Sequence

import numpy as np

from boff.fitting.marginal import Observations
from boff.models.arrays import Array

RESPONSE_YEARS = 5  # managers are slow, so we measure the response of fishing over this many years
PRIOR_RESPONSE_SD = 0.3
_RESPONSE_LIMITS = (-0.5, 1.0)


def year_class_response(observed: Observations, fishing_response: float) -> Array:
    """The rise in log numbers for a rise of 1 in a log year class, by year, age and year class.

    F follows spawning biomass to the power ``fishing_response``, so a strong year class changes
    the survival of all the others.
    """
    stock, classes = observed.stock, observed.classes
    years, fishing = classes.years, _fishing(observed)
    shares = classes.spawners / classes.biomass[:, None]
    numbers = np.nan_to_num(stock.numbers[np.isin(stock.years, years)])

    born = years[:, None] - classes.ages
    response = (born[:, :, None] == years).astype(float)
    next_ages = np.flatnonzero(np.diff(classes.ages) == 1) + 1  # those that follow on from another
    for year in range(len(years) - 1):
        biomass_rise = shares[year] @ response[year]
        survivors = response[year] - fishing_response * np.outer(fishing[year], biomass_rise)
        response[year + 1, next_ages] = survivors[next_ages - 1]
        oldest = numbers[year, -2:]
        if stock.plus_group and len(oldest) == 2 and oldest.sum() > 0:
            response[year + 1, -1] = oldest @ survivors[-2:] / oldest.sum()
    return response


def fishing_response(
    stocks: Sequence[Observations], lucky_biomass: Sequence[Array]
) -> tuple[float, float]:
    """The power of spawning biomass that F follows, and its standard error.

    One value serves for all these stocks. It is positive under a harvest control rule, and negative
    under a steady catch. Fishing also lowers biomass, so a plain regression of one on the other
    would be biased. We use an instrumental variable, ``lucky_biomass``: the part of each year's log
    biomass that is due to errors in recruitment. Stocks with no F say nothing, and a prior steadies
    a small sample.
    """
    with_fishing = with_biomass = noise = 0.0
    for observed, lucky in zip(stocks, lucky_biomass, strict=True):
        classes = observed.classes
        mean_shares = np.mean(classes.spawners / classes.biomass[:, None], axis=0)
        fishing = _fishing(observed) @ mean_shares
        if not fishing.any():
            continue
        # A closed fishery has no logarithm, so add a little of the usual F.
        fishing_change = _changes(np.log(fishing + 0.02 * fishing.mean()))
        luck = _changes(lucky)
        with_fishing += float(luck @ fishing_change)
        with_biomass += float(luck @ _changes(np.log(classes.biomass)))
        noise += RESPONSE_YEARS * (luck @ luck) * fishing_change.var()  # the changes overlap
    if noise == 0:  # F is unknown, or never changes
        return 0.0, 0.0
    variance = 1 / (with_biomass**2 / noise + 1 / PRIOR_RESPONSE_SD**2)
    response = variance * with_fishing * with_biomass / noise
    return float(np.clip(response, *_RESPONSE_LIMITS)), float(np.sqrt(variance))


def feedback_correction(
    uncertainty: Array, xf: Array, rf: Array, deviations: Array
) -> tuple[Array, Array]:
    r"""What must be added to a stock's log likelihood, because its recruits become its spawners.

    Each free coefficient is fitted to errors that also shaped the later covariates, and that
    biases the other estimates (Nickell's bias). The cure is to measure how much each free
    coefficient's estimate would gain from the covariates' rise :math:`D_k`, and to subtract it:

    .. math:: -\sum_k \left[ C X' P D_k (b^* - b) + C D_k' P (y - X b) \right]_k

    Here :math:`X` holds the covariates, :math:`y` the log recruits, :math:`P` the errors'
    precision, and :math:`b^*` the stock's true coefficients. The correction is linear in
    :math:`b`. We return its value at the mean coefficients, and its gradient.

    Parameters
    ----------
    uncertainty
        :math:`C`, the covariance of the stock's estimates. Any leading axes are kept.
    xf
        :math:`X' P D`, by covariate, free coefficient and the covariate that rises.
    rf
        The same for the residuals at the mean coefficients, in place of the covariates.
    deviations
        The best estimate of :math:`b^*`, less the mean coefficients.
    """
    of_free = uncertainty[..., : rf.shape[-2], :]  # the free coefficients come first
    through_recruits = np.einsum("...ki,...ikj->...j", of_free, xf)
    through_covariates = np.einsum("...ki,...jki->...j", of_free, xf)
    at_means = -np.sum(through_recruits * deviations, axis=-1) - np.sum(of_free * rf, axis=(-2, -1))
    return at_means, through_recruits + through_covariates


def _fishing(observed: Observations) -> Array:
    """F by spawning year and age, or zeros where the stock gives none."""
    stock, classes = observed.stock, observed.classes
    if stock.fishing_mortality is None:
        return np.zeros(classes.spawners.shape)
    return np.nan_to_num(stock.fishing_mortality[np.isin(stock.years, classes.years)])


def _changes(series: Array) -> Array:
    """The changes over `RESPONSE_YEARS`, less their mean."""
    changes = series[RESPONSE_YEARS:] - series[:-RESPONSE_YEARS]
    return np.asarray(changes - changes.mean())
