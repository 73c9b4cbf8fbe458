#!/usr/bin/env bash
# ./run lint: every static check, from the project's root. $1 is the build directory.
set -euo pipefail

mapfile -t sources < <(find lib python -name '*.cc')
mapfile -t others < <(find examples include lib python tests -name '*.h' -o -path 'tests/*.cc' \
    -o -path 'examples/*.cc')

ruff check .
ruff format --check .
mypy
PYTHONPATH=python lint-imports --no-cache
shellcheck -x run tools/*.sh .ci/run packaging/debian/p*
clang-format --dry-run --Werror "${sources[@]}" "${others[@]}"
printf '%s\n' "${sources[@]}" | xargs -P "$(nproc)" -n 1 clang-tidy --quiet -p "$1" 2>&1 |
    sed '/warnings generated/d'
echo "lint: all checks passed"
