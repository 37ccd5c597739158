package tandem.difftest.fuzz.targets.calls.run;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import tandem.difftest.guest.kernel.SystemCalls;

/**
 * One thing that the agent is asked to do, which is mostly a system call.
 *
 * @param child what a fork's child does. It then exits, and its status is the result of the last of these.
 */
public record Call(String name, Action action, long number, List<Argument> arguments, List<Call> child, int times) {
    public static final Call SPIN = helper(Action.SPIN);
    /** Gives a hash of all that the process has read. */
    public static final Call DIGEST = helper(Action.DIGEST);

    public static final Call STORE_TO_READ_ONLY = helper(Action.STORE_TO, Argument.READ_ONLY);
    static final Call FREE_PAGES = helper(Action.FREE_PAGES);

    private static final int ARGUMENTS = 3;
    private static final int STEP_BYTES = 40;
    private static final int REQUEST_BYTES = 2048;

    /** caller.c has the same list. */
    public enum Action {
        SYSTEM_CALL,
        FORK,
        SPIN,
        DIGEST,
        STORE_TO,
        FREE_PAGES,
        FAIL_KALLOC
    }

    public static Call numbered(String name, long number, Object... arguments) {
        return new Call(
                name,
                Action.SYSTEM_CALL,
                number,
                Stream.of(arguments).map(Argument::of).toList(),
                List.of(),
                1);
    }

    private static Call helper(Action action, Argument... arguments) {
        return new Call(action.name().toLowerCase(Locale.ROOT), action, 0, List.of(arguments), List.of(), 1);
    }

    /** Has the call of kalloc with this number fail, counted from 1. Zero takes that back. */
    public static Call failKalloc(int number) {
        return helper(Action.FAIL_KALLOC, Argument.of(number));
    }

    public static Call fork(List<Call> child) {
        return new Call(SystemCall.FORK.toString(), Action.FORK, SystemCalls.FORK, List.of(), child, 1);
    }

    public static Call fork(Call... child) {
        return fork(List.of(child));
    }

    public boolean is(SystemCall kind) {
        return name.equals(kind.toString());
    }

    public Call repeated(int count) {
        return new Call(name, action, number, arguments, child, count);
    }

    /** This call, and those of its child. */
    public Stream<Call> flattened() {
        return Stream.concat(Stream.of(this), child.stream().flatMap(Call::flattened));
    }

    /** As an expression in C, without its child. */
    public String text() {
        return arguments.stream().map(Argument::text).collect(Collectors.joining(", ", name + "(", ")"));
    }

    /** As a statement in C that keeps the result in a variable, unless the name of that is empty. */
    public String statement(String variable) {
        String once = variable.isEmpty() ? text() : variable + " = " + text();
        if (action == Action.FORK) {
            Call last = child.get(child.size() - 1);
            String body = child.subList(0, child.size() - 1).stream()
                    .map(each -> each.statement("") + " ")
                    .collect(Collectors.joining());
            String end = last.is(SystemCall.EXIT) ? last.text() : "exit(" + last.text() + ")";
            once = "if (%s == 0) { %s%s; }".formatted(variable.isEmpty() ? once : "(" + once + ")", body, end);
        }
        return (times > 1 ? "for (int i = 0; i < " + times + "; i++) " : "")
                + once
                + (action == Action.FORK ? "" : ";");
    }

    /** As the agent's request. */
    byte[] encode() {
        List<Call> steps = flattened().toList();
        ByteBuffer request = ByteBuffer.allocate(REQUEST_BYTES).order(ByteOrder.LITTLE_ENDIAN);
        int end = steps.size() * STEP_BYTES;
        for (int index = 0; index < steps.size(); index++) {
            Call step = steps.get(index);
            int start = index * STEP_BYTES;
            request.put(start, (byte) step.action.ordinal())
                    .position(start + 1 + ARGUMENTS)
                    .putShort((short) (step.flattened().count() - 1))
                    .putShort((short) step.times)
                    .putLong(step.number);
            for (int i = 0; i < step.arguments.size(); i++) {
                Argument argument = step.arguments.get(i);
                request.put(start + 1 + i, (byte) argument.kind().ordinal());
                request.putLong(argument.kind() == Argument.Kind.BYTES ? end : argument.value());
                if (argument.kind() == Argument.Kind.BYTES) {
                    request.put(end, argument.bytes().getBytes(StandardCharsets.ISO_8859_1));
                    end += argument.bytes().length() + 1;
                }
            }
        }
        return Arrays.copyOf(request.array(), end);
    }
}
