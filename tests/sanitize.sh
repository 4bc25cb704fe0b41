#!/bin/bash
# Runs the tests under a sanitizer: `address` (with UBSan, and then the fuzzers) or `thread`.
# FLOWLESS_FUZZ_SECONDS sets each fuzzer's time.
set -euo pipefail
cd "$(dirname "$0")/.."

kind=${1:?address or thread}
build=build-$kind
case $kind in
  address)
    flags=("-DFLOWLESS_SANITIZE=address,undefined" -DFLOWLESS_FUZZ=ON)
    targets=(all)
    tests=.
    ;;
  thread) # The other unit tests start no thread.
    flags=(-DFLOWLESS_SANITIZE=thread)
    targets=(flowlessd flowlessd_faulty flctl formats_test delivery_test)
    tests='^(e2e_|formats|delivery)'
    ;;
  *) echo "sanitize.sh: choose address or thread" >&2 && exit 2 ;;
esac

packaging/install-packages.sh build test lint
cmake -B "$build" -G Ninja -DCMAKE_CXX_COMPILER=clang++ -DCMAKE_BUILD_TYPE=Sanitize \
  -DFLOWLESS_TESTS=ON -DFLOWLESS_WERROR=ON "${flags[@]}" --log-level=WARNING
cmake --build "$build" --parallel "$(nproc)" --target "${targets[@]}"
ctest --test-dir "$build" -R "$tests" --output-on-failure --parallel "$(($(nproc) + 1))"

[[ $kind == address ]] || exit 0
for seeds in tests/fuzz/seeds/*; do
  name=$(basename "$seeds")
  mkdir -p "$build/corpus/$name"
  "$build/bin/${name}_fuzzer" -max_total_time="${FLOWLESS_FUZZ_SECONDS:-5}" -timeout=20 -entropic=0 \
    -artifact_prefix="$build/" "$build/corpus/$name" "$seeds" 2>"$build/$name.log" ||
    { tail -n 60 "$build/$name.log"; exit 1; }
  echo "$name fuzzer: $(tail -n 1 "$build/$name.log")"
done
