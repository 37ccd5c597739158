package tandem.difftest.fuzz.engine;

import com.fasterxml.jackson.annotation.JsonTypeInfo;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.zip.CRC32;
import tandem.difftest.fuzz.diagnosis.Diagnosis;
import tandem.difftest.trace.verdict.Divergence;

/** A case, with what went wrong in it. Each target has a record of this type, which is stored as JSON. */
@JsonTypeInfo(use = JsonTypeInfo.Id.NAME, property = "target")
public interface Fault {
    /** Its files have this name, which depends on the cause alone. */
    String name();

    /** The symptom, such as "panic" or "leak". */
    String kind();

    /** What tells faults of one kind apart, such as a panic's message. */
    String subject();

    /** Such as "call-failed, on an untouched page". */
    String title();

    /** What was expected and what happened, in sentences. */
    String summary();

    /** The case, as lines for people. */
    List<String> listing();

    /** The number of operations in the case. */
    int operations();

    /** Whether this is the known fault again, and so needs no finding of its own. */
    boolean isExplainedBy(Fault known);

    /** The case and its reproducers. */
    Map<FindingFile, byte[]> files();

    default Optional<Diagnosis> place() {
        return Optional.empty();
    }

    /** The events that led to it, line by line. */
    default List<String> story() {
        return List.of();
    }

    default List<String> backtrace() {
        return List.of();
    }

    /** The first difference, where the fault is the emulator's. */
    default Optional<Divergence> difference() {
        return Optional.empty();
    }

    /** A fault that was seen beside QEMU needs no more confirming. */
    default Confirmation confirmationWhenFound() {
        return difference().isPresent() ? Confirmation.LOCKSTEP : Confirmation.PENDING;
    }

    /** Its fields in {@code --json}, besides those that every finding has. */
    default Map<String, Object> fields() {
        return Map.of();
    }

    /** A command that shows the fault from one of these files. */
    default Optional<String> commandToSee(Map<FindingFile, Path> files) {
        return Optional.empty();
    }

    default boolean isWarning() {
        return false;
    }

    /** Whether the tree that the student started from shows it too. */
    default boolean isInHandout() {
        return false;
    }

    /** Whether a process can see it, or only someone who looks into the machine. */
    default boolean isVisible() {
        return true;
    }

    /** Whether a little more searching may well find a plainer fault that explains this one. */
    default boolean isProvisional() {
        return false;
    }

    /** Whether it shows only in a comparison with QEMU, and never in a {@link Runner}. */
    default boolean needsLockstep() {
        return false;
    }

    /** A panic's message, with N for each number. */
    static String subjectOfPanic(String message) {
        return message.strip().replaceAll("0x\\p{XDigit}+|\\d+", "N");
    }

    /** A name that is short enough for a program on an xv6 disk. */
    static String nameOf(String prefix, String cause) {
        CRC32 hash = new CRC32();
        hash.update(cause.getBytes(StandardCharsets.UTF_8));
        return "%s%06x".formatted(prefix, hash.getValue() & 0xffffff);
    }
}
