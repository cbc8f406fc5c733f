//! The request for a position, and where links and redirects may lead.

use std::sync::Arc;

use http::Method;
use xxhash_rust::xxh3::Xxh3Default;

use super::body_end::BodyEnds;
use super::prepared::{PreparedRequest, Redirected, Refresh, Template};
use crate::paginator::{Credentials, Paging, Safety};
use crate::position::{Target, Token, placeholder_name};
use crate::request::{Location, PageRequest, Placeholders, Redirect, Secrets};
use crate::{Error, ErrorKind, Position, Remedy};

pub(super) struct Router {
    /// The user's request, before any position is applied.
    pub(super) base: PageRequest,
    pub(super) paging: Paging,
    pub(super) safety: Safety,
    pub(super) credentials: Credentials,
    pub(super) secrets: Secrets,
    /// Each declared placeholder, with its value where a position gives it none.
    pub(super) placeholders: Placeholders,
    pub(super) body_ends: BodyEnds,
}

impl Router {
    pub(super) fn first(&self, start: &Position) -> Result<PreparedRequest, Error> {
        let link = start.link.as_deref().map(|link| self.resolve(&self.base.location, link));
        self.prepare(start.clone(), link.transpose()?, true)
    }

    /// The request for a position that the strategy found in the response to `from`.
    pub(super) fn following(
        &self,
        from: &PreparedRequest,
        position: Position,
    ) -> Result<PreparedRequest, Error> {
        if from.template.is_some() && from.token.is_none() {
            // Only a speculative request comes this early, and it would copy the placeholders.
            return Err(Error::new(ErrorKind::Checkpoint, "the resumed position has no token yet"));
        }
        // A later URL that is nothing but a placeholder makes a link of the token.
        let as_link = self.paging.later_url.as_deref().filter(|url| placeholder_name(url).is_some());
        let token = as_link.and_then(|placeholder| position.get(placeholder)).map(Token::to_text);
        let link = position
            .link
            .as_deref()
            .or(token.as_deref())
            .map(|link| self.resolve(&from.current().location, link));
        self.prepare(position, link.transpose()?, false)
    }

    /// The position without secrets, for a checkpoint.
    pub(super) fn stored(&self, prepared: &PreparedRequest) -> Position {
        match &prepared.template {
            Some(template) => template.stored.clone(),
            None => self
                .secrets
                .with_token(prepared.token.as_deref())
                .stored(&prepared.position, self.is_same_origin(&prepared.original.location)),
        }
    }

    /// The request for a checkpoint's position, with this walk's credentials where the checkpoint hid some.
    pub(super) fn restored(&self, stored: Position) -> Result<PreparedRequest, Error> {
        let resolve = |position: &Position| {
            position.link.as_deref().map(|link| self.resolve(&self.base.location, link)).transpose()
        };
        let mut link = resolve(&stored)?;
        let is_same_origin = link.as_ref().is_none_or(|link| self.is_same_origin(link));
        if let Some(link) = &mut link {
            self.secrets.restore_params(link, is_same_origin);
        }
        let position = Position { link: link.as_ref().map(Location::text), values: stored.values.clone() };
        if is_same_origin && self.credentials.can_refresh() && Secrets::wants_bearer(&position) {
            let request = self.without_values(&position, link.clone(), false)?;
            let template = Template {
                stored,
                request,
                placeholders: self.placeholders.clone(),
                secrets: self.secrets.clone(),
            };
            let prepared = self.prepare(position, link, false)?;
            return Ok(PreparedRequest { template: Some(Arc::new(template)), ..prepared });
        }
        let position = self.secrets.filled(&position, None, is_same_origin)?;
        let link = resolve(&position)?;
        self.prepare(position, link, false)
    }

    /// Brings a request that was built from a template in line with the request that went out.
    pub(super) fn note_token(&self, prepared: &mut PreparedRequest, token: &str) {
        let Some(template) = prepared.template.as_ref().filter(|_| prepared.redirected.is_none()) else {
            return;
        };
        // If it cannot be filled, the attempt has failed with that very error.
        if let Ok((position, request)) = template.filled(token)
            && let Ok(key) = self.key(&position, &request)
        {
            (prepared.position, prepared.original, prepared.key) = (position, request, key);
        }
    }

    pub(super) fn redirect(
        &self,
        prepared: &mut PreparedRequest,
        redirect: Redirect<'_>,
    ) -> Result<(), Error> {
        let hops = prepared.redirected.as_ref().map_or(0, |redirected| redirected.hops) + 1;
        let mut request = redirect.follow(prepared.current(), hops)?;
        let remedy = Remedy::new("use that address in the URL");
        self.safety.check_origin(&request.location, &self.base.location, "the server redirects", remedy)?;
        self.restore_params(&mut request.location);
        prepared.redirected = Some(Redirected { request, hops });
        Ok(())
    }

    /// Catches up with a redirect to `url` that the user's HTTP client has followed, and says whether its response stands.
    ///
    /// It does only if the walk would have sent the same request. The client may have turned a POST into a GET, and does not
    /// put back the parameters that a redirect drops.
    pub(super) fn adopt_redirect(&self, prepared: &mut PreparedRequest, url: &str) -> Result<bool, Error> {
        let was_repeated = prepared.redirected.is_some();
        self.redirect(prepared, Redirect::followed_by_client(prepared.current(), url)?)?;
        let PageRequest { method, location, body, .. } = prepared.current();
        let is_same_url = Location::parse(url).is_ok_and(|(followed, _)| followed.text() == location.text());
        let stands = is_same_url && method == Method::GET && body.is_none();
        if !stands && (was_repeated || self.paging.stateful) {
            let message =
                "your HTTP client followed a redirect, and the request cannot be repeated where it led";
            return Err(Redirect::leave_to_the_walk(Error::new(ErrorKind::Redirect, message)));
        }
        Ok(stands)
    }

