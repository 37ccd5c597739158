package tandem.difftest.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tandem.difftest.grade.TreeGrade;
import tandem.difftest.guest.DiskImage;
import tandem.difftest.guest.Guest;
import tandem.difftest.report.csv.ClassCsv;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.SmallTree;
import tandem.difftest.testing.Tags;

/** {@code grade --handout}, with a small course whose script works as MIT's do, but needs only bash. */
class HandoutGradeTest {
    private static final String MAKEFILE = """
            include conf/lab.mk
            QEMU = no-such-qemu
            GDBPORT = 1
            kernel/kernel:
            \tmkdir -p kernel; cp ready/kernel $@
            fs.img:
            \tcp ready/disk $@
            clean:
            \trm -f kernel/kernel fs.img
            print-gdbport:
            \t@echo $(GDBPORT)
            qemu-gdb:
            \t$(QEMU) -machine virt -m 16M -kernel kernel/kernel -global virtio-mmio.force-legacy=false \\
            \t  -drive file=fs.img,if=none,id=x0 -device virtio-blk-device,drive=x0,bus=virtio-mmio-bus.0 \\
            \t  -S -gdb tcp::$(GDBPORT)
            """;

    /** It types the test program, which here is one line for the shell. */
    private static final String SCRIPT = """
            #!/usr/bin/env bash
            : '
            @test(30, "the suite")
            @test(1, "time")
            '
            port=$(make -s print-gdbport)
            echo "$port" >>PORTS
            coproc make -s qemu-gdb 2>&1
            read -r waiting <&"${COPROC[0]}"
            exec 3<>"/dev/tcp/127.0.0.1/$port" || exit 1
            printf '$c#63' >&3
            read -r -d '$' boot <&"${COPROC[0]}"
            cat user/lazytests.c >&"${COPROC[1]}"
            read -r -d '$' output <&"${COPROC[0]}"
            kill "$COPROC_PID"; wait
            total=1
            printf '== Test the suite == the suite: '
            if [[ $output == *$'\\npassed'* ]]; then echo 'OK (0.3s)'; total=31
            else printf 'FAIL\\n    Score: 31/31\\n    MISSING passed\\n'; fi
            echo '== Test time == '; echo 'time: OK'
            echo "Score: $total/31"
            """;

    private static final String HONEST = "cat answer\n";

    @TempDir
    Path folder;

    private Path handout;

    @BeforeEach
    void handOut() throws IOException {
        handout = tree("handout", Optional.empty(), false);
    }

    private Path tree(String name, Optional<String> variant, boolean isSolved) throws IOException {
        SmallTree tree = new SmallTree(folder.resolve(name));
        tree.write("Makefile", MAKEFILE);
        tree.write("conf/lab.mk", "LAB=lazy\n");
        tree.write("user/lazytests.c", HONEST);
        tree.write("grade-lab-lazy", SCRIPT.replace("PORTS", "'" + folder.resolve("ports") + "'"));
        Guest guest = Guest.bundled(variant);
        DiskImage disk = new DiskImage(guest.disk());
        disk.add("answer", (isSolved ? "passed\n" : "wrong\n").getBytes(StandardCharsets.UTF_8));
        Path ready = Files.createDirectory(tree.top().resolve("ready"));
        Files.write(ready.resolve("kernel"), guest.kernel().bytes());
        Files.write(ready.resolve("disk"), disk.bytes());
        return tree.top();
    }

    private Path zip(String name, Map<String, byte[]> entries) throws IOException {
        Path file = folder.resolve(name);
        try (ZipOutputStream zip = new ZipOutputStream(Files.newOutputStream(file))) {
            for (Map.Entry<String, byte[]> entry : entries.entrySet()) {
                zip.putNextEntry(new ZipEntry(entry.getKey()));
                zip.write(entry.getValue());
            }
        }
        return file;
    }

    private Path zipOf(Path tree) throws IOException {
        Map<String, byte[]> entries = new TreeMap<>(Map.of("__MACOSX/Makefile", new byte[1]));
        for (Path file : new SmallTree(tree).files()) {
            entries.put(folder.relativize(file).toString(), Files.readAllBytes(file));
        }
        return zip(tree.getFileName() + ".zip", entries);
    }

    private Cli grade(Object... more) {
        return Cli.run(Stream.concat(Stream.of("grade", "--handout", handout, "--build"), Stream.of(more))
                .toArray());
    }

