//! Works out who is asking, believing forwarding headers only from trusted proxies.

use std::net::{IpAddr, SocketAddr};

use ipnet::IpNet;
use serde::Deserialize;
use yiron_core::check::Mistake;
use yiron_core::di::Plan;

use crate::http::HeaderMap;

#[derive(Clone)]
pub(super) struct Proxies {
    /// Each trusted range, with the headers that are believed from it, in lower case.
    trusted: Vec<(IpNet, Vec<String>)>,
    ip_headers: Vec<String>,
}

#[derive(Deserialize)]
struct TrustedHost {
    range: String,
    headers: Option<Vec<String>>,
}

/// What a trusted proxy says of the original request.
#[derive(Default)]
pub(super) struct Forwarded {
    pub(super) ip: Option<IpAddr>,
    pub(super) is_secure: Option<bool>,
    pub(super) host: Option<String>,
    pub(super) port: Option<u16>,
}

impl Proxies {
    pub(super) fn plan(plan: &mut Plan) -> Self {
        let lower = |names: Vec<String>| {
            names
                .iter()
                .map(|name| name.to_ascii_lowercase())
                .collect::<Vec<_>>()
        };
        let usual = || {
            ["for", "host", "proto", "port"]
                .map(|part| format!("x-forwarded-{part}"))
                .to_vec()
        };
        let secure_headers = plan.optional("secure_headers", usual);
        let ip_headers = lower(plan.optional("ip_headers", || vec!["x-forwarded-for".to_owned()]));
        let mut trusted = Vec::new();
        for item in plan.list("trusted_hosts") {
            let table = if item.is_table() {
                item.clone()
            } else {
                item.clone().under("range")
            };
            let Some(TrustedHost { range, headers }) = plan.read(&table) else {
                continue;
            };
            match range
                .parse()
                .or_else(|_| range.parse::<IpAddr>().map(IpNet::from))
            {
                Ok(range) => trusted.push((
                    range,
                    lower(headers.unwrap_or_else(|| secure_headers.clone())),
                )),
                Err(_) => plan.report(Mistake::new(
                    item.origin(),
                    "expected an address, or a range such as `10.0.0.0/8`",
                )),
            }
        }
        Self {
            trusted,
            ip_headers,
        }
    }

    fn believed_from(&self, address: IpAddr) -> Option<&[String]> {
        self.trusted
            .iter()
            .find(|(range, _)| range.contains(&address))
            .map(|(_, headers)| headers.as_slice())
    }

    pub(super) fn read(&self, peer: Option<IpAddr>, headers: &HeaderMap) -> Forwarded {
        let Some(believed) = peer.and_then(|peer| self.believed_from(peer)) else {
            return Forwarded::default();
        };
        let items = |name: &str| -> Vec<&str> {
            let lines = headers
                .get_all(name)
                .filter(|_| believed.iter().any(|it| it == name));
            lines
                .filter_map(|line| line.to_str().ok())
                .flat_map(|line| line.split(','))
                .map(str::trim)
                .collect()
        };
        let first = |name| items(name).first().copied();

        let hops = items("forwarded");
        let hop = self.client_hop(&hops, |hop| address(parameter(hop, "for")?));
        let hop = hop.or(hops.last().copied()).unwrap_or_default();
        let listed = || {
            self.ip_headers
                .iter()
                .find_map(|name| address(self.client_hop(&items(name), address)?))
        };
        Forwarded {
            ip: parameter(hop, "for").and_then(address).or_else(listed),
            is_secure: parameter(hop, "proto")
                .or_else(|| first("x-forwarded-proto"))
                .map(|it| it.eq_ignore_ascii_case("https")),
            host: parameter(hop, "host")
                .or_else(|| first("x-forwarded-host"))
                .filter(|host| is_host(host))
                .map(str::to_owned),
            port: first("x-forwarded-port").and_then(|port| port.parse().ok()),
        }
    }

    /// Each proxy appends the address it heard from, so the last one that is no proxy of ours is
    /// the client. What stands before it is the client's own claim.
    fn client_hop<'h>(
        &self,
        hops: &[&'h str],
        address: impl Fn(&str) -> Option<IpAddr>,
    ) -> Option<&'h str> {
        let mut client = None;
        for hop in hops.iter().rev() {
            let Some(address) = address(hop) else { break };
            client = Some(*hop);
            if self.believed_from(address).is_none() {
                break;
            }
        }
        client
    }
}

/// One parameter of an element of the `Forwarded` header.
fn parameter<'h>(hop: &'h str, name: &str) -> Option<&'h str> {
    let mut pairs = hop.split(';').filter_map(|pair| pair.split_once('='));
    pairs
        .find(|(key, _)| key.trim().eq_ignore_ascii_case(name))
        .map(|(_, value)| value.trim().trim_matches('"'))
}

fn address(text: &str) -> Option<IpAddr> {
    let with_port = || text.parse::<SocketAddr>().ok().map(|it| it.ip());
    text.trim_matches(['[', ']'])
        .parse::<IpAddr>()
        .ok()
        .or_else(with_port)
        .map(|it| it.to_canonical())
}

/// Whether `text` is a host with an optional port, and nothing that would change a URL around it.
pub(crate) fn is_host(text: &str) -> bool {
    !text.is_empty()
        && text.bytes().all(|c| {
            c.is_ascii_alphanumeric() || matches!(c, b'-' | b'.' | b'_' | b':' | b'[' | b']')
        })
}
