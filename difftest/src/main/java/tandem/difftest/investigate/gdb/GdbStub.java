package tandem.difftest.investigate.gdb;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import tandem.difftest.guest.GdbConnection;
import tandem.difftest.investigate.inspect.GuestMemory;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Privilege;

/** Answers GDB's packets. Hart N is thread N + 1, since thread 0 means any. */
final class GdbStub {
    private static final String OK = "OK";
    private static final String UNSUPPORTED = "";
    private static final String BAD_ADDRESS = "E0e";
    private static final String MALFORMED = "E16";
    private static final String TOO_MANY = "E1c";
    private static final String READ_ONLY = "E1e";
    private static final String EXITED = "W00";
    private static final int MOST_POINTS = 4096;
    private static final String FEATURES = "PacketSize=" + Integer.toHexString(GdbConnection.LARGEST_PACKET)
            + ";QStartNoAckMode+;qXfer:features:read+;qXfer:exec-file:read+;qXfer:libraries:read+"
            + ";swbreak+;hwbreak+;vContSupported+;ReverseStep+;ReverseContinue+";

    /** A name of several letters and its separator, or else one letter; and then the arguments. */
    private static final Pattern PACKET = Pattern.compile("(?s)(?:([qQvb][A-Za-z]+\\??)[,:;]?|(H?.?))(.*)");

    private final GdbConnection connection;
    private final Target target;
    private final RegisterTable registers;
    private final ChosenProgram program;
    private final SymbolFiles files;
    private final MonitorCommands monitor;
    private final Runnable whileRunning;
    private final List<Hart> harts;
    private final Set<StopPoint> points = new HashSet<>();

    /** The hart whose registers and memory are read. */
    private int selected;

    /**
     * The hart that the user is on: the last to stop, or to be asked after, which GDB does as it switches threads. A
     * step back names no thread, and {@link #selected} is no guide, since listing the threads moves it.
     */
    private int current;

    /** The only hart that the older packets resume, if GDB named one. */
    private int resumed = ContinueOrStep.NO_HART;

    private ContinueOrStep.Stop lastStop;
    private List<String> theirFeatures = List.of();
    private Departure departure = Departure.SILENT;
    private boolean isMoving;

    /** How a debugger has left. */
    enum Departure {
        /** Its connection closed before it had sent a packet, as that of a script does which only tries the port. */
        SILENT,
        DETACHED,
        KILLED,
        /** It was told that the run is over. */
        EXITED
    }

    /** {@code whileRunning} is run often while the target moves, and may end that with an exception. */
    GdbStub(GdbConnection connection, Target target, MonitorCommands monitor, Runnable whileRunning) {
        this.connection = connection;
        this.target = target;
        this.registers = new RegisterTable(target);
        this.program = monitor.program();
        this.files = new SymbolFiles(program);
        this.monitor = monitor;
        this.whileRunning = whileRunning;
        this.harts = target.machine().harts();
        this.selected = target.hart().id();
        this.current = selected;
        this.lastStop = ContinueOrStep.Stop.trap(target.position(), selected, "");
    }

    /** Answers packets until the debugger has left. */
    Departure serve() {
        try {
            for (Optional<String> packet = connection.receive(); packet.isPresent(); packet = connection.receive()) {
                if (departure == Departure.SILENT) {
                    departure = Departure.DETACHED;
                    target.seek(target.position());
                }
                if (!answer(packet.get())) {
                    break;
                }
            }
        } catch (IOException e) {
            // A connection that breaks is a debugger that has left.
        }
        return departure;
    }

    /** Tells a debugger that waits for a stop that there will be none. */
    void announceExit() throws IOException {
        if (isMoving) {
            connection.send(EXITED);
        }
    }

    /** False once the debugger has taken its leave. */
    private boolean answer(String packet) throws IOException {
        MatchResult parts = PACKET.matcher(packet).results().findFirst().orElseThrow();
        String name = Objects.requireNonNullElse(parts.group(1), parts.group(2));
        if (!name.equals("k")) {
            try {
                connection.send(reply(name, parts.group(3)));
            } catch (PacketArguments.MalformedException e) {
                connection.send(MALFORMED);
            }
        }
        if (name.equals("k") || name.equals("vKill")) {
            departure = Departure.KILLED;
        }
        return departure == Departure.DETACHED && !name.equals("D");
    }

