# `make` needs only a C compiler. The other targets live beside what they build.
MAKEFLAGS += --no-print-directory $(if $(filter 0,$(MAKELEVEL)),-j$(shell getconf _NPROCESSORS_ONLN))
BUILD ?= build

# The packages that the goals need, as packaging/deps names them.
needs = $(if $(filter $2,$(MAKECMDGOALS)),$1)
NEEDS := $(strip $(call needs,test,deps test test-%) \
  $(call needs,sanitizers,test-sanitized test-threads libfuzzer) \
  $(call needs,emulators,test-aarch64 test-cpus bench-aarch64) $(call needs,musl,test-musl) \
  $(call needs,deb,deb test-install) $(call needs,install,test-install) \
  $(call needs,bench,bench bench-quick bench-aarch64 bench-browser) \
  $(call needs,python,planted-bugs bench-compare) \
  $(call needs,web,web serve test-web bench-browser) $(call needs,browser,test-web bench-browser))

ifeq ($(or $(PREPARED),$(if $(NEEDS)$(filter clean,$(MAKECMDGOALS)),,yes)),)
# What is built depends on what is installed and on what is cleaned away, so these goals run one
# after another, each in a make of its own.
.PHONY: prepared $(MAKECMDGOALS)
$(sort $(MAKECMDGOALS)): prepared
	@:
prepared:
	@$(if $(NEEDS),packaging/deps $(NEEDS))
	@for goal in $(filter-out deps,$(MAKECMDGOALS)); do $(MAKE) PREPARED=yes $$goal || exit; done
else
include src/build.mk tests/tests.mk bench/bench.mk web/web.mk packaging/package.mk
endif
