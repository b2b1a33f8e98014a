//! What a newcomer meets, and what earlier releases stored.

use crate::*;

#[test]
fn every_stored_format_of_version_1_still_opens() {
    let (desk, samples) = (Desk::new(), concat!(env!("CARGO_MANIFEST_DIR"), "/tests/samples/v1"));
    desk.shell(&format!("cp '{samples}'/* .")).ok();
    // The stored timeline lacks one row: the feed's halt of ES also halts SP, which follows it.
    let follower = "2009-01-13T09:00:00.003626438-06:00,SP,SPH9,state,halted,3,none,,,,,the exchange's feed,\"The feed decides; chapter 351\"\n";
    let timeline = desk.replay("day.journal").1;
    assert_eq!(
        timeline.split_once(follower).map(|parts| [parts.0, parts.1].concat()),
        Some(desk.read("day.timeline.csv"))
    );
    let (csv, expected) = story(
        "2041-01-01\n15:15 settle BIGH1 100\n2041-01-03\n09:00 sell BIGH1 90 = accept\n09:00 sell BIGH1 89 = below_limit",
    );
    desk.write("day.csv", csv);
    assert_eq!(
        answers(&desk.replay("day.csv --rules edition.toml --limits limits.csv --calendar calendar.csv").0),
        expected
    );
}

#[test]
fn the_journal_and_the_trails_of_a_server_with_a_feed_and_a_gateway_still_open() {
    let desk = Desk::new();
    desk.shell(&format!("cp -R '{HOST}'/tests/samples/093305d/* .")).ok();
    // The stored timeline drops the limits during a gap in the feed, where they now stand.
    let is_of_the_gap = |row: &str| row.contains("T10:32:31") || row.contains("T10:35:02");
    let changes = |timeline: &str| -> Vec<String> {
        let rows = timeline.lines().filter(|row| !is_of_the_gap(row));
        rows.map(|row| row.split("; the ").next().unwrap().into()).collect()
    };
    assert_eq!(changes(&desk.replay("journal/2025-04-07.journal").1), changes(&desk.read("timeline.csv")));
    let recorded = answers(&desk.read("trail.csv"));
    assert_eq!(
        (recorded.len(), answers(&desk.replay("journal/2025-04-07.journal trail.csv").0)),
        (12, recorded)
    );
    assert_eq!(answers(&desk.replay("trail.jsonl").0).len(), 2);
}

#[test]
fn the_demo_gives_an_account_of_its_day_and_saves_inputs_that_replay_alike() {
    let desk = Desk::new();
    let account = desk.run("demo --save .").ok();
    assert!(
        account.contains("10:15:00  ESH9  halted until 10:17:00") && account.contains("Backend: software"),
        "{account}"
    );
    assert_eq!(
        desk.run("replay day.csv --limits limits.csv").ok(),
        account,
        "with no card, auto is software"
    );
    let summary: serde_json::Value =
        serde_json::from_str(&desk.run("demo --format json --verdicts v.jsonl --timeline t.jsonl").ok())
            .unwrap();
    assert_eq!((&summary["bustable"], &summary["verdicts"]["order"]["queue"]), (&1.into(), &5.into()));
    assert_eq!(desk.read("t.jsonl").lines().count(), summary["timeline"].as_array().unwrap().len());
    assert!(desk.read("v.jsonl").contains(
        r#""id":"late","symbol":"ESH9","verdict":"reject","reason":"halted","low":"820","high":null}"#
    ));
}

#[test]
fn a_closed_pipe_ends_a_run_quietly() {
    let ran = Desk::new().shell("set -o pipefail; $LIMITGATE demo --verdicts - | head -n 1");
    assert_eq!((ran.code, ran.err.as_str()), (Some(0), ""));
}

#[test]
fn a_long_replay_shows_progress_only_on_a_terminal() {
    let desk = Desk::new();
    desk.write(
        "day.csv",
        format!(
            "time,event,note\n{}",
            format!("2009-01-13 09:00,clock,{}\n", "x".repeat(200)).repeat(50_000)
        ),
    );
    assert!(
        desk.shell("TERM=xterm script -qec '$LIMITGATE replay day.csv' /dev/null </dev/null")
            .ok()
            .contains(" left")
    );
    assert_eq!(desk.run("replay day.csv").err, "");
}

#[test]
fn help_completions_and_the_man_page_cover_the_commands() {
    let desk = Desk::new();
    for command in ["demo", "limits", "replay", "rules", "card", "serve", "bench", "completions"] {
        assert!(
            desk.run(&format!("{command} --help")).ok().contains(&format!("\n  limitgate {command}")),
            "{command} has an example"
        );
        assert!(desk.run("man").ok().contains(&format!(".SH \"LIMITGATE {}\"", command.to_uppercase())));
    }
    assert!(
        desk.shell("source <($LIMITGATE completions bash) && complete -p limitgate")
            .ok()
            .contains("_limitgate")
    );
}

#[test]
fn with_no_card_the_card_commands_say_so() {
    let desk = Desk::new();
    assert_eq!(desk.run("card list --format json").ok(), "[]\n");
    for words in ["card status", "card kill", "demo --backend card"] {
        let ran = desk.run(words);
        assert!(ran.code == Some(1) && ran.err.contains("there is no card"), "{}", ran.err);
    }
    assert!(desk.run("bench --samples 10").ok().contains("No card was used"));
}

#[cfg(feature = "sim")]
#[test]
fn the_simulator_writes_a_waveform_and_can_be_benchmarked() {
    let desk = Desk::new();
    desk.write("day.csv", story("2009-01-13\n09:00 buy ESH9 900").0)
        .run("replay day.csv --backend sim --waveform wave.vcd")
        .ok();
    assert!(desk.read("wave.vcd").contains("s_axil_awaddr"));
    assert!(
        desk.run("bench --samples 10 --backend sim --format json")
            .ok()
            .contains("\"sim, one order at a time\"")
    );
}
