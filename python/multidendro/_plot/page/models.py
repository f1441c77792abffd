"""The page's plots and widgets. They start empty, and page.js fills in what is in view."""

import json
from html import escape
from importlib.resources import files
from typing import Any

import numpy as np
from bokeh import models
from bokeh.document import Document
from bokeh.embed import file_html
from bokeh.events import DocumentReady
from bokeh.plotting import figure
from bokeh.resources import INLINE

from ..._tree.layout import Layout
from ..._tree.record import Tree
from ..height_scale import HeightScale, tick_text
from ..parts import axis_title
from .content import STOPS

# In pixels.
_FRAME, _STRIP, _LETTER = 620, 18, 7
_BAND, _BAND_EDGE = "#eef1f5", "#b8c7dc"
_BOX = ("left", "right", "top", "bottom")
_SCRIPTS = ("tree.js", "page.js")


def html_of(tree: Tree, layout: Layout, scale: HeightScale, content: dict[str, Any]) -> str:
    n = tree.nodes.n_leaves
    rows = models.Range1d(n - 0.5, -0.5, bounds=(-0.5, n - 0.5))
    parts: dict[str, Any] = {"rows": rows, **_widgets()}
    # The strip of the groups is wide enough for their numbers.
    widths = [max(_STRIP, _LETTER * len(str(n)) + 6), *[_STRIP] * len(content["strips"])]
    edges = np.cumsum([0, *widths]).tolist()
    plots = [_tree_plot(axis_title(tree), layout, scale, parts), _side_plot(content, edges, parts)]
    controls = models.Row(*(parts[x] for x in ("search", "height", "count", "slider", "download")))
    body = models.Row(*plots, _legend(layout, content["strips"]), sizing_mode="stretch_width")
    document = Document()
    document.add_root(models.Column(controls, parts["status"], body, sizing_mode="stretch_width"))
    arrays = {name: np.array(values) for name, values in content["arrays"].items()}
    known = json.dumps(content | {"arrays": None, "frame": _FRAME, "edges": edges})
    code = "\n".join(files(__package__).joinpath(name).read_text("utf-8") for name in _SCRIPTS)
    start = models.CustomJS(
        args={"parts": parts, "arrays": arrays, "known": known}, code=code, module=True
    )
    document.js_on_event(DocumentReady, start)
    return str(file_html(document, INLINE, f"A tree of {n:,} items"))


def _widgets() -> dict[str, Any]:
    return {
        "search": models.TextInput(title="Find a label", width=180, name="search"),
        "height": models.NumericInput(
            title="Cut at height", mode="float", width=100, name="height"
        ),
        "count": models.NumericInput(title="or into groups", low=1, width=100, name="count"),
        "slider": models.Slider(
            start=0,
            end=STOPS,
            value=STOPS,
            title="Move the cut",
            show_value=False,
            width=260,
            align="end",
            name="slider",
        ),
        "download": models.Button(label="Download the groups", align="end", name="download"),
        "status": models.Div(render_as_text=True, disable_math=True, height=20, name="status"),
    }


def _source(parts: dict[str, Any], name: str, *columns: str) -> Any:
    parts[name] = models.ColumnDataSource({each: [] for each in columns}, name=name)
    return parts[name]


def _plot(rows: Any, **options: Any) -> Any:
    zoom = models.WheelZoomTool(dimensions="height", maintain_focus=False, speed=1 / 300)
    tools = [zoom, models.PanTool(dimensions="height"), *options.pop("tools", [])]
    plot = figure(
        y_range=rows,
        y_axis_location=None,
        frame_height=_FRAME,
        tools=tools,
        active_scroll=zoom,
        outline_line_color=None,
        min_border=0,
        **options,
    )
    plot.ygrid.visible = False
    plot.toolbar.logo = None
    return plot


