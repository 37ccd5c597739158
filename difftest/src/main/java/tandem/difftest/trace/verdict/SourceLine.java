package tandem.difftest.trace.verdict;

/** A line of source. The function is empty in assembly, and the text unless the file is at hand and unchanged. */
public record SourceLine(String function, String file, int line, String text) {
    public SourceLine withText(String found) {
        return new SourceLine(function, file, line, found);
    }

    @Override
    public String toString() {
        return file + ":" + line;
    }
}
