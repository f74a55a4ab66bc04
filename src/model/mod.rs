//! Cards to equations: includes, runs, macros, names and arrays become the equation DAG.
//!
//! A [`Deck`] holds a model's cards. Building one of its runs gives a [`System`].

mod accumulation;
mod changes;
mod deck;
mod equation;
mod functions;
mod ids;
mod inputs;
mod inspect;
mod interpolation;
mod knot;
mod occurrences;
mod operation;
mod order;
mod plan;
mod recurrence;
mod resolve;
mod runs;
mod selection;
mod shape;
mod spread;
mod system;
mod task;
mod tiling;
mod units;
mod variable;
mod watch;
mod watched_checks;

pub(crate) use changes::{Request, Setting};
pub(crate) use deck::Deck;
pub(crate) use equation::{Equation, Lookup, Read, Reduction, Term};
pub(crate) use ids::EquationId;
pub(crate) use ids::VariableId;
pub(crate) use interpolation::{Interpolation, spline_curvatures};
pub(crate) use occurrences::{Defined, Occurrence, Space};
pub(crate) use operation::{Kernel, OPERANDS, Operation, SlopeKernel, mix_text, scramble};
pub use plan::Residual;
pub(crate) use plan::{Bounds, Goal, Mentioned};
pub(crate) use selection::{Curve, PlotScale, PrintColumn, Selection};
pub(crate) use shape::{Affine, Extent, point_at, points, volume};
pub(crate) use spread::{Spread, is_seed};
pub use system::Method;
pub(crate) use system::System;
pub(crate) use task::{Recurrence, Task};
pub(crate) use variable::{Kind, Moment, Variable, Visibility};
pub(crate) use watch::{Check, Rule, WatchKind};
