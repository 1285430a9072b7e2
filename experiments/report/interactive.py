"""Turning a chart into a Plotly figure, as plain data for the page."""

import html
import math
import textwrap
from collections.abc import Iterator
from typing import Any

import numpy as np

from coclust.text import printable
from experiments.report.chart import Chart, Curve, Panel, Scale, Values, floats
from experiments.report.styles import MARKERS, Style

_SYMBOLS = dict(
    zip(
        MARKERS,
        "circle square diamond triangle-up triangle-down cross triangle-left star x "
        "triangle-right hexagon".split(),
        strict=True,
    )
)
_WIDTH, _ABOVE, _BELOW, _LEFT, _LEGEND_ROW = 1100, 50, 55, 0.065, 22  # pixels, but for a share
_CHARACTER = 7  # pixels
_MOST_MARKERS, _DIGITS = 40, 8
_TICK_FORMATS = {"percent": ".4~%", "short": "~s"}
_RULE = {"color": "#777", "width": 1}
_LABEL_PLACES: dict[str, dict[str, Any]] = {
    "x": {"textposition": "end", "xanchor": "right", "yanchor": "bottom", "textangle": -90},
    "y": {"textposition": "start", "xanchor": "left", "yanchor": "top"},
}

Json = dict[str, Any]


def figure(chart: Chart) -> Json:
    """Its `data` and `layout`. A point's `customdata` is the row of its run."""
    (rows, columns), legend = chart.grid, _legend(chart)
    height = rows * (430 if columns < 3 else 340)
    longest = max(map(len, legend.values()), default=0)
    legend_rows = math.ceil(len(legend) / max(1, _WIDTH // (60 + _CHARACTER * longest)))
    top = 45 + _LEGEND_ROW * legend_rows
    layout: Json = {
        "height": top + height,
        "margin": {"l": 0, "r": 10, "t": top, "b": 0, "autoexpand": False},
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": "#1a1a1a"},
        "hovermode": "closest",
        "hoverlabel": {"namelength": -1, "align": "left"},
        "showlegend": True,
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "tracegroupgap": 0},
        "annotations": [],
        "shapes": [],
        "updatemenus": [_switch(chart, axis, 1 + (top - 4) / height) for axis in "xy"],
    }
    data = [_legend_entry(name, label, chart.styles[name]) for name, label in legend.items()]
    for at, panel in enumerate(chart.panels):
        (row, column), number = divmod(at, columns), _number(at)
        right = (column + 1) / columns - 0.01 if columns > 1 else 0.7
        across = [column / columns + _LEFT, right]
        up = [1 - (row + 1) / rows + _BELOW / height, 1 - row / rows - _ABOVE / height]
        layout[f"xaxis{number}"] = _axis(panel, "x", across, f"y{number}")
        layout[f"yaxis{number}"] = _axis(panel, "y", up, f"x{number}")
        layout["annotations"].append(_title(panel, across, up[1]))
        layout["shapes"] += _shapes(panel, number)
        on = {"xaxis": f"x{number}", "yaxis": f"y{number}", "showlegend": False}
        data += [trace | on for trace in _traces(panel, chart)]
    return {"data": data, "layout": layout}


def _number(at: int) -> str:
    return str(at + 1) if at else ""


def _text(text: str) -> str:
    """Plotly reads some HTML in every text, and fills in %{...} in some."""
    return html.escape(printable(text), quote=False).replace("%{", "%&#123;")


def _legend(chart: Chart) -> dict[str, str]:
    """Every name gets an entry, since that is its switch."""
    names = (curve.name for panel in chart.panels for curve in panel.curves)
    return {name: name for name in names} | chart.legend


def _legend_entry(name: str, label: str, style: Style) -> Json:
    look = {"line": {"color": style.colour}, "marker": _marker(style), "mode": "lines+markers"}
    return {"x": [None], "y": [None], "name": _text(label), "legendgroup": name, **look}


def _marker(style: Style) -> Json:
    return {"symbol": _SYMBOLS[style.marker], "color": style.colour, "size": 7}


def _scaled(panel: Panel, axis: str, is_log: bool) -> Json:
    ends = panel.ends(axis, is_log)
    shown = np.log10(ends).tolist() if is_log else list(ends)
    # Asked for more, Plotly would label every digit of a logarithmic scale, and halves of counts.
    most = min(7, 3 + int((shown[1] - shown[0]) / 2)) if is_log else 7
    if getattr(panel, axis).ticks == "whole" and not is_log:
        most = min(most, int(ends[1] - ends[0]) + 1)
    return {"type": "log" if is_log else "linear", "range": shown, "nticks": most}


def _axis(panel: Panel, axis: str, domain: list[float], anchor: str) -> Json:
    scale: Scale = getattr(panel, axis)
    layout = _scaled(panel, axis, scale.is_log) | {
        "title": {"text": _text(scale.label), "standoff": 4, "font": {"size": 12}},
        "domain": domain,
        "anchor": anchor,
        "tickformat": _TICK_FORMATS.get(scale.ticks, ".10~g"),
        "showline": True,
        "zeroline": False,
        "ticks": "outside",
        "gridcolor": "#eee",
    }
    if scale.names:
        places = list(range(len(scale.names)))
        layout |= {"tickvals": places, "ticktext": scale.names, "showgrid": False}
    return layout


def _switch(chart: Chart, axis: str, y: float) -> Json:
    def button(is_log: bool) -> Json:
        changes = {
            f"{axis}axis{_number(at)}.{key}": value
            for at, panel in enumerate(chart.panels)
            for key, value in _scaled(panel, axis, is_log).items()
            if not getattr(panel, axis).names  # A list of names has no other scale.
        }
        label = f"{axis} {'log' if is_log else 'linear'}"
        return {"label": label, "method": "relayout", "args": [changes]}

    kinds = {getattr(panel, axis).is_log for panel in chart.panels}
    return {
        "type": "buttons",
        "direction": "right",
        "buttons": [button(False), button(True)],
        "active": int(kinds.pop()) if len(kinds) == 1 else -1,
        **{"x": 0, "xanchor": "left", "y": y, "yanchor": "top"},
        "pad": {"l": 2 if axis == "x" else 170},
    }


def _title(panel: Panel, across: list[float], y: float) -> Json:
    width = int((across[1] - across[0]) * _WIDTH / (_CHARACTER - 1))
    parts = [part for text in (panel.title, panel.details) for part in textwrap.wrap(text, width)]
    return {
        "text": "<br>".join(map(_text, parts)) or " ",
        **{"x": sum(across) / 2, "xref": "paper", "xanchor": "center"},
        **{"y": y, "yref": "paper", "yanchor": "bottom"},
        "showarrow": False,
    }


def _shapes(panel: Panel, number: str) -> Iterator[Json]:
    def stretch(axis: str, start: float, end: float) -> Json:
        other = "y" if axis == "x" else "x"
        along = {f"{axis}ref": f"{axis}{number}", f"{axis}0": start, f"{axis}1": end}
        return along | {f"{other}ref": f"{other}{number} domain", f"{other}0": 0, f"{other}1": 1}

    tint = {"type": "rect", "layer": "below", "line": {"width": 0}, "opacity": 0.08}
    for shade in panel.shades:
        area = stretch("x", shade.start, shade.end)
        if shade.top is not None:
            bottom = panel.ends("y", panel.y.is_log)[0]
            area |= {"yref": f"y{number}", "y0": bottom, "y1": shade.top}
        yield area | tint | {"fillcolor": shade.colour}
    if panel.y.floor is not None and panel.y.ends:
        yield stretch("y", panel.y.ends[0], panel.y.floor) | tint | {"fillcolor": "black"}
    for rule in (rule for rule in panel.rules if rule.axis != "diagonal"):
        place = _LABEL_PLACES[rule.axis]
        yield stretch(rule.axis, rule.value, rule.value) | {
            "type": "line",
            "line": _RULE | {"dash": "dot" if rule.label else "solid"},
            "label": {"text": rule.label, "font": {"size": 10, "color": "#555"}, **place},
        }


def _traces(panel: Panel, chart: Chart) -> Iterator[Json]:
    if any(rule.axis == "diagonal" for rule in panel.rules):
        # Many points, so that it stays true when only one axis is logarithmic.
        ends = [*panel.ends("x", is_log=False), *np.geomspace(*panel.ends("x", is_log=True), 40)]
        points = _listed(np.sort(ends))
        yield {"x": points, "y": points, "mode": "lines", "line": _RULE, "hoverinfo": "skip"}
    for curve in (curve for curve in panel.curves if len(curve.x)):
        style, group = chart.styles[curve.name], {"legendgroup": curve.name}
        if curve.band and curve.look in ("line", "steps", "dashed steps"):
            yield _band(curve, style, 2 * panel.ends("y", panel.y.is_log)[1]) | group
        yield _points(curve, style, panel) | group


def _band(curve: Curve, style: Style, top: float) -> Json:
    """An outline for each stretch without holes."""
    x, (low, high) = floats(curve.x), (floats(side) for side in curve.band or ())
    high, xs, ys = np.where(np.isinf(high), top, high), [], []
    known = np.flatnonzero(~np.isnan(low + high))
    for part in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1):
        along, least, most = x[part], low[part], high[part]
        if "steps" in curve.look:
            along, least, most = along.repeat(2)[1:], least.repeat(2)[:-1], most.repeat(2)[:-1]
        xs += [*along, *along[::-1], np.nan]
        ys += [*least, *most[::-1], np.nan]
    look = {"fill": "toself", "fillcolor": style.colour, "opacity": 0.15, "line": {"width": 0}}
    return {"x": _listed(xs), "y": _listed(ys), "mode": "lines", "hoverinfo": "skip", **look}


