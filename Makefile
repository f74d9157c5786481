# Each target sets up what it needs in .venv. To choose the Python: make test PYTHON=python3.12
PYTHON ?= python3
BIN := .venv/bin
PYTEST_FLAGS ?= --numprocesses auto --maxprocesses 4 --dist worksteal

# Installing builds the kernel if there is Rust. It runs again when either of them changes.
KERNEL := $(wildcard kernel/Cargo.* kernel/src/*.rs kernel/src/*/*.rs $(shell command -v cargo))
CRATE := --manifest-path kernel/Cargo.toml

.PHONY: demo test test-peers lint check-kernel clean

demo: .venv/installed-aer
	$(BIN)/python examples/demo.py build/demo.qasm

test: .venv/installed-test
	$(BIN)/python -m pytest $(PYTEST_FLAGS)

test-peers: .venv-peers/installed
	.venv-peers/bin/python -m pytest tests/peers

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Needs Rust. The crate's tests leave out the binding, which the Python tests cover.
check-kernel: .venv/installed-test
	cargo fmt $(CRATE) --check
	PYO3_PYTHON=$(abspath $(BIN)/python) cargo clippy $(CRATE) --locked --all-targets -- --deny warnings
	cargo test $(CRATE) --locked --no-default-features
	$(BIN)/python -c "from qiskit_pqf._kernel import *; assert kernel(), describe_path()"

clean:
	rm -rf .venv .venv-peers build dist *.egg-info .mypy_cache .pytest_cache .ruff_cache
	rm -rf kernel/target qiskit_pqf/_rust.*

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed-%: pyproject.toml $(KERNEL) | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[$*]"
	touch $@

.venv-peers/installed: pyproject.toml $(KERNEL)
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/python -m pip install --quiet --disable-pip-version-check --editable ".[peers]"
	touch $@
