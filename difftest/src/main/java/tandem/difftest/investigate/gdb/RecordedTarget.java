package tandem.difftest.investigate.gdb;

import java.util.Optional;
import java.util.OptionalInt;
import tandem.difftest.guest.CodeLocator;
import tandem.difftest.investigate.inspect.ReplayCursor;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Privilege;

/** A recording, as GDB's target. */
record RecordedTarget(ReplayCursor cursor) implements Target {
    @Override
    public CodeLocator locator() {
        return cursor.locator();
    }

    @Override
    public Hart hart() {
        return cursor.hart();
    }

    @Override
    public long position() {
        return cursor.position();
    }

    @Override
    public long index() {
        return cursor.position();
    }

    @Override
    public void seek(long position) {
        cursor.seek(position);
    }

    @Override
    public void search(long until, ContinueOrStep search) {
        cursor.run(until, new ReplayCursor.Observer() {
            @Override
            public void ran(long index, Hart hart, Privilege privilege) {
                search.reached(index, hart, privilege, hart.commit().pc);
                for (StopPoint point : search.watchpoints()) {
                    if (point.isTouchedBy(hart, machine())) {
                        search.touched(index, hart, point);
                    }
                }
            }

            @Override
            public boolean hasSeenEnough() {
                return search.hasSeenEnough();
            }
        });
    }

    @Override
    public Optional<Halt> haltAfter(long position) {
        String message = cursor.divergence()
                .map(found -> "The emulator leaves the recording: " + found.headline() + "\n")
                .orElse("");
        return Optional.of(new Halt(cursor.end(), OptionalInt.empty(), true, message));
    }

    @Override
    public boolean isLive() {
        return false;
    }

    @Override
    public void edit(Runnable change) {
        throw new IllegalStateException("a recording is fixed");
    }
}
