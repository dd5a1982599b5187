#!/usr/bin/env bash
# Installs those of the named Debian packages that are missing, and leaves none of their services running.
set -euo pipefail

missing=()
for package in "$@"; do
  dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
done
[ ${#missing[@]} -gt 0 ] || exit 0

if ! command -v apt-get >/dev/null; then
  echo "This is not Debian: install ${missing[*]} with this system's package manager. Going on without." >&2
  exit 0
fi
as_root=()
[ "$(id -u)" = 0 ] || as_root=(sudo)

# Debian starts a server as it installs it, on all interfaces, unless this file says no.
policy=/usr/sbin/policy-rc.d
if [ ! -e $policy ]; then
  printf '#!/bin/sh\nexit 101\n' | "${as_root[@]}" tee $policy >/dev/null
  "${as_root[@]}" chmod +x $policy
  trap '"${as_root[@]}" rm -f $policy' EXIT
fi

"${as_root[@]}" apt-get update -qq
"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null

# Nor at the next boot. Only what was installed just now is touched.
for package in "${missing[@]}"; do
  case $package in
    influxdb | mosquitto) "${as_root[@]}" systemctl disable "$package" >/dev/null 2>&1 || true ;;
  esac
done
