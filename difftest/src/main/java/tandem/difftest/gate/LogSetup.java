package tandem.difftest.gate;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.source.BundledBuild;
import tandem.difftest.reference.log.Until;
import tandem.emulator.BadInputException;
import tandem.emulator.hart.Profile;
import tandem.emulator.hart.Trait;
import tandem.emulator.machine.Board;

/**
 * What the user says that the logs were made with, since a log does not say so itself.
 *
 * @param programs a folder with a program for each log, in place of one guest for all
 * @param profile for logs; a recording has its own
 * @param until how far each log must go, in place of its usual goal
 * @param keepsGoing whether to go on after a commit log's divergences
 */
public record LogSetup(
        Optional<Guest> guest,
        Optional<Path> programs,
        Board board,
        Optional<Profile> profile,
        Optional<Until> until,
        boolean keepsGoing) {
    /** The bundled xv6 on the default board. */
    public static final LogSetup USUAL =
            new LogSetup(Optional.empty(), Optional.empty(), Board.DEFAULT, Optional.empty(), Optional.empty(), false);

    /** The guest for logs that were given none: the bundled xv6, built for what the hart has. */
    public Guest usualGuest() {
        boolean lacksCompressed =
                profile.filter(declared -> declared.has(Trait.NO_C)).isPresent();
        return Guest.bundled(Optional.of(BundledBuild.UNCOMPRESSED).filter(unused -> lacksCompressed));
    }

    /** The guest of this trace, if one was named. */
    Optional<Guest> guestOf(Path trace) {
        return programs.map(folder -> Guest.ofKernel(programIn(folder, trace))).or(() -> guest);
    }

    /** It has the trace's name, without one or more of its extensions. */
    private static Path programIn(Path folder, Path trace) {
        String name = String.valueOf(trace.getFileName());
        for (int dot = name.lastIndexOf('.'); dot > 0; dot = name.lastIndexOf('.', dot - 1)) {
            Path program = folder.resolve(name.substring(0, dot));
            if (Files.isRegularFile(program)) {
                return program;
            }
        }
        throw new BadInputException(trace + ": " + folder + " has no program for it; that of NAME.log is called NAME");
    }
}
