//! A firm and its exchange, both played by one thread, with any relay between them.

use crate::messages::Messages;
use limitgate_globex::ilink::frames::first_frame;
use limitgate_globex::ilink::layout::{
    establishment_ack, execution_report_elimination, header, order_reject,
};
use rustix::event::{PollFd, PollFlags, poll};
use std::io::{ErrorKind, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::time::{Duration, Instant};

/// A socket that never blocks.
pub struct End {
    stream: TcpStream,
    inbox: Box<[u8]>,
    filled: usize,
    pub outbox: Vec<u8>,
}

impl End {
    fn new(stream: TcpStream) -> Self {
        stream.set_nodelay(true).and_then(|()| stream.set_nonblocking(true)).unwrap();
        Self { stream, inbox: vec![0; 1 << 16].into(), filled: 0, outbox: Vec::new() }
    }

    /// Writes as much of the outbox as the socket takes.
    pub fn send(&mut self) {
        match (!self.outbox.is_empty()).then(|| self.stream.write(&self.outbox)) {
            Some(Ok(length)) => drop(self.outbox.drain(..length)),
            Some(Err(error)) => assert_eq!(error.kind(), ErrorKind::WouldBlock),
            None => {}
        }
    }

    /// Reads once, and gives `take` each whole frame with the outbox.
    pub fn receive(&mut self, mut take: impl FnMut(&[u8], &mut Vec<u8>)) {
        match self.stream.read(&mut self.inbox[self.filled..]) {
            Ok(length @ 1..) => self.filled += length,
            Err(error) if error.kind() == ErrorKind::WouldBlock => return,
            ended => panic!("the connection has ended: {ended:?}"),
        }
        let mut used = 0;
        while let Some(frame) = first_frame(&self.inbox[used..self.filled]).unwrap() {
            take(frame, &mut self.outbox);
            used += frame.len();
        }
        self.inbox.copy_within(used..self.filled, 0);
        self.filled -= used;
    }
}

pub struct Pair {
    pub firm: End,
    pub exchange: End,
    pub messages: Messages,
    /// It sleeps until a socket is ready, and does not spin.
    pub sleeps: bool,
}

impl Pair {
    /// Connects as soon as something listens at `address`, and takes the exchange's end from `upstream`.
    pub fn establish(address: SocketAddr, upstream: &TcpListener) -> Self {
        let connect = |_| {
            TcpStream::connect(address).inspect_err(|_| std::thread::sleep(Duration::from_millis(1))).ok()
        };
        let firm = End::new((0..30_000).find_map(connect).expect("the relay listens"));
        let exchange = End::new(upstream.accept().unwrap().0);
        let mut pair = Self { firm, exchange, messages: Messages::default(), sleeps: true };
        Messages::establish(&mut pair.firm.outbox);
        pair.until_firm_has(&[establishment_ack::TEMPLATE]);
        pair
    }

    pub fn wait(&self) {
        let mut sockets = [&self.firm, &self.exchange].map(|end| PollFd::new(&end.stream, PollFlags::IN));
        self.sleeps.then(|| poll(&mut sockets, None).unwrap());
    }

    /// Sends the firm's outbox, and answers it. Returns the template that ended the wait.
    fn until_firm_has(&mut self, templates: &[u16]) -> u16 {
        let mut found = None;
        loop {
            self.firm.send();
            self.wait();
            self.exchange.receive(|frame, out| self.messages.answer(frame, out));
            self.exchange.send();
            self.firm.receive(|frame, _| {
                found = found.or(Some(header::TEMPLATE.get(frame)).filter(|own| templates.contains(own)))
            });
            if let Some(template) = found {
                return template;
            }
        }
    }

    /// Sends an order, and waits for its end. Returns whether it reached the exchange.
    pub fn order(&mut self) -> bool {
        self.messages.order(&mut self.firm.outbox);
        self.until_firm_has(&[order_reject::TEMPLATE, execution_report_elimination::TEMPLATE])
            != order_reject::TEMPLATE
    }

    pub fn round_trip(&mut self) -> Duration {
        let start = Instant::now();
        assert!(self.order());
        start.elapsed()
    }
}
