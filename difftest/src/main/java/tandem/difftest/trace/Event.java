package tandem.difftest.trace;

import java.nio.ByteBuffer;
import java.util.List;
import tandem.emulator.device.Disk;
import tandem.emulator.isa.Trap;
import tandem.emulator.memory.PhysicalMemory;

/** Every record but the two frequent ones, {@link Step} and {@link State}. */
public sealed interface Event {
    /** The records that follow are this hart's. A trace starts with hart 0. */
    record HartSwitch(int hart) implements Event {}

    /** The exception of the step before, a fetch fault, or an interrupt. */
    record Trapped(Trap trap) implements Event {}

    /** The PTEs from the root towards an address, as read from the reference's RAM. */
    record Walk(long satp, long address, List<Long> ptes) implements Event {}

    /** The reference has translated this address for a fetch, and has not run the instruction there yet. */
    record Prefetch(long address) implements Event {}

    /** The next instruction's access went to this frame, though the reference's page table no longer allows that. */
    record StaleTranslation(long frame) implements Event {}

    /** The oldest outstanding disk request is done. */
    record DiskCompleted() implements Event {}

    /** A byte was typed at the console. */
    record Key(int value) implements Event {}

    /** All that the reference's console has shown since the last such record. */
    record Printed(ByteBuffer bytes) implements Event {}

    /** The host has put these bytes on the disk, from this sector on. The guest has not read those sectors before. */
    record DiskDelivery(int sector, ByteBuffer bytes) implements Event {}

    /** Some sectors of the reference's disk, lent while it stands still. */
    record DiskContents(Disk.Sectors sectors, ByteBuffer bytes) implements Event {}

    /** The same, as a recording keeps them. */
    record DiskDigest(Disk.Sectors sectors, long value) implements Event {}

    /** What the reference put into RAM before the first instruction, besides the kernel. */
    record DeviceTree(long address, ByteBuffer bytes) implements Event {}

    /** The reference's RAM, lent while it stands still. */
    record Checkpoint(CheckpointScope scope, PhysicalMemory ram) implements Event {}

    /** A checkpoint as a recording keeps it. */
    record CheckpointDigest(CheckpointScope scope, long value) implements Event {}

    /**
     * That many instructions which neither trapped nor took an input. They, and the state after each one that writes a
     * CSR or returns from a trap, are known only through the next {@link SpanDigest}.
     *
     * @param isClosed true unless this is the first part of a longer span; the state after a closed one is left out
     */
    record Span(long length, boolean isClosed) implements Event {}

    /** The {@link Digest} of the spans since the one before. */
    record SpanDigest(long value) implements Event {}
}
