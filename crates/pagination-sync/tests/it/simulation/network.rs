//! A transport to a simulated server, with delays and faults.

use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant, SystemTime};

use fastrand::Rng;
use pagination_core::bytes::Bytes;
use pagination_core::http::{self, HeaderMap, Uri};
use pagination_core::{Error, ErrorKind, Exchange, stream};

use super::executor::Executor;

/// When the virtual clock starts, in milliseconds since 1970.
pub(super) const EPOCH: i64 = 1_700_000_000_000;

pub(super) trait Server: Send + 'static {
    /// The body, or the status of a refusal. `now` is in milliseconds since 1970.
    fn answer(&mut self, uri: &Uri, now: i64) -> Result<String, u16>;

    /// How far the clock in its `Date` is ahead, in milliseconds.
    fn clock_error(&self) -> i64 {
        0
    }

    /// Hears of a request that the network failed in its place.
    fn note_fault(&self, _uri: &Uri, _now: i64) {}
}

pub(super) struct Network<S> {
    pub(super) executor: Executor,
    state: Arc<Mutex<State<S>>>,
}

pub(super) struct State<S> {
    pub(super) server: S,
    /// The milliseconds that a request takes on its way there, and again on its way back.
    pub(super) delay: std::ops::RangeInclusive<u64>,
    pub(super) faults_in_100: u32,
    pub(super) requests: Vec<Uri>,
    pub(super) most_in_flight: usize,
    in_flight: usize,
    last_counted: i64,
    chance: Rng,
}

impl<S: Server> Network<S> {
    pub(super) fn new(server: S, chance: &mut Rng) -> Self {
        let state = State {
            server,
            delay: 50..=50,
            faults_in_100: 0,
            requests: Vec::new(),
            most_in_flight: 0,
            in_flight: 0,
            last_counted: EPOCH,
            chance: chance.fork(),
        };
        Self { executor: Executor::new(chance.fork()), state: Arc::new(Mutex::new(state)) }
    }

    pub(super) fn state(&self) -> MutexGuard<'_, State<S>> {
        self.state.lock().unwrap()
    }

    pub(super) fn millis(&self) -> i64 {
        EPOCH + self.executor.elapsed().as_millis() as i64
    }

    /// The date on a machine whose clock is ahead by `skew` milliseconds.
    pub(super) fn date(&self, skew: i64) -> SystemTime {
        SystemTime::UNIX_EPOCH + Duration::from_millis((self.millis() + skew) as u64)
    }

    /// Checks that a run which was dropped has left nothing behind.
    pub(super) fn settle(&self) {
        self.executor.pass(Duration::from_millis(1));
        assert!(self.executor.is_idle() && self.state().in_flight == 0, "a task outlives its run");
    }

    async fn travel(&self) {
        let millis = {
            let state = &mut *self.state();
            state.chance.u64(state.delay.clone())
        };
        self.executor.sleep(Duration::from_millis(millis)).await;
    }
}

impl<S> State<S> {
    /// A request that is given up ends in the same instant, but maybe after the next has begun. So only a number that
    /// has lasted for some time counts.
    fn count_flights(&mut self, now: i64, change: isize) {
        if std::mem::replace(&mut self.last_counted, now) < now {
            self.most_in_flight = self.most_in_flight.max(self.in_flight);
        }
        self.in_flight = self.in_flight.saturating_add_signed(change);
    }
}

impl<S> Clone for Network<S> {
    fn clone(&self) -> Self {
        Self { executor: self.executor.clone(), state: Arc::clone(&self.state) }
    }
}

impl<S: Server> stream::Transport for Network<S> {
    async fn send(&self, request: http::Request<Bytes>, exchange: &mut Exchange) -> Result<(), Error> {
        let _flight = Flight::begin(self, request.uri());
        self.travel().await;
        let now = self.millis();
        let server_now = now + self.state().server.clock_error();
        let answer = {
            let state = &mut *self.state();
            let fault = (state.chance.u32(..100) < state.faults_in_100).then(|| state.chance.u8(..4));
            if fault.is_some() {
                state.server.note_fault(request.uri(), now);
            }
            match fault {
                None => state.server.answer(request.uri(), now),
                Some(0) => return Err(Error::new(ErrorKind::Interrupted, "cut off")),
                Some(1) => Err(400),
                Some(_) => Err(503),
            }
        };
        self.travel().await;
        let date = crate::support::http_date(server_now / 1000).parse().unwrap();
        let status = answer.as_ref().err().map_or(200, |&status| status);
        let mut headers = HeaderMap::from_iter([(http::header::DATE, date)]);
        if status == 429 {
            headers.insert(http::header::RETRY_AFTER, 999_999.into());
        }
        exchange.head(status.try_into().unwrap(), headers);
        exchange.body(answer.unwrap_or_default().as_bytes())
    }

    fn now(&self) -> Instant {
        self.executor.now()
    }

    fn sleep(&self, duration: Duration) -> impl Future<Output = ()> + Send + 'static {
        self.executor.sleep(duration)
    }

    fn spawn(&self, task: impl Future<Output = ()> + Send + 'static) {
        self.executor.spawn(task);
    }
}

/// Counts a request as in flight until it is answered or given up.
struct Flight<'a, S: Server>(&'a Network<S>);

impl<'a, S: Server> Flight<'a, S> {
    fn begin(network: &'a Network<S>, uri: &Uri) -> Self {
        let mut state = network.state();
        state.requests.push(uri.clone());
        state.count_flights(network.millis(), 1);
        Self(network)
    }
}

impl<S: Server> Drop for Flight<'_, S> {
    fn drop(&mut self) {
        // The lock is poisoned if a check has failed while holding it.
        if let Ok(mut state) = self.0.state.lock() {
            state.count_flights(self.0.millis(), -1);
        }
    }
}

/// The value of a parameter that needs no decoding.
pub(super) fn param<'a>(uri: &'a Uri, name: &str) -> Option<&'a str> {
    uri.query()?.split('&').find_map(|pair| pair.strip_prefix(name)?.strip_prefix('='))
}
