# The command line and the libraries.
CFLAGS ?= -O2
OBJCOPY ?= objcopy
COMMA := ,

VERSION := $(shell sed -n 's/.*define BFC_VERSION "\(.*\)"/\1/p' include/bfc.h)
MAJOR := $(firstword $(subst ., ,$(VERSION)))
SYSTEM ?= $(shell uname -s)
ifeq ($(SYSTEM),Darwin)
SHARED := libbfc.dylib
SONAME := libbfc.$(MAJOR).dylib
SHARED_FILE := libbfc.$(VERSION).dylib
SHARED_FLAGS = -dynamiclib -Wl,-install_name,$(LIBDIR)/$(SONAME)
SYSTEM_LIBS := -liconv
LINK_MODE ?=
else
SHARED := libbfc.so
SONAME := $(SHARED).$(MAJOR)
SHARED_FILE := $(SHARED).$(VERSION)
SHARED_FLAGS = -shared -Wl,-soname,$(SONAME)
endif
WARNINGS := -Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wformat=2 -Wvla -Wundef
# Only POSIX is in view, except to src/base/platform.c and the tests. macOS hides some of POSIX
# unless it is asked for more.
LANGUAGE := -std=gnu11 -D_XOPEN_SOURCE=700 -D_DARWIN_C_SOURCE -Iinclude -Isrc -I$(BUILD)/generated
COMPILE = $(CC) $(LANGUAGE) $(WARNINGS) -fPIC -fvisibility=hidden $(FEATURES) $(CPPFLAGS) $(CFLAGS)

# Jansson reads jobs files. Linked statically where possible, it costs other runs no start-up time.
HAS_JANSSON := $(shell echo 'int main(void) { return 0; }' | \
                 $(CC) -include jansson.h -x c - -ljansson -o /dev/null 2>/dev/null && echo yes)
JANSSON := $(if $(HAS_JANSSON),$(or $(wildcard $(shell $(CC) -print-file-name=libjansson.a)),-ljansson))
FEATURES := $(if $(HAS_JANSSON),-DHAVE_JANSSON)

CLI_SOURCES := $(wildcard src/cli/*.c src/cli/*/*.c)
LIB_SOURCES := $(filter-out $(CLI_SOURCES),$(wildcard src/*/*/*.c src/*/*.c))
objects = $(patsubst %.c,$(BUILD)/obj/%.o,$1)
LIB_OBJECTS := $(call objects,$(LIB_SOURCES))

.SECONDARY:
.PHONY: all demo clean FORCE
all: $(BUILD)/bfc $(BUILD)/libbfc.a $(BUILD)/$(SHARED)

demo: $(BUILD)/bfc
	$(BUILD)/bfc -O2 programs/mandelbrot.bf

# Relocating the handler tables would add an eighth to a short run. LINK_MODE=-pie opts for that.
LINK_MODE ?= $(if $(findstring sanitize,$(CFLAGS)),,-no-pie)
$(BUILD)/bfc: $(LIB_OBJECTS) $(call objects,$(CLI_SOURCES)) $(BUILD)/link-flags
	@echo "  LD $@"
	@echo $(abspath $(filter %.o,$^)) >$@.objects
	@$(CC) $(CFLAGS) $(LINK_MODE) $(LDFLAGS) -o $@ $(filter %.o,$^) -pthread -ldl $(JANSSON) $(SYSTEM_LIBS) $(LDLIBS)

# One object with only the API left global, so that no inner name can clash with an embedder's.
# macOS has no objcopy, so there the archive holds the objects as they are.
$(BUILD)/libbfc.a: $(LIB_OBJECTS)
	@rm -f $@
ifeq ($(SYSTEM),Darwin)
	@$(AR) qcs $@ $^
else
	@$(CC) -r -nostdlib -o $(BUILD)/obj/libbfc.o $^
	@$(OBJCOPY) --localize-hidden $(BUILD)/obj/libbfc.o
	@$(AR) rcs $@ $(BUILD)/obj/libbfc.o
endif

$(BUILD)/$(SHARED): $(LIB_OBJECTS) $(BUILD)/link-flags
	@echo "  LD $@"
	@$(CC) $(CFLAGS) $(LDFLAGS) $(SHARED_FLAGS) -o $(BUILD)/$(SHARED_FILE) $(LIB_OBJECTS) $(SYSTEM_LIBS)
	@ln -sf $(SHARED_FILE) $(BUILD)/$(SONAME)
	@ln -sf $(SONAME) $@

# Left alone, gcc merges the handlers' indirect jumps, and threading becomes a switch again. clang
# does so for handlers that end in a branch.
if_accepted = $(shell $(CC) -Werror $(1) -x c -S -o /dev/null /dev/null 2>/dev/null && echo $(1))
KEEP_JUMPS := $(or \
  $(call if_accepted,-fno-crossjumping -fno-gcse -fno-tree-tail-merge -fno-tree-vectorize), \
  $(call if_accepted,-mllvm -tail-dup-size=8 -mllvm -enable-tail-merge=false))
$(BUILD)/obj/src/vm/dispatch/%.o: EXTRA = $(KEEP_JUMPS)

# The runtimes of emitted programs, as lists of bytes to include.
PRELUDES := $(patsubst %,$(BUILD)/generated/%.bytes,prelude.h prelude.js prelude.wat linked.wat)
$(call objects,src/emit/translate.c src/emit/wasm.c src/wasm/linked.c): $(PRELUDES)
$(call objects,src/base/licence.c): $(BUILD)/generated/LICENSE.bytes
vpath prelude.% src/emit
vpath %.wat src/wasm
$(BUILD)/generated/%.bytes: %
	@mkdir -p $(@D)
	@od -An -v -tu1 $< | sed 's/[0-9][0-9]*/&,/g' >$@

$(BUILD)/obj/%.o: %.c $(BUILD)/flags
	@mkdir -p $(@D)
	@echo "  CC $<"
	@$(COMPILE) $(EXTRA) -MMD -MP -c -o $@ $<

# These change when a command does, so that new flags or a newly installed library rebuild.
$(BUILD)/flags: export COMMAND = $(COMPILE)
$(BUILD)/link-flags: export COMMAND = $(LINK_MODE) $(LDFLAGS) $(JANSSON) $(LDLIBS)
$(BUILD)/flags $(BUILD)/link-flags: FORCE
	@mkdir -p $(@D)
	@printf '%s\n' "$$COMMAND" | cmp -s - $@ || printf '%s\n' "$$COMMAND" >$@

clean:
	rm -rf $(BUILD)

-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
