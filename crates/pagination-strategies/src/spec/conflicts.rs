//! Settings that are each valid, but not together.

use pagination_core::{Error, Remedy};

use super::Spec;
use crate::error::setup;
use crate::keys::key::{Key, Needs};
use crate::keys::values;

impl Spec {
    pub(super) fn check_conflicts(&self) -> Result<(), Error> {
        let strategy = self.strategies().next();
        if let Some((one, other)) = strategy.zip(self.strategies().find(|name| Some(*name) != strategy)) {
            return Err(conflict(one, other, "are two strategies"));
        }
        let keys_set = || Key::all().filter(|key| self.get(key.name).is_some());
        for key in keys_set() {
            if let Some(other) = key.conflicts_with.iter().find(|other| self.get(other).is_some()) {
                return Err(conflict(key.name, other, "cannot be used together"));
            }
        }
        for key in keys_set() {
            if let Some(Needs { strategies, allows_detection }) = key.needs
                && !strategy.map_or(allows_detection, |name| strategies.contains(&name))
            {
                let message = format!("`{}` applies only with `{}`", key.name, strategies.join("` or `"));
                return Err(setup(message)
                    .with_help("choose such a strategy")
                    .with_remedy(Remedy::new("leave out").setting(key.name)));
            }
        }
        let page_size = self.get("page-size").map(values::page_size).transpose()?;
        match (page_size, strategy == Some("range")) {
            (Some((None, size)), false) if self.get("offset-end").is_none() => {
                Err(setup("the page size needs the name of the parameter that takes it").with_remedy(
                    Remedy::new("write it as TARGET=N, as in").and_set("page-size", format!("limit={size}")),
                ))
            }
            (Some((Some(_), size)), true) => Err(setup("a range sends its page size in the Range header")
                .with_remedy(Remedy::new("write it as").and_set("page-size", size))),
            _ => Ok(()),
        }
    }
}

fn conflict(one: &'static str, other: &'static str, why: &str) -> Error {
    setup(format!("`{one}` and `{other}` {why}"))
        .with_remedy(Remedy::new("leave out").setting(one).text("or").setting(other))
}
