//! A server in this process, with a journal's folder and an audit trail, and one connection through it.

use limitgate_engine::firm::products;
use limitgate_engine::wire::Translator;
use limitgate_files::input::events::parse_time;
use limitgate_globex::Directory;
use limitgate_live::gateway::{BoardJudge, Gateways, SessionFiles};
use limitgate_live::{Clock, KeptAccounts, Parts, Server, Trail};
use limitgate_market::rulebook::Rulebook;
use limitgate_risk::RiskLimits;
use limitgate_session::Relay;
use std::path::Path;

pub struct Gate {
    pub relay: Relay<BoardJudge>,
    pub server: Server,
    _sessions: SessionFiles,
}

impl Gate {
    pub fn start(folder: &Path, directory: Directory, risk_file: &str) -> Self {
        let rulebook = Rulebook::new(Default::default()).unwrap();
        let limits = RiskLimits::parse(risk_file, &|_| true).unwrap();
        let accounts = Some(KeptAccounts::open(Some(folder), products(&rulebook), limits, None).unwrap());
        let trail = Trail::open(&folder.join("trail.csv")).unwrap();
        let sender = trail.sender.clone();
        let sessions = SessionFiles::open(folder).unwrap();
        let translator = Translator::new(directory, Default::default(), rulebook.clone());
        let parts = Parts::bare(rulebook, translator, Clock::new(parse_time("2025-04-07 09:00").ok(), 1));
        let gateways = Gateways::bind(&["127.0.0.1:0=127.0.0.1:9".parse().unwrap()], None).unwrap();
        let server = Server::start(Parts { gateways, accounts, trail: Some(trail), ..parts }).unwrap();
        let judge = BoardJudge::new(server.board().unwrap().clone(), Default::default(), Some(sender), 9000);
        let relay = Relay::new(judge, sessions.sessions.clone(), "upstream".into());
        Self { relay, server, _sessions: sessions }
    }
}
