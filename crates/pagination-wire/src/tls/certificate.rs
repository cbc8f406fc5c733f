//! The fields of an X.509 certificate that webpki does not check for us (RFC 5280, section 4.1).

use std::ops::RangeInclusive;

use der::asn1::{AnyRef, BitStringRef, GeneralizedTime, UtcTime};
use der::{Decode, Reader, SliceReader, Tag, Tagged};

// Object identifiers, as they are encoded.
const COMMON_NAME: &[u8] = &[0x55, 4, 3];
const KEY_USAGE: &[u8] = &[0x55, 0x1d, 15];
const ALTERNATIVE_NAMES: &[u8] = &[0x55, 0x1d, 17];
const BASIC_CONSTRAINTS: &[u8] = &[0x55, 0x1d, 19];
const EXTENDED_KEY_USAGE: &[u8] = &[0x55, 0x1d, 37];
const ANY_PURPOSE: &[u8] = &[0x55, 0x1d, 37, 0];
const SERVER_AUTHENTICATION: &[u8] = &[0x2b, 6, 1, 5, 5, 7, 3, 1];

/// The bits `digitalSignature`, `keyEncipherment` and `keyAgreement`. OpenSSL lets a server have any of them.
const FOR_HANDSHAKES: u8 = 0b1010_1000;
/// The bit `keyCertSign`.
const FOR_CERTIFICATES: u8 = 0b0000_0100;

#[derive(Debug)]
pub(super) struct Certificate {
    /// In seconds since 1970.
    pub(super) validity: RangeInclusive<u64>,
    /// The whole `SubjectPublicKeyInfo`.
    pub(super) public_key: Vec<u8>,
    /// The most authorities that may stand between this one and a server.
    pub(super) most_intermediates: Option<u32>,
    /// Its issuer has the same name as it has.
    pub(super) is_self_issued: bool,
    common_names: Vec<Vec<u8>>,
    has_alternative_names: bool,
    is_version_1: bool,
    /// The `CA` flag, if it has basic constraints.
    says_authority: Option<bool>,
    /// The first eight bits of its key usage, if it has one.
    key_usage: Option<u8>,
    /// It has no list of purposes, or one that covers TLS servers.
    is_for_servers: bool,
}

impl Certificate {
    pub(super) fn parse(der: &[u8]) -> der::Result<Self> {
        let malformed = || der::Error::from(Tag::Sequence.value_error());
        let signed = *elements(AnyRef::from_der(der)?)?.first().ok_or_else(malformed)?;
        let mut fields = SliceReader::new(signed.value())?;
        // The version is left out if it is 1, and then the serial number comes first.
        let is_version_1 = fields.decode::<AnyRef<'_>>()?.tag() == Tag::Integer;
        if !is_version_1 {
            let _serial_number = fields.tlv_bytes()?;
        }
        let _signature_algorithm = fields.tlv_bytes()?;
        let (issuer, validity, subject): (AnyRef<'_>, _, _) =
            (fields.decode()?, fields.decode()?, fields.decode()?);
        let [not_before, not_after] = elements(validity)?[..] else { return Err(malformed()) };
        let mut certificate = Self {
            // The `der` crate reads no time before 1970, which some devices write as their start.
            validity: seconds(not_before).unwrap_or(0)..=seconds(not_after)?,
            public_key: fields.tlv_bytes()?.to_vec(),
            most_intermediates: None,
            is_self_issued: issuer == subject,
            common_names: common_names(subject)?,
            has_alternative_names: false,
            is_version_1,
            says_authority: None,
            key_usage: None,
            is_for_servers: true,
        };
        while !fields.is_finished() {
            let field: AnyRef<'_> = fields.decode()?;
            // Of the optional fields, only the extensions have others inside them.
            if !field.tag().is_constructed() {
                continue;
            }
            for extension in elements(AnyRef::from_der(field.value())?)? {
                let [id, .., value] = elements(extension)?[..] else { return Err(malformed()) };
                certificate.read_extension(id.value(), value.value())?;
            }
        }
        Ok(certificate)
    }

    fn read_extension(&mut self, id: &[u8], value: &[u8]) -> der::Result<()> {
        match id {
            ALTERNATIVE_NAMES => self.has_alternative_names = true,
            KEY_USAGE => {
                self.key_usage = Some(*BitStringRef::from_der(value)?.raw_bytes().first().unwrap_or(&0))
            }
            EXTENDED_KEY_USAGE => {
                let purposes = elements(AnyRef::from_der(value)?)?;
                self.is_for_servers =
                    purposes.iter().any(|it| matches!(it.value(), SERVER_AUTHENTICATION | ANY_PURPOSE));
            }
            BASIC_CONSTRAINTS => {
                let fields = elements(AnyRef::from_der(value)?)?;
                let field = |tag| fields.iter().find(|field| field.tag() == tag);
                // DER wants 0xff for true, and some tools write 1.
                self.says_authority = Some(field(Tag::Boolean).is_some_and(|flag| flag.value() != [0]));
                self.most_intermediates = field(Tag::Integer).map(|depth| depth.decode_as()).transpose()?;
            }
            _ => {}
        }
        Ok(())
    }

    /// As in OpenSSL, a certificate without basic constraints is an authority if its key usage says so, or if it is a root
    /// of version 1, which had no extensions.
    pub(super) fn is_authority(&self) -> bool {
        let signs_certificates = self.key_usage.is_some_and(|usage| usage & FOR_CERTIFICATES != 0);
        self.says_authority.unwrap_or(signs_certificates || (self.is_version_1 && self.is_self_issued))
    }

    pub(super) fn may_sign_certificates(&self) -> bool {
        self.allows(FOR_CERTIFICATES)
    }

    pub(super) fn may_serve(&self) -> bool {
        self.allows(FOR_HANDSHAKES)
    }

    fn allows(&self, any_of: u8) -> bool {
        self.is_for_servers && self.key_usage.is_none_or(|usage| usage & any_of != 0)
    }

    /// Whether it has `host` as its common name, and no alternative names to overrule that.
    pub(super) fn is_named_only(&self, host: &str) -> bool {
        !self.has_alternative_names
            && self.common_names.iter().any(|name| name.eq_ignore_ascii_case(host.as_bytes()))
    }
}

/// The values in a sequence or a set.
fn elements(list: AnyRef<'_>) -> der::Result<Vec<AnyRef<'_>>> {
    let (mut reader, mut elements) = (SliceReader::new(list.value())?, Vec::new());
    while !reader.is_finished() {
        elements.push(reader.decode()?);
    }
    Ok(elements)
}

fn common_names(name: AnyRef<'_>) -> der::Result<Vec<Vec<u8>>> {
    let mut names = Vec::new();
    for part in elements(name)? {
        for attribute in elements(part)? {
            // The crate does not know every type of string, and the other attributes are not needed.
            if let Ok([id, value]) = elements(attribute).as_deref()
                && id.value() == COMMON_NAME
            {
                names.push(value.value().to_vec());
            }
        }
    }
    Ok(names)
}

fn seconds(time: AnyRef<'_>) -> der::Result<u64> {
    let since_1970 = match time.tag() {
        Tag::UtcTime => time.decode_as::<UtcTime>()?.to_unix_duration(),
        _ => time.decode_as::<GeneralizedTime>()?.to_unix_duration(),
    };
    Ok(since_1970.as_secs())
}
