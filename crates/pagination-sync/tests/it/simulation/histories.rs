//! Histories of incremental runs, in which the server, the settings and the clocks change.
//!
//! No row may be missing unless a run said so, and once the faults stop, a few runs must make the mirror equal the server.
//!
//! `SEED=n cargo test -p pagination-sync --test it histories` prints one history, in which `7v2` is version 2 of row 7.
//! `STATES=1` adds the state after each run. `ALL_SEEDS=1` lists every seed that fails, and `TWISTS` limits what is varied.

use std::time::Duration;

use fastrand::Rng;

use super::api::{Api, Asking};
use super::client::{Client, Outcome, USUAL_SKEW};
use super::judge::{Beginning, Judge};
use super::network::Network;
use super::server::ApiServer;
use super::settings::Settings;
use super::trace::{show, show_rows, trace};
use super::twists::Twist;
use super::{for_seeds, one_in};

/// How many runs a sync may take to settle once the faults have stopped.
const RUNS_TO_SETTLE: usize = 4;

#[test]
fn histories_0_to_2499() {
    for_seeds(0..2500, simulate);
}

#[test]
fn histories_2500_to_4999() {
    for_seeds(2500..5000, simulate);
}

#[test]
fn histories_5000_to_7499() {
    for_seeds(5000..7500, simulate);
}

#[test]
fn histories_7500_to_9999() {
    for_seeds(7500..10_000, simulate);
}

struct History {
    api: Api,
    network: Network<ApiServer>,
    client: Client,
    settings: Settings,
    judge: Judge,
    chance: Rng,
}

/// How far each clock is ahead during one run, in milliseconds.
#[derive(Clone, Copy, Default)]
struct ClockErrors {
    machine: i64,
    server: i64,
}

fn simulate(chance: &mut Rng) {
    let api = Api::draw(chance);
    trace!("{api:?}");
    let network = Network::new(ApiServer::new(&api, chance), chance);
    network.state().delay = 0..=[20, 500, 3000][chance.usize(..3)];
    let runs = chance.usize(1..=3) + usize::from(!api.twists.is_empty() && chance.bool());
    // A request goes last only once two runs have ended on it.
    let runs = runs + 2 * usize::from(api.twists.has(Twist::ParentsThrottled));
    let (usual_errors, errors) = draw_clock_errors(&api, runs, chance);
    let mut history = History {
        client: Client::new(&api, &network),
        settings: Settings::draw(&api, chance),
        judge: Judge::default(),
        chance: chance.fork(),
        api,
        network,
    };
    for (run, errors) in errors.into_iter().enumerate() {
        history.set_clocks(errors);
        history.run_with_faults(run == 0);
        history.set_clocks(usual_errors);
        history.change_between_runs();
    }
    history.settle();
}

/// Gives the errors that the clocks usually have, and those that they have in each run.
fn draw_clock_errors(api: &Api, runs: usize, chance: &mut Rng) -> (ClockErrors, Vec<ClockErrors>) {
    // A day would take too many windows.
    let long = if api.asking == Asking::Windows { 600_000 } else { 86_400_000 };
    let sizes = [45_000, -45_000, long, long, -long];
    // If both clocks are ahead by seconds, that is over before the next run, and nothing shows it.
    let is_skewed = chance.bool() && !api.twists.has(Twist::ServerClock);
    let usual =
        ClockErrors { machine: if is_skewed { chance.i64(-USUAL_SKEW..USUAL_SKEW) } else { 0 }, server: 0 };
    let mut errors = vec![usual; runs];
    if api.twists.has(Twist::MachineClock) {
        errors[chance.usize(..runs)].machine = sizes[chance.usize(..sizes.len())];
    }
    if api.twists.has(Twist::ServerClock) {
        let errors = &mut errors[chance.usize(..runs)];
        errors.server = sizes[chance.usize(..sizes.len())];
        if errors.machine > 0 && errors.server > 0 {
            *errors = ClockErrors { machine: long, server: long };
        }
    }
    (usual, errors)
}

impl History {
    fn set_clocks(&mut self, errors: ClockErrors) {
        self.client.clock_error = errors.machine;
        self.network.state().server.world.clock_error = errors.server;
        if errors.server != 0 {
            // The run then finds some rows with wrong times.
            self.wait(2, 2);
        }
    }

    fn run_with_faults(&mut self, is_first: bool) {
        let (twists, chance, now) = (&self.api.twists, &mut self.chance, self.network.millis());
        let is_quiet = twists.has(Twist::EmptyRuns) && (is_first || chance.bool());
        {
            let network = &mut *self.network.state();
            network.faults_in_100 =
                if one_in(chance, if twists.is_empty() { 3 } else { 8 }) { 20 } else { 0 };
            let server = &mut network.server;
            server.changes_in_100_requests =
                if is_quiet { 0 } else { chance.u32(..3) * if twists.is_empty() { 25 } else { 10 } };
            server.outages.redraw(&mut server.world, now, chance);
        }
        let pulls = if twists.has(Twist::CursorsExpire) && chance.bool() {
            chance.usize(1..4)
        } else if one_in(chance, if twists.is_empty() { 3 } else { 5 }) {
            chance.usize(1..8)
        } else {
            usize::MAX
        };
        self.run(pulls);
    }

