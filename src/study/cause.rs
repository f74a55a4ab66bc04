//! Picks, among all that moved, the variable that moved first and furthest upstream.

use std::collections::HashMap;

use super::{Comparison, Move, ResultTable};
use crate::model::{Kind, Moment, System, VariableId};

#[derive(Debug, Default)]
pub(crate) struct Cause {
    /// Its place among the comparison's moves.
    pub first: usize,
    /// Its cards, each with its file and line.
    pub cards: Vec<(String, String)>,
    /// The places among the moves of the constants that it reads.
    pub constants: Vec<usize>,
}

impl Cause {
    /// `None` if nothing moved. Without a system, the earliest move is all that is known.
    pub fn find(
        comparison: &Comparison,
        tables: [&ResultTable; 2],
        system: Option<&System>,
    ) -> Option<Self> {
        let moves = Some(&comparison.moves).filter(|moves| !moves.is_empty())?;
        let Some(system) = system else {
            return Some(Self::default());
        };
        let public: HashMap<_, _> = system
            .public_variables()
            .into_iter()
            .map(|own| (system[own.variable].name.as_str(), own.variable))
            .collect();
        let variable = |own: &Move| public.get(variable_name(&own.name)).copied();
        let is_constant = |own: &Move| variable(own).is_some_and(|id| system[id].kind.is_fixed());

        // A constant differs from the start, but what matters is where it first has an effect.
        let time = moves.iter().find(|own| !is_constant(own)).map(Move::start);
        let moment = if time.is_none_or(|own| own == system.start_time) {
            Moment::Start
        } else {
            Moment::Step
        };
        let ranks: HashMap<VariableId, usize> =
            system.upstream_first(moment).into_iter().zip(0..).collect();
        let mut constants: HashMap<_, Vec<_>> = HashMap::new();
        for (place, own) in moves.iter().enumerate().filter(|(_, own)| is_constant(own)) {
            constants.entry(variable(own)).or_default().push(place);
        }
        let moved_inputs = |own: &Move| {
            let inputs = variable(own).map(|id| system.makeup(id).inputs).unwrap_or_default();
            inputs.into_iter().filter_map(|input| constants.get(&Some(input)))
        };
        // Between two kept times, feedback carries a change to everything. An edit then tells more than the order.
        let is_edited = |own: &Move| {
            let [old, new] = [(tables[0], own.series.0), (tables[1], own.series.1)]
                .map(|(table, place)| &table.series[place]);
            old.mean.is_some()
                && moment == Moment::Step
                && (old.digest != new.digest || moved_inputs(own).next().is_some())
        };
        let candidates = (0..moves.len()).filter(|&own| {
            time.is_none_or(|time| moves[own].start() == time && !is_constant(&moves[own]))
        });
        let first = candidates.min_by_key(|&own| {
            (
                !is_edited(&moves[own]),
                variable(&moves[own]).and_then(|id| ranks.get(&id)).unwrap_or(&usize::MAX),
            )
        })?;

        let spans = variable(&moves[first]).map(|id| {
            let tables =
                system.makeup(id).inputs.into_iter().filter(|&own| system[own].kind == Kind::Table);
            [id].into_iter()
                .chain(tables)
                .flat_map(|own| system.cards_of(own))
                .take(8)
                .collect::<Vec<_>>()
        });
        let card = |span| (system.sources.line_of(span), system.sources.card_text(span));
        let mut constants: Vec<_> = moved_inputs(&moves[first]).flatten().copied().collect();
        constants.sort_unstable();
        Some(Self {
            first,
            cards: spans.unwrap_or_default().into_iter().map(card).collect(),
            constants,
        })
    }
}

/// `P` from `P(3)`, and from the `SUM(P(*))` that stands for a large array.
fn variable_name(series: &str) -> &str {
    let summed = series.strip_prefix("SUM(").and_then(|rest| rest.strip_suffix("(*))"));
    summed.unwrap_or_else(|| series.split('(').next().unwrap_or(series))
}
