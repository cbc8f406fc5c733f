//! The warnings of a run. Thousands of children may all have the same one.

use pagination_core::internal::{GroupSettings, WarningInternals};
use pagination_core::{Event, Warning};

/// How many warnings of one kind are reported for one list.
const MOST_OF_A_KIND: usize = 5;

pub(super) struct Warnings {
    group: GroupSettings,
    /// Each with its list.
    all: Vec<(usize, Warning)>,
}

impl Warnings {
    pub(super) fn new(group: &GroupSettings) -> Self {
        Self { group: group.clone(), all: Vec::new() }
    }

    /// Tells the listeners, unless it is a warning of which they have heard enough.
    pub(super) fn report(&mut self, list: usize, event: Event) {
        let Event::Warning(warning) = event else { return self.group.emit(&event) };
        let warning = warning.worded(self.group.wording());
        let is_alike = |(of, old): &&(usize, Warning)| {
            (*of, old.kind(), old.is_doubt()) == (list, warning.kind(), warning.is_doubt())
        };
        let alike: Vec<_> = self.all.iter().filter(is_alike).map(|(_, old)| old).collect();
        // A doubt that an earlier attempt stored comes back without its help.
        if alike.len() > MOST_OF_A_KIND
            || alike.iter().any(|old| warning.to_string().starts_with(&old.to_string()))
        {
            return;
        }
        let is_last = alike.len() == MOST_OF_A_KIND;
        let warning = if is_last { warning.at("further warnings like this are not shown") } else { warning };
        self.group.emit(&Event::Warning(warning.clone()));
        self.all.push((list, warning));
    }

    pub(super) fn to_vec(&self) -> Vec<Warning> {
        self.all.iter().map(|(_, warning)| warning.clone()).collect()
    }
}
