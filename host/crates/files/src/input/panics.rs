//! Guards against the parsers of other libraries.

use std::cell::Cell;
use std::panic;

thread_local!(static IS_CONTAINED: Cell<bool> = const { Cell::new(false) });

/// Runs a library's parser that may panic on a damaged file. `None` if it did.
pub(crate) fn contained<T>(parse: impl FnOnce() -> T) -> Option<T> {
    let before = IS_CONTAINED.replace(true);
    let parsed = panic::catch_unwind(panic::AssertUnwindSafe(parse));
    IS_CONTAINED.set(before);
    parsed.ok()
}

/// Keeps such a panic from being printed, since it becomes an error. The hook belongs to the whole process,
/// so only a program may call this, and never a library.
pub fn silence_contained_panics() {
    let loud = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        if !IS_CONTAINED.get() {
            loud(info)
        }
    }));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_contained_panic_still_reaches_the_hook_of_the_process() {
        thread_local!(static HEARD: Cell<u32> = const { Cell::new(0) });
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            HEARD.set(HEARD.get() + 1);
            usual(info)
        }));
        assert_eq!((contained::<()>(|| panic!("a damaged file")), HEARD.get()), (None, 1));
    }
}
