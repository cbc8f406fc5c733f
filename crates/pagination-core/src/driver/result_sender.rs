//! How an attempt reports to its driver.

use std::sync::Arc;

use super::abort::{AbortHandle, OnAbort};
use super::shared::Shared;
use crate::util::queue::Sender;
use crate::walk::Protocol;

pub(super) enum Report<C: Protocol> {
    Head { id: u64, head: C::Head },
    Result { id: u64, result: Option<C::AttemptResult> },
}

/// If it is dropped without a result, as in a panic, it reports that there will be none.
pub(crate) struct ResultSender<C: Protocol> {
    pub(super) id: u64,
    pub(super) reports: Option<Sender<Report<C>>>,
    pub(super) shared: Arc<Shared>,
    pub(super) abort: Arc<AbortHandle>,
    pub(super) wants_head: bool,
    pub(super) may_block: bool,
}

impl<C: Protocol> ResultSender<C> {
    /// Whether the driver has nothing else to attend to, so that the attempt may block its thread.
    pub(crate) fn may_block(&self) -> bool {
        self.may_block
    }

    pub(crate) fn is_aborted(&self) -> bool {
        self.abort.is_aborted()
    }

    pub(crate) fn on_abort(&self, callback: OnAbort) {
        self.abort.set_callback(Some(callback));
    }

    /// `head` is called only if the walk could send another request before this one is done.
    pub(crate) fn send_head(&self, head: impl FnOnce() -> C::Head) {
        if let Some(reports) = self.reports.as_ref().filter(|_| self.wants_head) {
            self.report(reports, Report::Head { id: self.id, head: head() });
        }
    }

    pub(crate) fn send(mut self, result: C::AttemptResult) {
        self.close(Some(result));
    }

    fn close(&mut self, result: Option<C::AttemptResult>) {
        if let Some(reports) = self.reports.take() {
            self.abort.set_callback(None);
            self.report(&reports, Report::Result { id: self.id, result });
        }
    }

    fn report(&self, reports: &Sender<Report<C>>, report: Report<C>) {
        // It fails only if the driver is gone, and then nobody needs the report.
        reports.send(report);
        self.shared.driver.wake();
    }
}

impl<C: Protocol> Drop for ResultSender<C> {
    fn drop(&mut self) {
        self.close(None);
    }
}
