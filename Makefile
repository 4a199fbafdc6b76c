PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
TESTS ?= $(addprefix tests/reserving/,assumptions development methods ranges close)

.PHONY: demo test quick docs bench

demo: $(VENV)/.product
	$(BIN)/reserveflow demo --project reserveflow-demo

# One worker more than two cores, since the tests of flows often wait for a server or the disk.
test: $(VENV)/.tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	$(BIN)/mypy
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n 3 --dist loadgroup

quick: $(VENV)/.tools
	$(BIN)/ruff check .
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n 2 --dist loadgroup -m "not flow" $(TESTS)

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
