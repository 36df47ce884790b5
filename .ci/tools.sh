# Installs what the checks need beyond Rust, a C compiler, Python, Node and npm. `.ci/run` sources it.
# Each function does nothing if its tool is already there.

TOOLS=${ANML_TOOLS:-${XDG_CACHE_HOME:-$HOME/.cache}/anml-tools}

CODE_SERVER_VERSION=4.139.1
# code-server needs this newer Node, which also runs the TypeScript tests as they are.
NODE_VERSION=24.24.0
NEOVIM_VERSION=0.11.4
RUFF_VERSION=0.17.8

retry() {
  local attempt
  for attempt in 1 2; do
    "$@" && return
    echo "attempt $attempt failed: $*" >&2
    sleep 5
  done
  "$@"
}

# need_debian COMMAND PACKAGE...
need_debian() {
  command -v "$1" >/dev/null && return
  shift
  local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=120)
  [ "$(id -u)" = 0 ] || apt=(sudo "${apt[@]}")
  retry "${apt[@]}" update
  retry "${apt[@]}" install -y --no-install-recommends "$@" >/dev/null
}

# need_python PACKAGE VERSION puts the package's programs on PATH.
need_python() {
  local folder=$TOOLS/$1-$2
  if [ ! -e "$folder/complete" ]; then
    python3 -m venv --clear "$folder"
    retry "$folder/bin/pip" install --quiet --disable-pip-version-check "$1==$2"
    touch "$folder/complete"
  fi
  PATH=$folder/bin:$PATH
}

# need_packages FOLDER installs the folder's npm packages from its lock file.
need_packages() {
  cmp -s "$1/package-lock.json" "$1/node_modules/.installed-lock" && return
  (cd "$1" && retry npm ci --no-audit --no-fund)
  cp "$1/package-lock.json" "$1/node_modules/.installed-lock"
}

# Sets CODE_SERVER to code-server's entry script, and NODE to the Node that runs it.
need_code_server() {
  local folder=$TOOLS/code-server-$CODE_SERVER_VERSION-$NODE_VERSION
  local node_package
  node_package=node-$(node -p 'process.platform + "-" + process.arch')
  NODE=$folder/node_modules/$node_package/bin/node
  export CODE_SERVER=$folder/node_modules/code-server/out/node/entry.js
  [ -e "$folder/complete" ] && return
  rm -rf "$folder"
  mkdir -p "$folder"
  (
    install=(retry npm install --ignore-scripts --omit=dev --no-audit --no-fund --loglevel=error)
    cd "$folder"
    echo '{ "private": true }' >package.json
    "${install[@]}" --save-exact "$node_package@$NODE_VERSION" "code-server@$CODE_SERVER_VERSION"
    PATH=$(dirname "$NODE"):$PATH
    cd node_modules/code-server/lib/vscode
    "${install[@]}"
    cd extensions
    "${install[@]}"
  )
  touch "$folder/complete"
}
