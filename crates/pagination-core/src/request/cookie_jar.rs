//! The cookies that servers have set. Each goes back only to its own origin, whatever its `Domain` says.

use std::collections::HashMap;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Mutex};
use std::time::SystemTime;

use http::header::{COOKIE, SET_COOKIE};
use http::{HeaderMap, HeaderValue};
use url::Origin;

use super::PageRequest;
use super::cookie::{Cookie, CookieList};
use super::location::Location;
use super::secrets::TokenLog;
use crate::util::locked;

/// As in browsers.
const LONGEST_COOKIE: usize = 4096;

/// Clones share their cookies.
#[derive(Clone, Default)]
pub(crate) struct CookieJar {
    cookies: Arc<Mutex<HashMap<Origin, CookieList>>>,
    /// The cookies of the latest login.
    session: Arc<Mutex<String>>,
    /// It takes cookies from responses. That begins with a setting or with a login.
    is_open: Arc<AtomicBool>,
    /// Their values, also after they have been replaced, since a server may still echo one.
    pub(crate) values: TokenLog,
}

impl CookieJar {
    pub(crate) fn open() -> Self {
        Self { is_open: Arc::new(true.into()), ..Self::default() }
    }

    pub(crate) fn is_open(&self) -> bool {
        self.is_open.load(SeqCst)
    }

    /// Takes the cookies of a login, unless it has them: the server may have replaced some since.
    pub(crate) fn start_session(&self, location: &Location, lines: &str) {
        let mut session = locked(&self.session);
        if *session != lines {
            lines.clone_into(&mut session);
            self.is_open.store(true, SeqCst);
            self.store_lines(location, None, lines.lines(), SystemTime::now());
        }
    }

    pub(crate) fn has_a_session_other_than(&self, lines: &str) -> bool {
        let session = locked(&self.session);
        !session.is_empty() && *session != lines
    }

    /// Puts back the cookies of the latest login. A refusal may have cleared them, and if the next login sets the very
    /// same ones, `start_session` will not take them again.
    pub(crate) fn restore_session(&self, location: &Location) {
        self.store_lines(location, None, locked(&self.session).lines(), SystemTime::now());
    }

    /// Takes the cookies in a response from `location`.
    pub(crate) fn store(&self, location: &Location, headers: &HeaderMap, date: SystemTime) {
        if self.is_open() {
            self.store_lines(location, Some(location.path()), lines_in(headers), date);
        }
    }

    /// Takes the cookies in a login's response. One without a path is for the whole origin, since the login is.
    pub(crate) fn store_from_login(&self, location: &Location, headers: &HeaderMap) {
        self.store_lines(location, None, lines_in(headers), SystemTime::now());
    }

    fn store_lines<'a>(
        &self,
        location: &Location,
        path: Option<&str>,
        lines: impl Iterator<Item = &'a str>,
        now: SystemTime,
    ) {
        for line in lines.filter(|line| line.len() <= LONGEST_COOKIE) {
            let mut by_origin = locked(&self.cookies);
            let cookies = by_origin.entry(location.origin()).or_default();
            // A login's cookie without a path is for the whole origin, and so is the one that renews it.
            let renewal = Cookie::parse(line, None, now).filter(|it| cookies.has_for_every_path(&it.name));
            let Some(cookie) = renewal.or_else(|| Cookie::parse(line, path, now)) else { continue };
            if !cookie.has_expired(now) {
                self.values.remember(cookie.value.trim_matches('"'));
            }
            cookies.insert(Cookie { domain: String::new(), ..cookie }, now);
        }
    }

    /// Adds the cookies for `request`, each in place of one of the same name that the request has.
    pub(crate) fn add_to(&self, request: &mut PageRequest) {
        if !self.is_open() {
            return;
        }
        let (by_origin, now) = (locked(&self.cookies), SystemTime::now());
        let Some(cookies) = by_origin.get(&request.location.origin()) else { return };
        let matching = cookies.for_path(request.location.path());
        if matching.is_empty() {
            return;
        }
        let lines =
            request.headers.get_all(COOKIE).into_iter().map(|line| String::from_utf8_lossy(line.as_bytes()));
        let given = lines.collect::<Vec<_>>().join(";");
        let is_kept = |pair: &&str| {
            !pair.is_empty() && matching.iter().all(|it| pair.split('=').next() != Some(&it.name))
        };
        let given = given.split(';').map(str::trim).filter(is_kept).map(str::to_owned);
        let current = matching.iter().filter(|cookie| !cookie.has_expired(now));
        let pairs: Vec<_> = given.chain(current.map(|cookie| cookie.pair())).collect();
        // Every part came out of a header, so the whole is one.
        if pairs.is_empty() {
            request.headers.remove(COOKIE);
        } else if let Ok(mut line) = HeaderValue::from_bytes(pairs.join("; ").as_bytes()) {
            line.set_sensitive(true);
            request.headers.insert(COOKIE, line);
        }
    }
}

fn lines_in(headers: &HeaderMap) -> impl Iterator<Item = &str> {
    headers.get_all(SET_COOKIE).into_iter().filter_map(|line| str::from_utf8(line.as_bytes()).ok())
}
