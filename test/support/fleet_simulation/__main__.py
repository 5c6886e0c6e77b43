"""python -m support.fleet_simulation FIRST LAST [WORLD ...]: fly those seeds in each world, from the folder test/."""

import sys
from collections import Counter

from . import WORLDS

first, last = map(int, sys.argv[1:3])
totals, failed = Counter(), set()
for seed in range(first, last + 1):
    for name in sys.argv[3:] or WORLDS:
        try:
            totals.update(WORLDS[name](seed).fly())
        except Exception as error:
            failed.add(seed)
            cause = str(error).partition("\n")[0].removeprefix(f"seed {seed}: ")
            print(f"seed {seed}, {name}: {type(error).__name__}: {cause[:600]}", flush=True)
print(dict(totals))
print(f"{last + 1 - first - len(failed)} passed, {len(failed)} failed")
sys.exit(bool(failed))
