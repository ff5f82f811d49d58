"""Runs one test case."""

import textwrap
import time
from collections.abc import Iterator

from ...core.diagnostics import Diagnostic, Span
from ..runtime.tracebacks import users_traceback
from .cases import Case, Result, Step
from .mocks import build_mocks, turns_of
from .stress import run_stress
from .trial import Trial, Violation


def run_case(case: Case) -> Result:
    """Run a case once, or as many times as its `stress` says."""
    return _run_once(case) if case.stress is None else run_stress(case, _run_once)


def _run_once(case: Case) -> Result:
    """Run a case's steps in order, up to the first that fails."""
    began, failure, blame = time.perf_counter(), None, None
    trial = Trial(case.mission, build_mocks(case.mocks, case.mission.tree), case.simulate)
    trial._trace.timers += case.timers
    trial._trace.invariants += case.always
    for index, step in enumerate(case.steps):
        # A question waits for a step that is timed, or for a later one. Otherwise nobody answers.
        trial.is_attended = bool(step.seconds or step.ticks or case.steps[index + 1 :])
        try:
            failures = _run_step(step, trial)
        except Violation as violation:
            failures = [(case.always[violation.condition], str(violation))]
        except Exception as error:
            where = f"{trial.blamed.origin}: " if trial.blamed else ""
            diagnostic = Diagnostic("error", f"{where}{trial.reason or error}", step.place)
            failure = f"{diagnostic}\n{users_traceback(error)}".rstrip()
            blame = step.place
            break
        if failures:
            tree = textwrap.indent(trial.drawing(), "  ")
            lines = [str(Diagnostic("error", message, place)) for place, message in failures]
            moment = f"The tree at {trial.time:.2f} s, tick {len(trial.statuses)}:"
            failure = "\n".join([*lines, *_hints(case), moment, tree])
            blame = failures[0][0]
            break
    taken, moments = time.perf_counter() - began, sorted({*trial._start_times, trial.time})
    return Result(case, failure, trial.reached(), taken, trial.context._fired, blame, moments)


def _hints(case: Case) -> Iterator[str]:
    """Advice on mocks whose lists were perhaps meant to be played one status a start."""
    for label, script in case.mocks.items():
        for turn in turns_of(script):
            if turn.has_unused_answers:
                yield (
                    f"The mock for '{label}' gives one status a tick, and begins again at each "
                    f"start. For one a start, write {{starts: [{', '.join(turn.answers)}]}}"
                )


def _run_step(step: Step, trial: Trial) -> list[tuple[Span, str]]:
    """Run one step, and return the span and message of each expectation that is not met."""
    if trial.outcome == "running":
        trial.set(step.signals)
        for name, value in step.inputs:
            trial.context.inputs.set(name, value)
        trial.run(step.seconds, step.ticks)
    failures = [
        (expectation.place, f"expected {expectation.expected}, but found {found}")
        for expectation in step.expectations
        if (found := expectation.mismatch(trial)) is not None
    ]
    expects_status = any(expectation.key == "status" for expectation in step.expectations)
    if trial.outcome == "timeout" and not expects_status:
        failures.append((step.place, f"this step never ended: {trial.reason}"))
    return failures
