#!/bin/sh
# Runs the tests of core and plugin on Debian 13, which has QGIS 3.40, in a chroot.
#
# Usage: test_debian13.sh FOLDER [PYTEST OPTION...]
# The system in FOLDER is made on the first run and kept. Its packages come from $DEBIAN_MIRROR,
# or else from this system's Debian mirror, or else from debootstrap's.
set -eu
[ $# -ge 1 ] || { echo "Usage: $0 FOLDER [PYTEST OPTION...]" >&2; exit 2; }
[ "$(id -u)" = 0 ] || exec sudo env DEBIAN_MIRROR="${DEBIAN_MIRROR:-}" sh "$0" "$@"

checkout=$(realpath "$(dirname "$0")/..")
root=$(realpath -m "$1")
shift
wanted="qgis qgis-providers python3-qgis python3-numpy python3-scipy python3-pyproj
python3-shapely python3-pytest python3-hypothesis python3-erfa proj-data xvfb xauth fonts-dejavu-core
poppler-utils"

# The mounts live in a namespace of their own, so they end with the command.
inside() {
    unshare --mount sh -ec '
        mount -t proc proc "$0/proc"
        mount --rbind /dev "$0/dev"
        exec chroot "$0" env HOME=/root LANG=C.UTF-8 LC_ALL=C.UTF-8 TMPDIR=/tmp \
            PATH=/usr/sbin:/usr/bin DEBIAN_FRONTEND=noninteractive "$@"' "$root" "$@"
}

if [ ! -e "$root/etc/debian_version" ] || [ -d "$root/debootstrap" ]; then
    if [ -n "$(ls -A "$root" 2>/dev/null)" ] && [ ! -d "$root/debootstrap" ]; then
        echo "$root is neither empty nor a Debian system." >&2
        exit 2
    fi
    if ! command -v debootstrap >/dev/null; then
        apt-get update -qq
        apt-get install -y -qq debootstrap debian-archive-keyring
    fi
    own=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | head -n 1)
    mkdir -p "$root"
    debootstrap --variant=minbase trixie "$root" ${DEBIAN_MIRROR:-$own}
fi
if [ "$root" = / ] || ! grep -q '^13\.' "$root/etc/debian_version"; then
    echo "$root is not a chroot of Debian 13." >&2
    exit 2
fi
if [ "$(inside dpkg-query -W -f '${Status}\n' $wanted 2>/dev/null | grep -c 'ok installed')" \
    -lt "$(echo $wanted | wc -w)" ]; then
    inside apt-get update -qq
    inside apt-get install -y -qq --no-install-recommends $wanted
fi

copy=$(mktemp -d "$root/tmp/trigpoint.XXXXXX")
trap 'rm -rf "$copy"' EXIT
mkdir "$copy/main"
tar -C "$checkout" -c --exclude='./.*' --exclude=./dist --exclude=__pycache__ . | tar -C "$copy/main" -x
[ ! -d "$checkout/../shared" ] || cp -RL "$checkout/../shared" "$copy/shared"

inside dpkg-query -W qgis python3 python3-pyqt5 python3-numpy python3-scipy python3-pyproj \
    python3-shapely
# pytest ends with 5 where -k selects nothing; that is a failure only if all folders do.
inside sh -c '
    cd "$0" && python3 tools/build_zip.py || exit
    PYTHONPATH=$PWD/build/vendor python3 -m pytest "$@" tests/core
    status=$?
    python3 -m pytest "$@" tests/processing
    status=$status,$?
    python3 tools/run_qgis.py tests/desktop/run.py "$@"
    case $status,$? in 5,5,5 | *[!05,]* | *[05][05]*) exit 1 ;; esac' "${copy#"$root"}/main" "$@"
