# Each target makes the virtual environment that it needs. For another interpreter:
#     make test PYTHON=python3.10 VENV=.venv-3.10
PYTHON ?= python3
VENV ?= .venv
WORKERS ?= auto
BIN := $(abspath $(VENV))/bin
# Compiling is left to `build`, which redoes only what is stale.
INSTALL := INC2SAT_BUILD=interpreted $(BIN)/pip install --quiet --disable-pip-version-check
# Many tests start a new Python, which without cached bytecode would compile the package each time.
PYTEST := PYTHONDONTWRITEBYTECODE= $(BIN)/pytest --numprocesses=$(WORKERS) --maxprocesses=8 --dist=worksteal
SANITIZED := PYTHONPATH=$(CURDIR)/build/checked/lib INC2SAT_EXPECT=compiled PYTHONMALLOC=malloc \
	ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 \
	LD_PRELOAD="$$($(CC) -print-file-name=libasan.so) $$($(CC) -print-file-name=libstdc++.so.6)"

.PHONY: demo explore test test-quick test-interpreted test-sanitized test-firefox lint lint-page packaging harden fuzz soak bench docs wheels tools build clean

demo: build
	$(BIN)/inc2sat --version
	$(BIN)/inc2sat solve examples/rota.cnf; test $$? = 10
	$(BIN)/inc2sat explain examples/rota.cnf --assume=6; test $$? = 20

explore: build $(VENV)/.all
	@$(BIN)/inc2sat explore examples/camper.uvl $(ARGS)

test: tools
	$(PYTEST) $(TESTS)

test-quick: tools
	$(PYTEST) -m 'not slow' $(TESTS)

test-interpreted: $(VENV)/.dev
	rm -rf build/interpreted
	INC2SAT_BUILD=interpreted $(BIN)/python setup.py --quiet build_py --build-lib build/interpreted
	PYTHONPATH=$(CURDIR)/build/interpreted INC2SAT_EXPECT=interpreted $(PYTEST) $(TESTS)

test-sanitized: $(VENV)/.dev
	INC2SAT_BUILD=checked $(BIN)/python setup.py --quiet build -b build/checked --build-lib build/checked/lib
	$(SANITIZED) $(PYTEST) --capture=sys $(TESTS)

test-firefox: build $(VENV)/.firefox
	cd tests && $(BIN)/python -m support.firefox

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict inc2sat
	@if command -v npm >/dev/null; then $(MAKE) --no-print-directory lint-page; else \
	echo "Skipped the checks of the page for want of npm. To run them: apt install npm, or the like on your system."; fi

lint-page: node_modules/.installed
	npx --no-install biome ci --error-on-warnings
	npx --no-install tsc --project jsconfig.json

packaging: $(VENV)/.dev
	bash .ci/packaging $(BIN)/python

# With `make -j2 harden`, the two halves run side by side.
harden: fuzz soak

# The scripts start in `tests`, since from here `python -m` would prefer this folder's inc2sat to
# the sanitized one.
fuzz: test-sanitized
	cd tests && $(SANITIZED) $(BIN)/python -m support.fuzz_dimacs
	cd tests && $(BIN)/python -m support.fuzz_models

soak: build $(VENV)/.dev
	cd tests && $(BIN)/python -m support.soak
	INC2SAT_PROFILE=long $(PYTEST)
	INC2SAT_PROFILE=long $(MAKE) test-interpreted TESTS="$(wildcard tests/*/test_*_interrupts.py)"
	$(MAKE) test-interpreted
	$(MAKE) test-firefox

docs: $(VENV)/.docs
	$(BIN)/python docs/gather_pages.py
	PATH=$(BIN):$$PATH $(BIN)/zensical build --clean --strict

# auditwheel tags the wheel with the oldest glibc that it can run on.
wheels: $(VENV)/.wheels
	rm -rf build/wheels
	INC2SAT_BUILD=compiled $(BIN)/python -m build --outdir build/wheels .
	PATH=$(BIN):$$PATH $(BIN)/auditwheel repair --wheel-dir dist build/wheels/*.whl
	cp build/wheels/*.tar.gz dist

bench: build $(VENV)/.bench
	$(BIN)/python -m benchmarks $(ARGS)

# One core compiles while the other installs, unless a second goal could be making the same files.
ifeq ($(word 2,$(MAKECMDGOALS)),)
tools:
	@$(MAKE) --no-print-directory --jobs=2 build $(VENV)/.dev
else
tools: build $(VENV)/.dev
endif

build: $(VENV)/.base
	$(BIN)/python setup.py --quiet build_ext --inplace

clean:
	rm -rf build dist *.egg-info
	find inc2sat -name '*.so' -delete

$(VENV)/.base: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(INSTALL) --editable '.[compile]'
	touch $@

$(VENV)/.all $(VENV)/.dev $(VENV)/.bench $(VENV)/.docs $(VENV)/.firefox $(VENV)/.wheels: $(VENV)/.%: $(VENV)/.base
	$(INSTALL) --editable '.[$*]'
	touch $@

node_modules/.installed: package.json
	npm install --silent
	touch $@
