package tandem.difftest.fuzz.targets.isa;

import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Shrinkable;
import tandem.difftest.fuzz.engine.Answer;
import tandem.difftest.fuzz.engine.Confirmation;
import tandem.difftest.fuzz.engine.Runner;
import tandem.difftest.fuzz.engine.Subject;
import tandem.difftest.fuzz.engine.Target;
import tandem.difftest.fuzz.engine.TargetFormat;
import tandem.difftest.guest.RunControl;
import tandem.difftest.reference.commitlog.HartDeclaration;
import tandem.difftest.reference.log.LogCommand;
import tandem.emulator.BadInputException;

/** Tests someone else's emulator, by holding its log to the specification on random bare-metal programs. */
public final class EmulatorTarget implements Target<TopicProgram, EmulatorFault> {
    /** Of each topic, for a pass. */
    private static final long MINIMUM = 20;

    /** So many programs of each topic come first, in the order of the topics. */
    private static final int FIRST_OF_EACH = 4;

    private static final int MOST_FINDINGS = 200;
    private static final long RUNNER_BYTES = 4L * ProgramMemory.RAM_BYTES;
    private static final Duration START_TIME = Duration.ofMinutes(1);
    private static final Duration LEAST_PATIENCE = Duration.ofSeconds(1);

    private final LogCommand command;
    private final HartDeclaration declaration;
    private final List<Topic> topics;

    public EmulatorTarget(LogCommand command, HartDeclaration declaration) {
        if (!command.takesProgram()) {
            throw new BadInputException("--log-command must say where the program goes, with {kernel} for an ELF file"
                    + " or {image} for a flat image");
        }
        this.command = command;
        this.declaration = DeclaredHart.completed(declaration);
        this.topics = DeclaredHart.of(declaration).topics();
    }

    public Subject subject() {
        return new Subject(command.text(), command.text(), Subject.fingerprintOf(command.identity()));
    }

    /** What the emulator is held to. */
    public String reference() {
        return "the specification, with" + declaration.flags();
    }

    @Override
    public TargetFormat<TopicProgram, EmulatorFault> format() {
        return EmulatorFormat.INSTANCE;
    }

    @Override
    public Tuning tuning() {
        return new Tuning(1, 1, RUNNER_BYTES, 0, MOST_FINDINGS, false);
    }

    /** A program that only ends shows whether the command works at all, and how long it takes to start. */
    @Override
    public Runner<TopicProgram, EmulatorFault> boot(RunControl control) {
        TopicProgram empty = new TopicProgram(
                Topic.ARITHMETIC,
                HartDeclaration.isaOf(declaration.extensions().orElseThrow()),
                declaration.choices(),
                List.of());
        RunControl lap = control.lap();
        CommandRun first = new CommandRun(command, empty, true, START_TIME, lap);
        if (!first.hasLog()) {
            control.checkTime();
            throw new BadInputException(first.trouble());
        }
        return new EmulatorRunner(command, LEAST_PATIENCE.plus(lap.elapsed()), control);
    }

    @Override
    public Arbitrary<TopicProgram> cases() {
        return RandomChoices.oneOf(
                topics.stream().map(new TopicPrograms(declaration)::of).toList());
    }

    @Override
    public List<Arbitrary<TopicProgram>> firstCases() {
        return topics.stream()
                .map(new TopicPrograms(declaration)::of)
                .flatMap(each -> Collections.nCopies(FIRST_OF_EACH, each).stream())
                .toList();
    }

    @Override
    public Map<String, Long> minimum() {
        return topics.stream().collect(Collectors.toMap(Topic::toString, topic -> MINIMUM));
    }

    @Override
    public Shrinkable<TopicProgram> shrinkable(TopicProgram program) {
        return new ShrinkableSnippets<>(program.snippets(), program::with);
    }

    @Override
    public TopicProgram caseOf(EmulatorFault fault) {
        return fault.program();
    }

    @Override
    public boolean isSameFault(EmulatorFault seen, EmulatorFault original) {
        return seen.isExplainedBy(original);
    }

    @Override
    public Answer<EmulatorFault> confirm(EmulatorFault fault, Path recording, RunControl control) {
        return new Answer.SameFault<>(fault, Confirmation.OWN_LOG);
    }
}
