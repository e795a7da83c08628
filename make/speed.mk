# Extra options for Google Benchmark, such as --benchmark_filter=quantize.
SPEED_FLAGS ?=

# OpenBLAS falls back to SSE3 on a processor newer than itself, which would flatter the model.
OPENBLAS_CORETYPE ?= $(shell if grep -qsw avx512bw /proc/cpuinfo; then echo SkylakeX; \
                             elif grep -qsw avx2 /proc/cpuinfo; then echo Haswell; fi)

.PHONY: bench-speed
bench: bench-speed
bench-speed: dev ## Time the model against Verilator, OpenBLAS and memcpy
	cmake --build "$(BUILD)" -j $(JOBS) --target speed_benchmark
	$(if $(OPENBLAS_CORETYPE),OPENBLAS_CORETYPE=$(OPENBLAS_CORETYPE)) \
	  "$(BUILD)/tests/benchmarks/speed_benchmark" $(SPEED_FLAGS)
