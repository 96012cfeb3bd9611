#!/usr/bin/env bash
# generation.sh DIR prints "older" or "newer" for the SMART tree at DIR, or fails with the reason
# why the plug-ins cannot be installed there. docs/smart.md describes the generations.
set -euo pipefail

refuse() { echo "$*" >&2 && exit 1; }

root=${1:-}
[[ $root ]] || refuse "usage: make smart SMART=DIR, where DIR is a built SMART tree"
header=$root/src/algos/include/main.h
caller=$root/src/run.h
supported="use commit b6da8f2 or later of the branch develop of ostafen/smart, or else smart-tool/smart"
swapped="$root passes search_time before pre_time, so the two times would be swapped: $supported"

# The sources decide, since a checkout that changed generation may keep the other one's binaries.
if [[ ! -f $header ]]; then
    [[ -d $root/source/bin ]] ||
        refuse "$root has no source/bin and no src/algos/include/main.h: name the root of a SMART tree"
    [[ ! -f $root/source/smart.c || -f $root/smart ]] ||
        refuse "$root is not built: build SMART first, since its build empties source/bin"
    echo older
    exit
fi

# A shared object cannot tell at run time in which order SMART passes the two times.
text_arguments='intinternal_search(unsignedchar*x,intm,unsignedchar*y,intn,'
case $(tr -d '[:space:]' <"$header") in
*"${text_arguments}double*pre_time,double*search_time"[,\)]*) ;;
*"${text_arguments}double*search_time,double*pre_time"[,\)]*) refuse "$swapped" ;;
*) refuse "$header has no internal_search with known arguments: $supported" ;;
esac
# The declaration changed a few commits before the call did. With -z, a call may span lines.
if grep -Eqsz 'search_func\([^;]*search_time[^;]*pre_time' "$caller"; then refuse "$swapped"; fi
[[ -d $root/bin/algos ]] || refuse "$root is not built: run make there first"
# A program built from earlier sources may still swap the times.
[[ ! $caller -nt $root/bin/smart ]] ||
    refuse "$root/bin/smart is missing or older than its sources: run make there first"
echo newer
