package tandem.difftest.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.PatchedKernel;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Sample;
import tandem.difftest.testing.Shell;
import tandem.difftest.testing.Stubs;
import tandem.difftest.testing.Tags;

/** Every command that gives a verdict, on subjects that give it nothing to go by. None may pass, in any report. */
@Tag(Tags.QEMU)
@Tag(Tags.GIT)
class NoEvidenceTest {
    private static final String MACHINE = "QEMUOPTS = -machine virt -m " + Qemus.SMALL_MEMORY;
    private static final String MAKEFILE = MACHINE + "\nkernel/kernel fs.img:\n";

    /** In a command line, % stands for the subject, NEW for a new folder, and RAM for a small size. */
    private static final List<String> ON_KERNELS = List.of(
            "run --xv6 % --cmd lazytests --cmd ls",
            "run --xv6 % --cmd lazytests --check-status --sanitize",
            "diff --xv6 % --cmd lazytests --cmd ls",
            "grade --xv6 % --only lazy-sbrk,lazytests --junit NEW.xml",
            "grade % --only lazy-sbrk --junit NEW.xml",
            "fuzz --xv6 % --programs 3 --fail-fast --jobs 1 --lockstep none --out NEW",
            "fuzz --xv6 % --programs 3 --fail-fast --jobs 1 --lockstep none --harts 3 --out NEW",
            "fuzz --xv6 % --target all --programs 3 --fail-fast --jobs 1 --lockstep none --out NEW",
            "fuzz replay src/test/fixtures/44a0477/case.json --xv6 %",
            "bench --xv6 % --only run --workload faults --repeat 1");

    private static final List<String> ON_LOGS = List.of(
            "check % --memory RAM --junit NEW.xml",
            "check % --memory RAM --until prompt --junit NEW.xml",
            "check --log-command cat<% --memory RAM --keep-going --junit NEW.xml",
            "fuzz --target isa --log-command cat<%;:\t{kernel} --programs 3 --jobs 1 --out NEW",
            "check % --memory RAM --until 300000 --junit NEW.xml");

    private static final List<String> ON_RECORDINGS = List.of("check % --junit NEW.xml", "bisect %");

    private static final List<String> ON_QEMUS = List.of(
            "diff --qemu % --memory RAM --cmd lazytests",
            "doctor --qemu %", "fuzz --target isa --qemu % --programs 3 --jobs 1 --out NEW");

    private static final List<String> ON_HISTORIES =
            List.of("bisect --repo % --good HEAD~ --bad HEAD --memory RAM --log-command ./emulator");

    @TempDir
    static Path subjects;

    @TempDir
    Path folder;

    static Stream<Arguments> table() throws IOException {
        String log = Cli.run("show", Sample.echo().file(), "--format", "spike", "--count", 20_000)
                .expectExit(0)
                .out();
        Map<String, String> logs = Map.of(
                "dies-at-once",
                log.lines().findFirst().orElseThrow() + "\n",
                "dies-half-way",
                log,
                "does-nothing",
                "",
                "needs-vectors",
                log.lines().findFirst().orElseThrow().replaceFirst("\\(0x\\w+\\).*", "(0x0c0072d7)") + "\n");
        List<Path> logFiles = new ArrayList<>();
        List<Path> histories = new ArrayList<>();
        for (Map.Entry<String, String> each : new TreeMap<>(logs).entrySet()) {
            logFiles.add(Files.writeString(subjects.resolve(each.getKey() + ".log"), each.getValue()));
            histories.add(historyThatPrints(logFiles.get(logFiles.size() - 1)));
        }
        return Stream.of(
                        rows(ON_KERNELS, kernels()),
                        rows(ON_LOGS, logFiles),
                        rows(ON_RECORDINGS, recordings()),
                        rows(ON_QEMUS, qemus()),
                        rows(ON_HISTORIES, histories))
                .flatMap(rows -> rows);
    }

    private static Stream<Arguments> rows(List<String> commands, List<Path> paths) {
        return paths.stream()
                .flatMap(path -> commands.stream()
                        .map(command -> Arguments.of(Named.of(String.valueOf(path.getFileName()), path), command)));
    }

