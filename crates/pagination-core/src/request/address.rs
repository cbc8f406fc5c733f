//! Tells public addresses from the rest.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use std::sync::{Arc, OnceLock};

use crate::error::WarningInternals;
use crate::{Error, ErrorKind, Remedy, Warning, WarningKind};

/// The blocks of IANA's special-purpose registry that are not globally reachable, with multicast.
const CLOSED_V4: [([u8; 4], u32); 14] = [
    ([0, 0, 0, 0], 8),
    ([10, 0, 0, 0], 8),
    ([100, 64, 0, 0], 10),
    ([127, 0, 0, 0], 8),
    ([169, 254, 0, 0], 16),
    ([172, 16, 0, 0], 12),
    ([192, 0, 0, 0], 24),
    ([192, 0, 2, 0], 24),
    ([192, 88, 99, 0], 24),
    ([192, 168, 0, 0], 16),
    ([198, 18, 0, 0], 15),
    ([198, 51, 100, 0], 24),
    ([203, 0, 113, 0], 24),
    ([224, 0, 0, 0], 3),
];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum AddressRule {
    Block,
    Report,
}

/// Judges the addresses that a host resolves to, for a transport. See [`Exchange::address_guard`](crate::Exchange).
#[derive(Debug, Clone)]
pub struct AddressGuard {
    rule: AddressRule,
    reported: Arc<OnceLock<IpAddr>>,
}

impl AddressGuard {
    pub(crate) fn new(rule: AddressRule) -> Self {
        Self { rule, reported: Arc::default() }
    }

    /// Whether it refuses addresses, and not only reports them. A transport must then use no proxy.
    pub fn blocks(&self) -> bool {
        self.rule == AddressRule::Block
    }

    /// To be called with every address that the transport might connect to, before it connects to any.
    ///
    /// # Errors
    ///
    /// An [`ErrorKind::Address`] for the transport to return, if the guard blocks and `address` is not public.
    pub fn check(&self, address: IpAddr) -> Result<(), Error> {
        match self.rule {
            _ if is_public(address) => {}
            AddressRule::Report => drop(self.reported.set(address)),
            AddressRule::Block => {
                return Err(Error::new(ErrorKind::Address, complaint(address)).with_remedy(
                    Remedy::new("leave out").setting("public-only").text("if the host is trusted"),
                ));
            }
        }
        Ok(())
    }

    pub(crate) fn warning(&self) -> Option<Warning> {
        self.reported.get().map(|&address| Warning::remark(WarningKind::NonPublicAddress, complaint(address)))
    }
}

fn complaint(address: IpAddr) -> String {
    format!("the host's address, {address}, is not public")
}

fn is_public(address: IpAddr) -> bool {
    match address.to_canonical() {
        IpAddr::V4(address) => is_public_v4(address),
        IpAddr::V6(address) => is_public_v6(address),
    }
}

fn is_public_v4(address: Ipv4Addr) -> bool {
    let is_within =
        |&(block, bits): &([u8; 4], u32)| (address.to_bits() ^ u32::from_be_bytes(block)) >> (32 - bits) == 0;
    !CLOSED_V4.iter().any(is_within)
}

fn is_public_v6(address: Ipv6Addr) -> bool {
    let embedded =
        |high: u16, low: u16| is_public_v4(Ipv4Addr::from_bits(u32::from(high) << 16 | u32::from(low)));
    match address.segments() {
        // NAT64 and 6to4 lead to the IPv4 address inside them.
        [0x64, 0xff9b, 0, 0, 0, 0, high, low] | [0x2002, high, low, ..] => embedded(high, low),
        // Protocol assignments, Teredo among them, and the two blocks for documentation.
        [0x2001, ..0x200 | 0xdb8, ..] | [0x3fff, ..0x1000, ..] => false,
        [first, ..] => (0x2000..0x4000).contains(&first),
    }
}

#[cfg(test)]
mod tests {
    use super::is_public;

    #[test]
    fn addresses_are_classified() {
        let closed = "0.0.0.0 10.1.2.3 100.64.0.1 100.127.255.255 127.0.0.2 169.254.0.1 172.31.0.1 192.168.0.1 \
            198.19.0.1 203.0.113.9 224.0.0.1 255.255.255.255 :: ::1 ::7f00:1 ::ffff:10.0.0.1 64:ff9b::a00:1 \
            64:ff9b:1::1 2001::1 2001:db8::1 2002:7f00:1:: 3fff::1 fc00::1 fe80::1 fec0::1 ff02::1";
        let open = "9.255.255.255 100.128.0.0 172.32.0.0 198.20.0.0 223.255.255.255 ::ffff:11.0.0.1 \
            64:ff9b::b00:1 2001:200::1 2002:b00:1:: 2a00::1";
        for (addresses, expected) in [(closed, false), (open, true)] {
            for address in addresses.split_whitespace() {
                assert_eq!(is_public(address.parse().unwrap()), expected, "{address}");
            }
        }
    }
}
