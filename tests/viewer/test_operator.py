"""The live page steers, sets inputs and answers. benchmarks/teleop.py has the times."""

import time

import pytest

from serpenoid.behaviors.teleoperation import RELEASED, OperatorCommand

expect = pytest.importorskip("playwright.sync_api").expect

PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}
SMALL = {"viewport": {"width": 800, "height": 600}}
MARKUP = "<img src=x onerror=console.error(1)> $x ${1 + 1}"


def eventually(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_keys_and_a_gamepad_steer_until_the_page_loses_them(live, visit, mission):
    going = live(mission("tree: {sequence: [teleop, {log: back}, idle]}"))
    page, operator = visit(going.url, **SMALL), going.run.operator
    page.get_by_role("button", name="Resume").click()
    expect(page.locator("#driving")).to_be_visible()

    page.evaluate("""window.orders = [];
        const send = fetch;
        void (window.fetch = (to, how) => (orders.push(JSON.parse(how.body).do), send(to, how)))""")

    def holds(**controls):
        eventually(lambda: operator.command == OperatorCommand(**controls))

    page.keyboard.down("w")
    page.keyboard.down("ArrowLeft")
    holds(forward=1, turn=1)
    page.evaluate("dispatchEvent(new Event('blur'))")
    holds()
    page.keyboard.press("2")
    expect(page.locator("#driving [aria-pressed=true]")).to_have_text("slither")

    # A stick that is already over must first come back to rest.
    page.evaluate("""
        window.pad = {connected: true, mapping: "standard", axes: [0, 1, 0, 0], buttons: []};
        void (navigator.getGamepads = () => (window.polls = (window.polls ?? 0) + 1, [pad]))""")
    page.wait_for_function("() => window.polls > 6")
    assert operator.command == RELEASED
    page.evaluate("pad.axes = [0.05, 0.1, 0, 0], polls = 0")
    page.wait_for_function("() => polls > 0")
    page.evaluate("pad.axes = [0, 1, 1, 0]")
    holds(forward=-1, look_left=-1)
    page.evaluate("pad.connected = false")
    holds()

    page.keyboard.down("s")
    holds(forward=-1)
    page.evaluate("Object.defineProperty(document, 'hidden', {value: true})")
    holds()
    page.get_by_role("button", name="Hand back").click()
    expect(page.locator(".row.tip")).to_contain_text("idle")
    page.keyboard.down("s")  # It is still held, and must not now mean Step.
    page.get_by_role("button", name="Stop").click()
    assert going.summary(60).log == ["back"]
    assert set(page.evaluate("orders")) == {"steer", "stop"}


def test_a_phone_shows_the_robot_and_stop_and_steers_by_touch(live, visit, mission):
    going = live(mission("name: a mission with a rather long name\ntree: teleop"))
    page, operator = visit(going.url, **PHONE), going.run.operator
    page.get_by_role("button", name="Resume").tap()
    stick, stop = page.get_by_label("Drive"), page.get_by_role("button", name="Stop")
    for shown in (stick, stop, page.get_by_label("The scene: 3-D")):
        expect(shown).to_be_in_viewport(ratio=0.99)
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    box, session = stick.bounding_box(), page.context.new_cdp_session(page)
    finger = {"x": box["x"] + box["width"] / 2, "y": box["y"] + 8}
    session.send("Input.dispatchTouchEvent", {"type": "touchStart", "touchPoints": [finger]})
    eventually(lambda: operator.command.forward == 1)
    page.close()
    eventually(lambda: operator.command == RELEASED)
    assert going.run.command.angles.any()


def test_the_page_answers_sets_inputs_and_picks_a_point_and_text_stays_text(live, visit, mission):
    text = f"""
        inputs: {{go: false, pace: 1 m/s, note: {{type: text}}, target: {{type: point}}}}
        tree:
          sequence:
            - ask: '{MARKUP.replace("$", "$$")}'
            - invert: {{ask: Again?}}
            - {{idle: , until: input.go}}
            - log: ${{input.note}}
    """
    going = live(mission(text))
    page, values = visit(going.url, **SMALL), going.run.inputs.values
    page.get_by_role("button", name="Resume").click()
    expect(page.locator("#question span")).to_have_text(MARKUP)
    page.get_by_role("button", name="Yes").click()
    expect(page.locator("#question span")).to_have_text("Again?")
    page.get_by_role("button", name="No", exact=True).click()
    expect(page.locator("#question")).to_be_hidden()

    for name, typed in {"pace": "20 cm/s", "note": MARKUP}.items():
        page.get_by_label(name, exact=True).fill(typed)
        page.keyboard.press("Enter")
    expect(page.get_by_label("pace", exact=True)).to_have_value("0.2 m/s")
    # The map has the start in its middle, and shows two body lengths on either side.
    box = (above := page.get_by_label("The scene: From above")).bounding_box()
    scale = min(box["width"] - 40, box["height"] - 56) / (4 * going.run.robot.length)
    above.click(position={"x": box["width"] / 2 + scale, "y": box["height"] / 2 - scale / 2})
    eventually(lambda: values["target"])
    assert values["target"] == pytest.approx((1, 0.5), abs=0.05)
    page.get_by_label("go", exact=True).check()
    assert going.summary(60).log == [MARKUP, "Again?", MARKUP]
    expect(page.locator("img")).to_have_count(0)


def test_a_switch_that_is_ticked_by_key_hands_over_and_says_why_it_keeps_the_robot(
    live, visit, mission
):
    going = live(
        mission("""
            inputs: {manual: false}
            tree:
              idle:
              interrupt: {when: input.manual, do: {teleop: , until: not input.manual}}
        """)
    )
    page, operator = visit(going.url, **SMALL), going.run.operator
    page.get_by_role("button", name="Resume").click()
    page.get_by_label("manual", exact=True).press("Space")
    expect(page.locator("#driving")).to_be_visible()
    page.keyboard.down("w")
    eventually(lambda: operator.command.forward == 1)
    page.keyboard.up("w")

    page.get_by_role("button", name="Hand back").click()
    expect(page.locator("#driving .warning")).to_contain_text("input.manual is still true")
    page.keyboard.press("Space")
    expect(page.locator("#state")).to_have_text("Paused")
    expect(page.get_by_label("manual", exact=True)).to_be_checked()


def test_on_a_pole_the_page_warns_before_the_robot_is_handed_back(live, visit, mission):
    going = live(mission("tree: {sequence: [teleop, idle]}"))
    page = visit(going.url, **SMALL)
    page.get_by_role("button", name="Resume").click()
    expect(page.locator("#driving")).to_be_visible()
    expect(page.locator("#driving .warning")).to_be_hidden()
    going.run.readers["ekf.gripping"] = lambda: True
    expect(page.locator("#driving .warning")).to_contain_text("on a pole")
