# Each target sets up what it needs in .venv. To choose the Python: make test PYTHON=python3.12
PYTHON ?= python3
BIN := .venv/bin
PYTEST_FLAGS ?= --numprocesses auto --maxprocesses 4 --dist worksteal

.PHONY: demo test lint clean

demo: .venv/installed-aer
	$(BIN)/python examples/demo.py build/demo.qasm

test: .venv/installed-test
	$(BIN)/python -m pytest $(PYTEST_FLAGS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

clean:
	rm -rf .venv build dist *.egg-info .mypy_cache .pytest_cache .ruff_cache

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed-%: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[$*]"
	touch $@
