//! The generation of the table in which a halt binds what it names, before the rest has been worked out.

use crate::channels::{HALTED, OPEN, group_status};
use crate::gateway_table::{ask, event, listed, parts_with};
use limitgate::{Side, TimeInForce, Verdict};
use limitgate_engine::catalog::IdTable;
use limitgate_engine::halt::Halt;
use limitgate_globex::channels::Channels;
use limitgate_globex::encode::mdp;
use limitgate_globex::ilink::WireOrder;
use limitgate_globex::mdp::Scope;
use limitgate_globex::{Code, Instrument};
use limitgate_live::{Feed, Parts, Server};
use limitgate_rehearsal::{FeedAddresses, on_wire};
use std::sync::Arc;

fn code(text: &str) -> Code {
    Code::new(text.as_bytes()).unwrap()
}

/// ES and MES share a group here, so that an asset narrows it.
fn grouped(instrument: Instrument) -> Instrument {
    let asset = instrument.symbol.split(['M', 'U']).next().filter(|start| !start.is_empty()).unwrap_or("MES");
    let group = if instrument.symbol.contains(' ') { "EW" } else { asset.trim_start_matches('M') };
    Instrument { group: code(group), asset: code(asset), ..instrument }
}

fn verdicts(table: &IdTable, id: u32) -> Vec<Verdict> {
    let judge = |price: Option<i64>, tif: TimeInForce| {
        let order = WireOrder { tif, ..WireOrder::new(id, Side::Sell, 1, price.map(on_wire)) };
        table.find(id, None).judge(&order).1.verdict
    };
    let prices = [None, Some(4400), Some(4660), Some(5380)].into_iter();
    prices.flat_map(|price| [TimeInForce::Day, TimeInForce::Gtc].map(|tif| judge(price, tif))).collect()
}

#[test]
fn each_instrument_stands_as_before_the_halt_or_as_after_it() {
    let (mut rng, mut stopped) = (fastrand::Rng::with_seed(28), 0);
    let instruments: Vec<_> = listed().into_iter().map(grouped).collect();
    for edition in ["2020", "2013", "exchange"].repeat(2) {
        let addresses = FeedAddresses::on_loopback().unwrap();
        let channels = Channels::parse(&addresses.config_xml()).unwrap();
        let feed = Some(Feed::join(&channels, &[310], None).unwrap());
        let mut server =
            Server::start(Parts { feed, ..parts_with(edition, true, &instruments, channels) }).unwrap();
        let mut numbers = 1..;
        let mut hear = |server: &mut Server, message: Vec<u8>| {
            let packet = mdp::packet(numbers.next().unwrap(), 0, &[message]);
            server.handle_packets([(addresses.0[0], &packet[..])].into_iter()).unwrap();
            Arc::clone(&server.board().unwrap().table())
        };
        for _ in 0..60 {
            ask(&mut server, &event(&mut rng));
            ["ES", "EW"].into_iter().for_each(|group| drop(hear(&mut server, group_status(group, OPEN))));
            let before = hear(&mut server, mdp::heartbeat());
            let one = &instruments[rng.usize(..instruments.len())];
            let (scope, halt) = match rng.u8(..3) {
                0 => (Scope::Security(one.id), Halt::Instrument(one.symbol.clone())),
                1 => {
                    (Scope::Group { group: one.group, asset: Code::default() }, Halt::Group(one.group, None))
                }
                _ => (
                    Scope::Group { group: one.group, asset: one.asset },
                    Halt::Group(one.group, Some(one.asset)),
                ),
            };
            let (ahead, after) = (before.halted(vec![halt]), hear(&mut server, mdp::status(scope, HALTED)));
            assert_eq!(after.generation, before.generation + 2, "the server published such a generation too");
            for &Instrument { id, ref symbol, .. } in &instruments {
                let stands_as = if ahead.has_halted(id) { &after } else { &before };
                assert_eq!(verdicts(&ahead, id), verdicts(stands_as, id), "{edition}: {symbol} in {scope:?}");
            }
            if verdicts(&before, one.id).contains(&Verdict::Accept) {
                assert!(ahead.has_halted(one.id), "{edition}: {scope:?}");
                stopped += 1;
            }
            hear(&mut server, mdp::status(scope, OPEN));
        }
    }
    assert!(stopped > 30, "{stopped}");
}
