# Sourced by the other scripts, with $root set. `provide EXTRA` installs the checkout into $venv.
# BINOMCI_VENV chooses another place for it, and PYTHON another interpreter to make it with.
venv=${BINOMCI_VENV:-$root/.venv}
# Under Git Bash on Windows, Python needs Windows' own paths and keeps its programs elsewhere.
case $(uname) in
    MINGW* | MSYS*) bin=$venv/Scripts root=$(cygpath -m "$root") ;;
    *) bin=$venv/bin ;;
esac

provide() {
    wanted="$root $(cksum < "$root/pyproject.toml")"
    for stamp in "$venv/installed-$1" "$venv/installed-dev"; do
        if [ -f "$stamp" ] && [ "$(cat "$stamp")" = "$wanted" ]; then return; fi
    done
    echo "Installing binomci[$1] into $venv" >&2
    if [ ! -x "$bin/pip" ]; then
        python=${PYTHON:-$(command -v python3 || echo python)}
        "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' || {
            echo "binomci needs Python 3.11 or later; set PYTHON to one." >&2
            exit 1
        }
        "$python" -m venv "$venv"
    fi
    "$bin/python" -m pip install --quiet --disable-pip-version-check --no-compile \
        --editable "$root[$1]" >&2 < /dev/null
    # pip would compile on one core, and the libraries' own tests too. A few files never compile.
    "$bin/python" -m compileall -qq -j 0 -x 'site-packages.*/tests/' "$venv/lib" || true
    echo "$wanted" > "$venv/installed-$1"
}
