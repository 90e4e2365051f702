"""A user's controller, in a form that reaches a worker with no shared disk."""

from collections.abc import Callable
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryDirectory

from ..signals import Briefing, Controller
from ..simulation.importing import import_class


@dataclass(frozen=True, slots=True)
class UserCode:
    """One file travels. A module with no `source` must be installed on every worker."""

    home: str
    name: str
    source: bytes | None = None

    @property
    def digest(self) -> str | None:
        return None if self.source is None else sha256(self.source).hexdigest()[:12]

    def load(self) -> Callable[[Briefing], Controller]:
        """From the file itself if it is here, since it may import its neighbours."""
        path = Path(self.home)
        if self.source is None or (path.is_file() and path.read_bytes() == self.source):
            return import_class(f"{self.home}:{self.name}")
        with TemporaryDirectory(prefix="hydrail-") as folder:
            (copy := Path(folder) / path.name).write_bytes(self.source)
            return import_class(f"{copy}:{self.name}")


def find_code(kind: str, folder: Path) -> UserCode:
    """Look beside the study, then in the working folder. Loading it shows a fault at once."""
    home, _, name = kind.rpartition(":")
    file = Path(home if home.endswith(".py") else f"{home}.py").expanduser()
    found = next((path for path in (folder / file, file) if path.is_file()), None)
    code = (
        UserCode(str(found.resolve()), name, found.read_bytes()) if found else UserCode(home, name)
    )
    code.load()
    return code
