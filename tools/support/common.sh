# shellcheck shell=bash
# What quickstart, test and .ci/run share. Sets $root, the source folder, and $build.

root=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../..")

say() { printf '==> %s\n' "$*" >&2; }

die() {
  printf '%s: %s\n' "${0##*/}" "$*" >&2
  exit 1
}

# shellcheck source=tools/support/packages.sh
. "$root/tools/support/packages.sh"

can_write() {
  if [[ -e $1 ]]; then [[ -w $1 ]]; else can_write "$(dirname "$1")"; fi
}

# build/, unless it or the source folder belongs to someone else.
default_build() {
  local folder
  for folder in "$root/build" "$root/build-$EUID" \
    "${XDG_CACHE_HOME:-${HOME:-}/.cache}/shoal/build-$(cksum <<<"$root" | cut -d ' ' -f 1)"; do
    if can_write "$folder"; then
      echo "$folder"
      return
    fi
  done
  die "found no folder to build in; name one in SHOAL_BUILD"
}

build=${SHOAL_BUILD:-$(default_build)}
build=$(realpath -m -- "$build")

# Shows a command's output only if it fails.
quietly() {
  local output
  output=$("$@" 2>&1) || {
    printf '%s\n' "$output" >&2
    return 1
  }
}

# configure FOLDER [MESON OPTION...]
configure() {
  local folder=$1
  shift
  if [[ ! -f $folder/build.ninja ]]; then
    quietly meson setup "$@" "$folder" "$root"
  elif (($#)); then
    quietly meson configure "$@" "$folder"
  fi || die "cannot configure $folder; if it is left from another place or system, remove it"
}

# compile FOLDER [TARGET...]
compile() {
  local ninja=(ninja -C "$1" -j "$(nproc)" "${@:2}")
  [[ -t 1 ]] || ninja=(quietly "${ninja[@]}")
  "${ninja[@]}" || die "the build in $1 failed"
}
