#!/usr/bin/env bash
# Runs Windows' CPython, once ci/platforms.sh has set it up.
work=$(cd "$(dirname "$0")/../../build/platforms" && pwd)
export WINEPREFIX=$work/wine WINEDEBUG=-all WINEDLLOVERRIDES=ucrtbase=n,b
export WINEPATH=$work/win-64/Library/bin PYTHONDONTWRITEBYTECODE="" OPENBLAS_NUM_THREADS=1
# Under Wine, Python does not start with a file as a standard stream.
set -o pipefail
: | wine "$work/win-64/python.exe" "$@" 2>&1 | cat
