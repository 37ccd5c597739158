package tandem.difftest.guest.source;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import tandem.difftest.io.Lazy;
import tandem.emulator.elf.Executable;
import tandem.emulator.elf.Section;

/** The programs on a guest's disk. */
public final class UserPrograms {
    private static final String CODE = ".text";

    private final List<Entry> programs = new ArrayList<>();

    private record Entry(String name, Section code, Supplier<SourceMap> map) {}

    /** Files that are no programs are left out. */
    public UserPrograms(Map<String, byte[]> files, Supplier<Build> build) {
        files.forEach((name, bytes) ->
                Build.Program.parse(name, bytes, SourceFiles.NONE).ifPresent(onDisk -> add(onDisk, build)));
    }

    private void add(Build.Program onDisk, Supplier<Build> build) {
        codeOf(onDisk)
                .ifPresent(code -> programs.add(
                        new Entry(onDisk.executable().name(), code, new Lazy<>(() -> map(onDisk, build.get())))));
    }

    private static Optional<Section> codeOf(Build.Program program) {
        return program.executable().section(CODE);
    }

    /** The build's file has the better symbols, and says how old the sources may be, if it has the same code. */
    private static SourceMap map(Build.Program onDisk, Build build) {
        String name = onDisk.executable().name();
        Build.Program best = build.program(name)
                .filter(linked -> codeOf(linked).equals(codeOf(onDisk)))
                .orElse(onDisk);
        return new SourceMap(name, best.executable(), best.sources());
    }

    /** Empty unless just one program fits. */
    public Optional<SourceMap> of(CodeSample sample) {
        List<Entry> fitting =
                programs.stream().filter(each -> sample.isOf(each.code)).toList();
        return fitting.size() == 1 ? Optional.of(fitting.get(0).map.get()) : Optional.empty();
    }

    public List<String> names() {
        return programs.stream().map(Entry::name).sorted().toList();
    }

    /** The program's file, with its symbols if they are at hand. */
    public Optional<Executable> named(String name) {
        return programs.stream()
                .filter(each -> each.name.equals(name))
                .findFirst()
                .map(each -> each.map.get().executable());
    }
}
