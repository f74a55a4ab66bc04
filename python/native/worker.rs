//! Work without the interpreter's lock, which Ctrl-C can stop and from which no panic escapes.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::messages::exception;

const BETWEEN_LOOKS_FOR_SIGNALS: Duration = Duration::from_millis(30);
const STACK_BYTES: usize = 8 << 20;

/// Once it has been interrupted, so is all its later work.
#[derive(Clone, Default)]
pub struct Worker {
    pub interrupt: Arc<AtomicBool>,
}

impl Worker {
    /// Only the calling thread can handle signals, so it waits while another does the work.
    pub fn complete<Done: Send>(
        &self,
        python: Python,
        work: impl FnOnce() -> Result<Done, dynsim::Error> + Send,
    ) -> PyResult<Done> {
        python.detach(|| {
            thread::scope(|scope| {
                let (under_way, ending) = mpsc::channel::<()>();
                let thread =
                    thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, || {
                        let _until_done = under_way;
                        work()
                    })?;
                let mut signal = Ok(());
                while signal.is_ok()
                    && ending.recv_timeout(BETWEEN_LOOKS_FOR_SIGNALS)
                        == Err(RecvTimeoutError::Timeout)
                {
                    signal = Python::attach(|python| python.check_signals());
                }
                self.interrupt.fetch_or(signal.is_err(), Ordering::Relaxed);
                let outcome = thread.join();
                signal?;
                outcome.map_err(internal_error)?.map_err(exception)
            })
        })
    }
}

fn internal_error(panic: Box<dyn Any + Send>) -> PyErr {
    let formatted = panic.downcast_ref::<String>().map(String::as_str);
    let cause = formatted.or_else(|| panic.downcast_ref().copied()).unwrap_or("no cause is known");
    PyRuntimeError::new_err(format!("dynsim itself has a fault: {cause}"))
}
