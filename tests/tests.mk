# The tests, and the longer searches for bugs. docs/testing.md says what each covers.
.PHONY: test fuzz libfuzzer planted-bugs

DIFFERENTIAL := $(call objects,$(filter-out %/main.c,$(wildcard tests/differential/*.c)))

$(BUILD)/differential: $(LIB_OBJECTS) $(DIFFERENTIAL) $(call objects,tests/differential/main.c)
	@$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^

$(BUILD)/fuzz-%: $(LIB_OBJECTS) $(DIFFERENTIAL) $(call objects,tests/fuzz/%.c)
	@$(CC) $(CFLAGS) -fsanitize=fuzzer -o $@ $^
