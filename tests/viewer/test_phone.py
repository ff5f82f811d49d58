"""The page on a phone, held either way up."""

import pytest

expect = pytest.importorskip("playwright.sync_api").expect

PHONE = {"has_touch": True, "is_mobile": True}
UPRIGHT, SIDEWAYS = {"width": 390, "height": 844}, {"width": 844, "height": 390}


def swipe(page, element, right, down):
    element.scroll_into_view_if_needed()
    box, session = element.bounding_box(), page.context.new_cdp_session(page)
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    for n in range(5):
        finger = {"x": x + right * n / 4, "y": y + down * n / 4}
        event = {"type": "touchMove" if n else "touchStart", "touchPoints": [finger]}
        session.send("Input.dispatchTouchEvent", event)
    session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


@pytest.mark.parametrize("viewport", [UPRIGHT, SIDEWAYS], ids=["upright", "sideways"])
def test_a_finger_scrolls_from_a_plot_and_scrubs_along_it(replay, record_of, viewport):
    page = replay(record_of("tree: {wait: 2 s}"), viewport=viewport, **PHONE)
    plot, clock = page.locator(".plot canvas").first, page.locator("#clock")
    assert page.get_by_label("The scene: 3-D").bounding_box()["height"] > 240
    swipe(page, plot, 30, 0)
    expect(clock).not_to_have_value("0.00")
    page.keyboard.press("Home")
    before = page.evaluate("scrollY")
    swipe(page, plot, 3, -80)
    page.wait_for_function("(before) => scrollY > before", arg=before)
    expect(clock).to_have_value("0.00")


def test_held_sideways_it_has_room_for_the_robot_and_every_control(live, visit, mission):
    going = live(mission("inputs: {manual: true}\ntree: {sequence: [teleop]}"))
    page = visit(going.url, viewport=SIDEWAYS, **PHONE)
    page.get_by_role("button", name="Resume").tap()
    for label in ("Drive", "Stop", "manual", "Gait"):
        expect(page.get_by_label(label, exact=True)).to_be_in_viewport(ratio=0.99)
    assert page.get_by_label("The scene: 3-D").bounding_box()["height"] > 220
    assert page.evaluate("document.documentElement.scrollWidth") == SIDEWAYS["width"]
