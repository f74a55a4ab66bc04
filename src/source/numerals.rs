//! Reads the numbers in data cells, in the ways that people write them.

/// What a file uses between the whole part and the fraction.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum DecimalMark {
    Point,
    Comma,
    /// No cell shows it, and the file's kind suggests the point.
    ProbablyPoint,
    Unknown,
}

impl DecimalMark {
    /// Looks for cells that only one convention can have written.
    pub fn infer<'a>(cells: impl Iterator<Item = &'a str>, has_semicolons: bool) -> Self {
        let (mut point, mut comma) = (false, false);
        for cell in cells {
            let readings = (read(cell, '.'), read(cell, ','));
            point |= matches!(readings, (Some(_), None));
            comma |= matches!(readings, (None, Some(_)));
        }
        match (point, comma) {
            (true, false) => Self::Point,
            (false, true) => Self::Comma,
            (false, false) if !has_semicolons => Self::ProbablyPoint,
            _ => Self::Unknown,
        }
    }
}

/// The error completes the sentence "The cell holds X, ...".
pub(super) fn parse(cell: &str, mark: DecimalMark) -> Result<f64, &'static str> {
    if let Some(value) = unmistakable(cell) {
        return Ok(value);
    }
    match (read(cell, '.'), read(cell, ','), mark) {
        (None, None, _) => Err("which is not a number"),
        (Some(value), None, _) | (None, Some(value), _) => Ok(value),
        (Some(value), Some(other), _) if value == other => Ok(value),
        (Some(value), _, DecimalMark::Point) | (_, Some(value), DecimalMark::Comma) => Ok(value),
        (Some(value), _, DecimalMark::ProbablyPoint) if !cell.contains(',') => Ok(value),
        _ => {
            Err("where the mark could part decimals or thousands; add a decimal, or drop the mark")
        }
    }
}

/// Most cells are plain numbers, with no point that could part thousands.
fn unmistakable(cell: &str) -> Option<f64> {
    let may_be_grouped =
        cell.split_once('.').is_some_and(|(whole, rest)| rest.len() == 3 && whole != "0");
    cell.parse().ok().filter(|value: &f64| value.is_finite() && !may_be_grouped)
}

pub(super) fn is_missing(cell: &str) -> bool {
    ["", "NA", "N/A", "#N/A", "NAN", ".."].iter().any(|word| word.eq_ignore_ascii_case(cell))
}

pub(super) fn is_numeric(cell: &str) -> bool {
    age_label(cell).is_some() || read(cell, '.').or(read(cell, ',')).is_some()
}

/// The first age of a group such as `15-19` or `85+`, and the first age after it.
pub(super) fn age_label(cell: &str) -> Option<(f64, f64)> {
    let whole = |text: &str| text.trim().parse::<u8>().ok().map(f64::from);
    match cell.split_once(['-', '–']) {
        Some((first, last)) => {
            whole(first).zip(whole(last).map(|own| own + 1.0)).filter(|(from, until)| from < until)
        }
        None => Some((whole(cell.strip_suffix('+')?)?, f64::INFINITY)),
    }
}

/// Reads a cell by one convention. Any other mark must part groups of three digits.
fn read(cell: &str, decimal: char) -> Option<f64> {
    if let Some(percentage) = cell.strip_suffix('%') {
        return format!("{}e-2", plain(percentage.trim_end(), decimal)?).parse().ok();
    }
    plain(cell, decimal)?.parse().ok().filter(|value: &f64| value.is_finite())
}

fn plain(cell: &str, decimal: char) -> Option<String> {
    let cell = cell.replace(['−', '–'], "-");
    let (whole, fraction) = cell.split_once(decimal).unwrap_or((&cell, ""));
    let groups: Vec<_> = whole.split(['.', ',', ' ', '\'']).collect();
    let leading = groups[0].trim_start_matches(['+', '-']);
    let is_group = |group: &&str| group.len() == 3 && group.bytes().all(|b| b.is_ascii_digit());
    let is_grouped = (1..=3).contains(&leading.len())
        && !leading.starts_with('0')
        && groups[1..].iter().all(is_group);
    let point = if cell.contains(decimal) { "." } else { "" };
    (groups.len() == 1 || is_grouped).then(|| format!("{}{point}{fraction}", groups.concat()))
}
