package tandem.difftest.inspect;

import com.fasterxml.jackson.databind.node.ObjectNode;

/** What was found at one place in a recording, for people and for programs. */
public interface View {
    String text();

    void addTo(ObjectNode json);
}
