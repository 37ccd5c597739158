package tandem.difftest.fuzz.targets.calls.model;

import java.util.List;
import tandem.difftest.fuzz.targets.calls.program.CallOperation;

/** One process of the agent, from its start to its exit, with the model beside it. */
final class ProcessRun {
    /** The operations on processes make a few files of their own. */
    private static final int BLOCKS_FOR_PROCESSES = 80;

    private static final int INODES_FOR_PROCESSES = 8;

    final Caller caller;
    final DiskWatch disk;
    final FileCalls files;

    private final Children children;
    private final ProcessCalls processes;

    /** For a caller whose process has just started. */
    ProcessRun(Caller caller, CallTraits traits) {
        this.caller = caller;
        this.disk = new DiskWatch(caller, traits.layout());
        this.children = new Children(caller);
        this.files = new FileCalls(caller, traits, disk, children);
        this.processes = new ProcessCalls(caller, traits, children, files.descriptors());
    }

    /** False if the model lost track, and so had to stop early. */
    boolean perform(List<CallOperation> operations) {
        try {
            operations.forEach(this::perform);
            return true;
        } catch (Unpredictable e) {
            return false;
        }
    }

    private void perform(CallOperation operation) {
        caller.begin();
        if (operation.kind().isOnFiles()) {
            files.perform(operation);
        } else if (!disk.lacks(BLOCKS_FOR_PROCESSES, INODES_FOR_PROCESSES)
                && files.descriptors().pick(0).isEmpty()) {
            processes.perform(operation);
            files.checkDisk();
        }
    }

    /** Collects the children and removes the files. False if some file cannot be reached. */
    boolean tidyUp() {
        caller.begin();
        children.collectAll();
        files.removeAll();
        return files.root().entries.isEmpty();
    }

    void exit() {
        caller.exit();
        disk.check(0);
    }
}
