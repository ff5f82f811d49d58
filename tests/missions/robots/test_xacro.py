import pytest

from serpenoid.missions import MissionError, load

ROBOT = '<robot name="x" xmlns:xacro="http://www.ros.org/wiki/xacro">\n{}</robot>'
MACROS = """
<xacro:property name="length" value="${2 * half}"/>
<xacro:property name="half" value="0.035"/>
<xacro:macro name="segment" params="n mass:=0.2 radius:=^|0.01 *origin">
  <link name="l${n}"><inertial><mass value="${mass}"/></inertial>
    <collision><xacro:insert_block name="origin"/>
    <geometry><cylinder radius="${radius}" length="${length}"/></geometry></collision></link>
</xacro:macro>
<xacro:macro name="chain" params="n">
  <xacro:segment n="${n}"><origin xyz="${length/2} 0 0" rpy="0 ${pi/2} 0"/></xacro:segment>
  <xacro:if value="${n > 0}">
    <joint name="j${n}" type="revolute"><parent link="l${n-1}"/><child link="l${n}"/>
      <origin xyz="${length} 0 0"/><axis xyz="${'0 1 0' if n % 2 == 1 else '0 0 1'}"/>
      <limit effort="3" velocity="4" lower="${-radians(80)}" upper="${radians(80)}"/></joint>
    <xacro:chain n="${n - 1}"/>
  </xacro:if>
</xacro:macro>
"""
SNAKE = """
<xacro:arg name="joints" default="8"/>
<xacro:property name="radius" value="0.025"/>
<xacro:include filename="{}"/>
<xacro:chain n="$(arg joints)"/>
"""


def test_a_package_is_read_with_no_ros_and_no_gazebo_files(read, write):
    write(ROBOT.format(MACROS), "src/parts/urdf/parts.xacro")
    gazebo = '<xacro:include filename="$(find snake)/urdf/snake.trans"/><xacro:motor_plugin/>'
    text = ROBOT.format(gazebo + SNAKE.format("$(find parts)/urdf/parts.xacro"))
    robot, warnings = read(text, name="src/snake/urdf/snake.txt")
    assert (robot.joints, robot.layout) == (8, "alternating")
    assert dict(robot.link) == {"length": 0.07, "radius": 0.025, "mass": 0.2, "shape": "round"}
    assert "only for a simulator" in warnings


def test_the_longest_snake_may_be_made_by_a_macro_that_calls_itself(read, write):
    write(ROBOT.format(MACROS), "macros.xacro")
    text = ROBOT.format(SNAKE.format("macros.xacro")).replace('default="8"', 'default="200"')
    assert read(text)[0].joints == 200


def test_a_snake_is_built_from_a_namespace_and_its_yaml(read, write):
    write("mass: !radians 0.3\nswing: !degrees 60", "kit/sizes.yaml")
    kit = """<xacro:property name="y" value="${xacro.load_yaml('sizes.yaml')}" lazy_eval="false"/>
        <xacro:macro name="weigh"><xacro:property name="m" value="${y.mass}" scope="parent"/>
        </xacro:macro>"""
    write(ROBOT.format(kit), "kit/kit.xacro")
    macros = MACROS.replace("mass:=0.2", "mass:=${m}").replace("radians(80)", "kit.y.swing")
    write(ROBOT.format(macros), "macros.xacro")
    start = """<xacro:property name="m" value="9"/>
        <xacro:include filename="kit/kit.xacro" ns="kit"/>
        <xacro:kit.weigh/><xacro:include filename="extras.xacro" optional="true"/>"""
    robot, warnings = read(ROBOT.format(start + SNAKE.format("macros.xacro")))
    assert (robot.link.mass, robot.servo.range, warnings) == (0.3, 1.0472, "")


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        ("${open('proof', 'w')}", "no property or function 'open'"),
        ("${__import__('os')}", "no property or function"),
        ("${().__class__.__base__}", "never run"),
        ("${'a'.format(1)}", "never run"),
        ("${[x for x in range(3)]}", "never run"),
        ("${(lambda: 1)()}", "never run"),
        ("$(eval open.x)", "the argument 'open' has no default"),
        ("$(env HOME)", "not supported"),
        ("${9**9**9**9}", "cannot work out"),
        ("${((9**64)**64)**64}", "too large"),
        ("${'a' * 10**10}", "passes the limit"),
        ("${[[0] * 9000] * 9000}", "passes the limit"),
        ("${range(10**12)}", "passes the limit"),
        ("${'%999999999d' % 1}", "too wide"),
        ("${round(1, -10**10)}", "too large"),
        ("${(0,) * 10**10}", "passes the limit"),
        ("${python.type(1)}", "never run"),
        ("${dict().__class__}", "never run"),
        ("${math.sin.__self__}", "never run"),
        ("${1 / 0}", "division by zero"),
    ],
)
def test_no_code_runs_and_no_value_is_unbounded(read, tmp_path, monkeypatch, expression, message):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(MissionError, match=rf"snake\.urdf:2:1: error: .*{message}"):
        read(ROBOT.format(f'<link name="{expression}"/>'))
    assert not (tmp_path / "proof").exists()


def test_yaml_that_doubles_at_each_line_is_refused(read, write):
    lines = [f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]" for n in range(60)]
    write("\n".join(["a0: &a0 {b: 1}", *lines]), "doubling.yaml")
    with pytest.raises(MissionError, match="passes the limit"):
        read(ROBOT.format("""<link name="${load_yaml('doubling.yaml')}"/>"""))


DOUBLING = '<xacro:macro name="m{}"><xacro:m{n}/><xacro:m{n}/></xacro:macro>'


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ('<xacro:macro name="a"><xacro:a/></xacro:macro><xacro:a/>', "without end"),
        ('<xacro:include filename="snake.urdf"/>', "without end"),
        ('<xacro:property name="a" value="${a}"/><b c="${a}"/>', "in terms of itself"),
        ('<xacro:include filename="body.xacro"/>', "no file 'body.xacro'"),
        ('<xacro:macro name="link" params="n"/><xacro:link/>', "needs 'n'"),
        ('<xacro:macro name="segment"/><xacro:segmnet/>', "Did you mean 'segment'"),
        (
            "".join(DOUBLING.format(n, n=n + 1) for n in range(40))
            + '<xacro:macro name="m40"/><xacro:m0/>',
            "passes the limit",
        ),
    ],
    ids=lambda value: value if len(value) < 30 else "",
)
def test_mistakes_and_endless_macros_are_refused(read, monkeypatch, body, message):
    monkeypatch.setattr("serpenoid.missions.robots.xacro_text.MAX_STEPS", 50_000)
    with pytest.raises(MissionError, match=message):
        read(ROBOT.format(body))


def test_arguments_follow_the_files_name_wherever_it_is_named(write, serpenoid):
    write(ROBOT.format(MACROS), "macros.xacro")
    write(ROBOT.format(SNAKE.format("macros.xacro")), "my snake.xacro")
    path = write("robot: my snake.xacro joints:=10\ntree: succeed")
    assert load(path).robot.joints == 10
    assert load(path, robot="my snake.xacro").robot.joints == 8
    assert serpenoid("check", "my snake.xacro  joints:=12").code == 0
    for robot, message in (
        ("my snake.xacro joint:=12", "no argument 'joint'. Did you mean 'joints'?"),
        ("sts12 joints:=8", "is for a xacro file"),
    ):
        ran = serpenoid("describe", robot)
        assert (ran.code, message in ran.err) == (2, True)
