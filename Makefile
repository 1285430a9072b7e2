PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready
RUNNABLE := .venv/runnable
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt

# The name under which asv files results. It should not be a host name.
MACHINE ?= local
BENCH ?= .
ASV := $(BIN)/python -m asv

.PHONY: run publish test test-lowest mutate lint docs setup bench bench-check bench-compare dashboard machine

run: $(RUNNABLE)
	$(BIN)/python -m experiments run +sweep=sat_vs_boundary $(ARGS)

# Replaces results/published. It needs the real data, and a machine that does nothing else.
publish: $(READY)
	$(BIN)/python -m experiments publish
	$(BIN)/python scripts/certificate_table.py > results/published/certificates.md
	$(BIN)/python scripts/ten_years.py > results/published/ten_years.md
	$(BIN)/python scripts/wide_tables.py > results/published/wide_tables.md
	$(BIN)/python scripts/time_limits.py > results/published/time_limits.md
	$(BIN)/python scripts/stages.py > results/published/stages.md
	$(BIN)/python examples/planning.py > results/published/planning.md

test: $(READY)
	COCLUST_OFFLINE=1 $(BIN)/python -m pytest -n 3 --dist worksteal $(ARGS)

lint: $(READY)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy --strict

# Fails on a broken link. Open site/index.html afterwards.
docs: $(READY)
	PATH="$(CURDIR)/$(BIN):$$PATH" NO_MKDOCS_2_WARNING=1 mkdocs build --strict

test-lowest:
	$(PYTHON) scripts/lowest_versions.py $(ARGS)

# Changes the verifier and the comparison of values in small ways, and lists what no test notices.
mutate: $(READY)
	$(INSTALL) 'mutmut>=3.10'
	COCLUST_OFFLINE=1 $(BIN)/mutmut run
	$(BIN)/mutmut results

bench: machine
	$(ASV) run --machine $(MACHINE) --bench '$(BENCH)' --show-stderr $(or $(COMMITS),'HEAD^!')
	$(BIN)/python scripts/bench_history.py $(MACHINE)

bench-compare: $(READY)
	$(BIN)/python scripts/bench_compare.py --bench '$(BENCH)' '$(or $(BASE),HEAD~1)'

# Every benchmark once, on the working tree: checks the answers and no timing.
bench-check: machine
	$(ASV) check --python=same
	COCLUST_OFFLINE=1 $(ASV) run --machine $(MACHINE) --python=same --quick --dry-run --show-stderr

dashboard: $(READY)
	$(ASV) publish
	$(BIN)/python scripts/local_dashboard.py
	$(BIN)/python scripts/serve_dashboard.py $(ARGS)

machine: $(READY)
	$(ASV) machine --yes --machine $(MACHINE) --os "$$(uname -s)" --arch "$$(uname -m)" \
		--num_cpu "$$(getconf _NPROCESSORS_ONLN)" > /dev/null

setup: $(READY)

# `make run` needs no extras, and should not wait for them.
$(RUNNABLE): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(INSTALL) --editable .
	touch $@

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(INSTALL) --editable '.[dev]'
	touch $@ $(RUNNABLE)
