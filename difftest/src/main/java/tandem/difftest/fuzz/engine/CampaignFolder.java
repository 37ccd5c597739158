package tandem.difftest.fuzz.engine;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import tandem.difftest.guest.Guest;
import tandem.difftest.io.AtomicFile;
import tandem.difftest.io.Cleanup;
import tandem.difftest.io.UserFiles;
import tandem.emulator.BadInputException;
import tandem.emulator.elf.Executable;

/**
 * Where a campaign keeps everything. {@code campaign.json} is written last and says what counts, so the folder is whole
 * whenever the campaign is killed. Closing it saves it, and so does Ctrl-C.
 */
public final class CampaignFolder implements AutoCloseable {
    static final String FINDINGS = "findings";
    static final String KERNEL = "kernel";
    private static final StoredJson CORPUS = new StoredJson("tandem fuzz corpus", 2);

    private final Path path;
    private final CampaignFormat format;
    private final Path history;
    private final FolderLock lock;
    private final Cleanup lastSave;
    private final Map<String, StoredCorpus> unsavedCorpora = new ConcurrentHashMap<>();
    private volatile CampaignState state;
    private Optional<List<Finding>> findingsBeforeRestart = Optional.empty();
    private volatile List<Finding> written = List.of();
    private volatile List<Finding> onDisk = List.of();

    private record StoredCorpus(List<? extends Corpus.Entry<?>> entries) {}

    private record LoadedCorpus(List<Corpus.Entry<JsonNode>> entries) {}

    /**
     * Locks a folder that is new or empty, or that holds a campaign.
     *
     * @param history the folder in which the campaigns of earlier builds lie
     * @param choice is given the folder's campaign if it has one, and gives the one to go on with, or throws
     */
    CampaignFolder(
            Path path, CampaignFormat format, Path history, Function<Optional<CampaignState>, CampaignState> choice) {
        this.path = path;
        this.format = format;
        this.history = history;
        this.lock = new FolderLock(path);
        try {
            Optional<CampaignState> old = CampaignFormat.isIn(path) ? Optional.of(format.read(path)) : Optional.empty();
            this.state = choice.apply(old);
            this.onDisk = old.map(CampaignState::findings).orElse(List.of());
            if (old.isEmpty()) {
                format.write(path, state);
            }
        } catch (RuntimeException e) {
            lock.close();
            throw e;
        }
        this.lastSave = Cleanup.of(this::save);
    }

    public Path path() {
        return path;
    }

    public CampaignState state() {
        return state;
    }

    /** The formats of the campaign's targets, each with its total. */
    public Map<TargetFormat<?, ?>, Tally> totals() {
        Map<TargetFormat<?, ?>, Tally> totals = new LinkedHashMap<>();
        state.targets().forEach(name -> totals.put(format.target(name), state.total(name)));
        return totals;
    }

    /** Once a signal is ending the JVM, its QEMUs are gone, and what seems to come of them is not to be kept. */
    void update(CampaignState newer) {
        if (!Cleanup.isEnding()) {
            state = newer;
        }
    }

    void update(TargetFormat<?, ?> target, List<? extends Corpus.Entry<?>> corpus) {
        unsavedCorpora.put(target.corpusFile(), new StoredCorpus(corpus));
    }

    /** Entries from after the last whole save will be found again. */
    <C> List<Corpus.Entry<C>> corpus(TargetFormat<C, ?> target, long drawn) {
        Path file = path.resolve(target.corpusFile());
        return !Files.exists(file)
                ? List.of()
                : CORPUS.read(
                        file,
                        json -> CORPUS.convert(json, LoadedCorpus.class).entries.stream()
                                .filter(entry -> entry.number() < drawn)
                                .map(entry -> new Corpus.Entry<>(
                                        entry.number(),
                                        entry.instructions(),
                                        CORPUS.convert(entry.program(), target.caseType())))
                                .toList());
    }

