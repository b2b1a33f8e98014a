//! The gateway's own work, from bytes in to bytes out, beside a copy of the same bytes. There is no socket.
//! Every check is on, and each order is in the audit trail's spool and in the accounts' before it is given out.

use crate::messages::Messages;
use crate::stage::{RISK, folder, listed, percentiles, verdict};
use limitgate_engine::firm::products;
use limitgate_engine::wire::Translator;
use limitgate_files::input::ClientLines;
use limitgate_files::input::events::parse_time;
use limitgate_globex::ilink::frames::first_frame;
use limitgate_globex::ilink::layout::mass_quote;
use limitgate_globex::{Directory, encode};
use limitgate_live::gateway::{BoardJudge, Gateways, SessionFiles};
use limitgate_live::{Clock, KeptAccounts, Parser, Parts, Server, Trail};
use limitgate_market::rulebook::Rulebook;
use limitgate_rehearsal::on_wire;
use limitgate_risk::RiskLimits;
use limitgate_session::{Outboxes, Relay};
use std::hint::black_box;
use std::time::{Duration, Instant};

const TURNS: usize = 4001;
/// Orders, or sides of quotes, to a turn. One is far quicker than the clock that times it.
const PER_TURN: usize = 120;
const ENTRIES: usize = 15;
/// The least time for a turn, so that the rate stays within its limit and the disks' threads keep up.
const PACE: Duration = Duration::from_micros(500);

struct Stage {
    server: Server,
    relay: Relay<BoardJudge>,
    out: Outboxes,
    messages: Messages,
    _sessions: SessionFiles,
}

impl Stage {
    /// Also gives a mass quote of options.
    fn new() -> (Self, Vec<u8>) {
        let (folder, listed, mut directory) = (folder("own-work"), listed(20_060), Directory::default());
        listed.iter().for_each(|instrument| drop(directory.insert(instrument.clone())));
        let (rulebook, limits) =
            (Rulebook::new(Default::default()).unwrap(), RiskLimits::parse(RISK, &|_| true));
        let accounts = KeptAccounts::open(Some(&folder), products(&rulebook), limits.unwrap(), None).ok();
        let (trail, sessions) =
            (Trail::open(&folder.join("trail.csv")).unwrap(), SessionFiles::open(&folder).unwrap());
        let (sender, translator) =
            (trail.sender.clone(), Translator::new(directory, Default::default(), rulebook.clone()));
        let parts = Parts::bare(rulebook, translator, Clock::new(parse_time("2025-04-07 09:00").ok(), 1));
        let gateways = Gateways::bind(&["127.0.0.1:0=127.0.0.1:9".parse().unwrap()], None).unwrap();
        let mut server = Server::start(Parts { gateways, accounts, trail: Some(trail), ..parts }).unwrap();
        let (quoted, mut parser) = (&listed[60..][..ENTRIES], Parser::new(ClientLines::boxed()));
        let lines = [
            "event,symbol,price,bid,ask",
            "settle,SPX,5000,,",
            "fixing,ESM5,5000,,",
            "quote,ESM5,,4799,4800",
        ];
        for line in lines
            .map(String::from)
            .into_iter()
            .chain(quoted.iter().map(|put| format!("quote,{},,20,21", put.symbol)))
        {
            assert_eq!(server.answer(&mut parser, line.as_bytes()).unwrap().json()["ok"], true, "{line}");
        }
        let judge = BoardJudge::new(server.board().unwrap().clone(), Default::default(), Some(sender), 9000);
        let relay = Relay::new(judge, sessions.sessions.clone(), "upstream".into());
        let (out, messages) = Default::default();
        let entries: Vec<_> =
            quoted.iter().map(|put| (put.id, [20, 21].map(|price| Some((on_wire(price), 5))))).collect();
        (Self { server, relay, out, messages, _sessions: sessions }, encode::ilink::mass_quote(0, &entries))
    }

    /// Passes the firm's frames one at a time, and then the exchange's answers.
    /// Returns the times of a copy, of the requests and of the answers.
    fn turn(&mut self, requests: &[u8]) -> [Duration; 3] {
        let (Self { server, relay, out, messages, .. }, began) = (self, Instant::now());
        server.turn().unwrap();
        let (now, length) =
            (server.board().unwrap().origin.elapsed(), first_frame(requests).unwrap().unwrap().len());
        let (frames, mut answers) = (requests.chunks(length), Vec::new());
        frames.clone().for_each(|frame| messages.answer(frame, &mut answers));
        let mut time = |work: &mut dyn FnMut(&mut Outboxes)| {
            let start = Instant::now();
            work(out);
            start.elapsed()
        };
        let mut sent = 0;
        let mut send = |out: &mut Outboxes| {
            sent += black_box(&out.to_exchange).len();
            out.to_exchange.clear();
        };
        let times = [
            time(&mut |out| {
                frames.clone().for_each(|frame| {
                    out.to_exchange.extend_from_slice(black_box(frame));
                    send(out)
                })
            }),
            time(&mut |out| {
                frames.clone().for_each(|frame| {
                    relay.take_requests(black_box(frame), now, out).unwrap();
                    send(out)
                })
            }),
            time(&mut |out| _ = relay.take_responses(&answers, now, out).unwrap()),
        ];
        assert_eq!((sent, out.to_firm.len()), (2 * requests.len(), answers.len()), "nothing is refused");
        out.to_firm.clear();
        while began.elapsed() < PACE {}
        times
    }

    /// The median nanoseconds for each order or side, of a copy, of the gateway's work, and of its answers.
    fn measure(&mut self, mut write: impl FnMut(&mut Messages, &mut Vec<u8>)) -> [f64; 3] {
        let turn = |_| {
            let mut requests = Vec::new();
            write(&mut self.messages, &mut requests);
            self.turn(&requests)
        };
        let turns: Vec<_> = (0..TURNS).map(turn).collect();
        [0, 1, 2]
            .map(|part| percentiles(turns.iter().map(|turn| turn[part]).collect())[0] * 1e3 / PER_TURN as f64)
    }
}

pub fn run() {
    let ((mut stage, quote), mut establish) = (Stage::new(), Vec::new());
    Messages::establish(&mut establish);
    stage.turn(&establish);
    let [copy, order, answers] =
        stage.measure(|messages, out| (0..PER_TURN).for_each(|_| messages.order(out)));
    println!(
        "- An order takes {order:.0} ns, and a copy of its bytes {copy:.1}: {}. Its two reports take {answers:.0} ns.",
        verdict(order / copy, 10.0)
    );
    let [copy, side, answer] = stage.measure(|messages, out| {
        for _ in 0..PER_TURN / (2 * ENTRIES) {
            let id = messages.sent;
            mass_quote::QUOTE_ID.set(messages.number(&quote, out), id);
        }
    });
    println!(
        "- Each side of a mass quote of {ENTRIES} entries takes {side:.0} ns, and its share of a copy {copy:.1}. Its share of the acknowledgement takes {answer:.0} ns."
    );
}
