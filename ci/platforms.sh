#!/usr/bin/env bash
# Builds and tests for other compilers and systems: ci/platforms.sh [JOB ...]
# It needs Debian on x86-64 and micromamba. docs/cpp.md says what it shows, and what it does not.
set -euo pipefail
cd "$(dirname "$0")/.."
work=$PWD/build/platforms
export PATH=$work/tools/bin:$work/lint/bin:$PATH
export ZIG_GLOBAL_CACHE_DIR=$work/zig ZIG_LOCAL_CACHE_DIR=$work/zig
export WINEPREFIX=$work/wine WINEDEBUG=-all WINEDLLOVERRIDES="ucrtbase=n,b;mscoree,mshtml="

# As in CMakeLists.txt, which cannot look for another system's Python.
flags=(-std=c++17 -DNDEBUG -Icpp/include -ffp-contract=off -fno-math-errno -fno-trapping-math
  -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-psabi -Werror)

# Clang for any system. As c++ it builds its own libc++, which takes minutes for each.
zig() { python-zig "$1" -g0 -target "${@:2}"; }

conda() {
  [ -d "$work/$1" ] ||
    micromamba create --quiet --yes --prefix "$work/$1" --override-channels --channel conda-forge "${@:2}"
}

install_tools() {
  ci/apt.sh g++ g++-aarch64-linux-gnu g++-mingw-w64-x86-64-posix qemu-user wine wine64
  python3 -m venv "$work/tools"
  pip install --quiet --no-compile ziglang==0.17.1 pybind11
  conda lint actionlint shellcheck
  conda win-64 --platform win-64 python=3.11
  for system in osx-64 osx-arm64; do
    CONDA_OVERRIDE_OSX=11.0 conda $system --platform $system python=3.11 libcxx=22 libcxx-headers=22
  done
  [ -d "$WINEPREFIX" ] || wineboot --init 2>/dev/null
}

# engine NAME RUNNER COMPILER...
engine() {
  printf '#include "%s.cpp"\n' engine failures release_1 >"$work/$1.cpp"
  "${@:3}" "${flags[@]}" -Itests/cpp "$work/$1.cpp" tests/cpp/main.cpp -pthread -o "$work/$1.exe"
  "$2" "$work/$1.exe" | tr -d '\r' | tee "$work/$1.bits" | grep -v fingerprint
}

# extension DRIVER TARGET PYTHON_HEADERS OUTPUT OPTIONS...
extension() {
  printf '#include "%s"\n' cpp/bindings/*.cpp >"$work/$2.cpp"
  zig "$1" "$2" "${flags[@]}" -I. -isystem "$3" -shared -fvisibility=hidden -o "$4" \
    -isystem "$(python -c 'import pybind11; print(pybind11.get_include())')" \
    "$work/$2.cpp" cpp/bindings/compiled/*.cpp "${@:5}"
}

# Against the libraries themselves, so that a symbol which they lack fails to link.
macos() {
  local from=$work/$2
  extension cc "$1-macos.11.0" "$from/include/python3.11" "$from/_core.so" -O0 -fno-sanitize=all \
    -nostdinc++ -I"$from/include/c++/v1" "$from"/lib/lib{python3.11,c++.1}.dylib
}

job_windows() {
  local packages=$work/win-64/Lib/site-packages
  [ -d "$packages/pytest" ] || pip install --quiet --no-compile --target "$packages" \
    --platform win_amd64 --python-version 3.11 --only-binary :all: -r ci/platforms/windows.txt
  rm -rf "$packages/multidendro"
  cp -r python/multidendro "$packages"
  extension c++ x86_64-windows-gnu "$work/win-64/include" "$packages/multidendro/_core.pyd" -O3 \
    "$work/win-64/libs/python311.lib"
}

# What meets the system or the compiler most, as far as time allows. Neither Dask nor polars runs
# under Wine.
job_wine() {
  ci/platforms/windows_python.sh -m pytest --quiet -p no:cacheprovider @ci/platforms/wine-tests.txt
}

job_gcc() { engine gcc env g++ -O1; }
job_libcxx() { engine libcxx wine zig c++ x86_64-windows-gnu -O2; }
job_aarch64() { engine aarch64 qemu-aarch64 aarch64-linux-gnu-g++ -O2 -ftree-vectorize -static; }
job_mingw() { engine mingw wine x86_64-w64-mingw32-g++-posix -O1 -static -DMULTIDENDRO_PLAIN; }
job_macos_arm() { macos aarch64 osx-arm64; }
job_macos_x86() { macos x86_64 osx-64; }
# Each kernel has instructions of its own: for bits, for codes of three widths, and for the screen.
job_neon() {
  aarch64-linux-gnu-g++ "${flags[@]}" -O3 -S ci/platforms/kernels.cpp -o "$work/gcc.s"
  zig c++ aarch64-macos.11.0 "${flags[@]}" -O3 -S ci/platforms/kernels.cpp -o "$work/clang.s" \
    -Wno-unused-command-line-argument
  for wanted in cnt:'(8|16)b' cmeq:16b cmeq:8h cmeq:4s smlal2:4s; do
    for assembly in "$work"/{gcc,clang}.s; do
      count=$(grep -cE "\s${wanted%:*}(\s+v[0-9]+)?\.${wanted#*:}" "$assembly" || true)
      [ "$count" -ge 12 ] || { echo "$assembly has only $count of $wanted"; return 1; }
    done
  done
}

job_lint() { actionlint && shellcheck .ci/run ci/*.sh ci/platforms/*.sh; }

if [ $# != 0 ]; then
  for job; do
    start=$SECONDS
    "job_$job"
    echo "$job: passed in $((SECONDS - start)) s"
  done
  exit
fi

install_tools
# One line of work for each core.
printf '%s\n' "windows wine" aarch64 gcc mingw libcxx macos_arm macos_x86 "neon lint" |
  xargs --max-procs=2 --max-lines=1 ci/platforms.sh
for build in aarch64 mingw libcxx; do
  diff "$work/gcc.bits" "$work/$build.bits"
  echo "$build: $(grep -c fingerprint "$work/$build.bits") trees and matrices have the bits of GCC's"
done
