#!/usr/bin/env bash
# Installs the peers, and prints the tables of docs/performance.md. It needs Linux, GNU time, gcc and npm.
set -euo pipefail
cd "$(dirname "$0")/.."

python3 -m venv target/peers/python
target/peers/python/bin/pip install --quiet --disable-pip-version-check pysd pysimlin scipy ./python
npm install --silent --ignore-scripts --prefix target/peers @sdeverywhere/cli
for script in peers package fits scaling; do
    target/peers/python/bin/python "benches/$script.py"
done
