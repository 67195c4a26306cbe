# shellcheck shell=bash
# Sourced by scripts/setup: gets uv and a Python that Home Assistant accepts, into .tools.

UV_VERSION=0.13.15
PATCHELF_VERSION=0.19.3.0
PYTHON_RANGE='>=3.14.2,<3.15'

installers=$PWD/.tools/installers
debian_prefix=$PWD/.tools/debian-python

uv() { "$installers/bin/uv" "$@"; }

ensure_uv() {
  [[ $(uv --version 2>/dev/null) == "uv $UV_VERSION"* ]] && return
  say "Installing uv"
  python3 -m venv --clear "$installers" ||
    die "python3 cannot create a virtual environment. On Debian and Ubuntu, install python3-venv."
  "$installers/bin/python" -m pip install --quiet --disable-pip-version-check "uv==$UV_VERSION"
}

present_python() { uv python find --system --no-project "$PYTHON_RANGE" 2>/dev/null; }

downloaded_python() { UV_PYTHON_INSTALL_DIR=$PWD/.tools/uv-python present_python; }

debian_python() {
  "$debian_prefix/usr/bin/python3.14" -c 'import ssl, sys; print(sys.executable)' 2>/dev/null
}

download_python() {
  say "Downloading Python 3.14 with uv"
  # No retries: where the download is out of reach, they only delay the other route.
  UV_HTTP_RETRIES=0 UV_HTTP_TIMEOUT=15 uv python install --no-bin --install-dir .tools/uv-python \
    "$PYTHON_RANGE" 2>.tools/uv-python.log
}

unpack_debian_python() {
  say "That failed (see .tools/uv-python.log); unpacking Debian's Python 3.14 instead"
  command -v apt-get >/dev/null &&
    uv pip install --quiet --python "$installers" "patchelf==$PATCHELF_VERSION" &&
    PATH=$installers/bin:$PATH scripts/lib/debian-python.sh "$debian_prefix"
}

# Sets $python, and what extensions need to compile against it.
ensure_python() {
  if ! python=$(present_python || downloaded_python || debian_python); then
    download_python || unpack_debian_python || true
    python=$(downloaded_python || debian_python) ||
      die "Could not get Python $PYTHON_RANGE. Install it, put it on PATH and run this again."
  fi
  if [[ $python == "$debian_prefix"/* ]]; then
    # Its pyconfig.h includes a header from there. After the system's, or the two C libraries mix.
    export CPPFLAGS="-idirafter \"$debian_prefix/usr/include\" ${CPPFLAGS:-}"
  fi
}
