FUZZ_SECONDS ?= 30

.PHONY: fuzz
fuzz: ## Fuzz each tensor reader and the format parser for FUZZ_SECONDS
	$(NEED) build fuzz
	tests/fuzz/run.sh "$(BUILD)/fuzz" $(FUZZ_SECONDS)
