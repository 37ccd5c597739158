package tandem.difftest.fuzz.engine;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import tandem.difftest.io.AtomicFile;
import tandem.difftest.io.UserFiles;
import tandem.emulator.BadInputException;
import tandem.emulator.elf.Executable;

/** Joins the shards of a campaign, or campaigns with different seeds, on one subject and machine. */
public final class Merge {
    private Merge() {}

    /** Gives the folder {@code out}, open, with the merged campaign saved in it. The others are only read. */
    public static CampaignFolder of(CampaignFormat format, List<Path> folders, Path out) {
        List<CampaignState> states = folders.stream().map(format::read).toList();
        Set<String> shards = new HashSet<>();
        Optional<Settings> settings = states.stream()
                .map(CampaignState::settings)
                .filter(Objects::nonNull)
                .findFirst();
        for (int i = 0; i < states.size(); i++) {
            check(folders.get(i), states.get(i), states.get(0), settings, shards);
        }
        CampaignState merged = new CampaignState(
                states.get(0).subject(),
                settings.orElse(null),
                true,
                states.stream().flatMap(state -> state.parts().stream()).toList(),
                findings(states));
        Optional<Executable> kernel = CampaignFolder.kernelIn(folders.get(0));
        CampaignFolder folder = new CampaignFolder(out, format, out, old -> {
            if (!old.map(state -> isEarlierMerge(state, merged)).orElse(true)) {
                throw FolderLock.refusal(out, "holds another campaign");
            }
            return merged;
        });
        try {
            kernel.ifPresent(folder::keep);
            for (int i = 0; i < states.size(); i++) {
                copyRecordings(folders.get(i), states.get(i), folder);
            }
            folder.save();
        } catch (RuntimeException e) {
            folder.close();
            throw e;
        }
        return folder;
    }

    private static void check(
            Path folder, CampaignState state, CampaignState first, Optional<Settings> settings, Set<String> shards) {
        Settings own = state.settings();
        if (!state.subject().fingerprint().equals(first.subject().fingerprint())) {
            throw new BadInputException(folder + ": this campaign is on another kernel or build than the first");
        } else if (own != null && !own.hasMachineOf(settings.orElse(own))) {
            throw new BadInputException(folder
                    + ": this campaign ran on another machine than those before it: its harts, memory, disk or QEMU"
                    + " differ");
        }
        for (String shard : shardsOf(state.parts())) {
            if (!shards.add(shard)) {
                throw new BadInputException("%s: %s was given already, and would count twice".formatted(folder, shard));
            }
        }
    }

    private static boolean isEarlierMerge(CampaignState old, CampaignState merged) {
        return old.isMerged()
                && old.subject().fingerprint().equals(merged.subject().fingerprint())
                && shardsOf(merged.parts()).containsAll(shardsOf(old.parts()));
    }

    /** Of two findings with one cause, the one that QEMU has borne out stays, and then the shorter. */
    private static List<Finding> findings(List<CampaignState> states) {
        List<Finding> all = states.stream()
                .flatMap(state -> state.findings().stream())
                .sorted(Comparator.comparing(
                                (Finding finding) -> !finding.confirmation().isReported())
                        .thenComparing(finding -> finding.fault().operations()))
                .toList();
        FindingSet settled = new FindingSet();
        FindingSet others = new FindingSet();
        all.stream()
                .filter(finding ->
                        finding.confirmation().isReported() && finding.confirmation() != Confirmation.PENDING)
                .forEach(settled::add);
        all.stream().filter(finding -> !settled.explains(finding.fault())).forEach(others::add);
        return Stream.concat(settled.list().stream(), others.list().stream()).toList();
    }

    /** A finding's other files are written afresh, but only QEMU can make its recording. */
    private static void copyRecordings(Path source, CampaignState state, CampaignFolder out) {
        for (Finding finding : state.findings()) {
            Path file = FindingFile.RECORDING.in(source.resolve(CampaignFolder.FINDINGS), finding.fault());
            if (out.state().findings().contains(finding) && Files.exists(file)) {
                AtomicFile.write(
                        out.fileOf(finding.fault(), FindingFile.RECORDING),
                        UserFiles.read(file, "recording", Integer.MAX_VALUE >> 1));
            }
        }
    }

    /** A merge cannot pass unless every shard is there, and has run a program. */
    public static Sitting sittingOf(CampaignState merged) {
        Set<String> present = shardsOf(merged.parts().stream()
                .filter(part -> part.tally().programs() > 0)
                .toList());
        List<String> gaps = merged.parts().stream()
                .flatMap(part ->
                        IntStream.rangeClosed(1, part.shard().count()).mapToObj(number -> name(part.seed(), number)))
                .distinct()
                .filter(name -> !present.contains(name))
                .map(name -> "The merge lacks " + name + ".")
                .toList();
        return new Sitting(false, List.of(), gaps);
    }

    private static Set<String> shardsOf(List<Part> parts) {
        return parts.stream()
                .map(part -> name(part.seed(), part.shard().number()))
                .collect(Collectors.toSet());
    }

    private static String name(long seed, int shard) {
        return "shard " + shard + " of seed " + seed;
    }
}
