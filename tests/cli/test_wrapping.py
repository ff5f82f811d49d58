import os
import re
import sys

import pytest

from serpenoid.cli.display.wrapping import print_wrapped, shorten, wrap

LINE = "  ended at   x -12.34 m, y 0.72 m, 1.5e-05 rad, height 0.05 m, after 108.25 s"


@pytest.mark.parametrize("width", range(16, 80, 3))
def test_no_line_breaks_inside_a_number_or_before_its_unit(width):
    lines = wrap(LINE, width, indent=13)
    assert max(map(len, lines)) <= width
    assert " ".join(lines).split() == LINE.split()
    assert not any(re.search(r"\d$", line) for line in lines)
    assert len(short := shorten(LINE, width)) <= width and not re.search(r"\d…", short)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_only_a_terminal_is_wrapped(capsys):
    import termios

    ours, theirs = os.openpty()
    termios.tcsetwinsize(theirs, (24, 40))
    with os.fdopen(theirs, "w") as terminal, os.fdopen(ours, "rb", buffering=0) as screen:
        print_wrapped(LINE, terminal)
        assert screen.readline() == b"  ended at   x -12.34 m, y 0.72 m,\r\n"
    print_wrapped(LINE, sys.stdout)
    assert capsys.readouterr().out == LINE + "\n"
