"""Verdicts as JUnit XML, within the schema of Jenkins's xUnit plugin and what GitLab parses."""

from collections.abc import Iterable
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from ...simulation.records.run import Summary
from .xml_text import xml_line

_JOURNEY = "journey_completed"


def to_junit(runs: Iterable[tuple[str, Summary]]) -> str:
    """A suite for each name and summary: a case for the journey, and one for each requirement."""
    root = Element("testsuites", name="hydrail")
    root.extend([_suite(xml_line(name), summary) for name, summary in runs])
    root.attrib |= _totals(root)
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def _suite(name: str, summary: Summary) -> Element:
    time = f"{summary.wall_s:.3f}"
    suite = Element("testsuite", name=name, time=time)
    # GitLab shows a case's class in place of its suite.
    journey = SubElement(suite, "testcase", classname=name, name=_JOURNEY, time=time)
    if not summary.completed:
        _explain(journey, "failure", f"the journey was not finished: {summary.failure}")
    for verdict in summary.verdicts:
        requirement = xml_line(verdict.requirement)
        case = SubElement(suite, "testcase", classname=name, name=requirement, time="0")
        if verdict.status == "passed":
            SubElement(case, "system-out").text = xml_line(verdict.reason)
        else:
            _explain(case, "failure" if verdict.status == "failed" else "skipped", verdict.reason)
    suite.attrib |= _totals(suite) | {"skipped": _count(suite, "skipped")}
    return suite


def _explain(case: Element, tag: str, reason: str) -> None:
    """GitLab shows the element's text and ignores its message, so both hold the reason."""
    SubElement(case, tag, message=xml_line(reason)).text = xml_line(reason)


def _totals(parent: Element) -> dict[str, str]:
    tags = {"tests": "testcase", "failures": "failure", "errors": "error"}
    return {total: _count(parent, tag) for total, tag in tags.items()}


def _count(parent: Element, tag: str) -> str:
    return str(len(parent.findall(f".//{tag}")))
