"""Stress: runs a case with random choices, and shrinks those of the first run that fails."""

import math
import random
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence

from ...behaviors.expressions.expression import Expression
from ...behaviors.failure import KINDS
from ...core.quantities import units
from ..parsing.document import YamlList, YamlMap, YamlNode, flow_text
from ..parsing.problems import MissionError
from .cases import Case, Result
from .mocks import nodes_called
from .stress_events import EVENT_DRAWS
from .stress_template import Change, Choice, Ending, Range, Seed, Staged

_BRIEF_TICKS = (0, 0, 1, 2, 3, 5, 8)
"""For how many ticks a mock usually runs. Order matters more often than length."""
_SLOW_TICKS = 40
"""The mean number of ticks that a run may spend on a mock that outlasts a duration."""
_SHRINK_TRIES = 300
_SHRINK_TICKS = 200_000
"""Shrinking stops after this many ticks, since runs that meet the time limit are slow."""


def run_stress(case: Case, run_once: Callable[[Case], Result]) -> Result:
    """Run a stress case until a run fails. The same case always makes the same runs."""
    assert case.stress is not None
    began, search = time.perf_counter(), _Search(case, run_once)
    reached, fired, failure = {}, set(), None
    for number in range(case.stress.template.runs):
        result = search.attempt(choices := search.draw(number))
        reached |= {spec.origin: spec for spec in result.reached}
        fired |= set(result.fired)
        if result.failure is not None:
            failure = search.report(number, choices, result)
            break
    return Result(case, failure, list(reached.values()), time.perf_counter() - began, fired)


