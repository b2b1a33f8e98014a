//! The two addresses of a gateway.

use super::counts::Counts;
use std::net::SocketAddr;
use std::str::FromStr;
use std::sync::Arc;

/// Where a firm connects, and where its connection is carried to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Route {
    pub listen: SocketAddr,
    pub upstream: SocketAddr,
}

impl FromStr for Route {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let addresses =
            text.split_once('=').and_then(|(a, b)| a.trim().parse().ok().zip(b.trim().parse().ok()));
        let (listen, upstream): (SocketAddr, SocketAddr) = addresses.ok_or(
            "give LISTEN=UPSTREAM, each an IP address and a port, such as 127.0.0.1:9000=192.0.2.1:9000",
        )?;
        let is_here =
            upstream.ip() == listen.ip() || (listen.ip().is_unspecified() && upstream.ip().is_loopback());
        match upstream.port() {
            _ if upstream.ip().is_unspecified() => Err("the upstream needs the exchange's address"),
            0 => Err("the upstream needs the exchange's port"),
            port if port == listen.port() && is_here => Err("the gateway would connect to itself"),
            _ => Ok(Self { listen, upstream }),
        }
    }
}

pub struct RouteState {
    /// With the port that was bound.
    pub route: Route,
    pub counts: Arc<Counts>,
}
