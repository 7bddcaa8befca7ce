# Finds the tools that ./dev needs, and installs the missing ones in $TOOLS. Sourced after common.sh.
# shellcheck shell=bash

TRUNK_VERSION=0.21.14
BINARYEN_VERSION=121
RUFF_VERSION=0.16.9
WASM_BINDGEN_VERSION=$(sed -n 's/^wasm-bindgen = "=\(.*\)"/\1/p' Cargo.toml)

# ask_for WHAT DEBIAN_PACKAGES FEDORA_PACKAGES MACOS_COMMAND
ask_for() {
  fail "$1 is missing, and could not be installed. Install it, then run this again:" \
    "Debian: sudo apt-get install $2" "Fedora: sudo dnf install $3" "macOS:  $4"
}

apt_install() {
  has apt-get || return 1
  local as_root=env
  if [ "$(id -u)" != 0 ]; then
    sudo -n true 2>/dev/null || return 1
    as_root="sudo -n env"
  fi
  say "Installing $*"
  $as_root apt-get update -qq &&
    $as_root DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >/dev/null
}

conda_install() {
  has micromamba || return 1
  local verb=create
  [ ! -d "$TOOLS/conda/conda-meta" ] || verb=install
  say "Installing $*"
  micromamba $verb --yes --quiet --prefix "$TOOLS/conda" --override-channels --channel conda-forge "$@"
}

# cargo_install NAME CARGO_ARGUMENTS...
cargo_install() {
  say "Compiling $1, which takes some minutes, once"
  shift
  cargo install --locked --force --root "$TOOLS" "$@"
}

# Prints the first version number that a program gives, or nothing.
version_of() { { "$1" --version 2>/dev/null || true; } | sed -n '1s/^[^0-9]*\([0-9][0-9.]*\).*/\1/p'; }

is_at_least() {
  local version
  hash -r
  version=$(version_of "$1")
  [ -n "$version" ] && [ "${version%%.*}" -ge "$2" ]
}

is_version() { hash -r && [ "$(version_of "$1")" = "$2" ]; }

need_rust() {
  has rustup || fail "rustup is missing. Install it from https://rustup.rs, then run this again."
  has cc || apt_install build-essential || ask_for "A C compiler" build-essential gcc "xcode-select --install"
  rustc --version >/dev/null 2>&1 || rustup toolchain install
  local installed component
  installed=$(rustup component list --installed)
  for component in clippy rustfmt rust-src; do
    grep -q "^$component" <<<"$installed" || rustup component add $component
  done
  grep -q wasm32-unknown-unknown <<<"$installed" || rustup target add wasm32-unknown-unknown
}

# Debian 12's own is 18.
need_node() {
  is_at_least node 20 || conda_install nodejs=22 ||
    fail "Node.js 20.19 or later is missing. Install it from https://nodejs.org/en/download, then run this again."
}

# conda-forge's needs no root.
need_wasm_compiler() {
  find_wasm_compiler || { conda_install clang-19 llvm-tools-19 && find_wasm_compiler; } ||
    { apt_install clang-19 llvm-19 && find_wasm_compiler; } ||
    ask_for "clang 19 or later" "clang-19 llvm-19" "clang llvm" "brew install llvm"
}

need_site_tools() {
  need_rust
  need_packages
  need_wasm_compiler
  is_version trunk $TRUNK_VERSION || conda_install "trunk=$TRUNK_VERSION" ||
    cargo_install trunk trunk --version $TRUNK_VERSION
  is_version wasm-bindgen "$WASM_BINDGEN_VERSION" ||
    cargo_install wasm-bindgen --path scripts/wasm-bindgen --target-dir target/tools
}

need_wasm_opt() {
  is_at_least wasm-opt $BINARYEN_VERSION || conda_install "binaryen=$BINARYEN_VERSION" ||
    npm install --prefix "$TOOLS/npm" --no-audit --no-fund "binaryen@$BINARYEN_VERSION.0.0"
}

need_packages() {
  need_node
  local stamp=node_modules/.lock-hash wanted
  wanted=$(hash_input <package-lock.json)
  [ "$(cat $stamp 2>/dev/null)" != "$wanted" ] || return 0
  npm ci --no-audit --no-fund
  echo "$wanted" >$stamp
}

# need_browser chromium|firefox. tests/support/browsers.js knows where to look.
need_browser() {
  local debian=$1
  [ "$1" != firefox ] || debian=firefox-esr
  # The tests are quicker with this, and do without it.
  [ "$1" != chromium ] || has chromium-headless-shell || apt_install chromium-headless-shell || true
  node tests/support/browsers.js "$1" >/dev/null || apt_install "$debian" ||
    ask_for "The browser $1" "$debian" "$1" "brew install --cask ${1/chromium/google-chrome}"
}

need_webkit() {
  { has WebKitWebDriver && has xvfb-run; } || apt_install webkit2gtk-driver xvfb xauth ||
    fail "WebKitGTK's driver is missing, and could not be installed. It runs only on Linux. On Debian:" \
      "sudo apt-get install webkit2gtk-driver xvfb xauth"
}

need_java() {
  is_at_least java 17 || apt_install default-jre-headless ||
    ask_for "Java 17 or later, for Spark," default-jre-headless java-21-openjdk-headless "brew install --cask temurin"
}

# need_venv NAME PIP_ARGUMENTS...: a Python environment at $TOOLS/NAME.
need_venv() {
  local venv="$TOOLS/$1" conda="$TOOLS/conda/bin:"
  # The tools from conda-forge may bring a Python of their own, too new for the pinned packages' wheels.
  local PATH="${PATH//$conda/}"
  shift
  if [ ! -x "$venv/bin/pip" ]; then
    python3 -c 'import ensurepip' 2>/dev/null || apt_install python3-venv ||
      ask_for "Python 3 with venv" python3-venv python3 "brew install python"
    python3 -m venv "$venv"
  fi
  "$venv/bin/pip" install --quiet --disable-pip-version-check "$@"
}

# What the exported scripts need, and their type checker.
need_python() {
  need_venv export-venv --requirement tests/export/requirements.txt
  export KERNELWOOD_EXPORT_VENV="$TOOLS/export-venv"
}

need_ruff() {
  PATH="$TOOLS/ruff/bin:$PATH"
  is_version ruff $RUFF_VERSION || conda_install "ruff=$RUFF_VERSION" || need_venv ruff "ruff==$RUFF_VERSION"
}
