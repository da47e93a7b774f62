//! Working on all cores without the GIL, while the calling thread listens for Ctrl-C.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Duration;

use pyo3::exceptions::{PyOSError, PyRuntimeError};
use pyo3::prelude::*;
use pyo3::types::PyList;
use rayon::{ThreadPool, ThreadPoolBuilder};
use turnsight_recognize::when_waiting;
use turnsight_workflows::terminal::{self, Bars};
use turnsight_workflows::{Observer, Remark, Remarks, Stage};

/// How often Python is asked for signals.
const LISTENING: Duration = Duration::from_millis(50);

/// A forked process has none of its parent's threads, so each process makes its own.
fn pool(_attached: Python) -> PyResult<&'static ThreadPool> {
    static POOL: Mutex<Option<(u32, &ThreadPool)>> = Mutex::new(None);
    let (mut kept, process) = (POOL.lock().unwrap_or_else(PoisonError::into_inner), std::process::id());
    if let Some((_, pool)) = kept.filter(|kept| kept.0 == process) {
        return Ok(pool);
    }
    let pool = ThreadPoolBuilder::new().build().map_err(|error| PyOSError::new_err(error.to_string()))?;
    Ok(kept.insert((process, Box::leak(Box::new(pool)))).1)
}

fn fault() -> PyErr {
    PyRuntimeError::new_err("a fault in Turnsight stopped the work; please report it")
}

/// Runs brief `work` on the calling thread, since waking another and waiting for it adds a tenth to a small photo.
/// Its parallel parts then go to Rayon's global pool, which is of use only in the process that started it.
pub fn run_brief<T: Send>(py: Python, work: impl FnOnce() -> PyResult<T> + Send) -> PyResult<T> {
    static STARTER: OnceLock<u32> = OnceLock::new();
    if *STARTER.get_or_init(std::process::id) != std::process::id() {
        return run(py, |_| work());
    }
    py.detach(|| catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(fault())))
}

/// It shows downloads on stderr, keeps the warnings, and stops the work after Ctrl-C.
#[derive(Default)]
struct Listener {
    bars: Bars,
    remarks: Remarks,
    is_stopped: Arc<AtomicBool>,
}

impl Observer for Listener {
    fn advance(&self, stage: Stage, done: u64, total: u64) {
        if let Stage::Download(_) = stage {
            self.bars.advance(stage, done, total);
        }
    }

    fn remark(&self, remark: Remark) {
        self.remarks.remark(remark);
    }

    fn is_wanted(&self) -> bool {
        !self.is_stopped.load(Ordering::Relaxed)
    }
}

/// Runs `work` that makes no remarks.
pub fn run<T: Send>(py: Python, work: impl FnOnce(&dyn Observer) -> PyResult<T> + Send) -> PyResult<T> {
    listen(py, &Listener::default(), work)
}

/// Runs `work`, and adds its warnings to a list, also if it fails.
pub fn run_noting<T: Send>(
    list: &Bound<PyList>,
    work: impl FnOnce(&dyn Observer) -> PyResult<T> + Send,
) -> PyResult<T> {
    let listener = Listener::default();
    let outcome = listen(list.py(), &listener, work);
    listener.remarks.texts().into_iter().try_for_each(|text| list.append(text))?;
    outcome
}

fn listen<T: Send>(
    py: Python,
    listener: &Listener,
    work: impl FnOnce(&dyn Observer) -> PyResult<T> + Send,
) -> PyResult<T> {
    let (pool, stopped, flag) = (pool(py)?, &listener.is_stopped, Arc::clone(&listener.is_stopped));
    let patiently = move || when_waiting(terminal::waiting(move || !flag.load(Ordering::Relaxed)), || work(listener));
    py.detach(|| {
        let (done, outcome) = mpsc::channel();
        pool.in_place_scope(|scope| {
            scope.spawn(move |_| drop(done.send(catch_unwind(AssertUnwindSafe(patiently)))));
            loop {
                match outcome.recv_timeout(LISTENING) {
                    Ok(Ok(result)) => return result,
                    Err(RecvTimeoutError::Timeout) => Python::attach(|py| py.check_signals())
                        .inspect_err(|_| stopped.store(true, Ordering::Relaxed))?,
                    _ => return Err(fault()),
                }
            }
        })
    })
}
