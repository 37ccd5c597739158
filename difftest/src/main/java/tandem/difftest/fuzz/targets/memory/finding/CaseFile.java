package tandem.difftest.fuzz.targets.memory.finding;

import java.nio.file.Path;
import java.util.Locale;
import tandem.difftest.fuzz.engine.StoredJson;
import tandem.difftest.fuzz.targets.memory.oracle.Symptom;
import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.difftest.fuzz.targets.memory.program.ProgramJson;

/** A finding as a file. A replay is judged afresh, so only what says how to run it is read back. */
public final class CaseFile {
    private static final StoredJson FORMAT = new StoredJson("tandem fuzz case", 2, StoredJson.LARGEST_CASE);

    private record Contents(String kind, String severity, String summary, Program program) {}

    private CaseFile() {}

    static byte[] bytesOf(MemoryFault fault) {
        String severity = fault.isWarning() ? "warning" : "error";
        return FORMAT.bytesOf(new Contents(fault.kind(), severity, fault.summary(), fault.program()));
    }

    /** Whether it is a fault of the emulator's, which shows in lockstep alone. */
    public static boolean isDivergence(Path file) {
        return kindOf(file).equals(Symptom.DIVERGENCE.toString());
    }

    /** The symptom that it was saved for. Empty if it does not say. */
    public static String kindOf(Path file) {
        return FORMAT.read(file, json -> json.path("kind").asText().strip().toLowerCase(Locale.ROOT));
    }

    public static Program read(Path file) {
        return FORMAT.read(file, json -> ProgramJson.read(json.path("program")));
    }
}
