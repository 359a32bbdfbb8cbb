"""The figures and tables of the atlas chapter, and of its trials in the appendix."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from boff.publish import Slider, explore, panels, show, table
from studies.atlas import trials
from studies.shared.style import BLUE, GREEN, GREY, RED
from studies.shared.wording import signed, span

MEAN_NET = "Mean net effect"
INTERVAL_HEADINGS = {"stocks": "Stocks", "net": MEAN_NET, "low": "From", "high": "To"}
INTERVAL_FORMATS = dict.fromkeys([MEAN_NET, "From", "To"], "+.2f")
KINDS = {
    "scenarios": "All scenarios",
    "constant": "Constant productivity",
    "steps alone": "Separate steps",
    "steps together, down": "Shared step down",
    "steps together, up": "Shared step up",
    "wanders alone": "Separate random walks",
    "wanders together": "Shared random walk",
    "trends alone": "Separate trends",
    "trends together, down": "Shared trend down",
    "trends together, up": "Shared trend up",
    "rises then falls": "Fishing rises, then falls",
    "rises": "Fishing rises",
    "falls": "Fishing falls",
    "Beverton-Holt": "Beverton–Holt",
    "hockey stick": "Hockey stick",
    "Beverton-Holt, flat": "Beverton–Holt, flat",
    "Beverton-Holt, steep": "Beverton–Holt, steep",
    "none": "No effect",
    "+0.3, limited by biomass": "Effect +0.3 (biomass)",
    "+0.3, limited by eggs": "Effect +0.3 (eggs)",
    "-0.3, limited by biomass": "Effect −0.3 (biomass)",
}


def with_interval(estimate: float, low: float, high: float) -> str:
    """An estimate and its interval, for the prose.

    >>> with_interval(0.03, -0.06, 0.12)
    '+0.03 (−0.06 to +0.12)'
    """
    return f"{signed(estimate)} ({span(low, high)})"


def _intervals(ax: Axes, rows: pd.DataFrame, labels: Sequence[str]) -> None:
    """A dot and a line for each row's estimate and interval, from the top down."""
    places = np.arange(len(rows))
    ax.hlines(places, rows.low, rows.high, color=BLUE)
    ax.plot(rows.net, places, "o", color=BLUE, ms=5)
    ax.set_yticks(places, labels)
    ax.set(ylim=(len(rows) - 0.5, -1.2), xlabel=f"{MEAN_NET}, with its 95% interval")


def _mark(ax: Axes, x: float, text: str, y: float, colour: str, side: str, ls: str = "-") -> None:
    """A vertical line, with its name to the left or to the right."""
    ax.axvline(x, color=colour, lw=1, ls=ls)
    gap, align = (-3, "right") if side == "left" else (3, "left")
    ax.annotate(
        text,
        xy=(x, y),
        xytext=(gap, 0),
        textcoords="offset points",
        ha=align,
        va="center",
        color=colour,
        fontsize=9,
    )


def stocks_figure(each: pd.DataFrame, mean: Sequence[float]) -> None:
    """Each stock's own net effect, and the mean over all."""
    rows, places = each.sort_values("net"), np.arange(1, len(each) + 1)
    estimate, low, high = mean
    fig, ax = panels(height=3.6)
    ax.vlines(places, rows.net_low, rows.net_high, color=GREY, lw=0.8, alpha=0.6)
    ax.plot(places, rows.net, "o", color=BLUE, ms=2.5)
    ax.fill_between([0, len(each) + 1], low, high, color=RED, alpha=0.35, lw=0, zorder=3)
    top = rows.net_high.max()
    ax.text(2, top, "Each stock alone", color=BLUE, fontsize=9, va="top")
    ax.annotate(
        "The mean of all stocks (95% interval)",
        xy=(0.6 * len(each), low),
        xytext=(0.6 * len(each), rows.net_low.min()),
        ha="center",
        color=RED,
        fontsize=9,
        arrowprops={"arrowstyle": "-", "color": RED, "lw": 0.8},
    )
    ax.set(xlim=(0, len(each) + 1), xlabel="Stocks, in order of estimate", ylabel="Net effect")
    show(
        fig,
        caption="Each dot is one stock's net effect from its own time series, and its line is the "
        "95% interval. The narrow band is the 95% interval of the mean over all stocks, which is "
        f"{with_interval(estimate, low, high)}.",
        alt="About a hundred long vertical lines, all of which cross zero. A narrow horizontal "
        "band lies a little above zero, and includes it.",
    )


