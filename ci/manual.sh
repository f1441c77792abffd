#!/usr/bin/env bash
# Builds the manual with the package that ci/check.py has installed, which saves compiling it again.
set -euo pipefail
cd "$(dirname "$0")/.."
python=$(python3 -c 'import sys; print("build/check-%d.%d/bin/python" % sys.version_info[:2])')
"$python" -m pip show --quiet multidendro # or pip would look for that name on PyPI
"$python" -m pip install --quiet --no-compile -r ci/requirements.txt "multidendro[manual]"
"$python" docs/site/build.py
