# Shortcuts for working in the repository. To install, use CMake: see docs/install.md.

CARGO ?= cargo
CFLAGS ?= -O2
TARGET := $(or $(CARGO_TARGET_DIR),target)
OUT := $(TARGET)/release
COMPILE = $(CC) -std=c99 -Wall -Wextra -Werror $(CPPFLAGS) $(CFLAGS) -Iinclude $(LDFLAGS)

.PHONY: demo library examples header bench smart fuzz

# With two codegen units, the library builds in three quarters of the time. It then searches about 2%
# more slowly, so the other targets build it again with one.
demo: export CARGO_PROFILE_RELEASE_CODEGEN_UNITS = 2
demo: examples
	$(OUT)/search -v Software LICENSE
	$(OUT)/search -c -i the LICENSE

# Without cbindgen, which takes longer to build than the library.
library:
	$(CARGO) build --release --no-default-features --features capi

examples: library
	$(COMPILE) examples/search.c -L$(OUT) -lepsm -Wl,-rpath,'$$ORIGIN' -o $(OUT)/search
	$(COMPILE) examples/motif.c -L$(OUT) -lepsm -Wl,-rpath,'$$ORIGIN' -o $(OUT)/motif

header:
	EPSM_REFRESH_HEADER=1 $(CARGO) test --test suite the_committed_header_is_fresh

# make bench [TEXTS="FILE..."] [OTHER="FILE..."] [PROSE="FILE..."] [ARGS="--only grid"]
# StringZilla's C gets the padding that .cargo/config.toml gives to the Rust engines.
bench: library
	CFLAGS_x86_64_unknown_linux_gnu="-Wa,-mbranches-within-32B-boundaries -falign-functions=64" \
	$(CARGO) run --release --manifest-path benches/compare/Cargo.toml --target-dir $(TARGET)/compare -- \
		$(TEXTS) $(if $(OTHER),--other $(OTHER)) $(if $(PROSE),--prose $(PROSE)) \
		--library $(OUT)/libepsm.so --out $(TARGET)/bench $(ARGS)

# make smart SMART=DIR. Some shells leave the tilde in SMART=~/smart to us.
SMART_DIR = $(if $(filter ~/%,$(firstword $(SMART))),$(HOME)$(patsubst ~%,%,$(SMART)),$(SMART))
PLUGIN_LINK = $(OUT)/libepsm.a -pthread -ldl -lm -static-libgcc -Wl,--gc-sections -s
SMART_EXECUTABLE = $(COMPILE) c_tests/smart/executable.c $(PLUGIN_LINK)
SMART_SHARED_OBJECT = $(COMPILE) -shared -fPIC c_tests/smart/shared_object.c $(PLUGIN_LINK) \
	-Wl,--version-script=c_tests/smart/shared_object.map
smart:
	@generation=$$(bash c_tests/smart/generation.sh "$(SMART_DIR)") && \
		$(MAKE) --no-print-directory smart-$$generation

# Only `make smart` should call these two, since it checks the tree first.
.PHONY: smart-newer smart-older
smart-newer: library
	$(SMART_SHARED_OBJECT) -DALGORITHM=EPSM_ALGORITHM_AUTO -o "$(SMART_DIR)/bin/algos/libepsm.so"
	$(SMART_SHARED_OBJECT) -DALGORITHM=EPSM_ALGORITHM_PAPER -o "$(SMART_DIR)/bin/algos/libepsm-paper.so"
	@printf '%s\n' '' 'Next, test both, and run them:' \
		'  cd "$(SMART_DIR)"' \
		'  bin/smart test libepsm libepsm-paper' \
		'  bin/smart run libepsm libepsm-paper epsm -text englishTexts -ts 4 -short -occ -prec 3'

smart-older: library
	$(SMART_EXECUTABLE) -DALGORITHM=EPSM_ALGORITHM_AUTO -o "$(SMART_DIR)/source/bin/libepsm"
	$(SMART_EXECUTABLE) -DALGORITHM=EPSM_ALGORITHM_PAPER -o "$(SMART_DIR)/source/bin/libepsm-paper"
	@printf '%s\n' '' 'Next, register and select both, and run them:' \
		'  cd "$(SMART_DIR)"' \
		'  ./select -add libepsm' \
		'  ./select -add libepsm-paper' \
		'  ./select libepsm libepsm-paper' \
		'  ./smart -text englishTexts -tsize 4 -short -pset 100 -occ -pre'

# make fuzz [FUZZ=differential|sets|load|syntax] [SECONDS_TO_FUZZ=1200] [FUZZ_FLAGS=-runs=1000000]
# Needs cargo-fuzz. Sanitizers are still an unstable flag.
#
# The options are for speed. An input only describes its text, so tracing comparisons cannot guide the mutations.
# With so many kernels, the entropic schedule would take half the time, and counting the hits of each edge would put
# one input in eight into the corpus. The sanitizer does not look for uses after return, and records no stack for an
# allocation; set ASAN_OPTIONS to the empty string to get both.
FUZZ ?= differential
SECONDS_TO_FUZZ ?= 1200
fuzz: export ASAN_OPTIONS ?= detect_stack_use_after_return=0:malloc_context_size=0:quarantine_size_mb=16
fuzz:
	RUSTC_BOOTSTRAP=1 $(CARGO) fuzz run --sanitizer address --debug-assertions --no-trace-compares $(FUZZ) -- \
		-max_total_time=$(SECONDS_TO_FUZZ) -timeout=60 -len_control=0 -max_len=256 \
		-entropic=0 -use_counters=0 -reload=0 -print_funcs=0 $(FUZZ_FLAGS)