    private static List<Path> kernels() throws IOException {
        return List.of(
                kernel("panics-at-once", "kalloc_init", PatchedKernel.PANIC, MAKEFILE),
                kernel("powers-off-at-once", "uart_init", PatchedKernel.POWER_OFF, MAKEFILE),
                kernel("panics-half-way", "sys_sbrk", PatchedKernel.PANIC, MAKEFILE),
                kernel("does-nothing", "uart_init", "csrrw zero, sie, zero; " + PatchedKernel.SPIN, MAKEFILE),
                kernel("needs-a-hypervisor", "uart_init", "csrrs a0, 0x600, zero", MAKEFILE),
                kernel(
                        "needs-a-network-card",
                        "plic_init",
                        "lui t0, 0x30000; lw t0, 0(t0); jalr zero, 0(ra)",
                        MACHINE + " -device e1000\n"));
    }

    private static Path kernel(String name, String function, String assembly, String makefile) throws IOException {
        return PatchedKernel.tree(subjects.resolve(name), PatchedKernel.with(function, assembly), makefile);
    }

    private static List<Path> recordings() throws IOException {
        byte[] whole = Files.readAllBytes(Sample.echo().file());
        Path unfinished = subjects.resolve("needs-a-hypervisor.tandem");
        Cli.run("diff", "--qemu", Qemus.any(), "--xv6", subjects.resolve("needs-a-hypervisor"), "--record", unfinished)
                .expectExit(3);
        return List.of(
                Files.write(subjects.resolve("dies-at-once.tandem"), Arrays.copyOf(whole, 30)),
                Files.write(subjects.resolve("dies-half-way.tandem"), Arrays.copyOf(whole, whole.length - 2000)),
                Files.write(subjects.resolve("does-nothing.tandem"), new byte[0]),
                unfinished);
    }

    /** Each answers questions about itself, and fails when it is given a kernel to run. */
    private static List<Path> qemus() {
        String onKernel = "case \"$*\" in *' -kernel '*) %s ;; esac";
        return Stream.of(
                        Qemus.behind("dies-at-once", Qemus.any(), onKernel.formatted("kill -KILL $$")),
                        Qemus.behind("does-nothing", Qemus.any(), onKernel.formatted("exit 0")))
                .map(Path::of)
                .toList();
    }

    private static Path historyThatPrints(Path log) throws IOException {
        Path repository = subjects.resolve(log.getFileName() + ".git");
        Stubs.write(repository.resolve("emulator"), "cat '" + log + "'");
        Shell.run("""
                cd "$1" && git init -q && git add . && for step in 1 2; do
                  git -c user.name=test -c user.email=test@example.invalid commit -q --allow-empty -m step
                done
                """, repository).expectExit(0);
        return repository;
    }

    private Cli run(String command, Path subject, String name) {
        return Cli.run(Stream.of(command.split(" "))
                .map(word -> word.replace("RAM", Qemus.SMALL_MEMORY)
                        .replace("%", subject.toString())
                        .replace("NEW", folder.resolve(name).toString()))
                .toArray());
    }

    @ParameterizedTest(name = "{0}: {1}")
    @MethodSource("table")
    void itDoesNotPass(Path subject, String command) throws IOException {
        Cli text = run(command, subject, "text");
        Cli json = run(command + " --json", subject, "json");

        assertThat(text.exit()).as(text.out() + text.err()).isPositive().isEqualTo(json.exit());
        assertThat(text.out() + text.err())
                .doesNotContainPattern("(?m)^PASS(?! +(java|compiler) )")
                .doesNotContain("internal error", "--help");
        assertThat(json.json().get("verdict").asText()).isIn("fail", "undecided");
        if (command.contains("--junit")) {
            assertThat(folder.resolve("json.xml"))
                    .content()
                    .containsPattern("<(failure|error) ")
                    .doesNotContain("failures=\"0\" errors=\"0\"");
        }
    }
}
