//! `ip`.

use std::net::IpAddr;

use async_trait::async_trait;
use ipnet::IpNet;

use super::{BrowserField, BrowserRule, Check, Validator};
use crate::Result;
use crate::model::ValidationError;

/// Names for networks. They may use each other.
const NAMED: [(&str, &[&str]); 8] = [
    ("*", &["any"]),
    ("any", &["0.0.0.0/0", "::/0"]),
    (
        "private",
        &["10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16", "fd00::/8"],
    ),
    ("multicast", &["224.0.0.0/4", "ff00::/8"]),
    ("linklocal", &["169.254.0.0/16", "fe80::/10"]),
    ("localhost", &["127.0.0.0/8", "::1"]),
    (
        "documentation",
        &[
            "192.0.2.0/24",
            "198.51.100.0/24",
            "203.0.113.0/24",
            "2001:db8::/32",
        ],
    ),
    (
        "system",
        &["multicast", "linklocal", "localhost", "documentation"],
    ),
];

const ERRORS: [(&str, &str); 7] = [
    ("invalid", "{attribute} must be an IP address."),
    (
        "no_subnet",
        "{attribute} needs a prefix length, such as /24.",
    ),
    (
        "has_subnet",
        "{attribute} must be one address, not a network.",
    ),
    (
        "wrong_cidr",
        "The prefix length of {attribute} is not possible.",
    ),
    ("ipv4_not_allowed", "{attribute} cannot be an IPv4 address."),
    ("ipv6_not_allowed", "{attribute} cannot be an IPv6 address."),
    ("not_in_range", "{attribute} is not in an allowed network."),
];

fn error(code: &'static str) -> ValidationError {
    ValidationError::new(
        code,
        ERRORS
            .into_iter()
            .find(|(other, _)| *other == code)
            .unwrap_or(ERRORS[0])
            .1,
    )
}

/// The value must be an IPv4 or IPv6 address.
pub fn ip() -> IpValidator {
    IpValidator {
        allows_ipv4: true,
        allows_ipv6: true,
        subnet: Subnet::Refused,
        allows_negation: false,
        normalizes: false,
        expands: false,
        ranges: Ok(Vec::new()),
    }
}

/// Whether an address has a prefix length, as `192.0.2.0/24` has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Subnet {
    /// It must not.
    Refused,
    /// It may.
    Optional,
    /// It must.
    Required,
}

/// Made by [`ip`].
#[must_use]
pub struct IpValidator {
    allows_ipv4: bool,
    allows_ipv6: bool,
    subnet: Subnet,
    allows_negation: bool,
    normalizes: bool,
    expands: bool,
    /// Each network with whether it is allowed, or the range that cannot be read.
    ranges: Result<Vec<(bool, IpNet)>, String>,
}

impl IpValidator {
    /// Whether an IPv4 address will do.
    pub fn ipv4(mut self, is_allowed: bool) -> Self {
        self.allows_ipv4 = is_allowed;
        self
    }

    /// Whether an IPv6 address will do.
    pub fn ipv6(mut self, is_allowed: bool) -> Self {
        self.allows_ipv6 = is_allowed;
        self
    }

    /// Whether it has a prefix length. By default it must not.
    pub fn subnet(mut self, subnet: Subnet) -> Self {
        self.subnet = subnet;
        self
    }

    /// It may start with `!`.
    pub fn negation(mut self) -> Self {
        self.allows_negation = true;
        self
    }

    /// Adds the full prefix length where an optional one was left out.
    pub fn normalize(mut self) -> Self {
        self.normalizes = true;
        self
    }

    /// Writes an IPv6 address with all its digits.
    pub fn expand_ipv6(mut self) -> Self {
        self.expands = true;
        self
    }

    /// It must be in one of these networks. The first that has it decides, and `!` refuses.
    ///
    /// Beside addresses and networks there are the names `any`, `private`, `localhost`,
    /// `linklocal`, `multicast`, `documentation` and `system`.
    pub fn ranges(mut self, ranges: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let lists: Result<Vec<_>, _> = ranges.into_iter().map(|it| networks(it.as_ref())).collect();
        self.ranges = lists.map(|lists| lists.concat());
        self
    }

