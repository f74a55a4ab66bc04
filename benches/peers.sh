#!/usr/bin/env bash
# Installs the peers, and prints the tables of docs/performance.md. It needs Linux, GNU time, gcc and npm.
set -euo pipefail
cd "$(dirname "$0")/.."

python3 -m venv target/peers/python
target/peers/python/bin/pip install --quiet --disable-pip-version-check pysd pysimlin scipy
npm install --silent --ignore-scripts --prefix target/peers @sdeverywhere/cli
target/peers/python/bin/python benches/peers.py
target/peers/python/bin/python benches/fits.py
