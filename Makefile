PYTHON ?= python3
BIN := .venv/bin
SOURCE := core drivers behaviors missions experiments viewer cli

.PHONY: demo test lint format docs bench

demo: .venv/installed
	$(BIN)/serpenoid run rescue

test: lint
	$(BIN)/pytest --numprocesses 2 --dist worksteal

lint: .venv/installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/pyright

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
