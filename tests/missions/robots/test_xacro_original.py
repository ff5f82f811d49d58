"""Holds our xacro reader to ROS's, on written corners and on generated files."""

import random
import re
from collections import Counter

import pytest
import xacro

from serpenoid.missions import MissionError
from serpenoid.missions.parsing.files import Files
from serpenoid.missions.parsing.problems import Problems
from serpenoid.missions.parsing.xml_elements import read_elements
from serpenoid.missions.robots.xacro import expand_xacro

SETTINGS = """
flag: no
other: On
id: "01"
octal: 010
hex: 0x1F
spaced: 1_000
small: 1e-3
tiny: 1.0e-3
clock: 1:30
nothing: ~
day: 2020-02-03
2: two
swing: !degrees 45 * 2
turn: !radians pi / 3
sizes: [!millimeters 70, !inches 2, !foot 1, !meters 0.5]
base: &base {mass: 0.2, ids: [3, 1, 2]}
head: {<<: *base, mass: 0.4}
rows: [{n: 1}, {n: 2}]
"""
BESIDE = {
    "settings.yaml": SETTINGS,
    "twice.yaml": "a: 1\na: 2",
    "code.yaml": "a: !!python/name:os.getcwd",
    "broken.yaml": "a: [1",
    "where.yaml": "top",
    "kit/where.yaml": "kit",
    "piece.xacro": "<top/>",
    "kit/piece.xacro": "<kit/>",
    "kit/part1.xacro": "<one/>",
    "kit/part2.xacro": "<two/>",
    "kit/nested.xacro": '<x:include filename="tools.xacro" ns="inner"/>',
    "kit/tools.xacro": """
        <x:property name="own" value="7"/><x:property name="late" value="${a}"/>
        <x:property name="now" value="${xacro.load_yaml('where.yaml')}" lazy_eval="false"/>
        <x:property name="then" value="${xacro.load_yaml('where.yaml')}"/>
        <x:property name="raised" value="8" scope="parent"/>
        <x:macro name="set"><x:property name="a" value="${own}" scope="parent"/></x:macro>
        <x:macro name="show"><shown a="${a}"/></x:macro>
        <x:macro name="fetch"><x:include filename="piece.xacro"/></x:macro>
        <x:macro name="relay"><x:show/></x:macro>""",
}
LOAD = """<x:property name="y" value="${xacro.load_yaml('settings.yaml')}" lazy_eval="0"/>"""
KIT = '<x:property name="a" value="1"/><x:include filename="kit/tools.xacro" ns="k"/>'
LOOP = """<x:macro name="each" params="items"><x:if value="${items}">
    <i n="${items.pop(0)}"/><x:each items="${items}"/></x:if></x:macro>"""
INSERT = '<x:insert_block name="b"/>'


def shown(*expressions):
    return "".join(f'<v is="${{{each}}}"/>' for each in expressions)


def let(name, value, more=""):
    return f'<x:property name="{name}" value="{value}" {more}/>'


def macro(params, body, name="m"):
    return f'<x:macro name="{name}" params="{params}">{body}</x:macro>'


