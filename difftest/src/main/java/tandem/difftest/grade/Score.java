package tandem.difftest.grade;

import java.util.Map;

/**
 * The points of a course's grading script.
 *
 * @param tests by the name of their grades; empty if the script does not show what each test is worth
 */
public record Score(Points total, Map<String, Points> tests) {}
