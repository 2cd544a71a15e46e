# Written for GNU Make 3.81, which macOS ships.
PYTHON ?= python3
PRESET ?= thesis
LABELS ?= en
PARAMS ?=
ONLY ?=
BENCH ?=

BIN := .venv/bin
READY := .venv/.ready
OUT := $(if $(filter quick,$(PRESET)),build/figures-quick,figures)
EXECUTED := build/notebooks/$(PRESET)
STUDY := --preset $(PRESET) --labels $(LABELS) $(addprefix --only ,$(ONLY)) \
	$(foreach setting,$(PARAMS),--set '$(subst ','\'',$(setting))')

.PHONY: help setup figures verify test lint lab bench book clean
.DELETE_ON_ERROR:

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z]+:.*## /{printf "make %-8s %s\n", $$1, $$2}' Makefile

$(READY): pyproject.toml requirements.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: try make PYTHON=python3.11")'
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-compile -c requirements.txt -e '.[dev,cluster]'
	@# pip would byte-compile on one core. Some packages ship files that are not meant to compile.
	@$(BIN)/python -W ignore -m compileall -qq -j 0 -x '/tests?/' .venv/lib || true
	touch $@

setup: $(READY) ## Create .venv and compile the solver
	@$(BIN)/python -c 'from ttp.routing.solver import warm_up; warm_up()'

figures: setup ## Run the notebooks into figures/ (PRESET=thesis|full|quick ONLY=05 PARAMS="alpha=0.9 ..." LABELS=en|es)
	$(BIN)/ttp figures --out $(OUT) --executed $(EXECUTED) $(STUDY)

verify: setup ## Run the study from an empty cache, and say which tables in figures/ differ
	$(BIN)/ttp verify $(OUT) $(STUDY)

# In the order of their names, the long tests of tests/chain start early.
test: setup ## Run the tests
	$(BIN)/python -m pytest -n 2 --dist loadfile --no-loadscope-reorder

lint: $(READY) ## Run ruff and mypy
	$(BIN)/ruff check . && $(BIN)/ruff format --check . && $(BIN)/mypy

lab: setup ## Open the notebooks in JupyterLab
	JUPYTER_PATH= JUPYTER_PREFER_ENV_PATH=1 $(BIN)/jupyter lab notebooks

bench: setup ## Measure speed and memory beside OR-Tools (BENCH="static city ..." picks some)
	$(BIN)/python -m pip install --quiet -c requirements.txt -e '.[bench]'
	$(BIN)/python -m benchmarks $(BENCH)

book: figures ## Turn the executed notebooks into pages under build/book
	$(BIN)/python -m ttp.report.book $(EXECUTED) build/book

clean: ## Remove build/ and the compiled kernels; keep figures/ and .venv
	rm -rf build dist .mypy_cache .pytest_cache .ruff_cache
	find ttp tests benchmarks -name __pycache__ -prune -exec rm -rf {} +
