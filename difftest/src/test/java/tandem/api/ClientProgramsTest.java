package tandem.api;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tandem.difftest.testing.PatchedKernel;
import tandem.difftest.testing.Shell;
import tandem.difftest.testing.Tiny;
import tandem.emulator.api.Emulator;

/**
 * Small programs that a user could have written against a release. Each is compiled and run in a JVM of its own, with
 * no test engine running and none of our test classes in reach. They are never changed to suit a later API.
 */
class ClientProgramsTest {
    private static final Path CLIENTS = Path.of("src/test/clients");
    private static final Path RELEASE = Path.of("src/test/fixtures/44a0477");

    @TempDir
    Path folder;

    private static List<String> run(String client, Object... arguments) {
        String classPath = Stream.of(System.getProperty("java.class.path").split(File.pathSeparator))
                .filter(entry -> !entry.matches(".*(test-classes|junit-jupiter|assertj|archunit|pitest).*"))
                .collect(Collectors.joining(File.pathSeparator));
        Stream<Object> java = Stream.of(
                Path.of(System.getProperty("java.home"), "bin", "java"),
                "-XX:TieredStopAtLevel=1",
                "-cp",
                classPath,
                CLIENTS.resolve(client + ".java"));
        return Shell.run(
                        "exec \"$@\"", Stream.concat(java, Stream.of(arguments)).toArray())
                .expectExit(0)
                .out()
                .lines()
                .toList();
    }

    @Test
    void theEmulator() {
        assertThat(run("EmulatorClient", RELEASE.resolve("kernel"), RELEASE.resolve("fs.img")))
                .containsExactly("product 42", "hart 0", "in RAM true", "code 4", "refused", "answered true");
    }

    @Test
    void programsAndKernels() throws IOException {
        Path tree = PatchedKernel.tree(folder, Files.readAllBytes(RELEASE.resolve("kernel")), "QEMUOPTS = -m 16M");

        assertThat(run("KernelClient", tree))
                .containsExactly("sampled true", "varied true", "correct kernels pass", "the bug is found", "refused");
    }

    @Test
    void traces() {
        assertThat(run("TracesClient", RELEASE.resolve("echo.tandem"), folder))
                .containsExactly("equivalent", "nothing to check");
    }

    @Test
    void anotherEmulator() {
        Path program = Tiny.elf(
                folder.resolve("program"),
                "auipc t0, 0; sd t0, 1024(t0); ld t1, 1024(t0); csrw mscratch, t1; sd t1, 8(zero)");

        assertThat(run("CosimulationClient", program, RELEASE.resolve("fs.img")))
                .containsExactly("matched", "mscratch is wrong", "nothing ran");
    }

    @Test
    void theClientsNameEveryPublicMethod() throws IOException {
        StringBuilder sources = new StringBuilder();
        try (Stream<Path> files = Files.list(CLIENTS)) {
            for (Path file : files.toList()) {
                sources.append(Files.readString(file));
            }
        }
        Stream<String> methods = Stream.of(
                        Emulator.class,
                        HeapProgram.class,
                        Kernel.class,
                        Traces.class,
                        Cosimulation.class,
                        Cosimulation.Setup.class)
                .flatMap(type -> Stream.of(type.getDeclaredMethods()))
                .filter(method -> Modifier.isPublic(method.getModifiers()))
                .map(Method::getName)
                .filter(name -> !name.equals("equals") && !name.equals("hashCode"));

        assertThat(methods).isNotEmpty().allSatisfy(name -> assertThat(sources).containsPattern("[.:]" + name + "\\b"));
    }
}
