.PHONY: test-install
test-install: ## Check installing, the .deb and FetchContent; builds the last commit twice
	$(NEED) build package test-install test-debian
	tests/install/run.sh $(JOBS)
