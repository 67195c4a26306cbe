#!/usr/bin/env bash
# Unpack Debian testing's Python 3.14 into PREFIX, with its own C library.
# Changes nothing else on the machine and needs no root. Needs apt-get and patchelf.
# Usage: debian-python.sh PREFIX    ->    PREFIX/usr/bin/python3.14
set -euo pipefail

prefix=$(realpath -m "$1")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
chmod 755 "$work" # as root, apt downloads under another user
mkdir -p "$work/lists/partial" "$work/cache/archives/partial" "$work/root"
: >"$work/status"

# The mirror this machine already uses, and the suite that carries 3.14.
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
private_apt install -y --download-only --no-install-recommends python3.14 libpython3.14-dev libstdc++6
for package in "$work"/cache/archives/*.deb; do dpkg-deb -x "$package" "$work/root"; done

rm -rf "$prefix"
mv "$work/root" "$prefix"
# Last, because it makes the interpreter runnable: an interrupted run leaves nothing that looks whole.
lib=$prefix/usr/lib/$(uname -m)-linux-gnu
loaders=("$lib"/ld-linux-*.so.*)
patchelf --set-interpreter "${loaders[0]}" --force-rpath --set-rpath "$lib" "$prefix/usr/bin/python3.14"
