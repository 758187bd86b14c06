# `make` needs only a C compiler. The other targets live beside what they build.
MAKEFLAGS += --no-print-directory $(if $(filter 0,$(MAKELEVEL)),-j$(shell getconf _NPROCESSORS_ONLN))

ifneq ($(filter deps,$(MAKECMDGOALS)),)
# What is built depends on what is installed, so the other goals start afresh afterwards.
LATER := $(filter-out deps,$(MAKECMDGOALS))
.PHONY: deps $(LATER)
deps:
	@src/package/deps test
	@$(if $(LATER),$(MAKE) $(LATER))
$(LATER): deps
	@:
else
include src/build.mk tests/tests.mk bench/bench.mk web/web.mk src/package/package.mk
endif
