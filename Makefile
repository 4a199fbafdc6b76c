PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PYTEST = OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n 2 --dist loadgroup
TESTS ?= $(addprefix tests/reserving/,assumptions development methods ranges close)

.PHONY: demo test quick long docs bench

demo: $(VENV)/.product
	$(BIN)/reserveflow demo --project reserveflow-demo

test: $(VENV)/.tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	$(BIN)/mypy
	$(PYTEST) -m "not long"

quick: $(VENV)/.tools
	$(BIN)/ruff check .
	$(PYTEST) -m "not flow" $(TESTS)

long: $(VENV)/.tools
	$(PYTEST) -m long

docs: $(VENV)/.tools
	$(BIN)/python docs/settings_reference.py

bench: $(VENV)/.tools
	$(BIN)/python -m benchmarks

$(BIN)/uv:
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check uv

INSTALL = $(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode -c requirements.lock

$(VENV)/.product: pyproject.toml requirements.lock | $(BIN)/uv
	$(INSTALL) -e .
	touch $@

$(VENV)/.tools: pyproject.toml requirements.lock | $(BIN)/uv
	$(INSTALL) -e ".[dask,dev]"
	touch $@
