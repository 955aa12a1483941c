PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint kernels

demo: .venv/installed
	$(BIN)/assemblathon demo -o demo --force

test: .venv/installed-dev
	$(BIN)/pytest -q -n auto --maxprocesses 4

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The kernels' tests again, compiled afresh with bounds checks.
kernels: .venv/installed-dev
	cache=$$(mktemp -d) && trap 'rm -rf "$$cache"' EXIT && \
	NUMBA_BOUNDSCHECK=1 ASSEMBLATHON_CACHE=$$cache $(BIN)/pytest -q -m kernels -n auto --maxprocesses 4

$(BIN)/pip:
	$(PYTHON) -m venv .venv

# Without --no-compile, pip is long silent over byte code that is mostly never imported.
.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --no-compile --editable .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --editable '.[dev]'
	touch $@ .venv/installed
