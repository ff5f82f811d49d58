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
) -> None:
    """Run *.test.yaml files, and list the nodes that no test reached.

    Example: serpenoid test patrol.test.yaml --junit results.xml
    """
    from ...core.diagnostics import printable
    from ...core.safe_writing import write_file
    from ...missions.testing.case_runner import run_case
    from ...missions.testing.discovery import gather_cases
    from ...missions.testing.reports import junit_xml, unreached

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
    if missed := unreached(results):
        print("No test reached:")
        for spec in missed:
            print(printable(f"  {spec.origin}  {spec.label}"))
    elif results:
        print("Every node was reached.")
    failed = sum(result.failure is not None for result in results)
    errors = f", {len(unreadable)} could not be run" if unreadable else ""
    print(f"{len(results) - failed} passed, {failed} failed{errors}")
    if junit is not None:
        write_file(junit, junit_xml(results, unreadable))
    raise typer.Exit(BAD_INPUT if unreadable else FAILED if failed else 0)
