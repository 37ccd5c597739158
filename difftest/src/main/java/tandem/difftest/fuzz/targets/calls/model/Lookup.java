package tandem.difftest.fuzz.targets.calls.model;

import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import tandem.difftest.guest.disk.Inode;

/**
 * Where a path leads in the model.
 *
 * @param parent the directory that its last name belongs in, if it has a name and that exists
 * @param problem why there is no node, as a clause
 */
record Lookup(@Nullable Node parent, String name, @Nullable Node node, String problem, Doubt doubt) {
    static final int LONGEST_PATH = 127;
    /** The fs lab lets a kernel take ten links in a row for a cycle. */
    private static final int SURELY_FOLLOWED = 5;

    /** How far correct kernels differ on a path. Each is worse than the one before. */
    enum Doubt {
        NONE,
        /** The empty path may name the working directory, or nothing. */
        EMPTY,
        /** A kernel may refuse to look into a directory that has been removed. */
        REMOVED,
        /** The ".." of such a directory is gone too, and its inode may have become anything. */
        LOST,
        /** The fs lab does not say what should happen, so the call is not made. */
        UNSPECIFIED
    }

    static Lookup of(String path, Node root, Node current) {
        if (path.length() > LONGEST_PATH) {
            return nowhere("the path has more than " + LONGEST_PATH + " characters", Doubt.NONE);
        }
        Lookup found = new Lookup(
                null, "", path.startsWith("/") ? root : current, "", path.isEmpty() ? Doubt.EMPTY : Doubt.NONE);
        for (String name : path.split("/", -1)) {
            found = name.isEmpty() ? found : found.step(name.substring(0, Math.min(name.length(), Inode.NAME_BYTES)));
        }
        return found;
    }

    private static Lookup nowhere(String problem, Doubt doubt) {
        return new Lookup(null, "", null, problem, doubt);
    }

    private Lookup step(String next) {
        if (node == null || !node.isDirectory()) {
            return nowhere("a name on the path is not a directory", isLink() ? Doubt.UNSPECIFIED : doubt);
        }
        Node found = next.equals(".") ? node : next.equals("..") ? node.parent : node.entries.get(next);
        Doubt own =
                node.links > 0 ? Doubt.NONE : next.equals("..") && node.parent.links == 0 ? Doubt.LOST : Doubt.REMOVED;
        return new Lookup(node, next, found, "the file does not exist", own.compareTo(doubt) > 0 ? own : doubt);
    }

    boolean isLink() {
        return node != null && node.type == Node.SYMBOLIC_LINK;
    }

    boolean isDirectory() {
        return node != null && node.isDirectory();
    }

    /** Why nothing new can get this name, as a clause. It is empty if something can. */
    String obstacle() {
        return node != null ? "the name exists already" : parent == null ? problem : "";
    }

    /** Where {@code open} comes to. Kernels differ on where a relative target starts. */
    Lookup followed(Node root, Node current) {
        Set<Node> passed = new HashSet<>();
        Lookup found = this;
        while (found.node != null && found.isLink()) {
            if (!passed.add(found.node)) {
                return nowhere("the links form a cycle", doubt);
            } else if (passed.size() > SURELY_FOLLOWED
                    || !found.node.target.startsWith("/")
                    || found.doubt != Doubt.NONE) {
                return nowhere("", Doubt.UNSPECIFIED);
            }
            found = of(found.node.target, root, current);
        }
        return found;
    }
}
