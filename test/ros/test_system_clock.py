"""A node's stamps are on ROS's system clock, whatever Python's own clock says."""

import subprocess
import time

import pytest
from support import SURVEY
from support.rig import CONTINUE, status

AHEAD = 3600
FAST_CLOCK = f"""
#include <sys/time.h>

int rcutils_system_time_now(long long *nanoseconds) {{
    struct timeval day;
    gettimeofday(&day, 0);
    *nanoseconds = ((day.tv_sec + {AHEAD}) * 1000000LL + day.tv_usec) * 1000;
    return 0;
}}
"""


def test_a_vehicle_whose_clock_is_an_hour_fast(rig, tmp_path):
    source, library = tmp_path / "fast_clock.c", tmp_path / "fast_clock.so"
    source.write_text(FAST_CLOCK)
    subprocess.run(["gcc", "-shared", "-fPIC", source, "-o", library], check=True)
    rig.environment["LD_PRELOAD"] = str(library)
    rig.statuses = [status("gps")]
    rig.vehicle(SURVEY, start="now")
    assert rig.advisory(CONTINUE).header.stamp.sec == pytest.approx(time.time() + AHEAD, abs=60)
