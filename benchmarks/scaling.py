"""How the cost of a step grows with the formula."""

from __future__ import annotations

from pathlib import Path

from benchmarks.baseline import ModelRepair
from benchmarks.peers import PEERS, Sampler
from benchmarks.steps import stream_cost
from benchmarks.timing import Settings, table
from benchmarks.workloads import WORKLOADS, Workload
from inc2sat import Solver

_CHARTED = {
    "sparse": "Add a random clause, and get the verdict",
    "whatif": "Ask a what-if with five assumptions",
}
_Curves = dict[str, list[float | None]]


def work_per_step(workload: Workload) -> tuple[float, float]:
    """Return the edges scanned and the µs taken, a step."""
    solver = Solver(workload[0])
    before = solver.stats.edges_scanned
    cost = stream_cost(solver, workload)[0]
    return (solver.stats.edges_scanned - before) / len(workload[1]), cost


def report(settings: Settings) -> None:
    small, large = settings.size(100_000), settings.size(1_000_000)
    rows = []
    for name, build in WORKLOADS.items():
        few, many = (work_per_step(build(settings.rng(), size)) for size in (small, large))
        growth = many[0] / few[0]
        rows.append([name, few[0], many[0], growth, many[1]])
    table(["Edges a step", f"n = {small:,}", f"n = {large:,}", "Growth", f"µs at {large:,}"], rows)
    if settings.chart:
        sizes = [settings.size(size) for size in (1_000, 10_000, 100_000, 1_000_000)]
        _draw(sizes, {name: _curves(name, sizes, settings) for name in _CHARTED}, settings.chart)


def _curves(name: str, sizes: list[int], settings: Settings) -> _Curves:
    curves: _Curves = {label: [] for label in (*PEERS, "Plain Python", "inc2sat")}
    for size in sizes:
        workload = WORKLOADS[name](settings.rng(), size)
        cost, verdicts = min(stream_cost(Solver(workload[0]), workload) for _ in range(3))
        curves["inc2sat"].append(cost)
        baseline = min(stream_cost(ModelRepair(workload[0], size), workload)[0] for _ in range(3))
        curves["Plain Python"].append(baseline)
        sampler = Sampler(workload, size, verdicts, 3 if size > 100_000 else 20)
        for peer, make in PEERS.items():
            curves[peer].append(sampler.microseconds(make))
    return curves


def _draw(sizes: list[int], panels: dict[str, _Curves], path: Path) -> None:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    styles = {
        "inc2sat": {"color": "black", "linewidth": 2.5},
        "Plain Python": {"color": "grey", "ls": "--"},
    }
    figure = Figure(figsize=(10, 4), layout="constrained")
    for axes, (name, curves) in zip(
        figure.subplots(1, len(panels), sharey=True), panels.items(), strict=True
    ):
        for label, costs in curves.items():
            axes.loglog(
                sizes, costs, marker="o", markersize=4, label=label, **styles.get(label, {})
            )
        axes.set(title=_CHARTED[name], xlabel="Variables in the formula")
        axes.grid(alpha=0.3)
    figure.axes[0].set_ylabel("Microseconds for one call (lower is better)")
    figure.legend(
        *figure.axes[0].get_legend_handles_labels(), loc="outside right center", frameon=False
    )
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "inc2sat"}):
        figure.savefig(path, metadata={"Date": None} if path.suffix == ".svg" else None)
