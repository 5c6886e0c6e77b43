"""These tests need ROS: run them with scripts/test, or as `scripts/ros pytest test/ros`."""

import itertools
import os

import pytest

os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
_COUNT = itertools.count()


@pytest.fixture
def domain():
    """Each worker has ten domains of its own, and each test takes the next."""
    return 30 + 10 * (int(os.environ.get("PYTEST_XDIST_WORKER", "gw0")[2:]) % 7) + next(_COUNT) % 10


@pytest.fixture
def rig(domain, tmp_path):
    from support.rig import Rig

    rig = Rig(domain, tmp_path)
    yield rig
    rig.close()
