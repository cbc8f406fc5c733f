//! One step of a browser, as a future or as a call that blocks.

use std::future::poll_fn;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use futures_core::FusedFuture;

use crate::util::block_on;

type PollStep<B, O> = fn(&mut B, &mut Context<'_>) -> Poll<O>;

/// The browser `B` moving to its next or previous item. It is `Unpin` and fused, so every `select` takes it.
#[derive(Debug)]
#[must_use = "a future does nothing until it is awaited"]
pub struct Step<'a, B, O> {
    /// `None` once the future has given its result.
    browser: Option<&'a mut B>,
    poll: PollStep<B, O>,
}

impl<'a, B, O> Step<'a, B, O> {
    pub(crate) fn new(browser: &'a mut B, poll: PollStep<B, O>) -> Self {
        Self { browser: Some(browser), poll }
    }
}

impl<B, O> Future for Step<'_, B, O> {
    type Output = O;

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<O> {
        let poll = self.poll;
        let Some(browser) = self.browser.as_deref_mut() else { return Poll::Pending };
        let output = ready!(poll(browser, cx));
        self.browser = None;
        Poll::Ready(output)
    }
}

impl<B, O> FusedFuture for Step<'_, B, O> {
    fn is_terminated(&self) -> bool {
        self.browser.is_none()
    }
}

pub(crate) fn step_blocking<B, O>(browser: &mut B, poll: PollStep<B, O>) -> O {
    block_on(poll_fn(|cx| poll(browser, cx)))
}
