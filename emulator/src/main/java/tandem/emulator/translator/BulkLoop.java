package tandem.emulator.translator;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import tandem.emulator.hart.Accelerator;
import tandem.emulator.hart.Port;
import tandem.emulator.isa.Alu;
import tandem.emulator.isa.Behaviour.Kind;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Op;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Register;
import tandem.emulator.memory.Bytes;

/**
 * A loop that does nothing but fill or copy memory, an element at a time. Its rounds are done in bulk, a page at a
 * time, with the very registers, bytes and count that they would have left. The last is left to the interpreter.
 */
final class BulkLoop extends Region {
    private static final int LONGEST = 8;

    /** Telling an observer of bulk work is slower than compiled code, so after its first runs a loop does it seldom. */
    private static final int FIRST_RUNS = 1024;

    private static final int LATER_ODDS = 17;

    final List<RegionPlan.Node> nodes = new ArrayList<>();

    /** What a round adds to each register. */
    private final long[] strides = new long[Register.COUNT];

    private Instruction[] body = new Instruction[0];
    private int[] advancing = new int[0];
    private @Nullable Cursor source;
    private Cursor target = new Cursor(0, 0, 0);
    private int value;
    private boolean extendsSign;
    private int counter;
    private int limit;
    private long observedRuns;
    private @Nullable Region compiled;

    /** The accesses of {@code size} bytes at a register plus an offset, as of the start of a round. */
    private record Cursor(int register, long offset, int size) {}

    private BulkLoop() {}

    /** The loop at the port's pc, if it is one of these and lies within its page. */
    static Optional<BulkLoop> at(Port port) {
        BulkLoop loop = new BulkLoop();
        long page = Paging.pageOf(port.pc);
        int at = port.fetchable(page);
        for (long pc = port.pc; at != Port.REFUSED && loop.nodes.size() < LONGEST && Paging.pageOf(pc + 3) == page; ) {
            Instruction i = Instruction.decode((int) Bytes.get4(port.data, at + (int) (pc - page)));
            if (i.op().means(Op.BNE)) {
                loop.nodes.add(new RegionPlan.Node(pc, i.bits(), RegionPlan.OUTSIDE, 0, port.pc));
                return Optional.of(loop).filter(unused -> loop.closes(i, port.pc));
            } else if (!loop.takes(i)) {
                break;
            }
            loop.nodes.add(new RegionPlan.Node(pc, i.bits(), loop.nodes.size() + 1, RegionPlan.UNSEEN, 0));
            pc += i.length();
        }
        return Optional.empty();
    }

    private boolean takes(Instruction i) {
        if (i.op().means(Op.ADDI) && i.rd() == i.rs1() && i.rd() != 0) {
            strides[i.rd()] += i.immediate();
            return true;
        }
        Cursor cursor = new Cursor(i.rs1(), i.immediate() + strides[i.rs1() % Register.COUNT], i.size());
        if ((i.kind() == Kind.LOAD || i.kind() == Kind.LOAD_UNSIGNED) && source == null && target.size == 0) {
            source = cursor;
            value = i.rd();
            extendsSign = i.kind() == Kind.LOAD;
            return value != 0;
        } else if (i.kind() == Kind.STORE && target.size == 0 && (source == null || i.rs2() == value)) {
            target = cursor;
            value = i.rs2();
            return true;
        }
        return false;
    }

    private boolean closes(Instruction branch, long head) {
        body = nodes.stream().map(RegionPlan.Node::instruction).toArray(Instruction[]::new);
        advancing = IntStream.range(0, Register.COUNT)
                .filter(register -> strides[register] != 0)
                .toArray();
        counter = strides[branch.rs1()] != 0 ? branch.rs1() : branch.rs2();
        limit = branch.rs1() + branch.rs2() - counter;
        long stride = strides[target.register];
        boolean copies =
                source != null && source.size == target.size && strides[source.register] == stride && value != limit;
        boolean writesValue = Arrays.stream(body).anyMatch(i -> i.kind() == Kind.COMPUTE && i.rd() == value);
        return nodes.get(nodes.size() - 1).pc() + branch.immediate() == head
                && target.size != 0
                && Math.abs(stride) == target.size
                && strides[counter] != 0
                && strides[limit] == 0
                && !writesValue
                && (source == null || copies);
    }

