//! What a reader, its driver and their attempts share.

use std::fmt;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex, OnceLock, Weak};

use super::abort::AbortHandle;
use crate::Warning;
use crate::util::{WakerSlot, locked};

/// A server can provoke a warning on every page.
const MOST_WARNINGS: usize = 100;

#[derive(Default)]
pub(super) struct Shared {
    /// How many pages the consumer has asked for.
    pub(super) demand: AtomicU64,
    pub(super) driver: WakerSlot,
    pub(super) consumer: WakerSlot,
    /// Someone holds a [`CancelHandle`].
    is_cancellable: AtomicBool,
    is_stopped: AtomicBool,
    membership: OnceLock<GroupMembership>,
    abort_handles: Mutex<Vec<Weak<AbortHandle>>>,
    warnings: Mutex<Vec<Warning>>,
}

/// A run of several walks, as those walks know it. It stops them when it stops.
#[derive(Clone, Default)]
pub(crate) struct Group(pub(super) Arc<Shared>);

struct GroupMembership {
    group: Arc<Shared>,
    /// The group keeps the warnings of this walk among its own.
    shares_warnings: bool,
    /// The group holds only a weak reference to it.
    _abort: Arc<AbortHandle>,
}

impl Shared {
    pub(super) fn stop(&self) {
        self.is_stopped.store(true, SeqCst);
        self.driver.wake();
        self.consumer.wake();
        // The driver cannot abort them itself while an attempt blocks its thread.
        let handles = std::mem::take(&mut *locked(&self.abort_handles));
        handles.iter().filter_map(Weak::upgrade).for_each(|handle| handle.abort());
    }

    #[inline]
    pub(super) fn is_stopped(&self) -> bool {
        self.is_stopped.load(SeqCst)
    }

    pub(super) fn cancel_handle(self: &Arc<Self>) -> CancelHandle {
        self.is_cancellable.store(true, SeqCst);
        CancelHandle(Arc::clone(self))
    }

    pub(super) fn is_cancellable(&self) -> bool {
        self.is_cancellable.load(SeqCst) || self.membership.get().is_some_and(|it| it.group.is_cancellable())
    }

    pub(super) fn join(self: &Arc<Self>, Group(group): &Group, shares_warnings: bool) {
        let (abort, member) = (group.new_abort_handle(), Arc::downgrade(self));
        abort.set_callback(Some(Box::new(move || {
            if let Some(member) = member.upgrade() {
                member.stop();
            }
        })));
        self.membership.get_or_init(|| GroupMembership {
            group: Arc::clone(group),
            shares_warnings,
            _abort: abort,
        });
    }

    /// A handle that is aborted when the walk stops.
    pub(super) fn new_abort_handle(&self) -> Arc<AbortHandle> {
        let handle = Arc::<AbortHandle>::default();
        let mut handles = locked(&self.abort_handles);
        handles.retain(|old| old.strong_count() > 0);
        handles.push(Arc::downgrade(&handle));
        if self.is_stopped() {
            handle.abort();
        }
        handle
    }

    /// Keeps the warning, and says whether it is new.
    pub(super) fn add_warning(&self, warning: &Warning) -> bool {
        if let Some(membership) = self.membership.get().filter(|it| it.shares_warnings) {
            return membership.group.add_warning(warning);
        }
        let mut warnings = locked(&self.warnings);
        let is_new = !warnings.contains(warning);
        // Past the limit, the first of each kind is still kept, since the verdict depends on it.
        let is_alike = |old: &Warning| (old.kind(), old.is_doubt()) == (warning.kind(), warning.is_doubt());
        if is_new && (warnings.len() < MOST_WARNINGS || !warnings.iter().any(is_alike)) {
            warnings.push(warning.clone());
        }
        is_new
    }

    pub(super) fn warnings(&self) -> Vec<Warning> {
        locked(&self.warnings).clone()
    }
}

impl Group {
    pub(crate) fn cancel_handle(&self) -> CancelHandle {
        self.0.cancel_handle()
    }

    pub(crate) fn is_stopped(&self) -> bool {
        self.0.is_stopped()
    }

    pub(crate) fn warnings(&self) -> Vec<Warning> {
        self.0.warnings()
    }
}

/// Ends a walk from another thread or task, even during a wait or a request.
///
/// The walk's next pull, or the one that is waiting, yields an [`ErrorKind::Cancelled`](crate::ErrorKind::Cancelled)
/// with the checkpoint to resume from.
#[derive(Clone)]
pub struct CancelHandle(Arc<Shared>);

impl CancelHandle {
    /// Ends the walk, unless it is over.
    pub fn cancel(&self) {
        self.0.stop();
    }
}

impl fmt::Debug for CancelHandle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CancelHandle").finish_non_exhaustive()
    }
}
