package tandem.difftest.cli;

import java.io.IOException;
import org.jline.terminal.Attributes;
import org.jline.terminal.Terminal;
import org.jline.terminal.TerminalBuilder;
import tandem.difftest.io.Cleanup;
import tandem.difftest.trace.verdict.UndecidedException;

/** Keeps the terminal in raw mode, so that each key is read as it is pressed and only the guest echoes it. */
final class RawTerminal implements AutoCloseable {
    private final Cleanup restore;

    /** With {@code passesSignalKeys}, Ctrl-C and its like are keys too. */
    RawTerminal(boolean passesSignalKeys) {
        Terminal terminal;
        try {
            terminal = TerminalBuilder.builder()
                    .system(true)
                    .dumb(true)
                    .nativeSignals(false)
                    .build();
        } catch (IOException e) {
            throw new UndecidedException("cannot open the terminal: " + e.getMessage(), e);
        }
        Attributes cooked = terminal.enterRawMode();
        this.restore = Cleanup.of(() -> terminal.setAttributes(cooked));
        Attributes raw = terminal.getAttributes();
        raw.setLocalFlag(Attributes.LocalFlag.ISIG, !passesSignalKeys);
        raw.setControlChar(Attributes.ControlChar.VMIN, 1);
        raw.setControlChar(Attributes.ControlChar.VTIME, 0);
        terminal.setAttributes(raw);
    }

    @Override
    public void close() {
        restore.close();
    }
}
