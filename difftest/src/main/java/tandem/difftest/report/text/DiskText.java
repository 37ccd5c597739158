package tandem.difftest.report.text;

import java.nio.file.Path;
import tandem.difftest.guest.disk.DiskCheck;
import tandem.difftest.guest.disk.FileSystem;
import tandem.difftest.guest.disk.Superblock;
import tandem.difftest.io.Text;
import tandem.difftest.trace.verdict.Verdict;

/** The check of a disk image, for a person at a terminal. */
public final class DiskText {
    private static final int MOST_SHOWN = 50;

    private DiskText() {}

    public static String of(Path image, DiskCheck check, Verdict verdict) {
        FileSystem disk = check.disk();
        Superblock superblock = disk.superblock();
        int count = check.problems().size();
        Table problems = new Table();
        check.problems().stream()
                .limit(MOST_SHOWN)
                .forEach(problem -> problems.row(problem.kind(), Text.oneLine(problem.sentence())));
        Table facts = new Table()
                .row(
                        "blocks",
                        "%s, of which %s are free"
                                .formatted(Text.count(superblock.blocks()), Text.count(disk.freeBlocks())))
                .row(
                        "inodes",
                        "%s in use, and %s free"
                                .formatted(Text.count(disk.inodes().size()), Text.count(disk.freeInodes())))
                .row("pointers", disk.layout() + ", as far as the files show");
        if (disk.loggedBlocks() > 0) {
            facts.row(
                    "log",
                    "It holds " + Text.count(disk.loggedBlocks(), "block")
                            + ". The disk was checked as the next boot will leave it.");
        }
        String found = count == 0
                ? "no problems"
                : count > MOST_SHOWN ? "more than " + MOST_SHOWN + " problems" : Text.count(count, "problem");
        return Text.printable(
                problems + (count == 0 ? "" : "\n") + "%s: %s in %s\n".formatted(verdict.name(), found, image) + facts);
    }
}
