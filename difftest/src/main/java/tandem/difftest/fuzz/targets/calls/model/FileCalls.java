package tandem.difftest.fuzz.targets.calls.model;

import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.OptionalInt;
import java.util.function.IntConsumer;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import tandem.difftest.fuzz.targets.calls.program.CallOperation;
import tandem.difftest.fuzz.targets.calls.run.Argument;
import tandem.difftest.fuzz.targets.calls.run.Call;
import tandem.difftest.fuzz.targets.calls.run.SystemCall;
import tandem.difftest.guest.disk.Inode;
import tandem.emulator.isa.Hex;

/** The calls that take paths, and the tree that a correct kernel has after them. */
final class FileCalls {
    private static final int NEW_FILE = CallOperation.O_CREATE | CallOperation.O_RDWR;
    private static final int WHOLE_FILE = 1 << 20;
    private static final int MOST_NAMES = 100;

    private final Caller caller;
    private final CallTraits traits;
    private final DiskWatch disk;
    private final Children children;
    private final Descriptors descriptors;
    private final Node root;
    private Node current;

    /** For a process that has just started. */
    FileCalls(Caller caller, CallTraits traits, DiskWatch disk, Children children) {
        this.caller = caller;
        this.traits = traits;
        this.disk = disk;
        this.children = children;
        this.descriptors = new Descriptors(caller, traits, disk, this::checkDisk);
        this.root = disk.start();
        this.current = root;
    }

    Descriptors descriptors() {
        return descriptors;
    }

    Node root() {
        return root;
    }

    /** A child may have files open that the model does not know of. */
    void checkDisk() {
        long held = Stream.concat(Stream.of(current), descriptors.nodes())
                .filter(node -> node.links == 0)
                .distinct()
                .count();
        disk.compare(root, children.isEmpty() ? held : Long.MAX_VALUE);
    }

    void perform(CallOperation operation) {
        String path = operation.path();
        int number = operation.number();
        OptionalInt descriptor = descriptors.pick(operation.which());
        switch (operation.kind()) {
            case OPEN -> open(path, number);
            case CREATE -> with(open(path, NEW_FILE), opened -> descriptors.write(opened, number));
            case READ_FILE -> with(open(path, 0), opened -> descriptors.read(opened, WHOLE_FILE));
            case OPEN_LINK -> with(openLink(path), descriptors::status);
            case CLOSE -> descriptor.ifPresent(descriptors::close);
            case READ -> descriptor.ifPresent(opened -> descriptors.read(opened, number));
            case WRITE -> descriptor.ifPresent(opened -> descriptors.write(opened, number));
            case FSTAT -> descriptor.ifPresent(descriptors::status);
            case DUP -> descriptor.ifPresent(descriptors::duplicate);
            case WRITE_IN_CHILD -> descriptor.ifPresent(opened -> descriptors.writeInChild(opened, number, children));
            case READ_TO_BAD_ADDRESS ->
                descriptor.ifPresent(opened -> descriptors.useBadAddress(SystemCall.READ, opened, number));
            case WRITE_FROM_BAD_ADDRESS ->
                descriptor.ifPresent(opened -> descriptors.useBadAddress(SystemCall.WRITE, opened, number));
            case LINK -> link(path, operation.other());
            case UNLINK -> unlink(path);
            case MKDIR -> make(SystemCall.MKDIR.with(path), path, new Node(Inode.DIRECTORY));
            case MKNOD ->
                make(SystemCall.MKNOD.with(path, number <= 2 ? -1 : (short) number, 0), path, new Node(Inode.DEVICE));
            case CHDIR -> changeDirectory(path);
            case SYMLINK -> symlink(path, operation.other());
            case CREATE_MANY -> names(number).forEach(name -> with(open(name, NEW_FILE), opened -> {}));
            case LINK_MANY -> names(number).forEach(name -> link(path, name));
            case CRASH -> disk.keepStretches(true);
            default -> throw new IllegalArgumentException(operation.kind() + " is no operation on files");
        }
    }

