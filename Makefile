# Installs what is missing, then drives CMake. `make help` lists the targets.

BUILD ?= build
JOBS ?= $(shell nproc)
PREFIX ?= /usr/local
# Set to `no` to only be told which Debian packages are missing.
INSTALL_PACKAGES ?= yes
CMAKE_FLAGS ?=

NEED = @INSTALL_PACKAGES=$(INSTALL_PACKAGES) scripts/install-packages.sh
CONFIGURE = cmake -S . -G Ninja --log-level=WARNING $(CMAKE_FLAGS)
DEMO_FORMATS = mx9 mx6 mx4 fp8

# Ninja and CTest use the cores; the targets here run one after another.
.NOTPARALLEL:
.PHONY: build dev demo test lint format sanitize bench install package clean help

build: ## Build build/bdr
	$(NEED) build
	@test -f "$(BUILD)/build.ninja" -a -z '$(CMAKE_FLAGS)' || $(CONFIGURE) -B "$(BUILD)" -DBDR_TESTS=OFF
	cmake --build "$(BUILD)" -j $(JOBS) --target bdr

# Makes the tests and benchmarks known to the build folder.
dev:
	$(NEED) build test
	$(CONFIGURE) -B "$(BUILD)" -DBDR_TESTS=ON

demo: build ## Generate, verify and compare MX9, MX6, MX4 and FP8
	for format in $(DEMO_FORMATS); do "$(BUILD)/bdr" gen $$format -o "$(BUILD)/demo/$$format" || exit; done
	"$(BUILD)/bdr" verify $(DEMO_FORMATS)
	"$(BUILD)/bdr" synth $(DEMO_FORMATS) -o "$(BUILD)/demo/synth"

test: dev ## Run the tests; TESTS=regex picks some
	cmake --build "$(BUILD)" -j $(JOBS)
	ctest --test-dir "$(BUILD)" -j $(JOBS) --output-on-failure --no-tests=error $(if $(TESTS),-R '$(TESTS)')

lint: ## Run the linters of C++, Python and Verilog; FOLDER=sim picks one folder
	$(NEED) build test lint
	$(CONFIGURE) -B "$(BUILD)/lint" -DBDR_TESTS=ON
	scripts/lint.sh "$(BUILD)/lint" $(JOBS) $(FOLDER)

format: ## Rewrite the C and C++ files with clang-format
	$(NEED) lint
	scripts/sources.sh | xargs -d '\n' clang-format -i

SANITIZE = -g1 -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
SANITIZE_FLAGS = -DCMAKE_BUILD_TYPE=Sanitize -DBDR_WARNINGS_AS_ERRORS=OFF \
  -DCMAKE_CXX_FLAGS="-O1 $(SANITIZE)" -DCMAKE_C_FLAGS="$(SANITIZE)"
sanitize: ## Run the tests under AddressSanitizer and UBSan
	$(MAKE) test BUILD="$(BUILD)/sanitize" CMAKE_FLAGS='$(SANITIZE_FLAGS)'

bench: dev ## Reproduce the measured figures of the manual

install: build ## Install under PREFIX
	cmake --build "$(BUILD)" -j $(JOBS) --target bdr_product
	cmake --install "$(BUILD)" --prefix "$(PREFIX)"

package: build ## Make a .deb in the build folder
	$(NEED) package
	cmake --build "$(BUILD)" -j $(JOBS) --target bdr_product
	cd "$(BUILD)" && cpack -G DEB

clean: ## Remove the build folder
	if [ -d "$(BUILD)" -a ! -e "$(BUILD)/CMakeLists.txt" ] && \
	  find "$(BUILD)" -maxdepth 2 -name CMakeCache.txt | grep -q .; then rm -rf "$(BUILD)"; fi

help: ## List the targets
	@sed -n 's/^\([a-z-]*\):.*## \(.*\)/\1\t\2/p' $(MAKEFILE_LIST) | expand -t 16

include $(sort $(wildcard make/*.mk))
