//! The modes of a model that is linearised at one time.

use std::sync::Arc;

use nalgebra::{Complex, DMatrix, DVector, Schur};

use crate::engine::{Clock, Columns, Differentiator, Sampling, Simulator};
use crate::model::{Kind, Method, System, VariableId, Visibility};
use crate::source::Diagnostic;
use crate::source::limits::Limits;
use crate::source::wording::number;

/// The work grows as the fourth power of this.
const MOST_LEVELS: usize = 200;

/// One eigenvalue, or a complex pair.
pub(crate) struct Mode {
    pub growth: f64,
    /// In radians for each unit of time; 0 if it does not swing.
    pub frequency: f64,
    /// Each level's participation, the greatest first. They sum to 1.
    pub shares: Vec<(String, f64)>,
}

/// How one step maps small changes of the levels onto themselves.
pub(super) struct Linearised {
    /// Scaled by the levels' sizes, which changes neither its eigenvalues nor its diagonal.
    pub matrix: DMatrix<f64>,
    pub columns: Columns,
}

impl Linearised {
    pub fn at(system: &Arc<System>, time: f64, limits: Limits) -> Result<Self, Diagnostic> {
        // The timers of PULSE and its kin are levels too, but no part of the dynamics.
        let is_state = |&id: &VariableId| {
            system[id].kind == Kind::Level
                && (system[id].visibility == Visibility::Public
                    || system[id].shape.len() > 1
                    || system[id].step.iter().any(|&own| {
                        system.is_accumulation(&system[own])
                            && system[own].reads().any(|read| read.variable == System::DT)
                    }))
        };
        let levels: Vec<_> =
            system.variable_ids().filter(is_state).map(|id| system.whole(id)).collect();
        let columns = Columns::new(system, &levels);
        let count = match columns.len() {
            0 => return Err(Diagnostic::error("The model has no levels, and so no modes.")),
            count @ ..=MOST_LEVELS => count,
            count => {
                return Err(Diagnostic::error(format!(
                    "The model has {count} levels, and modes are found for at most {MOST_LEVELS}."
                )));
            }
        };
        let simulator =
            Simulator::new(Arc::clone(system), &levels, Sampling::Times(vec![time]), limits)?;
        let has_lags = system.equations.iter().flat_map(|own| own.reads()).any(|read| read.lagged);
        let step = Clock::new(system.start_time, system.dt).nearest_step(time) as u64;
        let mut differentiator = Differentiator::new(&simulator);
        let found = differentiator
            .transition(step.max(if has_lags { 2 } else { 0 }))
            .or_else(|| differentiator.transition(step));
        let (slopes, values) = found
            .filter(|(slopes, _)| slopes.iter().all(|own| own.is_finite()))
            .ok_or_else(|| {
                Diagnostic::error(format!(
                    "The model has no finite slopes at time {}.",
                    number(time)
                ))
                .hint("`dynsim run` tells if it gets so far.")
            })?;
        let size = |level: usize| values[level].abs().max(1.0);
        Ok(Self {
            matrix: DMatrix::from_fn(count, count, |row, column| {
                slopes[row * count + column] * size(column) / size(row)
            }),
            columns,
        })
    }

    /// A hidden level goes by the call that it belongs to.
    pub fn name(&self, level: usize) -> String {
        let (system, variable) = (&self.columns.system, self.columns.variable(level));
        let call = system
            .call_chain(system[variable.step[0]].call)
            .last()
            .filter(|_| variable.visibility != Visibility::Public);
        call.map_or_else(
            || self.columns.name(level),
            |call| format!("{} in {}", call.name, system[call.owner].name),
        )
    }

    /// The product of the left and right eigenvectors, by inverse iteration.
    fn shares(&self, eigenvalue: Complex<f64>) -> Vec<(String, f64)> {
        let count = self.matrix.nrows();
        let shifted = self.matrix.map(Complex::from)
            - DMatrix::from_diagonal_element(count, count, eigenvalue + Complex::new(1e-11, 1e-11));
        let [right, left] = [shifted.clone(), shifted.transpose()].map(|matrix| {
            let (factors, start) = (
                matrix.lu(),
                DVector::from_fn(count, |row, _| {
                    Complex::new(1.0, row as f64).unscale(1.0 + row as f64)
                }),
            );
            (0..3).fold(start, |vector, _| {
                factors.solve(&vector).map_or(vector, |own| own.normalize())
            })
        });
        let (products, mut shares) = (
            right.component_mul(&left).map(|own| own.re.hypot(own.im)),
            Vec::<(String, f64)>::new(),
        );
        for (level, product) in products.iter().enumerate() {
            let (name, share) = (self.name(level), product / products.sum());
            match shares.iter_mut().find(|(own, _)| *own == name) {
                Some((_, total)) => *total += share,
                None => shares.push((name, share)),
            }
        }
        shares.sort_by(|a, b| b.1.total_cmp(&a.1));
        shares
    }
}

/// The one that grows fastest comes first.
pub(crate) fn modes(
    system: &Arc<System>,
    time: f64,
    limits: Limits,
) -> Result<Vec<Mode>, Diagnostic> {
    let linearised = Linearised::at(system, time, limits)?;
    let count = linearised.matrix.nrows();
    // Less the identity, so that slow modes keep their digits.
    let schur =
        Schur::try_new(&linearised.matrix - DMatrix::identity(count, count), 1e-14, 1000 * count);
    let changes = schur
        .ok_or_else(|| Diagnostic::error("The eigenvalues could not be found at this time."))?
        .complex_eigenvalues();
    let mode = |change: &Complex<f64>| {
        let (growth, frequency) = match system.method {
            Method::Euler => (change.re, change.im),
            _ => (
                libm::log1p(change.re * (2.0 + change.re) + change.im * change.im) / 2.0,
                libm::atan2(change.im, 1.0 + change.re),
            ),
        };
        let [growth, frequency] =
            [growth, frequency].map(|own| if own.abs() < 1e-12 { 0.0 } else { own / system.dt });
        Mode { growth, frequency, shares: linearised.shares(change + 1.0) }
    };
    let mut modes: Vec<_> = changes.iter().filter(|own| own.im >= 0.0).map(mode).collect();
    modes.sort_by(|a, b| b.growth.total_cmp(&a.growth));
    Ok(modes)
}
