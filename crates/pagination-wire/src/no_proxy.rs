//! The hosts that `NO_PROXY` exempts.

use std::net::IpAddr;

use pagination_core::http::Uri;

pub(crate) struct NoProxy(String);

impl NoProxy {
    pub(crate) fn new(variable: impl Fn(&str) -> Option<String>) -> Self {
        let list =
            ["no_proxy", "NO_PROXY"].into_iter().filter_map(variable).find(|list| !list.trim().is_empty());
        Self(list.unwrap_or_default().to_ascii_lowercase())
    }

    pub(crate) fn exempts(&self, url: &Uri) -> bool {
        let host = url.host().unwrap_or_default().trim_matches(['[', ']', '.']);
        let port = url.port_u16().unwrap_or(if url.scheme_str() == Some("https") { 443 } else { 80 });
        let mut entries = self.0.split([',', ' ']).map(split_port);
        entries.any(|(hosts, only_port)| {
            covers(hosts, host) && only_port.is_none_or(|it| it.parse() == Ok(port))
        })
    }
}

/// An IPv6 address has colons of its own, so it has a port only after brackets: `[::1]:80`, but not `::1:80`.
fn split_port(entry: &str) -> (&str, Option<&str>) {
    match entry.rsplit_once(':') {
        Some((hosts, port)) if hosts.ends_with(']') || !hosts.contains(':') => (hosts, Some(port)),
        _ => (entry, None),
    }
}

/// Whether an entry of `NO_PROXY` is `host`, a domain above it, or a network around it.
fn covers(entry: &str, host: &str) -> bool {
    let Ok(address) = host.parse::<IpAddr>() else {
        let domain = entry.trim_matches(['*', '.']);
        let is_within = host.strip_suffix(domain).is_some_and(|rest| rest.is_empty() || rest.ends_with('.'));
        return entry == "*" || (is_within && !domain.is_empty());
    };
    let (network, prefix) = entry.split_once('/').unwrap_or((entry, "128"));
    let shared_bits = match (network.trim_matches(['[', ']']).parse(), address) {
        (Ok(network), _) if network == address => return true,
        (Ok(IpAddr::V4(network)), IpAddr::V4(host)) => (network.to_bits() ^ host.to_bits()).leading_zeros(),
        (Ok(IpAddr::V6(network)), IpAddr::V6(host)) => (network.to_bits() ^ host.to_bits()).leading_zeros(),
        _ => return entry == "*",
    };
    prefix.parse().is_ok_and(|prefix| shared_bits >= prefix)
}
