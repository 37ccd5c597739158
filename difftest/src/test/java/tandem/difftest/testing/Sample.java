package tandem.difftest.testing;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import tandem.difftest.guest.Guest;
import tandem.difftest.io.ScratchFolder;

/** A short recording, with what {@code diff} said of its run. Each is made once, when it is first wanted. */
public record Sample(Path file, JsonNode outcome) {
    /** Takes the place of the symbol at which every trap from user mode arrives. */
    public static final String HOSTILE_SYMBOL = "<img src=x>\033[31m";

    public static final String HOSTILE_LINE = "echo </pre><img src=y>";

    private static final ScratchFolder FOLDER = ScratchFolder.create();
    private static final Map<String, Sample> MADE = new HashMap<>();

    /** The shell's child touches one lazy page. */
    public static Sample echo() {
        return made("echo", "--cmd", "echo hi");
    }

    public static Sample threeHarts() {
        return made("harts", "--harts", 3, "--cmd", "echo hi");
    }

    /** Its name, a symbol and its console all hold markup. */
    public static Sample hostile() {
        Guest guest = Guest.bundled(Optional.empty());
        byte[] kernel = new String(guest.kernel().bytes(), StandardCharsets.ISO_8859_1)
                .replace("trampoline_enter", HOSTILE_SYMBOL)
                .getBytes(StandardCharsets.ISO_8859_1);
        Path kernelFile = FOLDER.write("kernel", kernel);
        Path disk = FOLDER.write("disk", guest.disk());
        return made(
                "<img src=z>",
                "--detail",
                "all",
                "--kernel",
                kernelFile,
                "--disk",
                disk,
                "--cmd",
                HOSTILE_LINE,
                "--cmd",
                "echo hi");
    }

    private static synchronized Sample made(String name, Object... flags) {
        return MADE.computeIfAbsent(name, unused -> {
            Path file = FOLDER.resolve(name);
            Stream<Object> common = Stream.of(
                    "diff", "--qemu", Qemus.any(), "--memory", Qemus.SMALL_MEMORY, "--json", "--record", file);
            return new Sample(
                    file,
                    Cli.run(Stream.concat(common, Stream.of(flags)).toArray())
                            .expectExit(0)
                            .json());
        });
    }

    public long length() {
        return outcome.get("instructions").asLong();
    }

    public List<JsonNode> traps() {
        return Cli.run("show", file, "--traps", "--json")
                .expectExit(0)
                .json()
                .get("trap_list")
                .valueStream()
                .toList();
    }

    /** The first trap with this cause. */
    public JsonNode trap(String cause) {
        return traps().stream()
                .filter(trap -> trap.get("cause").asText().equals(cause))
                .findFirst()
                .orElseThrow();
    }

    /** The index of the trap after the first store page fault, by when its page has been mapped and written. */
    public long afterTheLazyPage() {
        JsonNode fault = trap("store_page_fault");
        return traps().stream()
                .filter(trap -> trap.get("hart").equals(fault.get("hart")))
                .filter(trap -> trap.get("cause").asText().equals("user_ecall"))
                .mapToLong(trap -> trap.get("index").asLong())
                .filter(index -> index > fault.get("index").asLong())
                .findFirst()
                .orElseThrow();
    }

    public JsonNode at(long index) {
        return Cli.run("show", file, "--at", index, "--json").expectExit(0).json();
    }

    /** The JSON Lines of a window. */
    public List<JsonNode> window(long from, long count) {
        return Cli.run("show", file, "--jsonl", "--at", from, "--count", count)
                .expectExit(0)
                .out()
                .lines()
                .map(line -> new Cli(0, line, "").json())
                .toList();
    }
}
