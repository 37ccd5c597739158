package tandem.difftest.fuzz.targets.memory.oracle;

import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import tandem.difftest.fuzz.targets.memory.program.Address;
import tandem.difftest.fuzz.targets.memory.program.Operation;
import tandem.difftest.fuzz.targets.memory.program.OperationKind;
import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.difftest.guest.PanicLine;
import tandem.difftest.io.Text;
import tandem.difftest.trace.verdict.KernelFault;

/** Judges one run of one program by what the agent tells. That is the same on the emulator and on QEMU. */
public final class Oracle {
    /** An eager kernel maps this much at little cost, and with room to spare. */
    static final long SMALL_HEAP = 64 * Address.PAGE;

    /** The lab says that a table of 16 will do, and some kernels keep one for all processes. */
    private static final int FEW_MAPPINGS = 12;

    private final List<Operation> operations;
    private final KernelTraits traits;
    private final Map<Integer, ProcessModel> processes = new HashMap<>();
    private final Set<Integer> uncollected = new HashSet<>();
    private final List<Violation> violations = new ArrayList<>();
    private @Nullable ProcessModel latest;
    private long largestHeap;
    private final FileModel file = new FileModel();

    /** The circumstances that bear on every process. */
    private final Set<Circumstance> incidents = EnumSet.noneOf(Circumstance.class);

    private long mappingsMade;
    private long eagerBytes;
    private boolean isExhausted;
    private boolean isOverasked;
    private boolean isLost;
    private boolean hasOrphans;
    private boolean isOver;

    public Oracle(Program program, KernelTraits traits) {
        this.operations = program.flattened();
        this.traits = traits;
    }

    public void accept(AgentEvent event) {
        ProcessModel process = processes.get(event.process());
        if (event.phase() == AgentEvent.Phase.STARTED) {
            latest = new ProcessModel(
                    this,
                    new AddressSpaceModel(
                            event.second(),
                            event.first(),
                            traits.heapLimit(),
                            traits.isTextWritable(),
                            new MappingModel(file)),
                    null);
            processes.put(0, latest);
        } else if (event.phase() == AgentEvent.Phase.ENDED) {
            ended((int) event.first(), (int) event.second());
        } else if (event.phase() == AgentEvent.Phase.COUNTED) {
            leaked(event.first(), event.second() > Address.PAGE, List.of());
        } else if (process != null && !isLost && !isOver && event.index() < operations.size()) {
            latest = process;
            follow(process, event);
        }
    }

    private void follow(ProcessModel process, AgentEvent event) {
        Operation operation = operations.get(event.index());
        switch (event.phase()) {
            case BEGAN -> {
                process.began(event.index(), operation, event.first());
                if (operation.kind() == OperationKind.FORK) {
                    processes.put(event.index() + 1, process.child());
                    uncollected.add(event.index() + 1);
                    countMappings(process.space().mappings().count());
                }
                hasOrphans |= operation.kind() == OperationKind.ORPHAN;
            }
            case RETURNED -> {
                process.returned(event.first(), event.second());
                if (operation.kind() == OperationKind.FORK && event.first() < 0) {
                    uncollected.remove(event.index() + 1);
                }
            }
            case MOVING -> process.moving(event.first());
            case MOVED -> {
                isOverasked = false;
                process.moved(event.first(), event.second());
                largestHeap = Math.max(largestHeap, process.space().end());
            }
            case DISPLACED -> process.space().mappings().leaveUncharted(Address.pageCeiling(event.first()));
            default -> {}
        }
    }

    private void ended(int number, int status) {
        ProcessModel process = processes.get(number);
        isOverasked = false;
        if (process != null && !isLost) {
            process.ended(status);
            hasOrphans |= process.isWaiting();
        }
        uncollected.remove(number);
        isOver |= number == 0;
    }

    /** Judges the console. True if the kernel has panicked. */
    public boolean readConsole(String text, List<String> backtrace) {
        Optional<String> panic = PanicLine.messageIn(text);
        if (panic.isEmpty()) {
            return false;
        }
        String message = panic.get().strip();
        String sentence = "During %s, the kernel stopped with \"panic: %s\".".formatted(moment(), message);
        report(violation(Symptom.PANIC, message.replaceAll("0x\\p{XDigit}+|\\d+", "N"), sentence)
                .withBacktrace(backtrace));
        return true;
    }

    public void hung(List<String> backtrace) {
        if (!isLost) {
            String sentence =
                    "The kernel should finish %s, but it hangs, or loops for far too long.".formatted(moment());
            report(violation(Symptom.HANG, "", sentence).withBacktrace(backtrace));
        }
    }

    private String moment() {
        if (isLost) {
            return "what follows";
        } else if (latest == null || !latest.isBusy()) {
            return "the end of the process";
        }
        String action = latest.action().replaceAll(",$", "");
        return Character.toLowerCase(action.charAt(0)) + action.substring(1);
    }