    /// The value as it is to be stored.
    fn read(&self, text: &str) -> Result<String, ValidationError> {
        let rest = text
            .strip_prefix('!')
            .filter(|_| self.allows_negation)
            .unwrap_or(text);
        let (written, prefix) = match rest.split_once('/') {
            Some((address, digits)) if digits.bytes().all(|c| c.is_ascii_digit()) => {
                (address, Some(digits))
            }
            _ => (rest, None),
        };
        match (self.subnet, prefix) {
            (Subnet::Required, None) => {
                return Err(error("no_subnet"));
            }
            (Subnet::Refused, Some(_)) => {
                return Err(error("has_subnet"));
            }
            _ => {}
        }
        let address: IpAddr = written.parse().map_err(|_| error("invalid"))?;
        let network = match prefix {
            Some(digits) => digits
                .parse()
                .ok()
                .and_then(|it| IpNet::new(address, it).ok()),
            None => Some(address.into()),
        };
        let Some(network) = network else {
            return Err(error("wrong_cidr"));
        };
        if address.is_ipv4() && !self.allows_ipv4 {
            return Err(error("ipv4_not_allowed"));
        }
        if address.is_ipv6() && !self.allows_ipv6 {
            return Err(error("ipv6_not_allowed"));
        }
        let ranges = self.ranges.as_deref().unwrap_or_default();
        let decisive = ranges.iter().find(|(_, range)| range.contains(&network));
        if !decisive.map_or(ranges.is_empty(), |(is_allowed, _)| *is_allowed) {
            return Err(error("not_in_range"));
        }
        let written = match address {
            IpAddr::V6(address) if self.expands => address
                .segments()
                .map(|group| format!("{group:04x}"))
                .join(":"),
            _ => written.to_owned(),
        };
        let has_prefix = prefix.is_some() || (self.normalizes && self.subnet == Subnet::Optional);
        let suffix = if has_prefix {
            format!("/{}", network.prefix_len())
        } else {
            String::new()
        };
        Ok(format!(
            "{}{written}{suffix}",
            &text[..text.len() - rest.len()]
        ))
    }
}

fn networks(range: &str) -> Result<Vec<(bool, IpNet)>, String> {
    if let Some(range) = range.strip_prefix('!') {
        let refused = networks(range)?
            .into_iter()
            .map(|(is_allowed, it)| (!is_allowed, it));
        return Ok(refused.collect());
    }
    if let Some((_, ranges)) = NAMED.iter().find(|(name, _)| *name == range) {
        let lists: Result<Vec<_>, _> = ranges.iter().map(|range| networks(range)).collect();
        return Ok(lists?.concat());
    }
    let network = range
        .parse()
        .or_else(|_| range.parse::<IpAddr>().map(IpNet::from));
    network
        .map(|it| vec![(true, it)])
        .map_err(|_| format!("`{range}` is not a network"))
}

#[async_trait]
impl Validator for IpValidator {
    async fn validate(&self, check: &Check<'_>) -> Result<()> {
        let verdict = self.read(check.value().as_str().unwrap_or_default());
        check.conclude(verdict.map(|address| check.set(address)))
    }

    fn mistake(&self, _: &str, _: &[&str]) -> Option<String> {
        let is_idle = self.normalizes && self.subnet != Subnet::Optional;
        let idle = is_idle.then(|| "`normalize` needs `subnet(Subnet::Optional)`".to_owned());
        self.ranges.clone().err().or(idle)
    }

    fn in_browser(&self, _: &BrowserField) -> Option<BrowserRule> {
        let ranges: Vec<_> = self
            .ranges
            .iter()
            .flatten()
            .map(|(is_allowed, it)| (is_allowed, it.to_string()))
            .collect();
        let rule = BrowserRule::new("ip")
            .option("ipv4", self.allows_ipv4)
            .option("ipv6", self.allows_ipv6)
            .option("ranges", ranges);
        let rule = rule
            .option("subnet", format!("{:?}", self.subnet))
            .option("negation", self.allows_negation);
        Some(rule.errors(ERRORS.map(|(code, _)| Some(error(code)))))
            .filter(|_| !self.changes_value())
    }

    fn changes_value(&self) -> bool {
        self.normalizes || self.expands
    }
}
