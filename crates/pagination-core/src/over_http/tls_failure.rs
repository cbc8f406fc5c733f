//! Names the cause of a failed TLS handshake, and the setting that mends it.
//!
//! It goes by the words of rustls and OpenSSL, since an alert's type is lost on its way through an HTTP client. That way it
//! also serves any transport that quotes its library's error.

use crate::paginator::Certificates;
use crate::{Error, ErrorKind, Remedy};

#[derive(Clone, Copy)]
enum Cause {
    /// The server objects to the client's certificate, or to its absence.
    ClientCertificate,
    /// TLS 1.2 has no alert of its own for a missing client certificate.
    Handshake,
    WrongName,
    Dates,
    NoAuthority,
    Usage,
    Version1,
    Untrusted,
}

/// In lower case and without spaces, which makes most of the two libraries' words the same. The first match counts.
#[rustfmt::skip]
const SIGNS: [(Cause, &[&str]); 8] = [
    (Cause::ClientCertificate, &[
        "alertcertificate", "alertbadcertificate", "alertunsupportedcertificate", "alertunknownca", "alertaccessdenied",
        "alertdecrypterror",
    ]),
    (Cause::Handshake, &["alerthandshakefailure"]),
    (Cause::WrongName, &["notvalidforname", "hostnamemismatch", "ipaddressmismatch"]),
    (Cause::Dates, &["certificateexpired", "certificatehasexpired", "notvalidyet", "certificateisnotyetvalid"]),
    (Cause::NoAuthority, &["isnoauthority", "invalidcacertificate"]),
    (Cause::Usage, &[
        "keyusage", "invalidpurpose", "certificatepurpose", "pathlengthconstraint", "pathlenconstraint",
    ]),
    (Cause::Version1, &["unsupportedcertversion"]),
    (Cause::Untrusted, &[
        "unknownissuer", "causedasendentity", "certificatebadsignature", "signaturealgorithmforpublickey",
        "certificateverifyfailed", "nottrusted",
    ]),
];

/// Any other error is returned as it is.
///
/// Under TLS 1.3 a server refuses a client after the handshake, so the transport reports a broken connection. That kind
/// would be retried, and is changed here to one that is not.
pub(super) fn explained(error: Error, certificates: Option<&Certificates>) -> Error {
    if !matches!(error.kind(), ErrorKind::Transport | ErrorKind::Connect | ErrorKind::Interrupted) {
        return error;
    }
    let words = error.causes().fold(error.message().to_owned(), |words, cause| words + &cause);
    let words = words.to_ascii_lowercase().replace([' ', ':'], "");
    let Some((cause, _)) = SIGNS.iter().find(|(_, signs)| signs.iter().any(|sign| words.contains(sign)))
    else {
        return error;
    };
    let has_client = certificates.is_some_and(|certificates| certificates.client_key().is_some());
    let client = |words| Certificates::name_client(Remedy::new(words), "cert");
    let roots = |words| Certificates::name_roots(Remedy::new(words));
    let (what, remedy) = match cause {
        Cause::ClientCertificate if has_client => (
            "the server refused the client certificate",
            client("give a current one from an authority that the server trusts, with its intermediates, to"),
        ),
        Cause::ClientCertificate => ("the server requires a client certificate", client("give one to")),
        Cause::Handshake => (
            "the server refused the TLS handshake",
            client("if it requires a client certificate, give one that it trusts to"),
        ),
        Cause::WrongName => (
            "the server's certificate is for another name",
            roots(
                "use a host in the URL that is in its subjectAltName, or have it reissued and, if it is self-signed, give the new one to",
            ),
        ),
        Cause::Dates => (
            "the server's certificate, or its authority's, has expired or is not valid yet",
            roots(
                "check this machine's clock, or have it renewed and, if it is self-signed, give the new one to",
            ),
        ),
        Cause::NoAuthority => (
            "the server's certificate is not trusted",
            roots("if you trust the server, give its own certificate to"),
        ),
        Cause::Usage => (
            "the server's certificate, or its authority's, was not issued for this use",
            roots("have it reissued and, if it is self-signed, give the new one to"),
        ),
        Cause::Version1 => (
            "the server's certificate is of X.509 version 1",
            roots("have it reissued with a subjectAltName and, if it is self-signed, give the new one to"),
        ),
        Cause::Untrusted => (
            "the server's certificate is not trusted",
            roots("if you trust the server, give its certificate or its authority's to"),
        ),
    };
    error.leading_to(ErrorKind::Transport, what).with_remedy(remedy)
}
