"""Tonne-km against search time: a panel for each plant, and a line for each run."""

import math
from importlib.util import find_spec

NAME = "search.svg"


def draw(curves, folder):
    """Draw `(plant, {seconds: run})` into the folder. Returns a line for the report."""
    if not find_spec("matplotlib"):
        return "No chart: Matplotlib is not installed. It comes with `pip install '.[bench]'`."
    from matplotlib.figure import Figure

    columns = min(3, len(curves))
    rows = math.ceil(len(curves) / columns)
    figure = Figure(figsize=(4.2 * columns, 3.2 * rows), layout="constrained")
    for number, (plant, runs) in enumerate(curves, 1):
        axes = figure.add_subplot(rows, columns, number, xlabel="search, s", ylabel="tonne-km")
        axes.set_title(plant.name, parse_math=False)
        for seconds, run in runs.items():
            points = [(now.seconds, now.tonne_km) for now in run.curve]
            short = [(now.seconds, now.tonne_km) for now in run.curve if now.met < run.summary.met]
            (line,) = axes.plot(
                *zip(*points, strict=True), "-o", markevery=[-1], ds="steps-post", label=f"{seconds:g} s"
            )
            if short:
                axes.plot(*zip(*short, strict=True), "x", color=line.get_color(), ms=3, label="fewer met")
        if plant.best_known:
            axes.axhline(plant.best_known, color="grey", linestyle=":", label="best known")
        axes.grid(alpha=0.3)
        axes.legend(frameon=False)
    for name in (NAME, "search.png"):
        figure.savefig(folder / name, dpi=130)
    return f"![Tonne-km against search time]({NAME})"
