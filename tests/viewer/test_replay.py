import base64
import re
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

import cv2
import numpy as np
import pytest

from serpenoid.behaviors import Estimator, signal
from serpenoid.behaviors.estimators.pose import PoseEstimator
from serpenoid.core.quantities.kinds import show
from serpenoid.missions import load, read_record, run
from serpenoid.missions.runtime.watcher import Watcher

expect = pytest.importorskip("playwright.sync_api").expect

FAILING = """
    params: {limit: 3 s}
    tree:
      sequence:
        - wait: 1 s
          name: settle
        - check: time > 1.2 s
          attempts: 2
          recovery: {wait: 0.5 s}
        - wait: $limit * 2
          name: linger
          while: time < $limit
"""


@pytest.fixture(scope="module")
def rescue(tmp_path_factory):
    return run(load("rescue"), record=tmp_path_factory.mktemp("rescue") / "rescue.mcap").record


def seek(page, time):
    page.fill("#clock", str(time))
    page.keyboard.press("Enter")
    drawn(page)


def drawn(page):
    page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")


def picture(page, selector):
    drawn(page)
    return page.eval_on_selector(selector, "(canvas) => canvas.toDataURL()")


def test_the_running_nodes_match_the_record_at_every_stage(replay, rescue, tmp_path):
    record, page = read_record(rescue), replay(rescue, viewport={"width": 800, "height": 600})
    starts = sorted({change.time for change in record.changes if change.status == "running"})
    tips = ""
    for time in [*starts, *(round(start - 0.02, 2) for start in starts[1:])]:
        latest = {change.path: change.status for change in record.changes if change.time <= time}
        seek(page, time)
        rows = page.locator(".row").evaluate_all("(rows) => rows.map((row) => ({...row.dataset}))")
        assert [row["status"] for row in rows] == [latest.get(row["path"], "idle") for row in rows]
        deepest = max((path for path, status in latest.items() if status == "running"), key=len)
        # A bundled subtree is folded, and its row names the leaf that runs inside.
        assert f"{deepest}/".startswith(page.get_attribute(".row.tip", "data-path") + "/")
        expect(page.locator(".row.tip")).to_be_in_viewport(ratio=0.9)
        tips += page.inner_text(".row.tip")
    for leaf in ("conical_sidewinding", "turn_in_place", "pole_climb", "look around"):
        assert leaf in tips
    assert (tmp_path / "page.html").stat().st_size < 3e6


def test_one_cursor_drives_the_scene_and_the_plots(replay, rescue):
    record, page = read_record(rescue), replay(rescue)
    before = [picture(page, f".view:nth-child({n}) canvas") for n in (1, 2)]
    box = page.locator(".timeline canvas").bounding_box()
    page.mouse.click(box["x"] + 0.8 * box["width"], box["y"] + 5)
    assert not {picture(page, f".view:nth-child({n}) canvas") for n in (1, 2)} & set(before)
    row = record.time.tolist().index(float(page.input_value("#clock")))
    assert row / len(record.time) == pytest.approx(0.8, abs=0.03)
    height = page.inner_text("[data-name='robot.height'] .value")
    assert float(height.removesuffix(" m")) == pytest.approx(
        record.signals["robot.height"][row], 1e-3
    )
    pair = page.inner_text("[data-name='ekf.amplitude'] .legend")
    shown = [float(number) / 57.29578 for number in re.findall(r"([\d.]+) deg", pair)]
    wanted = [record.signals["ekf.amplitude"][row], record.command["gait.amplitude"][row]]
    assert shown == pytest.approx(wanted, 1e-3)


def test_the_3d_view_orbits_and_plots_come_and_go(replay, rescue):
    page, view = replay(rescue, "#t=9", color_scheme="dark"), ".view:nth-child(2) canvas"
    first = picture(page, view)
    page.drag_and_drop(
        view, view, source_position={"x": 50, "y": 99}, target_position={"x": 200, "y": 150}
    )
    assert picture(page, view) != first
    page.dblclick(view)
    assert picture(page, view) == first
    page.get_by_label("Add a plot").select_option("robot.voltage")
    expect(page.locator("[data-name='robot.voltage'] .value")).to_have_text(re.compile(r"\d V"))
    page.get_by_label("Remove robot.voltage").click()
    expect(page.locator("[data-name='robot.voltage']")).to_have_count(0)
    for tab, text in {"Signals": "los.distance", "Log": "logged", "Run": "modsnake16"}.items():
        page.get_by_role("tab", name=tab).click()
        expect(page.locator("#inspector")).to_contain_text(text)


