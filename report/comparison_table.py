"""A comparison's table, worded once for the terminal and the report."""

from dataclasses import dataclass
from textwrap import fill

from ..simulation.comparison import ComparisonRecord, Entry
from ..simulation.run import RunRecord
from .scores import journey_line, run_scores
from .wording import NO_VALUE, aligned, number, printable

HEADINGS = (
    ("Hydrogen", "kg"),
    ("Compared", "kg"),
    ("Excess", "%"),
    ("Time", "s"),
    ("Late", "s"),
    ("Final", "charge"),
    ("Peak", "°C"),
    ("Battery", "wear, ppm"),
    ("Fuel-cell", "wear, MW"),
    ("Jerk", "rms, m/s³"),
)

_LIMITS = ("Battery peak", "Stops made", "Overspeed", "Protection")
_PPM_PER_PERCENT = 1e4
_MW_PER_KW = 1e-3


@dataclass(frozen=True, slots=True)
class Line:
    entry: Entry
    cells: tuple[str, ...]
    """One for each heading."""
    broken: str
    remark: str | None


def lines_of(record: ComparisonRecord) -> list[Line]:
    return [_line(entry, record.runs.get(entry.controller)) for entry in record.summary.entries]


def method(record: ComparisonRecord) -> str:
    """How the controllers are put on equal terms."""
    return (
        "Compared is the hydrogen with the starting charge restored, at an arrival after "
        f"{number(record.summary.due_s)} s. An early train waits with its auxiliaries running. "
        "A late one pays what the optimum would save with that much time. Excess is over the "
        "optimum in hindsight, which knows the true train and every event."
    )


def describe_comparison(record: ComparisonRecord) -> str:
    lines = lines_of(record)
    names, units = zip(*HEADINGS, strict=True)
    columns = zip(names, units, *(line.cells for line in lines), strict=True)
    flush = [[cell.rjust(max(map(len, column))) for cell in column] for column in columns]
    first = ["Controller", "", *(line.entry.controller for line in lines)]
    last = ["Broken", "limits", *(line.broken or "none" for line in lines)]
    remarks = [printable(f"{x.entry.controller}: {x.remark}") for x in lines if x.remark]
    blocks = [
        f"{printable(record.scenario.name)}\n{printable(journey_line(record.scenario))}",
        aligned(zip(first, *flush, last, strict=True)),
        "\n".join(remarks),
        fill(method(record), 100),
    ]
    return "\n\n".join(filter(None, blocks))


def _line(entry: Entry, run: RunRecord | None) -> Line:
    if not entry.completed:
        return Line(entry, (NO_VALUE,) * len(HEADINGS), "not finished", entry.failure)
    cells = (
        number(entry.hydrogen_kg, 3),
        number(entry.hydrogen_compared_kg, 3),
        number(entry.excess_percent if run else None, 2, signed=True),
        number(entry.journey_time_s, 1),
        number(entry.max_lateness_s if run else entry.lateness_s, 1),
        number(entry.final_soc, 3),
        number(entry.max_battery_c, 1),
        _scaled(entry.capacity_loss_percent, _PPM_PER_PERCENT, 1),
        _scaled(entry.fuel_cell_cycling_kw, _MW_PER_KW, 1),
        number(entry.rms_jerk_mps3, 3),
    )
    return Line(entry, cells, _broken_limits(run) if run else "", entry.gave_up)


def _broken_limits(run: RunRecord) -> str:
    broken = [score for score in run_scores(run) if score.alert and score.label in _LIMITS]
    return ", ".join(f"{score.label.lower()} {score.value}" for score in broken)


def _scaled(value: float | None, factor: float, decimals: int) -> str:
    return number(None if value is None else value * factor, decimals)
