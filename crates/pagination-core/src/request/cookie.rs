//! One cookie, and the rules of RFC 6265 for a list of them.

use std::time::{Duration, SystemTime};

/// A server can set any number. This is about what browsers keep.
const MOST_COOKIES: usize = 200;
const MONTHS: [&str; 12] =
    ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

/// A cookie with the attributes that decide where and for how long it is sent.
#[derive(Clone, Default)]
#[expect(missing_docs, reason = "each field is the part of a cookie that has its name")]
#[expect(missing_debug_implementations, reason = "its value is a secret")]
pub struct Cookie {
    pub name: String,
    pub value: String,
    /// In lower case, without a leading dot. Empty if it has none.
    pub domain: String,
    /// Empty if it has none and nothing says which request set it, as in a file of headers. Then it fits every path.
    pub path: String,
    pub is_secure: bool,
    pub expires: Option<SystemTime>,
}

impl Cookie {
    /// Reads the value of a `Set-Cookie` header (section 5.2), in the response to `request_path` if that is known.
    pub fn parse(line: &str, request_path: Option<&str>, now: SystemTime) -> Option<Self> {
        let mut parts = line.split(';');
        let (name, value) = parts.next()?.split_once('=')?;
        let folder = request_path.map(|path| match path.rsplit_once('/') {
            Some((folder, _)) if !folder.is_empty() => folder,
            _ => "/",
        });
        let default_path = folder.unwrap_or_default();
        let mut cookie = Self {
            name: name.trim_ascii().to_owned(),
            value: value.trim_ascii().to_owned(),
            path: default_path.to_owned(),
            ..Self::default()
        };
        let mut max_age = None;
        // Of two attributes with one name the later counts, unless it cannot be read.
        for part in parts {
            let (name, value) = part.split_once('=').unwrap_or((part, ""));
            let value = value.trim_ascii();
            match name.trim_ascii().to_ascii_lowercase().as_str() {
                "domain" if !value.is_empty() => {
                    cookie.domain = value.trim_start_matches('.').to_ascii_lowercase()
                }
                "path" => cookie.path = if value.starts_with('/') { value } else { default_path }.to_owned(),
                "secure" => cookie.is_secure = true,
                "expires" => cookie.expires = date(value).or(cookie.expires),
                "max-age" => max_age = seconds(value).or(max_age),
                _ => {}
            }
        }
        match max_age {
            Some(0) => cookie.expires = Some(SystemTime::UNIX_EPOCH),
            Some(seconds) => cookie.expires = now.checked_add(Duration::from_secs(seconds)),
            None => {}
        }
        (!cookie.name.is_empty()).then_some(cookie)
    }

    /// Whether it is no longer to be sent. That is also how a server removes a cookie.
    pub fn has_expired(&self, now: SystemTime) -> bool {
        self.expires.is_some_and(|expires| expires <= now)
    }

    /// `name=value`, as in a `Cookie` header.
    pub fn pair(&self) -> String {
        format!("{}={}", self.name, self.value)
    }

    fn covers(&self, path: &str) -> bool {
        path.strip_prefix(&self.path)
            .is_some_and(|rest| rest.is_empty() || rest.starts_with('/') || self.path.ends_with('/'))
    }
}

/// The cookies for one server, in the order in which they were first set.
///
/// An expired cookie stays in the list, since it also overrules one of its name that came from elsewhere.
#[derive(Default)]
#[expect(missing_debug_implementations, reason = "its values are secrets")]
pub struct CookieList(Vec<Cookie>);

impl CookieList {
    /// Adds `cookie`, in the place of any that has its name, domain and path (section 5.3).
    pub fn insert(&mut self, cookie: Cookie, now: SystemTime) {
        let is_namesake = |old: &Cookie| old.name == cookie.name && old.domain == cookie.domain;
        // One with an unknown path may be any of its namesakes. One that has expired has lost its place in the order.
        self.0.retain(|old| {
            !(is_namesake(old)
                && (cookie.path.is_empty() || (old.path == cookie.path && old.has_expired(now))))
        });
        match self.0.iter_mut().find(|old| is_namesake(old) && old.path == cookie.path) {
            Some(old) => *old = cookie,
            None => self.0.push(cookie),
        }
        if self.0.len() > MOST_COOKIES {
            self.0.remove(self.0.iter().position(|old| old.has_expired(now)).unwrap_or(0));
        }
    }

    /// Whether it has a cookie called `name` whose path is not known.
    pub(super) fn has_for_every_path(&self, name: &str) -> bool {
        self.0.iter().any(|cookie| cookie.name == name && cookie.path.is_empty())
    }

    /// The cookies whose path covers `path`, expired ones included, with longer paths first (section 5.4).
    pub fn for_path(&self, path: &str) -> Vec<&Cookie> {
        let covering = || self.0.iter().filter(|cookie| cookie.covers(path));
        let is_overruled = |cookie: &Cookie| {
            cookie.path.is_empty()
                && covering().any(|other| other.name == cookie.name && !other.path.is_empty())
        };
        let mut cookies: Vec<_> = covering().filter(|cookie| !is_overruled(cookie)).collect();
        cookies.sort_by_key(|cookie| std::cmp::Reverse(cookie.path.len().max(1)));
        cookies
    }
}

