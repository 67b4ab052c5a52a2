# Sourced by the other scripts: installs whatever is missing on Debian 12 or 13, then sets
# ROOT (the checkout), PYTHON (a venv on the system's Python, which owns PyQGIS) and PYTHONPATH.

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
PYTHON=$ROOT/.venv/bin/python

apt_install() {
    local missing=() package sudo=()
    for package in "$@"; do
        [[ $(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    ((EUID == 0)) || sudo=(sudo)
    echo "Installing ${missing[*]}"
    "${sudo[@]}" apt-get update -qq
    "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

apt_install qgis qgis-providers python3-qgis python3-venv python3-gdal python3-rasterio python3-numpy \
    python3-scipy python3-pandas python3-matplotlib python3-shapely python3-pyproj fonts-dejavu-core

if ! cmp -s "$ROOT/scripts/requirements.txt" "$ROOT/.venv/requirements.txt"; then
    /usr/bin/python3 -m venv --system-site-packages "$ROOT/.venv"
    # A second numpy or scipy in the process crashes QGIS.
    /usr/bin/python3 -c 'import numpy, scipy; print(f"numpy=={numpy.__version__}\nscipy=={scipy.__version__}")' \
        >"$ROOT/.venv/constraints.txt"
    "$PYTHON" -m pip install -q -c "$ROOT/.venv/constraints.txt" -r "$ROOT/scripts/requirements.txt"
    cp "$ROOT/scripts/requirements.txt" "$ROOT/.venv/requirements.txt"
fi

# The checkout can have any name, so a link outside it makes it importable as `rainatlas`.
LINKS=$(mktemp -d)
# Compiled modules are kept, as on a user's computer, or every start of QGIS would compile its plugins again.
export PYTHONPYCACHEPREFIX=$ROOT/.venv/compiled PYTHONDONTWRITEBYTECODE=
trap 'rm -rf "$LINKS" "$ROOT/.venv/compiled/$(dirname "$LINKS")"' EXIT
ln -s "$ROOT" "$LINKS/rainatlas"
export PYTHONPATH=$LINKS:/usr/share/qgis/python/plugins
export QT_QPA_PLATFORM=offscreen
export PROJ_DATA=${PROJ_DATA:-/usr/share/proj}  # pyproj looks under the venv otherwise