EXPRESSIONS = """
(1, 2) ; (1,) + (2,) ; [1] == (1,) ; range(3) ; list(range(1, 7, 2)) ; round(5, 1) ; round(2.5)
2 ** 70 ; (-1) ** 301 ; 2 ** -1 ; -7 // 2 ; -7 % 3 ; 1e22 ; 0.1 + 0.2 ; pow(2, 3) ; 1 > 2 > 1 / 0
'%s' % [1, 2] ; '%s_%02d' % ('a', 3) ; 'link100_%d' % 1 ; '%(n)s' % dict(n=1) ; dict([('a', 1)])
' '.join(['a', 'b']) ; 'a-b'.replace('-', '_') ; 'ab'.find('b') ; 'abc'[::-1] ; str() ; int('11', 2)
sorted([3, 1]) ; python.sum([1, 2]) ; python.abs(-1) ; python.any([0, 1]) ; python.tuple([1])
copysign(1, -2) ; math.log10(100) ; sinh(1) ; trunc(1.5) ; nan ; None ; 0 or '' ; not []
list(dict(a=1).items()) ; xacro.tokenize('1, 2;3 4') ; xacro.dotify(dict(a=dict(b=1))).a.b
xacro.abs_filename('a.stl') ; max([1, 2], default=0) ; 'a' not in 'b' ; True + True
"""
LITERALS = "01|1_0|1e3|.5|+2| 3 |0x10|inf|nan|true|True|TRUE|'5'|''5''|'${1}'|'a b'|''||1 2|$${1}"
KEYS = "flag other id octal hex spaced small tiny clock nothing day swing turn sizes head"
AGREED = [
    *(shown(each) for each in re.split(r" ; |\n", EXPRESSIONS.strip())),
    *(let("a", each) + shown("[a]") for each in LITERALS.split("|")),
    *(macro("a", shown("[a]")) + f'<x:m a="{each}"/>' for each in LITERALS.split("|")),
    *(LOAD + shown(f"[y.{key}]") for key in KEYS.split()),
    *(f'<x:if value="{each}"><a/></x:if>' for each in ("0.0", "2", "False", "${[]}", " 1", "1_0")),
    *(f'<a b="{each}"/>' for each in ("$", "$$", "a$b", "$$${1}", "$$(a)", "${1}$", "}{")),
    LOAD + shown("y[2]", "y.rows[1].n", "y['rows'][:1][0].n", "y.get('x', 1)", "'id' in y"),
    LOAD + LOOP + '<x:each items="${y.base.ids}"/>' * 2,
    let("l", "${[1, 2]}") + LOOP + '<x:each items="${l}"/>' * 2,
    let("l", "${[1]}") + "${l.append(2)}" + shown("l") + "${l.append(3)}" + shown("l"),
    let("l", "${[1, 2, 3]}") + '<x:if value="${l.pop()}"/>' + shown("l"),
    shown("xacro.load_yaml('twice.yaml').a"),
    # Blocks.
    macro("*a *b", INSERT) + '<x:m><material name="red"/><origin xyz="1"/></x:m>',
    macro("*b", INSERT * 2) + '<x:m><gazebo><mu>${1 + 1}</mu></gazebo></x:m>',
    macro("*b n", INSERT) + '<x:m n="1"><a late="$${n}"/></x:m>',
    '<x:property name="b"><outer/></x:property>' + macro("*b", INSERT) + "<x:m><inner/></x:m>",
    '<x:property name="b"><a n="${n}"/></x:property>' + macro("n", INSERT) + '<x:m n="2"/>',
    macro("**b", INSERT) + '<x:m><x:if value="1"><w>text<a/></w></x:if></x:m>',
    # Properties.
    let("a", 1) + '<x:property name="a" remove="true"/><x:property name="a" default="2"/>'
    + shown("a"),
    let("a", 1) + macro("a", '<x:property name="a" remove="1"/>') + '<x:m a="2"/>'
    + '<x:property name="a" default="3"/>' + shown("a"),
    let("a", 1) + let("a", "${a + 1}", 'lazy_eval="${1 > 2}"') + shown("a"),
    let("a", 1) + let("a", 2, 'scope="parent"') + shown("a"),
    let("a", 1) + let("b", "${a}") + shown("b") + let("a", 2) + shown("b"),
    '<x:property name="e" default="1"/>' + shown("e"),
    let("pi", 3) + let("math", "${dict(pi=1)}") + shown("pi", "math['pi']"),
    let("n", "a") + let("${n}b", 4) + shown("ab"),
    "<gazebo>" + let("a", 1) + "</gazebo>" + shown("a"),
    # Parameters.
    macro("a:=1 b = 2 c:='x y' d:=${1 + 2} f:=''", shown("[a, b, c, d, f]")) + "<x:m/>",
    macro("a:=${1}x b:=${2}", shown("a")) + "<x:m/>",
    macro("e:=^|1 a:=^|2 b:=^", shown("[e, a, b]")) + let("b", 3) + "<x:m/>",
    let("a", 1) + macro("a b:=${a}", shown("b")) + '<x:m a="2"/>',
    macro("n", shown("n"), "xacro:m") + """<x:call macro="${'m'}" n="1"/>""",
    macro("", "<material/><gazebo><camera/></gazebo>", "camera") + "<x:camera/>",
    macro("", '<material name="a"/>', "material") + "<x:material/>",
    # Includes and namespaces.
    KIT + "<x:k.set/>" + shown("a", "k.own", "raised", "k.pi"),
    KIT + let("a", 2) + shown("k.late", "k.now", "k.then"),
    KIT + macro("a", "<x:k.show/><x:k.relay/><x:k.set/>" + shown("a"))
    + '<x:m a="5"/>' + shown("a"),
    KIT + "<x:k.fetch/>",
    let("a", 1) + '<x:include filename="kit/nested.xacro" ns="k"/><x:k.inner.set/>'
    + shown("a", "k.inner.own", "k.raised"),
    '<x:include filename="kit/part*.xacro"/><x:include filename="kit/none?.xacro"/>',
    '<x:include filename="part1.xacro" optional="true"/>',
    '<x:include filename="elsewhere/piece.xacro" optional="true"/>',
    '<x:include filename="piece.xacro" optional="true" ns=""/>',
    # Elements, attributes and arguments.
    """<x:element xacro:name="${'a'}" b="${1}">"""
    + '<x:attribute name="c${1}" value="${2}"/></x:element>',
    '<a b="1"><x:attribute name="b" value="2"/></a><x:attribute name="version" value="1"/>',
    '<a><x:if value="1"><x:attribute name="b" value="2"/></x:if></a>',
    '<x:element xacro:name="xacro:if" value="0"><a/></x:element><a xacro:note="${no}"/>',
    """<x:arg name="${'n'}" default="2"/><x:arg name="n" default="${no}"/><a b="$(arg n)"/>"""
    + shown("$(arg n) * 2", "xacro.arg('n') * 2"),
    '<x:arg name="n" default="2"/>' + let("n", 5) + '<a b="$(eval n * 2 if true else pi)"/>',
    '<a b="$(optenv SERPENOID_UNSET x  y)">${xacro.message("hello")}</a>',
]  # fmt: skip
REFUSED_BY_BOTH = [
    ('<a b="${1"/>', "is not closed"),
    ("<a>${no}</a>", "no property or function 'no'"),
    ("""${xacro.fatal('too', 'long')}""", "too long"),
    (let("a", 1) + '<x:property name="a" remove="true"/>' + shown("a"), "no property.*'a'"),
    (let("a", 1, 'default="2"'), "only one of"),
    (let("a-b", 1), "'a-b' cannot be"),
    (macro("*b", "") + "<x:m/>", "needs a block for 'b'"),
    (macro("*b", "") + "<x:m><a/><c/></x:m>", "no parameter for the block <c>"),
    (macro("a:=^", "") + "<x:m/>", "needs 'a'"),
    ("""<x:if value="'1'"/>""", "neither true nor false"),
    ('<x:element xacro:name="a b"/>', "'a b' cannot be"),
    ('<x:include filename="no.xacro" optional="false"/>', "no file 'no.xacro'"),
    (shown("load_yaml(5)"), "needs a file's name"),
    (shown("load_yaml('code.yaml')"), "python/name"),
    (shown("load_yaml('broken.yaml')"), r"broken\.yaml:\d"),
    (LOAD + shown("y.mass"), "no key 'mass'"),
    (LOAD + shown("y.nothing.mass"), "None has no 'mass'"),
    (KIT + shown("k.absent"), "no property or function 'absent'"),
]
REFUSED_BY_US = [
    (shown("[n for n in range(2)]"), "for n in range.*never run"),
    (shown("list(map(str, [1]))"), "map.*never run"),
    (shown("python.zip([1])"), "'zip' .*never run"),
    (shown("factorial(3)"), "'factorial' .*never run"),
    (shown("sorted(['a'], key=len)"), "key=len.*never run"),
    (shown("'a'.center(3)"), "center.*never run"),
    (shown("1 &lt;&lt; 2"), "1 << 2.*never run"),
    ('<a b="$(env PATH)"/>', r"\$\(env PATH\) is not supported"),
    ('<x:include filename="k*/piece.xacro"/>', r"wildcard.*'k\*/piece.xacro'"),
]


