package tandem.difftest.trace.verdict;

import java.util.List;

/**
 * The divergences of one run that have the same cause.
 *
 * @param line of the log, or the number of the record, at which the first came
 * @param mayFollowFrom the earlier groups, counted from 1, of which this one may be only a consequence
 */
public record MistakeGroup(Mistake mistake, Divergence first, long line, long count, List<Integer> mayFollowFrom) {
    public MistakeGroup onceMore() {
        return new MistakeGroup(mistake, first, line, count + 1, mayFollowFrom);
    }
}
