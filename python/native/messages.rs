//! Faults as exceptions, and warnings as text.

use dynsim::{Error, Message};
use pyo3::PyErr;

pyo3::import_exception!(dynsim._messages, ModelError);

/// It is located at the first error that has a place.
pub fn exception(error: Error) -> PyErr {
    let errors = error.messages().iter().filter(|message| message.is_error());
    match errors.filter_map(Message::location).next() {
        Some(place) => {
            ModelError::new_err((error.to_string(), place.file, place.line, place.column))
        }
        None => ModelError::new_err(error.to_string()),
    }
}

pub fn texts(messages: &[Message]) -> Vec<String> {
    messages.iter().map(Message::to_string).collect()
}