def save(folder, name, text):
    if name.endswith(".xacro"):
        text = text.replace("<x:", "<xacro:").replace("</x:", "</xacro:")
        text = f'<robot xmlns:xacro="http://www.ros.org/wiki/xacro">{text}</robot>'
    (folder / name).parent.mkdir(exist_ok=True)
    (folder / name).write_text(text, encoding="utf-8")
    return str(folder / name)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("xacro")
    for name, text in BESIDE.items():
        save(folder, name, text)
    return folder


def ours(path, problems=None):
    """The expanded file as nested tuples, or the MissionError that refuses it."""

    def tree(element):
        text = element.text + "".join(child.tail for child in element.children)
        children = [tree(child) for child in element.children]
        return element.tag, element.attributes, "".join(text.split()), children

    files = Files()
    try:
        return tree(expand_xacro(read_elements(files.source(path)), files, problems or Problems()))
    except MissionError as error:
        return error


def original(path):
    """The same from ROS's xacro, or None if it refuses the file."""

    def tree(node):
        text = "".join(each.data for each in node.childNodes if each.nodeType == node.TEXT_NODE)
        children = [tree(each) for each in node.childNodes if each.nodeType == node.ELEMENT_NODE]
        return node.tagName, dict(node.attributes.items()), "".join(text.split()), children

    try:
        return tree(xacro.process_file(path).documentElement)
    except (xacro.XacroException, RuntimeError):
        return None


