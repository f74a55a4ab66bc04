//! Takes off what a printed listing has beside its cards: line numbers in front, and serial
//! numbers past column 72. Either is believed only where most lines have it.

/// Punched cards have their serial numbers to the right of this.
pub(crate) const LAST_COLUMN: usize = 72;

/// Each line without its margins and trailing blanks, with the byte at which that starts.
pub(super) fn card_lines(text: &str) -> Vec<(usize, &str)> {
    let mut end = 0;
    let mut lines: Vec<_> = (text.split_inclusive('\n'))
        .map(|line| {
            end += line.len();
            (end - line.len(), line.trim_end())
        })
        .collect();
    let filled = lines.iter().filter(|(_, line)| !line.is_empty()).count();
    let is_most = |count: usize| count > 1 && 2 * count > filled;

    if is_most(lines.iter().filter_map(|(_, line)| after_line_number(line)).count()) {
        for (start, line) in &mut lines {
            let card = after_line_number(line).unwrap_or(line);
            (*start, *line) = (*start + line.len() - card.len(), card);
        }
    }
    let stands_apart = |line: &&str| {
        serial_start(line)
            .is_some_and(|at| line[..at].ends_with(' ') || line[at..].starts_with(' '))
    };
    let mut widths: Vec<_> =
        lines.iter().map(|(_, line)| *line).filter(stands_apart).map(width).collect();
    widths.sort_unstable();
    if let Some(usual) = widths.chunk_by(usize::eq).find(|alike| is_most(alike.len())) {
        for (_, line) in lines.iter_mut().filter(|(_, line)| width(line) == usual[0]) {
            *line = line[..serial_start(line).unwrap_or(line.len())].trim_end();
        }
    }
    lines
}

fn width(line: &str) -> usize {
    line.chars().count()
}

/// After `10`, `10.` or `10:`, and one blank. The number of a DYNAMO I form has no blank.
fn after_line_number(line: &str) -> Option<&str> {
    let is_digit = |own: char| own.is_ascii_digit();
    let rest = line.trim_start().strip_prefix(is_digit)?.trim_start_matches(is_digit);
    let rest = rest.strip_prefix(['.', ':', ')', '|']).unwrap_or(rest);
    if rest.is_empty() { Some(rest) } else { rest.strip_prefix([' ', '\t']) }
}

/// Where column 73 starts, if the line goes on with a short text that ends in a digit, such as `WLD00120`.
fn serial_start(line: &str) -> Option<usize> {
    let (start, _) = line.char_indices().nth(LAST_COLUMN)?;
    let serial = line[start..].trim_start();
    let is_serial = serial.len() <= 8
        && serial.ends_with(|own: char| own.is_ascii_digit())
        && serial.bytes().all(|own| own.is_ascii_alphanumeric() || own == b' ' || own == b'-');
    is_serial.then_some(start)
}