    /// Gives a link that was followed with GET the first request's method and body, and says whether that was possible.
    ///
    /// Some APIs want GET for the links of most of their POSTs, and POST again for a few.
    pub(super) fn undo_follow_with_get(&self, prepared: &mut PreparedRequest) -> bool {
        let PreparedRequest { position, original, .. } = &*prepared;
        let was_turned =
            self.paging.follow_with_get && original.method != self.base.method && !position.has_method();
        if !was_turned || prepared.redirected.is_some() || !self.is_same_origin(&original.location) {
            return false;
        }
        let mut request = PageRequest { location: original.location.clone(), ..self.base.clone() };
        if self
            .drop_first_only(&mut request)
            .and_then(|()| request.apply(position, &self.placeholders))
            .is_err()
        {
            return false;
        }
        prepared.redirected = Some(Redirected { request, hops: 0 });
        true
    }

    pub(super) fn is_same_origin(&self, location: &Location) -> bool {
        location.origin() == self.base.location.origin()
    }

    fn resolve(&self, from: &Location, link: &str) -> Result<Location, Error> {
        self.safety.follow_link(link, from, &self.base.location, "the next link")
    }

    /// Checks what would otherwise fail only at the second page.
    pub(super) fn check(&self) -> Result<(), Error> {
        let later = PageRequest {
            location: self.later_location()?.unwrap_or_else(|| self.base.location.clone()),
            ..self.base.clone()
        };
        let is_used = |name: &str| {
            self.paging.later_url.as_deref().and_then(placeholder_name) == Some(name)
                || [&self.base, &later].iter().any(|request| Placeholders::is_in(name, request))
        };
        if let Some(name) =
            self.placeholders.names().find(|name| self.paging.filled_names.iter().any(|it| it == name))
        {
            return Err(Error::setup(format!(
                "a parent's value holds `{{{name}}}`, which would be filled in turn"
            ))
            .with_help("give that placeholder another name"));
        }
        match self.placeholders.names().find(|name| !is_used(name)) {
            Some(name) => Err(Error::setup(format!("the request has no `{{{name}}}` to fill")).with_help(
                "put it in the URL's path, a parameter's value, a header or a string in the body",
            )),
            None => Ok(()),
        }
    }

    /// Where the pages after the first are, if that is not the first URL.
    fn later_location(&self) -> Result<Option<Location>, Error> {
        let Some(url) = self.paging.later_url.as_deref().filter(|url| placeholder_name(url).is_none()) else {
            return Ok(None);
        };
        let invalid = |flaw| Error::bad_setting("later-url", format!("the later URL is not valid: {flaw}"));
        let location = self.base.location.join(url).map_err(invalid)?;
        let remedy = Remedy::new("correct").setting("later-url");
        let checked = self.safety.check_origin(&location, &self.base.location, "the later URL leads", remedy);
        checked.map(|()| Some(location))
    }

    fn prepare(
        &self,
        mut position: Position,
        link: Option<Location>,
        is_first: bool,
    ) -> Result<PreparedRequest, Error> {
        position.link = link.as_ref().map(Location::text);
        let mut request = self.without_values(&position, link, is_first)?;
        request.apply(&position, &self.placeholders)?;
        let key = self.key(&position, &request)?;
        Ok(PreparedRequest {
            position,
            is_first,
            original: request,
            key,
            template: None,
            redirected: None,
            token: None,
            refresh: Refresh::Unused,
            shared_tokens: 0,
            may_have_been_served: false,
            earlier_cut: None,
        })
    }

    /// The request for `position`, before its values are put in.
    fn without_values(
        &self,
        position: &Position,
        link: Option<Location>,
        is_first: bool,
    ) -> Result<PageRequest, Error> {
        let (paging, mut request) = (&self.paging, self.base.clone());
        if link.is_some() && paging.follow_with_get && !position.has_method() {
            request.turn_into_get();
        }
        let location = if link.is_some() || is_first { link } else { self.later_location()? };
        if let Some(location) = location {
            request.location = location;
            self.restore_params(&mut request.location);
        }
        if !is_first {
            self.drop_first_only(&mut request)?;
        }
        Ok(request)
    }

    fn drop_first_only(&self, request: &mut PageRequest) -> Result<(), Error> {
        for target in &self.paging.first_only {
            request.write(target, None)?;
            if let Target::Query(name) = target
                && self.base.read(target).is_none()
            {
                request.write(&Target::Param(name.clone()), None)?;
            }
        }
        Ok(())
    }

    fn key(&self, position: &Position, request: &PageRequest) -> Result<u64, Error> {
        let mut key = Xxh3Default::new();
        for (target, value) in &position.values {
            // The fingerprint below leaves headers out, and a placeholder may be in one.
            let name = match target.parse()? {
                Target::Header(name) => name.to_string(),
                Target::Placeholder(name) => name,
                _ => continue,
            };
            if let Some(value) = value {
                key.update(&[name.as_bytes(), b":", &value.to_bytes(), b"\n"].concat());
            }
        }
        key.update(self.secrets.fingerprint(request).as_bytes());
        Ok(key.digest())
    }

    fn restore_params(&self, location: &mut Location) {
        if !self.is_same_origin(location) {
            return;
        }
        for name in self.paging.kept_params.iter().chain(&self.credentials.params) {
            if location.query.get(name).is_none() {
                self.base.location.query.named(name).for_each(|pair| location.query.push(pair));
            }
        }
    }
}
