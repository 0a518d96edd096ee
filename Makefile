# Each target sets up what it needs in .venv.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint requirements.lock

.PHONY: demo test test-slow test-boards lint bench docs lock

demo: .venv/installed
	$(BIN)/mho demo

test: .venv/installed-dev
	$(BIN)/pytest --quiet --numprocesses auto --maxprocesses 8 --dist worksteal -m "not slow"

test-slow: .venv/installed-dev
	$(BIN)/pytest --quiet --numprocesses 2 --dist worksteal -m "slow and not second_board"

test-boards: .venv/installed-dev
	$(BIN)/pytest --quiet --numprocesses 2 -m second_board

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/pyright
	$(BIN)/lint-imports

bench: .venv/installed-dev
	$(BIN)/python -m bench

docs: .venv/installed
	$(BIN)/python docs/reference.py

lock: .venv/installed-dev
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --all-extras --no-header --no-annotate \
		pyproject.toml --output-file requirements.lock

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "mho needs Python 3.11 or later: make PYTHON=...")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml requirements.lock | $(BIN)/pip
	@echo "Installing mho and the FPGA tools into .venv"
	$(INSTALL) --editable ".[figures,panel]"
	touch $@

.venv/installed-dev: pyproject.toml requirements.lock | $(BIN)/pip
	@echo "Installing mho, the FPGA tools and the test tools into .venv"
	$(INSTALL) --editable ".[dev]"
	touch $@ .venv/installed
