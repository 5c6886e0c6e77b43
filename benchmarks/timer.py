"""Time calls of the library, in whichever environment this is run: a request a line in, and an answer a line out."""

from __future__ import annotations

import json
import sys
import time
from dataclasses import is_dataclass

from pm_reliability import Analyzer, load_model


def main() -> None:
    for line in sys.stdin:
        request = json.loads(line)
        if "model" in request:
            analyzer = Analyzer(load_model(request["model"]), cache=request["cache"])
            analyzer.compile()
            print("null", flush=True)
            continue
        call = getattr(analyzer, request["method"])
        began = time.perf_counter()
        result = call(request["at"], request["observations"], **request["options"])
        took = time.perf_counter() - began
        if is_dataclass(result):
            figures = [
                result.unreliability,
                *(other.unreliability for other in result.alternatives if " + " not in other.name),
            ]
            figures += [segment.failure for segment in result.segments]
        else:
            figures = [measure.mission for measure in result.values()]
        print(json.dumps({"seconds": took, "figures": figures}), flush=True)


if __name__ == "__main__":
    main()
