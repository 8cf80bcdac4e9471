#!/usr/bin/env bash
# Measures and calibrates on many machines at once, brings the folders back and compares them.
set -euo pipefail

usage() {
    cat >&2 <<'TEXT'
usage: fleet.sh [-F SSH_CONFIG] [-c SECONDS] [-b ARCH=BINARY]... HOSTS OUT [MEASURE_FLAG...]

  HOSTS  a file with an ssh destination on each line, then an optional label; # starts a comment line
  OUT    a new folder, for each host's results and the comparison
  -F     a configuration file for ssh
  -c     how long to calibrate; 0 leaves it out [default: 36]
  -b     ship this binary where `uname -m` says ARCH [default: build a static one]
TEXT
    exit 2
}

fail() {
    echo "error: $1" >&2
    exit "${2:-1}"
}

# Runs a command on a host. Each word is quoted, so that the remote shell takes it as it is.
remote() {
    local host=$1 word line=
    shift
    for word; do line+=" '${word//\'/\'\\\'\'}'"; done
    ssh ${SSH_CONFIG:+-F "$SSH_CONFIG"} -o BatchMode=yes -o ConnectTimeout=15 -o ServerAliveInterval=30 -- "$host" "$line"
}

# Prints the path of a new binary. It is static, as the hosts' C libraries may be older than ours.
build() {
    local target=$1-unknown-linux-gnu flags="-C target-feature=+crt-static"
    [[ $1 == "$(uname -m)" ]] || flags+=" -C linker=$1-linux-gnu-gcc"
    RUSTFLAGS=$flags cargo build --release --manifest-path "$checkout/Cargo.toml" \
        --target "$target" --target-dir "$checkout/target/fleet" && echo "$checkout/target/fleet/$target/release/missfit"
}

# One host, start to end. Whatever was measured comes back, even after a failure.
visit() {
    local host=$1 label=$2 binary=$3 folder=$4 work status=0
    shift 4
    # shellcheck disable=SC2016 # the host expands these
    work=$(remote "$host" sh -c 'mktemp -d "$HOME/missfit.XXXXXX"') || return
    work=${work##*$'\n'} # a login script may have printed something first
    # shellcheck disable=SC2016
    remote "$host" sh -c 'cat >"$1/missfit" && chmod +x "$1/missfit" && mkdir "$1/run"' sh "$work" <"$binary" || return
    local common=(--out "$work/run" ${label:+"--label=$label"})
    remote "$host" "$work/missfit" measure "${common[@]}" "$@" >/dev/null || status=1
    if ((status == 0 && CALIBRATE > 0)); then
        remote "$host" "$work/missfit" calibrate "${common[@]}" --seconds "$CALIBRATE" >/dev/null || status=1
    fi
    if mkdir "$folder" && remote "$host" tar -C "$work/run" -cf - . | tar -C "$folder" --no-same-owner -xf -; then
        remote "$host" rm -r "$work"
    else
        echo "the results could not be fetched, and stay in $work/run" >&2
        status=1
    fi
    return $status
}

checkout=$(cd "$(dirname "$0")/.." && pwd)
export SSH_CONFIG='' CALIBRATE=36 PARALLEL_SHELL=$BASH
export -f remote visit
declare -A binaries
while getopts F:c:b: flag; do
    case $flag in
    F) SSH_CONFIG=$OPTARG ;;
    c) CALIBRATE=$OPTARG ;;
    b) [[ $OPTARG == ?*=* && -f ${OPTARG#*=} ]] || fail "-b takes ARCH=BINARY, with a file that exists" 2
        binaries[${OPTARG%%=*}]=${OPTARG#*=} ;;
    *) usage ;;
    esac
done
shift $((OPTIND - 1))
(($# >= 2)) || usage
list=$1 out=$2
shift 2
[[ $CALIBRATE =~ ^(0|[1-9][0-9]*)$ ]] || fail "-c takes a number of seconds" 2
[[ -r $list ]] || fail "cannot read the host list $list" 2
[[ ! -e $out ]] || fail "$out exists; choose a new folder" 2
# moreutils has another program of that name.
[[ $(parallel --version 2>/dev/null) == *"GNU parallel"* ]] || fail "GNU parallel is missing; install the package parallel"

hosts=() labels=()
while read -r host label; do
    [[ -z $host || $host == \#* ]] || hosts+=("$host") labels+=("$label")
done < <(sed $'1s/^\xef\xbb\xbf//; s/\r$//' "$list" && echo)
((${#hosts[@]})) || fail "$list names no host" 2
mkdir -p -- "$out"
out=$(cd -- "$out" && pwd)
folder_of() { echo "$out/$(($1 + 1))-${hosts[$1]//[^A-Za-z0-9._-]/_}"; }

# One line for each host, empty where it cannot be reached.
# shellcheck disable=SC2016 # parallel expands it
mapfile -t arches < <(printf '%s\0' "${hosts[@]}" |
    parallel -0 --jobs 32 --keep-order 'echo "$(remote {} uname -m | tail -n 1)"')

reached=() failed=()
for index in "${!hosts[@]}"; do
    arch=${arches[index]:-}
    if [[ ! $arch =~ ^[a-z0-9_]+$ ]]; then
        failed+=("${hosts[index]} (no login over ssh)")
        continue
    fi
    [[ -v binaries[$arch] ]] || binaries[$arch]=$(build "$arch") || true
    if [[ ${binaries[$arch]} ]]; then reached+=("$index"); else failed+=("${hosts[index]} (no build for $arch; give one with -b)"); fi
done

# Each job is a whole quoted command, so that parallel finds no {} of the user's to replace.
for index in "${reached[@]}"; do
    printf 'set -o pipefail; visit'
    printf ' %q' "${hosts[index]}" "${labels[index]}" "${binaries[${arches[index]}]}" "$(folder_of "$index")" "$@"
    printf ' 2>%q\n' "$(folder_of "$index").log"
done | parallel --jobs 0 --joblog "$out/jobs.log" || true

folders=()
for job in "${!reached[@]}"; do
    index=${reached[job]}
    if awk -F '\t' -v job=$((job + 1)) '$1 == job && $7 == 0 && $8 == 0 { done = 1 } END { exit !done }' "$out/jobs.log"; then
        folders+=("$(folder_of "$index")")
    else
        failed+=("${hosts[index]} (see $(folder_of "$index").log)")
    fi
done

((${#failed[@]} == 0)) || printf 'failed: %s\n' "${failed[@]}" >&2
if ((${#folders[@]})); then
    "${binaries[$(uname -m)]:-$(build "$(uname -m)")}" compare --out "$out/comparison" "${folders[@]}"
fi
((${#failed[@]} == 0))
