//! Pieces that messages are put together from: suggestions, lists, counts and numbers.

use std::fmt::Display;

use super::rounding::round_to_digits;

/// The known name that `typed` is most likely a slip for.
pub(crate) fn closest<'a>(
    typed: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    closest_ranked(typed, known.into_iter().map(|name| ((), name)))
}

/// The same, where the lower rank wins among names that are equally near.
pub(crate) fn closest_ranked<'a, Rank: Ord>(
    typed: &str,
    known: impl Iterator<Item = (Rank, &'a str)>,
) -> Option<&'a str> {
    let typed = by_shape(typed);
    let length = typed.chars().count();
    let allowed = (length / 3).clamp(usize::from(length > 1), 3);
    let excess = |name: &str| name.len().abs_diff(typed.len());
    known
        .filter(|(_, name)| excess(name) <= allowed && name.len() <= 200)
        .map(|(rank, name)| {
            (strsim::osa_distance(&typed, &by_shape(name)), rank, excess(name), name)
        })
        .filter(|&(distance, ..)| distance <= allowed)
        .min()
        .map(|(.., name)| name)
}

/// Merges the characters that look alike in print.
fn by_shape(name: &str) -> String {
    name.to_uppercase().replace('0', "O").replace('1', "L")
}

/// "A", "A and B", "A, B and C".
pub(crate) fn list(items: impl IntoIterator<Item = impl Display>, conjunction: &str) -> String {
    let items: Vec<_> = items.into_iter().map(|item| item.to_string()).collect();
    match items.split_last() {
        None => String::new(),
        Some((only, [])) => only.clone(),
        Some((last, others)) => format!("{} {conjunction} {last}", others.join(", ")),
    }
}

/// With its code, unless it is a plain one: it may be invisible, or look like another.
pub(crate) fn character(own: char) -> String {
    if own.is_ascii() { own.to_string() } else { format!("{own} (U+{:04X})", u32::from(own)) }
}

/// "1 run", "2 runs".
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// A title as a variable's name would be written: `Live births` becomes `LIVE_BIRTHS`.
pub(crate) fn as_name(title: &str) -> String {
    let words = title.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("_").to_uppercase()
}

/// Guards text that a spreadsheet would take for the start of a formula.
pub(crate) fn spreadsheet_text(text: &str) -> String {
    if text.starts_with(['=', '+', '-', '@']) { format!("'{text}") } else { text.to_owned() }
}

/// The text that [`spreadsheet_text`] was given.
pub(crate) fn from_spreadsheet(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|text| spreadsheet_text(text) == cell).unwrap_or(cell)
}

/// The shortest digits that read back to the same value.
pub(crate) fn exact(value: f64) -> String {
    exact_in(value, &mut zmij::Buffer::new()).to_owned()
}

/// The same without allocating.
pub(crate) fn exact_in(value: f64, buffer: &mut zmij::Buffer) -> &str {
    if value == 0.0 {
        return "0";
    }
    let digits = buffer.format(value);
    digits.strip_suffix(".0").unwrap_or(digits)
}

/// A number as a message shows it: without the noise in a double's last digits.
pub(crate) fn number(value: f64) -> String {
    exact(round_to_digits(value, 10)).replace("inf", "infinity").replace("e+", "e")
}

#[cfg(test)]
mod tests {
    use super::closest;

    #[test]
    fn suggests_only_near_names() {
        let known = ["BIRTHS", "POP", "AGE1", "AGE2", "X"];
        assert_eq!(closest("BIRHTS", known), Some("BIRTHS"));
        assert_eq!(closest("P0P", known), Some("POP"));
        assert_eq!(closest("AGEL", known), Some("AGE1"));
        assert_eq!(closest("DEATHS", known), None);
        assert_eq!(closest("Y", known), None);
    }
}