def test_a_subtree_folds_and_says_what_runs_inside_it(replay, rescue):
    page = replay(rescue, "#t=3")
    subtree, inside = (
        page.locator(f"[data-path{how}]")
        for how in ("='sequence/follow_path'", "^='sequence/follow_path/'")
    )
    subtree.locator(".twisty").click()
    leaf = page.inner_text(".row.tip .label")
    assert leaf != "follow_path"
    subtree.locator(".twisty").click()
    expect(inside).to_have_count(0)
    expect(subtree).to_contain_text(leaf)
    subtree.click()
    page.keyboard.press("Enter")
    expect(inside.first).to_be_visible()


def test_a_bundled_subtree_stays_folded_so_that_the_users_own_nodes_stay_in_view(replay, record_of):
    page = replay(
        record_of("""
            time_limit: 1 s
            tree:
              sequence:
                - {go_to: {to: [0, 3]}, finally: {log: done}}
                - go_to: {to: [0, 0]}
        """),
        "#t=0.5",
    )
    labels = page.locator(".row .label")
    expect(labels).to_have_count(5)
    expect(labels).to_contain_text(["sequence", "go_to", "log", "go_to"])
    expect(page.locator(".row.tip .details")).to_contain_text("›")
    page.locator(".row.tip .twisty").click()  # It opens down to the running leaf.
    expect(page.locator(".row.tip")).not_to_have_attribute("aria-expanded", re.compile("."))


def test_a_failed_run_opens_at_the_failure_and_says_why(replay, record_of):
    page = replay(record_of(FAILING))
    expect(page.locator("#clock")).to_have_value("3.00")
    expect(page.locator(".row[aria-selected=true]")).to_contain_text("linger")
    expect(page.locator(".reason")).to_contain_text("time < $limit became false at 3.0 s")
    expect(page.locator(".verdict")).to_have_text("false")
    expect(page.locator(".argument").first).to_have_text(re.compile(r"\$limit \* 2.*6 s"))
    expect(page.locator(".source div")).to_have_text(
        ["- wait: $limit * 2", "name: linger", "while: time < $limit"]
    )
    page.keyboard.press("ArrowLeft")
    expect(page.locator(".verdict")).to_have_text("true")
    expect(page.locator(".reason")).to_be_hidden()
    shapes = page.locator(".row > .icon").evaluate_all(
        "(icons) => icons.map((icon) => icon.innerHTML)"
    )
    assert len(set(shapes)) == 2


def test_the_keyboard_moves_the_cursor(replay, record_of):
    page = replay(record_of(FAILING))
    for key, time in [
        *[("Home", 0), ("n", 1), ("n", 1.5), ("ArrowRight", 1.52), ("p", 1.5)],
        *[("Shift+ArrowLeft", 0.5), ("f", 3), ("f", 1), ("f", 3), ("Home", 0)],
    ]:
        page.keyboard.press(key)
        expect(page.locator("#clock")).to_have_value(f"{time:.2f}")
    for key in "+++ ":
        page.keyboard.press(key)
    expect(page.get_by_label("Speed", exact=True)).to_have_value("10")
    expect(page.locator("#clock")).to_have_value("3.00")


CONDITIONS = [
    "sin(time / 1 s) > cos(60 deg) and atan2(time, 1 s) < 40 deg",
    "sqrt(time / 1 s - 0.35) > 0.3 or atan2(time, 0 s) < 0",
    "robot.position.x == robot.x and [1, time * 1 m/s].y > 0.5",
    "abs(-$p) >= 2 or los.arrived",
    "not (los.arrived and $count > 1)",
    "known(los.distance) or $mode == late",
    "min(time, 0.3 s) * 2 - 0.1 s < max($count, 1) / 4 Hz",
    "1 / ($count - 1) + 1 > 1.5",
    "distance_to([$p, 0]) < 1.5 m and distance_to(mast) != 1 m",
    "ptem.clearance > 100 m",
    "$given",
    "$start + 0.25 s <= time",
]