/// A `Max-Age`. One below 0 counts as 0.
fn seconds(text: &str) -> Option<u64> {
    let digits = text.strip_prefix('-').unwrap_or(text);
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    Some(if text.starts_with('-') { 0 } else { digits.parse().unwrap_or(u64::MAX) })
}

/// An `Expires`, in any of the spellings that section 5.1.1 allows: its parts may come in any order.
fn date(text: &str) -> Option<SystemTime> {
    let (mut time, mut day, mut month, mut year) = (None, None, None, None);
    for token in text.split(|c: char| !c.is_ascii_alphanumeric() && c != ':') {
        let clock: Option<Vec<_>> = token.splitn(3, ':').map(|part| leading_number(part, 1..=2)).collect();
        let named_month =
            MONTHS.iter().position(|name| token.get(..3).is_some_and(|it| it.eq_ignore_ascii_case(name)));
        if let (None, Some(&[hour, minute, second])) = (time, clock.as_deref()) {
            time = Some((hour as i8, minute as i8, second as i8));
        } else if day.is_none() && leading_number(token, 1..=2).is_some() {
            day = leading_number(token, 1..=2);
        } else if month.is_none() && named_month.is_some() {
            month = named_month;
        } else if year.is_none() {
            year = leading_number(token, 2..=4);
        }
    }
    let year = match year? {
        year @ ..70 => year + 2000,
        year @ 70..100 => year + 1900,
        year => year,
    };
    let (hour, minute, second) = time?;
    let date =
        jiff::civil::DateTime::new(year, month? as i8 + 1, day? as i8, hour, minute, second, 0).ok()?;
    let since_1970 = date.duration_since(jiff::civil::date(1970, 1, 1).into());
    SystemTime::UNIX_EPOCH.checked_add(since_1970.try_into().unwrap_or_default())
}

/// The number that `token` starts with, if it has this many digits.
fn leading_number(token: &str, digits: std::ops::RangeInclusive<usize>) -> Option<i16> {
    let len = token.bytes().take_while(u8::is_ascii_digit).count();
    if digits.contains(&len) { token[..len].parse().ok() } else { None }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(seconds: u64) -> SystemTime {
        SystemTime::UNIX_EPOCH + Duration::from_secs(seconds)
    }

    #[test]
    fn a_cookie_expires_by_its_age_or_else_by_its_date() {
        let november = Some(at(784_111_777));
        for (attributes, expected) in [
            ("Expires=Sun, 06 Nov 1994 08:49:37 GMT", november),
            ("expires=Sunday, 06-Nov-94 08:49:37 GMT", november),
            ("Expires=Sun Nov  6 08:49:37 1994", november),
            ("Expires=Sun, 06 Nov 1994 08:49:37 GMT; Expires=soon", november),
            ("Expires=Mon, 01 Jan 1601 00:00:00 GMT", Some(at(0))),
            ("Expires=Fri, 31 Dec 9999 23:59:59 GMT", Some(at(253_402_300_799))),
            ("Expires=Thu, 31 Feb 1994 08:49:37 GMT", None),
            ("Expires=0", None),
            ("Max-Age=5; Expires=Sun, 06 Nov 1994 08:49:37 GMT", Some(at(105))),
            ("Max-Age=1h; Expires=Sun, 06 Nov 1994 08:49:37 GMT", november),
            ("Max-Age=5; Max-Age=-1", Some(at(0))),
            ("Max-Age=99999999999999999999999", None),
        ] {
            let cookie = Cookie::parse(&format!("a=b; {attributes}"), None, at(100)).unwrap();
            assert_eq!(cookie.expires, expected, "{attributes}");
        }
    }

    #[test]
    fn cookies_are_chosen_and_ordered_by_their_paths() {
        let (login, page) = (None, Some("/api/v1/items"));
        for (lines, path, expected) in [
            (&[("a=1", page)][..], "/api/v1", "a=1"),
            (&[("a=1", page), ("b=2; Path=nowhere", page)], "/api/v10", ""),
            (&[("a=1", Some("/items"))], "/other", "a=1"),
            (&[("a=1; Path=/x; Path=/", page)], "/other", "a=1"),
            (&[("a=1; Path=/", page), ("b=2", page), ("a=3", page)], "/api/v1/items", "b=2; a=3; a=1"),
            (&[("a=1", page), ("b=2", page), ("a=3", page)], "/api/v1/items", "a=3; b=2"),
            (
                &[("a=1", page), ("b=2", page), ("a=; Max-Age=0", page), ("a=3", page)],
                "/api/v1/items",
                "b=2; a=3",
            ),
            (&[("=1", page), ("b", page)], "/api/v1/items", ""),
            (&[("a=1", login), ("a=2", page)], "/api/v1/items", "a=2"),
            (&[("a=1", login), ("a=2", page)], "/other", "a=1"),
            (&[("a=1", page), ("a=2", login)], "/api/v1/items", "a=2"),
        ] {
            let mut list = CookieList::default();
            for cookie in lines.iter().filter_map(|(line, from)| Cookie::parse(line, *from, at(1))) {
                list.insert(cookie, at(1));
            }
            assert_eq!(
                Vec::from_iter(list.for_path(path).iter().map(|it| it.pair())).join("; "),
                expected,
                "{lines:?}"
            );
        }
    }
}