class _Search:
    """Draws the choices for each run of one case, tries them, and shrinks them."""

    def __init__(self, case: Case, run_once: Callable[[Case], Result]) -> None:
        assert case.stress is not None
        self._case, self._stress, self._run_once = case, case.stress, run_once
        self._template, self._period = case.stress.template, case.mission.period
        self._first_seed = case.mission.seed or 0
        self._lengths = {
            # The first tick is at time 0, so it adds nothing to the first step's length.
            index: step.seconds or ((step.ticks or 0) - (index == 0)) * self._period
            for index, step in enumerate(case.steps)
            if step.seconds or step.ticks
        }
        self._moments = deque[Sequence[float]](maxlen=5)
        """When nodes started, in each of the latest runs."""
        self._overruns = list(self._find_overruns())
        self._durations = sorted(set(self._find_durations()))

    def draw(self, number: int) -> list[Choice]:
        """The first run makes no choice, the next outlast each timeout, and the rest are random."""
        if number == 0:
            return []
        rng = random.Random(f"{self._first_seed}:{number}")
        seeds = [Seed(self._first_seed + number)] * self._stress.is_seeded
        if number <= min(len(self._overruns), self._template.runs // 2):
            return [*seeds, self._overruns[number - 1]]
        changes = [change for each in self._template.ranges for change in self._changes(each, rng)]
        return [*seeds, *self._endings(rng), *changes, *self._events(rng)]

    def attempt(self, choices: Sequence[Choice]) -> Result:
        try:
            case = self._stress.read(self._template.filled(choices, self._lengths))
        except MissionError as error:  # As when `vary` puts the start inside an obstacle.
            return Result(self._case, str(error), [], 0.0, blame=self._case.place)
        result = self._run_once(case)
        self._moments.append(result.moments)
        return result

    def report(self, number: int, choices: list[Choice], result: Result) -> str:
        """Shrink a run that failed, and describe it."""
        choices, result = self._shrink(choices, result)
        count = f"{len(choices)} choice{'s' * (len(choices) != 1)}"
        return (
            f"{result.failure}\nRun {number + 1} of {self._template.runs} failed. "
            f"With {count} left, this case fails in the same way:\n"
            f"{_as_entry(self._template.filled(choices, self._lengths))}"
        )

    def _endings(self, rng: random.Random) -> list[Ending]:
        # Some runs fail nearly every start, to exhaust retries, and others hardly any.
        failing, starts = rng.choice((0, 0, 0.1, 0.3, 0.6, 0.9)), rng.choice((1, 1, 2, 3, 5, 10))
        endings = [
            Ending(
                mock,
                start,
                rng.choice(_BRIEF_TICKS) * self._period,
                rng.choice(list(KINDS)) if rng.random() < failing else None,
            )
            for mock in self._template.mocks
            for start in range(starts)
        ]
        if endings and self._durations:
            after = self._on_tick(rng.choice(self._durations) * rng.uniform(0.9, 2))
            if rng.random() * after < _SLOW_TICKS * self._period:
                # Most mocks are started only once.
                index = rng.randrange(0, len(endings), starts if rng.random() < 0.7 else 1)
                endings[index] = endings[index]._replace(after=after)
        return endings

    def _changes(self, drawn: Range, rng: random.Random) -> Iterator[Change]:
        """A first value, and up to three more. Most come just after a node has started."""
        begin = sum(self._lengths.get(index, math.inf) for index in range(drawn.step))
        left = self._case.mission.time_limit - begin - self._period
        length = min(self._lengths.get(drawn.step, math.inf), left)
        moments = [t - begin for run in self._moments for t in run if 0 <= t - begin < length]
        delays = {self._near(moments, rng) for _ in range(rng.randrange(4) if moments else 0)}
        options, value = drawn.variation.options, None
        for delay in [0.0, *sorted(each for each in delays if 0 < each < length - 1e-9)]:
            value = rng.choice([each for each in options if each is not value] or options)
            if drawn.variation.is_range and rng.random() < 0.5:
                value = drawn.variation.draw(rng.getrandbits(32), self._template.scope).value
            yield Change(drawn, delay, value)

    def _events(self, rng: random.Random) -> Iterator[Staged]:
        moments = [time for run in self._moments for time in run]
        for _ in range(rng.randint(1, 3) if self._template.event_kinds and moments else 0):
            kind, time = rng.choice(self._template.event_kinds), self._near(moments, rng)
            yield Staged(kind, max(time, 0), EVENT_DRAWS[kind](rng, self._case.mission.robot))

    def _near(self, moments: Sequence[float], rng: random.Random) -> float:
        """A time that is most often within a few ticks of one of these."""
        if rng.random() < 0.7:
            return self._on_tick(rng.choice(moments) + rng.randint(-1, 4) * self._period)
        return self._on_tick(rng.uniform(0, max(moments)))

    def _find_overruns(self) -> Iterator[Ending]:
        """For each timeout round a mock, a first start that outlasts it."""
        for mock in self._template.mocks:
            specs = (s for n in nodes_called(mock, self._case.mission.tree) for s in n.lineage())
            timeouts = [spec.modifiers["timeout"] for spec in specs if "timeout" in spec.modifiers]
            for timeout in sorted({each.value for each in timeouts if each.is_constant} - {None}):
                if timeout < self._case.mission.time_limit / 2:
                    yield Ending(mock, 0, self._on_tick(timeout) + 2 * self._period)

    def _find_durations(self) -> Iterator[float]:
        """The durations that the tree and the case name, if a mock has time to outlast them."""
        mission = self._case.mission
        pending: list[Expression] = [
            timer.duration for timer in (*mission.scope.timers, *self._case.timers)
        ]
        for spec in mission.tree.walk():
            pending += [*spec.arguments.values(), *spec.modifiers.values()]
        for each in pending:
            is_duration = each.kind.form == "number" and each.kind.dimension == units.DURATION
            if is_duration and each.is_constant and 0 < (each.value or 0) < mission.time_limit / 4:
                yield each.value

    def _shrink(self, choices: list[Choice], result: Result) -> tuple[list[Choice], Result]:
        """Take any plainer choices that fail at the same place in the file, until none do."""
        tries = ticks = 0
        while True:
            for plainer in self._plainer_sets(choices):
                if tries >= _SHRINK_TRIES or ticks >= _SHRINK_TICKS:
                    return choices, result
                other = self.attempt(plainer)
                tries, ticks = tries + 1, ticks + max(other.moments, default=0) / self._period
                if _position(other) == _position(result):
                    choices, result = plainer, other
                    break
            else:
                return choices, result

    def _plainer_sets(self, choices: list[Choice]) -> Iterator[list[Choice]]:
        """Without half of the choices, a quarter and so on, and then with one made plainer."""
        size = len(choices)
        while size:
            for index in range(0, len(choices), size):
                yield choices[:index] + choices[index + size :]
            size //= 2
        for index, choice in enumerate(choices):
            for plainer in self._plainer(choice):
                if plainer != choice:
                    yield [*choices[:index], plainer, *choices[index + 1 :]]

    def _plainer(self, choice: Choice) -> Iterator[Choice]:
        if isinstance(choice, Ending):
            yield choice._replace(failure_kind=None)
            yield choice._replace(failure_kind=choice.failure_kind and "other")
            yield choice._replace(start=0)
            yield from (choice._replace(after=after) for after in self._shorter(choice.after))
        elif isinstance(choice, Staged):
            yield from (choice._replace(time=time) for time in self._shorter(choice.time))
        elif isinstance(choice, Change):
            yield from (choice._replace(delay=delay) for delay in self._shorter(choice.delay))
            if choice.value not in (options := choice.range.variation.options):
                yield from (choice._replace(value=option) for option in options)

    def _shorter(self, duration: float) -> list[float]:
        halves = (0.0, self._on_tick(duration / 2), self._on_tick(math.floor(duration)))
        return [each for each in dict.fromkeys(halves) if each < duration - 1e-9]

    def _on_tick(self, duration: float) -> float:
        return round(duration / self._period) * self._period


def _position(result: Result) -> tuple[int, int] | None:
    return None if result.blame is None else (result.blame.line, result.blame.column)


def _as_entry(case: YamlMap) -> str:
    """A case as an entry of `tests`, with a line for each mock and each step."""

    def lines(key: str, node: YamlNode) -> list[str]:
        if key == "steps" and isinstance(node, YamlList) and node.items:
            return ["steps:", *(f"  - {flow_text(step)}" for step in node.items)]
        if key == "mock" and isinstance(node, YamlMap) and node.pairs:
            return ["mock:", *(f"  {flow_text(k)}: {flow_text(v)}" for k, v in node.pairs.values())]
        return [f"{key}: {flow_text(node)}"]

    return "  - " + "\n    ".join(
        line for key, (_, node) in case.pairs.items() for line in lines(key, node)
    )
