//! Says what moved between two results: the first cause, and then how far the rest went.

use std::fmt::Write;

use super::numbers::compact;
use crate::source::wording::{count, exact, list, number};
use crate::study::{Cause, Comparison, Difference, Move};

const MOST_LINES: usize = 10;

/// What the two sides are called.
#[derive(Clone, Copy)]
pub(crate) struct Sides<'a> {
    pub old: &'a str,
    pub new: &'a str,
}

/// `departure` is when the results began to differ, if that lies before the first time compared.
pub(crate) fn describe_moves(
    comparison: &Comparison,
    cause: &Cause,
    departure: Option<f64>,
    sides: Sides,
) -> String {
    let (moves, first) = (&comparison.moves, &comparison.moves[cause.first]);
    let when = match (departure, first.first.time) {
        (Some(time), _) | (None, Some(time)) => format!("at time {}", number(time)),
        (None, None) => "between the times that are kept".to_owned(),
    };
    let noun = if cause.cards.is_empty() { "First difference" } else { "First cause" };
    let mut text = format!("{noun}: {}, {when}.\n", first.name);
    for (place, card) in &cause.cards {
        _ = writeln!(text, "  {place}: {}", card.replace('\n', "\n    "));
    }
    let place =
        first.first.time.map_or("its mean".to_owned(), |time| format!("at {}", number(time)));
    _ = writeln!(text, "  {place}: {}", both_values(first.first, sides));
    for constant in cause.constants.iter().map(|&own| &moves[own]) {
        _ = writeln!(text, "  it reads {}: {}", constant.name, both_values(constant.first, sides));
    }
    _ = writeln!(
        text,
        "{} of {} moved:",
        moves.len(),
        count(comparison.variables_compared, "variable")
    );

    let mut ranked: Vec<_> = moves.iter().collect();
    let rank = |own: &Move| (!std::ptr::eq(own, first), -share(own.largest));
    ranked.sort_by(|a, b| rank(a).partial_cmp(&rank(b)).expect("shares are not NaN"));
    let time = |own: Difference| own.time.map_or("mean".to_owned(), number);
    let row = |own: &&Move| {
        let largest = own.largest;
        [
            own.name.clone(),
            time(own.first),
            time(largest),
            compact(largest.old, 6),
            compact(largest.new, 6),
            change(largest),
        ]
    };
    let heading = ["", "from", "furthest at", sides.old, sides.new, "change"].map(str::to_owned);
    text + &aligned(
        &[heading].into_iter().chain(ranked.iter().take(MOST_LINES).map(row)).collect::<Vec<_>>(),
    ) + &more(moves.len())
}

/// For a run whose step was halved: the variables that moved by more than `threshold` of their size.
pub(crate) fn describe_step_dependence(shares: &[(f64, &Move)], threshold: f64) -> String {
    let notable: Vec<_> = shares.iter().filter(|(share, _)| *share > threshold).collect();
    let percent = |share: f64| format!("{}%", compact(100.0 * share, 2));
    let Some((largest, own)) = shares.first() else {
        return "Nothing depends on the step.\n".to_owned();
    };
    if notable.is_empty() {
        return format!(
            "Nothing moves by more than {} of its size. {} moves most, by {}.\n",
            percent(threshold),
            own.name,
            percent(*largest)
        );
    }
    let row = |(share, own): &&(f64, &Move)| {
        let Difference { time, old, new } = own.largest;
        [
            own.name.clone(),
            time.map(number).unwrap_or_default(),
            compact(old, 6),
            compact(new, 6),
            percent(*share),
        ]
    };
    let heading = ["", "at", "with DT", "with DT/2", "of its size"].map(str::to_owned);
    let rows: Vec<_> =
        [heading].into_iter().chain(notable.iter().take(MOST_LINES).map(row)).collect();
    format!(
        "Halving DT moves {} by more than {}:\n{}{}",
        count(notable.len(), "variable"),
        percent(threshold),
        aligned(&rows),
        more(notable.len())
    )
}

/// "Added: A, B and C." Nothing where there are no names.
pub(crate) fn describe_names(label: &str, names: &[String]) -> String {
    let rest = names
        .len()
        .checked_sub(3 * MOST_LINES)
        .filter(|&rest| rest > 0)
        .map(|rest| format!("{rest} more"));
    let shown = names.iter().take(3 * MOST_LINES).cloned().chain(rest);
    if names.is_empty() { String::new() } else { format!("{label}: {}.\n", list(shown, "and")) }
}

fn both_values(difference: Difference, sides: Sides) -> String {
    let digits = |value: f64| match number(difference.old) == number(difference.new) {
        true => exact(value),
        false => number(value),
    };
    format!(
        "{} {}, {} {} ({})",
        sides.old,
        digits(difference.old),
        sides.new,
        digits(difference.new),
        change(difference)
    )
}

fn share(difference: Difference) -> f64 {
    let share = difference.gap() / difference.old.abs();
    if share.is_nan() { f64::INFINITY } else { share }
}

fn change(difference: Difference) -> String {
    let sign = if difference.new > difference.old { "+" } else { "-" };
    match share(difference) {
        _ if difference.gap().is_infinite() => "not a finite number".to_owned(),
        share if share > 100.0 => format!("{sign}{}", compact(difference.gap(), 3)),
        share => format!("{sign}{}%", compact(100.0 * share, 3)),
    }
}

fn more(total: usize) -> String {
    if total > MOST_LINES {
        format!("  … and {} more\n", total - MOST_LINES)
    } else {
        String::new()
    }
}

/// The first column to the left, and the others to the right.
fn aligned<const COLUMNS: usize>(rows: &[[String; COLUMNS]]) -> String {
    let widths: [_; COLUMNS] =
        std::array::from_fn(|own| super::terminal::widest(rows.iter().map(|row| &row[own])));
    let line = |row: &[String; COLUMNS]| {
        (1..COLUMNS).fold(format!("  {:1$}", row[0], widths[0]), |line, own| {
            format!("{line}  {:>1$}", row[own], widths[own])
        }) + "\n"
    };
    rows.iter().map(line).collect()
}
