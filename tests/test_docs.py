"""The examples in the README, the docs and examples/ run, and the links lead somewhere."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from qiskit_pqf import __version__

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)
COMMAND = re.compile(r"^\$ ((?:\w+=\S+ )?(?:qiskit-pqf|python -m qiskit_pqf)\b.*)", re.MULTILINE)

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def as_script(text):
    """Return a page's Python blocks and commands as one program, each on the line it had."""
    lines = [""] * (text.count("\n") + 1)
    for block in BLOCK.finditer(text):
        language, body = block.groups()
        first = text.count("\n", 0, block.start(2))
        if language == "python":
            lines[first : first + body.count("\n")] = body.splitlines()
        elif language in ("console", "sh", "bash"):
            commands = COMMAND.findall(body.replace("\\\n", " "))
            shell = ["bash", "-e", "-o", "pipefail", "-c", "\n".join(commands)]
            lines[first] = f"__import__('subprocess').run({shell!r}, check=True)"
    return "\n".join(lines)


def run_python(folder, *arguments):
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    environment = {**os.environ, "PATH": path, "MPLBACKEND": "agg"}
    command = [sys.executable, *arguments]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


def run_page(text, folder):
    shutil.copytree(ROOT / "examples", folder / "examples")
    (folder / "page.py").write_text(as_script(text), encoding="utf-8")
    return run_python(folder, "page.py")


@each_page
def test_the_examples_of_a_page_run(page, tmp_path):
    result = run_page(page.read_text(encoding="utf-8"), tmp_path)
    assert result.returncode == 0, result.stderr


@pytest.mark.parametrize("block", ["python\nassert x == 2", "console\n$ qiskit-pqf nonesuch"])
def test_a_broken_example_fails_on_its_line(block, tmp_path):
    result = run_page(f"```python\nx = 1\n```\nText.\n```{block}\n```\n", tmp_path)
    assert result.returncode != 0
    assert 'page.py", line 6' in result.stderr


@each_page
def test_the_links_of_a_page_lead_to_files(page):
    prose = re.sub(r"`[^`]*`", "", BLOCK.sub("", page.read_text(encoding="utf-8")))
    targets = re.findall(r"\]\((?!\w+:)([^)#\s]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


@each_page
def test_the_links_of_a_page_lead_to_headings(page):
    for target, anchor in re.findall(r"\]\((?!\w+:)([^)#\s]*)#([^)]+)\)", page.read_text("utf-8")):
        text = (page.parent / target if target else page).read_text("utf-8")
        headings = re.findall(r"^#+ (.*)", text.lower(), re.MULTILINE)
        assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]


def test_the_demo_beats_qiskit_and_writes_a_dynamic_circuit(tmp_path):
    result = run_python(tmp_path, ROOT / "examples" / "demo.py", "out/demo.qasm")
    assert result.returncode == 0, result.stderr
    theirs, ours = map(int, re.findall(r"T gates.*: +(\d+)", result.stdout))
    assert 0 < ours < theirs / 2
    assert "if (" in (tmp_path / "out" / "demo.qasm").read_text()


@pytest.mark.parametrize("page", ["README.md", "docs/architecture.md"])
def test_a_page_shows_what_its_first_example_prints(page, tmp_path):
    blocks = dict(reversed(BLOCK.findall((ROOT / page).read_text(encoding="utf-8"))))
    assert run_python(tmp_path, "-c", blocks["python"]).stdout == blocks["text"]


def test_the_citation_names_this_version():
    assert f"\nversion: {__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")
