"""The experiments of the Greedy++ paper."""

import csv

import matplotlib.pyplot as plt
from harness import Bench, Table, check
from inputs import ROWS, SIMPLE, WEIGHTED, Graph

PASSES = 100
PLOTTED = [Graph("Enron"), Graph("higgs-retweet"), Graph("dblp"), Graph("road-NY")]
Trace = list[tuple[float, float]]


def trace(bench: Bench, graph: Graph, method: str, optimum: float) -> Trace:
    """Each pass's density and bound, as shares of the optimum."""
    path = bench.inputs.folder / "trace.csv"
    answer = bench.solve(graph, "--method", method, "--passes", PASSES, "--trace", path)
    check(answer["density"] <= optimum <= answer["upper_bound"], f"{method} on {graph}")
    with open(path) as file:
        return [
            (float(row["density"]) / optimum, float(row["upper_bound"]) / optimum)
            for row in csv.DictReader(file)
        ]


def passes_to(steps: Trace, share: float) -> str:
    reached = (str(count) for count, (density, _) in enumerate(steps, 1) if density >= share)
    return next(reached, f"over {PASSES}")


def plot(bench: Bench, traces: dict[Graph, dict[str, Trace]]) -> None:
    picture, panels = plt.subplots(
        1, len(traces), figsize=(12, 3.2), sharey=True, layout="constrained"
    )
    for panel, (graph, methods) in zip(panels, traces.items()):
        for colour, (method, steps) in zip(("C0", "C1"), methods.items()):
            densities, bounds = zip(*steps)
            panel.semilogx(range(1, len(steps) + 1), densities, colour, label=f"{method}: density")
            panel.semilogx(
                range(1, len(steps) + 1), bounds, colour + "--", label=f"{method}: bound"
            )
        panel.axhline(1, color="grey", linewidth=0.5)
        panel.set(title=str(graph), xlabel="passes", ylim=(0.6, 1.7))
    panels[0].set_ylabel("share of the optimum")
    picture.legend(
        *panels[0].get_legend_handles_labels(),
        loc="upper right",
        bbox_to_anchor=(0.995, 0.9),
        fontsize=8,
    )
    picture.savefig(bench.images / "convergence.png", dpi=90)


def convergence(bench: Bench) -> Table:
    table = [
        [
            "graph",
            "greedy's share of the optimum",
            "passes to 90%",
            "to 99%",
            "to the optimum",
            f"bound after {PASSES}",
            f"MWU's share after {PASSES}",
        ]
    ]
    traces = {}
    for graph in SIMPLE + WEIGHTED:
        optimum = bench.solve(graph)["density"]
        traces[graph] = {
            method: trace(bench, graph, method, optimum) for method in ("greedy++", "mwu")
        }
        greedy, mwu = traces[graph].values()
        table.append(
            [
                str(graph),
                f"{greedy[0][0]:.2%}",
                *(passes_to(greedy, share) for share in (0.9, 0.99, 1)),
                f"{greedy[-1][1]:.2%}",
                f"{mwu[-1][0]:.2%}",
            ]
        )
    plot(bench, {graph: traces[graph] for graph in PLOTTED})
    return table


def warm(bench: Bench) -> Table:
    table = [["graph", "cold passes", "warm passes"]]
    for graph in SIMPLE[:-1]:
        counts = bench.engine("warm", bench.inputs.edge_file(graph, ROWS, in_stream_order=True))
        table.append([str(graph), f"{counts['cold']:.0f}", f"{counts['warm']:.0f}"])
    return table