def explore_limits(
    assessments: pd.DataFrame, predicted: Mapping[str, float], exponent: float
) -> None:
    """The interval of the mean under each error of assessment, beside two predictions.

    ``predicted`` is for this ``exponent``. A prediction is proportional to the exponent less 1.
    """

    def draw(chosen: float) -> Figure:
        fig, axes = panels(2, 1, height=5, sharex=True, height_ratios=[5, 3])
        data, theory = axes
        labels = [name.replace(" by", "\nby") for name in assessments.index]
        _intervals(data, assessments, labels)
        _mark(data, 0, "No effect", y=-0.75, colour=GREY, side="left")
        data.set(title="(a) Estimated, if the assessed recruits are:", xlabel="")

        scale = (chosen - 1) / (exponent - 1)
        values = [scale * predicted["eggs"], scale * predicted["biomass"]]
        theory.plot(values, [0, 1], "D", color=RED, ms=6)
        for place, value in enumerate(values):
            theory.text(value + 0.025, place, signed(value), color=RED, fontsize=9, va="center")
        theory.axvline(0, color=GREY, lw=1)
        theory.set_yticks([0, 1], ["Egg\nproduction", "Spawning\nbiomass"])
        theory.set(xlim=(-0.4, 0.5), ylim=(1.6, -0.6), xlabel=MEAN_NET)
        theory.set_title("(b) Predicted, if density dependence acts on:")
        return fig

    stops = sorted({*np.linspace(1, 1.7, 15).round(2).tolist(), exponent})
    explore(
        draw,
        chosen=Slider("Exponent of fecundity", stops, start=exponent),
        caption="(a) The mean net effect and its 95% interval. The first row takes the "
        "assessments to be exact. The others suppose that every assessment shrinks its recruits "
        "toward a curve, or smooths them over years, and correct for the bias that this causes in "
        "simulated stocks. (b) The mean net effect that is predicted if eggs follow mass to the "
        "power on the slider, under each kind of density dependence.",
        alt="Four intervals. The first includes zero, the two for shrunk recruits lie above zero, "
        "and the one for smoothed recruits lies below it. Under them are two predictions. One "
        "stays near zero, and the other rises with the exponent.",
    )


def species_figure(groups: pd.DataFrame) -> None:
    """The mean net effect by species."""
    rows = groups.xs("Species").sort_values("net", ascending=False)
    fig, ax = panels(height=3.9)
    _intervals(ax, rows, [f"{name} ({count})" for name, count in rows.stocks.items()])
    _mark(ax, 0, "No effect", y=-0.8, colour=GREY, side="right")
    show(
        fig,
        caption="Each species with three stocks or more, analysed by itself. The number of stocks "
        "is in brackets.",
        alt="Eleven wide intervals on either side of zero. The one for cod is the narrowest, and "
        "the only one that lies wholly above zero.",
    )


def groups_table(groups: pd.DataFrame) -> None:
    """The mean net effect under the labels other than species."""
    table(
        groups.drop("Species", level=0)
        .rename(columns=INTERVAL_HEADINGS)
        .rename_axis(["By", "Group"]),
        "The mean net effect and its 95% interval, in each group by itself. We assume that "
        "recruits are pulled toward a curve (shrunk) or toward last year (smoothed) if that is "
        "usual for the stock's assessment model. Generation time is the mean age that the spawning "
        "biomass would have with no fishing.",
        INTERVAL_FORMATS,
        fold="By region, kind of assessment and generation time",
    )


