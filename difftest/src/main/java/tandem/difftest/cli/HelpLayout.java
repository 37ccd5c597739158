package tandem.difftest.cli;

import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import picocli.CommandLine;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Model.UsageMessageSpec;

/** Lays a command's help out with its flags in groups, and an example at the end. */
final class HelpLayout {
    private static final String OWN = "Flags";
    private static final String GENERAL = "For every command";

    /** Each heading, with the classes that hold its flags. */
    private static final List<Map.Entry<String, Set<Class<?>>>> GROUPS = List.of(
            Map.entry("The kernel and its machine", Set.of(GuestOptions.class)),
            Map.entry("Linux and firmware", Set.of(BootOptions.class)),
            Map.entry("Your own emulator", Set.of(HartOptions.class, UntilOption.class)),
            Map.entry("A history to search", Set.of(HistoryOptions.class)),
            Map.entry("The course's own files", Set.of(CourseOptions.class, HandoutOption.class)),
            Map.entry(
                    "What counts as a failure",
                    Set.of(SanitizeOption.class, StatusOption.class, FuzzReportOptions.class)),
            Map.entry("Reports", Set.of(HtmlOption.class, JunitOption.class, GradeFiles.class)),
            Map.entry("The emulators", Set.of(QemuOption.class, EngineOption.class, InjectOption.class)),
            Map.entry(GENERAL, Set.of(CommonOptions.class)));

    static final Map<String, String> EXAMPLES = Map.ofEntries(
            Map.entry("tandem", "tandem fuzz --xv6 ~/xv6"),
            Map.entry("run", "tandem run --xv6 ~/xv6 --sanitize --cmd 'usertests -q'"),
            Map.entry("qemu", "make QEMU='tandem qemu --sanitize' qemu"),
            Map.entry("diff", "tandem diff --xv6 ~/xv6 --cmd ls --record ls.tandem"),
            Map.entry("check", "tandem check --log-command './emu {kernel} {disk}' --keep-going"),
            Map.entry("bisect", "tandem bisect --xv6 ~/xv6 --good origin/cow --bad HEAD --cmd cowtest"),
            Map.entry("show", "tandem show ls.tandem --at 281006"),
            Map.entry("debug", "tandem debug ls.tandem --at 281006"),
            Map.entry("grade", "tandem grade submissions/* --handout lab-cow --build --csv points.csv"),
            Map.entry("bench", "tandem bench --xv6 ~/xv6 --only run"),
            Map.entry("fuzz", "tandem fuzz --xv6 ~/xv6 --target all --harts 3 --time 2m"),
            Map.entry("replay", "tandem fuzz replay found/findings/buge19d9f.json --xv6 ~/xv6"),
            Map.entry("merge", "tandem fuzz merge shard-1 shard-2 --out merged"),
            Map.entry("fsck", "tandem fsck fs.img"),
            Map.entry("header", "tandem header > tandem.h"),
            Map.entry("doctor", "tandem doctor --qemu /opt/qemu/bin/qemu-system-riscv64"));

    private HelpLayout() {}

    /** Also to its subcommands. */
    static void applyTo(CommandLine line) {
        line.getCommandSpec().usageMessage().abbreviateSynopsis(true);
        line.getHelpSectionMap().put(UsageMessageSpec.SECTION_KEY_OPTION_LIST, HelpLayout::flags);
        line.getHelpSectionMap()
                .put(
                        UsageMessageSpec.SECTION_KEY_FOOTER,
                        help -> "\nExample:\n  "
                                + EXAMPLES.get(help.commandSpec().name()) + "\n");
        line.getSubcommands().values().forEach(HelpLayout::applyTo);
    }

    private static String flags(CommandLine.Help help) {
        Map<String, List<OptionSpec>> groups = new LinkedHashMap<>(Map.of(OWN, new ArrayList<>()));
        GROUPS.forEach(group -> groups.put(group.getKey(), new ArrayList<>()));
        help.commandSpec().options().stream()
                .filter(option -> !option.hidden())
                .forEach(option ->
                        Objects.requireNonNull(groups.get(headingOf(option))).add(option));
        StringBuilder text = new StringBuilder();
        groups.forEach((heading, options) ->
                text.append(options.isEmpty() ? "" : "\n" + heading + ":\n" + help.optionListExcludingGroups(options)));
        return text.toString();
    }

    private static String headingOf(OptionSpec option) {
        Class<?> holder = option.userObject() instanceof Field field ? field.getDeclaringClass() : Object.class;
        return GROUPS.stream()
                .filter(group -> group.getValue().contains(holder))
                .map(Map.Entry::getKey)
                .findFirst()
                .orElse(option.usageHelp() || option.versionHelp() ? GENERAL : OWN);
    }
}
