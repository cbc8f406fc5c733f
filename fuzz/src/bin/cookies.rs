//! `Set-Cookie` headers, one a line of the input.

#![no_main]

use pagination_fuzz::{always, walk, with_header};
use pagination_strategies::Offset;
use pagination_testkit::Response;

libfuzzer_sys::fuzz_target!(|lines: &[u8]| {
    let lines = lines.split(|&byte| byte == b'\n');
    let api = always(lines.fold(Response::json([1]), |page, line| with_header(page, "set-cookie", line)));
    walk(&api, api.paginator().strategy(Offset::new("offset")).cookies());
});