    fn change_between_runs(&mut self) {
        let is_quiet = self.api.twists.has(Twist::EmptyRuns) && one_in(&mut self.chance, 3);
        let (seconds, changes) = ([0, 10, 60][self.chance.usize(..3)], self.chance.u8(..4));
        self.wait(seconds, if is_quiet { 0 } else { changes });

        let (api, chance, now) = (&self.api, &mut self.chance, self.network.millis());
        let server = &mut self.network.state().server;
        // A deletion shifts a counted list with no sign.
        if !(api.by_offset && self.judge.is_unfinished()) {
            if one_in(chance, 3) {
                server.world.toggle_a_parent(now);
            }
            if api.twists.has(Twist::ParentsGo) && chance.bool() {
                server.outages.delete_a_parent(&mut server.world, now);
            }
        }
        if api.twists.has(Twist::CursorsExpire) {
            server.cursor_generation += 1;
        }
        self.settings.redraw(api, now, 2, chance);
    }

    /// Stops all faults and changes, and runs until the mirror equals the server.
    fn settle(&mut self) {
        trace!("\nthe faults stop");
        {
            let (now, network) = (self.network.millis(), &mut *self.network.state());
            network.faults_in_100 = 0;
            network.server.changes_in_100_requests = 0;
            network.server.outages.end(now);
        }
        self.settings.mend();
        // Both clocks must be past every row that a clock has dated some seconds ahead.
        self.network.executor.pass(Duration::from_secs(50));
        let mut complaint = String::new();
        for _ in 0..RUNS_TO_SETTLE {
            let (beginning, outcome) = self.run(usize::MAX);
            let world = &self.network.state().server.world;
            match self.judge.check_is_settled(world, &beginning, &outcome) {
                Ok(()) => return self.judge.check_for_repeats(world),
                Err(reason) => complaint = reason,
            }
        }
        panic!("{RUNS_TO_SETTLE} runs without faults did not settle it: {complaint}");
    }

    /// Makes one run before the judge. It is killed after `pulls` items or batches.
    fn run(&mut self, pulls: usize) -> (Beginning, Outcome) {
        let (now, machine_error) = (self.network.millis(), self.client.clock_error);
        let beginning = {
            let server = &mut self.network.state().server;
            trace!("\n{:>9} RUN {}", show(now), self.settings);
            if (machine_error, server.world.clock_error) != (0, 0) {
                trace!("          ms ahead: machine {machine_error}, server {}", server.world.clock_error);
            }
            // A run that is being finished may keep the windows that it began with.
            let earlier_window = server.longest_range.filter(|_| self.judge.is_unfinished());
            server.longest_range = self.settings.window.max(earlier_window);
            server.not_found.clear();
            server.answered_lists.clear();
            server.world.is_mid_run = true;
            self.judge.begin_run(&server.world, &self.settings, now, machine_error)
        };
        let outcome = self.client.run(&self.settings, pulls, &mut self.chance);
        self.trace_ending(&outcome);
        let (now, server) = (self.network.millis(), &mut self.network.state().server);
        self.judge.end_run(server, &beginning, &outcome, now);
        server.world.is_mid_run = self.judge.is_unfinished();
        (beginning, outcome)
    }

    fn trace_ending(&self, outcome: &Outcome) {
        for warning in &outcome.warnings {
            trace!("          {}: {}", if warning.is_doubt() { "doubt" } else { "remark" }, warning);
        }
        trace!(
            "{:>9} delivered {}, {}",
            show(self.network.millis()),
            show_rows(outcome.items.iter().map(|item| (item.id, item.version))),
            match &outcome.ending {
                None => "killed".to_owned(),
                Some(Ok(verdict)) => format!("{verdict:?}"),
                Some(Err(error)) => format!("failed: {}", error.message()),
            }
        );
        if std::env::var_os("STATES").is_some() {
            trace!("{}", self.client.state);
        }
    }

    /// Lets up to twice `seconds` pass, with this many changes.
    fn wait(&mut self, seconds: u64, changes: u8) {
        for _ in 0..changes {
            let gap = self.chance.u64(..=1000 * seconds / u64::from(changes));
            self.network.executor.pass(Duration::from_millis(if self.chance.bool() { gap } else { 0 }));
            let now = self.network.millis();
            self.network.state().server.world.change(now);
        }
        self.network.executor.pass(Duration::from_millis(self.chance.u64(..=1000 * seconds)));
    }
}
