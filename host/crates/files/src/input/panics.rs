//! Guards against the parsers of other libraries.

use std::cell::Cell;
use std::panic;
use std::sync::Once;

/// Runs a library's parser that may panic on a damaged file. `None` if it did.
pub fn contained<T>(parse: impl FnOnce() -> T) -> Option<T> {
    thread_local!(static QUIET: Cell<bool> = const { Cell::new(false) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let loud = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !QUIET.get() {
                loud(info)
            }
        }));
    });
    let before = QUIET.replace(true);
    let parsed = panic::catch_unwind(panic::AssertUnwindSafe(parse));
    QUIET.set(before);
    parsed.ok()
}
