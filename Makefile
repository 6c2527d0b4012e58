PYTHON ?= python3
DATA ?= $(or $(TFLEX_DATA),../shared/data)
WORDNET ?= /usr/share/wordnet
BIN := $(CURDIR)/.venv/bin
# Python compiles what it imports, which is a small part of what pip would compile. The variable
# also reaches the pip that installs the build's tools.
PIP := PIP_COMPILE=0 "$(BIN)/python" -m pip install --disable-pip-version-check
unexport PYTHONDONTWRITEBYTECODE
export PATH := $(BIN):$(PATH)
PRODUCT := .venv/installed
INSTALLED := .venv/installed-dev
CYTHON := $(shell find engine grammar -name '*.pyx' -o -name '*.pxd')
HEADERS := $(shell find engine -name '*.hpp')
SANITIZED := build/sanitize/lib
THREADS_SANITIZED := build/sanitize-threads/lib

.PHONY: install demo test test-with-ray test-without-ray lint sanitize sanitize-threads test-install test-lower-bounds model language-model benchmark soak clean

install: $(INSTALLED)

$(PRODUCT): pyproject.toml setup.py $(CYTHON) $(HEADERS)
	@echo "==> Making .venv"
	@test -x "$(BIN)/python" || $(PYTHON) -m venv .venv
	@echo "==> Installing TFLEX. Compiling its parser takes about four minutes on two cores."
	$(PIP) --editable .
	@touch $@

# The dev extra by itself, or pip would compile the parser again.
$(INSTALLED): $(PRODUCT)
	@echo "==> Installing the tools for tests and lint"
	@"$(BIN)/python" -c 'import tomllib; project = tomllib.load(open("pyproject.toml", "rb"))["project"]; \
		print(*project["optional-dependencies"]["dev"], sep="\n")' > .venv/dev.txt
	$(PIP) --quiet --requirement .venv/dev.txt
	@touch $@

demo: $(PRODUCT)
	@echo "==> Parsing examples/dialogues.csv on Ray"
	@rm -rf build/demo
	"$(BIN)/tflex" run examples/dialogues.csv --out build/demo
	@echo "==> Asking examples/queries.sql"
	"$(BIN)/tflex" sql build/demo < examples/queries.sql

# In two halves, which `make --jobs=2` runs side by side.
test: $(INSTALLED)
	@$(MAKE) --no-print-directory --keep-going test-without-ray test-with-ray

test-with-ray: $(INSTALLED)
	"$(BIN)/python" -m pytest -m ray

test-without-ray: $(INSTALLED)
	"$(BIN)/python" -m pytest -m 'not ray'

lint: $(INSTALLED)
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/cython-lint" $(CYTHON)
	"$(BIN)/python" -m tests.support.lint_imports
	"$(BIN)/mypy"

# The tests run from a copy beside the instrumented build, so that they cannot import the usual
# one. Python does not free everything at exit, so leaks are left to `benchmarks.jobs.actor_memory`.
sanitize: $(INSTALLED)
	TFLEX_SANITIZE=address,undefined "$(BIN)/python" setup.py --quiet build --build-base build/sanitize --build-lib $(SANITIZED)
	grep -q __asan_init $(SANITIZED)/tflex/engine/chart/chart*.so
	rm -rf $(SANITIZED)/tests
	cp -R tests benchmarks examples pyproject.toml $(SANITIZED)
	cd $(SANITIZED) && TFLEX_DATA="$(abspath $(DATA))" PYTHONMALLOC=malloc ASAN_OPTIONS=detect_leaks=0 \
		LD_PRELOAD="$$($(CXX) -print-file-name=libasan.so) $$($(CXX) -print-file-name=libstdc++.so)" \
		"$(BIN)/python" -m pytest --capture=sys -m 'not ray' -k 'not (shipped or refuses or damaged_checkout or pytorch or accurate or encoder)' \
		$(addprefix --deselect tests/engine/test_tandem.py::test_,the_erg english_on_switchboard random_typed) \
		tests/engine tests/grammar/terms tests/grammar/typed tests/grammar/notations/test_tfg.py \
		tests/grammar/notations/test_trips_notation.py tests/grammar/notations/test_trips_predicates.py

