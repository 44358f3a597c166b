"""Figures that set groups side by side."""

import numpy as np
from scipy import special

from ..comparison.rhythms import VERDICTS, Comparison, levelled
from ..dataset import Dataset, group_columns
from ..design import Design
from ..stats import Array, harmonic, rows
from .chart import GREY, Chart, Layer, colour, hour_step
from .overview import heatmap, scatter
from .series import Lights, curve_times, points, time_chart, value_label

_TINTS = dict(zip(VERDICTS, (colour(2), colour(5), colour(0), GREY, GREY), strict=True))


def both_fits(comparison: Comparison, position: int, lights: Lights = None) -> Chart:
    data, row, period = comparison.data, comparison.table.iloc[position], comparison.period
    verdict = "no change detected" if row["verdict"] == "same" else row["verdict"] or row["status"]
    label = value_label(data) + (
        ", levelled" if comparison.subject or comparison.covariates else ""
    )
    chart = time_chart(f"{row['id']}: {verdict}", label, data.times, lights)
    for k, side in enumerate("ab"):
        name = row[f"group_{side}"]
        times, values = levelled(comparison, position, name)
        chart.layers.append(points(times, values, name, colour(k)))
        at = curve_times(times, period)
        wave = np.cos(harmonic.TAU * (at - np.nan_to_num(row[f"phase_{side}"])) / period)
        fitted = row[f"baseline_{side}"] + row[f"amplitude_{side}"] * wave
        chart.layers.append(Layer("line", at, fitted, name, colour(k), legend=False))
    return chart


def _against(
    comparison: Comparison, at: Array, name: str, label: str, top: float, verdicts: tuple[str, ...]
) -> Chart:
    table = comparison.table.iloc[at]
    layers = [Layer("line", np.array([0, top]), np.array([0, top]), colour=GREY, style="dashed")]
    for verdict in verdicts:
        if (own := (table["verdict"] == verdict).to_numpy()).any():
            x, y, ids = (
                table[column].to_numpy()[own] for column in (f"{name}_a", f"{name}_b", "id")
            )
            layers.append(scatter(x, y, at[own], ids, verdict, _TINTS[verdict]))
    a, b = table[["group_a", "group_b"]].iloc[0]
    return Chart(f"{name.capitalize()} against {name}", label.format(a), label.format(b), layers)


def comparison_charts(
    comparison: Comparison, at: Array, verdict: str | None = None
) -> dict[str, Chart]:
    """For the rows of one pair. The heatmaps show one verdict, or all that differ."""
    table, period = comparison.table.iloc[at], comparison.period
    rhythmic = table["verdict"].isin(VERDICTS[:4]).to_numpy()
    if not rhythmic.any():
        return {}
    top = table.loc[rhythmic, ["amplitude_a", "amplitude_b"]].to_numpy().max()
    charts = {
        "phases": _against(comparison, at, "phase", "Peak in {} (h)", period, ("same", "changed")),
        "amplitudes": _against(
            comparison, at, "amplitude", "Amplitude in {}", top, VERDICTS[3::-1]
        ),
    }
    charts["phases"].x_step = hour_step(period)
    shown = table["verdict"].isin([verdict] if verdict else VERDICTS[:3]).to_numpy()
    if shown.any():
        peak = np.where(table["verdict"] == "gained", table["phase_b"], table["phase_a"])
        order = at[shown][np.lexsort([peak[shown], table["verdict"].to_numpy(str)[shown]])]
        data, columns = comparison.data, group_columns(comparison.data)
        values = data.values[comparison.series_of[order]]
        spread = np.fmax(*(rows.sd(values[:, columns[table[f"group_{s}"].iloc[0]]]) for s in "ab"))
        for side in "ab":
            name = table[f"group_{side}"].iloc[0]
            title = f"{name}: {verdict or 'changed, then gained, then lost'}"
            charts[f"heatmap_{side}"] = heatmap(comparison, columns[name], order, title, spread)
    return charts


def mean_traces(data: Dataset, names: list[str], lights: Lights = None) -> Chart:
    """Each series group's mean z-scored trace, with the 95% band of that mean."""
    chart = time_chart("Group means, with 95% bands", "z-score", data.times, lights)
    design = Design(data.times)
    slot = np.arange(len(design.points)) // (1 + len(design.points) // 600)
    times = rows.group_means(design.points[None], slot, slot[-1] + 1)[0]
    for k, name in enumerate(names):
        own = data.values[np.array(data.series_groups) == name]
        traces = rows.standardised(rows.group_means(own, slot[design.point_of], len(times))).T
        mean, count = rows.mean(traces), rows.count(traces)
        reach = (
            rows.sd(traces)
            * special.stdtrit(np.maximum(count - 1, 1), 0.975)
            / np.sqrt(count.clip(1))
        )
        known = ~np.isnan(reach)
        band = Layer(
            "band",
            times[known],
            (mean - reach)[known],
            name,
            colour(k),
            (mean + reach)[known],
            legend=False,
        )
        chart.layers += [band, Layer("line", times, mean, name, colour(k))]
    return chart
