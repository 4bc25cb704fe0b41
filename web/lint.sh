#!/bin/sh
# Lints and type-checks the dashboard. Needs Debian's eslint and node-typescript.
set -eu
cd "$(dirname "$0")"

# A Node.js that is not Debian's own does not look for Debian's modules.
export NODE_PATH="/usr/share/nodejs${NODE_PATH:+:$NODE_PATH}"

eslint --format unix --max-warnings 0 dashboard
tsc --project .
