//! Who is asking.

use std::sync::Arc;

use base64::Engine;
use base64::prelude::BASE64_STANDARD as BASE64;
use bytes::Bytes;
use http::header::{AUTHORIZATION, HeaderName};

use super::Paginator;
use super::authenticator::Authenticator;
use crate::error::BoxError;
use crate::request::{CookieJar, TokenLog};
use crate::util::{BoxFuture, ThreadPool};
use crate::{Error, ErrorKind};

pub(crate) type Provider =
    Arc<dyn Fn(Option<String>) -> BoxFuture<'static, Result<String, BoxError>> + Send + Sync>;
type Signer = Arc<dyn Fn(&mut http::Request<Bytes>) -> Result<(), BoxError> + Send + Sync>;

#[derive(Clone, Default)]
pub(crate) struct Credentials {
    /// The names of query parameters that are secret.
    pub(crate) params: Vec<String>,
    /// Secrets that the request holds only in encoded form.
    pub(crate) passwords: Vec<String>,
    /// Secrets that a parent's value or link may have brought into the request, in whatever place.
    pub(crate) hidden: Vec<String>,
    /// What the provider has handed out.
    pub(crate) tokens: TokenLog,
    pub(crate) cookies: CookieJar,
    /// The secrets of the authenticator.
    pub(crate) for_signing_in: TokenLog,
    /// At most one of these two is set.
    pub(crate) provider: Option<Provider>,
    pub(crate) authenticator: Option<Arc<dyn Authenticator>>,
    signer: Option<Signer>,
}

impl Credentials {
    pub(super) fn share_sign_in_of(&mut self, other: &Self) {
        let Self { tokens, cookies, for_signing_in, provider, authenticator, .. } = other.clone();
        *self = Self { tokens, cookies, for_signing_in, provider, authenticator, ..std::mem::take(self) };
    }

    pub(crate) fn can_refresh(&self) -> bool {
        self.provider.is_some() || self.authenticator.is_some()
    }

    /// Lets the authenticator, and then the user's hook, change the final request.
    ///
    /// `replaceable` names the headers that a transport may replace. It loses those that must now go out as they are.
    pub(crate) fn sign(
        &self,
        request: &mut http::Request<Bytes>,
        replaceable: &mut Vec<HeaderName>,
    ) -> Result<(), Error> {
        if let Some(authenticator) = &self.authenticator {
            let unsigned = request.headers().clone();
            authenticator.sign(request)?;
            replaceable.retain(|name| unsigned.get(name) == request.headers().get(name));
        }
        let Some(signer) = &self.signer else { return Ok(()) };
        // Its signature may cover any header.
        replaceable.clear();
        signer(request).map_err(|error| {
            Error::caused_by(ErrorKind::Credentials, "the request could not be signed", error)
        })
    }
}

/// Credentials. They go only to the first request's origin, and a resumed walk may have new ones.
impl Paginator {
    /// Sends `Authorization: Bearer TOKEN`.
    #[must_use]
    pub fn bearer(self, token: impl AsRef<str>) -> Self {
        self.authorization(&format!("Bearer {}", token.as_ref()))
    }

    /// Sends a user and a password as basic authentication.
    #[must_use]
    pub fn basic_auth(mut self, user: impl AsRef<str>, password: impl AsRef<str>) -> Self {
        let login = format!("{}:{}", user.as_ref(), password.as_ref());
        let value = self.basic(login.as_bytes());
        self.authorization(&value)
    }

    /// Adds a query parameter that is a credential: it is hidden in messages and checkpoints, and restored where a
    /// link drops it. Usual names, such as `api_key`, are hidden however they were added.
    #[must_use]
    pub fn secret_query(mut self, name: impl AsRef<str>, value: impl AsRef<str>) -> Self {
        self.credentials.params.push(name.as_ref().to_owned());
        self.query(name, value.as_ref())
    }

    /// Sends cookies back to the origin that set them. They are secrets, so no message or checkpoint holds one.
    ///
    /// All walks of this paginator and its clones share them.
    #[must_use]
    pub fn cookies(mut self) -> Self {
        if !self.credentials.cookies.is_open() {
            self.credentials.cookies = CookieJar::open();
        }
        self
    }

