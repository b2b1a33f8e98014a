//! What the host has listed, as it passes between blocks.

use crate::records::records;
use rust_hdl::prelude::*;

records! {
    ListedSession {
        firm: 32,
        exchange: 32,
        /// Zero for no session.
        exchange_port: 16,
        /// Zero for any.
        firm_port: 16,
    }
    ListedFeed {
        address: 32,
        /// Zero for no feed.
        port: 16,
    }
    /// The exchange's order ports. All zeros stands for every address and every port.
    OrderPorts {
        network: 32,
        mask: 32,
        lowest: 16,
        /// 65,535 less the highest.
        unused: 16,
    }
}
