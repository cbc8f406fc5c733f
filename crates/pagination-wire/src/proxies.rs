//! The proxy that the environment names for a URL, by curl's rules.
//!
//! ureq's own reading sends every scheme to the first proxy that it finds. reqwest's goes around a proxy that it cannot
//! read, and ignores an entry of `NO_PROXY` that has a port.

use std::fmt;

use pagination_core::http::Uri;
use pagination_core::{Error, ErrorKind};
use url::Url;

use crate::no_proxy::NoProxy;

/// The environment's proxies, each as the HTTP client's own type `P`.
pub struct Proxies<P> {
    http: Result<Option<P>, Error>,
    https: Result<Option<P>, Error>,
    no_proxy: NoProxy,
}

impl<P> Proxies<P> {
    /// `convert` is given each proxy's URL, and gives `None` for one that the HTTP client cannot use.
    pub fn from_env(convert: impl Fn(&Url) -> Option<P>) -> Self {
        Self::new(|name| Some(std::env::var_os(name)?.to_string_lossy().into_owned()), convert)
    }

    fn new(variable: impl Fn(&str) -> Option<String>, convert: impl Fn(&Url) -> Option<P>) -> Self {
        // Under CGI, a visitor's `Proxy` header arrives as HTTP_PROXY. Windows does not tell that from `http_proxy`.
        let is_from_a_visitor = |name: &str| {
            (name == "HTTP_PROXY" || (cfg!(windows) && name == "http_proxy"))
                && variable("REQUEST_METHOD").is_some()
        };
        let setting = |name: &str| {
            let mut spellings =
                [name.to_lowercase(), name.to_owned()].into_iter().filter(|it| !is_from_a_visitor(it));
            spellings.find_map(|name| Some((variable(&name).filter(|value| !value.trim().is_empty())?, name)))
        };
        let proxy = |name| {
            let Some((url, name)) = setting(name).or_else(|| setting("ALL_PROXY")) else { return Ok(None) };
            parse(url.trim()).and_then(|url| convert(&url)).map(Some).ok_or_else(|| unusable(&name))
        };
        Self { http: proxy("HTTP_PROXY"), https: proxy("HTTPS_PROXY"), no_proxy: NoProxy::new(&variable) }
    }

    /// Whether `NO_PROXY` names the host of `url`.
    pub fn exempts(&self, url: &Uri) -> bool {
        self.no_proxy.exempts(url)
    }

    /// The proxy for `url`, if it has one.
    ///
    /// # Errors
    ///
    /// If that proxy cannot be used. Going around it may be what the user meant to prevent.
    pub fn for_url(&self, url: &Uri) -> Result<Option<&P>, Error> {
        if self.exempts(url) {
            return Ok(None);
        }
        let proxy = if url.scheme_str() == Some("https") { &self.https } else { &self.http };
        proxy.as_ref().map(Option::as_ref).map_err(Error::clone)
    }

    /// The usable proxies for HTTP and for HTTPS.
    pub fn by_scheme(&self) -> [Option<&P>; 2] {
        [&self.http, &self.https].map(|proxy| proxy.as_ref().ok()?.as_ref())
    }
}

fn parse(text: &str) -> Option<Url> {
    let url =
        if text.contains("://") { Url::parse(text) } else { Url::parse(&format!("http://{text}")) }.ok()?;
    // With a `/`, `?` or `#` in the password, the user's name would pass for the host.
    let has_stray_login = url[url::Position::BeforePath..].contains('@');
    (url.has_host() && !has_stray_login).then_some(url)
}

/// The URL is not quoted, since it may hold a password.
fn unusable(variable: &str) -> Error {
    Error::new(ErrorKind::Transport, format!("{variable} is not the URL of an HTTP or HTTPS proxy"))
        .with_help("correct it, or name this host in NO_PROXY")
}

// A proxy's URL may hold a password.
impl<P> fmt::Debug for Proxies<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Proxies").finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chosen(variables: &[(&str, &str)], url: &str) -> String {
        let variable = |name: &str| variables.iter().find(|it| it.0 == name).map(|it| it.1.to_owned());
        let host = |url: &Url| (url.scheme() == "http").then(|| url.host_str().unwrap().to_owned());
        match Proxies::new(variable, host).for_url(&url.parse().unwrap()) {
            Ok(proxy) => proxy.map_or("none".to_owned(), String::clone),
            Err(error) => error.message().to_owned(),
        }
    }

    #[test]
    fn each_scheme_has_its_own_proxy() {
        let variables = [("HTTPS_PROXY", "secure:8080"), ("http_proxy", ""), ("ALL_PROXY", "http://any")];
        assert_eq!(chosen(&variables, "https://api.example"), "secure");
        assert_eq!(chosen(&variables, "http://api.example"), "any");
        assert_eq!(chosen(&variables[..2], "http://api.example"), "none");
    }

    #[test]
    fn a_proxy_that_cannot_be_used_is_not_bypassed() {
        for url in
            ["socks5://ann:s3cret@proxy", "http://a b", "proxy:80800", "http://", "http://ann:12/34@proxy"]
        {
            let message = chosen(&[("all_proxy", url)], "https://api.example");
            assert_eq!(message, "all_proxy is not the URL of an HTTP or HTTPS proxy");
        }
    }

    #[test]
    fn under_cgi_only_the_variable_that_a_visitor_can_set_is_ignored() {
        let variables = [
            ("REQUEST_METHOD", "GET"),
            ("HTTP_PROXY", "visitor"),
            ("HTTPS_PROXY", "secure"),
            ("http_proxy", "own"),
        ];
        assert_eq!(chosen(&variables[..3], "http://api.example"), "none");
        assert_eq!(chosen(&variables, "https://api.example"), "secure");
        assert_eq!(chosen(&variables, "http://api.example"), if cfg!(windows) { "none" } else { "own" });
    }

    #[test]
    fn no_proxy_covers_subdomains_networks_and_ports() {
        for (exempt, host, expected) in [
            ("a.example, API.example", "api.example", "none"),
            ("api.example", "eu.api.example", "none"),
            (".api.example", "api.example", "none"),
            ("api.example,", "myapi.example", "proxy"),
            ("*", "192.0.2.1", "none"),
            ("192.0.2.0/24", "192.0.2.1", "none"),
            ("192.0.2.0/24,192.0.3.2,3.1", "192.0.3.1", "proxy"),
            ("::1", "[::1]", "none"),
            ("[::1]", "[::1]", "none"),
            ("2001:db8::/32", "[2001:db8::1]", "none"),
            ("api.example:81", "eu.api.example", "none"),
            ("api.example:80,api.example:,api.example:x,:81", "api.example", "proxy"),
            ("192.0.2.1:81", "192.0.2.1", "none"),
            ("192.0.2.0/24:82", "192.0.2.1", "proxy"),
            ("[::1]:81", "[::1]", "none"),
            ("[::1]:82,::1:81", "[::1]", "proxy"),
        ] {
            let variables = [("HTTP_PROXY", "proxy"), ("no_proxy", exempt)];
            assert_eq!(chosen(&variables, &format!("http://{host}:81/")), expected, "{exempt}");
        }
    }

    #[test]
    fn a_url_without_a_port_has_its_schemes() {
        let variables = [("ALL_PROXY", "proxy"), ("NO_PROXY", "api.example:443")];
        assert_eq!(chosen(&variables, "https://api.example"), "none");
        assert_eq!(chosen(&variables, "http://api.example"), "proxy");
    }
}
