//! Edits the head of a response before ureq reads it, where ureq has no setting for what it would do.
//!
//! - ureq refuses `Transfer-Encoding: chunked` twice, which gateways send, and `identity` and `gzip`. curl and reqwest read them.
//! - Once any crate in a build turns on its features `gzip` or `cookies`, ureq decompresses by other rules than the walk's,
//!   and sends one walk's cookies with another's requests. So it is shown those headers under other names.

use pagination_core::http::header::{CONTENT_ENCODING, SET_COOKIE};
use pagination_core::http::{HeaderMap, HeaderName};
use ureq::unversioned::transport::Buffers;

/// It takes the place of the first letter of a header's name. No edit moves a byte, since ureq may have scanned some already.
const DISGUISE: u8 = b'~';
/// Each header that is given back to the walk, and the name that ureq sees.
const DISGUISED: [(HeaderName, &str); 2] =
    [(CONTENT_ENCODING, "~ontent-encoding"), (SET_COOKIE, "~et-cookie")];

/// Edits the heads at the start of the input. It returns false if more of the response's own head is still to come.
pub(crate) fn edit_input(buffers: &mut dyn Buffers, disguises: bool) -> bool {
    let input = buffers.input();
    let (len, is_done) = heads_in(input);
    let mut heads = input[..len].to_vec();
    edit(&mut heads, disguises);
    if heads != input[..len] {
        // ureq lends out its input only for reading, so all of it is taken out and put back.
        let whole = [&heads, &input[len..]].concat();
        buffers.input_consume(whole.len());
        buffers.input_append_buf()[..whole.len()].copy_from_slice(&whole);
        buffers.input_appended(whole.len());
    }
    is_done
}

/// The length of the whole heads that `input` begins with, and whether that is all of them. Heads such as `103 Early Hints`
/// come before the response's own.
fn heads_in(input: &[u8]) -> (usize, bool) {
    let (mut whole, mut seen, mut status_line) = (0, 0, None::<&[u8]>);
    for line in input.split_inclusive(|&byte| byte == b'\n') {
        seen += line.len();
        match (status_line, matches!(line, b"\n" | b"\r\n" | b"\r")) {
            (None, true) | (Some(_), false) => {}
            (None, false) if b"HTTP/".starts_with(&line[..line.len().min(5)]) => status_line = Some(line),
            // A tunnel's own connection carries TLS.
            (None, false) => return (0, true),
            (Some(_), true) if line == b"\r" => {}
            (Some(first), true) if first.get("HTTP/1.1 ".len()) == Some(&b'1') => {
                (whole, status_line) = (seen, None)
            }
            (Some(_), true) => return (seen, true),
        }
    }
    (whole, false)
}

fn edit(head: &mut [u8], disguises: bool) {
    let is = |text: &[u8], word: &str| text.trim_ascii().eq_ignore_ascii_case(word.as_bytes());
    let mut is_chunked = false;
    for line in head.split_mut(|byte| b"\r\n".contains(byte)) {
        let mut parts = line.splitn_mut(2, |&byte| byte == b':');
        let (Some(name), Some(value)) = (parts.next(), parts.next()) else { continue };
        if is(name, "transfer-encoding") {
            for coding in value.split_mut(|&byte| byte == b',') {
                let is_repeat = is(coding, "chunked") && std::mem::replace(&mut is_chunked, true);
                // The walk knows gzip by its first bytes.
                if is_repeat || is(coding, "identity") || is(coding, "gzip") {
                    coding.fill(b' ');
                }
            }
            // What is left is nothing at all, one coding, or several that ureq is right to refuse.
            let left = Vec::from_iter(value.iter().copied().filter(|byte| !b", \t".contains(byte)));
            if left.is_empty() {
                name[0] = DISGUISE;
            } else if is(&left, "chunked") {
                value.fill(b' ');
                value[..left.len()].copy_from_slice(&left);
            }
        } else if disguises && DISGUISED.into_iter().any(|(real, _)| is(name, real.as_str())) {
            name[0] = DISGUISE;
        }
    }
}

/// Gives the disguised headers their own names again.
pub(crate) fn undo_disguises(headers: &mut HeaderMap) {
    headers.remove("~ransfer-encoding");
    for (real, shown) in DISGUISED {
        let values = Vec::from_iter(headers.get_all(shown).iter().cloned());
        headers.remove(shown);
        values.into_iter().for_each(|value| drop(headers.try_append(&real, value)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_whole_heads_are_edited_and_never_a_body() {
        let body = "Set-Cookie: a\r\n\r\n";
        for head in [
            "HTTP/1.1 200 OK\r\nSet-Cookie: b\r\n\r\n",
            "HTTP/1.1 200 OK\nSet-Cookie: b\n\n",
            "\r\nHTTP/1.1 103 Early Hints\r\nLink: </>\r\n\r\nHTTP/1.1 100 Continue\n\nHTTP/1.0 200 OK\r\n\r\n",
        ] {
            let response = format!("{head}{body}");
            for len in 0..=response.len() {
                let (whole, is_done) = heads_in(&response.as_bytes()[..len]);
                assert_eq!(
                    (is_done, whole == head.len()),
                    (len >= head.len(), len >= head.len()),
                    "{:?}",
                    &response[..len]
                );
            }
        }
        assert_eq!(heads_in(b"\x17\x03\x03\n\n"), (0, true));
    }
}
