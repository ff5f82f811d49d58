"""Finds what can never run, what can never end, and gaits that would fight over the joints."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from ...behaviors.leaf import Gait
from ...behaviors.tree.spec import NodeSpec
from ...core.diagnostics import Span
from ..parsing.problems import Problems

_SEQUENCES = ("sequence", "reactive_sequence", "resumable_sequence")
_FALLBACKS = ("fallback", "reactive_fallback")


@dataclass(frozen=True, slots=True)
class Flow:
    """What a node may do. In doubt it is taken to be able to do anything."""

    can_succeed: bool = True
    can_fail: bool = True
    instant: bool = False
    """Whether it always ends in its first tick."""
    first_gait: NodeSpec | None = None
    """A gait that runs from its first tick."""
    some_gait: NodeSpec | None = None
    """A gait that it must run before it can succeed."""
    endless_gaits: tuple[NodeSpec, ...] = ()
    """Gaits inside it that nothing inside it can end."""
    always_moving: bool = False
    """Whether a gait runs from its first tick until it is halted."""
    slow: bool = False
    """Whether it takes time whenever it is started, before it can succeed."""


def check_flow(root: NodeSpec, places: Mapping[NodeSpec, Span], problems: Problems) -> None:
    """Report unreachable nodes, endless gaits, and gaits that would run at once."""
    for gait in _Analysis(places, problems).flow(root).endless_gaits:
        problems.warn(
            places[gait],
            f"nothing ends {gait.type} before the time limit. Give it a duration, until or timeout",
        )


class _Analysis:
    """Works out each node's Flow from those of its children, reporting problems on the way."""

    def __init__(self, places: Mapping[NodeSpec, Span], problems: Problems) -> None:
        self._places, self._problems = places, problems
        self._warned: set[NodeSpec] = set()

    def flow(self, spec: NodeSpec) -> Flow:
        flows = [self.flow(child) for child in spec.children]
        if spec.leaf is not None:
            flow = _leaf_flow(spec)
        elif not flows:
            flow = Flow()
        elif spec.is_subtree:
            flow = _bundled_flow(spec, flows[0]) if spec.children[0].is_bundled else flows[0]
        elif spec.type in _SEQUENCES or spec.type in _FALLBACKS:
            flow = self._serial_flow(spec, flows)
        elif spec.type in ("parallel", "race"):
            flow = self._parallel_flow(spec, flows)
        elif spec.type == "invert":
            flow = replace(flows[0], can_succeed=flows[0].can_fail, can_fail=flows[0].can_succeed)
        else:
            flow = Flow(endless_gaits=flows[0].endless_gaits)
        return self._modified(spec, flow) if spec.modifiers or spec.handlers else flow

    def _unreachable(self, spec: NodeSpec, why: str) -> None:
        if not spec.is_bundled:
            self._problems.warn(self._places[spec], f"{spec.label} can never be reached: {why}")

    def _serial_flow(self, spec: NodeSpec, flows: list[Flow]) -> Flow:
        """The flow of a sequence or a fallback."""
        is_sequence = spec.type in _SEQUENCES
        moves_on = [flow.can_succeed if is_sequence else flow.can_fail for flow in flows]
        stops = [flow.can_fail if is_sequence else flow.can_succeed for flow in flows]
        reached = moves_on.index(False) + 1 if False in moves_on else len(flows)
        if reached < len(flows):
            blocker = spec.children[reached - 1]
            never = "succeeds" if is_sequence else "fails"
            why = f"{blocker.label}, on line {self._places[blocker].line}, never {never}"
            self._unreachable(spec.children[reached], why)
        flows, can_stop = flows[:reached], any(stops[:reached])
        endless, may_be_displaced = [], False
        for flow, may_stop in zip(flows, stops, strict=False):
            endless += () if may_be_displaced else flow.endless_gaits
            may_be_displaced |= may_stop and spec.type.startswith("reactive")
        if spec.type.startswith("reactive") and not spec.is_bundled:
            self._check_restarts(spec, flows, moves_on)
        if not is_sequence:
            self._check_skips(spec)
        lead = _lead_of_sequence(spec, flows) if is_sequence else flows[0]
        return replace(
            lead,
            can_succeed=all(moves_on) if is_sequence else can_stop,
            can_fail=can_stop if is_sequence else all(moves_on),
            instant=all(flow.instant for flow in flows),
            endless_gaits=tuple(endless),
            slow=_is_slow_sequence(flows) if is_sequence else flows[0].slow,
        )

    def _check_skips(self, fallback: NodeSpec) -> None:
        """Warn of a `skip_if` that seems to choose between the children of a fallback."""
        for child in fallback.children[:-1]:
            while child.is_subtree and child.children and "skip_if" not in child.modifiers:
                child = child.children[0]
            if (condition := child.modifiers.get("skip_if")) and not child.is_bundled:
                self._problems.warn(
                    self._places[child],
                    f"a skipped node succeeds, so skipping {child.label} ends the {fallback.type} "
                    f"without trying its next child. To try that, write "
                    f"'require: not ({condition.text})'",
                )

    def _check_restarts(self, spec: NodeSpec, flows: list[Flow], moves_on: list[bool]) -> None:
        """Warn of what a reactive composite would start again and again, or from its beginning."""
        for index, (child, flow) in enumerate(zip(spec.children, flows, strict=False)):
            if flow.instant or not moves_on[index]:
                continue
            later = [node for sibling in spec.children[index + 1 :] for node in sibling.walk()]
            gait = next((node for node in later if node.leaf and issubclass(node.leaf, Gait)), None)
            if flow.slow and gait is not None:
                self._problems.warn(
                    self._places[child],
                    f"{child.label} takes time, and {spec.type} starts it again on every tick, so "
                    f"{gait.as_written().label} is halted as soon as it starts. Put them in a "
                    f"plain {spec.type.removeprefix('reactive_')}",
                )
                return
            for node in later:
                if (
                    not node.is_bundled
                    and node not in self._warned
                    and (lost := _progress_of(node))
                ):
                    self._warned.add(node)
                    self._problems.warn(
                        self._places[node],
                        f"whenever {child.label}, on line {self._places[child].line}, runs, it "
                        f"halts {node.label}, which loses {lost}",
                    )

    def _parallel_flow(self, spec: NodeSpec, flows: list[Flow]) -> Flow:
        """The flow of a parallel or a race."""
        self._check_gait_conflicts(spec, flows)
        winners = sum(flow.can_succeed for flow in flows)
        losers = sum(flow.can_fail for flow in flows)
        # Under `parallel` a failure is an accident, unless the child is there only to fail.
        can_end = [
            flow.can_fail and (spec.type == "race" or not (flow.can_succeed or flow.endless_gaits))
            for flow in flows
        ]
        ending = sum(can_end)
        given = spec.arguments.get("need")
        need = 1 if spec.type == "race" else (given.value or 1) if given else len(flows)
        to_fail = 1 if spec.type == "race" else len(flows) - need + 1
        endless = [
            gait
            for flow, ends in zip(flows, can_end, strict=True)
            # It is ended if its siblings alone can settle the outcome.
            if winners - flow.can_succeed < need and ending - ends < to_fail
            for gait in flow.endless_gaits
        ]
        first = next((flow.first_gait for flow in flows if flow.first_gait), None)
        return Flow(winners >= need, losers >= to_fail, False, first, first, tuple(endless))

    def _check_gait_conflicts(self, spec: NodeSpec, flows: list[Flow]) -> None:
        """Report two children that would both drive the joints."""
        with_gait = [flow for flow in flows if flow.first_gait]
        holder = next((flow for flow in with_gait if flow.always_moving), None)
        gaits = [flow.first_gait for flow in with_gait[:2]]
        if len(gaits) < 2 and holder is not None:
            gaits += [flow.some_gait for flow in flows if flow.some_gait and flow is not holder]
        if len(gaits) >= 2 and gaits[0] and gaits[1]:
            first, second = (gait.as_written() for gait in (gaits[0], gaits[1]))
            self._problems.error(
                self._places[second],
                f"{second.type} and {first.type}, on line {self._places[first].line}, would run at "
                f"once under {spec.type}, but only one gait can drive the joints",
            )

    def _modified(self, spec: NodeSpec, flow: Flow) -> Flow:
        """A node's flow once its modifiers are applied."""
        modifiers = spec.modifiers
        if "timeout" in modifiers:
            flow = replace(flow, can_fail=True, endless_gaits=(), always_moving=False)
        if spec.recovery is not None:
            if not flow.can_fail:
                self._unreachable(spec.recovery, f"{spec.label} never fails")
            elif "attempts" in modifiers and modifiers["attempts"].text == "1":
                self._unreachable(spec.recovery, "there is only one attempt")
            endless = flow.endless_gaits + self.flow(spec.recovery).endless_gaits
            flow = replace(flow, endless_gaits=endless)
        if "attempts" in modifiers:
            flow = replace(flow, instant=False)
        if "repeat" in modifiers:
            rounds = modifiers["repeat"].value
            can_succeed = rounds != math.inf and (flow.can_succeed or not rounds)
            flow = replace(flow, can_succeed=can_succeed, instant=False) if rounds != 0 else Flow()
        for handler in map(self.flow, spec.handlers_for("interrupt")):
            # A handler that can only fail is a way to end the node.
            endless = (flow.endless_gaits if handler.can_succeed else ()) + handler.endless_gaits
            can_fail = flow.can_fail or handler.can_fail
            flow = replace(
                flow, can_fail=can_fail, endless_gaits=endless, instant=False, always_moving=False
            )
        if "until" in modifiers or "while" in modifiers:
            flow = replace(flow, endless_gaits=(), always_moving=False, slow=False)
        can_fail = flow.can_fail or "while" in modifiers
        can_succeed = flow.can_succeed or "until" in modifiers
        for handler in map(self.flow, spec.handlers_for("finally")):
            endless = flow.endless_gaits + handler.endless_gaits
            flow = replace(flow, instant=flow.instant and handler.instant, endless_gaits=endless)
            can_succeed, can_fail = (
                can_succeed and handler.can_succeed,
                can_fail or handler.can_fail,
            )
        if "skip_if" in modifiers or "require" in modifiers:
            flow = replace(flow, first_gait=None, some_gait=None, always_moving=False, slow=False)
        optional = modifiers.get("optional")
        can_fail = can_fail or "require" in modifiers
        can_succeed = can_succeed or "skip_if" in modifiers
        if optional is not None and optional.text.lower() != "false":
            can_succeed = can_succeed or can_fail
            can_fail = can_fail and optional.text.lower() != "true"
        return replace(flow, can_succeed=can_succeed, can_fail=can_fail)