    @Override
    long run(Port port, long budget) {
        boolean isCheap =
                port.observer == null || (port.observer instanceof Accelerator.RoundObserver && source == null);
        if (isCheap || ++observedRuns <= FIRST_RUNS || observedRuns % LATER_ODDS == 0) {
            return runInBulk(port, budget);
        }
        if (compiled == null) {
            compiled = RegionCompiler.of(new RegionPlan(nodes, true));
        }
        return compiled.run(port, budget);
    }

    private long runInBulk(Port port, long budget) {
        long[] x = port.x;
        long step = Math.abs(strides[counter]);
        long distance = (x[limit] - x[counter]) * Long.signum(strides[counter]);
        long rounds = Math.min(
                budget / nodes.size(), Math.min(room(target, x), source == null ? Long.MAX_VALUE : room(source, x)));
        // A counter that is past its limit, or steps over it, does not meet it within a page.
        rounds = distance > 0 && distance % step == 0 ? Math.min(rounds, distance / step - 1) : rounds;
        int bytes = (int) rounds * target.size;
        int to = rounds == 0 ? Port.REFUSED : port.storable(lowest(target, x, bytes), bytes);
        int from = source == null || to == Port.REFUSED ? to : port.loadable(lowest(source, x, bytes), bytes);
        if (from == Port.REFUSED) {
            return budget;
        }
        Accelerator.Observer observer = port.observer;
        if (observer == null) {
            complete(port, from, to, rounds);
            return budget - rounds * body.length;
        }
        RoundReporter reporter = new RoundReporter(
                port,
                body,
                strides,
                new RoundReporter.Stretch(to, bytes, (int) strides[target.register]),
                source == null ? 0 : from - lowest(source, x, bytes));
        complete(port, from, to, rounds);
        return budget - reporter.tell(observer, rounds);
    }

    private void complete(Port port, int from, int to, long rounds) {
        long[] x = port.x;
        int bytes = (int) rounds * target.size;
        if (source == null) {
            fill(port.data, to, bytes, x[value]);
        } else {
            long last = copy(port.data, from, to, bytes);
            x[value] = extendsSign ? Alu.signExtend(last, target.size) : last;
        }
        for (int register : advancing) {
            x[register] += rounds * strides[register];
        }
    }

    private boolean ascends() {
        return strides[target.register] > 0;
    }

    /** How many rounds stay within the page. */
    private long room(Cursor cursor, long[] x) {
        long offset = (x[cursor.register] + cursor.offset) & Paging.OFFSET_MASK;
        long above = (Paging.PAGE_SIZE - offset) / cursor.size;
        return ascends() || above == 0 ? above : offset / cursor.size + 1;
    }

    private long lowest(Cursor cursor, long[] x, int bytes) {
        return x[cursor.register] + cursor.offset - (ascends() ? 0 : bytes - cursor.size);
    }

    private void fill(byte[] data, int to, int bytes, long element) {
        if (Alu.truncate((element & 0xff) * 0x0101_0101_0101_0101L ^ element, target.size) == 0) {
            Arrays.fill(data, to, to + bytes, (byte) element);
            return;
        }
        for (int done = 0; done < bytes; done += target.size) {
            Bytes.set(data, to + done, target.size, element);
        }
    }

    /** Gives the last element. Where the loop would read what it has written, so does this. */
    private long copy(byte[] data, int from, int to, int bytes) {
        int size = target.size;
        if (Math.abs(from - to) >= bytes) {
            System.arraycopy(data, from, data, to, bytes);
        } else {
            for (int done = 0; done < bytes; done += size) {
                int offset = ascends() ? done : bytes - size - done;
                Bytes.set(data, to + offset, size, Bytes.get(data, from + offset, size));
            }
        }
        return Bytes.get(data, ascends() ? to + bytes - size : to, size);
    }
}
