//! The sizes past which input is refused, so that nothing overflows the stack or runs for ever.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::diagnostic::Diagnostic;

/// Bytes in one model or data file.
pub(crate) const FILE_BYTES: u64 = 256 << 20;
/// Brackets, signs and powers inside one another.
pub(crate) const EXPRESSION_DEPTH: usize = 500;
/// Files that include one another.
pub(crate) const INCLUDE_DEPTH: usize = 64;
/// Files that are read in, counting each time that a rerun includes one again.
pub(crate) const INCLUDES: usize = 10_000;
/// Macros that call one another.
pub(crate) const MACRO_DEPTH: usize = 64;
/// Variables, counting those that macro calls add.
pub(crate) const VARIABLES: usize = 1_000_000;
/// Terms that macro calls add.
pub(crate) const EXPANDED_TERMS: usize = 50_000_000;
/// Stages in one delay.
pub(crate) const DELAY_ORDER: f64 = 1000.0;
/// Dimensions of one array.
pub(crate) const DIMENSIONS: usize = 16;
/// The magnitude of a subscript, which keeps all index arithmetic exact.
pub(crate) const SUBSCRIPT: i64 = 1_000_000_000;

/// Terms in all equations, where XMILE's arrays are written out element by element.
pub(crate) const WRITTEN_TERMS: usize = 10_000_000;

/// How many times the limit on elements a run may write, where its results are not kept.
pub(crate) const WRITTEN_OVER_KEPT: u64 = 100;

/// More threads than this only take memory, and the system may refuse them.
pub(crate) fn useful_threads(wanted: usize) -> usize {
    const HARMLESS: usize = 64;
    match wanted {
        ..=HARMLESS => wanted,
        _ => wanted.min(std::thread::available_parallelism().map_or(1, usize::from).max(HARMLESS)),
    }
}

/// Calls `work` with room on the stack for a light walk of the deepest expression.
/// A walk with large frames calls this again at each level.
pub(crate) fn with_stack_room<Done>(work: impl FnOnce() -> Done) -> Done {
    stacker::maybe_grow(1 << 20, 8 << 20, work)
}

/// Calls `work` with room for any walk of the deepest expression.
pub(crate) fn on_large_stack<Done>(work: impl FnOnce() -> Done) -> Done {
    stacker::grow(64 << 20, work)
}

/// The limits that a user can raise.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    /// Steps in one run.
    pub steps: u64,
    /// Numbers in a model's arrays, and numbers in a result that is kept in memory.
    pub elements: u64,
    /// Vectors wider than AVX2's are not to be used, so that a benchmark can time both.
    pub avoids_avx512: bool,
}

impl Limits {
    pub const DEFAULT: Self =
        Self { steps: 10_000_000, elements: 100_000_000, avoids_avx512: false };
}

impl Default for Limits {
    fn default() -> Self {
        Self::DEFAULT
    }
}

/// The caller's way to end work early.
#[derive(Clone, Debug, Default)]
pub(crate) struct Interrupt(pub Option<Arc<AtomicBool>>);

impl Interrupt {
    #[inline]
    pub fn is_raised(&self) -> bool {
        self.0.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
    }

    pub fn fault(&self) -> Option<Diagnostic> {
        self.is_raised().then(|| Diagnostic::error("The work was interrupted."))
    }
}
