#!/bin/sh
# Usage: run.sh FOLDER SECONDS
# Builds the fuzzers in FOLDER and runs each reader and the format parser for that long.
# What they learn, and any failing input, stays in FOLDER.
set -eu
folder=$1
seconds=$2
mkdir -p "$folder/include/bdr"
for part in support core sim; do
  ln -sfn "$PWD/$part" "$folder/include/bdr/$part"
done

# Only the readers and what they use are built, as one bundle. Other functions in these files
# refer to the rest of the library, which stays unresolved: a reader that called it would crash.
for file in support/choice.cpp support/files.cpp support/interrupt.cpp support/text.cpp core/*.cpp \
  sim/value.cpp sim/quantizer.cpp sim/quantize_tensor.cpp sim/io/*.cpp; do
  echo "#include \"bdr/$file\""
done >"$folder/readers.cpp"
compile() {
  clang++ -std=c++20 -O1 -gline-tables-only -fsanitize=fuzzer,address,undefined \
    -fno-sanitize-recover=all -I "$folder/include" "$@"
}
compile -c "$folder/readers.cpp" -o "$folder/readers.o"
for name in tensor_file folder format; do
  compile "tests/fuzz/${name}_fuzzer.cpp" "$folder/readers.o" -lfmt -lzip -no-pie \
    -Wl,--unresolved-symbols=ignore-all -o "$folder/${name}_fuzzer"
done

fuzz() {
  echo "fuzzing $2 for $seconds s"
  "$folder/$1_fuzzer" "$folder/$2" -max_total_time="$seconds" -max_len=1024 -timeout=10 \
    -malloc_limit_mb=64 -verbosity=0 -print_funcs=0 -print_final_stats=1 \
    -artifact_prefix="$folder/$2-"
}
for kind in npy npz safetensors csv; do
  mkdir -p "$folder/$kind"
  cp tests/io/data/*."$kind" "$folder/$kind"
  fuzz tensor_file "$kind"
done
for kind in checkpoint index config codes; do
  cp -R "tests/fuzz/seeds/$kind" "$folder"
  fuzz folder "$kind"
done
mkdir -p "$folder/format"
for name in mx9 bdr:m=3,k1=8,k2=4,d1=5,d2=0 mxfp4:k1=16,rule=even mxfp8_e4m3:rule=rceil nvfp4 \
  fp8_e4m3 fp8_e5m2fnuz float8_e4m3fn e2m1 bfloat16 tf32 int8 vsq:bits=4,d2=6 mx6@2 \
  mx9+mx6@2+mx4@4 fp8+mxfp4:k1=16@2+int8+nvfp4@16 bdr:m=3,k1=128+vsq:bits=4,d2=6@3; do
  printf %s "$name" >"$folder/format/$name"
done
fuzz format format
