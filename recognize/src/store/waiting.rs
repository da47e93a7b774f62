//! Waiting for another program's change to a model.

use std::cell::RefCell;
use std::path::Path;
use std::rc::Rc;
use std::time::{Duration, Instant};

use crate::error::Error;

const PAUSE: Duration = Duration::from_millis(10);

type Listener = Rc<dyn Fn(&Path, Duration) -> bool>;

thread_local! {
    static LISTENER: RefCell<Option<Listener>> = const { RefCell::new(None) };
}

/// Puts the earlier listener back, also after a panic.
struct Earlier(Option<Listener>);

impl Drop for Earlier {
    fn drop(&mut self) {
        LISTENER.set(self.0.take());
    }
}

/// Runs `work`. While a change that it makes on this thread waits for another, `listener` is given the model and the time so
/// far, many times a second. If it returns false, the change ends with [`Error::Busy`]. Without one, it waits for ever.
pub fn when_waiting<T>(listener: impl Fn(&Path, Duration) -> bool + 'static, work: impl FnOnce() -> T) -> T {
    let _earlier = Earlier(LISTENER.replace(Some(Rc::new(listener))));
    work()
}

/// Tries again and again while `attempt` gives nothing.
pub(super) fn wait_for<T>(model: &Path, mut attempt: impl FnMut() -> Result<Option<T>, Error>) -> Result<T, Error> {
    let (start, listener) = (Instant::now(), LISTENER.with_borrow(Clone::clone));
    loop {
        match attempt()? {
            Some(done) => return Ok(done),
            None if listener.as_ref().is_none_or(|it| it(model, start.elapsed())) => std::thread::sleep(PAUSE),
            None => return Err(Error::Busy(model.to_owned())),
        }
    }
}
