package tandem.difftest.fuzz.targets.memory.oracle;

import com.fasterxml.jackson.annotation.JsonSetter;
import com.fasterxml.jackson.annotation.Nulls;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import tandem.difftest.fuzz.targets.memory.program.OperationKind;

/**
 * One thing that a kernel did wrong in one run.
 *
 * @param subject what tells violations with one symptom apart: the family of the operation, or a panic's message
 * @param index of the operation at which it showed, or {@link #NO_OPERATION}
 * @param address of the page or the access, where there is one
 * @param sentence what was expected, and what happened
 * @param check in C, what is true of the operation's {@code result} on a correct kernel, or nothing
 * @param effect what came of it later, where a process can see that
 */
public record Violation(
        Symptom symptom,
        String subject,
        List<Circumstance> circumstances,
        int index,
        long address,
        String sentence,
        String check,
        List<String> backtrace,
        @JsonSetter(nulls = Nulls.SET) @Nullable Violation effect) {
    public static final int NO_OPERATION = -1;

    /** The subject of a leak from the second allocator. */
    public static final String OF_SUPERPAGES = "superpages";

    /** A violation that stands apart from any operation. */
    public static Violation of(Symptom symptom, String subject, String sentence) {
        return new Violation(symptom, subject, List.of(), NO_OPERATION, 0, sentence, "", List.of(), null);
    }

    Violation withEffect(Violation later) {
        return new Violation(symptom, subject, circumstances, index, address, sentence, check, backtrace, later);
    }

    Violation withBacktrace(List<String> frames) {
        return new Violation(symptom, subject, circumstances, index, address, sentence, check, frames, effect);
    }

    /** Whether a later panic or wrong result may follow from it. A mapping that should not exist can do anything. */
    boolean hasEffects() {
        boolean isBadMapping =
                symptom == Symptom.CALL_ACCEPTED && subject.equals(OperationKind.Family.MAPPING.toString());
        return index != NO_OPERATION && (symptom.hasEffects() || isBadMapping);
    }

    public boolean endsPrediction() {
        return symptom.endsPrediction();
    }

    public boolean isLike(Violation other) {
        return symptom == other.symptom && subject.equals(other.subject);
    }

    /** Whether the other is this fault again: like it, and in at least its circumstances. */
    public boolean explains(Violation other) {
        // A kernel that loses its heap in a corner does so for every access and call alike.
        boolean isSameDenial = isInACorner() && symptom.deniesMemory() && other.symptom.deniesMemory();
        // Whatever a call copies, it goes from page to page as it does in a buffer.
        boolean isSameSpan = symptom == other.symptom
                && circumstances.contains(Circumstance.CROSSING)
                && subject.equals(OperationKind.Family.BUFFER.toString())
                && !other.subject.equals(OperationKind.Family.STRING.toString());
        // A call that cannot reach an untouched mapping fails the same way, whichever call it is.
        boolean isSameBuffer = symptom.deniesMemory()
                && symptom != Symptom.KILLED
                && other.symptom != Symptom.KILLED
                && other.symptom.deniesMemory()
                && isIn(Circumstance.IN_MAPPING)
                && isIn(Circumstance.UNTOUCHED);
        return (isLike(other) || isSameDenial || isSameSpan || isSameBuffer)
                && needsNoMoreThan(other)
                && (shown().symptom.isVisible() || other.effect == null);
    }

    /** Of the two ways to run out of memory, one failing kalloc is the simpler, and QEMU can repeat it exactly. */
    private boolean needsNoMoreThan(Violation other) {
        if (isIn(Circumstance.SCARCE)
                && other.isIn(Circumstance.FAILED_ALLOCATION)
                && !isIn(Circumstance.FAILED_ALLOCATION)) {
            return false;
        }
        return circumstances.stream()
                .allMatch(each -> other.isIn(each == Circumstance.FAILED_ALLOCATION ? Circumstance.SCARCE : each));
    }

    /** The part of it that a process can see, if there is one. */
    public Violation shown() {
        return symptom.isVisible() || effect == null ? this : effect;
    }

    /** A warning needs an extreme size or an odd sp, is in the stock 2019 kernel too, or goes beyond its lab. */
    public boolean isWarning() {
        return isInACorner() || isInStockKernel() || isBeyondTheLab();
    }

    /** What the mmap lab lets a kernel leave out. A panic is never among that, unless the arguments were. */
    private boolean isBeyondTheLab() {
        boolean isInCall =
                symptom == Symptom.CALL_FAILED || symptom == Symptom.CALL_ACCEPTED || symptom == Symptom.DATA_LOST;
        return isIn(Circumstance.OFFSET)
                || isIn(Circumstance.ODD_UNMAP)
                || isIn(Circumstance.COLLISION)
                || symptom == Symptom.FILE_GREW
                || (symptom == Symptom.WRONG_DATA && isIn(Circumstance.INHERITED))
                || (symptom == Symptom.CALL_ACCEPTED && isIn(Circumstance.UNREADABLE))
                || (isInCall
                        && isIn(Circumstance.IN_MAPPING)
                        && (isIn(Circumstance.UNTOUCHED) || isIn(Circumstance.PROTECTED)));
    }

    public boolean isIn(Circumstance circumstance) {
        return circumstances.contains(circumstance);
    }

    private boolean isInACorner() {
        return circumstances.contains(Circumstance.PAST_2_GIB)
                || (circumstances.contains(Circumstance.MOVED_SP) && !circumstances.contains(Circumstance.GUARD));
    }

    private boolean isInStockKernel() {
        boolean leaksAsStock =
                circumstances.contains(Circumstance.EMPTY) || circumstances.contains(Circumstance.FORK_FAILED);
        return symptom == Symptom.FULL_COUNT || (symptom == Symptom.LEAK && leaksAsStock);
    }

    /** The sentence, with what followed. */
    public String summary() {
        return sentence
                + (effect == null ? "" : " Then: " + effect.sentence)
                + (isInStockKernel() ? " The stock kernel of 2019 does this too." : "")
                + (isBeyondTheLab() ? " The lab does not ask for this." : "");
    }

    /** The circumstances in words, without those that go without saying. */
    public String when() {
        return circumstances.stream()
                .filter(each -> circumstances.stream().noneMatch(other -> other.overshadows(each)))
                .map(Circumstance::phrase)
                .collect(Collectors.joining(", "));
    }
}
