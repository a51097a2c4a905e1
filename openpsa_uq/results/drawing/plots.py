"""Charts drawn with Matplotlib. No window is opened and no global setting is changed."""

from __future__ import annotations

import io
import math
import textwrap
from collections.abc import Iterable, Sequence
from itertools import accumulate, cycle
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, FuncFormatter, MaxNLocator, NullLocator, PercentFormatter

from openpsa_uq.errors import InputError
from openpsa_uq.results.charts import Chart
from openpsa_uq.results.drawing.scales import (
    COLOURS,
    MARKER_COLOURS,
    PALE,
    drawable,
    limits,
    point_labels,
    short,
    visible_bands,
)

_SETTINGS: dict[Any, Any] = {
    "text.parse_math": False,  # a name may hold dollar signs
    "text.usetex": False,
    "font.size": 9,
    "axes.titlesize": 10.5,
    "axes.titley": 1.0,  # where Matplotlib would put it, after measuring every label
    "axes.titleweight": "bold",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#DDDDDD",
}


class _NotebookFigure(Figure):
    """Shows itself in a notebook that has not imported pyplot."""

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png")
        return picture.getvalue()


def figure(charts: Sequence[Chart], subject: str, ax: Axes | Iterable[Axes] | None = None) -> Figure:
    """The charts, two to a row; or as many of them as there are axes in `ax`, on those."""
    ready = [chart for chart in map(drawable, charts) if chart]
    with matplotlib.rc_context(_SETTINGS):
        panels = _new_axes(max(len(ready), 1)) if ax is None else list(np.ravel(np.array(ax, dtype=object)))
        if not panels or not all(isinstance(axes, Axes) for axes in panels):
            raise InputError("ax must be Matplotlib axes, or a list of them.")
        for axes, chart in zip(panels, ready, strict=False):
            _draw(axes, chart)
        if not ready:
            panels[0].set_axis_off()
            panels[0].text(0.5, 0.5, f"{short(subject, 50)}: there are no figures to draw.", ha="center")
    return panels[0].figure.figure  # of a subfigure too


def _new_axes(count: int) -> list[Any]:
    columns = min(count, 2)
    rows = math.ceil(count / columns)
    drawing = _NotebookFigure(figsize=(6.2 * columns, 3.9 * rows), layout="constrained")
    return [drawing.add_subplot(rows, columns, place + 1) for place in range(count)]


def _tick(value: float, _position: int) -> str:
    if value == 0 or 0.001 <= abs(value) < 1e6:
        return f"{value:,.6g}"
    digits, exponent = f"{value:.5e}".split("e")
    return f"{digits.rstrip('0').rstrip('.')}e{int(exponent)}"


def _scale(axes: Axes, side: str, log: bool, ends: tuple[float, float] | None) -> None:
    if ends:  # before the scale, which would look for ends of its own
        axes.set(**{f"{side}lim": ends})
    axes.set(**{f"{side}scale": "log" if log else "linear"})
    axis = getattr(axes, f"{side}axis")
    if log and ends:  # Matplotlib's own ticks overflow near the ends of the floats
        first, last = (round(math.log10(end)) for end in ends)
        steps = (1, 2, 5) if last - first <= 2 else (1,)
        ticks = [step * 10.0**power for power in range(first, last) for step in steps]
        axis.set_major_locator(FixedLocator([*ticks, 10.0**last], nbins=8))
        axis.set_minor_locator(NullLocator())
    else:
        axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(FuncFormatter(_tick))
    axis.grid(True)


def _draw(axes: Axes, chart: Chart) -> None:
    axes.set_title(textwrap.fill(short(chart.title, 110), 52))
    if chart.kind in ("bar", "pareto", "tornado"):
        _bars(axes, chart)
    elif chart.kind == "intervals":
        _intervals(axes, chart)
    else:
        _curves(axes, chart)
    for marker, colour in zip(chart.markers, cycle(MARKER_COLOURS)):
        upright = marker.axis == "x" or chart.kind in ("bar", "pareto")
        line = axes.axvline if upright else axes.axhline
        line(marker.value, color=colour, linestyle="--", linewidth=1.2, label=short(marker.name))
    handles, labels = axes.get_legend_handles_labels()
    if len(handles) > 1:
        axes.legend(handles, labels, loc="upper center", bbox_to_anchor=(0.5, -0.15), ncols=3, frameon=False)


