//! What a history prints when the variable `SEED` is set. Times are in seconds since the history began.

use std::sync::LazyLock;

use super::network::EPOCH;

pub(super) static IS_ON: LazyLock<bool> = LazyLock::new(|| std::env::var_os("SEED").is_some());

macro_rules! trace {
    ($($words:tt)*) => {
        if *$crate::simulation::trace::IS_ON {
            eprintln!($($words)*);
        }
    };
}
pub(super) use trace;

/// Shows a time in milliseconds as `-12.5s`, and a counter's value as it is.
pub(super) fn show(time: i64) -> String {
    if time < EPOCH / 2 { time.to_string() } else { format!("{}s", (time - EPOCH) as f64 / 1000.0) }
}

/// Shows a range that may lack either end.
pub(super) fn show_range(from: Option<i64>, to: Option<i64>) -> String {
    format!("{}..{}", from.map(show).unwrap_or_default(), to.map(show).unwrap_or_default())
}

/// Shows rows, each given by its id and its version, as `[3v1 7v2]`.
pub(super) fn show_rows(rows: impl Iterator<Item = (i64, u32)>) -> String {
    format!("[{}]", Vec::from_iter(rows.map(|(id, version)| format!("{id}v{version}"))).join(" "))
}
