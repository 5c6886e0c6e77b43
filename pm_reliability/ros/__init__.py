"""The ROS 2 nodes that fly. They only convert and pass on."""

import os

# The matrices are small, and OpenBLAS's idle threads would spin on cores that the vehicle needs.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
