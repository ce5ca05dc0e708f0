"""Draws size against time, with a panel for each input. This part needs matplotlib."""

from pathlib import Path

import matplotlib
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

COLUMNS = 3


def draw(rows: list[dict[str, str]], path: Path) -> None:
    rows = [row for row in rows if row["bytes"] != "-"]
    inputs = list(dict.fromkeys(row["input"] for row in rows))
    columns, lines = min(len(inputs), COLUMNS), -(-len(inputs) // COLUMNS)
    figure = Figure(figsize=(4 * columns, 3.4 * lines), layout="constrained")
    for number, name in enumerate(inputs, 1):
        panel = figure.add_subplot(lines, columns, number, xscale="log", yscale="log", title=name)
        points = [
            (float(r["compress_s"]), int(r["bytes"]) / 1e6, r["tool"])
            for r in rows
            if r["input"] == name
        ]
        for place, (seconds, size, tool) in enumerate(sorted(points)):
            colour = "#c0392b" if tool.startswith("ssszip") else "#34495e"
            panel.plot(seconds, size, "o", color=colour)
            # Neighbours take turns above and below, so that their names seldom collide.
            offset = (0, 6 if place % 2 else -12)
            panel.annotate(
                tool,
                (seconds, size),
                offset,
                textcoords="offset points",
                ha="center",
                size=8,
                color=colour,
            )
        panel.set(xlabel="seconds to compress", ylabel="archive, MB")
        panel.margins(0.17)
        for axis in (panel.xaxis, panel.yaxis):
            axis.set_major_locator(LogLocator(subs=(1, 2, 5) if axis is panel.yaxis else (1, 3)))
            axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
            axis.set_minor_formatter(NullFormatter())
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "ssszip"}):
        figure.savefig(path, metadata={"Date": None} if path.suffix == ".svg" else None)
