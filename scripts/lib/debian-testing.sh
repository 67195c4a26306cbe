#!/usr/bin/env bash
# Unpack packages of Debian testing, and all that they need down to the C library, into PREFIX.
# Changes nothing else on the machine, runs no maintainer script and needs no root. Needs apt-get.
# Usage: debian-testing.sh PREFIX PACKAGE...
set -euo pipefail

prefix=$(realpath -m "$1")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
chmod 755 "$work" # as root, apt downloads under another user
mkdir -p "$work/lists/partial" "$work/cache/archives/partial" "$work/root"
: >"$work/status"

# The mirror this machine already uses.
# shellcheck disable=SC2016
mirror=$(apt-get indextargets --no-release-info --format '$(REPO_URI)' | sed -n '\|/debian/$|p' | sed -n 1p)
if [[ -z $mirror ]]; then
  echo "apt has no Debian mirror on this machine." >&2
  exit 1
fi
echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror forky main" >"$work/sources.list"

private_apt() {
  apt-get -qq -o Dir::Etc::sourcelist="$work/sources.list" -o Dir::Etc::sourceparts=- \
    -o Dir::State::lists="$work/lists" -o Dir::State::status="$work/status" \
    -o Dir::Cache="$work/cache" -o Debug::NoLocking=1 "$@"
}
private_apt update
private_apt install -y --download-only --no-install-recommends "${@:2}"
for package in "$work"/cache/archives/*.deb; do dpkg-deb -x "$package" "$work/root"; done

rm -rf "$prefix"
mv "$work/root" "$prefix"
