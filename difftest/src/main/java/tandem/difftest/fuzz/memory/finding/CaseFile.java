package tandem.difftest.fuzz.memory.finding;

import java.nio.file.Path;
import tandem.difftest.fuzz.memory.oracle.Violation;
import tandem.difftest.fuzz.memory.program.Program;
import tandem.difftest.fuzz.memory.program.ProgramJson;

/** A finding as a file. Only its program is read back, so that a replay is judged afresh. */
public final class CaseFile {
    private static final StoredJson FORMAT = new StoredJson("tandem fuzz case", 1, 1 << 20);

    private record Contents(String kind, String severity, String summary, Program program) {}

    private CaseFile() {}

    public static void write(Path file, Finding finding) {
        Violation violation = finding.violation();
        FORMAT.write(
                file,
                new Contents(
                        violation.symptom().toString(), finding.severity(), violation.summary(), finding.program()));
    }

    public static Program read(Path file) {
        return FORMAT.read(file, json -> ProgramJson.read(json.path("program")));
    }
}