def cod_table(tests: pd.DataFrame) -> None:
    """The mean net effect of cod, as one thing at a time is changed."""
    table(
        tests.rename(columns=INTERVAL_HEADINGS).rename_axis("Cod"),
        "The mean net effect of cod and its 95% interval. The other stocks and years are those "
        "that Shelton et al. did not use. The two more stocks are on the Flemish Cap and the "
        "Southern Grand Bank.",
        INTERVAL_FORMATS,
        fold="Cod, with one thing changed at a time",
    )


def removed_table(removed: pd.DataFrame) -> None:
    """What the atlas's rules left out."""
    rows = removed.assign(kept=removed.kept.map({True: "Years", False: "The stock"}))
    table(
        rows.set_axis(["Stock", "Left out", "Which, or why"], axis=1).reset_index(drop=True),
        "Everything that the rules removed.",
        fold="What was left out",
    )


def stock_table(
    each: pd.DataFrame, changes: pd.DataFrame, own_fecundity: pd.DataFrame, loss: pd.Series
) -> None:
    """Every stock, to search and to download. ``loss`` is named for its net effect."""
    lost = f"Yield lost at {loss.name:g}"
    columns = {
        "Fish": each.fish,
        "Place": each.place,
        "Code": each.index.to_series(),
        "Net effect": each.net,
        "Low": each.net_low,
        "High": each.net_high,
        "Pooled": each.pooled_net,
        lost: loss,
        "F40 change, average exponent": changes.f_40,
        "Species' exponent": own_fecundity.exponent,
        "Exponent, low": own_fecundity.exponent_low,
        "Exponent, high": own_fecundity.exponent_high,
        "F40 change, species' exponent": own_fecundity.f40_change,
        "Age SD": each.age_sd,
        "Year classes": each["first"].astype(str) + "–" + each["last"].astype(str),
        "Species": each.species,
        "Region": each.region,
        "Model": each.model,
    }
    formats = dict.fromkeys(["Net effect", "Low", "High", "Pooled"], "+.2f")
    formats |= {name: ".2f" for name in columns if "xponent" in name}
    formats |= {name: "+.0%" for name in columns if name.startswith("F40")}
    table(
        pd.DataFrame(columns).loc[each.index].sort_values(["Fish", "Place"]).reset_index(drop=True),
        "Each stock's net effect from its own time series, with its 95% interval, and pooled with "
        "the other stocks. The yield lost is the share that ignoring a net effect of "
        f"{loss.name:g} would cost. The changes in F40 come from counting eggs in place of "
        "biomass, with the average exponent of fecundity or with the species' own. The SD of age "
        "is in years. A dash means that the data for that entry are lacking.",
        formats | {lost: ".1%", "Age SD": ".1f"},
        fold=f"All {len(each)} stocks",
        filters=["Fish", "Region"],
        download="atlas.csv",
    )


def with_plain_kinds(scores: pd.DataFrame) -> pd.DataFrame:
    """The rows of `trials.score_by_kind`, with each kind of scenario named for a reader."""
    return scores.rename(index=KINDS, level="Kind")


