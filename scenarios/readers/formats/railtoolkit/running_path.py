"""A railtoolkit running path (railtoolkit.org/schema): sections of one limit and one resistance."""

from itertools import pairwise

from .....common.spelling import either
from .....common.units import KILO
from ....nominal.route import MAX_LENGTH_M, Route
from ...result import Reading
from ..conversions import millimetres, route_points
from ..detect import FileFormat, check_railtoolkit_version
from ..notes import counted, quoted
from ..tree import Node, folded, require_rising

_COLUMNS = ("position", "speed", "resistance")


def read(root: Node, select: str | None) -> Reading:
    account = root.account
    version = check_railtoolkit_version(root)
    root.expect(("schema", "schema_version", "paths"))
    paths = root["paths"].items(least=1)
    path = paths[account.choose("path", [names_of(path) for path in paths], select)]
    path.expect(("id", "name", "characteristic_sections"), ["points_of_interest"])
    sections = [_section(row, version) for row in path["characteristic_sections"].items(least=2)]
    mileage = _mileage([position for position, _, _ in sections])
    places, limits, gradients = {}, {}, {}
    for at_m, (position, speed, resistance) in zip(mileage, sections, strict=True):
        position_m = millimetres(at_m - mileage[0])
        places[position_m] = position.place
        if at_m == mileage[-1]:  # the last entry only marks the end
            break
        if speed:
            limits[position_m] = speed.positive()
        if resistance:
            gradients[position_m] = resistance.number()
    account.understood.append(
        f"{FileFormat.RUNNING_PATH.title} {quoted(names_of(path)[0])}, {version}"
    )
    account.understood.append(
        f"{max(places) / KILO:.10g} km in {counted(len(sections) - 1, 'section')}, "
        "with no stop between the ends"
    )
    if mileage[0]:
        account.understood.append(f"positions counted from the first, {mileage[0]:.10g} m")
    account.assume("the path's resistance is all gradient, and heights start at 0 m")
    if 0 not in gradients:
        account.doubt("a level line until the first resistance")
    if 0 not in limits:
        account.assume("the scenario's speed limit until the first speed")
    return account.reading(Route, {"points": route_points(account, places, gradients, limits, {})})


def names_of(entry: Node) -> list[str]:
    """The id of a path, train or vehicle, then its name if it has one."""
    return [node.text() for node in (entry["id"], entry.get("name")) if node]


def _section(row: Node, version: str) -> tuple[Node, Node | None, Node | None]:
    """From 2024.07 a section may leave out a value, which then stays as it was."""
    if version == "2022.05":
        position, speed, resistance = row.row(*_COLUMNS)
        return position, speed, resistance
    row.expect(_COLUMNS)
    given = [row.get(column) for column in _COLUMNS]
    # Beside a value that is left out, a foreign key is most likely meant as that value.
    for node in row.table().values():
        if not all(given) and folded(node.key) not in _COLUMNS:
            raise node.error(f"{quoted(node.key)} is unknown; use {either(_COLUMNS)}")
    return row["position"], given[1], given[2]


def _mileage(nodes: list[Node]) -> list[float]:
    mileage = [millimetres(node.number()) for node in nodes]
    if all(after < before for before, after in pairwise(mileage)):
        raise nodes[1].error(
            "the positions count down, which leaves open the way that the train runs; "
            "list them rising, and set reverse = true under [route] to run from the far end"
        )
    require_rising("position", nodes, mileage, "m")
    if mileage[-1] - mileage[0] > MAX_LENGTH_M:
        problem = f"the path is longer than the limit of {MAX_LENGTH_M / KILO:,.0f} km"
        raise nodes[-1].error(f"{problem}; check that positions are metres")
    return mileage
