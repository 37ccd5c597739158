package tandem.difftest.report.json;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import tandem.difftest.guest.disk.DiskCheck;
import tandem.difftest.guest.disk.FileSystem;
import tandem.difftest.trace.verdict.Verdict;

/** The check of a disk image, for a program. */
public final class DiskJson {
    private DiskJson() {}

    public static ObjectNode of(DiskCheck check, Verdict verdict) {
        FileSystem disk = check.disk();
        ObjectNode json = JsonReport.begin(verdict)
                .put("blocks", disk.superblock().blocks())
                .put("free_blocks", disk.freeBlocks())
                .put("inodes", disk.inodes().size())
                .put("free_inodes", disk.freeInodes())
                .put("logged_blocks", disk.loggedBlocks())
                .put("pointers", disk.layout().toString());
        ArrayNode problems = json.putArray("problems");
        check.problems()
                .forEach(problem -> problems.addObject()
                        .put("kind", problem.kind().toString())
                        .put("summary", problem.sentence()));
        return json;
    }
}
