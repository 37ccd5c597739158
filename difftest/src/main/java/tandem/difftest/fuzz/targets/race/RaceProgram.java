package tandem.difftest.fuzz.targets.race;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * What each process does. Process 0 forks the others, with which it then shares a heap, pipes and files. All begin
 * together, and at the end it waits for them.
 */
public record RaceProgram(List<List<RaceOperation>> processes) {
    static final int MOST_PROCESSES = 3;
    static final int LONGEST = 8;

    /** Whether the racer can run it, and no process would wait for a byte that is never sent. */
    boolean isWellFormed() {
        int count = processes.size();
        if (count < 2 || count > MOST_PROCESSES || processes.stream().anyMatch(each -> each.size() > LONGEST)) {
            return false;
        }
        int[] done = new int[count];
        int[] unread = new int[MOST_PROCESSES];
        for (int turn = 0; turn < count * count * LONGEST; turn++) {
            int process = turn % count;
            List<RaceOperation> own = processes.get(process);
            RaceOperation next = done[process] < own.size() ? own.get(done[process]) : null;
            if (next != null && next.kind() == RaceOperation.Kind.SEND) {
                unread[next.argument()]++;
                done[process] += next.argument() < count ? 1 : 0;
            } else if (next != null && (next.kind() != RaceOperation.Kind.RECEIVE || unread[process] > 0)) {
                unread[process] -= next.kind() == RaceOperation.Kind.RECEIVE ? 1 : 0;
                done[process]++;
            }
        }
        return IntStream.range(0, count)
                .allMatch(process -> done[process] == processes.get(process).size());
    }

    RaceProgram without(int process, int index) {
        List<List<RaceOperation>> fewer = new ArrayList<>(processes);
        List<RaceOperation> own = new ArrayList<>(processes.get(process));
        own.remove(index);
        fewer.set(process, own);
        return new RaceProgram(fewer);
    }

    public int length() {
        return processes.stream().mapToInt(List::size).sum();
    }

    /** What a process does at this index, which may be that of its end. */
    String phrase(int process, int index) {
        List<RaceOperation> own = processes.get(process);
        return index >= 0 && index < own.size()
                ? own.get(index).phrase()
                : process == 0 ? "wait for the others, and exit" : "exit";
    }

    /** One for each process. */
    public List<String> lines() {
        return IntStream.range(0, processes.size())
                .mapToObj(process -> IntStream.rangeClosed(
                                0, processes.get(process).size())
                        .mapToObj(index -> phrase(process, index))
                        .collect(Collectors.joining("; ", "process " + process + ": ", "")))
                .toList();
    }
}