# As above; the modules that setup.py leaves out come from the usual build. Some kernels spread a
# process's memory further than ThreadSanitizer can follow, and `setarch` stops that where it may.
sanitize-threads: $(INSTALLED)
	TFLEX_SANITIZE=thread "$(BIN)/python" setup.py --quiet build --build-base build/sanitize-threads --build-lib $(THREADS_SANITIZED)
	for module in $$(find engine grammar -name '*.so'); do \
		grep -qs __tsan_init $(THREADS_SANITIZED)/tflex/$$module || cp $$module $(THREADS_SANITIZED)/tflex/$$module; done
	grep -q __tsan_init $(THREADS_SANITIZED)/tflex/engine/tandem/semantic_parser*.so
	rm -rf $(THREADS_SANITIZED)/tests
	cp -R tests benchmarks pyproject.toml $(THREADS_SANITIZED)
	cd $(THREADS_SANITIZED) && $$(setarch -R true 2>/dev/null && echo setarch -R) env \
		TFLEX_DATA="$(abspath $(DATA))" TSAN_OPTIONS='halt_on_error=1 die_after_fork=0' \
		LD_PRELOAD="$$($(CXX) -print-file-name=libtsan.so) $$($(CXX) -print-file-name=libstdc++.so)" \
		"$(BIN)/python" -m pytest --capture=sys -k 'not (the_erg or no_model or trips_on)' tests/engine/test_tandem.py

test-install: $(INSTALLED)
	bash tests/support/install.sh "$(BIN)/python" $(ORIGINS)

test-lower-bounds: $(INSTALLED)
	"$(BIN)/python" -m tests.support.lower_bounds

# The trees beside GUM's dependencies are a parser's output, so they are left out. The tasks'
# dialogues are much alike, so a part of them will do.
model: $(INSTALLED)
	mkdir -p build/unlabelled
	for file in "$(DATA)"/unlabelled/*.xz; do xzcat "$$file" > "build/unlabelled/$$(basename "$$file" .xz)"; done
	sed -i '30001,$$d' build/unlabelled/tasks.txt
	"$(BIN)/tflex" train "$(DATA)"/treebanks/*-train.conllu grammar/english/constructions.conllu \
		--network --checkpoints build/checkpoints --unlabelled build/unlabelled/*.txt \
		--senses "$(DATA)/senses/semcor-train.tsv" --senses "$(DATA)/senses/streusle-train.vis" \
		--wordnet "$(WORDNET)" --verbnet "$(DATA)/verbnet" --teacher FacebookAI/roberta-base \
		--teacher-out grammar/english/models/accurate.model --out grammar/english/english.model

language-model: $(INSTALLED)
	"$(BIN)/python" -m tflex.jobs.training.language_model "$(DATA)"/treebanks/*-train.conllu \
		--senses "$(DATA)/senses/semcor-train.tsv" --encoder FacebookAI/roberta-base \
		--out grammar/english/speech.lm

soak: $(INSTALLED)
	"$(BIN)/python" -m tests.support.soak

benchmark: $(INSTALLED)
	"$(BIN)/python" -m benchmarks.parser.against_nltk "$(DATA)/grammars/large"
	"$(BIN)/python" -m benchmarks.jobs.actor_memory "$(DATA)/grammars/large"
	"$(BIN)/python" -m benchmarks.jobs.scale "$(DATA)/grammars/large"
	"$(BIN)/python" -m benchmarks.jobs.commits
	"$(BIN)/python" -m benchmarks.delphin.answers "$(DATA)"
	"$(BIN)/python" -m benchmarks.english.coverage "$(DATA)"
	"$(BIN)/python" -m benchmarks.english.stages "$(DATA)"
	"$(BIN)/python" -m benchmarks.english.long_lines
	"$(BIN)/python" -m benchmarks.english.attachment "$(DATA)"
	"$(BIN)/python" -m benchmarks.speech.n_best_lists "$(DATA)"
	"$(BIN)/python" -m benchmarks.speech.word_errors "$(DATA)/lattices"
	"$(BIN)/python" -m benchmarks.english.tagging "$(DATA)"/treebanks/*-dev.conllu
	"$(BIN)/python" -m benchmarks.english.ceiling "$(DATA)"/treebanks/*-dev.conllu
	"$(BIN)/python" -m benchmarks.english.supersenses "$(WORDNET)" "$(DATA)"/senses/*-dev.*
	"$(BIN)/python" -m benchmarks.english.minimal_pairs "$(DATA)"
	"$(BIN)/python" -m benchmarks.parser.techniques "$(DATA)"
	"$(BIN)/python" -m benchmarks.speech.latency "$(DATA)"
	"$(BIN)/python" -m benchmarks.tools.commands
	"$(BIN)/python" -m benchmarks.tools.find

clean:
	rm -rf .venv build dist *.egg-info
	find engine grammar -name '*.so' -delete
