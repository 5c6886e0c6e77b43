"""python -m support.fleet_simulation FIRST LAST: fly those seeds, from the folder test/."""

import sys
from collections import Counter

from .world import World

first, last = map(int, sys.argv[1:])
totals, failed = Counter(), 0
for seed in range(first, last + 1):
    try:
        totals.update(World(seed).fly())
    except Exception as error:
        failed += 1
        print(f"seed {seed}: {type(error).__name__}: {str(error).splitlines()[0][:600]}", flush=True)
print(dict(totals))
print(f"{last + 1 - first - failed} passed, {failed} failed")
sys.exit(bool(failed))
