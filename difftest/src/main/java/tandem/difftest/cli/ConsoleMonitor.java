package tandem.difftest.cli;

import java.io.PrintStream;
import java.util.List;
import java.util.stream.Collectors;
import tandem.difftest.guest.CodeLocator;
import tandem.difftest.investigate.inspect.HartState;
import tandem.difftest.investigate.inspect.PageTableRow;
import tandem.difftest.report.text.BacktraceText;
import tandem.difftest.report.text.InspectText;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Csr;

/** The few commands of QEMU's monitor that xv6's courses use, behind Ctrl-A c. The guest runs on meanwhile. */
final class ConsoleMonitor {
    private static final String PROMPT = "(qemu) ";

    static final String GREETING =
            "\nTandem's monitor. Type 'help' for its commands, or Ctrl-A c to go back.\n" + PROMPT;

    private static final int DELETE = 0x7f;
    private static final int LONGEST_LINE = 200;
    private static final String HELP = """
            info registers  the registers and CSRs of the chosen hart; with -a, of all harts
            info mem        what the chosen hart's page table maps
            info backtrace  where each hart is, and how it got there
            cpu N           choose a hart
            quit            end the run
            """;

    private final CodeLocator locator;
    private final List<Hart> harts;
    private final PrintStream screen;
    private final Runnable quit;
    private final StringBuilder line = new StringBuilder();
    private Hart chosen;

    ConsoleMonitor(CodeLocator locator, PrintStream screen, Runnable quit) {
        this.locator = locator;
        this.harts = locator.machine().harts();
        this.screen = screen;
        this.quit = quit;
        this.chosen = harts.get(0);
    }

    void type(int key) {
        if (key == '\r' || key == '\n') {
            screen.print("\n" + answer(line.toString().strip().replaceAll(" +", " ")));
            line.setLength(0);
        } else if ((key == DELETE || key == '\b') && !line.isEmpty()) {
            line.setLength(line.length() - 1);
            screen.print("\b \b");
        } else if (key >= ' ' && key < DELETE && line.length() < LONGEST_LINE) {
            line.append((char) key);
            screen.write(key);
        }
    }

    private String answer(String command) {
        if (command.equals("quit") || command.equals("q")) {
            quit.run();
            return "";
        }
        return switch (command) {
                    case "" -> "";
                    case "help", "?", "info" -> HELP;
                    case "info registers" -> registers(chosen);
                    case "info registers -a" ->
                        harts.stream().map(this::registers).collect(Collectors.joining("\n"));
                    case "info mem" ->
                        InspectText.mappings(PageTableRow.tree(locator.machine().ram(), chosen.csr(Csr.SATP)));
                    case "info backtrace" -> BacktraceText.of(locator.backtraces());
                    default ->
                        command.matches("cpu \\d{1,9}")
                                ? choose(Integer.parseInt(command.substring("cpu ".length())))
                                : "Tandem's monitor has no command '" + command
                                        + "'. 'help' lists those that it has.\n";
                }
                + PROMPT;
    }

    private String registers(Hart hart) {
        return InspectText.registers(HartState.of(hart, locator));
    }

    private String choose(int id) {
        if (id >= harts.size()) {
            return "The harts are numbered from 0 to " + (harts.size() - 1) + ".\n";
        }
        chosen = harts.get(id);
        return "";
    }
}
