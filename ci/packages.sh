# shellcheck shell=bash
# Sourced by the other scripts, from the top of the checkout: installs the system packages that they need.

# shellcheck source=difftest/src/main/dist/java.sh
source difftest/src/main/dist/java.sh

# Each line is a Debian package, and then commands of which any one shows that it is not needed.
# A JDK and the C library's headers go with every list.
readonly TO_BUILD='
maven mvn
make make
patch patch
gcc cc
gcc-riscv64-unknown-elf riscv64-unknown-elf-gcc riscv64-linux-gnu-gcc riscv64-elf-gcc'

# shellcheck disable=SC2034 # Other scripts use it.
readonly TO_COMPARE="$TO_BUILD
qemu-system-misc qemu-system-riscv64"

# shellcheck disable=SC2034 # Other scripts use it.
readonly FOR_LINUX="cpio cpio"

as_root() {
  if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

has_any() {
  local name path
  for name; do
    if path=$(command -v "$name") && ! is_snap_of_chromium "$path"; then return; fi
  done
  return 1
}

# Ubuntu's Chromium is a snap, or a script that asks for one. A snap cannot see the tests' pages in /tmp.
is_snap_of_chromium() {
  [[ $1 == /snap/*chromium* ]] || { [[ $1 == */chromium* ]] && grep -qsI /snap/bin/chromium "$1"; }
}

# Succeeds if Maven will find a JDK that is new enough, if need be by setting JAVA_HOME.
choose_jdk() {
  local java java_version home
  if [[ -n ${JAVA_HOME:-} ]]; then
    if is_new_java_home "$JAVA_HOME" javac; then return; fi
  elif java=$(command -v java); then
    identify_java
    if ((java_version >= OLDEST_JAVA)) && [[ -x ${java%/*}/javac ]]; then return; fi
  fi
  home=$(installed_java_home javac) || return
  echo "The default Java is no JDK $OLDEST_JAVA or later. For later commands too: export JAVA_HOME='$home'" >&2
  export JAVA_HOME=$home
}

# Takes one of the lists above.
install_missing() {
  local missing='' package commands
  choose_jdk || missing+=' default-jdk-headless'
  while read -r package commands; do
    # shellcheck disable=SC2086 # Each word is a command.
    if [[ -n $package ]] && ! has_any $commands; then missing+=" $package"; fi
  done <<<"$1"
  if ! cc -E - <<<'#include <pthread.h>' >/dev/null 2>&1; then missing+=' libc6-dev'; fi
  [[ -n $missing ]] || return 0

  if ! has_any apt-get; then
    echo "Tandem needs what Debian calls:$missing. Install their like, and run this again." >&2
    if has_any brew; then echo "With Homebrew, try: brew install openjdk maven riscv64-elf-gcc qemu" >&2; fi
    exit 3
  fi
  as_root apt-get update -qq || echo "Some package lists could not be updated; going on." >&2
  # shellcheck disable=SC2086 # Each word is a package.
  apt_install $missing
  if [[ $missing == *jdk* ]] && ! choose_jdk; then
    echo "Tandem needs a JDK $OLDEST_JAVA or later. Install one, and set JAVA_HOME to it." >&2
    exit 3
  fi
}

# Takes Debian 12's names, and installs what this system has for them.
apt_install() {
  local package names=()
  for package; do
    case $package in
    # Ubuntu 22.04's default is Java 11.
    default-jdk-headless) if (($(default_jdk_version) < OLDEST_JAVA)); then package=openjdk-$OLDEST_JAVA-jdk-headless; fi ;;
    # Debian 11's is GCC 8. Its compiler for Linux is the GCC 10 that Ubuntu 22.04 has, the oldest that is tested.
    gcc-riscv64-unknown-elf) if [[ $(os_release VERSION_CODENAME) == bullseye ]]; then package=gcc-riscv64-linux-gnu; fi ;;
    # Since Debian 13, RISC-V has a package of its own.
    qemu-system-misc) if release_has qemu-system-riscv; then package=qemu-system-riscv; fi ;;
    chromium)
      if ! can_install chromium; then
        echo "The tests need a browser, and Ubuntu's Chromium is a snap, which cannot open their pages." >&2
        echo "Put google-chrome, or a chromium that is no snap, on the PATH, and run this again." >&2
        exit 3
      fi
      ;;
    esac
    names+=("$package")
  done
  echo "Installing what is missing, with apt-get: ${names[*]}" >&2
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "${names[@]}" >&2 || exit 3
}

# Whether apt_install can be given this package. Ubuntu's Chromium is a snap, and so does not count.
can_install() {
  has_any apt-get || return
  [[ $1 != chromium || " $(os_release ID) $(os_release ID_LIKE) " != *" ubuntu "* ]] || release_has chromium
}

default_jdk_version() {
  local pattern='openjdk-([0-9]+)-jdk'
  if [[ $(apt-cache depends default-jdk-headless 2>/dev/null) =~ $pattern ]]; then echo "${BASH_REMATCH[1]}"; else echo 0; fi
}

# Backports, and names that only stand for another package, do not count.
release_has() {
  apt-cache madison "$1" 2>/dev/null | grep -v -e -backports/ -e ' Sources$' >/dev/null
}

os_release() {
  sed -n "s/^$1=//p" /etc/os-release 2>/dev/null | tr -d '"' || true
}

is_debian() {
  [[ $(os_release ID) == debian ]]
}

# Where this Debian gets its own packages. Unstable calls itself by the name of the next release.
debian_mirror() {
  local suite
  for suite in "$(os_release VERSION_CODENAME)" sid unstable testing stable oldstable; do
    # shellcheck disable=SC2016 # apt expands it.
    apt-get indextargets --no-release-info --format '$(REPO_URI)' "Release: $suite"
  done | sed -n 1p
}

# private_apt FOLDER ARCHITECTURE SUITE... sets the array `apt` to an apt-get with its own lists and an
# empty status file, so that it downloads every dependency and leaves the system alone.
private_apt() {
  local folder=$1 architecture=$2 mirror suite keyring=/usr/share/keyrings/debian-archive-keyring.gpg
  shift 2
  mirror=$(debian_mirror)
  mkdir -p "$folder"/{lists,cache/archives}/partial
  touch "$folder/status"
  for suite; do echo "deb [arch=$architecture signed-by=$keyring] $mirror $suite main"; done >"$folder/sources.list"
  apt=(apt-get -qq -o "Dir::Etc::sourcelist=$folder/sources.list" -o Dir::Etc::sourceparts=/dev/null
    -o "Dir::State::lists=$folder/lists" -o "Dir::State::status=$folder/status" -o "Dir::Cache=$folder/cache"
    -o "APT::Sandbox::User=$(id -un)" -o Acquire::Languages=none -o "APT::Architecture=$architecture")
  "${apt[@]}" update
}
