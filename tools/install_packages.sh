#!/bin/sh
# Installs whichever of the Debian or Ubuntu packages that Trigpoint needs are missing.
set -e
wanted="qgis qgis-providers python3-qgis python3-numpy python3-scipy python3-pyproj
python3-shapely python3-venv proj-data xvfb xauth fonts-dejavu-core poppler-utils git"

if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian or Ubuntu. Going on as if these were installed:" $wanted
    exit 0
fi
missing=
for package in $wanted; do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' ||
        missing="$missing $package"
done
[ -n "$missing" ] || exit 0

echo "Installing$missing"
[ "$(id -u)" = 0 ] && sudo= || sudo=sudo
$sudo apt-get update -qq
$sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing
