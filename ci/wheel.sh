#!/usr/bin/env bash
# Checks the release on Linux without Docker: ci/wheel.sh PYTHON [CONSTRAINTS]
# Builds a wheel from the sdist, repairs and checks it, and tests it outside the checkout. Give
# ci/oldest.txt with Python 3.10, and no constraints with the newest Python.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
constraints=$(realpath "${2:-/dev/null}")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

"$1" -m venv tools
export PATH="$work/tools/bin:$PATH"
pip install --quiet build auditwheel patchelf twine
python -m build --outdir dist "$root"
auditwheel repair --wheel-dir wheelhouse dist/*.whl
twine check --strict wheelhouse/*.whl dist/*.tar.gz

"$1" -m venv user
user/bin/pip install --quiet --upgrade pip
user/bin/pip install --quiet --constraint "$constraints" "$(echo wheelhouse/*.whl)[test]"
user/bin/pip list | grep -iE '^(numpy|pandas|matplotlib|scikit-learn|dask) '
tar xf dist/*.tar.gz
cd multidendro-*/
rm -r python cpp/include
# scikit-learn 1.6.0's estimator checks ask for this once array-api-compat is installed.
SCIPY_ARRAY_API=1 ../user/bin/python -m pytest --quiet --numprocesses=2
