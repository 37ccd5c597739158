package tandem.difftest.cli;

import java.nio.file.Path;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;
import tandem.difftest.guest.Boot;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.KernelImage;
import tandem.difftest.io.UserFiles;
import tandem.difftest.reference.qemu.DefaultFirmware;
import tandem.emulator.BadInputException;
import tandem.emulator.elf.Executable;

/** The flags that start a kernel under firmware, which mean what QEMU's do. */
final class BootOptions {
    private static final String DEFAULT = "default";
    private static final String NONE = "none";

    @Option(
            names = "--bios",
            paramLabel = "default|none|FILE",
            description = "Firmware to start first. Default: QEMU's OpenSBI for a Linux image, and else none.")
    @Nullable
    String bios;

    @Option(names = "--initrd", paramLabel = "FILE", description = "An initial RAM disk for the kernel.")
    @Nullable
    Path initrd;

    @Option(names = "--append", paramLabel = "TEXT", description = "The kernel's command line.")
    @Nullable
    String append;

    @Spec(Spec.Target.MIXEE)
    @Nullable
    CommandSpec command;

    boolean isUsed() {
        return bios != null || initrd != null || append != null;
    }

    /** Firmware that is given alone is the whole guest. */
    Guest guest(Optional<Path> kernel) {
        if (kernel.isEmpty() && (firmwareFile().isEmpty() || initrd != null || append != null)) {
            throw new BadInputException("--bios, --initrd and --append start a kernel, which --kernel must name");
        }
        if (kernel.isEmpty()) {
            Path file = firmwareFile().orElseThrow();
            Executable firmware = readFirmware(file);
            return Guest.ofKernel(file, firmware).withBoot(new Boot(Optional.of(firmware), new byte[0], ""));
        }
        Path file = kernel.get();
        String name = file.toString();
        byte[] image = UserFiles.read(file, "kernel", Guest.MAX_KERNEL_BYTES);
        if (!isUsed() && !KernelImage.hasBootHeader(image)) {
            return Guest.ofKernel(file, new Executable(name, image));
        }
        Boot boot = new Boot(
                firmwareFor(name, image).map(BootOptions::readFirmware),
                initrd == null ? new byte[0] : readInitrd(initrd),
                Objects.requireNonNullElse(append, ""));
        return Guest.ofKernel(file, KernelImage.kernel(name, image, boot.kernelAddress()))
                .withBoot(boot);
    }

    private static Executable readFirmware(Path file) {
        return KernelImage.firmware(file.toString(), UserFiles.read(file, "firmware", Boot.MAX_FIRMWARE_BYTES));
    }

    private static byte[] readInitrd(Path file) {
        return KernelImage.initrd(file.toString(), UserFiles.read(file, "initrd", Boot.MAX_INITRD_BYTES));
    }

    private Optional<Path> firmwareFor(String name, byte[] kernel) {
        boolean wantsDefault = bios == null ? !KernelImage.takesPlaceOfFirmware(name, kernel) : bios.equals(DEFAULT);
        return wantsDefault ? Optional.of(DefaultFirmware.find(chosenQemu())) : firmwareFile();
    }

    private Optional<Path> firmwareFile() {
        return Optional.ofNullable(bios)
                .filter(name -> !name.equals(DEFAULT) && !name.equals(NONE))
                .map(Path::of);
    }

    private Optional<String> chosenQemu() {
        return Optional.ofNullable(command)
                .map(spec -> spec.findOption("--qemu"))
                .map(option -> option.<String>getValue());
    }

    Stream<Path> files() {
        return Stream.concat(firmwareFile().stream(), Stream.ofNullable(initrd));
    }
}
