package tandem.difftest.fuzz.targets.memory;

import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.List;
import tandem.difftest.fuzz.engine.Shard;
import tandem.difftest.fuzz.targets.memory.finding.Finding;
import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.difftest.fuzz.targets.memory.run.EdgeCoverage;
import tandem.emulator.elf.Executable;

/**
 * All that a campaign has done, or several that were merged.
 *
 * @param fingerprint of the kernel's file
 * @param findings with those that QEMU has yet to confirm, or did not
 * @param awaitingLockstep programs that were picked to run in lockstep, and have not yet
 */
public record CampaignSummary(
        String kernel,
        String fingerprint,
        List<Part> parts,
        EdgeCoverage edges,
        List<Finding> findings,
        List<Program> awaitingLockstep,
        List<String> notes) {
    /** The work of one shard. */
    public record Part(long seed, Shard shard, Tally tally, List<Sample> timeline) {}

    /** The coverage at one moment. */
    public record Sample(double seconds, long programs, int edges) {}

    /**
     * Counts of work.
     *
     * @param slow programs that were left unfinished, since the kernel was going through a huge heap
     * @param searchSeconds the part of {@code seconds} that was spent in running programs and shrinking them
     */
    public record Tally(
            long programs, long instructions, long slow, long inLockstep, double seconds, double searchSeconds) {
        public static final Tally NONE = new Tally(0, 0, 0, 0, 0, 0);

        public Tally plus(Tally more) {
            return new Tally(
                    programs + more.programs,
                    instructions + more.instructions,
                    slow + more.slow,
                    inLockstep + more.inLockstep,
                    seconds + more.seconds,
                    searchSeconds + more.searchSeconds);
        }

        public double programsPerSecond() {
            return searchSeconds > 0 ? programs / searchSeconds : 0;
        }
    }

    /** A campaign that has not begun. */
    static CampaignSummary empty(Executable kernel, long seed, Shard shard) {
        Part part = new Part(seed, shard, Tally.NONE, List.of());
        return new CampaignSummary(
                kernel.name(), fingerprint(kernel), List.of(part), new EdgeCoverage(), List.of(), List.of(), List.of());
    }

    public static String fingerprint(Executable kernel) {
        try {
            return HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(kernel.bytes()));
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("every Java has SHA-256", e);
        }
    }

    public Tally total() {
        return parts.stream().map(Part::tally).reduce(Tally.NONE, Tally::plus);
    }
}
