//! Reads the numbers in data cells, in the ways that people write them.

const MINUS_SIGNS: [char; 8] = ['-', '−', '–', '‐', '‑', '‒', '﹣', '－'];
const MARKS_OF_THOUSANDS: [char; 5] = ['.', ',', ' ', '\'', '’'];

/// What a column uses between the whole part and the fraction.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum DecimalMark {
    Point,
    Comma,
    /// A point can be trusted to part decimals, but a comma not to part thousands.
    ProbablyPoint,
    Unknown,
}

/// What a column's cells show of its decimal mark.
#[derive(Clone, Copy, Default)]
pub(super) struct Evidence {
    /// Some cell can have been written only with a decimal point.
    point: bool,
    comma: bool,
    has_words: bool,
}

impl Evidence {
    pub fn add(&mut self, cell: &str) {
        if plain_number(cell).is_some() {
            self.point |= cell.contains('.') && !may_be_grouped(cell);
            return;
        }
        match (read(cell, '.'), read(cell, ',')) {
            (Some(_), None) => self.point = true,
            (None, Some(_)) => self.comma = true,
            (None, None) => self.has_words |= !is_missing(cell) && age_label(cell).is_none(),
            _ => {}
        }
    }
}

impl DecimalMark {
    /// A column's own cells decide. Else the other columns of numbers do, unless the delimiter
    /// speaks against them.
    pub fn of_columns(columns: &[Evidence], delimiter: u8) -> Vec<Self> {
        let numeric = || columns.iter().filter(|own| !own.has_words);
        let usual =
            match (numeric().any(|own| own.point), numeric().any(|own| own.comma), delimiter) {
                (true, false, b';') => Self::ProbablyPoint,
                (true, false, _) => Self::Point,
                (false, true, b',') | (false, false, b';') | (true, true, _) => Self::Unknown,
                (false, true, _) => Self::Comma,
                (false, false, _) => Self::ProbablyPoint,
            };
        let of_column = |own: &Evidence| match (own.point, own.comma) {
            (true, false) => Self::Point,
            (false, true) => Self::Comma,
            (true, true) => Self::Unknown,
            (false, false) => usual,
        };
        columns.iter().map(of_column).collect()
    }
}

/// `mark` is asked only where it matters. The error completes the sentence "The cell holds X, ...".
pub(super) fn parse(cell: &str, mark: impl Fn() -> DecimalMark) -> Result<f64, &'static str> {
    use DecimalMark::*;
    if let Some(value) = plain_number(cell)
        && (!may_be_grouped(cell) || matches!(mark(), Point | ProbablyPoint))
    {
        return Ok(value);
    }
    match (read(cell, '.'), read(cell, ',')) {
        (None, None) => Err("which is not a number"),
        (Some(value), None) | (None, Some(value)) => Ok(value),
        (Some(with_point), Some(with_comma)) => match mark() {
            _ if with_point == with_comma => Ok(with_point),
            Point => Ok(with_point),
            Comma => Ok(with_comma),
            ProbablyPoint if !cell.contains(',') => Ok(with_point),
            _ => Err(
                "where the mark could part decimals or thousands; add a decimal, or drop the mark",
            ),
        },
    }
}

fn plain_number(cell: &str) -> Option<f64> {
    cell.parse().ok().filter(|value: &f64| value.is_finite())
}

/// Whether the point in a plain number could also part thousands.
fn may_be_grouped(cell: &str) -> bool {
    let parts = cell.trim_start_matches(['+', '-']).split_once('.');
    parts.is_some_and(|(whole, rest)| is_first_group(whole) && is_later_group(rest))
}

fn is_first_group(digits: &str) -> bool {
    (1..=3).contains(&digits.len()) && !digits.starts_with('0')
}

fn is_later_group(digits: &str) -> bool {
    digits.len() == 3 && digits.bytes().all(|own| own.is_ascii_digit())
}

/// A lone dash is not among these, because many tables use it for 0.
pub(super) fn is_missing(cell: &str) -> bool {
    let words = ["", "NA", "N/A", "#N/A", "NAN", "NULL", ".", "..", "...", "…", ":"];
    words.iter().any(|word| word.eq_ignore_ascii_case(cell))
}

pub(super) fn is_numeric(cell: &str) -> bool {
    plain_number(cell).or_else(|| read(cell, '.')).or_else(|| read(cell, ',')).is_some()
        || age_label(cell).is_some()
}

/// The first age of a group such as `<1`, `15-19` or `85+`, and the first age after it.
pub(super) fn age_label(cell: &str) -> Option<(f64, f64)> {
    if plain_number(cell).is_some() {
        return None;
    }
    let label = cell.to_lowercase().replace("years", "").replace("year", "").replace(' ', "");
    let whole = |text: &str| text.parse::<u8>().ok().map(f64::from);
    let after = |words: &[&str]| words.iter().find_map(|own| whole(label.strip_prefix(own)?));
    let before = |words: &[&str]| words.iter().find_map(|own| whole(label.strip_suffix(own)?));
    let closed = || {
        let (first, last) = label.split_once(MINUS_SIGNS).or_else(|| label.split_once("to"))?;
        Some((whole(first)?, whole(last)? + 1.0))
    };
    let open = before(&["+", "andover", "andolder", "ormore"]).or_else(|| after(&[">=", "≥"]));
    let first = after(&["<", "under"]).map(|until| (0.0, until));
    open.map(|from| (from, f64::INFINITY))
        .or(first)
        .or_else(closed)
        .filter(|(from, until)| from < until)
}

/// Reads a cell by one convention. Any other mark must part groups of three digits.
fn read(cell: &str, decimal: char) -> Option<f64> {
    if let Some(percentage) = cell.strip_suffix('%') {
        return format!("{}e-2", plain(percentage.trim_end(), decimal)?).parse().ok();
    }
    plain(cell, decimal)?.parse().ok().filter(|value: &f64| value.is_finite())
}

fn plain(cell: &str, decimal: char) -> Option<String> {
    let cell = cell.replace(MINUS_SIGNS, "-");
    let (whole, fraction) = cell.split_once(decimal).unwrap_or((&cell, ""));
    let mark = whole.chars().find(|own| MARKS_OF_THOUSANDS.contains(own));
    let groups: Vec<_> = whole.split(|own| Some(own) == mark).collect();
    let is_grouped = is_first_group(groups[0].trim_start_matches(['+', '-']))
        && groups[1..].iter().copied().all(is_later_group);
    let point = if cell.contains(decimal) { "." } else { "" };
    (groups.len() == 1 || is_grouped).then(|| format!("{}{point}{fraction}", groups.concat()))
}
