//! The model behind the server, and the threads that work on it.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use axum::http::StatusCode;
use rayon::{ThreadPool, ThreadPoolBuilder};
use tokio::sync::Semaphore;
use turnsight_recognize::{Error, Model, when_waiting};
use turnsight_workflows::{Current, History};

use super::refusal::Refusal;

/// How many requests may wait for each kind of work.
const MOST_WAITING: usize = 32;
/// How long a change waits for another program's.
const PATIENCE: Duration = Duration::from_secs(10);

/// How soon a look at the model is wanted.
#[derive(Clone, Copy, PartialEq)]
pub enum Haste {
    /// Now or never, as for a camera's frame.
    Live,
    InTurn,
    /// In a queue of its own, where it holds up no recognition and waits for no change.
    Leisure,
}

/// Threads for one kind of work, and its queue.
struct Lane {
    pool: ThreadPool,
    workers: Arc<Semaphore>,
    queue: Semaphore,
}

impl Lane {
    fn new(threads: usize, workers: usize) -> Result<Self> {
        let pool = ThreadPoolBuilder::new().num_threads(threads).build()?;
        Ok(Self { pool, workers: Arc::new(Semaphore::new(workers)), queue: Semaphore::new(MOST_WAITING) })
    }

    async fn run<T: Send + 'static>(
        &self,
        may_wait: bool,
        job: impl FnOnce() -> Result<T, Refusal> + Send + 'static,
    ) -> Result<T, Refusal> {
        let worker = match Arc::clone(&self.workers).try_acquire_owned() {
            Ok(worker) => worker,
            Err(_) if may_wait => {
                let _place =
                    self.queue.try_acquire().map_err(|_| Refusal::busy("too many requests wait; try again"))?;
                Arc::clone(&self.workers).acquire_owned().await.map_err(Refusal::fault)?
            }
            Err(_) => return Err(Refusal::new(StatusCode::TOO_MANY_REQUESTS, "the frame was dropped; send the next")),
        };
        // The job goes on if its client hangs up, so it holds the worker itself.
        tokio::task::spawn_blocking(move || {
            let _held = worker;
            job()
        })
        .await
        .map_err(Refusal::fault)?
    }
}

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub struct Engine {
    current: Current,
    answering: Lane,
    browsing: Lane,
    changing: Lane,
    /// Only the lane of changes locks this for long, so others read what it last said.
    history: Mutex<History>,
    steps: Mutex<Vec<String>>,
}

impl Engine {
    /// Fails if the file is not a model, or could never be made.
    pub fn new(path: PathBuf, threads: usize) -> Result<Self> {
        let has_folder = std::path::absolute(&path)?.parent().is_some_and(Path::is_dir);
        ensure!(has_folder, "{}: there is no such folder for the model", path.display());
        let (answering, changing) = (Lane::new(threads, threads)?, Lane::new(threads, 1)?);
        let engine = Self {
            current: Current::new(path),
            answering,
            browsing: Lane::new(threads, 1)?,
            changing,
            history: Mutex::default(),
            steps: Mutex::default(),
        };
        engine.model()?.into_iter().try_for_each(|model| {
            turnsight_workflows::weights::prepare(model.settings(), &crate::output::Output::default())
        })?;
        Ok(engine)
    }

    /// `None` until there is one.
    fn model(&self) -> Result<Option<Arc<Model>>, Error> {
        match self.current.model() {
            Err(Error::NoModel(_)) => Ok(None),
            opened => opened.map(Some),
        }
    }

    fn lane(&self, haste: Haste) -> &Lane {
        if haste == Haste::Leisure { &self.browsing } else { &self.answering }
    }

    pub async fn look<T: Send + 'static>(
        self: &Arc<Self>,
        haste: Haste,
        look: impl Fn(Option<&Model>) -> Result<T, Refusal> + Send + Sync + 'static,
    ) -> Result<T, Refusal> {
        let engine = Arc::clone(self);
        let job = move || {
            let (model, pool) = (engine.model(), &engine.lane(haste).pool);
            pool.install(|| match model.map_err(Refusal::from).and_then(|model| look(model.as_deref())) {
                // An ordinary open model outlasts any further change.
                Err(refusal) if refusal.is_stale => look(Some(&Model::open(engine.current.path())?)),
                outcome => outcome,
            })
        };
        self.lane(haste).run(haste != Haste::Live, job).await
    }

    /// What the changes that can be undone did, the latest first.
    pub fn steps(&self) -> Vec<String> {
        lock(&self.steps).clone()
    }

    /// Works on the model's file, one job at a time. What it does can be undone.
    pub async fn change<T: Send + 'static>(
        self: &Arc<Self>,
        change: impl FnOnce(&Path) -> Result<T, Refusal> + Send + 'static,
    ) -> Result<T, Refusal> {
        self.with_history(|history, model| history.record(model, || change(model))?).await
    }

    pub async fn with_history<T: Send + 'static>(
        self: &Arc<Self>,
        work: impl FnOnce(&mut History, &Path) -> Result<T, Refusal> + Send + 'static,
    ) -> Result<T, Refusal> {
        let engine = Arc::clone(self);
        // The time in the queue counts, or each of many requests would wait in full for the same program.
        let asked = Instant::now();
        let is_patient = move |_: &Path, waited: Duration| asked.elapsed() < PATIENCE || waited < PATIENCE / 10;
        let job = move || {
            let change = |model: &Path| {
                let mut history = lock(&engine.history);
                let outcome = work(&mut history, model);
                *lock(&engine.steps) = history.steps();
                outcome
            };
            engine.changing.pool.install(|| when_waiting(is_patient, || engine.current.change(change)))
        };
        self.changing.run(true, job).await
    }

    /// Reads the model's file, also while a change waits.
    pub async fn read<T: Send + 'static>(
        self: &Arc<Self>,
        read: impl FnOnce(&Path) -> Result<T, Refusal> + Send + 'static,
    ) -> Result<T, Refusal> {
        let engine = Arc::clone(self);
        self.browsing.run(true, move || engine.browsing.pool.install(|| read(engine.current.path()))).await
    }
}