    private String reply(String name, String arguments) throws IOException {
        PacketArguments fields = PacketArguments.of(arguments);
        return switch (name) {
            case "qSupported" -> {
                theirFeatures = fields.all();
                yield FEATURES;
            }
            case "QStartNoAckMode" -> {
                connection.stopAcknowledging();
                yield OK;
            }
            case "qXfer" -> transfer(fields);
            case "vFile" -> files.answer(fields);
            case "qRcmd" -> encoded(monitor.answer(fields.decoded(0).strip(), harts.get(selected)));
            case "qAttached" -> "1";
            case "D", "vKill" -> OK;

            case "?" -> report(lastStop);
            case "qC" -> "QC" + thread(selected);
            case "qfThreadInfo" ->
                harts.stream().map(hart -> thread(hart.id())).collect(Collectors.joining(",", "m", ""));
            case "qsThreadInfo" -> "l";
            case "qThreadExtraInfo" -> encoded(describe(harts.get(hart(fields, 0, selected))));
            case "T" -> {
                current = hart(fields, 0, current);
                yield OK;
            }
            case "Hg" -> {
                selected = hart(fields, 0, selected);
                yield OK;
            }
            case "Hc" -> {
                resumed = hart(fields, 0, ContinueOrStep.NO_HART);
                yield OK;
            }

            case "g" -> registers.all(harts.get(selected));
            case "p" -> registers.one(harts.get(selected), fields.number(0));
            case "m" -> read(fields.number(0), fields.atMost(1, GdbConnection.LARGEST_PACKET / 2));
            case "G", "P", "M", "X" -> target.isLive() ? write(name, fields) : READ_ONLY;

            case "Z", "z" -> mark(name.equals("Z"), fields);
            case "vCont?" -> "vCont;c;C;s;S";
            case "vCont" -> move(actions(arguments));
            // GDB never sends an address to resume at, and writes the pc instead.
            case "c", "s", "bc", "bs" -> arguments.isEmpty() ? move(request(name)) : READ_ONLY;
            default -> UNSUPPORTED;
        };
    }

    private String transfer(PacketArguments fields) {
        String object = switch (fields.text(0) + ":" + fields.text(1)) {
            case "features:read" -> fields.text(2).equals("target.xml") ? registers.description() : null;
            case "exec-file:read" -> SymbolFiles.KERNEL;
            case "libraries:read" -> program.libraryList();
            default -> UNSUPPORTED;
        };
        if (object == null || object.isEmpty()) {
            return object == null ? MALFORMED : UNSUPPORTED;
        }
        String part = fields.slice(object.getBytes(StandardCharsets.UTF_8), 3, 4);
        return (fields.atMost(3, object.length()) + part.length() < object.length() ? "m" : "l") + part;
    }

    private String write(String name, PacketArguments fields) {
        Hart hart = harts.get(selected);
        return switch (name) {
            case "G" -> registers.writeAll(hart, fields.bytes(0)) ? OK : READ_ONLY;
            case "P" -> registers.write(hart, fields.number(0), fields.bytes(1)) ? OK : READ_ONLY;
            case "M" -> {
                if (fields.number(1) != fields.bytes(2).length) {
                    throw new PacketArguments.MalformedException();
                }
                Optional<Runnable> writer =
                        new GuestMemory(target.machine(), hart).writer(fields.number(0), fields.bytes(2));
                writer.ifPresent(target::edit);
                yield writer.isPresent() ? OK : BAD_ADDRESS;
            }
            // GDB falls back on M.
            default -> UNSUPPORTED;
        };
    }

    private String read(long address, int length) {
        byte[] bytes = new GuestMemory(target.machine(), harts.get(selected)).read(address, length);
        return bytes.length == 0 ? BAD_ADDRESS : HexFormat.of().formatHex(bytes);
    }

    private String mark(boolean inserts, PacketArguments fields) {
        StopPoint.Kind[] kinds = StopPoint.Kind.values();
        int kind = fields.atMost(0, kinds.length);
        if (kind == kinds.length) {
            return UNSUPPORTED;
        }
        StopPoint point = new StopPoint(kinds[kind], fields.number(1), fields.number(2));
        if (!inserts) {
            points.remove(point);
        } else if (points.size() < MOST_POINTS) {
            points.add(point);
        } else {
            return TOO_MANY;
        }
        return OK;
    }

