package tandem.difftest.fuzz.targets.calls.model;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import tandem.difftest.fuzz.targets.calls.program.CallOperation;
import tandem.difftest.fuzz.targets.calls.run.Session;
import tandem.difftest.guest.disk.FileSystem;
import tandem.difftest.guest.disk.Inode;
import tandem.difftest.guest.disk.Superblock;

/**
 * Cuts the power after each write of some calls in turn, and boots again. The disk must be consistent, the call must
 * have happened or not, and the kernel must go on working.
 */
final class CrashSearch {
    /** More than xv6's buffer cache holds, so that what recovery has left there is evicted. */
    private static final int CHURN_BYTES = 36 * Superblock.BLOCK;

    private static final int WHOLE_FILE = 1 << 20;

    private final CallTraits traits;
    private final List<Session.Write> disk;
    private final List<Session.Write> writes;
    private final List<DiskWatch.Stretch> stretches;

    CrashSearch(
            CallTraits traits,
            List<Session.Write> disk,
            List<Session.Write> writes,
            List<DiskWatch.Stretch> stretches) {
        this.traits = traits;
        this.disk = disk;
        this.writes = writes;
        this.stretches = stretches;
    }

    /**
     * Gives the number of crashes. Recovery has most to do just after a transaction has been committed. There it is
     * crashed too, and followed by more work.
     */
    int tryAll(Session.Source kernel) {
        int count = 0;
        for (DiskWatch.Stretch stretch : stretches) {
            boolean wasCommitted = false;
            for (int done = stretch.from() + 1; done <= stretch.to(); done++) {
                boolean isCommitted = isCommitted(kernel, done);
                boolean isThorough = isCommitted && !wasCommitted;
                List<Session.Write> recovery = reboot(kernel, stretch, new Crash(done, 0, isThorough), List.of());
                for (int again = 1; isThorough && again < recovery.size(); again++, count++) {
                    reboot(kernel, stretch, new Crash(done, again, false), recovery);
                }
                wasCommitted = isCommitted;
                count++;
            }
        }
        return count;
    }

    int tryOne(Session.Source emulator, Session.Source kernel, Crash crash) {
        for (DiskWatch.Stretch stretch : stretches) {
            if (crash.writes() > stretch.from() && crash.writes() <= stretch.to()) {
                List<Session.Write> recovery = crash.recoveryWrites() == 0
                        ? List.of()
                        : reboot(emulator, stretch, new Crash(crash.writes(), 0, false), List.of());
                reboot(kernel, stretch, crash, recovery);
                return 1;
            }
        }
        return 0;
    }

    private boolean isCommitted(Session.Source kernel, int done) {
        try (Session session = kernel.open(diskAfter(done, List.of()))) {
            return new FileSystem(session.disk(), traits.layout().orElseThrow()).loggedBlocks() > 0;
        }
    }

    private List<Session.Write> diskAfter(int done, List<Session.Write> recovery) {
        return Stream.of(disk, writes.subList(0, done), recovery)
                .flatMap(List::stream)
                .toList();
    }

    /** Gives the writes of the boot. */
    private List<Session.Write> reboot(
            Session.Source kernel, DiskWatch.Stretch stretch, Crash crash, List<Session.Write> recovery) {
        try (Session session = kernel.open(diskAfter(crash.writes(), recovery.subList(0, crash.recoveryWrites())))) {
            Caller caller = new Caller(session);
            caller.boot();
            List<Session.Write> ofBoot = List.copyOf(session.writes());
            ProcessRun run = new ProcessRun(caller, traits);
            TreeImage found = new TreeImage(run.files.root());
            // A call that has made all its writes may have returned, and must not be undone.
            if (!found.liesBetween(
                    crash.writes() == stretch.to() ? stretch.after() : stretch.before(), stretch.after())) {
                String sentence = "The call has neither happened nor been undone. Beside what it should leave, "
                        + found.differenceFrom(stretch.after()).orElse("");
                throw caller.violationOnDisk(Symptom.WRONG_FILES, "", sentence);
            }
            if (work(run, crash.isThorough()) && crash.isThorough()) {
                run.tidyUp();
            }
            return ofBoot;
        } catch (Violation.Found e) {
            throw new Violation.Found(after(crash, stretch, e.violation));
        }
    }

    /** Makes a file. Thorough work then reads each file, and adds to it. False if the model lost track. */
    static boolean work(ProcessRun run, boolean isThorough) {
        run.files.descriptors().closeAll();
        List<CallOperation> more = new ArrayList<>(
                List.of(CallOperation.on(CallOperation.Kind.CREATE, "/more", isThorough ? CHURN_BYTES : 0)));
        for (String path : run.files.paths(node -> isThorough && node.type == Inode.FILE)) {
            more.add(CallOperation.on(CallOperation.Kind.OPEN, path, CallOperation.O_RDWR));
            more.add(CallOperation.of(CallOperation.Kind.READ, 0, WHOLE_FILE));
            more.add(CallOperation.of(CallOperation.Kind.WRITE, 0, 2 * Superblock.BLOCK));
            more.add(CallOperation.of(CallOperation.Kind.CLOSE, 0, 0));
        }
        return run.perform(more);
    }

    private static Violation after(Crash crash, DiskWatch.Stretch stretch, Violation seen) {
        String remark = "The power fails after disk write %d of the %d that %s makes%s, and the kernel boots again."
                .formatted(
                        crash.writes() - stretch.from(),
                        stretch.to() - stretch.from(),
                        stretch.call(),
                        crash.recoveryWrites() == 0
                                ? ""
                                : ", and again after write " + crash.recoveryWrites() + " of the recovery");
        // One mistake in the log can damage a disk in any number of ways.
        return new Violation(
                seen.symptom(),
                seen.symptom().isOnDisk() ? "" : seen.subject(),
                Circumstance.CRASH,
                remark + " " + seen.summary(),
                seen.call(),
                seen.stack(),
                stretch.transcript().get().then("The power fails, and the kernel boots again.", seen.transcript()),
                List.of(crash));
    }
}
