//! Packets from memory through the whole feed path: sequence, decoding, the market, the journal and the table.

use crate::stage::{folder, listed};
use limitgate::Side;
use limitgate_engine::wire::Translator;
use limitgate_files::input::ClientLines;
use limitgate_files::input::events::parse_time;
use limitgate_globex::channels::Channels;
use limitgate_globex::encode::mdp;
use limitgate_globex::mdp::Top;
use limitgate_globex::{Class, Directory, Instrument};
use limitgate_live::gateway::Gateways;
use limitgate_live::journal::Writer;
use limitgate_live::{Clock, Feed, Parser, Parts, Server};
use limitgate_market::rulebook::Rulebook;
use limitgate_rehearsal::{FeedAddresses, on_wire};
use std::time::Instant;

const PACKETS: u32 = 2_000_000;
/// As many as the server reads from one socket before it publishes.
const PER_TURN: usize = 64;

/// A server with a journal and a gateway, which is given its feed's packets from memory.
pub fn server(listed: &[Instrument]) -> (Server, FeedAddresses) {
    let (addresses, mut directory) = (FeedAddresses::on_loopback().unwrap(), Directory::default());
    let (channels, rulebook) =
        (Channels::parse(&addresses.config_xml()).unwrap(), Rulebook::new(Default::default()).unwrap());
    listed.iter().for_each(|instrument| drop(directory.insert(instrument.clone())));
    let feed = Feed::join(&channels, &[310], None).ok();
    let parts = Parts::bare(
        rulebook.clone(),
        Translator::new(directory, channels, rulebook),
        Clock::new(parse_time("2025-04-07 09:00").ok(), 1),
    );
    let gateways = Gateways::bind(&["127.0.0.1:0=127.0.0.1:9".parse().unwrap()]).unwrap();
    let journal = Writer::open(&folder("feed")).ok();
    (Server::start(Parts { feed, gateways, journal, ..parts }).unwrap(), addresses)
}

/// It moves both sides of a best quote, of a future or a spread or else of any instrument. One in ten has a
/// trade too.
pub fn busy_packet(listed: &[Instrument], rng: &mut fastrand::Rng) -> Vec<Vec<u8>> {
    let among = if rng.bool() { 60 } else { listed.len() };
    let (id, price) = (listed[rng.usize(..among)].id, rng.i64(4750..4850));
    let book =
        mdp::book(id, &[(Side::Buy, Top::At(on_wire(price - 1))), (Side::Sell, Top::At(on_wire(price)))]);
    [book].into_iter().chain((rng.u8(..10) == 0).then(|| mdp::trade(id, on_wire(price), 1))).collect()
}

pub fn run() {
    let listed = listed(20_060);
    let (mut server, addresses) = server(&listed);
    let futures: Vec<_> =
        listed.iter().filter(|listed| listed.class == Class::Future).map(|future| future.id).collect();

    let mut rng = fastrand::Rng::with_seed(310);
    let mut packet = |number: u32| {
        let mut messages = busy_packet(&listed, &mut rng);
        messages
            .extend(futures.get(number as usize - 1).map(|&id| mdp::limits(id, Some(on_wire(4650)), None)));
        mdp::packet(number, number.into(), &messages)
    };
    let packets: Vec<_> = (1..=2 * PACKETS).map(&mut packet).collect();
    let mut rate = |packets: &[Vec<u8>], feeds: usize| {
        let start = Instant::now();
        for turn in packets.chunks(PER_TURN) {
            let copies =
                turn.iter().flat_map(|packet| addresses.0[..feeds].iter().map(move |&to| (to, &packet[..])));
            server.handle_packets(copies).and_then(|()| server.turn()).unwrap();
        }
        (packets.len() * feeds) as f64 / start.elapsed().as_secs_f64() / 1e6
    };
    let (first, second) = packets.split_at(PACKETS as usize);
    let (one, both) = (rate(first, 1), rate(second, 2));
    let status =
        server.answer(&mut Parser::new(ClientLines::boxed()), br#"{"query":"status"}"#).unwrap().json();
    assert_eq!(
        (&status["feeds"][0]["next_packet"], &status["feeds"][0]["health"]),
        (&(2 * PACKETS + 1).into(), &"whole".into())
    );
    let verdict = if one >= 1.0 { "met" } else { "**missed**" };
    println!(
        "- The feed path takes {one:.2} million new packets a second (target: 1, {verdict}), and {both:.2} million with the B feed's copies."
    );
}
