//! Two live channels, of futures and of options, whose every packet a test chooses.

use crate::server::{Server, eventually};
use crate::*;
use limitgate_globex::encode::{mdp, secdef};
use limitgate_globex::mdp::{Scope, Snapshot, Top};
use limitgate_globex::{Code, Instrument};
use limitgate_rehearsal::{FUTURE, FeedAddresses, PUT, instruments, on_wire};
use std::net::UdpSocket;

pub const HALTED: u8 = 2;
pub const OPEN: u8 = 17;
pub const BACK_MONTH: u32 = 77;
pub const OTHER_PUT: u32 = 78;
pub const SECOND: i64 = 1_000_000_000;

pub struct Channel {
    /// Its place in the status.
    place: usize,
    addresses: FeedAddresses,
    socket: UdpSocket,
    /// The number of its last packet.
    pub last: u32,
    /// Added to the true time in each packet.
    pub offset: i64,
    /// Whether the A feed, and the B feed, are working.
    pub sides: [bool; 2],
}

pub fn group_status(group: &str, code: u8) -> Vec<u8> {
    mdp::status(Scope::Group { group: Code::new(group.as_bytes()).unwrap(), asset: Code::default() }, code)
}

pub fn lower_limit(security: u32, points: i64) -> Vec<u8> {
    mdp::limits(security, Some(on_wire(points)), None)
}

impl Channel {
    fn packet(&self, number: u32, message: Vec<u8>) -> Vec<u8> {
        mdp::packet(number, (jiff::Timestamp::now().as_nanosecond() as i64 + self.offset) as u64, &[message])
    }

    pub fn send(&mut self, message: Vec<u8>) {
        self.last += 1;
        let packet = self.packet(self.last, message);
        for (to, _) in self.addresses.0.iter().zip(self.sides).filter(|&(_, works)| works) {
            self.socket.send_to(&packet, to).unwrap();
        }
    }

    pub fn beat(&mut self) {
        self.send(mdp::heartbeat());
    }

    /// Both feeds lose a packet, and the next shows it.
    pub fn lose(&mut self, server: &Server) {
        let losses = self.status(server)["losses"].as_u64().unwrap();
        self.last += 1;
        self.beat();
        server.await_status(&format!("/feeds/{}/losses", self.place), losses + 1);
    }

    /// Sends one snapshot of a loop of `loop_length`, and waits until it has been read.
    pub fn snapshot_as_of(
        &self,
        server: &Server,
        as_of_packet: u32,
        security: u32,
        code: u8,
        loop_length: u32,
    ) {
        let low = [FUTURE, BACK_MONTH].contains(&security).then(|| on_wire(4650));
        let (phase, high, references, (bid, offer)) = (None, None, vec![], (Top::Empty, Top::Empty));
        let snapshot =
            Snapshot { as_of_packet, loop_length, security, phase, low, high, bid, offer, references };
        let before = self.status(server)["feeds"][2]["packets"].as_u64().unwrap();
        self.socket.send_to(&self.packet(1, mdp::snapshot(&snapshot, code)), self.addresses.0[2]).unwrap();
        server.await_status(&format!("/feeds/{}/feeds/2/packets", self.place), before + 1);
    }

    pub fn snapshot(&self, server: &Server, security: u32, code: u8, loop_length: u32) {
        self.snapshot_as_of(server, self.last, security, code, loop_length);
    }

    pub fn status(&self, server: &Server) -> serde_json::Value {
        server.status()["feeds"][self.place].clone()
    }

    pub fn await_health(&self, server: &Server, health: &str) {
        eventually(health, || (self.status(server)["health"] == health).then_some(()));
    }

    pub fn await_read(&self, server: &Server) {
        server.await_status(&format!("/feeds/{}/next_packet", self.place), self.last + 1);
    }
}

/// Writes the files of channels 310 and 311, in mid-week, and returns them with the flags that follow them.
pub fn two_channels(desk: &Desk) -> ([Channel; 2], &'static str) {
    let [future, put] = instruments();
    let others = [
        Instrument { id: BACK_MONTH, symbol: "ESU5".into(), ..future.clone() },
        Instrument { id: OTHER_PUT, symbol: "ESM5 P4600".into(), ..put.clone() },
    ];
    desk.write("secdef.dat", [future, put].iter().chain(&others).map(secdef::line).collect::<String>());
    // The first channel's ports are held while the second's are chosen.
    let first = FeedAddresses::on_loopback().unwrap();
    let _held = first.0.map(UdpSocket::bind);
    let channels =
        [(0, first), (1, FeedAddresses::on_loopback().unwrap())].map(|(place, addresses)| Channel {
            place,
            addresses,
            socket: UdpSocket::bind("127.0.0.1:0").unwrap(),
            last: 5000,
            offset: 0,
            sides: [true; 2],
        });
    let [futures, options] = channels.each_ref().map(|channel| channel.addresses.config_xml());
    desk.write("config.xml", futures + &options.replace("\"310", "\"311"));
    (channels, "--instruments secdef.dat --channels config.xml --feed 310,311")
}

/// Ends each channel's recovery, with every instrument open.
pub fn recover(server: &Server, [futures, options]: &mut [Channel; 2]) {
    for (channel, ids) in [(futures, [FUTURE, BACK_MONTH]), (options, [PUT, OTHER_PUT])] {
        channel.beat();
        channel.await_read(server);
        ids.into_iter().for_each(|id| channel.snapshot(server, id, OPEN, 2));
        channel.await_health(server, "whole");
    }
}
