# shellcheck shell=bash
# Sourced by the launchers and by ci/packages.sh: finds a Java that is new enough.
# Like them, it keeps to what macOS has: bash 3.2, and no GNU flags.

OLDEST_JAVA=17

# Sets java to the program that JAVA_HOME or the PATH names, or ends the script. Left to itself,
# an old Java would exit with 1, which is Tandem's code for FAIL.
require_java() {
  local name=${JAVA_HOME:+$JAVA_HOME/bin/}java java_version problem home
  if ! java=$(command -v "$name"); then
    problem="cannot find $name"
  else
    identify_java
    if ((java_version >= OLDEST_JAVA)); then return; fi
    problem="$name is Java $java_version"
    if ((java_version == 0)); then problem="$name does not start"; fi
  fi
  echo "tandem: $problem, and Tandem needs Java $OLDEST_JAVA or later." >&2
  if home=$(installed_java_home java); then
    echo "There is one here: export JAVA_HOME='$home'" >&2
  else
    echo "Install one (Ubuntu and Debian 12: openjdk-17-jre-headless; Debian 13: default-jre-headless)." >&2
  fi
  exit 3
}

# Follows the links from the program in java, and sets java_version, to 0 if it does not start.
# Only a wrapper is asked: a JDK has its version in a file, which is far quicker to read.
identify_java() {
  local real=$java link text='' pattern='(JAVA_VERSION=|version )"(1\.)?([0-9]+)'
  # On macOS this program only looks for a JDK.
  if [[ $real == /usr/bin/java && -x /usr/libexec/java_home ]] && link=$(/usr/libexec/java_home 2>/dev/null); then
    real=$link/bin/java
  fi
  while [[ -L $real ]]; do
    link=$(readlink "$real")
    if [[ $link == /* ]]; then real=$link; else real=${real%/*}/$link; fi
  done
  if [[ -r ${real%/*}/../release ]]; then read -rd '' text <"${real%/*}/../release" || true; fi
  if [[ $text =~ $pattern ]]; then
    java=$real
  else
    text=$("$java" -version 2>&1 </dev/null) || true
  fi
  java_version=0
  if [[ $text =~ $pattern ]]; then java_version=${BASH_REMATCH[3]}; fi
}

# Takes a JDK's folder, and the program that it must have: java or javac.
is_new_java_home() {
  local java=$1/bin/java java_version
  [[ -x $java && -x $1/bin/$2 ]] && identify_java && ((java_version >= OLDEST_JAVA))
}

# Takes the same program, and prints a folder where systems keep their JDKs that will do.
installed_java_home() {
  local home
  for home in /usr/lib/jvm/* /Library/Java/JavaVirtualMachines/*/Contents/Home \
    /{opt/homebrew,usr/local}/opt/openjdk*/libexec/openjdk.jdk/Contents/Home; do
    if is_new_java_home "$home" "$1"; then
      echo "$home"
      return
    fi
  done
  return 1
}
