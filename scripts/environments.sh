# shellcheck shell=bash
# Sourced by the other scripts. Makes the Python environments in .venv, and finds or fetches what that takes.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venvs=$root/.venv
# A work tree may link to the environments of another, and must not then rebuild them under its own path.
[[ -d $venvs ]] && venvs=$(cd "$venvs" && pwd -P)

fail() {
    echo "$1" >&2
    exit 1
}

# Sets $uv.
find_uv() {
    uv=$(command -v uv) && return
    uv=$venvs/uv/bin/uv
    [[ -x $uv ]] && return
    python3 -m venv --clear "$venvs/uv" || fail "This needs uv, or python3 with its venv module (python3-venv on Debian)."
    "$venvs/uv/bin/pip" install --quiet --disable-pip-version-check uv==0.13.15
}

# Sets $python to a Python that Home Assistant accepts: an installed one, Debian's, or one that uv downloads.
find_python() {
    local wanted=">=3.14.2,<3.15"
    python=$("$uv" python find --system --no-project --no-python-downloads "$wanted" 2>/dev/null) && return
    echo "Fetching Python 3.14..." >&2
    if [[ -e /etc/apt/sources.list.d/debian.sources ]] && python=$("$root/scripts/debian-python314"); then
        return
    fi
    "$uv" python install --no-bin "$wanted" || fail "Python 3.14.2 or later could not be fetched. Install it, then try again."
    python=$("$uv" python find --system --no-project "$wanted")
}

# Installs the card's checkers in .venv/node, unless they are up to date.
ensure_node_tools() {
    local folder=$venvs/node wanted=$root/requirements/node.txt packages
    cmp -s "$wanted" "$folder/stamp" && return
    command -v npm >/dev/null || fail "Checking the card needs Node.js 20 or later, with npm."
    mapfile -t packages < <(grep -v '^#' "$wanted")
    npm install --silent --no-save --no-package-lock --ignore-scripts --prefix "$folder" "${packages[@]}"
    cp "$wanted" "$folder/stamp"
}

# ensure_environment NAME [PYTHON]: makes .venv/NAME from requirements/NAME.txt, unless it is up to date.
ensure_environment() {
    local name=$1 folder=$venvs/$1 stamp
    stamp="$folder $(cat "$root"/requirements/{common,"$name"}.txt "$root/peakless/demo/requirements.py" | cksum)"
    if [[ $(cat "$folder/stamp" 2>/dev/null) == "$stamp" ]] && "$folder/bin/python" -c "" 2>/dev/null; then
        return
    fi
    find_uv
    python=${2:-}
    [[ -n $python ]] || find_python
    echo "Installing the $name environment, which takes a minute or two the first time..." >&2
    "$uv" venv --quiet --clear --python "$python" "$folder"
    "$uv" pip install --quiet --python "$folder/bin/python" -r "$root/requirements/$name.txt"
    if [[ $name == live ]]; then
        "$folder/bin/python" -P "$root/peakless/demo/requirements.py" >"$folder/integrations.txt"
        # Two libraries for voice are built from source. The demo never runs them, so they need no optimising.
        CFLAGS="-O0 -g0" CXXFLAGS="-O0 -g0" \
            "$uv" pip install --quiet --python "$folder/bin/python" -r "$folder/integrations.txt" ||
            fail "Home Assistant's packages could not be installed. Some need a C++ compiler (g++ on Debian)."
    fi
    echo "$stamp" >"$folder/stamp"
}
