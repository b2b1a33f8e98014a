//! The live path: the delay that the gateway adds beside plain TCP relays, a round trip on the
//! socket, the feed's speed, the cost of a definition, and the
//! time from a halt's packet to the first refusal. It prints Markdown.

mod definitions;
mod feed;
mod halt;
mod relays;
mod socket;
mod stage;

fn main() {
    if std::env::args().any(|word| word == "--echo") {
        return socket::echo();
    }
    // `cargo test --all-targets` runs this too, with no argument.
    if std::env::args().any(|word| word == "--bench") {
        let parts: [(&str, fn()); 5] = [
            ("relays", relays::run),
            ("socket", socket::run),
            ("feed", feed::run),
            ("definitions", definitions::run),
            ("halt", halt::run),
        ];
        let is_named = |name: &str| std::env::args().any(|word| word == name);
        let runs_all = !parts.iter().any(|(name, _)| is_named(name));
        parts.into_iter().filter(|(name, _)| runs_all || is_named(name)).for_each(|(_, run)| run());
    }
}
