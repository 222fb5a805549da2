PYTHON ?= python3
BIN := .venv/bin
# Python compiles the few modules that it imports in less time than pip takes over them all.
PIP := $(BIN)/python -m pip install --no-compile --disable-pip-version-check
PYTEST := $(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder -rfEs

.PHONY: run lint check test compile

run: .venv/.installed
	$(BIN)/fr-explorer $(ARGS)

lint: .venv/.test-tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/oxlint --deny-warnings assets

check: lint compile
	$(PYTEST) --ignore-glob 'tests/browser/*' --ignore-glob 'tests/shipping/*' $(ARGS)

test: lint compile
	sh .ci/system-tools $(BIN)/python
	$(PYTEST) $(ARGS)

compile: .venv/.installed
	$(BIN)/python -c "from app import server"

.venv/.installed: pyproject.toml requirements.txt
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'This needs Python 3.11 or later. Name one, as in: make run PYTHON=python3.12')"
	$(PYTHON) -m venv .venv
	$(PIP) -r requirements.txt -e .
	touch $@

.venv/.test-tools: .venv/.installed
	$(PIP) -c requirements.txt -e ".[test]"
	touch $@
