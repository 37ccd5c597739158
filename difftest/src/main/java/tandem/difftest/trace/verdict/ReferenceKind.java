package tandem.difftest.trace.verdict;

import tandem.difftest.io.Text;

/** Whose run Tandem's emulator follows. A report names both sides, since either of them could be "the emulator". */
public enum ReferenceKind {
    /** Live, recorded or logged. */
    QEMU("QEMU"),
    OTHER_EMULATOR("your emulator");

    private final String name;

    ReferenceKind(String name) {
        this.name = name;
    }

    /** The name as it begins a sentence. */
    public String capitalized() {
        return Text.capitalized(name);
    }

    @Override
    public String toString() {
        return name;
    }
}
