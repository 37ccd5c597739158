package tandem.difftest.guest.sanitize;

import java.util.Comparator;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;
import tandem.difftest.guest.kernel.KernelCode;
import tandem.difftest.io.Text;
import tandem.difftest.trace.verdict.Backtrace;
import tandem.difftest.trace.verdict.CodeLocation;
import tandem.difftest.trace.verdict.KernelFault;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Behaviour;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Register;
import tandem.emulator.isa.Trap;

/**
 * Catches a kernel stack that grows into a page that is not mapped. A small frame does so by a fault. One of more than
 * a page could step over the guard, but it is made by adding a register to sp, and those instructions are watched.
 */
final class StackCheck {
    private static final long FARTHEST = 1L << 30;
    private static final int MANY_CALLS = 8;

    private final CheckContext context;
    private final KernelCode code;

    private StackCheck(CheckContext context) {
        this.context = context;
        this.code = context.locator().code();
    }

    /** Gives what it cannot check, if anything. */
    static Optional<String> attach(CheckContext context) {
        StackCheck check = new StackCheck(context);
        check.code
                .sites()
                .filter(site ->
                        movesSp(site.instruction()) && site.instruction().rs2() != 0)
                .forEach(site -> context.kernel().watch(site.pc(), hart -> check.moving(hart, site.instruction())));
        context.machine().onTrap(check::trapped);
        return check.code.sites().findAny().isPresent()
                ? Optional.empty()
                : Optional.of("The kernel has no symbols for functions, so the sanitizer may miss a stack overflow.");
    }

    private static boolean movesSp(Instruction i) {
        return i.kind() == Behaviour.Kind.COMPUTE && i.rd() == Register.SP && i.rs1() == Register.SP;
    }

    private void moving(Hart hart, Instruction i) {
        long sp = hart.register(Register.SP);
        long lowered = i.function().applyAsLong(sp, hart.register(i.rs2()));
        boolean overflows = sp - lowered > FARTHEST;
        for (long page = Paging.pageOf(sp - 1); !overflows && lowered < sp && page >= Paging.pageOf(lowered); ) {
            overflows = hart.physical(page) < 0;
            page -= Paging.PAGE_SIZE;
        }
        if (overflows) {
            Backtrace backtrace = context.locator().backtrace(hart);
            CodeLocation place = backtrace.frames().get(0).place();
            long frame = sp - lowered + frameBefore(place.pc());
            report("%s needs a frame of %s".formatted(place.function(), Text.count(frame, "byte")), backtrace);
        }
    }

    private void trapped(Hart hart, Privilege from, Trap trap) {
        long sp = hart.register(Register.SP);
        long above = Paging.pageOf(trap.tval()) + Paging.PAGE_SIZE;
        boolean isInGuard = from == Privilege.SUPERVISOR
                && trap.isPageFault()
                && trap.tval() >= sp
                && trap.tval() - sp < Paging.PAGE_SIZE
                && code.contains(trap.epc())
                && hart.physical(trap.tval()) < 0
                && hart.physical(above) >= 0;
        if (isInGuard) {
            List<Backtrace.Frame> frames = context.locator().backtrace(hart).frames().stream()
                    .dropWhile(frame -> frame.trap().isEmpty())
                    .toList();
            Backtrace backtrace = new Backtrace(hart.id(), from, frames);
            report(culprit(backtrace.inKernel()), backtrace);
        }
    }

    /** The function whose frames take most of the stack. */
    private String culprit(Backtrace backtrace) {
        Map<String, LongSummaryStatistics> frames = backtrace.frames().stream()
                .map(Backtrace.Frame::place)
                .collect(Collectors.groupingBy(
                        place -> place.symbol().replaceAll("\\+.*", ""),
                        TreeMap::new,
                        Collectors.summarizingLong(place -> frameBefore(place.pc()))));
        return frames.entrySet().stream()
                .max(Comparator.comparingLong(entry -> entry.getValue().getSum()))
                .map(entry -> "%s has a frame of %s%s"
                        .formatted(
                                entry.getKey(),
                                Text.count(entry.getValue().getMax(), "byte"),
                                entry.getValue().getCount() < MANY_CALLS ? "" : " and is called again and again"))
                .orElse("a function has a frame");
    }

    /** By how much the function lowers sp, in constant steps, before it comes to this address. */
    private long frameBefore(long pc) {
        return context.symbols().containing(pc - 1).stream()
                .flatMap(code::sitesOf)
                .filter(site -> site.pc() < pc && movesSp(site.instruction()))
                .mapToLong(site -> Math.max(0, -site.instruction().immediate()))
                .sum();
    }

    private void report(String cause, Backtrace backtrace) {
        context.report(
                KernelFault.Kind.STACK_OVERFLOW,
                cause + ", and the kernel stack has no room for that.",
                List.of(new KernelFault.Stack("overflowed on hart " + backtrace.hart(), backtrace)));
    }
}
