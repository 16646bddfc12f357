PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test test-quick test-install lint docs bench reference demo

run: .venv/.app
	$(BIN)/corrcore $(ARGS)

test: .venv/.dev
	$(BIN)/pytest -n 2 --dist loadfile $(ARGS)

test-quick: .venv/.dev
	$(BIN)/pytest -n 2 --dist loadfile --ignore tests/browser $(ARGS)

test-install: .venv/.dev
	$(BIN)/pytest -m install tests/browser/test_installed.py

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	$(BIN)/mypy

docs: .venv/.dev
	$(BIN)/mkdocs build --strict

bench: .venv/.bench
	$(BIN)/python -m benchmarks $(ONLY)

reference: .venv/.app
	$(BIN)/python -m corrcore.running.reporting.reference > docs/options.md

demo: .venv/.dev
	$(BIN)/python -m benchmarks.demo

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.app: pyproject.toml requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.dev .venv/.bench: .venv/.%: pyproject.toml requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
