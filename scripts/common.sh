# Sourced by ./dev and the scripts beside this file. It must work in bash 3.2, which macOS has.
# shellcheck shell=bash

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit

TOOLS="${XDG_CACHE_HOME:-$HOME/.cache}/kernelwood/tools"
export PATH="$TOOLS/bin:$TOOLS/conda/bin:$TOOLS/npm/node_modules/.bin:$PATH"

say() { printf '==> %s\n' "$*" >&2; }

fail() {
  printf 'error: %s\n' "$1" >&2
  shift
  [ $# -eq 0 ] || printf '  %s\n' "$@" >&2
  exit 1
}

has() { command -v "$1" >/dev/null 2>&1; }

# Runs two commands at once, for work that leaves a core idle. Unlike jobs, a pipeline's parts all stop at Ctrl+C.
together() { "$1" >&2 | "$2" </dev/null; }

# A short hash of standard input.
hash_input() { if has sha256sum; then sha256sum; else shasum -a 256; fi | cut -c1-16; }

# Runs a command unless OUTPUT was last made from this very INPUT.
derive() {
  local input=$1 output=$2 stamp
  shift 2
  stamp=$({ echo "$@" && cat "$input"; } | hash_input)
  if [ ! -f "$output" ] || [ "$(cat "$output.stamp" 2>/dev/null)" != "$stamp" ]; then
    rm -f "$output.stamp"
    "$@"
    echo "$stamp" >"$output.stamp"
  fi
}

# SQLite is C, and only clang compiles that to WebAssembly. Apple's does not, so Homebrew's is looked for too.
find_wasm_compiler() {
  local clang archiver
  for clang in clang-19 clang /opt/homebrew/opt/llvm/bin/clang /usr/local/opt/llvm/bin/clang; do
    archiver=${clang%clang*}llvm-ar${clang##*clang}
    if has "$clang" && has "$archiver" && [ "$("$clang" -dumpversion | cut -d. -f1)" -ge 19 ]; then
      export CC_wasm32_unknown_unknown=$clang AR_wasm32_unknown_unknown=$archiver
      return 0
    fi
  done
  return 1
}

# Runs a build whose crashes name their source files without this computer's folders. Cargo's option for that is
# unstable, and so is building the standard library.
without_own_paths() {
  RUSTC_BOOTSTRAP=1 CARGO_UNSTABLE_TRIM_PATHS=true CARGO_PROFILE_RELEASE_TRIM_PATHS=object "$@"
}