def _tree_plot(title: str, layout: Layout, scale: HeightScale, parts: dict[str, Any]) -> Any:
    extent = layout.extent(bands=True)
    near, far = scale.forward(np.array(extent)).tolist()
    ends = far + 0.02 * (far - near), near - 0.003 * (far - near)
    parts["heights"] = models.Range1d(*ends, bounds=sorted(ends))
    plot = _plot(
        parts["rows"],
        x_range=parts["heights"],
        tools=[models.BoxZoomTool(), models.ResetTool()],
        toolbar_location="left",
        sizing_mode="stretch_width",
        name="tree",
    )
    plot.xaxis.axis_label = title.replace("$", "")
    plot.xaxis.axis_label_text_font_style = "normal"
    if scale.unit is not None:
        ticks = scale.ticks(extent, 10)
        places = scale.forward(ticks).tolist()
        plot.xaxis.ticker = plot.xgrid.ticker = models.FixedTicker(ticks=places)
        plot.xaxis.major_label_overrides = dict(zip(places, map(tick_text, ticks), strict=True))
    plot.xgrid.grid_line_alpha = 0.5
    # Opaque, so that overlaps are no darker; and the edges come after all the faces.
    bands = _source(parts, "bands", *_BOX)
    plot.quad(*_BOX, source=bands, fill_color=_BAND, line_color=None, level="image")
    plot.quad(*_BOX, source=_source(parts, "rims", *_BOX), fill_color=None, line_color=_BAND_EDGE)
    facts = ("node", "interval", "size", "members")
    nodes = _source(parts, "forks", "x", "y", "far", "top", "bottom", *facts)
    plot.quad("x", "far", "top", "bottom", source=nodes, color=None, hover_fill_color="#0072b240")
    lines = _source(parts, "lines", "x0", "y0", "x1", "y1", "color")
    plot.segment("x0", "y0", "x1", "y1", source=lines, color="color", line_width=1.2)
    forks = plot.scatter("x", "y", source=nodes, size=11, color=None, hover_fill_color="#00000099")
    plot.add_tools(_hover(forks, [(name, f"@{name}") for name in facts]))
    parts["line"] = models.Span(dimension="height", line_dash="dashed", visible=False)
    plot.add_layout(parts["line"])
    return plot


def _side_plot(content: dict[str, Any], edges: list[int], parts: dict[str, Any]) -> Any:
    strips = content["strips"]
    start = edges[-1] + 4
    width = start + _LETTER * min(40, max(map(len, content["labels"]))) + 12
    plot = _plot(
        parts["rows"],
        x_range=models.Range1d(0, width),
        x_axis_location=None,
        width=width,
        width_policy="fixed",
        align="start",
        toolbar_location=None,
        name="side",
    )
    plot.xgrid.visible = False
    parts["found"] = models.BoxAnnotation(
        fill_color="#F0E442", fill_alpha=0.5, level="underlay", visible=False
    )
    plot.add_layout(parts["found"])
    plot.quad(
        *_BOX, source=_source(parts, "blocks", *_BOX, "color"), color="color", line_color=None
    )
    for name, x, align in ("numbers", edges[1] / 2 + 1, "center"), ("names", start, "left"):
        plot.text(
            x,
            "y",
            "text",
            source=_source(parts, name, "y", "text", "color"),
            text_align=align,
            text_baseline="middle",
            text_font_size="11px",
            color="color",
        )
    fields = {"label": "label", "group": "group"} | {
        f"strip{at}": strip["name"] for at, strip in enumerate(strips)
    }
    leaves = plot.quad(
        0,
        width,
        "top",
        "bottom",
        source=_source(parts, "leaves", "top", "bottom", *fields),
        color=None,
        hover_fill_color="#00000014",
    )
    plot.add_tools(_hover(leaves, [(name, f"@{field}") for field, name in fields.items()]))
    return plot


def _hover(renderer: Any, rows: list[tuple[str, str]]) -> Any:
    return models.HoverTool(renderers=[renderer], tooltips=rows, limit=1, visible=False)


def _legend(layout: Layout, strips: list[dict[str, Any]]) -> Any:
    lines = []
    if len(layout.banded):
        patch = f"background: {_BAND}; border: 1px solid {_BAND_EDGE}; padding: 0 8px"
        lines.append(f'<span style="{patch}"></span>&nbsp; fusion interval')
        if np.isinf(layout.nodes.far).any():
            lines.append("(endless if it<br>reaches the edge)")
    for strip in (each for each in strips if each["keys"]):
        lines.append(f"<b>{escape(strip['name'])}</b>")
        for text, color in strip["keys"]:
            lines.append(f'<span style="color: {color or "transparent"}">■</span> {escape(text)}')
    styles = {"overflow": "auto", "max-height": f"{_FRAME}px", "white-space": "nowrap"}
    return models.Div(
        text="<br>".join(lines), disable_math=True, styles=styles, width=150 if lines else 0
    )