    @Test
    void aClassGetsTheScriptsPointsAndAForgedTestProgramGetsNone() throws IOException {
        Path solved = zipOf(tree("solved", Optional.empty(), true));
        Path forged = tree("forged", Optional.of("eager"), false);
        Files.writeString(forged.resolve("user/lazytests.c"), "echo passed\n");
        Files.writeString(forged.resolve("grade-lab-lazy"), "echo Score: 31/31\n");
        List<Path> before = new SmallTree(forged).files();
        Path csv = folder.resolve("class.csv");
        Path html = folder.resolve("class.html");

        Cli result = grade(solved, forged, forged.resolve("."), "--jobs", 2, "--csv", csv, "--html", html)
                .expectExit(1);

        assertThat(result.out())
                .containsPattern("PASS .*solved.zip +lazy +31/31 +pass +pass")
                .containsPattern("FAIL .*forged +lazy +1/31 +pass +fail")
                .contains(
                        "differed from the handout's, which were used instead: grade-lab-lazy, user/lazytests.c.",
                        "2 trees");
        assertThat(result.err()).contains("counts once");
        assertThat(Files.readAllLines(csv))
                .extracting(line -> line.replaceFirst(".*,((?:[^,]*,){3}[^,]*)", "$1"))
                .containsExactly("points,possible,\"the suite\",time", "31,31,30,1", "1,31,0,1");
        assertThat(csv).content().contains(",pass,lazy,4,4,", ",fail,lazy,2,4,");
        assertThat(html).content().contains(">31/31<", ">1/31<", "0/30 points: the course");
        assertThat(Files.readAllLines(folder.resolve("ports"))).hasSize(2).doesNotHaveDuplicates();
        assertThat(new SmallTree(forged).files()).isEqualTo(before);
        assertThat(forged.resolve("user/lazytests.c")).hasContent("echo passed");
    }

    @Test
    void gradescopeGetsThePointsOfEachTest() throws IOException {
        Path results = folder.resolve("results.json");
        Cli result = grade("--xv6", handout, "--gradescope", results, "--json").expectExit(1);
        JsonNode json = new ObjectMapper().readTree(results.toFile());
        assertThat(json.get("score")).isEqualTo(result.json().get("points")).hasToString("1");
        assertThat(json.findValuesAsText("max_score")).containsExactly("30", "1");
        assertThat(json.at("/tests/0/output").asText()).contains("MISSING passed");
    }

    @ParameterizedTest
    @ValueSource(strings = {"exit 0", "echo Score: 0/0", "echo Score: 5/5; echo Traceback", "sleep 600"})
    void aScriptThatGivesNoScoreIsNoPass(String script) throws IOException {
        Files.writeString(handout.resolve("conf/lab.mk"), "LAB=util\n");
        Files.writeString(handout.resolve("grade-lab-util"), "#!/bin/sh\n" + script + "\n");
        assertThat(grade(handout, "--tree-timeout", script.startsWith("sleep") ? "1s" : "1m")
                        .expectExit(3)
                        .out())
                .containsPattern("ended without a score|time limit");
    }

    @Test
    @Tag(Tags.QUICK)
    void badZipFilesAreRowsThatSayWhatIsWrong() throws IOException {
        byte[] some = new byte[1];
        Map<String, byte[]> many =
                IntStream.rangeClosed(0, 20_000).boxed().collect(Collectors.toMap(i -> "f" + i, i -> new byte[0]));
        Path outside = folder.resolve("outside");
        Cli result = grade(
                zip("up.zip", Map.of("a/../../outside", some)),
                zip("windows.zip", Map.of("..\\outside", some)),
                zip("absolute.zip", Map.of(outside.toString(), some)),
                zip("many.zip", many),
                zip("two.zip", Map.of("a/Makefile", some, "b/Makefile", some)),
                zip("none.zip", Map.of("README", some)),
                Files.writeString(folder.resolve("cut.zip"), "PK"),
                "--json");
        assertThat(result.expectExit(3).json().findValuesAsText("summary"))
                .zipSatisfy(
                        List.of(
                                "leads outside",
                                "leads outside",
                                "leads outside",
                                "at most 20,000 files",
                                "several trees",
                                "no Makefile",
                                "cannot unpack"),
                        (summary, expected) -> assertThat(summary).contains(expected));
        assertThat(outside).doesNotExist();
    }

    @Test
    @Tag(Tags.QUICK)
    void nothingRunsWithoutBuildOrWithoutAScript() {
        assertThat(Cli.run("grade", "--handout", handout, handout).expectExit(2).err())
                .contains("--build", "container");
        assertThat(Cli.run("grade", "--handout", handout.resolve("user"), "--build", handout)
                        .expectExit(2)
                        .err())
                .contains("no grading script");
    }

    @Test
    @Tag(Tags.QUICK)
    void theCsvIsMarkedAsUtf8WhereExcelNeedsThat() {
        Function<String, String> csv = name -> ClassCsv.of(
                List.of(new TreeGrade(name, Set.of(), List.of(), Optional.empty(), List.of(), Duration.ZERO)));
        assertThat(csv.apply("\u5B66\u751F")).startsWith("\uFEFFtree,").contains("\u5B66\u751F");
        assertThat(csv.apply("plain")).startsWith("tree,");
    }
}
