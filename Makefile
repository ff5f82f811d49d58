PYTHON ?= python3
BIN := .venv/bin
SOURCE := core drivers behaviors missions experiments viewer cli

.PHONY: demo test lint style types pytest format docs bench

demo: .venv/installed
	$(BIN)/serpenoid run rescue

# Many tests wait on a real clock, so two cores have room for a third worker, and for pyright.
test: style
	$(MAKE) --no-print-directory --jobs 2 types pytest

lint: style types

style: .venv/installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check

types: .venv/installed-dev
	$(BIN)/pyright

pytest: .venv/installed-dev
	$(BIN)/pytest --numprocesses 3 --dist worksteal

format: .venv/installed-dev
	$(BIN)/ruff check --fix-only
	$(BIN)/ruff format

docs: .venv/installed
	$(BIN)/serpenoid nodes --markdown > docs/reference/nodes.md

bench: .venv/installed-dev
	$(BIN)/python benchmarks/speed.py

$(BIN)/pip:
	$(PYTHON) -m venv .venv

# pip compiles no bytecode for an editable install.
.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --disable-pip-version-check --editable .
	$(BIN)/python -m compileall -q $(SOURCE)
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --disable-pip-version-check --editable '.[dev]'
	$(BIN)/python -m compileall -q $(SOURCE)
	touch $@ .venv/installed