def _leaf_flow(spec: NodeSpec) -> Flow:
    use = spec.use
    if use is None:
        return Flow()
    gait = spec if spec.leaf and issubclass(spec.leaf, Gait) and not use.instant else None
    endless = (spec,) if gait and not use.can_succeed else ()
    return Flow(
        use.can_succeed,
        use.can_fail,
        use.instant,
        gait,
        gait,
        endless,
        bool(endless),
        use.slow and not use.instant,
    )


def _is_slow_sequence(flows: list[Flow]) -> bool:
    """Whether a sequence comes to a slow child with no guard before it."""
    decisive = (flow for flow in flows if flow.slow or flow.can_fail)
    return next((flow.slow for flow in decisive), False)


def _progress_of(spec: NodeSpec) -> str | None:
    """The progress that a halt would reset, and how to keep it, in words. None if it has none."""
    repeat, resume = spec.modifiers.get("repeat"), spec.arguments.get("resume")
    if repeat is not None and repeat.value not in (0, 1, math.inf):
        return "its count of rounds. To carry on afterwards, use 'interrupt'"
    route = spec.arguments.get("in" if spec.type == "for_each" else "waypoints")
    is_route = spec.type in ("for_each", "follow_path")
    is_long = route is not None and (route.value is None or len(route.value) > 1)
    if is_long and is_route and (resume is None or resume.value is False):
        return "its place in the list. To carry on afterwards, give it resume: true"
    return None


def _lead_of_sequence(spec: NodeSpec, flows: list[Flow]) -> Flow:
    """The gaits that a sequence is sure to run. A guard before them makes them unsure."""
    lead = None
    for child, flow in zip(spec.children, flows, strict=False):
        # Setting a path can fail too, but by accident and not as a decision.
        if flow.instant and flow.can_fail and not (child.use and child.use.needs_position):
            break
        if flow.some_gait:
            return flow if lead is None else Flow(some_gait=flow.some_gait)
        if not flow.instant:
            lead = flow
    return Flow()


def _bundled_flow(spec: NodeSpec, flow: Flow) -> Flow:
    """The flow of a bundled subtree, which counts as one gait.

    It switches between gaits, so whichever it picks, one is always running.
    """
    gaits = (_leaf_flow(each).first_gait for each in spec.walk())
    gait = next(filter(None, gaits), None)
    return replace(flow, first_gait=gait, some_gait=gait)
