//! A connection through the gateway whose every frame, on both sides, a test writes by hand.

use crate::rig::buy;
use crate::server::Server;
use limitgate_globex::encode::ilink::cancel;
use limitgate_globex::ilink::frames::{append, number_field};
use limitgate_globex::ilink::layout::*;
use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::time::Duration;

pub const UUID: u64 = 7;
pub const KEEP_ALIVE_MS: u16 = 60_000;

pub fn message(template: u16, block: usize, fill: impl FnOnce(&mut [u8])) -> Vec<u8> {
    let mut frame = Vec::new();
    fill(append(&mut frame, template, block));
    frame
}

pub fn numbered(number: u32, mut frame: Vec<u8>) -> Vec<u8> {
    new_order::SEQ_NUM.set(&mut frame, number);
    frame
}

pub fn good(number: u32) -> Vec<u8> {
    numbered(number, buy(4700, &format!("good{number}")))
}

pub fn bad(number: u32) -> Vec<u8> {
    numbered(number, buy(4649, &format!("bad{number}")))
}

pub fn a_cancel(number: u32) -> Vec<u8> {
    numbered(number, cancel(limitgate_rehearsal::FUTURE, "cancel"))
}

pub fn gap(from: u32, count: u32) -> Vec<u8> {
    message(not_applied::TEMPLATE, not_applied::BLOCK, |frame| {
        not_applied::FROM_SEQ_NO.set(frame, from);
        not_applied::MSG_COUNT.set(frame, count);
    })
}

pub fn report(uuid: u64, number: u32) -> Vec<u8> {
    message(execution_report_new::TEMPLATE, execution_report_new::BLOCK, |frame| {
        response::SEQ_NUM.set(frame, number);
        response::UUID.set(frame, uuid);
    })
}

/// A frame's template and numbers.
pub fn describe(frame: &[u8]) -> String {
    match header::TEMPLATE.get(frame) {
        506 => format!("sequence {}", sequence::NEXT_SEQ_NO.get(frame)),
        template @ (508 | 509) => format!(
            "{template} {}+{}",
            retransmission::FROM_SEQ_NO.get(frame),
            retransmission::MSG_COUNT.get(frame)
        ),
        513 => format!(
            "not applied {}+{}",
            not_applied::FROM_SEQ_NO.get(frame),
            not_applied::MSG_COUNT.get(frame)
        ),
        template => format!("{template} #{}", number_field(frame).unwrap_or(response::SEQ_NUM).get(frame)),
    }
}

pub struct End(pub TcpStream);

impl End {
    pub fn new(stream: TcpStream) -> Self {
        stream
            .set_read_timeout(Some(Duration::from_secs(20)))
            .and_then(|()| stream.set_nodelay(true))
            .unwrap();
        Self(stream)
    }

    pub fn send(&mut self, frames: impl AsRef<[u8]>) {
        self.0.write_all(frames.as_ref()).unwrap();
    }

    #[track_caller]
    pub fn frame(&mut self) -> Vec<u8> {
        let mut frame = vec![0; 2];
        self.0.read_exact(&mut frame).unwrap();
        frame.resize(header::LENGTH.get(&frame).into(), 0);
        self.0.read_exact(&mut frame[2..]).unwrap();
        frame
    }

    /// The next frames are these, which have commas between them.
    #[track_caller]
    pub fn expect(&mut self, frames: &str) {
        for expected in frames.split(", ") {
            assert_eq!(describe(&self.frame()), expected);
        }
    }
}

pub fn upstream() -> TcpListener {
    TcpListener::bind("127.0.0.1:0").unwrap()
}

pub struct Script {
    pub firm: End,
    pub exchange: End,
}

impl Script {
    pub fn connect(server: &Server, route: usize, upstream: &TcpListener) -> Self {
        Self {
            firm: End::new(TcpStream::connect(server.gateway(route)).unwrap()),
            exchange: End::new(upstream.accept().unwrap().0),
        }
    }

    /// Sends the firm's frame and the exchange's answer, and returns that answer as the firm gets it.
    pub fn exchange_frames(&mut self, request: Vec<u8>, answer: Vec<u8>) -> Vec<u8> {
        self.firm.send(&request);
        assert_eq!(self.exchange.frame(), request);
        self.exchange.send(answer);
        self.firm.frame()
    }

    pub fn negotiate(mut self) -> Self {
        self.exchange_frames(
            message(negotiate::TEMPLATE, negotiate::BLOCK, |frame| negotiate::UUID.set(frame, UUID)),
            message(negotiation_response::TEMPLATE, negotiation_response::BLOCK, |frame| {
                negotiation_response::FAULT_TOLERANCE_INDICATOR.set(frame, PRIMARY)
            }),
        );
        self
    }

    /// Each side gives its next number.
    pub fn establish_as(mut self, role: u8, keep_alive: u16, [firm, exchange]: [u32; 2]) -> Self {
        let request = message(establish::TEMPLATE, establish::BLOCK, |frame| {
            establish::UUID.set(frame, UUID);
            establish::NEXT_SEQ_NO.set(frame, firm);
            establish::KEEP_ALIVE_INTERVAL.set(frame, keep_alive);
        });
        let answer = message(establishment_ack::TEMPLATE, establishment_ack::BLOCK, |frame| {
            establishment_ack::NEXT_SEQ_NO.set(frame, exchange);
            establishment_ack::KEEP_ALIVE_INTERVAL.set(frame, keep_alive);
            establishment_ack::FAULT_TOLERANCE_INDICATOR.set(frame, role);
        });
        self.exchange_frames(request, answer);
        self
    }

    /// Both sides begin at 1 under a new UUID. The exchange's last report, under the usual one, had this number.
    pub fn follow_on(mut self, uuid: u64, last: u32) -> Self {
        let request = message(establish::TEMPLATE, establish::BLOCK, |frame| {
            establish::UUID.set(frame, uuid);
            establish::NEXT_SEQ_NO.set(frame, 1);
            establish::KEEP_ALIVE_INTERVAL.set(frame, KEEP_ALIVE_MS);
        });
        let answer = message(establishment_ack::TEMPLATE, establishment_ack::BLOCK, |frame| {
            establishment_ack::NEXT_SEQ_NO.set(frame, 1);
            establishment_ack::PREVIOUS_UUID.set(frame, if last == 0 { 0 } else { UUID });
            establishment_ack::PREVIOUS_SEQ_NO.set(frame, last);
            establishment_ack::FAULT_TOLERANCE_INDICATOR.set(frame, PRIMARY);
        });
        self.exchange_frames(request, answer);
        self
    }

    pub fn establish(self, numbers: [u32; 2]) -> Self {
        self.establish_as(PRIMARY, KEEP_ALIVE_MS, numbers)
    }

    /// A new session.
    pub fn begin(server: &Server, route: usize, upstream: &TcpListener) -> Self {
        Self::connect(server, route, upstream).negotiate().establish([1, 1])
    }
}
