"""Run the `wear` and `period` sweeps, or resume them, and tabulate each against its default."""

from argparse import ArgumentParser
from collections import defaultdict
from pathlib import Path
from statistics import fmean

from matplotlib.figure import Figure

import hydrail
from hydrail.report.parts.style import house_style
from hydrail.tuning.results.records import Mean, Row
from hydrail.tuning.statistics import mean_of, paired

from .table import RESULTS, markdown, publish

_HYDROGEN, _WEAR = "hydrogen_corrected_kg", "capacity_loss_percent"

Points = dict[float, list[Row]]


def main() -> None:
    parser = ArgumentParser(prog="python -m hydrail.benchmarks.results", description=__doc__)
    parser.add_argument("--runs", type=Path, default=Path("runs"), help="where the sweeps go")
    parser.add_argument("--publish", action="store_true", help="rewrite the tables in docs/")
    arguments = parser.parse_args()
    wear, period = (_points(name, arguments.runs) for name in ("wear", "period"))
    for name, text in ("wear", _wear_table(wear)), ("period", _period_table(period)):
        print(text, end="\n\n")
        if arguments.publish:
            publish(text, RESULTS / "trade-offs.md", name)
    if arguments.publish:
        with house_style():
            _figure(wear, period).savefig(RESULTS / "trade-offs.png", dpi=110)


def _points(study: str, runs: Path) -> Points:
    sweep = hydrail.sweep(study, out=runs / f"{study}-sweep", progress=True)
    (key,), points = sweep.summary.grid_keys, defaultdict(list)
    for row in sweep.rows.values():
        points[row.inputs[key]].append(row)
    return points


def _change(rows: list[Row], default: list[Row], score: str) -> Mean:
    """In per cent, paired by the day."""
    return mean_of([100 * (ours / theirs - 1) for ours, theirs in paired(rows, default, score)])


def _shown(rows: list[Row], default: list[Row], score: str, decimals: int) -> str:
    change = _change(rows, default, score)
    margin = change.high - change.value
    return (
        "default" if rows is default else f"{change.value:+.{decimals}f} ± {margin:.{decimals}f}%"
    )


def _mean(rows: list[Row], score: str) -> float:
    return fmean(row.scores[score] for row in rows)


def _worst(rows: list[Row]) -> tuple[str, str]:
    late_s, hot_c = (max(row.scores[x] for row in rows) for x in ("lateness_s", "max_battery_c"))
    return f"{late_s:.0f} s", f"{hot_c:.2f} °C"


def _wear_table(points: Points) -> str:
    header = ("Price (g/kWh)", "Hydrogen", "Change", "Capacity lost", "Change", "Throughput")
    return markdown(
        (*header, "Latest", "Hottest"),
        (
            (
                f"{price:g}",
                f"{_mean(rows, _HYDROGEN):.2f} kg",
                _shown(rows, points[0], _HYDROGEN, 2),
                f"{_mean(rows, _WEAR):.3f}%",
                _shown(rows, points[0], _WEAR, 0),
                f"{_mean(rows, 'battery_throughput_kwh'):.0f} kWh",
                *_worst(rows),
            )
            for price, rows in points.items()
        ),
    )


def _period_table(points: Points) -> str:
    return markdown(
        ("Period", "Re-plans", "Hydrogen", "Change", "Latest", "Hottest"),
        (
            (
                f"{period_s:g} s",
                f"{_mean(rows, 'replans'):,.0f}",
                f"{_mean(rows, _HYDROGEN):.2f} kg",
                _shown(rows, points[5], _HYDROGEN, 2),
                *_worst(rows),
            )
            for period_s, rows in points.items()
        ),
    )


def _figure(wear: Points, period: Points) -> Figure:
    figure = Figure(figsize=(9, 3.4), layout="constrained")
    left, right = figure.subplots(1, 2)
    places = [
        [_change(x, wear[0], score).value for x in wear.values()] for score in (_WEAR, _HYDROGEN)
    ]
    left.plot(*places, marker="o")
    for price, x, y in zip(wear, *places, strict=True):
        left.annotate(f"{price:g}", (x, y), (5, 5), textcoords="offset points")
    left.set(xlabel="Change in capacity lost (%)", ylabel="Change in hydrogen (%)")
    left.set_title("Price on battery throughput, in g/kWh")
    changes = [_change(rows, period[5], _HYDROGEN) for rows in period.values()]
    margins = [change.high - change.value for change in changes]
    right.errorbar(list(period), [change.value for change in changes], margins, marker="o")
    right.set(xscale="log", xlabel="Re-plan period (s)", ylabel="Change in hydrogen (%)")
    right.set_xticks(list(period), [f"{period_s:g}" for period_s in period])
    right.set_title("Re-plan period")
    return figure


if __name__ == "__main__":
    main()
