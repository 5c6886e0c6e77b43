"""What is known in flight. Nothing here has a clock, a thread or I/O: every call is told the time, in seconds.

Read `life_cycle`, `alarms` and `doubts` first; then `vehicle` and `ground`, which own them.
"""
