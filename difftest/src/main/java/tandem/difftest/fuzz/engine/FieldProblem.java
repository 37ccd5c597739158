package tandem.difftest.fuzz.engine;

import com.fasterxml.jackson.databind.JsonMappingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.exc.MismatchedInputException;
import com.fasterxml.jackson.databind.exc.ValueInstantiationException;
import java.util.Arrays;
import java.util.Collection;

/** Says in our own words which field of a JSON file could not be read, and why. */
final class FieldProblem {
    private static final int LONGEST_QUOTE = 40;

    private FieldProblem() {}

    /** Such as "schedule.first must be a number, and is "x"". */
    static String of(JsonMappingException failure, JsonNode root) {
        StringBuilder path = new StringBuilder();
        JsonNode value = root;
        for (JsonMappingException.Reference step : failure.getPath()) {
            String field = step.getFieldName();
            path.append(field == null ? "[" + step.getIndex() + "]" : (path.isEmpty() ? "" : ".") + field);
            value = field == null ? value.path(step.getIndex()) : value.path(field);
        }
        String place = path.isEmpty() ? "it" : "the field '" + path + "'";
        if (value.isMissingNode()) {
            return place + " is missing";
        } else if (failure instanceof ValueInstantiationException && failure.getCause() != null) {
            return place + " is wrong: " + failure.getCause().getMessage();
        }
        String text = value.toString();
        String quote = text.length() > LONGEST_QUOTE ? text.substring(0, LONGEST_QUOTE) + "..." : text;
        Class<?> type = failure instanceof MismatchedInputException mismatch ? mismatch.getTargetType() : null;
        return type == null || value.isNull()
                ? "%s cannot be %s".formatted(place, quote)
                : "%s must be %s, and is %s".formatted(place, describe(type), quote);
    }

    private static String describe(Class<?> type) {
        if (type.isEnum()) {
            return "one of " + Arrays.toString(type.getEnumConstants());
        } else if (type == boolean.class) {
            return "true or false";
        } else if (type.isPrimitive() || Number.class.isAssignableFrom(type)) {
            return "a number";
        }
        return type == String.class ? "text" : Collection.class.isAssignableFrom(type) ? "a list" : "an object";
    }
}