def test_conditions_have_the_values_that_the_run_saw(replay, record_of):
    checks = "".join(
        f"\n              - {{check: '{each}', optional: true}}" for each in CONDITIONS
    )
    text = f"""
        variables: {{count: 0, mode: early}}
        world: {{poles: {{mast: {{at: [0.8, 0], diameter: 10 cm, height: 1 m}}}}}}
        subtrees:
          probe:
            params: {{p: 0, given: {{type: condition}}, start: 0 s}}
            tree:
              sequence:{checks}
              - wait: 0.4 s
        tree:
          for_each:
            item: n
            in: [1, 2, 3]
            do:
              sequence:
              - probe: {{p: $n, given: $count == $n - 1 and time > 0.1 s, start: time}}
              - set: {{count: $count + 1, mode: late}}
    """
    seen = {}

    class Judge(Watcher):
        def ticked(self, execution):
            specs = [spec for spec in execution.mission.tree.walk() if spec.type == "check"]
            values = [spec.arguments["condition"].evaluate(execution.run) for spec in specs]
            seen[execution.run.time] = [show(value) for value in values]

    page = replay(record_of(text, [Judge()]))
    page.get_by_label("Unfold all").click()
    times = (0.0, 0.3, 0.4, 0.7, 1.1)
    for number, row in enumerate(page.locator("[data-path*='/check']").all()):
        row.click()
        for time in times:
            seek(page, time)
            assert page.inner_text(".verdict") == seen[time][number], (CONDITIONS[number], time)
    assert number == len(CONDITIONS) - 1
    assert {value for time in times for value in seen[time]} == {"true", "false", "unknown"}


MARKUP = "</script><img src=x onerror=console.error(1)><!--run-->"


class Hopeful(Estimator):
    """Takes something on trust."""

    def unverified(self, run):
        return "the door was assumed shut"


def test_a_success_shows_what_is_unverified(replay, record_of):
    page = replay(record_of("tree: {wait: 0.1 s}", plugins=[Hopeful]))
    expect(page.locator("#reason")).to_have_text("Unverified: the door was assumed shut")


class Sly(Estimator):
    """Has a word that looks like markup."""

    @signal
    def word(self) -> str:
        """<img src=x>"""
        return MARKUP


def test_names_and_texts_stay_text(replay, record_of):
    text = f"""
        name: '{MARKUP}'
        description: '{MARKUP}'
        tree:
          sequence: [{{log: '{MARKUP}'}}, {{wait: 1 s, name: '{MARKUP}'}}, {{fail: '{MARKUP}'}}]
    """
    page = replay(record_of(text, plugins=[Sly]))
    for selector in ("h1", "#reason", "#tree", ".reason", ".source"):
        expect(page.locator(selector)).to_contain_text(MARKUP)
    for tab in ("Signals", "Log", "Run"):
        page.get_by_role("tab", name=tab).click()
        expect(page.locator("#inspector")).to_contain_text(MARKUP)
    page.get_by_label("Add a plot").select_option("sly.word")
    expect(page.locator("[data-name='sly.word']")).to_contain_text(MARKUP)
    page.hover(".timeline canvas", position={"x": 300, "y": 32})
    expect(page.locator("#tooltip")).to_contain_text(MARKUP)
    expect(page.locator("img")).to_have_count(0)


@pytest.mark.parametrize("tree", ["succeed", "{fail: at once}"])
def test_a_run_of_one_tick_is_shown(replay, record_of, tree):
    page = replay(record_of(f"tree: {tree}"))
    page.keyboard.press("Space")
    expect(page.locator("#state")).to_contain_text("after 0.0 s")


