import io
import sys
import time

import pytest

from pm_reliability.cli.common import bar, progress, say
from pm_reliability.cli.progress_bar import DelayedBar


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize("total", [0, 2.5])
def test_short_work_is_quiet_off_a_terminal(capsys, total):
    with bar(total, "log") as shown:
        assert list(progress("ab", "letters")) == ["a", "b"]
        time.sleep(0.3)
        shown.update(total)
        say("advice")
    assert capsys.readouterr() == ("advice\n", "")


def test_the_same_work_shows_on_a_terminal_and_is_erased(monkeypatch):
    monkeypatch.setattr(sys, "stderr", Terminal())
    with bar(2, "log") as shown:
        time.sleep(0.3)
        shown.update(1)
    *_, drawn, erased, rest = sys.stderr.getvalue().split("\r")
    assert drawn.startswith("log:  50%")
    assert erased.isspace() and rest == ""


def test_a_line_does_not_bring_a_bar_out_early(capsys):
    with DelayedBar(60, total=2, leave=False):
        DelayedBar.write("advice")
    assert capsys.readouterr() == ("advice\n", "")
