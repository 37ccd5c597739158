package tandem.difftest.fuzz.targets.calls;

import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import tandem.difftest.fuzz.diagnosis.Attribution;
import tandem.difftest.fuzz.diagnosis.Diagnosis;
import tandem.difftest.fuzz.targets.calls.model.Crash;
import tandem.difftest.fuzz.targets.calls.model.Symptom;
import tandem.difftest.fuzz.targets.calls.model.Trial;
import tandem.difftest.fuzz.targets.calls.model.Violation;
import tandem.difftest.fuzz.targets.calls.run.EmulatedKernel;
import tandem.difftest.fuzz.targets.calls.run.Session;
import tandem.difftest.guest.handout.ChangedLines;
import tandem.difftest.trace.verdict.CodeLocation;
import tandem.emulator.elf.Symbols;
import tandem.emulator.hart.Hart;
import tandem.emulator.hart.Tracer;
import tandem.emulator.isa.Behaviour;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Op;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Register;

/** Leads a violation to a line of the kernel, by its stack or else by running its program once more. */
final class CallDiagnoser implements Tracer {
    private final EmulatedKernel kernel;
    private final Attribution attribution;
    private final Violation violation;
    private final Optional<Symbols.Symbol> handler;

    // Of the latest call of the handler.
    private boolean isInCall;
    private OptionalLong branchOfHandler = OptionalLong.empty();
    private OptionalLong callOfHandler = OptionalLong.empty();
    /** What the handler's latest call returned, unless the handler has tested something since. */
    private OptionalLong passedOn = OptionalLong.empty();

    private boolean awaitsReturn;
    private final Set<Long> ran = new LinkedHashSet<>();

    private CallDiagnoser(EmulatedKernel kernel, Attribution attribution, Violation violation) {
        this.kernel = kernel;
        this.attribution = attribution;
        this.violation = violation;
        this.handler = kernel.locator().kernel().description().handlerOf(violation.call());
    }

    static Optional<Diagnosis> of(EmulatedKernel kernel, ChangedLines changes, Trial trial, Violation violation) {
        CallDiagnoser diagnoser = new CallDiagnoser(kernel, new Attribution(kernel.locator(), changes), violation);
        if (!violation.stack().isEmpty()) {
            return Optional.of(diagnoser.byStack());
        }
        return violation.crashes().isEmpty() || !violation.symptom().isOnDisk()
                ? diagnoser.byCall(trial)
                : diagnoser.byLastWrite(trial, violation.crashes().get(0));
    }

    private Diagnosis byStack() {
        CodeLocation place = attribution.requester(violation.stack());
        return new Diagnosis(
                place,
                switch (violation.symptom()) {
                    case LEAK -> "A page that was allocated here was never freed.";
                    case HANG -> "The kernel was still running here, or in a function that is called here.";
                    default -> "The kernel panicked here, or in a function that is called here.";
                });
    }

    /** The disk was sound until its last write, so that one came too early or went around the log. */
    private Optional<Diagnosis> byLastWrite(Trial trial, Crash crash) {
        List<List<List<CodeLocation>>> sessions = new ArrayList<>();
        Session.Source recording = changes -> {
            sessions.add(new ArrayList<>());
            return kernel.open(changes);
        };
        kernel.onWrite(stack -> sessions.get(sessions.size() - 1).add(stack));
        trial.run(recording, recording, List.of(crash));
        kernel.onWrite(null);
        boolean isInRecovery = crash.recoveryWrites() > 0;
        return sessions.get(isInRecovery ? 1 : 0).stream()
                .skip((isInRecovery ? crash.recoveryWrites() : crash.writes()) - 1L)
                .filter(stack -> !stack.isEmpty())
                .findFirst()
                .map(stack -> {
                    CodeLocation place = attribution.requester(stack);
                    return new Diagnosis(place, "This made the last write before the power failed.")
                            .asWeak(stack.stream()
                                    .dropWhile(frame -> frame.pc() != place.pc())
                                    .skip(1)
                                    .limit(3)
                                    .toList());
                });
    }

    private Optional<Diagnosis> byCall(Trial trial) {
        kernel.trace(this);
        trial.run(kernel::open);
        kernel.trace(null);
        Optional<CodeLocation> changed = ran.stream()
                .map(kernel.locator()::inKernel)
                .filter(attribution::isChanged)
                .reduce((earlier, later) -> later);
        if (changed.isPresent()) {
            return changed.map(
                    place -> new Diagnosis(place, "This is the last of your own lines that ran in that call.")
                            .asWeak(List.of()));
        }
        if (violation.symptom() == Symptom.HANG && callOfHandler.isPresent()) {
            return Optional.of(new Diagnosis(
                            kernel.locator().inKernel(callOfHandler.getAsLong()),
                            "The function that is called here never returned.")
                    .asWeak(List.of()));
        }
        return handler.map(function -> new Diagnosis(
                        kernel.locator().inKernel(branchOfHandler.orElse(callOfHandler.orElse(function.address()))),
                        "This is where %s decided the result of that call.".formatted(function.name()))
                .asWeak(List.of()));
    }

    @Override
    public void reached(Hart hart, Instruction instruction) {
        long offset = handler.map(function -> hart.pc() - function.address()).orElse(-1L);
        if (isInCall && offset > 0 && offset < handler.orElseThrow().size()) {
            followHandler(hart, instruction);
        }
        if (hart.privilege() == Privilege.USER) {
            isInCall = false;
        } else if (offset == 0) {
            isInCall = true;
            branchOfHandler = OptionalLong.empty();
            ran.clear();
        } else if (isInCall && (instruction.kind() == Behaviour.Kind.BRANCH || instruction.isCall())) {
            ran.remove(hart.pc());
            ran.add(hart.pc());
        }
    }

    /** A handler's last test decides its result, unless it then returns what another function gave it. */
    private void followHandler(Hart hart, Instruction instruction) {
        int result = (int) hart.register(Register.A0);
        passedOn = awaitsReturn ? OptionalLong.of(result) : passedOn;
        awaitsReturn = instruction.isCall();
        if (instruction.isCall()) {
            callOfHandler = OptionalLong.of(hart.pc());
        } else if (instruction.kind() == Behaviour.Kind.BRANCH) {
            branchOfHandler = OptionalLong.of(hart.pc());
            passedOn = OptionalLong.empty();
        } else if (instruction.op() == Op.JALR && passedOn.equals(OptionalLong.of(result))) {
            branchOfHandler = OptionalLong.empty();
        }
    }

    @Override
    public boolean skipsBulkLoops() {
        return true;
    }
}
