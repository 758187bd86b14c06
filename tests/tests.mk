# The tests, and the longer searches for bugs. docs/testing.md says what each covers.
.PHONY: test test-sanitized test-threads test-aarch64 test-cpus test-musl test-macos test-install
.PHONY: fuzz libfuzzer planted-bugs

DIFFERENTIAL := $(call objects,$(filter-out %/main.c,$(wildcard tests/differential/*.c)))
TESTS := $(call objects,$(wildcard tests/support/*.c tests/unit/*.c tests/cli/*.c) \
           tests/compat/compat.c src/cli/batch/digest.c)
ALLOCATORS := malloc calloc realloc strdup posix_memalign mmap

$(BUILD)/obj/tests/%.o: EXTRA = -D_GNU_SOURCE

$(BUILD)/tests: $(LIB_OBJECTS) $(DIFFERENTIAL) $(TESTS) $(BUILD)/link-flags
	@$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $(filter %.o,$^) $(ALLOCATORS:%=-Wl,--wrap=%) -pthread -lcriterion -lcapstone -lutil

# The unit tests alone, without Criterion or Capstone: for an emulator.
BARE_SOURCES := $(filter-out %/x86_64.c %/aarch64.c,$(wildcard tests/unit/*.c tests/support/*.c tests/support/bare/*.c))
$(BUILD)/bare-tests: $(LIB_OBJECTS) $(DIFFERENTIAL) $(BARE_SOURCES)
	@$(COMPILE) -D_GNU_SOURCE -Itests/support/bare -o $@ $^ $(ALLOCATORS:%=-Wl,--wrap=%) -pthread

$(BUILD)/differential: $(LIB_OBJECTS) $(DIFFERENTIAL) $(call objects,tests/differential/main.c)
	@$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^

$(BUILD)/fuzz-%: $(LIB_OBJECTS) $(DIFFERENTIAL) $(call objects,tests/fuzz/%.c)
	@$(CC) $(CFLAGS) -fsanitize=fuzzer -o $@ $^

RUN_TESTS = CHECKOUT="$(CURDIR)" PROGRAMS="$(CURDIR)/programs" $(BUILD)/tests

test: $(BUILD)/bfc $(BUILD)/tests $(if $(findstring sanitize,$(CFLAGS)),,$(BUILD)/libbfc.so)
	@BFC="$(abspath $(BUILD))/bfc" $(RUN_TESTS) $(if $(ONLY),--filter '$(ONLY)')

# A checked build verifies the IR after each pass, and cuts native code into tiny fragments.
CHECKED := CPPFLAGS=-DBFC_CHECKED
SANITIZE := -O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all

# A function that holds every handler takes many minutes to optimize once it is instrumented.
# UBSan and the fuzzer's counters see the same handlers in the other two techniques.
ifneq ($(findstring sanitize,$(CFLAGS)),)
$(call objects,$(filter-out %/tail.c %/call.c,$(wildcard src/vm/dispatch/*.c))): EXTRA = \
  -O0 -fno-sanitize=undefined$(if $(findstring fuzzer,$(CFLAGS)),$(COMMA)fuzzer-no-link)
endif

test-sanitized:
	@$(MAKE) test BUILD=$(BUILD)/sanitized CC=clang $(CHECKED) CFLAGS='$(SANITIZE)'

# Criterion itself cannot run under ThreadSanitizer, so it drives a bfc that does.
test-threads: $(BUILD)/tests
	@$(MAKE) BUILD=$(BUILD)/threads CC=clang CFLAGS='-O1 -g1 -fsanitize=thread' $(BUILD)/threads/bfc
	@BFC="$(abspath $(BUILD))/threads/bfc" $(RUN_TESTS) --filter '@(batch|journal|jobs_file)/*'

QEMU = $(shell command -v qemu-aarch64) -L /usr/aarch64-linux-gnu
test-aarch64: $(BUILD)/tests
	@$(MAKE) BUILD=$(BUILD)/aarch64 CC=aarch64-linux-gnu-gcc $(CHECKED) $(BUILD)/aarch64/bfc $(BUILD)/aarch64/bare-tests
	BFC=unused $(QEMU) $(BUILD)/aarch64/bare-tests
	@printf '#!/bin/sh\nexec $(QEMU) "%s" "$$@"\n' "$(abspath $(BUILD))/aarch64/bfc" >$(BUILD)/aarch64/run
	@chmod +x $(BUILD)/aarch64/run
	@EMULATED='$(QEMU)' BFC="$(abspath $(BUILD))/aarch64/run" $(RUN_TESTS)

test-cpus: $(BUILD)/bfc $(BUILD)/differential
	tests/cpus.sh $(BUILD)

test-musl: $(BUILD)/tests
	@$(MAKE) BUILD=$(BUILD)/musl CC=musl-gcc CFLAGS='-O2 -Werror' all $(BUILD)/musl/differential
	$(BUILD)/musl/differential 1 3000
	@MUSL=yes BFC="$(abspath $(BUILD))/musl/bfc" $(RUN_TESTS)

test-macos:
	+tests/macos.sh $(BUILD)/macos

test-install:
	tests/install.sh

SEED ?= $(shell date +%s)000000
CASES ?= 100000000
SECONDS ?= 60
fuzz:
	@$(MAKE) BUILD=$(BUILD)/checked $(CHECKED) $(BUILD)/checked/differential
	$(BUILD)/checked/differential $(SEED) $(CASES) $(SECONDS) $(SEARCH)

FUZZED := $(BUILD)/libfuzzer
libfuzzer:
	@$(MAKE) BUILD=$(FUZZED) CC=clang $(CHECKED) CFLAGS='$(SANITIZE) -fsanitize=fuzzer-no-link' \
	  $(FUZZED)/fuzz-source $(FUZZED)/fuzz-run
	for target in source run; do mkdir -p $(FUZZED)/$$target && cp programs/*bf $(FUZZED)/$$target && \
	  $(FUZZED)/fuzz-$$target -max_total_time=$(SECONDS) -max_len=600 -timeout=20 -verbosity=0 \
	    -print_final_stats=1 -artifact_prefix=$(FUZZED)/ $(FUZZED)/$$target || exit; done

planted-bugs:
	python3 tests/planted_bugs.py
