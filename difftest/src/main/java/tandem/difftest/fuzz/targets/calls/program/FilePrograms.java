package tandem.difftest.fuzz.targets.calls.program;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Tuple;
import tandem.difftest.fuzz.targets.calls.program.CallOperation.Kind;
import tandem.difftest.guest.disk.Superblock;

/** Generates programs over files and directories. Each has one theme, so that its operations meet each other. */
public final class FilePrograms {
    private static final int BLOCK = Superblock.BLOCK;
    /** Around the ends of a block, of a transaction, and of the direct blocks. */
    private static final List<Integer> SIZES = List.of(
            0,
            1,
            1,
            10,
            100,
            BLOCK - 1,
            BLOCK,
            BLOCK,
            BLOCK + 1,
            3 * BLOCK + 5,
            11 * BLOCK,
            12 * BLOCK,
            13 * BLOCK + 9);
    /** Around the end of the indirect block, and past the first block of a doubly indirect one. */
    private static final List<Integer> LARGE_SIZES =
            List.of(266 * BLOCK, 267 * BLOCK, 268 * BLOCK - 1, 269 * BLOCK, 526 * BLOCK);

    private static final List<Integer> FLAGS = List.of(
            0,
            0,
            CallOperation.O_WRONLY,
            CallOperation.O_RDWR,
            CallOperation.O_RDWR,
            CallOperation.O_RDWR | CallOperation.O_TRUNC,
            CallOperation.O_CREATE);
    /** None has a driver. The last is -1 as a short. */
    private static final List<Integer> MAJORS = List.of(5, 9, 10, 1000, 0xffff);

    private static final List<Kind> NAMES = List.of(
            Kind.MKDIR,
            Kind.MKDIR,
            Kind.MKDIR,
            Kind.CHDIR,
            Kind.CHDIR,
            Kind.UNLINK,
            Kind.UNLINK,
            Kind.UNLINK,
            Kind.UNLINK,
            Kind.CREATE,
            Kind.OPEN,
            Kind.OPEN,
            Kind.LINK,
            Kind.MKNOD);
    private static final List<Kind> DATA = List.of(
            Kind.CREATE,
            Kind.OPEN,
            Kind.OPEN,
            Kind.OPEN,
            Kind.WRITE,
            Kind.WRITE,
            Kind.WRITE,
            Kind.READ,
            Kind.READ,
            Kind.READ_FILE,
            Kind.CLOSE,
            Kind.DUP,
            Kind.FSTAT,
            Kind.UNLINK,
            Kind.LINK,
            Kind.WRITE_FROM_BAD_ADDRESS,
            Kind.READ_TO_BAD_ADDRESS,
            Kind.WRITE_IN_CHILD);
    private static final List<Kind> LINKS = List.of(
            Kind.SYMLINK,
            Kind.SYMLINK,
            Kind.SYMLINK,
            Kind.CREATE,
            Kind.OPEN,
            Kind.OPEN,
            Kind.READ_FILE,
            Kind.OPEN_LINK,
            Kind.UNLINK,
            Kind.MKDIR,
            Kind.LINK,
            Kind.WRITE);
    private static final List<Kind> FILLING = List.of(
            Kind.CREATE,
            Kind.CREATE,
            Kind.MKDIR,
            Kind.MKDIR,
            Kind.OPEN,
            Kind.WRITE,
            Kind.UNLINK,
            Kind.LINK,
            Kind.MKNOD,
            Kind.CREATE_MANY,
            Kind.LINK_MANY);
    private static final List<Kind> CHANGES = List.of(
            Kind.CREATE,
            Kind.CREATE,
            Kind.MKDIR,
            Kind.OPEN,
            Kind.WRITE,
            Kind.WRITE,
            Kind.UNLINK,
            Kind.LINK,
            Kind.CLOSE);

    private final Random random;
    private final boolean hasSymlinks;
    private final PathChooser paths;

    private FilePrograms(Random random, boolean hasSymlinks) {
        this.random = random;
        this.hasSymlinks = hasSymlinks;
        this.paths = new PathChooser(random);
    }

    /** Crashes and large files take a hundred times as long as the rest, and so are rare. */
    public static Arbitrary<CallProgram> any(boolean hasSymlinks) {
        return Arbitraries.frequencyOf(
                Tuple.of(60, of(hasSymlinks, maker -> maker.program(NAMES, 14))),
                Tuple.of(25, of(hasSymlinks, FilePrograms::uprooting)),
                Tuple.of(50, of(hasSymlinks, maker -> maker.program(DATA, 12))),
                Tuple.of(hasSymlinks ? 60 : 0, of(hasSymlinks, maker -> maker.program(LINKS, 10))),
                Tuple.of(24, of(hasSymlinks, FilePrograms::scarce)),
                Tuple.of(4, of(hasSymlinks, FilePrograms::crashing)),
                Tuple.of(3, of(hasSymlinks, FilePrograms::crashingPastDirectBlocks)),
                Tuple.of(2, of(hasSymlinks, FilePrograms::large)));
    }

    private static Arbitrary<CallProgram> of(boolean hasSymlinks, Function<FilePrograms, CallProgram> theme) {
        return Arbitraries.randomValue(random -> theme.apply(new FilePrograms(random, hasSymlinks)));
    }

