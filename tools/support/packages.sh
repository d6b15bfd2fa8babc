# shellcheck shell=bash
# Installs what is missing of tools/packages.txt. Part of common.sh.

listed_packages() {
  awk -v groups=" $* " '!/^#/ && NF && index(groups, " " $2 " ") { print $1 }' \
    "${root:?}/tools/packages.txt"
}

missing_packages() {
  listed_packages "$@" | grep -vxFf <(
    dpkg-query --show --showformat '${db:Status-Status} ${Package}\n' | sed -n 's/^installed //p'
  ) || true
}

# Debian's Python modules, MPI and HDF5 only work with Debian's own programs.
prefer_debian_programs() {
  export PATH=/usr/bin:$PATH:/usr/sbin PYTHONNOUSERSITE=1
  unset PYTHONHOME PYTHONPATH MPICC
}

# need_packages GROUP...
need_packages() {
  [[ -z ${SHOAL_NO_INSTALL:-} ]] || return 0
  if ! grep -qsx 'ID=debian' /etc/os-release; then
    say "This is not Debian, so nothing is installed. docs/install.md lists what Shoal needs."
    return
  fi

  local missing
  mapfile -t missing < <(missing_packages "$@")
  if ((${#missing[@]})); then
    local as_root=()
    if ((EUID != 0)); then
      as_root=(sudo)
      [[ -t 0 ]] || as_root+=(--non-interactive)
      say "Packages are missing, and installing them needs sudo"
      "${as_root[@]}" true 2>/dev/null || die "cannot become root. Ask an administrator to run
  apt-get install --no-install-recommends ${missing[*]}
or set SHOAL_NO_INSTALL=1 to go on with what is there."
    fi
    say "Installing ${missing[*]}"
    "${as_root[@]}" "$root/tools/support/install-packages" "${missing[@]}" ||
      die "the packages could not be installed"
  fi
  prefer_debian_programs
}
