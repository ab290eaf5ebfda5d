#!/usr/bin/env bash
# Lock the dependencies in pyproject.toml with PDM, keeping the versions that still fit.
set -euo pipefail
cd "$(dirname "$0")/.."

# PDM locks one version of a package for each target. Left alone, it would give everyone the old
# numba that Intel Macs need, so each kind of Mac is a target of its own.
newer=$(mktemp)
trap 'rm "$newer"' EXIT
echo 'numba>=0.63' >"$newer"
# Not the neural extra, whose build depends on the machine.
pdm lock -G dev --update-reuse --python '>=3.11,<3.15' --override "$newer"
for mac in macos_14_0_arm64 macos_14_0_x86_64; do
  pdm lock -G dev --update-reuse --python '>=3.11,<3.15' --append --platform "$mac"
done

pdm export --prod --no-hashes -o requirements.txt
pdm export -d --no-default --no-hashes -o requirements-dev.txt