    /// Asks `provider` for a bearer token before each attempt, so it should cache.
    ///
    /// After a 401 it is given the token that was rejected, and the page is tried once more.
    ///
    /// It runs on a thread of its own, so that the [`timeout`](Self::timeout), the [`deadline`](Self::deadline) and
    /// cancelling can end the walk while it blocks. Such a call is left to finish, and its token is not used.
    ///
    /// ```
    /// # fn log_in() -> std::io::Result<String> { Ok("fresh".into()) }
    /// let cached = std::sync::Mutex::new(None);
    /// let users = pagination_core::Paginator::get("https://api.example/users").token_provider(move |rejected| {
    ///     let mut cached = cached.lock().unwrap();
    ///     match cached.clone().filter(|token| Some(token) != rejected.as_ref()) {
    ///         Some(token) => Ok(token),
    ///         None => Ok(cached.insert(log_in()?).clone()),
    ///     }
    /// });
    /// ```
    #[must_use]
    pub fn token_provider(
        self,
        provider: impl Fn(Option<String>) -> Result<String, BoxError> + Send + Sync + 'static,
    ) -> Self {
        let (provider, threads) = (Arc::new(provider), ThreadPool::default());
        self.token_provider_async(move |rejected| {
            let provider = Arc::clone(&provider);
            let token = threads.result_of(move || provider(rejected));
            async {
                token.await.unwrap_or_else(|| Err("the provider panicked, or had no thread to run on".into()))
            }
        })
    }

    /// [`token_provider`](Self::token_provider) for async code. A blocking walk polls it without a runtime.
    ///
    /// Its future is dropped at the timeout or the deadline, or when the walk is cancelled.
    ///
    /// ```
    /// # async fn token_other_than(_: Option<String>) -> std::io::Result<String> { Ok("fresh".into()) }
    /// let users = pagination_core::Paginator::get("https://api.example/users")
    ///     .token_provider_async(async |rejected| Ok(token_other_than(rejected).await?));
    /// ```
    #[must_use]
    pub fn token_provider_async<F>(
        mut self,
        provider: impl Fn(Option<String>) -> F + Send + Sync + 'static,
    ) -> Self
    where
        F: Future<Output = Result<String, BoxError>> + Send + 'static,
    {
        self.credentials.tokens = TokenLog::default();
        self.credentials.authenticator = None;
        self.credentials.provider = Some(Arc::new(move |rejected| Box::pin(provider(rejected))));
        self
    }

    /// Signs in by `authenticator`, in place of any token provider. `pagination-auth` has OAuth2, logins and AWS signatures.
    #[must_use]
    pub fn authenticate(mut self, authenticator: impl Authenticator) -> Self {
        let credentials = &mut self.credentials;
        // Other clones of this paginator may sign in as someone else, and must not share the session.
        credentials.cookies =
            if credentials.cookies.is_open() { CookieJar::open() } else { CookieJar::default() };
        (credentials.tokens, credentials.for_signing_in) = Default::default();
        authenticator.secrets().iter().for_each(|secret| credentials.for_signing_in.remember(secret));
        credentials.provider = None;
        credentials.authenticator = Some(Arc::new(authenticator));
        self
    }

    /// Lets `signer` change each final request, on every attempt, just before it leaves.
    ///
    /// ```
    /// # fn signature_of(_: &str, _: &[u8]) -> String { String::new() }
    /// let orders = pagination_core::Paginator::get("https://api.example/orders").sign(|request| {
    ///     let signature = signature_of(request.uri().path(), request.body());
    ///     request.headers_mut().insert("x-signature", signature.parse()?);
    ///     Ok(())
    /// });
    /// ```
    #[must_use]
    pub fn sign(
        mut self,
        signer: impl Fn(&mut http::Request<Bytes>) -> Result<(), BoxError> + Send + Sync + 'static,
    ) -> Self {
        self.credentials.signer = Some(Arc::new(signer));
        self
    }

    /// A login in the URL gives way to any other authorization.
    pub(super) fn url_login(mut self, login: &[u8]) -> Self {
        let value = self.basic(login);
        self.default_header(AUTHORIZATION, value)
    }

    fn basic(&mut self, login: &[u8]) -> String {
        let text = String::from_utf8_lossy(login);
        // Where there is no password, the user's name is the key.
        let secret =
            text.split_once(':').map(|(user, password)| if password.is_empty() { user } else { password });
        self.credentials.passwords.extend(secret.map(str::to_owned));
        format!("Basic {}", BASE64.encode(login))
    }

    fn authorization(self, value: &str) -> Self {
        self.edit_request(|request| {
            request.headers.remove(AUTHORIZATION);
            Ok(())
        })
        .header(AUTHORIZATION, value)
    }
}
