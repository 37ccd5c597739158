package tandem.difftest.fuzz.targets.calls.model;

import java.util.List;
import java.util.Optional;
import tandem.difftest.fuzz.targets.calls.program.CallOperation;
import tandem.difftest.fuzz.targets.calls.program.CallProgram;
import tandem.difftest.fuzz.targets.calls.run.CallAgent;
import tandem.difftest.fuzz.targets.calls.run.Session;
import tandem.difftest.io.Text;

/** Runs one program on a kernel, crashes it if the program asks for that, and gives the first violation. */
public final class Trial {
    /** What failed on a full disk must be possible again once that is empty. */
    private static final List<CallOperation> ONCE_MORE = List.of(
            CallOperation.on(CallOperation.Kind.CREATE, "/again", 1),
            CallOperation.on(CallOperation.Kind.UNLINK, "/again", 0));

    private final CallProgram program;
    private final CallTraits traits;
    private final List<Session.Write> disk;
    private int crashes;

    public Trial(CallProgram program, CallAgent agent, CallTraits traits) {
        this.program = program;
        this.traits = traits;
        this.disk = traits.layout().isEmpty()
                ? List.of()
                : List.of(agent.leaving(program.freeBlocks(), program.freeInodes()));
    }

    /** How many times the kernel has been crashed and booted again. */
    public int crashes() {
        return crashes;
    }

    public Optional<Violation> run(Session.Source kernel) {
        return run(kernel, kernel, List.of());
    }

    /**
     * The same, for one that may be QEMU. That cannot be crashed at a chosen write, so it is given the disk that the
     * emulator's crash has left.
     *
     * @param only the one crash to try, or else none for all
     */
    public Optional<Violation> run(Session.Source emulator, Session.Source kernel, List<Crash> only) {
        try {
            CrashSearch search;
            try (Session session = (only.isEmpty() ? kernel : emulator).open(disk)) {
                Caller caller = new Caller(session);
                caller.boot();
                ProcessRun run = new ProcessRun(caller, traits);
                boolean isTidy = finish(run);
                search = new CrashSearch(traits, disk, List.copyOf(session.writes()), run.disk.stretches());
                if (isTidy && session.leak().pages() > 0) {
                    leakAgain(session);
                }
            }
            crashes = only.isEmpty() ? search.tryAll(kernel) : search.tryOne(emulator, kernel, only.get(0));
            return Optional.empty();
        } catch (Violation.Found e) {
            return Optional.of(e.violation);
        }
    }

    /** False if it has left files behind. */
    private boolean finish(ProcessRun run) {
        boolean isTidy = run.perform(program.operations())
                && worksWithoutCrash(run)
                && run.tidyUp()
                && (!program.isScarce() || run.perform(ONCE_MORE));
        run.exit();
        return isTidy;
    }

    /** The work that follows a crash is tried without one first, so that no other bug is blamed on the crash. */
    private boolean worksWithoutCrash(ProcessRun run) {
        run.disk.keepStretches(false);
        return !program.has(CallOperation.Kind.CRASH) || CrashSearch.work(run, true);
    }

    /** A kernel may keep pages as a cache, so only what is lost the second time too is a leak. */
    private void leakAgain(Session session) {
        ProcessRun again = new ProcessRun(new Caller(session), traits);
        finish(again);
        Session.Leak leak = session.leak();
        if (leak.pages() > 0) {
            again.caller.begin();
            String sentence = "Each time that this program runs, %s from kalloc never come%s back."
                    .formatted(Text.count(leak.pages(), "page"), leak.pages() == 1 ? "s" : "");
            throw again.caller.violation(Symptom.LEAK, "", sentence, "", leak.allocation());
        }
    }
}
