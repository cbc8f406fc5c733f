//! Charsets, compression and the limit on a body's size.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use pagination_core::ErrorKind;
use pagination_testkit::Response;

use super::{data, scripted};
use crate::support::assert_says;

const TEXT: &str = r#"{"data": ["Ærø", "5 €"]}"#;

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// One uncompressed meta-block and an empty last one, by section 9.2 of RFC 7932.
fn brotli(bytes: &[u8]) -> Vec<u8> {
    let header = (u32::from(u16::try_from(bytes.len() - 1).unwrap()) << 4) | (1 << 20);
    [&header.to_le_bytes()[..3], bytes, &[0b11]].concat()
}

fn encoded(coding: &str, bytes: Vec<u8>) -> Response {
    Response::bytes(bytes).header("content-encoding", coding)
}

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Response {
    Response::bytes(text.encode_utf16().flat_map(to_bytes).collect::<Vec<_>>())
}

#[test]
#[cfg_attr(feature = "client-features", ignore = "the HTTP client decompresses by itself")]
fn every_encoding_gives_the_same_items() {
    let (marked, (start, rest)) = (format!("\u{feff}{TEXT}"), TEXT.as_bytes().split_at(9));
    let legacy = Response::bytes(&b"{\"data\": [\"\xc6r\xf8\", \"5 \x80\"]}"[..]);
    for (name, response) in [
        ("a wrong type", Response::bytes(TEXT).header("content-type", "image/png")),
        ("a byte-order mark", Response::bytes(marked.clone())),
        ("UTF-16LE", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16BE", utf16(&marked, u16::to_be_bytes)),
        ("unmarked UTF-16", utf16(TEXT, u16::to_le_bytes)),
        ("a legacy charset", legacy.header("content-type", r#"text/json; Charset="windows-1252""#)),
        ("a guard prefix", Response::bytes(format!(")]}}',\n{TEXT}"))),
        ("gzip", encoded("gzip", gzip(TEXT.as_bytes()))),
        ("gzip in two members", encoded("GZIP", [gzip(start), gzip(rest)].concat())),
        ("gzip and a stray newline", encoded("gzip", [gzip(TEXT.as_bytes()), b"\r\n".to_vec()].concat())),
        ("a label that a proxy left", encoded("br", TEXT.into())),
        ("brotli", encoded("br", brotli(TEXT.as_bytes()))),
    ] {
        for site in scripted([response]) {
            let items: Result<Vec<String>, _> = site.items(&site.by_cursor()).collect();
            assert_eq!(items.expect(name), ["Ærø", "5 €"], "{name}");
        }
    }
}

#[test]
fn compression_is_asked_for() {
    for site in scripted([data([1])]).filter(|site| !site.client.is_service()) {
        let request = site.run(site.by_cursor()).requests.remove(0);
        assert_says(request.header("accept-encoding").unwrap(), "gzip");
        assert_says(request.header("accept-encoding").unwrap(), "br");
    }
}

#[test]
fn bytes_that_are_not_valid_are_an_error_and_not_replaced() {
    for site in scripted([Response::bytes(&b"{\"data\": [{\"id\": 1, \"name\": \"\xc6r\xf8\"}]}"[..])]) {
        site.run(site.by_cursor()).fails([], ErrorKind::Body).saying("UTF-8");
    }
}

#[test]
fn a_compressed_body_that_stops_short_is_fetched_again() {
    let text = data([1, 2]).to_string();
    for (coding, whole) in [("gzip", gzip(text.as_bytes())), ("br", brotli(text.as_bytes()))] {
        for kept in [whole.len() / 2, whole.len() - 1] {
            for site in scripted([encoded(coding, whole[..kept].to_vec()), encoded(coding, whole.clone())]) {
                site.run(site.by_cursor()).gives([1, 2]).in_requests(2);
            }
        }
    }
}

#[test]
fn the_limit_is_exact_and_counts_decompressed_bytes() {
    // The text below, compressed.
    let brotli =
        b"\x1b\x9a\x13\xf8\x1d\x07\x6e\xac\x3c\x1f\x41\xa8\xd9\x2d\xac\x45\xc8\xd2\xf6\x74\x8c\xce\x56\
        \x97\x02\xe9\x6b\x48\x24\xc1\xe4\x35\x6d\x00\x03\x10\x60\xc0\x39\x4c\x92\x83\x16\x00\x78\x01";
    let text = format!("{}{}", data([1]), " ".repeat(5000));
    let size = text.len() as u64;
    let packed = [encoded("gzip", gzip(text.as_bytes())), encoded("br", brotli.to_vec())];
    for response in packed.into_iter().chain([Response::bytes(text)]) {
        for site in scripted([response.clone(), response]) {
            site.run(site.by_cursor().max_body(size)).gives([1]);
            let run = site.run(site.by_cursor().max_body(size - 1));
            run.fails([], ErrorKind::BodyTooLarge).in_requests(1).saying("--max-body");
        }
    }
}

#[test]
#[cfg_attr(feature = "client-features", ignore = "the HTTP client decompresses by itself")]
fn a_body_that_inflates_to_10_gib_is_refused_at_the_limit() {
    let bomb = gzip(&vec![b' '; 2 << 20]).repeat(5 << 10);
    for site in scripted([encoded("gzip", bomb)]) {
        site.run(site.by_cursor().max_body(5 << 20)).fails([], ErrorKind::BodyTooLarge).in_requests(1);
    }
}

#[test]
fn no_client_has_a_lower_limit_of_its_own() {
    let body = format!(r#"{{"data": [{{"id": 1}}], "padding": "{}"}}"#, "x".repeat(11 << 20));
    for site in scripted([Response::bytes(body)]) {
        site.run(site.by_cursor()).gives([1]);
    }
}
