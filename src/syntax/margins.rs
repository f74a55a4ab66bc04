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
    // Columns are counted from a card's first letter, or else from the edge of the page.
    let views: [fn(&str) -> &str; 2] = [str::trim_start, |line| line];
    let usual_widths = views.map(|view| {
        let cards = lines.iter().map(|(_, line)| view(line));
        let mut widths: Vec<_> = cards.filter(|own| has_serial_apart(own)).map(width).collect();
        widths.sort_unstable();
        widths.chunk_by(usize::eq).find(|alike| is_most(alike.len())).map(|alike| alike[0])
    });
    for (_, line) in &mut lines {
        let serial = views.iter().zip(usual_widths).find_map(|(view, usual)| {
            let card = view(line);
            Some(card.len() - serial_start(card).filter(|_| usual == Some(width(card)))?)
        });
        *line = line[..line.len() - serial.unwrap_or(0)].trim_end();
    }
    lines
}

fn has_serial_apart(card: &str) -> bool {
    serial_start(card).is_some_and(|at| card[..at].ends_with(' ') || card[at..].starts_with(' '))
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
