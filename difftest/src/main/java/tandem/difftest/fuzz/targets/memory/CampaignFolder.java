package tandem.difftest.fuzz.targets.memory;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalLong;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import tandem.difftest.fuzz.engine.Shard;
import tandem.difftest.fuzz.targets.memory.finding.CaseFile;
import tandem.difftest.fuzz.targets.memory.finding.Confirmation;
import tandem.difftest.fuzz.targets.memory.finding.Finding;
import tandem.difftest.fuzz.targets.memory.finding.Reproducer;
import tandem.difftest.fuzz.targets.memory.finding.StoredJson;
import tandem.difftest.fuzz.targets.memory.oracle.Symptom;
import tandem.difftest.fuzz.targets.race.Race;
import tandem.difftest.fuzz.targets.race.RaceCampaign;
import tandem.difftest.fuzz.targets.race.RaceSummary;
import tandem.difftest.guest.Guest;
import tandem.difftest.io.AtomicFile;
import tandem.difftest.io.UserFiles;
import tandem.emulator.BadInputException;
import tandem.emulator.elf.Executable;

/**
 * Where a campaign keeps everything. {@code campaign.json} is written last and says what counts, so the folder is whole
 * whenever the campaign is killed. One process at a time may have it open.
 */
public final class CampaignFolder implements AutoCloseable, RaceCampaign.Store {
    private static final StoredJson CAMPAIGN = new StoredJson("tandem fuzz campaign", 3);
    private static final StoredJson CORPUS = new StoredJson("tandem fuzz corpus", 2);
    private static final StoredJson RACES = new StoredJson("tandem fuzz races", 1);
    private static final String STATE = "campaign.json";
    private static final String LOCK = ".lock";
    private static final Pattern DRAFT = Pattern.compile("\\.tandem-.*\\.part");

    private final Path path;
    private final FileChannel lock;
    private CampaignSummary summary;
    private int savedEntries = -1;
    private List<Finding> written = List.of();

    private record StoredCorpus(List<Corpus.Entry> entries) {}

    private CampaignFolder(Path path, Executable kernel, CampaignSummary fresh, UnaryOperator<CampaignSummary> adopt) {
        this.path = path;
        this.lock = lock(path);
        try {
            this.summary = Files.exists(path.resolve(STATE)) ? adopt.apply(read(path)) : fresh;
            CAMPAIGN.write(path.resolve(STATE), summary);
            AtomicFile.write(path.resolve("kernel"), kernel.bytes());
        } catch (RuntimeException e) {
            close();
            throw e;
        }
    }

    /** A folder that is new or empty, or that holds this very campaign. With no seed, that is its own, or else 1. */
    public static CampaignFolder open(Path path, Executable kernel, OptionalLong seed, Shard shard) {
        CampaignSummary fresh = CampaignSummary.empty(kernel, seed.orElse(1), shard);
        return new CampaignFolder(path, kernel, fresh, old -> {
            CampaignSummary.Part part = old.parts().get(0);
            if (old.parts().size() > 1) {
                throw refusal(path, "holds merged campaigns, which cannot go on");
            } else if (!old.fingerprint().equals(fresh.fingerprint())) {
                throw refusal(path, "holds a campaign on another kernel, or another build of it");
            } else if (part.seed() != seed.orElse(part.seed()) || !part.shard().equals(shard)) {
                throw refusal(path, "holds the campaign of seed %d, shard %s".formatted(part.seed(), part.shard()));
            }
            return old;
        });
    }

    /** A folder that is new or empty, or that holds an earlier merge of no other shards than these. */
    static CampaignFolder forMerge(Path path, Executable kernel, CampaignSummary merged) {
        return new CampaignFolder(path, kernel, merged, old -> {
            boolean isEarlierMerge = !Files.exists(path.resolve("corpus.json"))
                    && old.fingerprint().equals(merged.fingerprint())
                    && ShardMerge.shardsOf(merged).containsAll(ShardMerge.shardsOf(old));
            if (!isEarlierMerge) {
                throw refusal(path, "holds another campaign");
            }
            return old;
        });
    }

    private static BadInputException refusal(Path path, String predicate) {
        return new BadInputException(path + ": this folder " + predicate + "; give --out another");
    }

