//! Packet captures, against the same day as CSV.

use crate::encode::*;
use crate::*;
use etherparse::{PacketBuilder, VlanId};
use limitgate::Price;

const SECURITIES: [&str; 2] = ["ESH9", "ESH9 P800"];
type Packets = Vec<(u64, Vec<u8>)>;

fn on_the_wire(port: u16, sequence: Option<u32>, payload: &[u8]) -> Vec<u8> {
    let ip = PacketBuilder::ethernet2([1; 6], [2; 6]).single_vlan(VlanId::try_new(7).unwrap()).ipv4(
        [192, 0, 2, 1],
        [192, 0, 2, 2],
        9,
    );
    let mut bytes = Vec::new();
    match sequence {
        Some(sequence) => ip.tcp(5000, port, sequence, 999).write(&mut bytes, payload).unwrap(),
        None => ip.udp(5000, port).write(&mut bytes, payload).unwrap(),
    }
    bytes
}

fn words(values: &[u32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

fn pcap(packets: &Packets) -> Vec<u8> {
    let record = |(second, bytes): &(u64, Vec<u8>)| {
        [words(&[*second as u32, 0, bytes.len() as u32, bytes.len() as u32]), bytes.clone()].concat()
    };
    words(&[0xa1b2_3c4d, 0x4_0002, 0, 0, 65535, 1])
        .into_iter()
        .chain(packets.iter().flat_map(record))
        .collect()
}

fn pcapng(packets: &Packets) -> Vec<u8> {
    let block = |kind: u32, mut body: Vec<u8>| {
        body.resize(body.len().next_multiple_of(4), 0);
        let length = 12 + body.len() as u32;
        [words(&[kind, length]), body, words(&[length])].concat()
    };
    let record = |(second, bytes): &(u64, Vec<u8>)| {
        let (micros, length) = (second * 1_000_000, bytes.len() as u32);
        block(6, [words(&[0, (micros >> 32) as u32, micros as u32, length, length]), bytes.clone()].concat())
    };
    [
        block(0x0a0d_0d0a, words(&[0x1a2b_3c4d, 1, u32::MAX, u32::MAX])),
        block(1, words(&[1, 65535])),
        packets.iter().flat_map(record).collect(),
    ]
    .concat()
}

/// Quotes go out on both feeds. Frames are cut anywhere, and their pieces swapped or sent twice.
fn encoded(rows: &[Vec<&str>]) -> Packets {
    let (mut rng, mut packets, mut quotes, mut sent) =
        (fastrand::Rng::with_seed(7), Packets::new(), 500, u32::MAX - 5000);
    let mut beat: Option<u64> = None;
    for row in rows {
        let second = row[0]
            .parse::<jiff::civil::DateTime>()
            .unwrap()
            .in_tz("America/Chicago")
            .unwrap()
            .timestamp()
            .as_second() as u64;
        // The feed is never silent for long.
        while let Some(last) = beat.filter(|last| last + 30 < second) {
            (beat, quotes) = (Some(last + 30), quotes + 1);
            packets.push((last + 30, on_the_wire(14310, None, &packet(quotes, &[message(12, 0, &[])]))));
        }
        let security = SECURITIES.iter().position(|&name| name == row[2]).unwrap() as u32 + 70;
        let price = |column: usize| row[column].parse().ok().map(|price: Price| price.nanos() * 100);
        let frame = match row[1] {
            "order" => order(
                514,
                116,
                security,
                row[3] == "sell",
                price(4).unwrap_or(NULL),
                row[5].parse().unwrap(),
                row[8],
            ),
            "cancel" => cancel(security, row[8]),
            _ => {
                let update = grouped(
                    46,
                    [rng.usize(..8), rng.usize(..8)],
                    &[best(security, false, price(6)), best(security, true, price(7))],
                );
                (beat, quotes) = (Some(second), quotes + 1);
                let bytes = packet(quotes, &[message(999, 3, &[1; 3]), update]);
                packets.extend([14310, 15310].map(|port| (second, on_the_wire(port, None, &bytes))));
                continue;
            }
        };
        let cut = rng.usize(1..frame.len());
        let pieces = [(0, &frame[..cut]), (cut, &frame[cut..]), (0, &frame[..])];
        let turns: &[usize] =
            [&[0, 1][..], &[1, 0], &[0, 2, 1]][if sent == u32::MAX - 5000 { 0 } else { rng.usize(..3) }];
        packets.extend(turns.iter().map(|&turn| {
            (second, on_the_wire(9000, Some(sent.wrapping_add(pieces[turn].0 as u32)), pieces[turn].1))
        }));
        sent = sent.wrapping_add(frame.len() as u32);
    }
    packets
}

fn desk_with_eve() -> Desk {
    let desk = Desk::new();
    desk.write("eve.csv", story("2009-01-12\n15:15 settle ESH9 900\n15:15 watch ESH9 70\n15:15 watch ESH9_P800 71\n2009-01-13\n15:15 clock").0);
    desk
}

#[test]
fn a_limit_down_day_as_packets_gives_the_verdicts_and_timeline_of_its_csv() {
    let desk = desk_with_eve();
    desk.run("demo --save .").ok();
    let day = desk.read("day.csv");
    let lines: Vec<_> =
        day.lines().filter(|line| !line.contains(",trade,") && !line.contains(",settle,")).collect();
    let packets = encoded(&lines[1..].iter().map(|line| line.split(',').collect()).collect::<Vec<_>>());
    desk.write("day.csv", lines.join("\n"))
        .write("day.pcap", pcap(&packets))
        .write("day.pcapng", pcapng(&packets));
    let from_csv = desk.replay("eve.csv day.csv --limits limits.csv");
    assert!(
        from_csv.1.contains("halted")
            && from_csv.1.contains("indicative")
            && from_csv.0.lines().count() > 1500
    );
    for capture in ["day.pcap", "day.pcapng"] {
        assert!(desk.replay(&format!("eve.csv {capture} --limits limits.csv")) == from_csv, "{capture}");
    }
    desk.write("cut.pcap", &pcap(&packets)[..5000])
        .run("replay cut.pcap")
        .refused(&["cut.pcap, packet", "truncated"]);
}

#[test]
fn what_is_lost_or_unknown_is_never_accepted() {
    let (desk, at) = (desk_with_eve(), 1_231_858_800);
    let good = |security| order(514, 116, security, false, 90_000_000_000_000, 1, "a");
    let quote = |sequence| {
        on_the_wire(14310, None, &packet(sequence, &[grouped(46, [0, 0], &[best(70, true, None)])]))
    };
    let mut sent = 0;
    let mut segment = |frame: Vec<u8>| {
        sent += frame.len() as u32;
        on_the_wire(9000, Some(sent - frame.len() as u32), &frame)
    };
    let wire = [
        quote(1),
        segment(good(71)),
        quote(3),
        segment(good(71)),
        segment(good(70)),
        segment(good(99)),
        segment(frame(539, &[0; 101])),
        segment(frame(506, &[0; 14])),
        on_the_wire(9001, Some(0), &frame(522, &[0; 209])),
        segment(vec![0xee; 40]),
        segment(good(70)[..100].to_vec()),
    ];
    desk.write("lossy.pcap", pcap(&wire.into_iter().map(|bytes| (at, bytes)).collect()));
    let found = answers(&desk.replay("eve.csv lossy.pcap --limits limits.csv").0);
    assert_eq!(
        found,
        ["accept", "halted", "accept", "unknown_symbol", "unsupported", "malformed", "malformed"]
    );
}

#[test]
fn a_long_capture_meets_each_order_of_another_file_between_its_own_packets() {
    use limitgate_files::output::capture::Capture;
    use limitgate_globex::encode::{mdp, secdef};
    use limitgate_rehearsal::{FUTURE, instruments, on_wire};
    // Packet N sets the lower limit to N, N ms after 09:00. The A and B feeds are in one file, and then in two.
    let (desk, nine, count) = (Desk::new(), 1_744_034_400_000_000_000, 20_000);
    let mut captures = [(); 3].map(|()| Capture::default());
    for number in 1..=count {
        let time = nine + number * 1_000_000;
        let packet =
            mdp::packet(number as u32, time as u64, &[mdp::limits(FUTURE, Some(on_wire(number)), None)]);
        for (side, to) in [Capture::FEED, "239.255.0.2:15310".parse().unwrap()].into_iter().enumerate() {
            [0, 1 + side]
                .into_iter()
                .for_each(|file| captures[file].datagram(limitgate_market::Time(time), to, &packet));
        }
    }
    ["both", "a", "b"]
        .into_iter()
        .zip(captures)
        .for_each(|(name, capture)| _ = desk.write(name, capture.bytes));
    let asked: Vec<_> = (2..count).step_by(499).chain([count]).collect();
    let order = |number: &i64| {
        format!("2025-04-07 09:00:{:02}.{:03},order,ESM5,sell,1\n", number / 1000, number % 1000)
    };
    desk.write(
        "orders.csv",
        format!("time,event,symbol,side,price\n{}", asked.iter().map(order).collect::<String>()),
    );
    desk.write("secdef.dat", secdef::line(&instruments()[0]));
    // On a tie, the earlier input goes first.
    for (inputs, behind) in [("both orders.csv", 0), ("orders.csv both", 1), ("a b orders.csv", 0)] {
        let verdicts = desk
            .run(&format!(
                "replay {inputs} --backend software --rules exchange --instruments secdef.dat --verdicts -"
            ))
            .ok();
        let lows: Vec<i64> =
            verdicts.lines().skip(1).map(|row| row.split(',').nth(6).unwrap().parse().unwrap()).collect();
        assert_eq!(lows, asked.iter().map(|number| number - behind).collect::<Vec<_>>(), "{inputs}");
    }
}