    private CallProgram program(List<Kind> kinds, int longest) {
        return CallProgram.of(CallProgram.Area.FILES, operations(kinds, 1 + random.nextInt(longest)));
    }

    /** Goes down into new directories, removes some of them from under itself, and goes on working. */
    private CallProgram uprooting() {
        List<CallOperation> all = new ArrayList<>();
        for (int depth = 1 + random.nextInt(3); depth > 0; depth--) {
            all.addAll(List.of(operation(Kind.MKDIR, true), operation(Kind.CHDIR, true)));
        }
        paths.upwards().stream()
                .limit(1 + random.nextInt(4))
                .forEach(path -> all.add(CallOperation.on(Kind.UNLINK, path, 0)));
        for (int left = 1 + random.nextInt(3); left > 0; left--) {
            CallOperation next = operation(pick(NAMES), true);
            String path = pick(List.of(".", "..", "../..", "../a", "a", next.path()));
            all.add(new CallOperation(next.kind(), path, next.other(), next.which(), next.number()));
        }
        return CallProgram.of(CallProgram.Area.FILES, all);
    }

    private CallProgram scarce() {
        CallProgram program = program(FILLING, 8);
        return random.nextInt(3) == 0
                ? program.leaving(program.freeBlocks(), random.nextInt(4))
                : program.leaving(random.nextBoolean() ? random.nextInt(4) : random.nextInt(16), program.freeInodes());
    }

    private CallProgram crashing() {
        List<CallOperation> all = operations(CHANGES, random.nextInt(4));
        all.add(CallOperation.of(Kind.CRASH, 0, 0));
        all.addAll(operations(CHANGES, 1 + random.nextInt(2)));
        return CallProgram.of(CallProgram.Area.FILES, all);
    }

    /** A transaction with an indirect block in it. The file is made before the crashes begin, so they are few. */
    private CallProgram crashingPastDirectBlocks() {
        return CallProgram.of(
                CallProgram.Area.FILES,
                List.of(
                        CallOperation.on(Kind.OPEN, "a", CallOperation.O_CREATE | CallOperation.O_RDWR),
                        CallOperation.of(Kind.WRITE, 0, pick(List.of(12, 13, 13)) * BLOCK),
                        CallOperation.of(Kind.CRASH, 0, 0),
                        random.nextInt(4) == 0
                                ? CallOperation.on(Kind.OPEN, "a", CallOperation.O_RDWR | CallOperation.O_TRUNC)
                                : CallOperation.of(Kind.WRITE, 0, pick(List.of(1, BLOCK + 1)))));
    }

    private CallProgram large() {
        List<CallOperation> all = new ArrayList<>(List.of(
                CallOperation.on(Kind.OPEN, paths.newFile(), CallOperation.O_CREATE | CallOperation.O_RDWR),
                CallOperation.of(Kind.WRITE, 0, pick(LARGE_SIZES))));
        all.addAll(operations(List.of(Kind.WRITE, Kind.WRITE, Kind.READ_FILE, Kind.OPEN), 1 + random.nextInt(3)));
        return CallProgram.of(CallProgram.Area.FILES, all);
    }

    private List<CallOperation> operations(List<Kind> kinds, int count) {
        List<CallOperation> all = new ArrayList<>();
        for (int i = 0; i < count; i++) {
            Kind kind = hasSymlinks && random.nextInt(12) == 0 ? Kind.SYMLINK : pick(kinds);
            all.add(operation(kind, kinds.contains(Kind.CHDIR)));
        }
        return all;
    }

    private CallOperation operation(Kind kind, boolean prefersDirectories) {
        return switch (kind) {
            case OPEN ->
                !prefersDirectories && random.nextInt(3) == 0
                        ? CallOperation.on(kind, paths.newFile(), CallOperation.O_CREATE | CallOperation.O_RDWR)
                        : CallOperation.on(kind, paths.file(), pick(FLAGS));
            case CREATE ->
                CallOperation.on(
                        kind,
                        random.nextInt(6) == 0 ? paths.file() : paths.newFile(),
                        prefersDirectories ? 1 : pick(SIZES));
            case READ_FILE, OPEN_LINK -> CallOperation.on(kind, paths.file(), 0);
            case LINK ->
                new CallOperation(kind, paths.file(), random.nextInt(6) == 0 ? paths.file() : paths.newFile(), 0, 0);
            case SYMLINK ->
                new CallOperation(
                        kind, paths.absolute(), random.nextInt(10) == 0 ? paths.file() : paths.newFile(), 0, 0);
            case UNLINK -> CallOperation.on(kind, paths.toRemove(prefersDirectories), 0);
            case MKDIR -> CallOperation.on(kind, random.nextInt(10) == 0 ? paths.file() : paths.newDirectory(), 0);
            case MKNOD -> CallOperation.on(kind, paths.newFile(), pick(MAJORS));
            case CHDIR -> CallOperation.on(kind, paths.toEnter(), 0);
            case CREATE_MANY -> CallOperation.on(kind, "", 1 + random.nextInt(5));
            case LINK_MANY -> CallOperation.on(kind, paths.file(), random.nextInt(4) == 0 ? 58 + random.nextInt(5) : 2);
            default -> CallOperation.of(kind, random.nextInt(60), pick(SIZES));
        };
    }

    private <T> T pick(List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }
}
