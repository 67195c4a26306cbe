#!/usr/bin/env bash
# Unpack Debian testing's NUT into PREFIX, with its own C library. Starts no service and needs no root.
# Usage: debian-nut.sh PREFIX    ->    PREFIX/bin/{upsmon,upsd,upsc,upscmd,upsrw,huawei-ups2000,apc_modbus}
set -euo pipefail

prefix=$(realpath -m "$1")
"$(dirname "$0")/debian-testing.sh" "$prefix" nut-server nut-modbus

# Each program runs through the unpacked loader, so no binary is altered. The paths are relative to the
# wrapper, so PREFIX can be moved.
lib=usr/lib/$(uname -m)-linux-gnu
loaders=("$prefix/$lib"/ld-linux-*.so.*)
mkdir -p "$prefix/bin"
for program in usr/libexec/nut/{huawei-ups2000,apc_modbus} usr/sbin/{upsd,upsmon} usr/bin/{upsc,upscmd,upsrw}; do
  wrapper=$prefix/bin/${program##*/}
  cat >"$wrapper" <<END
#!/bin/sh
root=\$(dirname "\$0")/..
exec "\$root/$lib/${loaders[0]##*/}" --library-path "\$root/$lib" "\$root/$program" "\$@"
END
  chmod +x "$wrapper"
done
"$prefix/bin/upsmon" -V
