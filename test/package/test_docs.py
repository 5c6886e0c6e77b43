"""Run the manual's examples. A `console` block is commands and their output, where … stands for anything."""

import re
import subprocess
import sys

import pytest
from support import CONFIG, ROOT

from pm_reliability import load_model
from pm_reliability.cli.main import parser
from pm_reliability.formats.script_file import load_script

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page):
    return re.findall(r'(?ms)^```(\w+)(?: title="(.+?)")?\n(.*?)^```', page.read_text())


def check(command, shown, folder):
    done = subprocess.run(command, shell=isinstance(command, str), cwd=folder, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, ""), command
    assert re.fullmatch(re.escape(shown).replace("…", ".*"), done.stdout, re.DOTALL), done.stdout


@pytest.mark.parametrize("page", [p for p in PAGES if "```console" in p.read_text()], ids=lambda page: page.stem)
def test_examples(page, tmp_path):
    found = blocks(page)
    for index, (language, title, text) in enumerate(found):
        if title:
            (tmp_path / title).write_text(text)
        elif language == "console":
            for step in re.split(r"(?m)^\$ ", text)[1:]:
                check(*step.split("\n", 1), tmp_path)
        elif language == "python":
            check([sys.executable, "-c", text], found[index + 1][2], tmp_path)


def test_the_script_example(write):
    (text,) = [text for language, _, text in blocks(ROOT / "docs" / "simulation.md") if language == "yaml"]
    assert len(load_script(write("script.yaml", text), load_model(CONFIG / "search_and_rescue.yaml")).routes) == 2


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_and_ros_commands_name_what_exists(page):
    text = page.read_text()
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            titles = re.findall(r"(?m)^#+ (.*)", path.read_text())
            assert anchor in [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]
    for kind, name in re.findall(r"pm_reliability/(msg|srv)/(\w+)", text):
        assert (ROOT / kind / f"{name}.{kind}").exists()
    for name, arguments in re.findall(r"ros2 launch pm_reliability ([\w.]+)([^`\n]*)", text):
        assert all(f'"{key}"' in (ROOT / "launch" / name).read_text() for key in re.findall(r"(\w+):=", arguments))
        assert (ROOT / "launch" / name).exists()


def test_every_command_flag_parameter_and_page_is_in_the_manual():
    commands = (ROOT / "docs" / "commands.md").read_text()
    for name, command in parser()._subparsers._group_actions[0].choices.items():
        assert f"| `{name}" in commands
        assert all(
            any(flag in commands for flag in action.option_strings)
            for action in command._actions[1:]
            if action.option_strings
        )
    manual = "".join(page.read_text() for page in PAGES)
    nodes = [*ROOT.glob("pm_reliability/ros/*.py"), *ROOT.glob("pm_reliability/simulation/*.py")]
    source = "".join(file.read_text() for file in nodes)
    parameters = re.findall(r'self\.(?:text|number)\(\s*"(\w+)"', source)
    assert len(parameters) > 15 and all(f"`{name}`" in manual for name in parameters)
    assert all(f"docs/{page.name}" in PAGES[0].read_text() for page in PAGES[1:])
