"""The verdicts of a batch as JUnit XML: a suite for each study, and a case for each analyte."""

from __future__ import annotations

from typing import BinaryIO
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

from valcli.reports.batch.records import BatchResult, StudyRecord
from valcli.text import printable

_TAGS = {"fail": "failure", "incomplete": "skipped", "error": "error"}
_COUNTS = {"tests": "testcase", "failures": "failure", "errors": "error", "skipped": "skipped"}


def write_junit(result: BatchResult, stream: BinaryIO) -> None:
    """A study with no result is one case with an error. An incomplete analyte is skipped: it has no verdict."""
    suites = Element("testsuites", name="valcli")
    suites.extend([_suite(study) for study in result.studies])
    _count_cases(suites)
    indent(suites)
    ElementTree(suites).write(stream, encoding="utf-8", xml_declaration=True)
    stream.write(b"\n")


def _suite(study: StudyRecord) -> Element:
    suite = Element("testsuite", name=printable(study.spec))
    cases = [(analyte.name, str(analyte.status), analyte.messages) for analyte in study.analytes]
    for name, status, messages in cases or [(study.spec, study.status, [study.message])]:
        case = SubElement(suite, "testcase", classname=printable(study.folder), name=printable(name))
        if status in _TAGS:
            text = printable("\n".join(messages) or "No check could run.")
            SubElement(case, _TAGS[status], message=text.partition("\n")[0]).text = text
    _count_cases(suite)
    return suite


def _count_cases(parent: Element) -> None:
    for attribute, tag in _COUNTS.items():
        parent.set(attribute, str(sum(1 for _ in parent.iter(tag))))
