# Each target sets up what it needs in .venv. PYTHON must be 3.11 or later.
PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin

# pip would spend half of its time on byte-compiling modules that are never imported. Python does the others
# on first use, and must be allowed to keep them.
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile --editable
export PYTHONDONTWRITEBYTECODE :=

PYTEST := $(BIN)/python -m pytest --numprocesses auto --maxprocesses 8 --dist worksteal
CAN_PRETEND := $(or $(filter true,$(CI)),$(shell test "$$(uname)" = Linux && command -v g++))
NO_PRETENCE := @echo "Skipped the tests on the pretend GPU, which needs Linux and g++."

.PHONY: run quick test exhaustive lint docs

run: $(VENV)/.installed
	$(BIN)/gpusched solve ta051

quick: $(VENV)/.installed-test
	$(PYTEST) -m 'not (slow or exhaustive or device)'

# The pretend GPU takes over CuPy for good, so its tests have a run of their own.
test: $(VENV)/.installed-test
	$(PYTEST) -m 'not exhaustive'
	$(if $(CAN_PRETEND),GPUSCHED_TEST_DEVICE=emulator $(PYTEST) -m 'device and not exhaustive',$(NO_PRETENCE))

exhaustive: $(VENV)/.installed-test
	$(PYTEST) -m exhaustive
	$(if $(CAN_PRETEND),GPUSCHED_TEST_DEVICE=nvrtc $(PYTEST) -m device,$(NO_PRETENCE))

lint: $(VENV)/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: $(VENV)/.installed-docs
	$(BIN)/mkdocs build --strict

# pip is the last thing that venv puts in place, so a set-up that broke off is done again.
$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("gpusched needs Python 3.11 or later: name one, as in make run PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/pip
	@echo "Installing gpusched and its libraries in $(VENV). This happens once."
	$(INSTALL) .
	@touch $@

$(VENV)/.installed-%: pyproject.toml | $(BIN)/pip
	$(INSTALL) '.[$*]'
	@touch $@ $(VENV)/.installed
