"""Each file's name and bytes. None of this needs a CAN library."""

import zlib
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ...plant.journey import PLATFORM_M
from ...scenarios.link import Link
from ...scenarios.scenario import Scenario
from ...signals import CYCLE_S
from .. import framing, layout, table, trdp
from ..realtime import DEADLINE_SHARE
from . import c_text
from .example import EXAMPLES
from .journey import journey_facts

DOCUMENT = "interface.md"
DBC = "hydrail.dbc"
SOURCES = Path(__file__).with_name("sources")
"""The files that are copied as they are."""

_CHECKED = b"123456789"

_templates = Environment(
    loader=FileSystemLoader(Path(__file__).with_name("templates")),
    undefined=StrictUndefined,
    trim_blocks=True,
    keep_trailing_newline=True,
)
_templates.filters.update(c_string=c_text.c_string, c_double=c_text.c_double, c_type=c_text.c_type)
_templates.tests.update(member=c_text.is_member)
_templates.globals.update(
    version=table.INTERFACE_VERSION,
    any_scenario=table.ANY_SCENARIO,
    most_restrictions=table.MOST_RESTRICTIONS,
    identity=table.IDENTITY,
    messages=table.MESSAGES,
    slot_bytes=layout.SLOT_BYTES,
    crc_bytes=layout.CRC_BYTES,
    cycle_s=CYCLE_S,
    framing=framing,
    trdp=trdp,
    crc32_check=zlib.crc32(_CHECKED),
    crc8_check=framing.crc8(_CHECKED),
)


def contents(scenario: Scenario | None) -> dict[str, bytes]:
    """A scenario must have its journey time filled in."""
    texts = {DOCUMENT: document(), "hydrail_interface.h": _render("hydrail_interface.h")}
    if scenario:
        texts["hydrail_journey.h"] = _render("hydrail_journey.h", **journey_facts(scenario))
    copies = {path.name: path.read_bytes() for path in sorted(SOURCES.iterdir())}
    return {name: text.encode() for name, text in texts.items()} | copies


def document() -> str:
    return _render(
        DOCUMENT,
        examples=EXAMPLES,
        link=Link(),
        deadline_s=DEADLINE_SHARE * CYCLE_S,
        platform_m=PLATFORM_M,
    )


def _render(name: str, **facts: object) -> str:
    return _templates.get_template(f"{name}.jinja").render(facts)
