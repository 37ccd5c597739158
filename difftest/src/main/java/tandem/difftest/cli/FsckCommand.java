package tandem.difftest.cli;

import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.disk.DiskCheck;
import tandem.difftest.io.UserFiles;
import tandem.difftest.report.json.DiskJson;
import tandem.difftest.report.text.DiskText;
import tandem.difftest.trace.verdict.Verdict;
import tandem.emulator.BadInputException;

@Command(name = "fsck", description = "Check an xv6 disk image for lost blocks, wrong link counts and other damage.")
final class FsckCommand implements Callable<Integer> {
    @Parameters(paramLabel = "IMAGE", description = "The image, such as fs.img. It is only read.")
    Path image;

    @Mixin
    CommonOptions common;

    @Override
    public Integer call() {
        DiskCheck check = check(ByteBuffer.wrap(UserFiles.read(image, "disk image", Guest.MAX_DISK_BYTES)));
        Verdict verdict = check.problems().isEmpty() ? Verdict.PASS : Verdict.FAIL;
        common.print(() -> DiskJson.of(check, verdict), () -> DiskText.of(image, check, verdict));
        return ExitCode.of(verdict).code();
    }

    private DiskCheck check(ByteBuffer bytes) {
        try {
            return DiskCheck.underLikeliestLayout(bytes);
        } catch (BadInputException e) {
            throw new BadInputException(image + ": " + e.getMessage(), e);
        }
    }
}
