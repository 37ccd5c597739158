# shellcheck shell=bash
# Sourced by both launchers, the checkout's and the archive's: starts the JVM.

# shellcheck source=difftest/src/main/dist/java.sh
source "${BASH_SOURCE[0]%/*}/java.sh"

# Takes the jar, and Tandem's arguments. To be called after require_java.
launch() {
  local jar=$1
  shift
  # A heap that starts small has a machine's RAM reuse that of the probe before it, and huge pages
  # make it quicker to clear.
  # The JVM logs to standard output unless told otherwise, and that belongs to --json.
  local options=(-XX:+UseSerialGC -Xms192m -Xmn32m -XX:-UsePerfData -Djava.io.tmpdir="${TMPDIR:-/tmp}"
    "@${BASH_SOURCE[0]%/*}/hotspot.options"
    -Xlog:disable '-Xlog:all=warning,cds*=off,pagesize*=off:stderr')
  if [[ $OSTYPE == linux* ]]; then options+=(-XX:+UseTransparentHugePages); fi
  if [[ ${TANDEM_CDS:-} != off ]]; then share_classes 2>/dev/null || true; fi
  if [[ -t 0 ]]; then options+=(-Dtandem.terminal.stdin=true); fi
  if [[ -t 2 ]]; then options+=(-Dtandem.terminal.stderr=true); fi
  if [[ ${TANDEM_JAVA_OPTIONS:-} == *[![:space:]]* ]]; then add_users_options; fi
  exec "$java" "${options[@]}" -jar "$jar" "$@"
}

# A JVM that refuses an option exits with 1, like a FAIL, so they are tried first. That is not
# done with an agent or a recorder, which must start only once.
add_users_options() {
  local extra complaint
  read -ra extra <<<"$TANDEM_JAVA_OPTIONS"
  options+=(${extra[@]+"${extra[@]}"})
  case $TANDEM_JAVA_OPTIONS in *-agent* | *-javaagent* | *FlightRecording*) return ;; esac
  if ! complaint=$("$java" "${options[@]}" --dry-run -jar "$jar" 2>&1 </dev/null); then
    printf 'tandem: Java does not start with TANDEM_JAVA_OPTIONS=%s\n%s\n' "$TANDEM_JAVA_OPTIONS" "$complaint" >&2
    exit 3
  fi
}

# Takes "wait" or "fail", for when another process has the lock; the lock's file; and a command.
# Where there is no flock, the lock is a link that names its holder.
with_lock() (
  mode=$1 lock=$2
  if command -v flock >/dev/null; then
    exec 9>"$lock" || exit
    if [[ $mode == wait ]]; then flock 9; else flock -n 9; fi || exit
  else
    until ln -sn $$ "$lock.pid" 2>/dev/null; do
      if holder=$(readlink "$lock.pid") && ! kill -0 "$holder" 2>/dev/null; then
        rm -f "$lock.pid" || exit
      else
        [[ $mode == wait ]] && : >"$lock" && sleep 1 || exit
      fi
    done
    trap 'rm -f "$lock.pid"' EXIT
  fi
  "${@:3}"
)

# Adds an archive of loaded classes to the options. An archive suits one build on one JVM, so each
# pair has its own in the user's cache. Without one Tandem only starts later, so no failure counts.
share_classes() {
  local folder=${XDG_CACHE_HOME:-${HOME:+$HOME/.cache}} place build
  [[ $folder == /* && $folder != *:* ]] || return
  folder+=/tandem/classes
  place=$(cksum <<<"$jar $java")
  # GNU's stat, or else BSD's.
  build=$({ stat -L -c '%i %s %y' "$jar" "$java" || stat -L -f '%i %z %m' "$jar" "$java"; } | cksum) || return
  local stem=$folder/${place% *}
  local archive=$stem-${build% *}.jsa
  is_intact || { mkdir -p "$folder" && with_lock fail "$folder/lock" make_archive; } || return
  [[ -s $archive ]] && options+=(-XX:SharedArchiveFile="$archive")
}

# Java 17 crashes on an archive that is cut short.
is_intact() {
  [[ -e $archive && -e $archive.sum && $(cksum <"$archive") == "$(<"$archive.sum")" ]]
}

# Of several launchers that start at once, one does this and the others go without. An empty
# archive says that this JVM cannot make one.
make_archive() {
  is_intact && return
  local draft=$folder/draft
  rm -f "$draft" "$stem"-*
  find "$folder" -name '*.jsa*' -mtime +30 -delete
  # An archive that Java 17 writes at exit is no good: methods that were waiting for the compiler
  # then are never compiled again.
  if ! "$java" "${options[@]}" -XX:TieredStopAtLevel=1 -XX:DumpLoadedClassList="$draft.list" \
    -cp "$jar" tandem.difftest.cli.ClassArchiveWarmup </dev/null >/dev/null ||
    ! "$java" "${options[@]}" -Xshare:dump -XX:SharedClassListFile="$draft.list" -XX:SharedArchiveFile="$draft" \
      -XX:+SuppressFatalErrorMessage -cp "$jar" </dev/null >/dev/null; then
    rm -f "$draft"
  fi
  rm -f "$draft.list"
  touch "$draft" && cksum <"$draft" >"$archive.sum" && mv "$draft" "$archive"
}
