"""A replay tells what went wrong, when, and what was interrupted."""

import pytest

from serpenoid.missions.runtime.watcher import Watcher

expect = pytest.importorskip("playwright.sync_api").expect

GUARDED = "{idle: , name: work, while: time < 1 s, finally: {wait: 2 s, name: tidy}"


def log_of(page):
    page.get_by_role("tab", name="Log").click()
    return page.locator(".entry")


def test_every_failure_that_was_passed_over_is_listed_once_and_f_visits_it(replay, record_of):
    page = replay(
        record_of(f"""
            tree:
              sequence:
                - {GUARDED}, optional: true}}
                - {{check: time < 0 s, optional: true}}
                - fallback: [{{fail: jammed, name: first}}, {{fail: stuck, name: second}}, succeed]
                - {{sequence: [{{wait: 1 s}}, {{fail: late, name: third}}], optional: true}}
        """)
    )
    expect(log_of(page)).to_contain_text(["work: while", "jammed", "stuck", "third: late"])
    expect(page.locator(".entry")).to_have_count(4)
    for label, time in (("work", 1), ("first", 3), ("second", 3), ("third", 4), ("work", 1)):
        page.keyboard.press("f")
        expect(page.locator(".heading strong")).to_have_text(label)
        expect(page.locator("#clock")).to_have_value(f"{time:.2f}")
    expect(page.locator(".reason")).to_contain_text("became false at 1.0 s")


@pytest.mark.parametrize(
    "tree",
    [
        f"{{sequence: [{GUARDED}}}]}}",
        "{sequence: [{idle: , name: work, while: time < 1 s}], finally: {wait: 2 s, name: tidy}}",
    ],
    ids=["its own", "an ancestor's"],
)
def test_a_failed_run_opens_before_the_clean_up(replay, record_of, tree):
    page = replay(record_of(f"tree: {tree}"))
    expect(page.locator("#clock")).to_have_value("1.00")
    expect(page.locator(".heading strong")).to_have_text("work")
    expect(page.locator(".reason")).to_contain_text("became false at 1.0 s")
    expect(page.locator(".verdict")).to_have_text("false")
    expect(page.locator(".verdict")).to_have_attribute("data-status", "failure")
    page.keyboard.press("ArrowRight")
    expect(page.locator(".heading strong")).to_have_text("tidy")


def test_a_clean_up_that_fails_too_is_blamed_and_the_first_failure_is_listed(replay, record_of):
    tidy = "{idle: , name: tidy, timeout: 2 s}"
    page = replay(record_of(f"tree: {{idle: , name: work, while: time < 1 s, finally: {tidy}}}"))
    expect(page.locator("#clock")).to_have_value("3.00")
    expect(log_of(page)).to_contain_text(["1.00 swork: while", "3.00 stidy: timeout"])


def test_a_run_that_was_stopped_has_no_failure(replay, record_of):
    class Stopper(Watcher):
        def ticked(self, execution):
            if execution.run.time >= 1:
                execution.abort("enough")

    page = replay(record_of("tree: idle", [Stopper()]), "#t=1")
    expect(page.locator("#state")).to_contain_text("Stopped")
    expect(page.get_by_role("button", name="Failure")).to_be_hidden()
    expect(page.locator(".failed-node")).to_have_count(0)


def test_a_suspension_has_a_bar_of_its_own_and_is_in_the_log(replay, record_of):
    page = replay(
        record_of("""
            tree:
              name: patrol
              sequence: [{wait: 2 s, name: work}]
              interrupt: {when: time == 1 s, do: {wait: 1 s, name: rest}}
        """)
    )
    timeline = page.locator(".timeline canvas").bounding_box()
    for lane, time, text in [
        ("leaves", 0.5, "work: running, 0.00 s to 1.00 s"),
        ("leaves", 1.5, "rest: success, 1.00 s to 2.00 s"),
        ("suspended", 1.5, "patrol: suspended, 1.00 s to 2.00 s"),
        ("leaves", 2.5, "work: success, 2.00 s to 3.00 s"),
    ]:
        y = page.locator(".lane-names").get_by_text(lane, exact=True).bounding_box()["y"] + 9
        page.mouse.move(timeline["x"] + timeline["width"] * time / 3, y)
        expect(page.locator("#tooltip")).to_contain_text(text)
    expect(log_of(page)).to_have_text(
        ["1.00 spatrol is suspended: time == 1 s", "2.00 spatrol carries on"]
    )


def test_what_can_interrupt_a_node_names_each_owner_and_spares_a_finally(replay, record_of):
    page = replay(
        record_of(f"""
            tree:
              name: all
              sequence:
                - {GUARDED}}}
              until: time > 9 s
        """),
        "#t=2",
    )
    expect(page.locator(".heading strong")).to_have_text("tidy")
    expect(page.locator(".condition .line code")).to_have_text(["until: time > 9 s"])
    expect(page.locator(".condition .owner")).to_have_text(["on all, mission.yaml:2"])
