package tandem.difftest.cli;

import picocli.CommandLine.Option;
import tandem.difftest.guest.Guest;
import tandem.difftest.trace.verdict.Outcome;
import tandem.emulator.BadInputException;

/** The flag that makes the commands' exit statuses a part of the verdict. */
final class StatusOption {
    @Option(
            names = "--check-status",
            description = "Fail, with exit 1, if a command exits with a status other than 0 or is killed.")
    boolean isOn;

    /** Fails now, and not after the run, if there will be no status to check. */
    void check(Guest guest, boolean hasCommands) {
        if (isOn && guest.boot().isPresent()) {
            throw new BadInputException(
                    "--check-status reads xv6's system calls, so it cannot be used with a guest under firmware");
        } else if (isOn && !hasCommands) {
            throw new BadInputException("--check-status checks the commands that --cmd gives, and there are none");
        }
    }

    Outcome applyTo(Outcome outcome) {
        return isOn ? outcome.withStatusesChecked() : outcome;
    }
}
