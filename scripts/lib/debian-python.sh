#!/usr/bin/env bash
# Unpack Debian testing's Python 3.14 into PREFIX, with its own C library.
# Changes nothing else on the machine and needs no root. Needs apt-get and patchelf.
# Usage: debian-python.sh PREFIX    ->    PREFIX/usr/bin/python3.14
set -euo pipefail

prefix=$(realpath -m "$1")
"$(dirname "$0")/debian-testing.sh" "$prefix" python3.14 libpython3.14-dev libstdc++6

# Last, because it makes the interpreter runnable: an interrupted run leaves nothing that looks whole.
lib=$prefix/usr/lib/$(uname -m)-linux-gnu
loaders=("$lib"/ld-linux-*.so.*)
patchelf --set-interpreter "${loaders[0]}" --force-rpath --set-rpath "$lib" "$prefix/usr/bin/python3.14"
