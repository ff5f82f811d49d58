"""Whether `stress` finds ten planted bugs, and how quickly it runs.

Each file in `planted/` has a tree with one bug, an ordinary case that passes, and a stress case.
To mend it, a line that ends in `# bug` goes, and one that begins with `# mend:` comes in.
"""

import re
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from report import Row, report

from serpenoid.missions.testing.case_reader import read_test_file
from serpenoid.missions.testing.case_runner import run_case
from serpenoid.missions.testing.cases import Result


def results_of(text: str) -> list[Result]:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "planted.test.yaml")).write_text(text)
        return [run_case(case) for case in read_test_file(str(path))]


def complaint(result: Result) -> str:
    """The first line of a failure, without its place."""
    return (result.failure or "").partition("\n")[0].partition("error: ")[2]


def planted(path: Path, seed: int) -> Row:
    text = re.sub(r"( +)(stress:)", rf"\1seed: {seed}\n\1\2", path.read_text())
    mended = re.sub(r".*# bug\n", "", text).replace("# mend: ", "")
    (ordinary, stressed), again = results_of(text), results_of(text)[1]
    assert ordinary.failure is None, ordinary.failure
    false_alarms = [complaint(each) for each in results_of(mended) if each.failure]
    found = re.search(r"Run (\d+) .* With (\d+) choice.*\n((?s:.*))", stressed.failure or "")
    if found is None or false_alarms:
        return Row(path.stem, "; ".join(false_alarms) or "not found", "found", False)
    pasted = results_of(f"{text}{found[3]}\n")[2]
    repeats = complaint(pasted) == complaint(stressed) and found[0] in (again.failure or "")
    shown = f"run {found[1]}, {found[2]} choices, {'repeats' if repeats else 'does not repeat'}"
    return Row(path.stem, shown, "≤ 3 choices, repeats", int(found[2]) <= 3 and repeats)


def speed() -> Row:
    leg = """
    - sequence:
        - {go_to: [1, 1], attempts: 2, recovery: reversal, timeout: 30 s}
        - fallback: [{climb_pole: {pole: mast, height: 1 m}}, {log: too slippery}]
      while: robot.voltage > 9.1 V"""
    text = f"""
world: {{poles: {{mast: {{at: [2, 2], diameter: 10 cm, height: 2 m}}}}}}
tree:
  sequence:{leg * 5}
tests:
  - stress: 1000
    mock: {{go_to: any, climb_pole: any, reversal: any}}
    steps: [signals: {{robot.voltage: {{between: [9 V, 12 V]}}}}]
"""
    (result,) = results_of(text)
    assert result.failure is None, result.failure
    taken = result.wall_time
    return Row("1,000 mocked runs of 31 nodes", f"{taken:.1f} s", "≤ 10 s", taken <= 10)


def rows(seed: int) -> Iterator[Row]:
    for path in sorted(Path(__file__).with_name("planted").glob("*.yaml")):
        yield planted(path, seed)
    yield speed()


if __name__ == "__main__":
    report(rows(int(sys.argv[1]) if sys.argv[1:] else 0))
