package tandem.difftest.fuzz.targets.memory.run;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import tandem.difftest.fuzz.agent.Agents;
import tandem.difftest.fuzz.agent.Mailbox;
import tandem.difftest.fuzz.targets.memory.oracle.AgentEvent;
import tandem.difftest.fuzz.targets.memory.program.MapRequest;
import tandem.difftest.fuzz.targets.memory.program.Operation;
import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.difftest.guest.DiskImage;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.MappingCalls;
import tandem.difftest.trace.Event;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Register;
import tandem.emulator.isa.Trap;

/** The program that carries out operations in the guest, and the forms in which it is spoken to and speaks. */
final class Agent {
    static final String QUIET = "tandem-agent quiet";
    static final String LOUD = "tandem-agent loud";
    static final String CENSUS = "tandem-agent census";
    static final String SUPERPAGE_CENSUS = "tandem-agent super";

    /** The agent calls this address with {@link #SIGNATURE} in a0, and in a1 the number of the kalloc to fail. */
    static final long FAILURE_REQUEST = 64;

    static final long SIGNATURE = 0x74616e64;

    private static final int OPERATION_BYTES = 16;
    private static final List<String> FILES = List.of("tandem.0", "tandem.1", "tandem.2", "tandem.3");

    // In place of a program's header.
    private static final long NO_MORE = -1;
    private static final long NEXT_FILE = -2;

    private static final long GETPID = 11;
    private static final int A2 = Register.number("a2");
    private static final int A3 = Register.number("a3");
    private static final int A6 = Register.number("a6");
    private static final Pattern LINE = Pattern.compile("@(\\p{XDigit}{1,16})".repeat(3) + "\\r?\\n");

    private Agent() {}

    /** The guest, with the agent on a copy of its disk, and as many of the programs as fit there. */
    static Guest install(Guest guest, List<Program> programs, Optional<MappingCalls> calls) {
        Map<String, byte[]> files = new HashMap<>();
        Deque<byte[]> left = new ArrayDeque<>(
                programs.stream().map(program -> encode(program, calls)).toList());
        for (String name : FILES) {
            ByteArrayOutputStream file = new ByteArrayOutputStream();
            while (!left.isEmpty() && file.size() + left.element().length <= DiskImage.LARGEST_FILE) {
                file.writeBytes(left.remove());
            }
            files.put(name, file.toByteArray());
        }
        return Agents.install(guest, "agent", files);
    }

    /** The guest, with the agent and with files that are to be filled after the boot. */
    static Guest installWithMailbox(Guest guest) {
        return Agents.install(
                guest,
                "agent",
                FILES.stream().collect(Collectors.toMap(name -> name, name -> new byte[DiskImage.LARGEST_FILE])));
    }

    static Mailbox mailboxOf(Guest installed) {
        return new Mailbox(installed, FILES);
    }

    /** Whether any one program fits into what is left of a mailbox, even if it must go into the next file. */
    static boolean hasRoom(Mailbox mailbox) {
        return mailbox.room() >= 3;
    }

    /** Delivers as many of the programs as fit, and gives the line that makes the agent run them in that manner. */
    static String deliver(
            String manner,
            List<Program> programs,
            Optional<MappingCalls> calls,
            Mailbox mailbox,
            Consumer<Event.DiskDelivery> disk) {
        int first = mailbox.used() * DiskImage.BLOCK;
        ByteBuffer bytes = ByteBuffer.allocate(mailbox.room() * DiskImage.BLOCK).order(ByteOrder.LITTLE_ENDIAN);
        for (Program program : programs) {
            byte[] encoded = encode(program, calls);
            int leftInFile = DiskImage.LARGEST_FILE - (first + bytes.position()) % DiskImage.LARGEST_FILE;
            if (encoded.length + Long.BYTES > leftInFile) {
                if (leftInFile == bytes.remaining()) {
                    break;
                }
                bytes.putLong(NEXT_FILE).position(bytes.position() + leftInFile - Long.BYTES);
            }
            bytes.put(encoded);
        }
        String line = manner + mailbox.used();
        mailbox.deliver(Arrays.copyOf(bytes.putLong(NO_MORE).array(), bytes.position()), disk);
        return line;
    }

    static byte[] encode(Program program, Optional<MappingCalls> calls) {
        List<Operation> operations = program.flattened();
        ByteBuffer bytes = ByteBuffer.allocate(Long.BYTES + OPERATION_BYTES * operations.size())
                .order(ByteOrder.LITTLE_ENDIAN);
        MappingCalls numbers = calls.orElse(MappingCalls.NONE);
        bytes.putInt(operations.size()).putShort((short) numbers.mmap()).putShort((short) numbers.munmap());
        for (Operation operation : operations) {
            bytes.put((byte) operation.kind().ordinal())
                    .put((byte) operation.at().anchor().ordinal())
                    .put((byte) new Program(operation.child()).length())
                    .put((byte) operation.meanwhile().size())
                    .putShort((short) operation.span())
                    .putShort((short) detail(operation))
                    .putLong(operation.at().offset());
        }
        return bytes.array();
    }

    private static int detail(Operation operation) {
        MapRequest request = operation.request();
        return switch (operation.kind()) {
            case MMAP -> request.file().ordinal() << 8 | (request.isShared() ? 1 : 2) << 4 | request.protection();
            case FORK -> operation.takesTurns() ? 1 : 0;
            default -> operation.lead();
        };
    }

    /** Where a running agent keeps its program. */
    static long programAddress(AgentEvent started) {
        return started.second() + Paging.PAGE_SIZE;
    }

    /** What the agent tells with this trap, if it is one of the agent's. */
    static Optional<AgentEvent> event(Hart hart, Trap trap) {
        boolean isTelling =
                trap.is(Cause.USER_ECALL) && hart.register(A6) == SIGNATURE && hart.register(Register.A7) == GETPID;
        return isTelling
                ? AgentEvent.of(hart.register(Register.A1), hart.register(A2), hart.register(A3))
                : Optional.empty();
    }

    /** What a loud agent has told. */
    static List<AgentEvent> events(String console) {
        return LINE.matcher(console)
                .results()
                .flatMap(line -> AgentEvent.of(word(line, 1), word(line, 2), word(line, 3)).stream())
                .toList();
    }

    private static long word(MatchResult line, int number) {
        return Long.parseUnsignedLong(line.group(number), 16);
    }
}
