package tandem.difftest.grade;

/** What a course's grading script gave, in all or for one of its tests. */
public record Points(int earned, int possible) {
    @Override
    public String toString() {
        return earned + "/" + possible;
    }
}
