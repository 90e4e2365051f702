"""A study with its scenarios loaded, and every key that it varies tried on them."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from ..scenarios.bundled import bundled_files
from ..scenarios.controllers import BUILT_IN
from ..scenarios.errors import InputError
from ..scenarios.keys import KeyPath
from ..scenarios.loading import load, with_overrides
from ..scenarios.scenario import Scenario
from ..simulation.briefing import with_journey_time
from .code import UserCode, find_code
from .limits import Limit
from .ranges import Range
from .reading import StudySource, error_at, read_study

_DEFAULT_SAMPLES = 8
_PUNCTUAL_S = 10.0
# Any other key leaves the timetable as it is, as the weather of a real day would.
_MOVE_THE_TIMETABLE = ("train.", "route.", "timetable.", "initial.position_m")


class Study:
    scenarios: dict[str, Scenario]
    """By the name that the study gives each, with [set] applied."""
    code: dict[str, UserCode]
    """By `controller.kind`, for each controller that is not built in."""

    def __init__(
        self,
        source: StudySource,
        overrides: Mapping[str, object] | None = None,
        *,
        allow_code: bool = False,
    ) -> None:
        overrides = overrides or {}
        self.file, self._layer = file, _ = read_study(source, overrides)
        self.varied: dict[str, Range] = file.conditions | file.settings
        drawn = any(each.values is None for each in self.varied.values())
        self.samples = file.samples or (_DEFAULT_SAMPLES if drawn else 1)
        self._check_places()
        self.scenarios = {name: self._load(i, name) for i, name in enumerate(file.scenarios)}
        for table, ranges in ("conditions", file.conditions), ("settings", file.settings):
            for key, each in ranges.items():
                self._try(table, key, each)
        self.code = {
            kind: self._code_for(kind, allow_code or kind == overrides.get("controller.kind"))
            for kind in self._kinds()
            if kind not in BUILT_IN
        }
        self.limits = tuple(self._limits())

    @property
    def stem(self) -> str:
        """What its folder is named for."""
        return Path(self._layer.name).stem

    def error(self, path: KeyPath, problem: str) -> InputError:
        return error_at(self._layer, path, problem)

    def _check_places(self) -> None:
        file = self.file
        for i, name in enumerate(file.scenarios):
            if name in file.scenarios[:i]:
                raise self.error(("scenarios",), f"{name!r} is given twice; remove one")
        for key in file.settings:
            if not key.startswith("controller."):
                problem = "is no key under controller; move it to [conditions]"
                raise self.error(("settings", key), problem)
        for key in file.conditions:
            if key.partition(".")[0] == "controller":
                raise self.error(("conditions", key), "is a setting; move it to [settings]")
            if key == "seed":
                raise self.error(("conditions", key), "each sample has a seed already; remove it")

    def _load(self, index: int, name: str) -> Scenario:
        source = name if name in bundled_files() else self._layer.file(name)
        fixed = {key: self._placed(key, value) for key, value in self.file.set.items()}
        with self._blaming(("scenarios", index)):
            scenario = load(source)
        with self._blaming(("set",)):
            scenario = load(source, fixed) if fixed else scenario
        if any(key.startswith(_MOVE_THE_TIMETABLE) for key in self.varied):
            return scenario
        return with_journey_time(scenario)

    def _placed(self, key: str, value: object) -> object:
        """A path in a study starts at the study's file."""
        return (
            self._layer.file(value) if key.endswith(".file") and isinstance(value, str) else value
        )

    def _try(self, table: str, key: str, values: Range) -> None:
        if key.endswith(".file"):
            problem = "a worker cannot open files; give each file a scenario of its own"
            raise self.error((table, key), problem)
        with self._blaming((table, key)):
            for scenario in self.scenarios.values():
                for value in values.extremes:
                    with_overrides(scenario, {key: value})

    def _kinds(self) -> list[str]:
        if varied := self.file.settings.get("controller.kind"):
            return list(varied.extremes)
        return [scenario.controller.kind for scenario in self.scenarios.values()]

    def _code_for(self, kind: str, allowed: bool) -> UserCode:
        if not allowed:
            raise InputError(
                f"{self._layer.name}: the study names {kind!r}, and loading that runs its code. "
                "If you trust it, add --allow-code (in Python, allow_code=True)."
            )
        return find_code(kind, self._layer.folder)

    def _limits(self) -> Iterator[Limit]:
        given = self.file.constraints
        standing: dict[str, tuple[float | None, float | None]] = {
            "missed_stops": (None, 0),
            "max_overspeed_kmh": (None, 0),
        }
        if not given:
            standing["lateness_s"] = None, _PUNCTUAL_S
            standing["max_battery_c"] = (
                None,
                max(scenario.train.battery.max_c for scenario in self.scenarios.values()),
            )
        if any(x.requirements.model_dump(exclude_none=True) for x in self.scenarios.values()):
            standing["requirements_met"] = 1, None
        yield Limit()
        yield from (
            Limit(score, *bounds) for score, bounds in standing.items() if score not in given
        )
        yield from (Limit(score, x.min, x.max, x.share) for score, x in given.items())

    @contextmanager
    def _blaming(self, path: KeyPath) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            problem = str(error).removeprefix("override: ").removeprefix(f"{path[-1]}: ")
            raise self.error(path, problem) from None
