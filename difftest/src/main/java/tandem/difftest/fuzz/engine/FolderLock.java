package tandem.difftest.fuzz.engine;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import tandem.difftest.io.UserFiles;
import tandem.emulator.BadInputException;

/** One process's hold on a campaign's folder, which is made if need be. */
final class FolderLock implements AutoCloseable {
    private static final String FILE = ".lock";
    private static final Pattern DRAFT = Pattern.compile("\\.tandem-.*\\.part");

    private final Path folder;
    private final FileChannel channel;

    FolderLock(Path folder) {
        this.folder = folder;
        if (Files.exists(folder) && !Files.isDirectory(folder)) {
            throw new BadInputException(folder + ": this is a file, and --out takes a folder");
        } else if (isForeign(folder)) {
            throw refusal(folder, "has files in it, and no campaign");
        }
        try {
            Files.createDirectories(folder);
            this.channel = FileChannel.open(folder.resolve(FILE), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
            if (!tryLock(channel)) {
                channel.close();
                throw refusal(folder, "is in use by a campaign that is still running");
            }
        } catch (IOException e) {
            throw UserFiles.failure(folder, "cannot use the folder", e);
        }
        Stream.concat(list(folder).stream(), list(folder.resolve(CampaignFolder.FINDINGS)).stream())
                .filter(FolderLock::isDraft)
                .forEach(draft -> draft.toFile().delete());
    }

    static BadInputException refusal(Path folder, String predicate) {
        return new BadInputException(folder + ": this folder " + predicate + "; give --out another");
    }

    /** Whether it has files, and no campaign. */
    static boolean isForeign(Path folder) {
        return !CampaignFormat.isIn(folder)
                && !list(folder).stream().allMatch(file -> isDraft(file) || file.endsWith(FILE));
    }

    static List<Path> list(Path folder) {
        try (Stream<Path> files = Files.isDirectory(folder) ? Files.list(folder) : Stream.empty()) {
            return files.toList();
        } catch (IOException e) {
            throw UserFiles.failure(folder, "cannot use the folder", e);
        }
    }

    private static boolean tryLock(FileChannel channel) throws IOException {
        try {
            return channel.tryLock() != null;
        } catch (OverlappingFileLockException e) {
            return false;
        }
    }

    private static boolean isDraft(Path file) {
        return DRAFT.matcher(file.getFileName().toString()).matches();
    }

    @Override
    public void close() {
        try {
            channel.close();
        } catch (IOException e) {
            throw UserFiles.failure(folder, "cannot unlock the folder", e);
        }
    }
}
