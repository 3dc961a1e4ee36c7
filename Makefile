# Needs only make and Python 3.11 or newer. To choose the interpreter: make demo PYTHON=/path/to/python
VENV ?= .venv
PORT ?= 8000
SCRIPTS := $(if $(filter Windows_NT,$(OS)),Scripts,bin)
BIN := $(VENV)/$(SCRIPTS)
NEW_ENOUGH := import sys; sys.exit(sys.version_info < (3, 11))
PYTHON ?= $(shell for name in python3 python3.14 python3.13 python3.12 python3.11 python; do \
	$$name -c '$(NEW_ENOUGH)' 2>/dev/null && echo $$name && exit; done; echo python3)

# Installing compiles them.
CATALOGUES := $(wildcard haulplan/locale/*/LC_MESSAGES/*.po)
PIP_INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt
# uv is several times faster, but does not read pip's settings; where it fails, pip does the work.
install = $(PIP_INSTALL) uv && $(BIN)/uv pip install --quiet --python $(BIN)/python $(2) \
	--constraint constraints.txt --reinstall-package haulplan --editable $(1) || $(PIP_INSTALL) --editable $(1)
ON_ALL_CORES := --numprocesses auto --maxprocesses 4 --dist loadfile
WHEEL := build/wheel
WHEEL_ALONE := --quiet --constraint constraints.txt $(WHEEL)/*.whl

.PHONY: demo kernels test test-quick test-postgresql test-wheel bench lint lint-python lint-js test-js constraints messages

# Installing writes no bytecode, since few of the libraries' modules are ever imported. Python must keep theirs.
demo: export PYTHONDONTWRITEBYTECODE :=
demo: $(VENV)/.installed
	@exec $(BIN)/haulplan demo --port $(PORT)

# Once and beforehand, or every test process would compile them for itself.
kernels: $(VENV)/.installed-dev
	$(BIN)/python -c 'from planning.engine.rehearsal import warm_up; warm_up()'

test: kernels
	$(BIN)/python -m pytest $(ON_ALL_CORES) $(ARGS)

test-postgresql: kernels
	$(BIN)/python -m tests.on_postgresql $(ON_ALL_CORES) $(ARGS)

# Builds the wheel as it would be published, and installs it alone into a new environment.
test-wheel: kernels
	rm -rf $(WHEEL)
	$(BIN)/uv build --quiet --out-dir $(WHEEL) || $(BIN)/python -m pip wheel --quiet --no-deps --wheel-dir $(WHEEL) .
	$(BIN)/python -m venv --without-pip $(WHEEL)/venv
	$(BIN)/uv pip install --python $(WHEEL)/venv $(WHEEL_ALONE) || $(BIN)/python -m pip --python $(WHEEL)/venv install $(WHEEL_ALONE)
	HAULPLAN_INSTALLED=$(WHEEL)/venv/$(SCRIPTS)/haulplan $(BIN)/python -m pytest tests/installed.py $(ARGS)

# Not every platform has the peers; the benchmarks skip those that are missing.
bench: $(VENV)/.installed-dev
	@-$(MAKE) --no-print-directory --silent $(VENV)/.installed-bench
	@$(BIN)/python -m tests.benchmarks $(ARGS)

test-js:
	npm test --silent

lint: lint-python lint-js

lint-js: node_modules/.installed
	npm run --silent lint

# Loading the settings makes a data folder, so the checks get one of their own.
lint-python: export HAULPLAN_DATA := $(CURDIR)/build/lint
lint-python: export DATABASE_URL :=
lint-python: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/haulplan makemigrations --check --dry-run

constraints: $(VENV)/.installed-dev
	$(BIN)/uv pip compile pyproject.toml --quiet --extra dev --universal --python-version 3.11 \
		--no-header --no-annotate --output-file constraints.txt

messages: $(VENV)/.installed-dev
	@$(BIN)/python -m tests.messages

node_modules/.installed: package.json
	npm install --ignore-scripts --loglevel error
	@touch $@

$(BIN)/activate:
	@$(PYTHON) -c '$(NEW_ENOUGH)' 2>/dev/null || { \
		echo "Haulplan needs Python 3.11 or newer, and $(PYTHON) is $$($(PYTHON) -V 2>/dev/null || echo missing)." >&2; \
		echo "Install a newer one, or name it: make $(MAKECMDGOALS) PYTHON=/path/to/python" >&2; exit 1; }
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml constraints.txt $(CATALOGUES) | $(BIN)/activate
	@echo "Installing Haulplan into $(VENV) ..."
	@$(call install,.)
	@touch $@

$(VENV)/.installed-dev: pyproject.toml constraints.txt $(CATALOGUES) | $(BIN)/activate
	@echo "Installing Haulplan and its test tools into $(VENV) ..."
	@$(call install,'.[dev]',--compile-bytecode)
	@touch $@ $(VENV)/.installed

$(VENV)/.installed-bench: pyproject.toml constraints.txt | $(BIN)/activate
	@echo "Installing the benchmarks' peers into $(VENV) ..." >&2
	@$(PIP_INSTALL) --editable '.[bench]'
	@touch $@
