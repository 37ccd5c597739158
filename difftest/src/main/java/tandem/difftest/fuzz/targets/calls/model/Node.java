package tandem.difftest.fuzz.targets.calls.model;

import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.SortedMap;
import java.util.TreeMap;
import tandem.difftest.fuzz.targets.calls.run.CallAgent;
import tandem.difftest.guest.disk.FileSystem;
import tandem.difftest.guest.disk.Inode;
import tandem.difftest.guest.disk.Superblock;

/** A file, a directory, a device or a symbolic link, as the model has it. */
final class Node {
    /** Students choose the real number of this type. */
    static final int SYMBOLIC_LINK = 4;

    final int type;
    final SortedMap<String, Node> entries = new TreeMap<>();
    /** A directory's "..". */
    Node parent = this;

    int links;
    /** It is replaced and never changed, so that a {@link TreeImage} can share it. */
    byte[] bytes = new byte[0];

    String target = "";

    Node(int type) {
        this.type = type;
    }

    boolean isDirectory() {
        return type == Inode.DIRECTORY;
    }

    void add(String name, Node child) {
        entries.put(name, child);
        child.links++;
        if (child.isDirectory()) {
            child.parent = this;
            links++;
        }
    }

    void remove(String name) {
        Node child = Objects.requireNonNull(entries.remove(name));
        child.links--;
        links -= child.isDirectory() ? 1 : 0;
    }

    void write(int offset, byte[] data, int count) {
        bytes = Arrays.copyOf(bytes, Math.max(bytes.length, offset + count));
        System.arraycopy(data, 0, bytes, offset, count);
    }

    static Node root() {
        Node root = new Node(Inode.DIRECTORY);
        root.links = 1;
        return root;
    }

    /** The tree of a disk that has passed its check, without Tandem's own files. */
    static Node rootOf(FileSystem disk) {
        Node root = root();
        root.read(disk.inode(Superblock.ROOT).orElseThrow(), disk, new HashMap<>());
        return root;
    }

    private void read(Inode directory, FileSystem disk, Map<Integer, Node> known) {
        for (Inode.Entry entry : disk.entries(directory)) {
            if (!entry.isDots() && !CallAgent.OWN_FILES.contains(entry.name())) {
                Inode inode = disk.inode(entry.inode()).orElseThrow();
                Node child = known.computeIfAbsent(
                        inode.number(), unused -> new Node(Math.min(inode.type(), SYMBOLIC_LINK)));
                add(entry.name(), child);
                if (child.isDirectory()) {
                    child.read(inode, disk, known);
                } else if (child.type == Inode.FILE && child.links == 1) {
                    child.bytes = disk.contents(inode);
                }
            }
        }
    }
}
