//! Edits the head of a response before ureq reads it, where ureq has no setting for what it would do.
//!
//! - ureq refuses `Transfer-Encoding: chunked` twice, which gateways send, and `identity`. curl and reqwest read both.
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

/// Edits the head at the start of the input. It returns false if more of that head is still to come.
pub(crate) fn edit_input(buffers: &mut dyn Buffers, disguises: bool) -> bool {
    let input = buffers.input();
    // A tunnel's own connection carries TLS.
    if !b"HTTP/".starts_with(&input[..input.len().min(5)]) {
        return true;
    }
    let Some(len) = input.windows(4).position(|end| end == b"\r\n\r\n") else { return false };
    let mut head = input[..len].to_vec();
    edit(&mut head, disguises);
    if head != input[..len] {
        // ureq lends out its input only for reading, so all of it is taken out and put back.
        let whole = [&head, &input[len..]].concat();
        buffers.input_consume(whole.len());
        buffers.input_append_buf()[..whole.len()].copy_from_slice(&whole);
        buffers.input_appended(whole.len());
    }
    true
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
                if is_repeat || is(coding, "identity") {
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
