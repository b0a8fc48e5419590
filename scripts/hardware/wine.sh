#!/usr/bin/env bash
# Runs a Windows program under Wine, in the prefix that `setup.sh` made: wine.sh PROGRAM [ARGUMENTS...]
set -euo pipefail
root=$(realpath "$(dirname "$0")/../..")

export WINEPREFIX=${MARUME_TOOLS:-$root/target/tools}/wine WINEDEBUG=${WINEDEBUG:--all}
# No offers to install .NET or a browser, no entries in the desktop's menus, and no debugger that
# would wait for a click after a crash.
export WINEDLLOVERRIDES='mscoree,mshtml,winemenubuilder.exe,winedbg.exe=d'
# The C++ runtime that meshopt links with.
WINEPATH=$(dirname "$(x86_64-w64-mingw32-g++ -print-file-name=libstdc++-6.dll)")
export WINEPATH
exec wine "$@"
