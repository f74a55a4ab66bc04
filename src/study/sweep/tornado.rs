//! How far each output moves when each constant in turn is lowered and raised.

use super::Member;

/// One column at one time.
pub(crate) struct Tornado {
    pub column: usize,
    pub time: f64,
    pub base: f64,
    /// The widest first, and without those that change nothing.
    pub swings: Vec<Swing>,
}

#[derive(Clone, Copy)]
pub(crate) struct Swing {
    pub input: usize,
    pub constant: f64,
    /// With the constant lowered and raised. They are NaN where the run did not get that far.
    pub results: [f64; 2],
}

/// Gathers the members of [`super::Scheme::OneByOne`].
#[derive(Default)]
pub(crate) struct Swings {
    all: Vec<Tornado>,
    constants: Vec<f64>,
}

impl Swings {
    pub fn add(&mut self, member: Member) {
        let (Self { all, constants }, recording) = (self, &member.recording);
        let Some(moved) = (member.number as usize).checked_sub(1) else {
            for (row, &time) in recording.times.iter().enumerate() {
                all.extend(recording.row(row).iter().zip(0..).map(|(&base, column)| Tornado {
                    column,
                    time,
                    base,
                    swings: Vec::new(),
                }));
            }
            *constants = member.inputs;
            return;
        };
        let values = (0..recording.times.len()).flat_map(|row| recording.row(row)).copied();
        for (Tornado { swings, base, .. }, value) in
            all.iter_mut().zip(values.chain(std::iter::repeat(f64::NAN)))
        {
            match swings.last_mut() {
                Some(swing) if moved % 2 == 1 => swing.results[1] = value,
                _ => swings.push(Swing {
                    input: moved / 2,
                    constant: constants[moved / 2],
                    results: [value, f64::NAN],
                }),
            }
            swings.pop_if(|own| own.results == [*base; 2]);
        }
    }

    pub fn finish(mut self) -> Vec<Tornado> {
        for Tornado { swings, base, .. } in &mut self.all {
            let width =
                |Swing { results: [a, b], .. }: &Swing| a.max(*b).max(*base) - a.min(*b).min(*base);
            swings.sort_by(|a, b| width(b).total_cmp(&width(a)));
        }
        self.all.sort_by_key(|own| own.column);
        self.all
    }
}
