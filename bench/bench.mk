# The benchmark. docs/benchmark.md describes its variables.
.PHONY: bench bench-quick bench-compare

# The system's Python is the one that its matplotlib belongs to.
PYTHON ?= $(firstword $(wildcard /usr/bin/python3) python3)
CORPUS ?= programs
export PEERS

bench-quick: QUICK = --rounds=1 --levels=1,2 --naive-limit=5 --limit=10 $(if $(filter programs,$(CORPUS)),--programs=e-digits$(COMMA)startup)
bench bench-quick: $(BUILD)/bfc
	@CC="$(CC)" $(PYTHON) bench/run.py --bfc=$(BUILD)/bfc --out=$(BUILD)/bench --folder="$(CORPUS)" \
	  --peers="$$PEERS" $(QUICK) $(BENCH_FLAGS)

bench-compare:
	@$(PYTHON) bench/compare.py "$(OLD)" "$(or $(NEW),$(BUILD)/bench/results.json)"
