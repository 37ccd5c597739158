package tandem.difftest.fuzz.engine;

import com.fasterxml.jackson.annotation.JsonCreator;
import com.fasterxml.jackson.annotation.JsonValue;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import tandem.emulator.BadInputException;

/** One of several campaigns that share a seed and run different programs. They are numbered from 1. */
public record Shard(int number, int count) {
    public static final Shard WHOLE = new Shard(1, 1);

    private static final Pattern FORM = Pattern.compile("(\\d{1,6})/(\\d{1,6})");

    @JsonCreator
    public static Shard parse(String text) {
        Matcher parts = FORM.matcher(text);
        Shard shard = parts.matches()
                ? new Shard(Integer.parseInt(parts.group(1)), Integer.parseInt(parts.group(2)))
                : new Shard(0, 0);
        if (shard.number < 1 || shard.number > shard.count) {
            throw new BadInputException("a shard is I/N with I from 1 to N, such as 2/8, and not '" + text + "'");
        }
        return shard;
    }

    @JsonValue
    @Override
    public String toString() {
        return number + "/" + count;
    }
}