def _points(curve: Curve, style: Style, panel: Panel) -> Json:
    x, y = (f"{_text(s.label)}: %{{{a}}}" for a, s in (("x", panel.x), ("y", panel.y)))
    # A mark that was put on an edge or in the strip has no value of its own.
    is_placed = curve.look in ("hollow", "crosses", "filled", "pale") and not curve.band
    name = panel.legend.get(curve.name, curve.name)
    hover = ["%{text}" if curve.runs else _text(name), _text(curve.remark)]
    trace: Json = {
        "x": _listed(curve.x),
        "y": _listed(curve.y),
        "name": _text(name),
        "mode": "lines+markers" if curve.look == "line" else "markers",
        "line": {"color": style.colour, "width": 2},
        "marker": _marker(style),
        "hovertemplate": "<br>".join(filter(None, hover if is_placed else [*hover, x, y]))
        + "<extra></extra>",
    }
    if curve.runs:
        trace["customdata"] = list(map(int, curve.runs))
    if curve.look == "line":
        trace["marker"]["maxdisplayed"] = _MOST_MARKERS
    elif "steps" in curve.look:
        trace["mode"] = "lines" if len(curve.x) > 1 else "markers"
        trace["line"] |= {"shape": "hv", "dash": "dash" if "dashed" in curve.look else "solid"}
    elif curve.look == "hollow":
        trace["marker"] |= {"color": "white", "line": {"color": style.colour, "width": 1.5}}
    elif curve.look == "pale":
        trace["marker"]["opacity"] = 0.35
    elif curve.look == "crosses":
        trace["marker"]["symbol"] = "x-thin-open"
    if curve.band and curve.look in ("marks", "hollow"):
        below, above = (np.abs(floats(side) - floats(curve.y)) for side in curve.band)
        bars = {"array": _listed(above), "arrayminus": _listed(below), "symmetric": False}
        trace["error_y"] = bars | {"color": style.colour, "thickness": 4, "width": 0}
    return trace


def _listed(values: Values) -> list[float | None]:
    return [
        float(f"{v:.{_DIGITS}g}") if math.isfinite(v) else None for v in floats(values).tolist()
    ]
