#!/bin/bash
# Installs what is needed, builds Flowless and runs its tests. Arguments go to ctest.
set -euo pipefail
cd "$(dirname "$0")/.."

packaging/install-packages.sh build test
cmake -B build -DFLOWLESS_TESTS=ON -DFLOWLESS_WERROR=ON --log-level=WARNING
cmake --build build --parallel "$(nproc)"
[[ -d ../shared/data ]] || echo "SKIPPED: the tests on public data, since ../shared/data is absent"
# Many tests mostly wait.
ctest --test-dir build --output-on-failure --parallel "$(($(nproc) + 1))" "$@"
