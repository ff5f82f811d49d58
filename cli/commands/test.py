"""`serpenoid test`: runs `*.test.yaml` files."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from ..exits import BAD_INPUT, FAILED
from ..options import AllowPlugins, Plugins
from ..outputs import protect_inputs
from . import RUNNING

GROUP = RUNNING


def command(
    paths: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="[PATH]...", help="Test files, or folders to search. Default: here."
        ),
    ] = None,
    junit: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write the results as JUnit XML.")
    ] = None,
    plugins: Plugins = None,
    allow_plugins: AllowPlugins = False,
    min_coverage: Annotated[
        float,
        typer.Option(
            min=0,
            max=1,
            metavar="SHARE",
            help="Fail unless this share of the nodes, conditions and timeouts is covered.",
        ),
    ] = 0.0,
) -> None:
    """Run *.test.yaml files, and list the nodes, conditions and timeouts that they missed.

    Example: serpenoid test patrol.test.yaml --junit results.xml
    """
    from ...core.diagnostics import printable
    from ...core.safe_writing import write_file
    from ...missions.testing.case_runner import run_case
    from ...missions.testing.coverage import Coverage
    from ...missions.testing.discovery import gather_cases
    from ...missions.testing.reports import junit_xml

    if junit is not None:
        protect_inputs(junit)
    cases, unreadable = gather_cases(paths or [Path()], plugins or (), allow_plugins)
    for problems in unreadable.values():
        print(problems, file=sys.stderr)
    results = []
    for case in cases:
        results.append(result := run_case(case))
        print(
            printable(f"{'FAIL' if result.failure else 'pass'}  {case.place}  {case.name}"),
            flush=True,
        )
        if result.failure:
            print(f"{result.failure}\n")
    coverage = Coverage(results)
    for title, gaps in (("reached", coverage.unreached()), ("fired", coverage.unfired())):
        if gaps:
            print(f"No test {title}:")
        for gap in gaps:
            print(printable(f"  {gap.place}  {gap.text}"))
    done, total = coverage.counts
    is_too_little = done < min_coverage * total - 1e-9
    if done < total:
        needed = f", and --min-coverage asks for {min_coverage:.0%}" * is_too_little
        share = f"{100 * done // total}%"
        print(f"Covered {done} of {total} nodes, conditions and timeouts ({share}){needed}.")
    elif results:
        print("Every node was reached, and every condition and timeout fired.")
    failed = sum(result.failure is not None for result in results)
    errors = f", {len(unreadable)} could not be run" if unreadable else ""
    print(f"{len(results) - failed} passed, {failed} failed{errors}")
    if junit is not None:
        write_file(junit, junit_xml(results, unreadable))
    raise typer.Exit(BAD_INPUT if unreadable else FAILED if failed or is_too_little else 0)
