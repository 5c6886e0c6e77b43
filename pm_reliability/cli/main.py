"""Parse the arguments and run one command. Each command's module is imported only when it runs."""

from __future__ import annotations

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from .._version import VERSION
from .common import exit_status


def _whole(least: int, text: str) -> int:
    try:
        value = int(text) if text.isdecimal() else float(text)
        if value == int(value) >= least:
            return int(value)
    except (ValueError, OverflowError):
        pass
    raise argparse.ArgumentTypeError(f"expected a whole number of at least {least}, found {text!r}")


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(prog="pm-reliability", description="How likely is the rest of the mission to fail?")
    top.add_argument("--version", action="version", version=f"%(prog)s {VERSION}")
    commands = top.add_subparsers(metavar="COMMAND", required=True)

    def command(name: str, run: str, summary: str, options: str) -> argparse.ArgumentParser:
        one = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        one.set_defaults(run=run)
        add, wanted = one.add_argument, options.split()
        if "model" in wanted:
            add("model", metavar="MODEL", help="the model file, YAML or JSON")
        if "moment" in wanted:
            add(
                "--at",
                default="0",
                metavar="T",
                help="the mission time, in the model's unit or as '10 min' (default 0)",
            )
            add("--observations", metavar="FILE", help="what is known by then")
        if "samples" in wanted or "draws" in wanted:
            count = 200_000 if "samples" in wanted else 10_000
            add("--samples", type=lambda text: _whole(1, text), default=count, metavar="N", help=f"default {count}")
            add("--seed", type=lambda text: _whole(0, text), default=0, metavar="S", help="default 0")
        if "platforms" in wanted:
            add("--platform", action="append", default=[], help="only its components and the shared ones; may repeat")
        if "health" in wanted:
            add("--health", metavar="RULES", help="a health-rules file")
        if "moment" in wanted or "cache" in wanted:
            add("--cache", metavar="FOLDER", help="where compiled diagrams are kept (default ~/.cache/pm_reliability)")
        if "json" in wanted:
            add("--json", action="store_true", help="print JSON, at full precision")
        return one

    command("example", "preflight:example", "print a small model to start from", "")
    command("check", "preflight:check", "validate a model, and health rules against it", "model health json")
    plan = command("plan", "plan:plan", "print a ground station's mission file as a model's places and plans", "json")
    plan.add_argument("file", metavar="FILE", help="a QGroundControl .plan, or QGC WPL text")
    plan.add_argument("--platform", default="uav1", help="the name to print (default uav1)")
    plan.add_argument("--task", default="", help="for every phase (default: takeoff, mission and land)")
    analyze = command(
        "analyze", "analysis:analyze", "the unreliability, the alternatives and the advice", "model moment json"
    )
    analyze.add_argument("--summary", action="store_true", help="leave out the breakdown by segment and phase")
    command("importance", "analysis:importance", "how much each component matters", "model moment platforms json")
    modes = command("modes", "analysis:modes", "the likeliest ways for each phase to fail", "model moment json")
    modes.add_argument("--top", type=lambda text: _whole(1, text), default=5, metavar="N", help="per phase (default 5)")
    command("what-if", "analysis:what_if", "the advice if each component failed next", "model moment platforms json")
    command("simulate", "checks:simulate", "estimate the unreliability by Monte Carlo", "model moment samples json")
    command("verify", "checks:verify", "run the independent checks beside the engine", "model moment samples json")
    command(
        "uncertainty",
        "uncertainty:uncertainty",
        "the band that unsure rates put on the risk, and which to measure",
        "model moment draws json",
    )
    command("compile", "preflight:compile_model", "find a good order, and cache every diagram", "model cache json")
    command("orders", "preflight:orders", "compare the variable-ordering schemes on a model", "model json")
    replay = command(
        "replay", "replay:replay", "the advice that a recorded flight would have got", "model health cache json"
    )
    replay.add_argument("log", metavar="LOG", help="a ROS 2 or ROS 1 bag, a PX4 or ArduPilot log, or a journal")
    replay.add_argument("--platform", default="", help="advise as this platform's node would")
    replay.add_argument("--start", metavar="T", help="how far into a bag or log the mission began")
    replay.add_argument("--msg-path", action="append", metavar="FOLDER", help="of .msg files, for a bag that has none")
    replay.add_argument("--report", metavar="FILE.html", help="also write the flight's report")
    learn = command(
        "learn", "learn:learn", "count failures and exposure in a fleet's journals and logs", "model health json"
    )
    learn.add_argument("logs", nargs="+", metavar="LOG", help="journals, bags and autopilot logs, or folders of them")
    learn.add_argument("--platform", default="", help="whose flights the bags and autopilot logs are")
    learn.add_argument("--msg-path", action="append", metavar="FOLDER", help="of .msg files, for a bag that has none")
    learn.add_argument("-o", "--output", metavar="FILE.csv", help="write a table for `rates:`, with `replace: true`")
    report = command("report", "report:report", "write a self-contained HTML report", "model moment")
    report.add_argument("-o", "--output", required=True, metavar="FILE.html")
    tree = command("tree", "tree:tree", "the exact probability of each top gate in Open-PSA files", "json")
    tree.add_argument("files", nargs="+", metavar="FILE.xml")
    tree.add_argument("--mission-time", default="8760", metavar="HOURS", help="default 8760")
    tree.add_argument("--gate", action="append", default=[], metavar="NAME", help="only this gate; may repeat")
    tree.add_argument("--samples", type=lambda text: _whole(1, text), metavar="N", help="draw the deviates, for a band")
    tree.add_argument("--seed", type=lambda text: _whole(0, text), default=0, metavar="S", help="default 0")
    export = command("export", "export:export", "write a task, a gate or a Markov module in another format", "model")
    export.add_argument(
        "name", metavar="VEHICLE.NAME", help="a task, a gate or a Markov module of a vehicle or platform"
    )
    export.add_argument("--to", required=True, choices=("openpsa", "dot", "bdd-dot", "bdd-xml", "markov-xml"))
    export.add_argument("-o", "--output", metavar="FILE", help="default: standard output")
    schema = command("schema", "preflight:schema", "print a JSON Schema for editors", "")
    schema.add_argument("format", choices=("model", "observations", "rules"))
    return top


def main(arguments: Sequence[str] | None = None) -> int:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the matrices are small, and starting threads is slow
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    args = parser().parse_args(arguments)
    module, function = args.run.split(":")
    return exit_status(lambda: getattr(import_module(f"{__package__}.{module}"), function)(args))