@pytest.mark.parametrize("text", AGREED, ids=range(len(AGREED)))
def test_a_corner_is_read_as_the_original_reads_it(folder, text):
    path = save(folder, "main.xacro", text)
    assert ours(path) == original(path)


@pytest.mark.parametrize("case", REFUSED_BY_BOTH + REFUSED_BY_US, ids=lambda case: case[1])
def test_a_mistake_or_python_code_is_refused_by_name(folder, case):
    path = save(folder, "main.xacro", case[0])
    assert (original(path) is None) == (case in REFUSED_BY_BOTH)
    error = ours(path)
    assert isinstance(error, MissionError)
    assert re.search(case[1], f"{error}".splitlines()[0])


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (macro("", "<a/>", "part") + "<part/>", "<part> is taken for a call"),
        ('<x:include filename="a.gazebo"/><x:lamp/>', "the macro 'lamp'.*left out"),
        ('<gazebo><a b="$(env HOME)"/></gazebo>', "env HOME.*<gazebo> is left empty"),
        ('<a b="$(optenv PATH 1)"/>', "PATH is set"),
        ('<a b="$(cwd)"/>', "folder of this file"),
        ('<a><x:if value="1"><x:attribute name="b" value="2"/></x:if></a>', "'b' is left out"),
        (let("a", 1, 'scope="parent"'), "'a' is left out"),
        (let("a", 1, 'scop="global"'), "no attribute 'scop'.*Did you mean 'scope'"),
        ('<x:include filename="piece.xacro"><a/></x:include>', "inside <xacro:include>"),
        ('<x:include filename="none*.xacro"/>', "no file matches"),
        (shown("load_yaml('twice.yaml')"), "'a' is repeated"),
        (shown("xacro.warning('too', 'heavy')"), "too heavy"),
    ],
    ids=lambda value: "" if "<x:" in value else value,
)
def test_whatever_is_left_out_or_read_otherwise_gets_a_warning(folder, text, warning):
    problems = Problems()
    assert isinstance(ours(save(folder, "main.xacro", text), problems), tuple)
    assert re.search(warning, "\n".join(each.message for each in problems.sorted()))


