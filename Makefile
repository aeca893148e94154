PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
PEERS_READY := tests/peers/node_modules/.ready
ESLINT := tests/peers/node_modules/.bin/eslint

.PHONY: demo test kernels lint install peers lock phrases reference validate bench minimums

demo: $(READY)
	$(BIN)/airlift demo $(ARGS)

# Three workers fill two cores, since many tests wait. Each keeps a file's slow fixtures to itself.
test: kernels peers
	OMP_NUM_THREADS=1 $(BIN)/pytest -n 3 --dist loadfile $(ARGS)

# Compiles the model once, so that each worker need not.
kernels: $(READY)
	$(BIN)/airlift check deep-sea >/dev/null

lint: $(READY) peers
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(if $(wildcard $(ESLINT))$(AIRLIFT_REQUIRE_PROGRAMS),$(ESLINT) --config tests/peers/eslint.config.mjs hmi/static,@echo "No npm, so the JavaScript was not linted.")

install: $(READY)

# The figures of docs/benchmarks.md, in about an hour on two cores. ARGS picks parts: try --help.
bench: $(READY)
	$(BIN)/python -m benchmarks.control $(ARGS)

# Installs the last commit with the oldest allowed libraries, and runs the demo into production.
minimums: $(READY)
	$(BIN)/python -m benchmarks.installs --way minimums

# Regenerates docs/validation.md. DATA is the folder of public measurements, if you have them.
validate: $(READY)
	$(BIN)/python -m benchmarks.validation $(DATA)

# eslint, and node-opcua, the independent OPC UA peer. Without them, their checks skip and say so.
peers: $(if $(shell command -v npm),$(PEERS_READY))

$(PEERS_READY): Makefile
	-npm install --prefix tests/peers --no-save --no-package-lock --ignore-scripts \
		--no-audit --no-fund --loglevel error node-opcua@2.182.2 \
		eslint@9.39.5 @eslint/js@9.39.5 globals@15.15.0 && touch $@

$(READY): requirements.lock pyproject.toml
	@echo "Installing into .venv. This takes a minute or two, once."
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --require-hashes -r requirements.lock
	$(BIN)/pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@

# Needs uv. Its output names no index, so the lock installs from any mirror.
lock:
	uv pip compile --quiet --universal --generate-hashes --python-version 3.11 --extra dev \
		--no-header --no-annotate pyproject.toml -o requirements.lock

# Lists what the HMI's catalogues lack, ready to paste into them.
phrases: $(READY)
	$(BIN)/python -m tests.support.phrases

# Writes the manual's lists of site-file keys and of commands.
reference: $(READY)
	$(BIN)/python -m tests.support.reference
