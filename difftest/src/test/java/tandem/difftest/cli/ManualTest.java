package tandem.difftest.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import picocli.CommandLine;
import tandem.difftest.guest.disk.DiskProblem;
import tandem.difftest.reference.commitlog.HartChoice;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Tags;
import tandem.difftest.trace.verdict.KernelFault;

/** The manual names all that the program has, and nothing that it lacks. */
@Tag(Tags.QUICK)
class ManualTest {
    private static final Path ROOT = Path.of("..");
    /** Of QEMU, Spike, make and the scripts in ci. */
    private static final Set<String> FOREIGN_FLAGS =
            Set.of("--log-commits", "--log", "--keep", "--strip-components", "--relative");

    private static List<Path> pages() throws IOException {
        try (Stream<Path> docs = Files.walk(ROOT.resolve("docs"))) {
            return Stream.concat(
                            Stream.of(ROOT.resolve("README.md"), ROOT.resolve("CONTRIBUTING.md")),
                            docs.filter(page -> page.toString().endsWith(".md")))
                    .toList();
        }
    }

    private static String manual() throws IOException {
        StringBuilder text = new StringBuilder();
        for (Path page : pages()) {
            text.append(Files.readString(page));
        }
        return text.toString();
    }

    private static List<String> matches(String pattern, String text) {
        return Pattern.compile(pattern)
                .matcher(text)
                .results()
                .map(match -> match.group(1))
                .toList();
    }

    private static Stream<CommandLine> commands(CommandLine line) {
        return Stream.concat(
                Stream.of(line), line.getSubcommands().values().stream().flatMap(ManualTest::commands));
    }

    @Test
    void itHasEveryFlagAndNoOther() throws IOException {
        Set<String> named = new TreeSet<>(
                matches("(?<![\\w-])(--[a-z][a-z0-9-]*[a-z0-9])", manual().replaceAll("]\\([^)]*\\)", "")));
        named.removeAll(FOREIGN_FLAGS);
        Set<String> real = commands(Main.commands())
                .flatMap(command -> command.getCommandSpec().options().stream())
                .filter(option -> !option.hidden())
                .map(option -> option.longestName())
                .collect(Collectors.toSet());

        assertThat(named).containsExactlyInAnyOrderElementsOf(real);
    }

    @Test
    void itHasEveryKindOfFinding() throws IOException {
        String manual = manual();
        Stream<Object[]> kinds = Stream.of(
                tandem.difftest.fuzz.targets.memory.oracle.Symptom.values(),
                tandem.difftest.fuzz.targets.calls.model.Symptom.values(),
                KernelFault.Kind.values(),
                DiskProblem.Kind.values(),
                HartChoice.values());

        assertThat(kinds.flatMap(Stream::of).filter(kind -> !manual.contains("`" + kind + "`")))
                .isEmpty();
    }

    @Test
    void everyLinkLeadsSomewhere() throws IOException {
        List<String> broken = new ArrayList<>();
        for (Path page : pages()) {
            for (String link : matches("]\\(([^):]+)\\)", Files.readString(page))) {
                String[] parts = link.split("#", 2);
                Path target = parts[0].isEmpty() ? page : page.resolveSibling(parts[0]);
                if (!Files.exists(target)
                        || (parts.length > 1 && !anchorsOf(target).contains(parts[1]))) {
                    broken.add(page.getFileName() + ": " + link);
                }
            }
        }

        assertThat(broken).isEmpty();
    }

    private static List<String> anchorsOf(Path page) throws IOException {
        return matches("(?m)^#+ (.*)", Files.readString(page)).stream()
                .map(heading -> heading.toLowerCase(Locale.ROOT)
                        .replaceAll("[^\\w -]", "")
                        .replace(' ', '-'))
                .toList();
    }

    @Test
    void eachCommandsHelpHasGroupsAndAnExampleOfItsOwnFlags() {
        assertThat(commands(Main.commands())).allSatisfy(command -> {
            List<String> words = new ArrayList<>(
                    List.of(command.getCommandSpec().qualifiedName().split(" ")));
            words.add("--help");
            String help = Cli.run(words.subList(1, words.size()).toArray())
                    .expectExit(0)
                    .out();
            String example = help.substring(help.indexOf("\nExample:\n"));

            assertThat(help).contains("For every command:");
            assertThat(example).contains(command.getCommandSpec().qualifiedName());
            assertThat(matches(" (--[\\w-]+)", command.getParent() == null ? "" : example))
                    .allMatch(command.getCommandSpec().optionsMap()::containsKey);
        });
    }
}
