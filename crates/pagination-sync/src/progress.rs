//! How far one list has come.

/// How far one list of a run has come, over all attempts at that run.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The list's name.
    pub list: String,
    /// Whether its items are delivered. Otherwise it is walked only for its children.
    pub is_delivered: bool,
    /// The items delivered.
    pub items: u64,
    /// The pages that they came from.
    pub pages: u64,
    /// The requests that its parents have led to so far, each of which is walked.
    pub walks: u64,
    /// How many of those were passed over, by [`List::skip_on`](crate::List::skip_on).
    pub skipped: u64,
    /// How many of its requests have failed in this attempt. A failure of the list as a whole counts as one.
    pub failed: u64,
    /// The settings that were detected for it, as a spec's TOML, once its paging has shown.
    pub detected: Option<String>,
    /// Whether the list is over, and neither it nor a list above it has had a request fail.
    pub is_finished: bool,
}
