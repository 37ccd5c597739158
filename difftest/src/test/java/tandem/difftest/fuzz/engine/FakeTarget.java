package tandem.difftest.fuzz.engine;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BinaryOperator;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.LongPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Shrinkable;
import net.jqwik.api.ShrinkingDistance;
import tandem.difftest.fuzz.diagnosis.Diagnosis;
import tandem.difftest.guest.RunControl;
import tandem.difftest.io.AtomicFile;

/** A target whose cases are numbers below 10,000. Those from {@link #bugFrom} on are violations. It needs no boot. */
final class FakeTarget implements Target<Integer, FakeTarget.TooLarge>, TargetFormat<Integer, FakeTarget.TooLarge> {
    static final int NO_BUG = Integer.MAX_VALUE;

    /** The numbers of the cases that were explored, and the cases that were replayed. */
    final List<Long> explored = new CopyOnWriteArrayList<>();

    final List<Integer> replayed = new CopyOnWriteArrayList<>();
    final String name;
    int bugFrom = NO_BUG;
    int batch = 1;
    long minimum = 1;
    LongPredicate cannotRun = number -> false;

    /** Such a case takes all the time that there is. */
    LongPredicate stalls = number -> false;

    Function<TooLarge, Answer<TooLarge>> qemu = fault -> new Answer.SameFault<>(fault, Confirmation.PLAIN);

    /** A smaller number explains a larger one, and a negative one stands for a divergence. */
    record TooLarge(int value) implements Fault {
        @Override
        public String name() {
            return "n" + value;
        }

        @Override
        public String kind() {
            return value < 0 ? "divergence" : "too-large";
        }

        @Override
        public String subject() {
            return "";
        }

        @Override
        public String title() {
            return kind();
        }

        @Override
        public String summary() {
            return value + " is too large.";
        }

        @Override
        public List<String> listing() {
            return List.of(Integer.toString(value));
        }

        @Override
        public int operations() {
            return value;
        }

        @Override
        public boolean isExplainedBy(Fault known) {
            return known.kind().equals(kind()) && known.operations() <= value;
        }

        @Override
        public Map<FindingFile, byte[]> files() {
            return Map.of(FindingFile.CASE, new byte[1]);
        }
    }

    private record Smaller(Integer value) implements Shrinkable<Integer> {
        @Override
        public Stream<Shrinkable<Integer>> shrink() {
            return IntStream.iterate(value, step -> step > 0, step -> step / 2)
                    .mapToObj(step -> new Smaller(value - step));
        }

        @Override
        public ShrinkingDistance distance() {
            return ShrinkingDistance.of(value);
        }
    }

    FakeTarget(String name) {
        this.name = name;
    }

    private Result<TooLarge> run(int value) {
        BitSet edge = new BitSet();
        edge.set(value / 10);
        EdgeCoverage edges = EdgeCoverage.parse(Base64.getEncoder().encodeToString(edge.toByteArray()));
        Work work = new Work(1, List.of(name), Map.of("sum", (long) value), edges, List.of(), Work.Reuse.CORPUS);
        return value >= bugFrom ? new Result.Violated<>(work, List.of(new TooLarge(value))) : new Result.Passed<>(work);
    }

    @Override
    public Runner<Integer, TooLarge> boot(RunControl control) {
        return new Runner<>() {
            private BooleanSupplier isOver = () -> false;

            /** Of a batch it runs only the first few. */
            @Override
            public List<Result<TooLarge>> explore(long number, List<Integer> cases) {
                List<Result<TooLarge>> results = new ArrayList<>();
                for (int i = 0; i < Math.min(7, cases.size()); i++) {
                    results.add(explore(number + i, cases.get(i)));
                }
                return results;
            }

            private Result<TooLarge> explore(long number, int value) {
                explored.add(number);
                while (stalls.test(number) && !isOver.getAsBoolean()) {
                    LockSupport.parkNanos(1_000_000);
                }
                if (stalls.test(number)) {
                    return new Result.Unfinished<>(Work.NONE, "time ran out");
                }
                return cannotRun.test(number) ? new Result.NotRun<>("no room") : run(value);
            }

            @Override
            public List<Result<TooLarge>> rerun(TooLarge original, List<Integer> candidates) {
                return candidates.stream().map(FakeTarget.this::run).toList();
            }

            @Override
            public Result<TooLarge> replay(Integer stored, Consumer<String> notes) {
                replayed.add(stored);
                return cannotRun.test(-1) ? new Result.NotRun<>("no room") : run(stored);
            }

            @Override
            public void stopWhen(BooleanSupplier condition) {
                isOver = condition;
            }
        };
    }

    @Override
    public TargetFormat<Integer, TooLarge> format() {
        return this;
    }

    @Override
    public Tuning tuning() {
        return new Tuning(1, batch, 1, 0, Integer.MAX_VALUE, true);
    }

    @Override
    public Arbitrary<Integer> cases() {
        return Arbitraries.randomValue(random -> random.nextInt(10_000));
    }

    @Override
    public Optional<Arbitrary<BinaryOperator<Integer>>> edits() {
        return batch > 1 ? Optional.empty() : Optional.of(Arbitraries.just((one, other) -> (one + other) / 2));
    }

    @Override
    public Map<String, Long> minimum() {
        return Map.of(name, minimum);
    }

    @Override
    public Shrinkable<Integer> shrinkable(Integer value) {
        return new Smaller(value);
    }

    @Override
    public Integer caseOf(TooLarge fault) {
        return fault.value;
    }

    @Override
    public boolean isSameFault(TooLarge seen, TooLarge original) {
        return true;
    }

    @Override
    public Answer<TooLarge> confirm(TooLarge fault, Path recording, RunControl control) {
        AtomicFile.write(recording, "a recording of " + fault.value);
        return qemu.apply(fault);
    }

    /** Its QEMU is too slow to compare anything while the time lasts. */
    @Override
    public Optional<Lockstep<Integer, TooLarge>> lockstep() {
        return Optional.of(new Lockstep<>() {
            @Override
            public Comparison<Integer, TooLarge> compare(List<Integer> cases, RunControl control) {
                while (!control.isOutOfTime()) {
                    LockSupport.parkNanos(1_000_000);
                }
                return new Comparison<>(List.of(), Optional.empty(), List.of(), false);
            }

            @Override
            public Optional<String> obstacle() {
                return Optional.empty();
            }

            @Override
            public long record(Integer value, Optional<Diagnosis> place, Path file, RunControl control) {
                throw new UnsupportedOperationException();
            }
        });
    }

    @Override
    public String name() {
        return name;
    }

    @Override
    public Class<Integer> caseType() {
        return Integer.class;
    }

    @Override
    public Class<TooLarge> faultType() {
        return TooLarge.class;
    }

    @Override
    public Map<String, String> facts(Tally total) {
        return Map.of();
    }

    @Override
    public Map<String, Object> fields(Tally total) {
        return Map.of();
    }
}
