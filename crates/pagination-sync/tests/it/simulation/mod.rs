//! Runs on a virtual clock, where every choice comes from a seed.

mod api;
mod client;
// It is the executor on which single walks are simulated.
#[path = "../../../../../tests/it/simulation/executor.rs"]
mod executor;
mod histories;
mod judge;
mod network;
mod outages;
mod scope;
mod server;
mod settings;
mod speed;
mod trace;
mod trees;
mod twists;
mod world;

use std::panic::{AssertUnwindSafe, catch_unwind};

use fastrand::Rng;

/// Runs `check` for each seed, or only for the one in the variable `SEED`.
///
/// It stops after five failures, unless the variable `ALL_SEEDS` is set. `FIRST_SEED` is added to every seed.
fn for_seeds(seeds: std::ops::Range<u64>, mut check: impl FnMut(&mut Rng)) {
    let variable =
        |name| std::env::var(name).ok().map(|seed| seed.parse::<u64>().expect("a seed is a number"));
    let (chosen, first) = (variable("SEED"), variable("FIRST_SEED").unwrap_or(0));
    let fails = |&seed: &u64| {
        // A walk draws its jitter from this thread's generator.
        fastrand::seed(seed);
        let outcome = catch_unwind(AssertUnwindSafe(|| check(&mut Rng::with_seed(seed))));
        if let Err(panic) = &outcome {
            eprintln!("seed {seed}: {}", panic.downcast_ref::<String>().map_or("see above", String::as_str));
        }
        outcome.is_err()
    };
    let most = if std::env::var_os("ALL_SEEDS").is_some() { usize::MAX } else { 5 };
    let seeds = seeds.map(|seed| first + seed).filter(|&seed| chosen.is_none_or(|chosen| chosen == seed));
    let failed = Vec::from_iter(seeds.filter(fails).take(most));
    assert!(failed.is_empty(), "to repeat a failure, set SEED to one of {failed:?}");
}

fn one_in(chance: &mut Rng, cases: u32) -> bool {
    chance.u32(..cases) == 0
}