    private static Stream<String> names(int count) {
        return IntStream.range(0, Math.min(count, MOST_NAMES)).mapToObj(index -> "n" + index);
    }

    private void with(OptionalInt opened, IntConsumer use) {
        opened.ifPresent(use.andThen(descriptors::close));
    }

    private Lookup lookUp(String path) {
        return Lookup.of(path, root, current);
    }

    /**
     * Makes a call, unless the labs leave open what it should do. It gives the result, or -1.
     *
     * @param refusal why it must fail, as a clause, or nothing
     */
    private long attempt(Call call, String refusal, boolean mayFail, Lookup... lookups) {
        Lookup.Doubt doubt = Stream.of(lookups)
                .map(Lookup::doubt)
                .max(Comparator.naturalOrder())
                .orElseThrow();
        if (doubt == Lookup.Doubt.UNSPECIFIED) {
            return -1;
        } else if (doubt == Lookup.Doubt.REMOVED || doubt == Lookup.Doubt.LOST) {
            caller.note(Circumstance.REMOVED_DIRECTORY);
        }
        long result = refusal.isEmpty() && !mayFail && doubt == Lookup.Doubt.NONE
                ? caller.succeed(call)
                : caller.resultOf(call);
        if (doubt == Lookup.Doubt.LOST && result >= 0) {
            throw new Unpredictable();
        } else if (!refusal.isEmpty()) {
            caller.requireFailure(result, refusal);
        }
        return result;
    }

    /** Whether a call that needs this much of the disk may fail. */
    private boolean lacks(int blocks, int inodes) {
        if (disk.lacks(blocks, inodes)) {
            caller.note(Circumstance.FULL_DISK);
        }
        return disk.lacks(blocks, inodes);
    }

    private OptionalInt open(String path, int wanted) {
        int flags = wanted & (NEW_FILE | CallOperation.O_WRONLY | (traits.truncates() ? CallOperation.O_TRUNC : 0));
        boolean creates = (flags & CallOperation.O_CREATE) != 0;
        Lookup named = lookUp(path);
        if (descriptors.isFull() || (creates && named.isLink())) {
            return OptionalInt.empty();
        } else if (named.isLink()) {
            caller.note(Circumstance.SYMBOLIC_LINK);
        }
        Lookup found = named.followed(root, current);
        Node node = Objects.requireNonNullElseGet(found.node(), () -> new Node(Inode.FILE));
        if (named.isLink() && node.isDirectory()) {
            caller.note(Circumstance.LINK_TO_DIRECTORY);
        }
        String refusal = found.node() == null
                ? (creates ? found.obstacle() : found.problem())
                : node.isDirectory() && flags != 0 ? "a directory can be opened only for reading" : "";
        // No device here has a driver, and the lab does not ask for links to directories.
        boolean mayFail = found.node() == null
                ? creates && lacks(1, 1)
                : node.type == Inode.DEVICE || (named.isLink() && node.isDirectory());
        long result = attempt(SystemCall.OPEN.with(path, flagsOf(flags)), refusal, mayFail, named, found);
        if (result >= 0) {
            if (found.node() == null) {
                Objects.requireNonNull(found.parent()).add(found.name(), node);
            }
            node.bytes = (flags & CallOperation.O_TRUNC) != 0 ? new byte[0] : node.bytes;
            descriptors.opened(result, node, flags);
        }
        checkDisk();
        return result < 0 ? OptionalInt.empty() : OptionalInt.of((int) result);
    }

    static Argument flagsOf(int flags) {
        String mode = List.of("O_RDONLY", "O_WRONLY", "O_RDWR", "O_WRONLY | O_RDWR")
                .get(flags & (CallOperation.O_WRONLY | CallOperation.O_RDWR));
        return Argument.named(
                flags,
                mode
                        + ((flags & CallOperation.O_CREATE) != 0 ? " | O_CREATE" : "")
                        + ((flags & CallOperation.O_TRUNC) != 0 ? " | O_TRUNC" : ""));
    }

