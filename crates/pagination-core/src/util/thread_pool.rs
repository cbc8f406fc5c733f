//! Threads that are kept between calls, since starting one costs about as much as a small request.

use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, Mutex};

use super::executor::on_thread;
use super::lock::locked;
use super::oneshot::oneshot;
use super::trace_context::TraceContext;

type Work = Box<dyn FnOnce() + Send>;

/// Dropping its last clone ends its idle threads at once, and the others after their work.
#[derive(Clone, Default)]
pub(crate) struct ThreadPool {
    idle: Arc<Mutex<Vec<Sender<Work>>>>,
}

impl ThreadPool {
    /// Starts `work` at once, on a new thread if none is idle. If no thread can be started, `work` is dropped.
    pub(crate) fn run(&self, work: impl FnOnce() + Send + 'static) {
        let context = TraceContext::current();
        let work = move || context.within(work);
        if let Some(worker) = locked(&self.idle).pop() {
            // An idle thread ends only when its sender is dropped, so this cannot fail.
            let _ = worker.send(Box::new(work));
            return;
        }
        let idle = Arc::downgrade(&self.idle);
        let next = move || {
            let (sender, receiver) = channel::<Work>();
            locked(&*idle.upgrade()?).push(sender);
            receiver.recv().ok()
        };
        on_thread(move || {
            work();
            std::iter::from_fn(next).for_each(|work| work());
        });
    }

    /// Starts `work` at once, and gives its result as a future: `None` if it panicked or never ran.
    pub(crate) fn result_of<T, F>(&self, work: F) -> impl Future<Output = Option<T>> + Send + use<T, F>
    where
        T: Send + 'static,
        F: FnOnce() -> T + Send + 'static,
    {
        let (sender, result) = oneshot();
        self.run(move || sender.send(work()));
        result
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;
    use std::thread;

    use super::*;

    #[test]
    fn an_idle_thread_is_used_again_and_ends_with_its_pool() {
        thread_local!(static UNTIL_EXIT: Cell<Option<Sender<thread::ThreadId>>> = const { Cell::new(None) });
        let (pool, (sender, receiver)) = (ThreadPool::default(), channel());
        for sender in [sender.clone(), sender] {
            pool.run(move || {
                sender.send(thread::current().id()).unwrap();
                UNTIL_EXIT.set(Some(sender));
            });
            while locked(&pool.idle).is_empty() {
                thread::yield_now();
            }
        }
        drop(pool);
        // This ends only once the thread has exited.
        let ids: Vec<_> = receiver.iter().collect();
        assert_eq!(ids, [ids[0]; 2]);
    }
}