    private static FileChannel lock(Path path) {
        try {
            if (Files.exists(path) && !Files.isDirectory(path)) {
                throw new BadInputException(path + ": this is a file, and --out takes a folder");
            }
            Files.createDirectories(path);
            boolean isOurs = Files.exists(path.resolve(STATE))
                    || list(path).stream().allMatch(file -> isDraft(file) || file.endsWith(LOCK));
            if (!isOurs) {
                throw refusal(path, "has files in it, and no campaign");
            }
            FileChannel channel =
                    FileChannel.open(path.resolve(LOCK), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
            if (!isLocked(channel)) {
                channel.close();
                throw refusal(path, "is in use by a campaign that is still running");
            }
            for (Path folder : List.of(path, path.resolve("findings"))) {
                list(folder).stream()
                        .filter(CampaignFolder::isDraft)
                        .forEach(draft -> draft.toFile().delete());
            }
            return channel;
        } catch (IOException e) {
            throw UserFiles.failure(path, "cannot use the folder", e);
        }
    }

    private static boolean isLocked(FileChannel channel) throws IOException {
        try {
            return channel.tryLock() != null;
        } catch (OverlappingFileLockException e) {
            return false;
        }
    }

    private static boolean isDraft(Path file) {
        return DRAFT.matcher(file.getFileName().toString()).matches();
    }

    private static List<Path> list(Path folder) throws IOException {
        try (Stream<Path> files = Files.isDirectory(folder) ? Files.list(folder) : Stream.empty()) {
            return files.toList();
        }
    }

    /** The campaign in a folder, which may be running. */
    static CampaignSummary read(Path path) {
        CampaignSummary summary = CAMPAIGN.read(path.resolve(STATE), CampaignSummary.class, CampaignFolder::migrate);
        if (summary.parts().isEmpty()) {
            throw new BadInputException(path.resolve(STATE) + ": the campaign is damaged: it has no parts");
        }
        return summary;
    }

    /**
     * Version 1 knew no mmap, and called a fault confirmed that lay in the page tables alone. Version 2 had no places.
     */
    private static void migrate(JsonNode campaign) {
        for (JsonNode each : campaign.path("findings")) {
            if (each instanceof ObjectNode finding && campaign.path("version").asInt() < 3) {
                finding.putNull("diagnosis");
                finding.findParents("sentence").forEach(violation -> ((ObjectNode) violation).put("address", 0));
                if (finding.at("/violation/effect") instanceof ObjectNode effect) {
                    effect.put("address", 0);
                }
            }
            if (each instanceof ObjectNode finding && campaign.path("version").asInt() == 1) {
                finding.putObject("calls").put("mmap", 0).put("munmap", 0);
                JsonNode violation = finding.path("violation");
                boolean isInTablesAlone = !violation.hasNonNull("effect")
                        && Arrays.stream(Symptom.values())
                                .filter(symptom -> !symptom.isVisible() && symptom != Symptom.DIVERGENCE)
                                .anyMatch(symptom -> symptom.toString()
                                        .equals(violation.path("symptom").asText()));
                if (isInTablesAlone && finding.path("confirmation").asText().equals(Confirmation.LOCKSTEP.toString())) {
                    finding.put("confirmation", Confirmation.TABLES_ONLY.toString());
                }
            }
        }
    }

    static Executable kernelIn(Path path) {
        return Guest.ofKernel(path.resolve("kernel")).kernel();
    }

    public CampaignSummary summary() {
        return summary;
    }

    /** Entries from after the last whole save will be found again. */
    List<Corpus.Entry> corpus() {
        long programs = summary.total().programs();
        return programs == 0
                ? List.of()
                : CORPUS.read(path.resolve("corpus.json"), StoredCorpus.class).entries.stream()
                        .filter(entry -> entry.number() < programs)
                        .toList();
    }

    void save(CampaignSummary newer, List<Corpus.Entry> corpus) {
        if (corpus.size() != savedEntries) {
            CORPUS.write(path.resolve("corpus.json"), new StoredCorpus(corpus));
            savedEntries = corpus.size();
        }
        save(newer);
    }

    void save(CampaignSummary newer) {
        List<Finding> reported = newer.findings().stream()
                .filter(finding -> finding.confirmation().isReported())
                .toList();
        try {
            Files.createDirectories(path.resolve("findings"));
            for (Finding old : summary.findings()) {
                if (!reported.contains(old)) {
                    Files.deleteIfExists(caseOf(old));
                    Files.deleteIfExists(sourceOf(old));
                }
            }
        } catch (IOException e) {
            throw UserFiles.failure(path, "cannot write the findings", e);
        }
        for (Finding finding : reported) {
            if (!written.contains(finding)) {
                CaseFile.write(caseOf(finding), finding);
                AtomicFile.write(sourceOf(finding), Reproducer.of(finding));
            }
        }
        CAMPAIGN.write(path.resolve(STATE), newer);
        written = reported;
        summary = newer;
    }

    /** What the search for races has done, which needs several harts. */
    public RaceSummary races() {
        return racesIn(path);
    }

    static RaceSummary racesIn(Path path) {
        Path file = path.resolve("races.json");
        return Files.exists(file) ? RACES.read(file, RaceSummary.class) : RaceSummary.NONE;
    }

    @Override
    public void save(RaceSummary races) {
        races.races().forEach(race -> race.raceCase().write(caseOf(race)));
        RACES.write(path.resolve("races.json"), races);
    }

    public Path caseOf(Race race) {
        return findings().resolve(race.name() + ".json");
    }

    @Override
    public Path recordingOf(Race race) {
        return findings().resolve(race.name() + ".tandem");
    }

    private Path findings() {
        try {
            return Files.createDirectories(path.resolve("findings"));
        } catch (IOException e) {
            throw UserFiles.failure(path, "cannot write the findings", e);
        }
    }

    public Path caseOf(Finding finding) {
        return path.resolve("findings").resolve(finding.name() + ".json");
    }

    public Path sourceOf(Finding finding) {
        return path.resolve("findings").resolve(finding.name() + ".c");
    }

    public Path page() {
        return path.resolve("report.html");
    }

    public Executable kernel() {
        return kernelIn(path);
    }

    @Override
    public void close() {
        try {
            lock.close();
        } catch (IOException e) {
            throw UserFiles.failure(path, "cannot unlock the folder", e);
        }
    }
}
