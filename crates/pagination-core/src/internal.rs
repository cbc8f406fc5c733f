//! What the other crates of this workspace need of this crate. It is no part of the public API, and may change in any
//! release.

pub use crate::checkpoint::Doubts;
pub use crate::envelope::Envelope;
pub use crate::group::{GroupSettings, Member, Pace, WalkGroup, conclude_group};
pub use crate::json::{IndexedJson, OwnedJson};
pub use crate::over_http::RequestDigest;
pub use crate::paginator::PlaceholderNames;
use crate::paginator::Reply;
pub use crate::request::{SecretSet, names_a_secret};
pub use crate::util::block_on;
use crate::{Paginator, Path, blocking, stream};

/// A group of walks on a blocking transport.
pub fn blocking_group(transport: impl blocking::Transport, settings: &GroupSettings) -> WalkGroup {
    WalkGroup::new(blocking::runtimes(transport), &settings.0)
}

/// A group of walks on an async transport.
pub fn stream_group(transport: impl stream::Transport, settings: &GroupSettings) -> WalkGroup {
    WalkGroup::new(stream::runtimes(transport), &settings.0)
}

/// Whether the page's walk has been told to believe no count that it was not given.
pub fn ignores_counts(page: &Reply<'_>) -> bool {
    page.ignores_counts
}

/// The key of each member of an item that `path` may lead into. For `a.b || c` these are `a`, `a.b` and `c`.
pub fn top_level_keys(path: &Path) -> Vec<String> {
    path.top_level_keys()
}

/// Whether a doubt fails the walks of `paginator`.
pub fn is_strict(paginator: &Paginator) -> bool {
    paginator.settings.is_strict
}
