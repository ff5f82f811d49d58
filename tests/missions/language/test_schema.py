"""The schema refuses what is surely wrong, and nothing that loads."""

import json

import jsonschema
import pytest
import yaml

from serpenoid.cli.schemas import schema_text

RAMP = "kind: ramp, from: [1, 0], to: [2, 0], width: 1"


@pytest.fixture(scope="module")
def is_valid():
    validator = jsonschema.Draft7Validator(json.loads(schema_text("mission", [])))
    return lambda text: validator.is_valid({"tree": "idle"} | yaml.safe_load(text))


@pytest.mark.parametrize(
    "text",
    [
        "tree: {wait: 1 s, finaly: idle}",
        "tree: {mine: , finaly: idle}",
        "tree: {wait: 1 s, log: two types}",
        "tree: {wait: soon}",
        "tree: {idle: , until: victim}",
        "robot: {extends: modsnake16, sensors: {imu: yess}}",
        f"world: {{terrain: [{{{RAMP}}}]}}",
        f"world: {{terrain: [{{{RAMP}, rise: 1, height: 1}}]}}",
        "world: {events: [{kind: push, time: 1, duration: 1}]}",
        "world: {obstacles: [{at: [1, 1]}]}",
        "world: {poles: {mast: {at: [1, 1], height: 2}}}",
    ],
)
def test_refused(is_valid, text):
    assert not is_valid(text)


@pytest.mark.parametrize(
    "text",
    [
        "tree: {wait: time, Skip-If: 'No', repeat: Forever, until: not robot.tracked}",
        "subtrees: {mine: {tree: succeed}}\ntree: {mine: , finally: succeed, name: a}",
        "params: {a: true}\ntree: {succeed: , optional: $a}",
        f"world: {{terrain: [{{{RAMP}, rise: 0.1, height: null}}]}}",
        "world: {events: [{kind: limp, time: 1, duration: 1, joint: 2}]}",
        "world: {keep_out: [{polygon: [[1, 1], [2, 1], [2, 2]]}]}",
    ],
)
def test_accepted(is_valid, mission, text):
    assert is_valid(text)
    mission(text if "tree" in text else f"{text}\ntree: idle")
