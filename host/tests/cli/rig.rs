//! A server with a gateway, and the made-up exchange behind it.

use crate::server::{Server, eventually};
use crate::*;
use limitgate::Side;
use limitgate_globex::encode;
use limitgate_rehearsal::{Exchange, FUTURE, Trader, Trading, instruments, on_wire};
use serde_json::Value;
use std::net::SocketAddr;

pub const LIVE: &str = "serve --backend software --socket sock --journal journal --start 2025-04-07T09:00";
/// The exchange's own limits are wide, so that it takes whatever the gate lets through.
pub const LENIENT: Trading = Trading { is_open: true, low: 1, high: None, offer: 4800 };

pub fn exchange() -> Exchange {
    Exchange::listen(([127, 0, 0, 1], 0).into(), LENIENT).unwrap()
}

/// A buy that rests, if it is over the limit of 4650.
pub fn buy(points: i64, id: &str) -> Vec<u8> {
    encode::ilink::new_order(FUTURE, Side::Buy, Some(on_wire(points)), 1, id)
}

impl Server<'_> {
    /// With a gateway to each upstream. ESM5 has a lower limit of 4650.
    pub fn with_gateways<'a>(desk: &'a Desk, upstreams: &[SocketAddr], options: &str) -> Server<'a> {
        let is_new = !desk.path("journal").exists();
        desk.write("secdef.dat", instruments().iter().map(encode::secdef::line).collect::<String>());
        let routes: String =
            upstreams.iter().map(|upstream| format!(" --gateway 127.0.0.1:0={upstream}")).collect();
        let server =
            Server::spawn(desk, desk.command(&format!("{LIVE} --instruments secdef.dat{routes} {options}")));
        if is_new {
            server.client().tell("settle SPX 5000").tell("fixing ESM5 5000");
        }
        server
    }

    pub fn gateway(&self, index: usize) -> SocketAddr {
        self.logged("gateway")[index]["listen"].as_str().unwrap().parse().unwrap()
    }

    pub fn trader(&self, index: usize, uuid: u64) -> Trader {
        let mut trader = Trader::new(uuid);
        trader.connect(self.gateway(index)).unwrap();
        trader
    }

    pub fn status(&self) -> Value {
        self.client().ask_raw(r#"{"query":"status"}"#)
    }

    pub fn await_status(&self, pointer: &str, value: impl Into<Value>) {
        let value = value.into();
        eventually(&format!("{pointer} is {value}"), || {
            (self.status().pointer(pointer) == Some(&value)).then_some(())
        });
    }

    pub fn stop(mut self) {
        self.signal(rustix::process::Signal::TERM);
        assert!(self.child.wait().unwrap().success());
    }
}

/// Sends a message, and gives the words of its reject, or else the kind of its answer.
pub fn outcome(trader: &mut Trader, frame: Vec<u8>) -> String {
    trader.send(frame).unwrap();
    let answer = trader.answer().unwrap();
    if answer.kind() == "rejected" { answer.text() } else { answer.kind().into() }
}

/// The ids of the orders and cancels that the exchange has applied.
pub fn arrived(exchange: &Exchange) -> Vec<String> {
    use limitgate_globex::ilink::{layout::new_order, text};
    exchange.arrivals().iter().map(|arrival| text(&new_order::CL_ORD_ID.get(&arrival.frame)).into()).collect()
}
