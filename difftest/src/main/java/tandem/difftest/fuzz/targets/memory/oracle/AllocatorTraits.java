package tandem.difftest.fuzz.targets.memory.oracle;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import tandem.difftest.guest.kernel.FreeList;

/**
 * How much of a kernel's allocator can be watched.
 *
 * @param isFollowed whether the calls of {@code kalloc} and {@code kfree} can be
 */
public record AllocatorTraits(boolean isFollowed, Optional<FreeList> freeList) {
    public static final AllocatorTraits UNKNOWN = new AllocatorTraits(false, Optional.empty());

    List<String> notes() {
        List<String> notes = new ArrayList<>();
        if (!isFollowed) {
            notes.add("The kernel's frames cannot be followed through symbols named kalloc and kfree. So leaks and"
                    + " freed frames are not checked, and no program uses up memory.");
        } else if (freeList.isEmpty()) {
            notes.add("The kernel keeps its free frames on no list that Tandem can find. So freed frames are not"
                    + " checked, and a frame leaks only if kfree is never given it.");
        }
        return notes;
    }
}
