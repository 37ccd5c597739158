# shellcheck shell=bash
# Sourced by the other scripts: installs the system packages that they need.

# Each line is a Debian package, and then commands of which any one shows that it is not needed.
readonly TO_BUILD='
default-jdk-headless javac
maven mvn
make make
patch patch
gcc cc
gcc-riscv64-unknown-elf riscv64-unknown-elf-gcc riscv64-linux-gnu-gcc riscv64-elf-gcc
qemu-system-misc qemu-system-riscv64'

# shellcheck disable=SC2034 # ci/test uses it.
readonly TO_TEST="$TO_BUILD
shellcheck shellcheck
gdb-multiarch gdb-multiarch
chromium chromium chromium-browser
git git"

as_root() {
  if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

has_any() {
  local name
  for name; do
    command -v "$name" >/dev/null && return
  done
  return 1
}

# Takes one of the lists above.
install_missing() {
  local missing=() line
  while read -ra line; do
    if ((${#line[@]})) && ! has_any "${line[@]:1}"; then missing+=("${line[0]}"); fi
  done <<<"$1"
  if ! cc -E - <<<'#include <pthread.h>' >/dev/null 2>&1; then missing+=(libc6-dev); fi
  ((${#missing[@]})) || return 0

  if ! has_any apt-get; then
    echo "Tandem needs what Debian calls: ${missing[*]}. Install their like, and run this again." >&2
    exit 3
  fi
  echo "Installing what is missing, with apt-get: ${missing[*]}" >&2
  as_root apt-get update -qq || echo "Some package lists could not be updated; going on." >&2
  # Since Debian 13, RISC-V has left qemu-system-misc for a package of its own.
  if apt-cache show qemu-system-riscv/"$(os_codename)" 2>/dev/null | grep -q '^Package'; then
    missing=("${missing[@]/qemu-system-misc/qemu-system-riscv}")
  fi
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "${missing[@]}" >&2
}

os_codename() {
  sed -n 's/^VERSION_CODENAME=//p' /etc/os-release 2>/dev/null || true
}
