package tandem.difftest.fuzz.agent;

import java.io.EOFException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import tandem.difftest.fuzz.engine.BackgroundWork;
import tandem.difftest.guest.GdbConnection;
import tandem.difftest.guest.RunControl;
import tandem.difftest.guest.kernel.KernelDescription;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.emulator.isa.Register;

/**
 * Makes a kalloc fail on plain QEMU, where the agent asks for that. It is QEMU's debugger: it stops at the agent's
 * request, counts the calls that follow, and has that one return null. The kernel's code is not changed.
 */
public final class AllocationDebugger implements AutoCloseable {
    private static final Pattern STOP = Pattern.compile("T.*thread:([^;]+);.*");
    private static final int PC = Register.COUNT;
    private static final int DIGITS = 2 * Long.BYTES;

    private final ServerSocketChannel server;
    private final ExecutorService thread = BackgroundWork.threads(1);
    private final long kalloc;
    private final long request;
    private final long signature;
    private long untilFailure;

    /**
     * The agent asks by reaching the address {@code request} with {@code signature} in a0. In a1 it has the number of
     * the call that is to fail, counted from 1, or else 0 to take an earlier request back.
     */
    public AllocationDebugger(KernelDescription kernel, long request, long signature) {
        this.request = request;
        this.signature = signature;
        this.kalloc = kernel.kalloc()
                .orElseThrow(() -> new UndecidedException("the kernel has no symbol kalloc"))
                .address();
        try {
            this.server = ServerSocketChannel.open().bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
        } catch (IOException e) {
            throw new UndecidedException("cannot listen for QEMU's debugger port: " + e.getMessage(), e);
        }
        thread.execute(this::serve);
    }

    /** With these QEMU connects here, and waits to be told to start. */
    public List<String> flags() {
        String address = "host=%s,port=%d"
                .formatted(
                        server.socket().getInetAddress().getHostAddress(),
                        server.socket().getLocalPort());
        return List.of("-S", "-chardev", "socket,id=debugger,nodelay=on," + address, "-gdb", "chardev:debugger");
    }

    private void serve() {
        try (SocketChannel channel = server.accept();
                GdbConnection qemu = new GdbConnection(channel, RunControl.none())) {
            breakpoint(qemu, 'Z', request);
            for (Matcher stop = STOP.matcher(ask(qemu, "c")); stop.matches(); stop = STOP.matcher(ask(qemu, "c"))) {
                stopped(qemu, stop.group(1));
            }
        } catch (IOException e) {
            // QEMU has gone, or is about to be ended. The run is judged by its console.
        }
    }

    private void stopped(GdbConnection qemu, String hart) throws IOException {
        ask(qemu, "Hg" + hart);
        StringBuilder registers = new StringBuilder(ask(qemu, "g"));
        long pc = get(registers, PC);
        breakpoint(qemu, 'z', pc);
        if (pc == kalloc && --untilFailure == 0) {
            set(registers, Register.A0, 0);
            set(registers, PC, get(registers, Register.RA));
            ask(qemu, "G" + registers);
            return;
        } else if (pc != kalloc && get(registers, Register.A0) == signature) {
            if (untilFailure > 0) {
                breakpoint(qemu, 'z', kalloc);
            }
            untilFailure = get(registers, Register.A1);
            if (untilFailure > 0) {
                breakpoint(qemu, 'Z', kalloc);
            }
        }
        ask(qemu, "vCont;s:" + hart);
        breakpoint(qemu, 'Z', pc);
    }

    private static void breakpoint(GdbConnection qemu, char action, long address) throws IOException {
        ask(qemu, "%c0,%x,2".formatted(action, address));
    }

    private static String ask(GdbConnection qemu, String request) throws IOException {
        qemu.send(request);
        return qemu.receive().orElseThrow(EOFException::new);
    }

    private static long get(StringBuilder registers, int number) {
        return Long.reverseBytes(HexFormat.fromHexDigitsToLong(registers, number * DIGITS, (number + 1) * DIGITS));
    }

    private static void set(StringBuilder registers, int number, long value) {
        registers.replace(number * DIGITS, (number + 1) * DIGITS, HexFormat.of().toHexDigits(Long.reverseBytes(value)));
    }

    @Override
    public void close() {
        thread.shutdownNow();
        try {
            server.close();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