    /** What the sanitizer has just seen, in the circumstances of the moment. */
    public Violation inMachine(KernelFault fault) {
        Symptom symptom = switch (fault.kind()) {
            case DOUBLE_FREE, USE_AFTER_FREE, FREED_PAGE_MAPPED -> Symptom.FREED_FRAME;
            case DIRTY_PAGE -> Symptom.DIRTY_PAGE;
            case STACK_OVERFLOW -> Symptom.STACK_OVERFLOW;
            case STALE_TRANSLATION -> Symptom.STALE_TLB;
            case DEADLOCK -> Symptom.DEADLOCK;
        };
        return violation(symptom, "", "In %s, %s".formatted(moment(), fault.summary()));
    }

    private Violation violation(Symptom symptom, String subject, String sentence) {
        return latest == null
                ? Violation.of(symptom, subject, sentence)
                : latest.violation(symptom, subject, sentence, "");
    }

    /** An orphan's frames come back whenever init gets round to it, so a run that leaves one is not judged. */
    public boolean expectsFramesBack() {
        return !isLost && !hasOrphans && uncollected.isEmpty();
    }

    public void leaked(long frames, boolean areSuperpages, List<String> allocation) {
        if (frames > 0 && expectsFramesBack()) {
            Set<Circumstance> all = EnumSet.copyOf(incidents);
            processes.values().forEach(process -> all.addAll(process.past()));

            String sentence = "Every frame should be free again once the process has ended, but %s never came back."
                    .formatted(Text.count(frames, areSuperpages ? "superpage" : "frame"));
            report(new Violation(
                    Symptom.LEAK,
                    areSuperpages ? Violation.OF_SUPERPAGES : "",
                    List.copyOf(all),
                    Violation.NO_OPERATION,
                    0,
                    sentence,
                    "",
                    allocation,
                    null));
        }
    }

    /** What follows from an earlier violation is kept as its effect, so that one cause makes one finding. */
    void report(Violation violation) {
        boolean mayBeEffect = violation.symptom().endsPrediction()
                || violation.symptom() == Symptom.PANIC
                || violation.symptom() == Symptom.LEAK
                || !violation.symptom().isVisible();
        isLost |= violation.symptom().endsPrediction();
        for (int i = 0; i < violations.size(); i++) {
            Violation earlier = violations.get(i);
            if (mayBeEffect && earlier.hasEffects()) {
                if (earlier.effect() == null && violation.symptom().isVisible()) {
                    violations.set(i, earlier.withEffect(violation));
                }
                return;
            } else if (earlier.isLike(violation) && !violation.symptom().isVisible()) {
                return;
            }
        }
        violations.add(violation);
    }

    public List<Violation> violations() {
        return List.copyOf(violations);
    }

    /** Whether the program's process has ended and been collected. */
    public boolean isOver() {
        return isOver;
    }

    /** Whether a violation has left the model unable to predict the rest. */
    public boolean isLost() {
        return isLost;
    }

    /** Whether memory may have run out, so that any call may fail and any process be killed. */
    public boolean isScarce() {
        return incidents.contains(Circumstance.SCARCE);
    }

    /** Whether a process has set out to get more memory than there is. */
    public boolean isExhausting() {
        return isExhausted || isOverasked;
    }

    /** Whether a pool of superpages or a table of mappings may be full, so that a call for more may fail. */
    boolean mayLackRoom() {
        return isScarce()
                || eagerBytes > SMALL_HEAP
                || mappingsMade > FEW_MAPPINGS
                || incidents.contains(Circumstance.MANY_MAPPINGS);
    }

    /** Whether what is written back now is the last word: no other process may be exiting unseen. */
    boolean isWriteBackSure() {
        return !isScarce()
                && !hasOrphans
                && uncollected.stream()
                        .noneMatch(number -> operations.get(number - 1).takesTurns());
    }

    /** The most that a process has asked to have mapped at once. Each such page takes time at every fork and exit. */
    public long eagerBytes() {
        return eagerBytes;
    }

    /** The highest break so far. Many kernels take time in proportion to it. */
    public long largestHeap() {
        return largestHeap;
    }

    void expectExhaustion() {
        note(Circumstance.SCARCE);
        isExhausted = true;
    }

    /** An sbrk is about to map a heap of this size. If that is more than its room, memory may run out. */
    void expectEagerHeap(long bytes, long room) {
        isOverasked = bytes > room;
        if (isOverasked) {
            note(Circumstance.SCARCE);
        }
        // The second allocator has no limit that Tandem can lower.
        long most = isOverasked && traits.hasSuperpages() ? 4 * room : room;
        eagerBytes = Math.max(eagerBytes, Math.min(bytes, most));
    }

    void countMappings(long more) {
        mappingsMade += more;
    }

    void note(Circumstance incident) {
        incidents.add(incident);
    }

    Set<Circumstance> incidents() {
        return incidents;
    }

    FileModel file() {
        return file;
    }

    /** The kernel has done something after which nothing can be predicted. */
    void giveUp() {
        isLost = true;
    }

    KernelTraits traits() {
        return traits;
    }

    Optional<ProcessModel> process(int number) {
        return Optional.ofNullable(isLost || isOver ? null : processes.get(number));
    }

    Optional<ProcessModel> latest() {
        return Optional.ofNullable(isLost ? null : latest);
    }
}