class Generator:
    """Writes xacro at random. It has few names, so that they often shadow each other."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.pick = self.random.choice
        self.macros = {}
        """The parameters of each macro that has been written."""

    def expression(self, depth=2):
        if not depth or self.random.random() < 0.4:
            return self.pick([*"abcabc123", "0.5", "pi", "$(arg n)", "y.swing", "y.flag"])
        forms = (
            "({} + {})|({} * {})|({} == {})|({} or {})|({} if {} else 4)|max({}, {})|[{}, {}][1]"
            "|len(str({}) + str({}))|round({} / 3, 2)|(stack.append({}) or len(stack))"
        )
        return self.pick(forms.split("|")).format(*(self.expression(depth - 1) for _ in "12"))

    def value(self):
        if self.random.random() < 0.5:
            return "${" + self.expression() + "}"
        return self.pick(["1", "02", "2.50", "true", "1e1", "$(arg n)", "1${int(b)}", "${y.id}"])

    def elements(self, depth, blocks=()):
        return "".join(self.element(depth, blocks) for _ in range(self.random.randint(1, 3)))

    def element(self, depth, blocks):
        name, tag = self.pick("abc"), self.pick(["link", "material", "origin", "gazebo"])
        match self.random.randrange(12 if depth else 6):
            case 0 | 1:
                more = ["", 'scope="parent"', 'scope="global"', *['lazy_eval="false"'] * 4]
                return let(name, self.value(), self.pick(more))
            case 2:
                removal = f'<x:property name="{name}" remove="true"/>' * (
                    self.random.random() < 0.2
                )
                return f'{removal}<x:property name="{name}" default="{self.pick("567")}"/>'
            case 3:
                return f'<x:insert_block name="{self.pick([*blocks, *blocks, "p"])}"/>'
            case 4:
                return f'<x:attribute name="{name}" value="{self.value()}"/>'
            case 5:
                return shown("[a, b, c]") + self.pick(["", self.value(), '<w late="$${a}"/>'])
            case 6:
                kind = self.pick(["if", "unless"])
                return f'<x:{kind} value="{self.value()}">{self.elements(depth - 1)}</x:{kind}>'
            case 7:
                return f'<{tag} a="{self.value()}">{self.elements(depth - 1, blocks)}</{tag}>'
            case 8:
                return f'<x:element xacro:name="{tag}">{self.elements(depth - 1)}</x:element>'
        return self.call(depth, blocks) if self.macros else shown(name)

    def call(self, depth, blocks):
        name, params = self.pick(list(self.macros.items()))
        needed = [each[0] for each in params if each[0] != "*"]
        needed = [each for each in needed if each in params or self.random.random() < 0.4]
        given = " ".join(f'{each}="{self.value()}"' for each in needed)
        tags = [self.pick(["material", "origin"]) for each in params if each[0] == "*"]
        inside = "".join(f"<{tag}>{self.elements(depth - 1, blocks)}</{tag}>" for tag in tags)
        tag, called = self.pick([(name, ""), ("call", f'macro="{name}"')])
        return f"<x:{tag} {called} {given}>{inside}</x:{tag}>"

    def file(self, prefix):
        text = ""
        for name in (f"{prefix}1", f"{prefix}2"):
            defaults = ["", ":=4", ":=^", ":=^|5", ":=${b + 1}", " = 6"]
            params = [each + self.pick(defaults) for each in self.random.sample("abc", 2)]
            blocks = self.random.sample("pq", self.random.randrange(3))
            params += [self.pick(["*", "**"]) + each for each in blocks]
            text += macro(" ".join(params), self.elements(2, blocks), name)
            self.macros[name] = params
        return text + self.elements(2)

    def files(self):
        """The text of an included file, and of the file that includes it."""
        included, space = self.file("inner"), self.pick(["", "k"])
        self.macros = {f"{space}.{name}".lstrip("."): each for name, each in self.macros.items()}
        start = LOAD + let("a", 1) + let("b", 2) + let("c", "${a + b}") + let("stack", "${[]}")
        start += '<x:arg name="n" default="3"/><x:property name="p"><p a="${a}"/></x:property>'
        start += f'<x:include filename="kit/made.xacro" ns="{space}"/>'
        return included, start + self.file("outer") + self.call(2, ()) + shown("[a, b, stack]")


def outcome(folder, seed):
    included, main = Generator(seed).files()
    save(folder, "kit/made.xacro", included)
    path, problems = save(folder, "main.xacro", main), Problems()
    mine, theirs = ours(path, problems), original(path)
    if theirs is not None:
        assert mine == theirs, f"seed {seed}"
        return "agreed"
    if isinstance(mine, MissionError):
        return "refused"
    assert any("is left empty" in each.message for each in problems.sorted()), f"seed {seed}"
    return "refused in part"


def test_generated_files_agree_or_are_refused_as_by_the_original(folder):
    counts = Counter(outcome(folder, seed) for seed in range(200))
    assert counts["agreed"] > 130, counts
