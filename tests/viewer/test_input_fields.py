"""The live page's fields always show what is in force, or are marked."""

import math
from types import SimpleNamespace

import pytest

expect = pytest.importorskip("playwright.sync_api").expect

INPUTS = """
    inputs:
      pace: 1 m/s
      bend: 10 deg
      spin: 10 deg/s
      go: false
      target: {type: point, default: [1, 1]}
    tree: idle
"""


@pytest.fixture
def form(live, visit, mission):
    """The page of a paused run, with ways to type in a field and to let the run take one tick."""
    going = live(mission(INPUTS))
    page = visit(going.url, may_fail_to_load=True, viewport={"width": 1000, "height": 700})

    def field(name):
        return page.get_by_label(name, exact=True)

    def enter(name, text, key="Enter"):
        field(name).fill(text)
        page.keyboard.press(key)

    def step():
        page.get_by_role("button", name="Step").click()
        expect(page.locator(".input[data-state=waiting]")).to_have_count(0)

    return SimpleNamespace(page=page, field=field, enter=enter, step=step, inputs=going.run.inputs)


def test_a_refused_value_stays_marked_until_it_is_cancelled(form):
    form.enter("pace", "2 kg")
    form.enter("bend", "20 deg")
    form.step()
    expect(form.field("pace")).to_have_attribute("aria-invalid", "true")
    expect(form.page.locator("#inputs")).to_contain_text("pace must be a speed")
    form.field("pace").press("Escape")
    expect(form.field("pace")).to_have_value("1 m/s")
    expect(form.page.locator(".input[data-state]")).to_have_count(0)


def test_a_value_that_is_set_in_a_pause_is_marked_even_after_a_reload(form):
    form.enter("pace", "20 cm/s")
    form.field("go").check()
    for _ in range(2):
        expect(form.page.locator(".input small", has_text="on resuming")).to_have_count(2)
        expect(form.field("pace")).to_have_value("0.2 m/s")
        expect(form.field("go")).to_be_checked()
        form.page.reload()
    assert form.inputs.history == []
    expect(form.page.locator(".input[data-state=waiting]")).to_have_count(2)
    form.step()
    assert form.inputs.history == [("pace", 0.2), ("go", True)]
    expect(form.field("pace")).to_have_value("0.2 m/s")


@pytest.mark.parametrize(
    ("name", "text", "shown"), [("bend", "45", "45 deg"), ("spin", "-90/2", "-45 deg/s")]
)
def test_a_bare_number_has_the_unit_that_its_field_shows(form, name, text, shown):
    form.enter(name, text)
    expect(form.field(name)).to_have_value(shown)
    form.step()
    assert abs(form.inputs.values[name]) == pytest.approx(math.pi / 4)


def test_escape_and_a_double_click_set_nothing(form):
    page = form.page
    form.enter("pace", "9", "Escape")
    expect(form.field("pace")).to_have_value("1 m/s")
    page.clock.install()
    page.get_by_label("Pick target on the map").click()
    expect(page.locator(".hint")).to_be_visible()
    page.get_by_label("The scene: From above").dblclick()
    page.clock.run_for(600)
    expect(page.locator(".hint")).to_be_visible()
    page.keyboard.press("Escape")
    expect(page.locator(".hint")).to_be_hidden()
    form.field("go").check()  # Orders keep their order, so any earlier one has now arrived.
    form.step()
    assert form.inputs.history == [("go", True)]
