//! `-b`: cookies as text, or from a file.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use pagination_core::internal::{Cookie, CookieList};
use url::Url;

use super::url::is_loopback;
use crate::failure::Failure;
use crate::inputs::Inputs;
use crate::report::Reporter;

/// As in curl, a value without `=` names a file. An empty one stands for an empty file.
pub(super) fn is_file(value: &str) -> bool {
    !value.contains('=')
}

/// The value of the `Cookie` header for `url`.
pub(super) fn header(
    values: &[&str],
    url: &str,
    inputs: &mut Inputs,
    reporter: &Reporter,
) -> Result<Option<String>, Failure> {
    let (mut pairs, mut from_files, now) = (Vec::new(), CookieList::default(), SystemTime::now());
    // The walk reports a URL that is not valid.
    let url = Url::parse(url).ok();
    let mut has_a_file = false;
    for &value in values.iter().filter(|value| !value.is_empty()) {
        if !is_file(value) {
            pairs.push(value.to_owned());
            continue;
        }
        has_a_file = true;
        let file = inputs.read_unquoted(value, "-b", "name a cookie file, or write -b NAME=VALUE")?;
        for line in file.lines().filter_map(|line| Line::of_jar(line).or_else(|| Line::of_header(line, now)))
        {
            if url.as_ref().is_some_and(|url| line.is_for(url)) {
                from_files.insert(line.cookie, now);
            }
        }
    }
    if let Some(url) = url.filter(|_| has_a_file) {
        let mut for_url = from_files.for_path(url.path());
        for_url.retain(|cookie| !cookie.has_expired(now));
        if for_url.is_empty() {
            reporter.note("the file for -b has no cookie for this URL, or only expired ones");
        }
        pairs.splice(..0, for_url.iter().map(|cookie| cookie.pair()));
    }
    Ok((!pairs.is_empty()).then(|| pairs.join("; ")))
}

/// One line of a cookie file.
struct Line {
    cookie: Cookie,
    includes_subdomains: bool,
}

impl Line {
    /// A line in Netscape's format, which `curl -c` writes.
    fn of_jar(line: &str) -> Option<Self> {
        let line = line.strip_prefix("#HttpOnly_").unwrap_or(line);
        let fields: Vec<_> = line.splitn(7, '\t').collect();
        let [domain, subdomains, path, secure, expires, name, ..] = fields[..] else { return None };
        // A cookie of a session has the time 0.
        let expires = expires.parse().ok().filter(|&seconds| seconds != 0);
        let cookie = Cookie {
            name: name.to_owned(),
            value: fields.get(6).copied().unwrap_or_default().to_owned(),
            domain: domain.trim_start_matches('.').to_ascii_lowercase(),
            path: path.to_owned(),
            is_secure: secure.eq_ignore_ascii_case("TRUE"),
            expires: expires.and_then(|seconds| UNIX_EPOCH.checked_add(Duration::from_secs(seconds))),
        };
        (!domain.starts_with('#'))
            .then_some(Self { cookie, includes_subdomains: subdomains.eq_ignore_ascii_case("TRUE") })
    }

    /// A `Set-Cookie` line, which `curl -D` writes.
    fn of_header(line: &str, now: SystemTime) -> Option<Self> {
        let (_, text) = line.split_once(':').filter(|(name, _)| name.eq_ignore_ascii_case("set-cookie"))?;
        Some(Self { cookie: Cookie::parse(text, None, now)?, includes_subdomains: true })
    }

    /// Whether it may go to the host of `url`, by its scheme. Without a domain it is for any host.
    fn is_for(&self, url: &Url) -> bool {
        let Cookie { domain, is_secure, .. } = &self.cookie;
        let host = url.host_str().unwrap_or_default().trim_matches(['[', ']']);
        let is_subdomain = url.domain().is_some_and(|host| host.ends_with(&format!(".{domain}")));
        let host_matches = domain.is_empty() || host == domain || (self.includes_subdomains && is_subdomain);
        host_matches && (!is_secure || url.scheme() == "https" || is_loopback(url))
    }
}
