# The benchmark. docs/benchmark.md describes its variables.
.PHONY: bench bench-quick bench-compare bench-aarch64 bench-browser

# The system's Python is the one that its matplotlib belongs to.
PYTHON ?= $(firstword $(wildcard /usr/bin/python3) python3)
CORPUS ?= programs
export PEERS

bench-quick: QUICK = --rounds=1 --levels=1,2 --naive-limit=5 --limit=10 $(if $(filter programs,$(CORPUS)),--programs=e-digits$(COMMA)startup)
bench-aarch64: QUICK = --questions=aarch64
bench-aarch64: $(BUILD)/aarch64-bench/count.so
bench-browser: QUICK = --questions=browser
bench-browser: web
bench bench-quick bench-aarch64 bench-browser: $(BUILD)/bfc $(BUILD)/small
	@CC="$(CC)" $(PYTHON) bench/run.py --bfc=$(BUILD)/bfc --out=$(BUILD)/bench --folder="$(CORPUS)" \
	  --peers="$$PEERS" $(QUICK) $(BENCH_FLAGS)

$(BUILD)/small: bench/small.c $(BUILD)/libbfc.a
	@$(COMPILE) -o $@ $^

$(BUILD)/aarch64-bench/count.so: bench/count.c FORCE
	@$(MAKE) BUILD=$(@D) CC=aarch64-linux-gnu-gcc $(@D)/bfc
	@$(CC) -O2 -shared -fPIC -o $@ $<

bench-compare:
	@$(PYTHON) bench/compare.py "$(OLD)" "$(or $(NEW),$(BUILD)/bench/results.json)"
