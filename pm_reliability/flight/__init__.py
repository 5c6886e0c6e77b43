"""What is known in flight. Nothing here has a clock, a thread or I/O: every call is told the time, in seconds.

`events` has what can happen. `alarms`, `battery/` and `tracking/` each own one part of the state, and `vehicle/` and
`ground/` hold those parts for a node.
"""
