# The playground and the JavaScript package. Nothing else needs their tool chain.
.PHONY: web serve test-web

WASM := $(BUILD)/wasm
# These dispatch techniques are not offered in WebAssembly.
WASM_OBJECTS := $(patsubst %.c,$(WASM)/obj/%.o,$(filter-out %/call.c %/tail.c,$(LIB_SOURCES)))
PORT ?= 8000

WASM_LINK = $(CC) $(CFLAGS) -o $@ $^ -Wl,--export-table,--growable-table,--strip-all,--stack-first,-z,stack-size=1048576
WASM_MAKE = $(MAKE) BUILD=$(WASM) WASM=$(WASM) CC='clang --target=wasm32-wasi' CFLAGS='-O2 -msimd128'

$(WASM)/bfc.wasm: $(WASM_OBJECTS) $(WASM)/obj/web/wasm/glue.o
	@$(WASM_LINK) -mexec-model=reactor -Wl,--export-dynamic,--export=malloc,--export=free

$(WASM)/differential.wasm: $(WASM_OBJECTS) $(patsubst %.c,$(WASM)/obj/%.o,$(wildcard tests/differential/*.c))
	@$(WASM_LINK)

web/node_modules/.package-lock.json: web/package-lock.json
	cd web && npm ci --no-audit --no-fund

web: web/node_modules/.package-lock.json
	+@$(WASM_MAKE) $(WASM)/bfc.wasm
	@mkdir -p web/dist && cp $(WASM)/bfc.wasm web/dist && cp LICENSE web/dist
	cd web && npm run --silent build
	@echo "The playground is web/dist/index.html"

serve: web
	python3 -m http.server --bind 127.0.0.1 --directory web/dist $(PORT)

# Each batch of seeds gets a process, since one Node that links all their modules takes far longer.
test-web: web $(BUILD)/bfc
	+@$(WASM_MAKE) $(WASM)/differential.wasm
	seq 1 16 193 | xargs -P 2 -I SEED node tests/support/wasi.cjs $(WASM)/differential.wasm SEED 1
	cd web && npm run --silent lint && BFC="$(abspath $(BUILD))/bfc" npm test
