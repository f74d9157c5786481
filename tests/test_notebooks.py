"""Every notebook runs, and is committed with its pictures."""

import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

FOLDER = Path(__file__).parent.parent / "notebooks"

each_notebook = pytest.mark.parametrize(
    "path", sorted(FOLDER.glob("*.ipynb")), ids=lambda path: path.stem
)


def outputs(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def pictures(notebook):
    kinds = {"image/png", "image/svg+xml"}
    return sum(bool(kinds & set(output.get("data", {}))) for output in outputs(notebook))


def run(notebook, skipped_tag):
    resources = {"metadata": {"path": FOLDER}}
    client = NotebookClient(notebook, resources=resources, skip_cells_with_tag=skipped_tag)
    client.timeout = 600
    client.execute()


@each_notebook
def test_a_notebook_runs_and_draws_the_pictures_that_it_shows(path, monkeypatch):
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(path, as_version=4)
    committed = pictures(notebook)
    run(notebook, skipped_tag="needs-peers")
    assert pictures(notebook) == committed > 0


@each_notebook
def test_a_notebook_shows_no_error_and_no_local_path(path):
    for output in outputs(nbformat.read(path, as_version=4)):
        assert output.output_type != "error"
        assert output.get("name") != "stderr"
        text = output.get("text", "") + output.get("data", {}).get("text/plain", "")
        assert not re.search(r"(?<![\w/])/\w+/\w+|[A-Z]:\\", text)
