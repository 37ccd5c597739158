package tandem.difftest.fuzz.engine;

import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import tandem.emulator.BadInputException;

/** Finds the campaign that last ran on another build of the same subject, and on the same board. */
final class LastBuild {
    private LastBuild() {}

    /** Looks in {@code history} and in the folders in it. */
    static List<Finding> findings(CampaignFormat format, Path history, CampaignState now, String target) {
        return Stream.concat(Stream.of(history), FolderLock.list(history).stream())
                .filter(CampaignFormat::isIn)
                .sorted(Comparator.comparingLong(LastBuild::savedAt).reversed())
                .flatMap(folder -> read(format, folder).stream())
                .filter(old -> isEarlierBuild(old, now))
                .filter(old -> old.partsOf(target).stream()
                        .anyMatch(part ->
                                part.tally().programs() > 0 || !part.earlier().isEmpty()))
                .limit(1)
                .flatMap(old -> old.findings().stream())
                .filter(finding -> finding.confirmation().isReported())
                .toList();
    }

    private static long savedAt(Path folder) {
        return folder.resolve(CampaignFormat.FILE).toFile().lastModified();
    }

    /** A damaged campaign of another build is no reason to refuse this one. */
    private static Optional<CampaignState> read(CampaignFormat format, Path folder) {
        try {
            return Optional.of(format.read(folder));
        } catch (BadInputException e) {
            return Optional.empty();
        }
    }

    private static boolean isEarlierBuild(CampaignState old, CampaignState now) {
        Settings then = old.settings();
        Settings settings = Objects.requireNonNull(now.settings());
        boolean isRebuilt = !old.subject().fingerprint().equals(now.subject().fingerprint())
                || (then != null && !then.disk().equals(settings.disk()));
        return isRebuilt
                && old.subject().origin().equals(now.subject().origin())
                && (then == null ? old.targets().equals(now.targets()) : then.hasBoardOf(settings));
    }
}
