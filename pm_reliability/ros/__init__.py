"""The ROS 2 nodes. No other part imports ROS."""

import os

# The matrices are small, and OpenBLAS's idle threads would spin on cores that the vehicle needs.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
