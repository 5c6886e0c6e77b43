"""Try a build in a process of its own, which can be given up.

A budget of nodes does not bound the time: in some orders one operation on two modest diagrams runs for many minutes,
and OxiDD cannot be interrupted.
"""

from __future__ import annotations

import faulthandler
import pickle
import signal
import subprocess
import sys

from . import bdd
from .builder import Builder
from .layout import Layout


def builds_in_time(layout: Layout, budget: int, seconds: float) -> bool:
    done = subprocess.run(
        [
            sys.executable,
            "-c",
            f"import sys; sys.path[:] = sys.argv[1:]; import {__name__} as r; r.run_trial()",
            *sys.path,
        ],
        input=pickle.dumps((layout, budget, seconds)),
        capture_output=True,
        check=False,
    )
    return done.returncode == 0


def run_trial() -> None:
    """The child process's work. It ends itself when its time is up, even if its parent is gone by then."""
    layout, budget, seconds = pickle.load(sys.stdin.buffer)
    if hasattr(signal, "setitimer"):
        signal.setitimer(signal.ITIMER_PROF, seconds)  # CPU time, so that a busy machine gives up no sooner
    else:
        faulthandler.dump_traceback_later(seconds, exit=True)
    bdd.with_stack_for(layout.variables, Builder(layout, budget).roots)
