"""The results of test files as JUnit XML."""

import re
from collections.abc import Mapping, Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from .cases import Result


def junit_xml(results: Sequence[Result], unreadable: Mapping[str, str]) -> bytes:
    """The results as JUnit XML. `unreadable` has the errors of each file that could not be run."""
    root = Element("testsuites")
    for file in dict.fromkeys(result.case.place.source.name for result in results):
        own = [result for result in results if result.case.place.source.name == file]
        suite = _suite(root, file, len(own), sum(result.failure is not None for result in own), 0)
        suite.set("time", f"{sum(result.wall_time for result in own):.3f}")
        for result in own:
            case = _case(suite, file, result.case.name)
            case.attrib |= {"line": str(result.case.place.line), "time": f"{result.wall_time:.3f}"}
            if result.failure is not None:
                _add_message(case, "failure", result.failure)
    for file, problems in unreadable.items():
        case = _case(_suite(root, file, 1, 0, 1), file, "reading the file")
        _add_message(case, "error", problems)
    for count in ("tests", "failures", "errors"):
        root.set(count, str(sum(int(suite.attrib[count]) for suite in root)))
    indent(root)
    return tostring(root, encoding="utf-8", xml_declaration=True)


def _suite(root: Element, file: str, tests: int, failures: int, errors: int) -> Element:
    counts = {"tests": str(tests), "failures": str(failures), "errors": str(errors)}
    return SubElement(root, "testsuite", counts, name=_xml_safe(file))


def _case(suite: Element, file: str, name: str) -> Element:
    return SubElement(
        suite, "testcase", classname=_xml_safe(file), name=_xml_safe(name), file=_xml_safe(file)
    )


def _add_message(case: Element, tag: str, text: str) -> None:
    SubElement(case, tag, message=_xml_safe(text.partition("\n")[0])).text = _xml_safe(text)


def _xml_safe(text: str) -> str:
    """Replace the control characters that XML cannot hold, even escaped."""
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", "?", text)
