//! Carries the caller's tracing span to the threads and tasks that work for it. Without the feature it is nothing.

use std::future::poll_fn;

use super::executor::BoxFuture;

/// A span with its subscriber, which may be one thread's own. It has neither where nothing is traced.
#[derive(Clone, Default)]
pub(crate) struct TraceContext {
    #[cfg(feature = "tracing")]
    traced: Option<(tracing::Span, tracing::Dispatch)>,
}

impl TraceContext {
    /// `task`, run within this context wherever it is polled.
    pub(crate) fn around(self, mut task: BoxFuture<'static, ()>) -> BoxFuture<'static, ()> {
        Box::pin(poll_fn(move |cx| self.within(|| task.as_mut().poll(cx))))
    }
}

#[cfg(feature = "tracing")]
impl TraceContext {
    pub(crate) fn current() -> Self {
        let dispatch = tracing::dispatcher::get_default(tracing::Dispatch::clone);
        let is_traced = !dispatch.is::<tracing::subscriber::NoSubscriber>();
        Self { traced: is_traced.then(|| (tracing::Span::current(), dispatch)) }
    }

    /// This context if it has a span, and otherwise the current one.
    pub(crate) fn or_current(&self) -> Self {
        match &self.traced {
            Some((span, _)) if !span.is_none() => self.clone(),
            _ => Some(Self::current())
                .filter(|current| current.traced.is_some())
                .unwrap_or_else(|| self.clone()),
        }
    }

    /// A new span within this context. If a filter turns that span off, the caller's takes its place.
    pub(crate) fn for_a_walk(&self) -> Self {
        let span = self.within(|| tracing::info_span!(target: "pagination_core::event", "walk").or_current());
        Self { traced: self.traced.as_ref().map(|(_, dispatch)| (span, dispatch.clone())) }
    }

    pub(crate) fn within<T>(&self, work: impl FnOnce() -> T) -> T {
        match &self.traced {
            Some((span, dispatch)) => tracing::dispatcher::with_default(dispatch, || span.in_scope(work)),
            None => work(),
        }
    }
}

#[cfg(not(feature = "tracing"))]
impl TraceContext {
    pub(crate) fn current() -> Self {
        Self {}
    }

    pub(crate) fn or_current(&self) -> Self {
        Self {}
    }

    pub(crate) fn for_a_walk(&self) -> Self {
        Self {}
    }

    pub(crate) fn within<T>(&self, work: impl FnOnce() -> T) -> T {
        work()
    }
}
