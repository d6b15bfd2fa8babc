# shellcheck shell=bash
# Takes files from Debian's packages for another release or processor. Nothing is installed, and
# apt's own configuration and lists are left alone.

# private_apt PROGRAM [ARGUMENT...], on the lists that open_archive has fetched.
private_apt() {
  "$1" -o Dir::Etc::SourceList="$archive/sources.list" -o Dir::Etc::SourceParts=- \
    -o Dir::State::Lists="$archive/lists" -o Dir::State::status=/dev/null -o Dir::Cache="$archive" \
    -o APT::Architecture="$architecture" -o APT::Architectures="$architecture" \
    -o Acquire::Languages=none -o Acquire::Retries=3 "${@:2}"
}

this_debian() {
  sed -n 's/^VERSION_CODENAME=//p' /etc/os-release
}

# open_archive FOLDER SUITE ARCHITECTURE, on the mirror that this machine uses.
open_archive() {
  archive=$1 architecture=$3
  local mirror
  # shellcheck disable=SC2016 # apt expands these
  mirror=$(apt-get indextargets --no-release-info --format '$(RELEASE) $(COMPONENT) $(REPO_URI)' |
    awk -v suite="$(this_debian)" '$1 == suite && $2 == "main" && !found++ { print $3 }')
  [[ $mirror ]] || die "apt has no Debian mirror"
  mkdir -p "$archive/lists/partial"
  echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $2 main" \
    >"$archive/sources.list"
  quietly private_apt apt-get update --error-on=any || die "cannot list Debian's $2 for $3"
}

# unpack FOLDER PACKAGE...
unpack() {
  local package
  (cd "$archive" && quietly private_apt apt-get download "${@:2}") || die "cannot fetch ${*:2}"
  mkdir -p "$1"
  for package in "$archive"/*.deb; do
    dpkg-deb --extract "$package" "$1"
    rm "$package"
  done
}
