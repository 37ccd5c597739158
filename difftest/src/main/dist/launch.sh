# shellcheck shell=bash
# Sourced by both launchers, the checkout's and the archive's: starts the JVM.

# Takes the jar, and Tandem's arguments.
launch() {
  local jar=$1 java=${JAVA_HOME:+$JAVA_HOME/bin/}java extra
  shift
  if ! command -v "$java" >/dev/null; then
    echo "tandem: cannot find $java; install Java 17 or later (Debian and Ubuntu: default-jre-headless)" >&2
    exit 3
  fi
  # A heap that starts small has a machine's RAM reuse that of the probe before it, and huge pages
  # make it quicker to clear.
  # With the TLB's refill inlined, its lookup would be too large to inline in translated code.
  # The JVM logs to standard output unless told otherwise, and that belongs to --json.
  local options=(-XX:+UseSerialGC -Xms192m -Xmn32m -XX:-UsePerfData -XX:+UseTransparentHugePages -Djava.io.tmpdir="${TMPDIR:-/tmp}"
    -XX:CompileCommand=quiet '-XX:CompileCommand=dontinline,tandem.emulator.hart.Port::refill'
    -Xlog:disable '-Xlog:all=warning,cds*=off,pagesize*=off:stderr')
  if [[ ${TANDEM_CDS:-} != off ]]; then share_classes 2>/dev/null || true; fi
  if [[ -t 0 ]]; then options+=(-Dtandem.terminal.stdin=true); fi
  if [[ -t 2 ]]; then options+=(-Dtandem.terminal.stderr=true); fi
  read -ra extra <<<"${TANDEM_JAVA_OPTIONS:-}"
  exec "$java" "${options[@]}" "${extra[@]}" -jar "$jar" "$@"
}

# Adds an archive of loaded classes to the options. An archive suits one build on one JVM, so each
# pair has its own in the user's cache. Without one Tandem only starts later, so no failure counts.
share_classes() {
  local folder=${XDG_CACHE_HOME:-${HOME:+$HOME/.cache}} program place build
  [[ $folder == /* && $folder != *:* ]] || return
  folder+=/tandem/classes
  program=$(command -v "$java")
  place=$(cksum <<<"$jar $program")
  build=$(stat -L -c '%i %s %y' "$jar" "$program" | cksum)
  local stem=$folder/${place% *}
  local archive=$stem-${build% *}.jsa
  is_intact || { mkdir -p "$folder" && make_archive 9>"$folder/lock"; } || return
  [[ -s $archive ]] && options+=(-XX:SharedArchiveFile="$archive")
}

# Java 17 crashes on an archive that is cut short.
is_intact() {
  [[ -e $archive && -e $archive.sum && $(cksum <"$archive") == "$(<"$archive.sum")" ]]
}

# Of several launchers that start at once, one does this and the others go without. An empty
# archive says that this JVM cannot make one.
make_archive() {
  flock --nonblock 9 || return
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
