package tandem.difftest.fuzz.targets.isa;

import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import tandem.difftest.fuzz.engine.Confirmation;
import tandem.difftest.fuzz.engine.Fault;
import tandem.difftest.fuzz.engine.FindingFile;
import tandem.difftest.reference.log.LogCommand;
import tandem.difftest.trace.verdict.Mistake;

/**
 * A program on which another emulator breaks a rule of the specification, crashes or hangs.
 *
 * @param kind "rule", "crash" or "hang"
 * @param command the one that ran the emulator
 */
public record EmulatorFault(TopicProgram program, String kind, Mistake mistake, String command) implements Fault {
    @Override
    public String name() {
        return Fault.nameOf("emu", subject());
    }

    @Override
    public String subject() {
        return mistake.cause();
    }

    @Override
    public String title() {
        return mistake.title();
    }

    @Override
    public String summary() {
        return mistake.detail();
    }

    @Override
    public List<String> listing() {
        List<String> lines = program.snippets().stream().map(Snippet::toString).toList();
        Stream<String> comment = Stream.of("# 'enter MODE' stands for code that switches to that privilege mode.")
                .filter(unused -> lines.stream().anyMatch(line -> line.contains("enter ")));
        return Stream.concat(lines.stream(), comment).toList();
    }

    @Override
    public int operations() {
        return program.snippets().size();
    }

    @Override
    public List<String> story() {
        return operations() > 0
                ? List.of()
                : List.of("It shows in the code that starts or ends every program on "
                        + program.topic().title() + ".");
    }

    @Override
    public boolean isExplainedBy(Fault known) {
        return known instanceof EmulatorFault other && other.subject().equals(subject());
    }

    @Override
    public Confirmation confirmationWhenFound() {
        return Confirmation.OWN_LOG;
    }

    @Override
    public Map<FindingFile, byte[]> files() {
        return Map.of(
                FindingFile.CASE,
                program.bytes(),
                FindingFile.ASSEMBLY,
                TopicImage.source(program).getBytes(StandardCharsets.UTF_8),
                FindingFile.EXECUTABLE,
                TopicImage.guest(program).kernel().bytes(),
                FindingFile.IMAGE,
                TopicImage.flat(program));
    }

    @Override
    public Map<String, Object> fields() {
        return Map.of("rule", title(), "topic", program.topic());
    }

    @Override
    public Optional<String> commandToSee(Map<FindingFile, Path> files) {
        return Optional.ofNullable(files.get(FindingFile.EXECUTABLE))
                .map(file -> "tandem check --kernel %s%s --keep-going --log-command %s"
                        .formatted(
                                LogCommand.quoted(file.toString()),
                                program.declaration().flags(),
                                LogCommand.quoted(command)));
    }
}
