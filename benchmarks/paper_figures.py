"""Run the notebook of results on the current summary, and save its first plot for the README."""

import base64
from pathlib import Path

import nbclient
import nbformat

ROOT = Path(__file__).resolve().parent.parent
NOTEBOOK = ROOT / "notebooks" / "paper_results.ipynb"
PICTURE = ROOT / "docs" / "images" / "t-count.png"


def main() -> None:
    """Rewrite the notebook's outputs and the picture."""
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    nbclient.execute(notebook, cwd=NOTEBOOK.parent, record_timing=False)
    nbformat.write(notebook, NOTEBOOK)
    shown = [out.get("data", {}) for cell in notebook.cells for out in cell.get("outputs", [])]
    first = next(data["image/png"] for data in shown if "image/png" in data)
    PICTURE.parent.mkdir(parents=True, exist_ok=True)
    PICTURE.write_bytes(base64.b64decode(first))
    print(f"Wrote {NOTEBOOK.relative_to(ROOT)} and {PICTURE.relative_to(ROOT)}.")


if __name__ == "__main__":
    main()
