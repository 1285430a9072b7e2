PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready

.PHONY: run test lint setup

run: $(READY)
	$(BIN)/python -m experiments run +sweep=sat_vs_boundary $(ARGS)

test: $(READY)
	COCLUST_OFFLINE=1 $(BIN)/python -m pytest -n 2 $(ARGS)

lint: $(READY)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy --strict

setup: $(READY)

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@