def test_a_record_that_was_cut_short_says_so(replay, rescue, tmp_path):
    data = Path(rescue).read_bytes()
    (tmp_path / "cut.mcap").write_bytes(data[: len(data) // 2])
    page = replay(tmp_path / "cut.mcap", "#t=999")
    expect(page.locator("#state")).to_have_text("Cut short")
    expect(page.locator(".row.tip")).to_have_count(1)


def test_the_record_of_format_1_is_shown(replay):
    page = replay(Path(__file__).parents[1] / "stored" / "record-1.mcap")
    expect(page.locator(".row.failed-node")).to_contain_text("follow_path")
    expect(page.locator(".verdict")).to_have_text("false")
    expect(page.locator(".condition .value")).to_have_text(["0.4 s", "0.4 s", "1"])


def test_a_tree_given_by_set_has_no_file_to_show(replay, record_of):
    page = replay(record_of("tree: idle", set={"tree": "{wait: 0.1 s}"}))
    expect(page.locator(".argument")).to_contain_text("duration: 0.1 s")


def test_a_suspended_node_looks_suspended_and_its_interrupt_is_explained(replay, record_of):
    page = replay(
        record_of("""
            inputs: {pause: false}
            world:
              events:
                - {kind: input, time: 0.5 s, name: pause, value: true}
                - {kind: input, time: 1.5 s, name: pause, value: false}
            tree:
              sequence: [{wait: 2 s, name: work}]
              interrupt:
                when: sustained(input.pause, 0.5 s)
                do: {wait: 1 s, name: rest}
        """)
    )
    work, rest = (page.locator(f'[data-path$="/{name}"]') for name in ("work", "rest"))
    for time, statuses, verdict in (
        (0.8, ("running", "idle"), "false"),
        (1.2, ("suspended", "running"), "true"),
        (2.5, ("running", "success"), "false"),
    ):
        seek(page, time)
        assert (work.get_attribute("data-status"), rest.get_attribute("data-status")) == statuses
        expect(page.locator(".condition .verdict").first).to_have_text(verdict)
    expect(rest.locator(".tag")).to_have_text("interrupt")
    page.get_by_role("tab", name="Log").click()
    expect(page.locator(".entry").first).to_contain_text("input.pause = true")


def find_colour(page, selector, name):
    """How many pixels of a canvas have one of the theme's colours, and the median one's place."""
    drawn(page)
    script = """(canvas, name) => {
      const hex = getComputedStyle(document.body).getPropertyValue(`--${name}`);
      const wanted = hex.match(/\\w\\w/g).map((pair) => parseInt(pair, 16));
      const { width, height } = canvas;
      const { data } = canvas.getContext("2d").getImageData(0, 0, width, height);
      const found = [];
      for (let n = 0; n < data.length; n += 4)
        if (wanted.every((value, k) => Math.abs(data[n + k] - value) < 9)) found.push(n / 4);
      const middle = (values) => values.sort((a, b) => a - b)[values.length >> 1];
      const all = new Set(found);
      const solid = found.filter((n) => all.has(n + 6) && all.has(n + 6 * width));
      const chosen = solid.length ? solid : found; // Lines would pull the median off a shape.
      const [xs, ys] = [chosen.map((n) => n % width), chosen.map((n) => Math.floor(n / width))];
      return [found.length, { x: middle(xs), y: middle(ys) }];
    }"""
    return page.eval_on_selector(selector, script, name)


def test_the_graph_keeps_the_running_leaf_in_view_and_folds_pans_and_zooms(replay, rescue):
    page, graph = replay(rescue, "#tree=both"), "#graph canvas"
    page.get_by_label("Unfold all").click()
    for time in (30, 3):
        seek(page, time)
        page.click(graph, position=find_colour(page, graph, "running")[1])
        expect(page.locator(".row.tip")).to_have_attribute("aria-selected", "true")
        page.keyboard.press("Escape")
    followed = picture(page, graph)
    page.drag_and_drop(
        graph, graph, source_position={"x": 9, "y": 9}, target_position={"x": 60, "y": 40}
    )
    panned = picture(page, graph)
    page.mouse.wheel(0, 200)
    page.wait_for_function(
        "([graph, old]) => document.querySelector(graph).toDataURL() != old", arg=[graph, panned]
    )
    page.get_by_label("Follow the running branch").click()
    assert picture(page, graph) == followed != panned
    page.get_by_label("Fold all but").click()
    drawn(page)
    page.click(graph, position=page.evaluate(ROOT_HANDLE))
    expect(page.locator(".row")).to_have_count(1)


ROOT_HANDLE = """() => {
  const canvas = document.querySelector("#graph canvas");
  const { data } = canvas.getContext("2d").getImageData(0, 22, canvas.width, 1);
  const painted = [...Array(canvas.width).keys()].filter((x) => data[4 * x + 3]);
  return { x: (painted[0] + painted.at(-1)) / 2, y: 38 };
}"""


def test_no_two_boxes_of_the_graph_overlap(replay, rescue):
    script = """async (nodes) => {
      const { buildTree } = await import("data/nodes.js");
      const { layOut } = await import("graph/layout.js");
      const { boxes } = layOut(buildTree(nodes)[0], () => true);
      return [...boxes.values()].map((b) => [b.x - b.width / 2, b.y, b.width, b.height]);
    }"""
    boxes = np.array(replay(rescue).evaluate(script, read_record(rescue).mission["nodes"]))
    for y in set(boxes[:, 1]):
        lefts, _, widths, _ = boxes[boxes[:, 1] == y].T
        assert (lefts[1:] > lefts[:-1] + widths[:-1]).all()


def test_a_guard_that_says_no_is_no_failure_unless_it_ends_the_run(replay, record_of):
    text = """
        tree:
          sequence:
            - reactive_fallback:
                - {sequence: [{check: time > 9 s}, idle]}
                - {idle: , require: time > 9 s}
                - wait: 1 s
            - {check: time > 9 s, name: last}
    """
    page = replay(record_of(text), "#t=0.5&tree=both")
    expect(page.locator(".row.declined .label")).to_have_text(["sequence", "check", "idle"])
    assert find_colour(page, "#graph canvas", "failure")[0] == 0
    seek(page, 1)
    expect(page.locator(".row.failed-node")).not_to_contain_class("declined")
    assert find_colour(page, "#graph canvas", "failure")[0] > 1000


def test_a_node_of_the_library_shows_the_users_line_first(replay, rescue):
    titles = replay(rescue, "#t=3").locator("h3.file")
    expect(titles).to_have_text(
        [re.compile(r"^rescue\.yaml:\d"), re.compile(r"library: paths\.yaml")]
    )


def saved(page, button):
    with page.expect_download() as download:
        button.click()
    return download.value.path()


def test_joints_are_plotted_and_the_plots_and_the_scene_are_saved(replay, rescue):
    record, page = read_record(rescue), replay(rescue, "#t=9")
    for name in ("joint4.angle", "joint4.torque", "joints.angle"):
        page.get_by_label("Add a plot").select_option(name)
    row = record.time.tolist().index(9)
    angles = [table["angles"][row, 3] for table in (record.observation, record.command)]
    drawn(page)
    shown = page.locator("[data-name^='joint4'] .value").all_inner_texts()
    assert [float(text.split()[0].replace("−", "-")) for text in shown] == pytest.approx(
        [record.observation["torques"][row, 3], *np.degrees(angles)], abs=0.01
    )
    page.wait_for_function("() => document.querySelector('.ramp-ends').innerText")
    most = np.degrees(np.abs(record.observation["angles"]).max())
    assert float(page.inner_text(".ramp-ends :last-child").split()[0]) == pytest.approx(most, abs=2)
    assert find_colour(page, ".wave canvas", "wave-high")[0] > 0
    assert find_colour(page, ".view:nth-child(2) canvas", "back")[0] > 50

    labels = {"joint4.angle": {"joint4.angle (deg)", "commanded"}, "joints.angle": {"yaw", "16"}}
    for name, wanted in labels.items():
        page.hover(f"[data-name='{name}'] .legend")
        figure = ElementTree.parse(saved(page, page.get_by_label(f"Save {name} as SVG")))
        assert {each.text for each in figure.iter()} >= {"time (s)", "40", *wanted}
    image = cv2.imread(saved(page, page.get_by_label("Save the scene as a PNG")))
    assert image.shape[1] == pytest.approx(
        3 * page.locator("#views").bounding_box()["width"], abs=9
    )
    assert (np.abs(image - np.array([0x2F, 0x64, 0xF0])).sum(axis=2) < 9).sum() > 500  # The head.


def test_the_video_plays_and_has_a_frame_for_each_thirtieth_of_a_second(replay, rescue, browser):
    page = replay(rescue)
    page.get_by_label("Save a video").click()
    page.get_by_label("From (s)").fill("5")
    save = page.get_by_role("button", name="Save", exact=True)
    page.get_by_label("To (s)").fill("4")
    expect(save).to_be_disabled()
    page.get_by_label("To (s)").fill("6")
    page.get_by_label("Playback").select_option("2")
    path = saved(page, save)
    video, frames = cv2.VideoCapture(str(path)), []
    while (frame := video.read()[1]) is not None:
        frames.append(frame)
    assert (len(frames), frames[0].shape) == (15, (720, 1280, 3))
    assert np.median(frames[0], axis=(0, 1)) == pytest.approx([0xFC, 0xFB, 0xFA], abs=2.5)  # Floor.
    assert all(cv2.absdiff(a, b).max() > 100 for a, b in pairwise(frames))

    play = """async (bytes) => {
      const video = Object.assign(document.createElement("video"), { muted: true });
      video.src = `data:video/webm;base64,${bytes}`;
      await Promise.all([video.play(), new Promise((done) => (video.onended = done))]);
      return video.currentTime;
    }"""
    with browser.new_page() as player:
        assert player.evaluate(play, base64.b64encode(path.read_bytes()).decode()) == 0.5


def test_the_video_holds_all_that_was_framed(replay, record_of):
    page = replay(record_of("tree: {wait: 0.1 s}"), viewport={"width": 1900, "height": 600})
    page.get_by_role("button", name="Above").click()
    view = ".view:first-child canvas"
    head = find_colour(page, view, "head")[1]
    page.drag_and_drop(view, view, source_position=head, target_position=head | {"x": 90})
    assert find_colour(page, view, "head")[1]["x"] < 100
    page.get_by_label("Save a video").click()
    path = saved(page, page.get_by_role("button", name="Save", exact=True))
    frame = cv2.VideoCapture(str(path)).read()[1]
    assert (np.abs(frame - np.array([0x2F, 0x64, 0xF0])).sum(axis=2) < 90).any()  # The head.


def test_the_uncertainty_in_the_position_is_a_circle_once_it_is_large_enough(replay, record_of):
    class Uncertain(PoseEstimator):
        keyword = "robot"

        @signal
        def uncertainty(self) -> float:
            """Grows."""
            return 0.001 + 0.3 * self._run.time

    page = replay(record_of("tree: {wait: 1 s}", plugins=[Uncertain]), "#t=0")
    assert find_colour(page, ".view canvas", "paused")[0] == 0
    seek(page, 1)
    assert find_colour(page, ".view canvas", "paused")[0] > 50


@pytest.mark.parametrize(("at", "is_hidden"), [([-5, 0.15], False), ([5, -0.15], True)])
def test_a_long_wall_hides_the_body_only_if_it_is_in_front(replay, record_of, at, is_hidden):
    """By its middle, the wall behind the body is nearer than the body, and the other further."""
    wall = {"at": at, "size": [12, 0.05]}
    page = replay(record_of(f"world: {{obstacles: [{wall}]}}\ntree: {{wait: 0.1 s}}"))
    drawn(page)
    assert (find_colour(page, ".view:nth-child(2) canvas", "head")[0] == 0) == is_hidden


def test_a_floor_plan_is_drawn_where_it_is(record_of, replay, tmp_path):
    """The walls are the picture's upper left and lower right quarters."""
    cv2.imwrite(str(tmp_path / "plan.png"), np.uint8([[0, 255], [255, 0]]))
    plan = "map: {file: plan.png, resolution: 5 m, origin: [-5, -5]}"
    more = "places: {dock: [1, 4]}, keep_out: [{at: [-1, -4], radius: 0.3}]"
    page = replay(record_of(f"world: {{{plan}, {more}}}\ntree: {{wait: 0.2 s}}"))
    drawn(page)
    shot = page.locator(".view canvas").first.screenshot()
    picture = cv2.imdecode(np.frombuffer(shot, np.uint8), cv2.IMREAD_GRAYSCALE)
    y, x = np.array(picture.shape) // 2
    is_dark = picture[y - 90 : y + 91 : 180, x - 90 : x + 91 : 180] < 128
    assert is_dark.tolist() == [[True, False], [False, True]]


@pytest.mark.parametrize(("y", "is_hidden"), [(0.3, False), (-0.3, True)])
def test_a_platform_hides_the_body_only_if_it_is_in_front(replay, record_of, y, is_hidden):
    platform = {"kind": "platform", "at": [0, y], "size": [4, 0.3], "height": 0.5}
    page = replay(record_of(f"world: {{terrain: [{platform}]}}\ntree: {{wait: 0.1 s}}"))
    assert (find_colour(page, ".view:nth-child(2) canvas", "head")[0] == 0) == is_hidden
