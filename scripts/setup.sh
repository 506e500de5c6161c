# Sourced by the other scripts: installs what is missing on Debian or Ubuntu, and says so.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# need COMMAND:PACKAGE... installs the package of each command that is missing.
need() {
    local entry missing=() sudo=()
    for entry in "$@"; do
        command -v "${entry%%:*}" > /dev/null || missing+=("${entry##*:}")
    done
    [ ${#missing[@]} -eq 0 ] && return
    if ! command -v apt-get > /dev/null; then
        echo "Please install these, and try again: ${missing[*]}" >&2
        exit 1
    fi
    echo "Installing with apt-get: ${missing[*]}" >&2
    [ "$(id -u)" -eq 0 ] || sudo=(sudo)
    "${sudo[@]}" apt-get update -qq >&2
    "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "${missing[@]}" > /dev/null
}

# rug builds GMP from source, which takes m4, make and a C compiler.
need_build_tools() {
    need m4:m4 make:make cc:build-essential
    [ -d "$HOME/.cargo/bin" ] && PATH="$PATH:$HOME/.cargo/bin"
    if ! command -v cargo > /dev/null; then
        # Debian's own Rust is too old.
        need curl:curl update-ca-certificates:ca-certificates
        echo "Installing Rust with rustup, into ~/.cargo" >&2
        curl --proto '=https' -sSf https://sh.rustup.rs | sh -s -- -y --no-modify-path >&2
        PATH="$PATH:$HOME/.cargo/bin"
    fi
}

# need_python REQUIREMENT... keeps Python packages in target/tools.
need_python() {
    local entry tools="$root/target/tools"
    need python3:python3
    python3 -c 'import ensurepip' 2> /dev/null || need python3-venv-is-missing:python3-venv
    [ -x "$tools/bin/pip" ] || python3 -m venv "$tools"
    for entry in "$@"; do
        if ! "$tools/bin/pip" show -q "${entry%%=*}" 2> /dev/null; then
            echo "Installing with pip, into target/tools: $entry" >&2
            "$tools/bin/pip" install -q --disable-pip-version-check "$entry"
        fi
    done
}