def calibration_figure(scores: pd.DataFrame) -> None:
    """Bias and coverage in each kind of scenario."""
    places = np.arange(len(scores))
    labels = list(with_plain_kinds(scores).index.get_level_values("Kind"))
    first_of_group = ~scores.index.get_level_values("By").duplicated()
    fig, (bias, coverage) = panels(1, 2, height=5.8, sharey=True)
    for ax, values, errors in [
        (bias, scores.bias, scores.bias_error),
        (coverage, 100 * scores.coverage, 100 * scores.coverage_error),
    ]:
        ax.hlines(places, values - 2 * errors, values + 2 * errors, color=BLUE, lw=1)
        ax.plot(values, places, "o", color=BLUE, ms=4)
        for place in places[first_of_group][1:]:
            ax.axhline(place - 0.5, color=GREY, lw=0.5, ls=":")
        ax.set_yticks(places, labels, fontsize=9)
        ax.set_ylim(len(scores) - 0.5, -1.6)
    _mark(bias, 0, "No bias", y=-1, colour=GREEN, side="right")
    _mark(coverage, 95, "Nominal 95%", y=-1, colour=GREEN, side="left")
    bias.set(title="(a) Bias", xlabel="Estimate minus truth")
    coverage.set(title="(b) Coverage", xlabel="Intervals holding the truth (%)")
    coverage.set_xlim(right=101)
    show(
        fig,
        caption="Simulated. (a) The bias of the mean net effect, and (b) the coverage of its 95% "
        "interval, in all scenarios and in each kind. The four groups of rows divide the same data "
        "sets by productivity, fishing, curve and effect. The brackets say what density dependence "
        "acts on. Bars show two standard errors of the simulation on each side.",
        alt="Two columns of dots with error bars. Most biases lie a little below zero. "
        "Most coverages are a little above 95%.",
    )


def scores_table(scores: pd.DataFrame, caption: str, fold: str = "") -> None:
    """Rows of `trials.score`."""
    headings = {
        "data_sets": "Data sets",
        "bias": "Bias",
        "bias_error": "Its standard error",
        "coverage": "Coverage",
        "width": "Width of interval",
    }
    table(
        scores[list(headings)].rename(columns=headings),
        f"Simulated. {caption}",
        {
            "Bias": "+.3f",
            "Its standard error": ".3f",
            "Coverage": ".1%",
            "Width of interval": ".2f",
        },
        fold=fold,
    )


def parts_table(whole: pd.DataFrame, parts: pd.DataFrame) -> pd.DataFrame:
    """The whole estimator and each reduced one, on the same data sets. It returns their scores."""
    same = whole.loc[parts.scenario.unique()].assign(method="The whole estimator")
    data_sets = pd.concat([same, parts], ignore_index=True)
    scores = trials.score(data_sets, by=data_sets.method).rename_axis("Method")
    scores_table(scores, "The same data sets, with one part of the estimator turned off.")
    return scores


def assessments_table(no_effect: pd.DataFrame, planted: pd.DataFrame, heading: str) -> None:
    """The estimate under each kind of assessment, with no effect and with one."""
    columns = {
        f"Estimate, if the truth is {rows.truth.mean():.2f}": (
            rows.groupby("assessment", sort=False).net.mean()
        )
        for rows in (no_effect, planted)
    }
    table(
        pd.concat(columns, axis=1).rename_axis(heading),
        "Simulated. The estimate of the mean net effect, averaged over "
        f"{planted.assessment.value_counts().max()} data sets of a hundred stocks. Chance leaves "
        f"an error of about {no_effect.groupby('assessment').net.sem().max():.2f} in each column, "
        "which its rows mostly share.",
        "+.2f",
    )


def detection_table(data_sets: pd.DataFrame) -> pd.DataFrame:
    """How often an effect is found, by density dependence and curve. It returns those rates."""
    rates = (
        data_sets.assign(detected=data_sets.low > 0)
        .groupby(["crowding", "slope"], sort=False)
        .agg(data_sets=("net", "size"), net=("net", "mean"), detected=("detected", "mean"))
    )
    headings = {"data_sets": "Data sets", "net": "Mean estimate", "detected": "Detected"}
    table(
        rates.rename(columns=headings).rename_axis(["Density dependence on", "Curve"]),
        "Simulated. The mean net effect of a hundred stocks with hyperallometry. It counts as "
        "detected if its whole 95% interval lies above zero.",
        {"Mean estimate": "+.2f", "Detected": ".0%"},
    )
    return rates