def _curves(axes: Axes, chart: Chart) -> None:
    _scale(axes, "x", chart.log_x, limits(chart, "x"))
    _scale(axes, "y", chart.log_y, limits(chart, "y"))
    axes.set(xlabel=short(chart.x_label, 70), ylabel=textwrap.fill(short(chart.y_label, 70), 40))
    for series, colour in zip(chart.series, cycle(COLOURS)):
        style: dict[str, Any] = {"color": colour, "label": short(series.name)}
        if chart.kind == "histogram":
            axes.stairs(
                series.y,
                series.x,
                fill=True,
                facecolor=PALE,
                edgecolor=colour,
                linewidth=1,
                label=short(series.name),
            )
            axes.yaxis.set_major_formatter(PercentFormatter(1))
        elif chart.kind == "line":
            axes.plot(series.x, series.y, marker="o" if len(series.y) <= 25 else "", markersize=4, **style)
        else:
            axes.scatter(series.x, series.y, s=22, clip_on=False, **style)
            for index, text, left in point_labels(chart, series):
                axes.annotate(
                    text,
                    (float(series.x[index]), series.y[index]),
                    xytext=(-5 if left else 5, 2),
                    textcoords="offset points",
                    ha="right" if left else "left",
                    fontsize=8,
                    annotation_clip=False,
                )
    for name, lower, upper, colour in visible_bands(chart):
        axes.axhspan(lower, upper, color=colour, zorder=0, linewidth=0)
        middle = (lower * upper) ** 0.5 if chart.log_y else (lower + upper) / 2
        axes.text(1.01, middle, short(name), transform=axes.get_yaxis_transform(), va="center")


def _intervals(axes: Axes, chart: Chart) -> None:
    point, lower, upper = chart.series
    axes.hlines(point.y, np.array(lower.x), np.array(upper.x), color=PALE, linewidth=4, label="Interval")
    axes.scatter(point.x, point.y, s=22, color=COLOURS[0], zorder=3, clip_on=False, label=point.name)
    _scale(axes, "x", chart.log_x, limits(chart, "x"))
    axes.set(xlabel=short(chart.x_label, 70), ylim=(0.4, len(point.y) + 0.6))
    axes.set_yticks(point.y, [short(name) for name in point.labels], fontsize=8)


def _bars(axes: Axes, chart: Chart) -> None:
    """Bars lie flat, so that long names stay level."""
    first = chart.series[0]
    places = range(len(first.y))
    if chart.kind == "tornado":
        centre = chart.markers[0].value if chart.markers else 0.0
        for series, colour, height in zip(chart.series, COLOURS, (0.75, 0.5), strict=False):
            swings = [value - centre for value in series.y]
            axes.barh(places, swings, height, centre, color=colour, label=short(series.name))
        _scale(axes, "x", chart.log_x, limits(chart, "x"))
        axes.set(xlabel=short(chart.x_label, 70), ylabel=short(chart.y_label, 40))
    else:
        axes.barh(places, first.y, color=COLOURS[0], label=short(first.name))
        _scale(axes, "x", chart.log_y, limits(chart, "y") if chart.log_y else None)
        axes.set(xlabel=short(chart.y_label, 70), ylabel=short(chart.x_label, 40))
    if chart.kind == "pareto":
        axes.plot(
            list(accumulate(first.y)), places, "o-", color=COLOURS[1], markersize=4, label="Running total"
        )
        axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.set_yticks(places, [short(name) for name in first.x], fontsize=8)
    axes.set_ylim(max(len(places), 3) - 0.4, -0.6)