    /** With O_NOFOLLOW. */
    private OptionalInt openLink(String path) {
        Lookup found = lookUp(path);
        if (traits.noFollow().isEmpty() || !found.isLink() || descriptors.isFull()) {
            return OptionalInt.empty();
        }
        caller.note(Circumstance.SYMBOLIC_LINK);
        int flag = traits.noFollow().getAsInt();
        long result = attempt(
                SystemCall.OPEN.with(path, Argument.named(flag, Hex.of(flag) + " /* O_NOFOLLOW */")), "", false, found);
        if (result < 0) {
            return OptionalInt.empty();
        }
        descriptors.opened(result, Objects.requireNonNull(found.node()), 0);
        return OptionalInt.of((int) result);
    }

    /** A directory or a symbolic link needs a block of its own, and any new name may need one in its directory. */
    private void make(Call call, String path, Node node) {
        Lookup found = lookUp(path);
        boolean mayFail = lacks(node.type == Inode.DEVICE ? 1 : 2, 1)
                || (node.type == Node.SYMBOLIC_LINK && lookUp(node.target).isDirectory());
        if (attempt(call, found.obstacle(), mayFail, found) >= 0) {
            Objects.requireNonNull(found.parent()).add(found.name(), node);
        }
        checkDisk();
    }

    /** Kernels differ on whether a new link may replace an old one, and on a target that is longer than a path. */
    private void symlink(String target, String path) {
        if (traits.symlink().isPresent()
                && !lookUp(path).isLink()
                && !target.isEmpty()
                && target.length() <= Lookup.LONGEST_PATH) {
            Node node = new Node(Node.SYMBOLIC_LINK);
            node.target = target;
            caller.note(Circumstance.SYMBOLIC_LINK);
            make(traits.symlink(target, path), path, node);
        }
    }

    private void link(String oldPath, String newPath) {
        Lookup old = lookUp(oldPath);
        Lookup added = lookUp(newPath);
        String refusal = old.node() == null
                ? old.problem()
                : old.isDirectory() ? "a directory can have only one name" : added.obstacle();
        if (attempt(SystemCall.LINK.with(oldPath, newPath), refusal, lacks(1, 0), old, added) >= 0) {
            Objects.requireNonNull(added.parent()).add(added.name(), Objects.requireNonNull(old.node()));
        }
        checkDisk();
    }

    private void unlink(String path) {
        Lookup found = lookUp(path);
        String refusal;
        if (found.node() == null) {
            refusal = found.problem();
        } else if (found.parent() == null || !found.parent().entries.containsKey(found.name())) {
            refusal = "'/', '.' and '..' cannot be removed";
        } else {
            refusal = found.node().entries.isEmpty() ? "" : "the directory is not empty";
        }
        if (attempt(SystemCall.UNLINK.with(path), refusal, false, found) >= 0) {
            Objects.requireNonNull(found.parent()).remove(found.name());
        }
        checkDisk();
    }

    private void changeDirectory(String path) {
        Lookup found = lookUp(path);
        String refusal = found.node() == null ? found.problem() : found.isDirectory() ? "" : "it is not a directory";
        if (!found.isLink() && attempt(SystemCall.CHDIR.with(path), refusal, false, found) >= 0) {
            current = Objects.requireNonNull(found.node());
        }
        checkDisk();
    }

    /** The paths of all that the program has made, with each directory after its contents. */
    List<String> paths(Predicate<Node> isWanted) {
        return pathsIn("", root, isWanted).toList();
    }

    private static Stream<String> pathsIn(String path, Node directory, Predicate<Node> isWanted) {
        return directory.entries.entrySet().stream()
                .flatMap(entry -> Stream.concat(
                        pathsIn(path + "/" + entry.getKey(), entry.getValue(), isWanted),
                        Stream.of(path + "/" + entry.getKey()).filter(unused -> isWanted.test(entry.getValue()))));
    }

    /** Closes and removes everything, after which the disk must be as empty as it began. */
    void removeAll() {
        descriptors.closeAll();
        if (current != root) {
            changeDirectory("/");
        }
        paths(node -> true).forEach(this::unlink);
    }
}