    private ContinueOrStep.Request request(String name) {
        int only = resumed;
        int stepping = !name.endsWith("s") ? ContinueOrStep.NO_HART : only == ContinueOrStep.NO_HART ? current : only;
        return new ContinueOrStep.Request(
                name.startsWith("b"), stepping, hart -> only == ContinueOrStep.NO_HART || hart == only);
    }

    /**
     * Reads a list such as {@code s:2;c}. The first action that names a hart is its own. A signal cannot be delivered,
     * and is dropped.
     */
    private ContinueOrStep.Request actions(String list) {
        int stepping = ContinueOrStep.NO_HART;
        Set<Integer> named = new HashSet<>();
        for (String action : list.split(";", -1)) {
            PacketArguments fields = PacketArguments.of(action);
            if (!fields.text(0).matches("[cs]|[CS]\\p{XDigit}{2}")) {
                throw new PacketArguments.MalformedException();
            }
            int hart = fields.all().size() > 1 ? hart(fields, 1, ContinueOrStep.NO_HART) : ContinueOrStep.NO_HART;
            boolean isNew = !named.contains(hart) && !named.contains(ContinueOrStep.NO_HART);
            if (isNew && stepping == ContinueOrStep.NO_HART && Character.toLowerCase(action.charAt(0)) == 's') {
                stepping = hart == ContinueOrStep.NO_HART ? current : hart;
            }
            named.add(hart);
        }
        return new ContinueOrStep.Request(
                false, stepping, named.contains(ContinueOrStep.NO_HART) ? hart -> true : named::contains);
    }

    private String move(ContinueOrStep.Request request) throws IOException {
        int blamed = request.stepping() != ContinueOrStep.NO_HART
                ? request.stepping()
                : IntStream.concat(IntStream.of(current), IntStream.range(0, harts.size()))
                        .filter(request.resumed())
                        .findFirst()
                        .orElseThrow();
        if (target.isLive() && !request.isBackwards() && isAtEnd()) {
            departure = Departure.EXITED;
            return EXITED;
        }
        ContinueOrStep.Debugger debugger =
                new ContinueOrStep.Debugger(points, program, !theirFeatures.isEmpty(), () -> {
                    whileRunning.run();
                    return connection.isInterrupted();
                });
        isMoving = true;
        ContinueOrStep.Stop stop = new ContinueOrStep(target, debugger, request).go(blamed);
        isMoving = false;
        for (String line : stop.message().lines().toList()) {
            connection.send("O" + encoded(line + "\n"));
        }
        return report(stop);
    }

    private boolean isAtEnd() {
        return target.haltAfter(target.position())
                .filter(halt -> halt.isEnd() && halt.position() <= target.position())
                .isPresent();
    }

    private String report(ContinueOrStep.Stop stop) {
        selected = stop.hart();
        current = selected;
        lastStop = stop;
        // A debugger is told of a breakpoint as the reason only if it has asked to be.
        boolean isUnasked = stop.reason().endsWith("break:;")
                && !theirFeatures.contains(stop.reason().replace(":;", "+"));
        return "T%02xthread:%s;%s".formatted(stop.signal(), thread(stop.hart()), isUnasked ? "" : stop.reason());
    }

    /** The hart that a thread id names, or {@code any} for the ids that name none. */
    private int hart(PacketArguments fields, int index, int any) {
        int thread = fields.text(index).equals("-1") ? 0 : fields.atMost(index, harts.size() + 1);
        if (thread > harts.size()) {
            throw new PacketArguments.MalformedException();
        }
        return thread == 0 ? any : thread - 1;
    }

    private static String thread(int hart) {
        return Integer.toHexString(hart + 1);
    }

    private String describe(Hart hart) {
        String running = hart.privilege() == Privilege.USER ? program.runningOn(hart, hart.pc()) : "";
        return "hart " + hart.id() + ", " + hart.privilege() + " mode" + (running.isEmpty() ? "" : ", in " + running);
    }

    private static String encoded(String text) {
        return HexFormat.of().formatHex(text.getBytes(StandardCharsets.UTF_8));
    }
}
