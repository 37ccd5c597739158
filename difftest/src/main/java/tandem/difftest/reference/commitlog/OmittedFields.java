package tandem.difftest.reference.commitlog;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import tandem.emulator.hart.Commit;

/** What a log leaves out. Once it has shown a load or a store, it has to show them all. */
final class OmittedFields {
    /** {@link Commit#LOADS} and {@link Commit#STORES}. */
    private int shown;

    private int omitted;
    private boolean wroteCsr;
    private boolean showedCsr;
    private final Set<String> passedOver = new TreeSet<>();

    /** The kinds of access that the log has shown, this line's included. */
    int shownAccesses(int inLine) {
        shown |= inLine;
        return shown;
    }

    void omitted(int accesses) {
        omitted |= accesses;
    }

    void wroteCsr(CommitLine line) {
        wroteCsr = true;
        showedCsr |= line.csrCount > 0;
    }

    void passedOver(String csr) {
        passedOver.add(csr);
    }

    List<String> notes() {
        List<String> missing = new ArrayList<>();
        if ((omitted & Commit.LOADS) != 0) {
            missing.add("the addresses of " + ((shown & Commit.LOADS) != 0 ? "its first " : "") + "loads");
        }
        if ((omitted & Commit.STORES) != 0) {
            missing.add((shown & Commit.STORES) != 0 ? "its first stores" : "stores");
        }
        if (wroteCsr && !showedCsr) {
            missing.add("CSR writes");
        }
        List<String> notes = new ArrayList<>();
        if (!missing.isEmpty()) {
            notes.add("This log leaves out " + String.join(" and ", missing)
                    + ": a difference in those shows only if it later reaches a register or the pc.");
        }
        if (!passedOver.isEmpty()) {
            notes.add("These were not compared, since Tandem lacks them: " + String.join(", ", passedOver) + ".");
        }
        return notes;
    }

    /** The kinds of access that the log has left out so far, and never shown. */
    int alwaysOmitted() {
        return omitted & ~shown;
    }
}
