package tandem.difftest.guest;

/** What is known of a guest's shell by whoever types at it. */
interface Shell {
    boolean isWaiting();

    /** A line of this many bytes is about to be typed. */
    void lineBegins(int bytes);

    void keyTyped();

    /** What the console has shown since it echoed the last line. */
    String output();
}
