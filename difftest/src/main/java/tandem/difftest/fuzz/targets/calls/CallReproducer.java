package tandem.difftest.fuzz.targets.calls;

import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.stream.Collectors;
import tandem.difftest.fuzz.agent.CFile;
import tandem.difftest.fuzz.targets.calls.model.Symptom;
import tandem.difftest.fuzz.targets.calls.model.Violation;
import tandem.difftest.io.Resources;

/** A finding as a C file that builds in any xv6 tree. */
final class CallReproducer {
    private static final String FILE = """
            %s
            %s
            %s
            #define status (*(int *)buffer)
            #define stat_type (((short *)buffer)[4])
            #define stat_nlink (((short *)buffer)[5])
            #define stat_size (((long *)buffer)[2])
            #define say(text) call(SYS_WRITE, 1, (long)text, sizeof text - 1)
            #define expect(holds) if (!(holds)) { say("FAULT: see the top of this program's source\\n"); exit(99); }

            static char self[32] = "/";
            __attribute__((unused)) static long pid[%d], start, result;

            static void program(void) {
            %s}

            int main(int argc, char **argv) {
                if (argc != 1 || argv[0][0] == '+' || argv[0][0] == 0)
                    exit_with_arguments(argc, argv);
                for (int i = 0; argv[0][i] != 0 && i < 30; i++)
                    self[1 + i] = argv[0][i];
            %s    if (fork() == 0) {
                    program();
                    exit(0);
                }
                call(SYS_WAIT, (long)&result, 0, 0);
                if (result == 99)
                    exit(99);
            %s    say("%s\\n");
                return exit(0);
            }
            """;

    private CallReproducer() {}

    static String of(CallFault fault) {
        Violation violation = fault.violation();
        List<String> statements = violation.transcript().statements();
        boolean isLeak = violation.symptom() == Symptom.LEAK;
        boolean isOnDisk = violation.symptom().isOnDisk();
        boolean needsTandem = !fault.setting().isEmpty() || !violation.crashes().isEmpty();
        String advice = needsTandem
                ? "A program cannot bring that about by itself. 'tandem fuzz replay' does,"
                        + " with this finding's JSON file."
                : isOnDisk ? "Afterwards, quit QEMU and run 'tandem fsck fs.img'." : "";
        return FILE.formatted(
                CFile.header(fault.summary(), fault.name()) + (advice.isEmpty() ? "" : CFile.comment(advice)),
                new String(Resources.get("agent/calls.h"), StandardCharsets.UTF_8).replaceFirst("(?s).*?\n\n", ""),
                String.join("\n", violation.transcript().definitions()),
                statements.size() + 1,
                statements.stream().map(statement -> "    " + statement + "\n").collect(Collectors.joining()),
                isLeak ? "    long before = free_pages();\n" : "",
                isLeak ? "    expect(free_pages() == before);\n" : "",
                needsTandem || isOnDisk ? "done" : "no fault");
    }
}
