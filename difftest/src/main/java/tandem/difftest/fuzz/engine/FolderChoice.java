package tandem.difftest.fuzz.engine;

import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Optional;

/**
 * Finds a campaign its folder. A campaign belongs to its machine and settings, so where the wanted folder holds one
 * with others, it takes a folder that is named after its own.
 */
public record FolderChoice(Path wanted, Kind kind) {
    private static final Path USUAL_PARENT = Path.of("tandem-fuzz");

    /** How the wanted folder was chosen. */
    public enum Kind {
        /** Tandem named it, after the build and the seed. Other campaigns lie beside it. */
        USUAL,
        /** The user named it, for one build, seed and shard. Campaigns with other settings lie in it. */
        NAMED,
        /** It may hold anything. Every campaign but the first lies in it. */
        SHARED
    }

    /** Each build of a kernel gets a folder of its own. */
    public static FolderChoice usual(Subject subject, long seed, Shard shard) {
        String name = subject.fingerprint().substring(0, 8) + "-seed" + seed
                + (shard.equals(Shard.WHOLE) ? "" : "-shard" + shard.number());
        return new FolderChoice(USUAL_PARENT.resolve(name), Kind.USUAL);
    }

    /**
     * Opens the folder, and resumes its campaign or else begins {@code fresh}.
     *
     * @param takesAnySeed whether the user named no seed, so that a campaign may go on with its own
     */
    public CampaignFolder open(CampaignFormat format, CampaignState fresh, boolean takesAnySeed) {
        CampaignState asked = fresh;
        boolean isTaken = kind == Kind.SHARED && FolderLock.isForeign(wanted);
        if (CampaignFormat.isIn(wanted)) {
            CampaignState old = format.read(wanted);
            asked = takesAnySeed && kind == Kind.NAMED
                    ? withSeed(fresh, old.parts().get(0).seed())
                    : fresh;
            isTaken = conflict(old, asked).isPresent() ? kind == Kind.SHARED : !hasSettingsOf(old, asked);
        }
        Path other = ownFolder(asked);
        return resume(format, isTaken || CampaignFormat.isIn(other) ? other : wanted, asked);
    }

    private static CampaignState withSeed(CampaignState fresh, long seed) {
        List<Part> parts = fresh.parts().stream()
                .map(part -> Part.empty(part.target(), seed, part.shard()))
                .toList();
        return new CampaignState(fresh.subject(), fresh.settings(), false, parts, List.of());
    }

    private Path ownFolder(CampaignState asked) {
        String identity = String.join(
                " ",
                asked.subject().fingerprint(),
                asked.parts().get(0).label(),
                String.join(",", asked.targets()),
                Objects.requireNonNull(asked.settings()).key());
        String name =
                Subject.fingerprintOf(identity.getBytes(StandardCharsets.UTF_8)).substring(0, 6);
        return kind == Kind.USUAL ? wanted.resolveSibling(wanted.getFileName() + "-" + name) : wanted.resolve(name);
    }

    private CampaignFolder resume(CampaignFormat format, Path path, CampaignState asked) {
        Path history = kind == Kind.USUAL ? wanted.resolveSibling("") : wanted;
        return new CampaignFolder(path, format, history, stored -> {
            CampaignState old = stored.orElse(asked);
            conflict(old, asked)
                    .or(() -> Optional.of("holds a campaign with other settings")
                            .filter(unused -> !hasSettingsOf(old, asked)))
                    .ifPresent(predicate -> {
                        throw FolderLock.refusal(path, predicate);
                    });
            List<Part> parts = asked.parts().stream()
                    .map(part -> old.partsOf(part.target()).stream().findFirst().orElse(part))
                    .toList();
            return new CampaignState(asked.subject(), asked.settings(), false, parts, old.findings());
        });
    }

    private static Optional<String> conflict(CampaignState old, CampaignState asked) {
        Part part = old.parts().get(0);
        if (old.isMerged()) {
            return Optional.of("holds merged campaigns, which cannot go on");
        } else if (!old.subject().fingerprint().equals(asked.subject().fingerprint())) {
            return Optional.of("holds a campaign on another kernel, or another build of it");
        }
        return part.label().equals(asked.parts().get(0).label())
                ? Optional.empty()
                : Optional.of("holds the campaign of seed %d, shard %s".formatted(part.seed(), part.shard()));
    }

    /** An inherited campaign has no settings, so it is resumed unless its work shows that they were others. */
    private boolean hasSettingsOf(CampaignState old, CampaignState asked) {
        Settings settings = Objects.requireNonNull(asked.settings());
        if (old.settings() != null) {
            return settings.equals(old.settings()) && old.targets().equals(asked.targets());
        }
        Part part = old.shards().get(0);
        boolean wasAllInLockstep =
                part.tally().inLockstep() + part.awaitingLockstep().size()
                        >= part.tally().programs();
        return asked.targets().containsAll(old.targets())
                && (kind == Kind.NAMED || old.targets().containsAll(asked.targets()))
                && (settings.lockstepShare() < 1 || wasAllInLockstep);
    }
}
