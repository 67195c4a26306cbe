# shellcheck shell=bash
# Sourced by each script: stop at the first error, and work from the root of the checkout.
set -euo pipefail
unset CDPATH
cd "$(dirname "${BASH_SOURCE[0]}")/../.."

# Without cached bytecode, each start compiles Home Assistant again.
unset PYTHONDONTWRITEBYTECODE

say() { printf '==> %s\n' "$*" >&2; }

die() {
  printf 'error: %s\n' "$*" >&2
  exit 1
}