    <C> List<C> awaiting(TargetFormat<C, ?> target, Part part) {
        return part.awaitingLockstep().stream()
                .map(json -> CORPUS.convert(json, target.caseType()))
                .toList();
    }

    void save() {
        CampaignState now = state;
        Map.copyOf(unsavedCorpora).forEach((file, corpus) -> {
            AtomicFile.write(path.resolve(file), CORPUS.bytesOf(corpus));
            unsavedCorpora.remove(file, corpus);
        });
        List<Finding> kept = now.findings().stream()
                .filter(finding -> finding.confirmation() != Confirmation.REFUTED)
                .toList();
        for (Finding finding : kept) {
            if (!written.contains(finding)) {
                finding.fault()
                        .files()
                        .forEach((file, bytes) -> AtomicFile.write(fileOf(finding.fault(), file), bytes));
            }
        }
        format.write(path, now);
        Set<String> names = kept.stream().map(finding -> finding.fault().name()).collect(Collectors.toSet());
        onDisk.stream()
                .filter(old -> !names.contains(old.fault().name()))
                .forEach(old ->
                        filesOf(old).values().forEach(file -> file.toFile().delete()));
        written = kept;
        onDisk = kept;
    }

    /** Where a fault's file is to be written. */
    Path fileOf(Fault fault, FindingFile file) {
        try {
            return file.in(Files.createDirectories(path.resolve(FINDINGS)), fault);
        } catch (IOException e) {
            throw UserFiles.failure(path, "cannot write the findings", e);
        }
    }

    /** Those that exist. */
    public Map<FindingFile, Path> filesOf(Finding finding) {
        Map<FindingFile, Path> files = new EnumMap<>(FindingFile.class);
        for (FindingFile file : FindingFile.values()) {
            files.put(file, file.in(path.resolve(FINDINGS), finding.fault()));
        }
        files.values().removeIf(file -> !Files.exists(file));
        return files;
    }

    /** The case files in a folder, or in its findings if it holds a campaign. A folder with none is refused. */
    public static List<Path> casesIn(Path folder) {
        List<Path> cases = FolderLock.list(CampaignFormat.isIn(folder) ? folder.resolve(FINDINGS) : folder).stream()
                .filter(file -> file.toString().endsWith(".json"))
                .sorted()
                .toList();
        if (cases.isEmpty()) {
            throw new BadInputException(folder + ": this folder has no cases to replay");
        }
        return cases;
    }

    /** Forgets the programs that have run, and keeps the findings. */
    public void restart() {
        List<Part> parts = state.parts().stream()
                .map(part -> Part.empty(part.target(), part.seed(), part.shard()))
                .toList();
        update(new CampaignState(state.subject(), state.settings(), false, parts, state.findings()));
    }

    /** The same, for a subject that may have changed unseen. Its findings then count as those of the build before. */
    public void restartOnNewBuild() {
        if (state.total().drawn() > 0) {
            findingsBeforeRestart = Optional.of(state.findings());
            update(new CampaignState(state.subject(), state.settings(), false, state.parts(), List.of()));
            restart();
        }
    }

    List<Finding> findingsOfLastBuild(String target) {
        return findingsBeforeRestart.orElseGet(() -> LastBuild.findings(format, history, state, target));
    }

    /** Keeps a copy of the kernel, for the report of a merge. */
    public void keep(Executable kernel) {
        AtomicFile.write(path.resolve(KERNEL), kernel.bytes());
    }

    /** Empty for a campaign that tests the emulator. */
    public Optional<Executable> kernel() {
        return kernelIn(path);
    }

    static Optional<Executable> kernelIn(Path folder) {
        return Optional.of(folder.resolve(KERNEL))
                .filter(Files::exists)
                .map(file -> Guest.ofKernel(file).kernel());
    }

    public Path page() {
        return path.resolve("report.html");
    }

    @Override
    public void close() {
        try (lock) {
            lastSave.close();
        }
    }
}
