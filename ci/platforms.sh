#!/usr/bin/env bash
# Builds the engine's tests with GCC and Clang, for Windows with MinGW, and for aarch64; runs them;
# and checks that every tree has the same bits in each. On Debian it needs:
#   apt-get install cmake clang g++-mingw-w64-x86-64-posix wine g++-aarch64-linux-gnu qemu-user
set -euo pipefail
cd "$(dirname "$0")/.."

build() {
  cmake -S . -B "build/$1" --log-level=WARNING -DCMAKE_BUILD_TYPE=Release -DMULTIDENDRO_TESTS=ON \
    -DMULTIDENDRO_WERROR=ON -DCMAKE_CXX_COMPILER="$2" "${@:3}"
  cmake --build "build/$1" --parallel 2
}

check() {
  "${@:2}" build/"$1"/tests/cpp/engine_tests* | tr -d '\r' >"build/$1.txt" ||
    { cat "build/$1.txt"; exit 1; }
  diff build/gcc.txt "build/$1.txt"
  echo "$1: $(tail -n 1 "build/$1.txt"); $(grep -c fingerprint "build/$1.txt") trees as with GCC"
}

build gcc g++
check gcc
build clang clang++
check clang
ctest --test-dir build/clang --tests-regex fast_math --output-on-failure
build aarch64 aarch64-linux-gnu-g++ -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64
check aarch64 qemu-aarch64 -L /usr/aarch64-linux-gnu
build mingw x86_64-w64-mingw32-g++-posix -DCMAKE_SYSTEM_NAME=Windows -DCMAKE_EXE_LINKER_FLAGS=-static
check mingw env WINEDEBUG=-all WINEPREFIX="$PWD/build/wine" wine
