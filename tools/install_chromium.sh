#!/usr/bin/env bash
# The browser tests need Chromium or Chrome. Install Debian's package where there is none.
set -euo pipefail

for browser in "${QTEACH_BROWSER:-}" chromium chromium-browser google-chrome; do
    if command -v "$browser" >/dev/null; then exit 0; fi
done
if [ "$(id -u)" = 0 ] && command -v apt-get >/dev/null; then
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq chromium fonts-dejavu >/dev/null
else
    echo "No Chromium found: the browser tests will be skipped. Set QTEACH_BROWSER to its path." >&2
fi
