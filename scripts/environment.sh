# Sourced by the other scripts: installs whatever is missing on Debian 12 or 13, then sets
# ROOT (the checkout), VENV and its PYTHON (a venv on the Python that owns PyQGIS) and PYTHONPATH.
# QGIS is Debian's, unless $RAINATLAS_QGIS names the prefix of another, such as an activated conda environment.

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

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

if [[ -n ${RAINATLAS_QGIS:-} ]]; then
    prefix=$RAINATLAS_QGIS VENV=$RAINATLAS_QGIS/rainatlas-venv
else
    prefix=/usr VENV=$ROOT/.venv
    apt_install qgis qgis-providers python3-qgis python3-venv python3-gdal python3-rasterio python3-numpy \
        python3-scipy python3-pandas python3-matplotlib python3-shapely python3-pyproj fonts-dejavu-core
fi
PYTHON=$VENV/bin/python

if ! cmp -s "$ROOT/scripts/requirements.txt" "$VENV/requirements.txt"; then
    "$prefix/bin/python3" -m venv --system-site-packages "$VENV"
    # A second numpy or scipy in the process crashes QGIS.
    "$prefix/bin/python3" -c 'import numpy, scipy; print(f"numpy=={numpy.__version__}\nscipy=={scipy.__version__}")' \
        >"$VENV/constraints.txt"
    "$PYTHON" -m pip install -q -c "$VENV/constraints.txt" -r "$ROOT/scripts/requirements.txt"
    cp "$ROOT/scripts/requirements.txt" "$VENV/requirements.txt"
fi

# The checkout can have any name, so a link outside it makes it importable as `rainatlas`.
LINKS=$(mktemp -d)
# Compiled modules are kept, as on a user's computer, or every start of QGIS would compile its plugins again.
export PYTHONPYCACHEPREFIX=$VENV/compiled PYTHONDONTWRITEBYTECODE=
trap 'rm -rf "$LINKS" "$VENV/compiled/$(dirname "$LINKS")"' EXIT
ln -s "$ROOT" "$LINKS/rainatlas"
export PYTHONPATH=$LINKS:$prefix/share/qgis/python/plugins:$prefix/share/qgis/python
export QT_QPA_PLATFORM=offscreen
export PROJ_DATA=${PROJ_DATA:-$prefix/share/proj}  # pyproj looks under the venv otherwise
