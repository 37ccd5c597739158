package tandem.difftest.investigate.gdb;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tandem.difftest.investigate.inspect.GuestMemory;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Sample;
import tandem.difftest.testing.Tags;

@Tag(Tags.QEMU)
class ProtocolTest {
    private final Sample echo = Sample.echo();

    private static String framed(String body) {
        return "$%s#%02x".formatted(body, body.chars().sum() & 0xff);
    }

    /** Sends bytes, and reads up to the end of the next packet. */
    private static String exchange(Socket socket, String bytes) throws IOException {
        socket.getOutputStream().write(bytes.getBytes(StandardCharsets.ISO_8859_1));
        StringBuilder reply = new StringBuilder();
        while (reply.length() < 3 || reply.charAt(reply.length() - 3) != '#') {
            int next = socket.getInputStream().read();
            assertThat(next).as("the byte after %s", reply).isNotNegative();
            reply.append((char) next);
        }
        return reply.toString();
    }

    private static String ask(Socket socket, String body) throws IOException {
        String reply = exchange(socket, framed(body));
        String answer = reply.substring(2, reply.length() - 3);
        assertThat(reply).isEqualTo("+" + framed(answer));
        return answer;
    }

    private static long position(Socket socket) throws IOException {
        String registers = ask(socket, "g");
        return Long.reverseBytes(HexFormat.fromHexDigitsToLong(registers.substring(registers.length() - 16)));
    }

    @ParameterizedTest
    @CsvSource({"2, watch, stored", "3, rwatch, loaded", "4, awatch, address"})
    void aWatchpointStopsShortOfTheAccessFromEitherSide(int kind, String reason, String field) throws IOException {
        long from = echo.trap("user_ecall").get("index").asLong();
        JsonNode access = echo.window(from, 100).stream()
                .filter(line -> line.has(field))
                .findFirst()
                .orElseThrow();
        long index = access.get("index").asLong();
        long physical = Long.decode(access.get("physical").asText());
        long lastByte =
                Long.decode(access.get("address").asText()) + access.get("size").asInt() - 1;
        Debuggee debuggee = new Debuggee(echo, from);
        try (Socket socket = debuggee.connect()) {
            for (long address : new long[] {lastByte, physical, GuestMemory.PHYSICAL_WINDOW + physical}) {
                String point = "%d,%x,1".formatted(kind, address);
                String stop = "T05thread:1;%s:%x;".formatted(reason, address);
                ask(socket, "Z" + point);
                assertThat(ask(socket, "c")).isEqualTo(stop);
                assertThat(position(socket)).isEqualTo(index);
                ask(socket, "z" + point);
                ask(socket, "s");
                ask(socket, "s");
                ask(socket, "Z" + point);
                assertThat(ask(socket, "bc")).isEqualTo(stop);
                assertThat(position(socket)).isEqualTo(index + 1);
                ask(socket, "z" + point);
                ask(socket, "bs");
            }
        }
        debuggee.result().expectExit(0);
    }

    @Test
    void aStopIsToldInWordsThatTheDebuggerAskedForAndAgainOnRequest() throws IOException {
        String pc = echo.window(10, 1).get(0).get("pc").asText().substring(2);
        Debuggee debuggee = new Debuggee(echo, 0);
        try (Socket socket = debuggee.connect()) {
            ask(socket, "Z0," + pc + ",2");
            assertThat(ask(socket, "vCont;c:1;s:1")).isEqualTo("T05thread:1;");
            assertThat(position(socket)).isEqualTo(10);
            ask(socket, "qSupported:multiprocess+;swbreak+");
            assertThat(ask(socket, "?")).isEqualTo("T05thread:1;swbreak:;");
            assertThat(ask(socket, "vFile:close:4")).isEqualTo("F-1,9");
        }
        debuggee.result().expectExit(0);
    }

    @Test
    void anInterruptStopsARunInEitherDirection() throws IOException {
        Debuggee debuggee = new Debuggee(echo, 1000);
        try (Socket socket = debuggee.connect()) {
            assertThat(exchange(socket, framed("c") + "\003")).isEqualTo("+" + framed("T02thread:1;"));
            assertThat(exchange(socket, framed("bc") + "\003")).isEqualTo("+" + framed("T02thread:1;"));
            assertThat(ask(socket, "bc")).endsWith("replaylog:begin;");
            assertThat(ask(socket, "c")).endsWith("replaylog:end;");
        }
        debuggee.result().expectExit(0);
    }

    @Test
    void malformedPacketsAreAnsweredAndTheServerGoesOn() throws IOException {
        List<String> names =
                List.of(("m p Z z Z2, T Hg Hc H vCont; vCont;s: qXfer:features:read:target.xml: qRcmd, M X P"
                                + " vFile:open: vFile:pread:3, qThreadExtraInfo, q")
                        .split(" "));
        List<String> pieces = List.of(",", ":", ";", "-1", "0", "1", "9", "ffffffffffffffff", "80000000", "zz", "\377");
        Random random = new Random(4);
        Debuggee debuggee = new Debuggee(echo, 0);
        debuggee.connect().close();
        try (Socket socket = debuggee.connect()) {
            String stop = framed("T05thread:1;");
            assertThat(exchange(socket, "noise$g#00$cut" + framed("?"))).isEqualTo("-+" + stop);
            assertThat(exchange(socket, "-")).isEqualTo(stop);
            assertThat(exchange(socket, framed("m".repeat(100_000)) + framed("?")))
                    .isEqualTo("-+" + stop);
            assertThat(List.of(ask(socket, ""), ask(socket, "m12"), ask(socket, "Hg9"), ask(socket, "M80000000,1:00")))
                    .containsExactly("", "E16", "E16", "E1e");
            for (int i = 0; i < 2000; i++) {
                ask(
                        socket,
                        names.get(random.nextInt(names.size()))
                                + random.ints(random.nextInt(6), 0, pieces.size())
                                        .mapToObj(pieces::get)
                                        .collect(Collectors.joining()));
            }
            assertThat(ask(socket, "D")).isEqualTo("OK");
        }
        assertThat(debuggee.result().expectExit(0).err()).isEmpty();
    }

    @Test
    void aDivergenceEndsHistoryAndIsExplained() throws IOException {
        long fault = echo.trap("store_page_fault").get("index").asLong();
        Debuggee debuggee = new Debuggee(echo, 0, "--inject=cause@" + fault, "--timeout=2m");
        try (Socket socket = debuggee.connect()) {
            assertThat(new String(HexFormat.of().parseHex(ask(socket, "c").substring(1)), StandardCharsets.UTF_8))
                    .contains("scause differs");
            assertThat(exchange(socket, "+")).contains("replaylog:end;");
            assertThat(position(socket)).isEqualTo(fault);
        }
        debuggee.result().expectExit(1);
    }

    @Test
    void theTimeLimitEndsTheWaitForADebugger() {
        assertThat(Cli.run("debug", echo.file(), "--port", 0, "--timeout", "200ms")
                        .expectExit(3)
                        .err())
                .contains("time limit");
    }

    @Test
    void aPortInUseIsNamed() {
        try (GdbServer other = new GdbServer(0)) {
            String port = other.address().substring("127.0.0.1:".length());
            assertThat(Cli.run("debug", echo.file(), "--port", port)
                            .expectExit(2)
                            .err())
                    .contains("cannot listen on " + other.address());
        }
    }
}
