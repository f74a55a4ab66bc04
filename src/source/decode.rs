//! Turns a file's bytes into text with `\n` line ends and no control characters.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Decodes UTF-8, UTF-16 or Windows-1252. Gives `None` for what is not text.
pub(super) fn decode(bytes: &[u8]) -> Option<String> {
    let marked = Encoding::for_bom(bytes).or_else(|| Some((unmarked_utf16(bytes)?, 0)));
    let text = match (marked, std::str::from_utf8(bytes)) {
        (Some((encoding, mark)), _) => encoding.decode_without_bom_handling(&bytes[mark..]).0,
        (None, Ok(text)) => text.into(),
        (None, Err(_)) if is_mostly_utf8(bytes) => {
            let pieces =
                bytes.utf8_chunks().map(|own| own.valid().to_owned() + &western(own.invalid()));
            pieces.collect()
        }
        (None, Err(_)) => western(bytes),
    };
    let text = text.trim_end_matches(['\x1a', '\0', '\r', '\n']);
    let controls = text.chars().filter(|c| c.is_control() && !c.is_whitespace()).count();
    let is_binary = text.contains('\0') || controls > 2 + text.len() / 50;
    (!is_binary).then(|| normalize(text))
}

/// Makes line ends uniform, and blanks out what a terminal would obey instead of show.
pub(super) fn normalize(text: &str) -> String {
    let mut clean = String::with_capacity(text.len() + 1);
    let mut rest = text;
    while let Some(plain) =
        rest.bytes().position(|byte| !matches!(byte, b' '..=b'~' | b'\n' | b'\t'))
    {
        clean.push_str(&rest[..plain]);
        let mut characters = rest[plain..].chars();
        match characters.next().unwrap_or_default() {
            '\r' if characters.as_str().starts_with('\n') => {}
            '\r' | '\u{85}' | '\u{2028}' | '\u{2029}' => clean.push('\n'),
            // A page break inside a line would make the next card a description.
            '\x0b' | '\x0c' if is_inside_line(&clean, characters.as_str()) => clean.push('\n'),
            '\u{feff}' | '\u{200b}' => {}
            // Beside other scripts, these shape the letters.
            other
                if is_invisible(other)
                    && clean.chars().next_back().is_none_or(|own| own.is_ascii()) => {}
            other if other.is_control() || other.is_whitespace() => clean.push(' '),
            other => clean.push(other),
        }
        rest = characters.as_str();
    }
    clean.push_str(rest);
    if !clean.ends_with('\n') {
        clean.push('\n');
    }
    clean
}

/// Whether reading may drop this character or end a line at it, and so move what follows.
pub(crate) fn moves_text(character: char) -> bool {
    is_invisible(character)
        || matches!(character, '\x0b' | '\x0c' | '\u{85}' | '\u{2028}' | '\u{2029}' | '\u{feff}')
}

/// Whether the bytes seem to be in some other code page, which reading garbles. Western words
/// seldom have three letters with accents in a row.
pub(crate) fn is_foreign(bytes: &[u8]) -> bool {
    let is_unicode = Encoding::for_bom(bytes).is_some()
        || unmarked_utf16(bytes).is_some()
        || is_mostly_utf8(bytes);
    let is_letter = |byte: &u8| !byte.is_ascii() && !matches!(byte, 0xa0 | 0x96 | 0x97);
    !is_unicode
        && (bytes.windows(3).any(|three| three.iter().all(is_letter))
            || bytes.iter().any(|byte| matches!(byte, 0x81 | 0x8d | 0x8f | 0x90 | 0x9d)))
}

fn western(bytes: &[u8]) -> Cow<'_, str> {
    WINDOWS_1252.decode_without_bom_handling(bytes).0
}

/// Such a file has had a few characters pasted in from another.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let valid =
        bytes.utf8_chunks().flat_map(|own| own.valid().chars()).filter(|own| !own.is_ascii());
    valid.count() >= bytes.utf8_chunks().map(|own| own.invalid().len()).sum()
}

fn is_invisible(character: char) -> bool {
    matches!(character, '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}' | '\u{2066}'..='\u{2069}')
}

fn is_inside_line(before: &str, after: &str) -> bool {
    let is_text = |next: Option<char>| next.is_some_and(|own| !matches!(own, '\n' | '\r'));
    is_text(before.chars().next_back()) && is_text(after.chars().next())
}

/// In UTF-16, nearly every second byte of a mostly Latin text is zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let (pairs, _) = bytes.as_chunks::<2>();
    let sample = &pairs[..pairs.len().min(256)];
    let mostly_zero = |side: usize| {
        let latin = sample.iter().filter(|pair| pair[side] == 0 && pair[1 - side] != 0);
        latin.count() * 4 > sample.len() * 3
    };
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|&(side, _)| mostly_zero(side)).map(|(_, e)| e)
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn every_encoding_and_line_end_gives_the_same_text() {
        let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
        for bytes in [
            "* Québec\nC A=1".as_bytes(),
            "\u{feff}*\u{a0}Québec\r\nC A=1\r\n\x1a".as_bytes(),
            b"* Qu\xe9bec\rC A=1\r",
            &utf16("\u{feff}* Québec\r\nC A=1"),
            &utf16("* Québec\nC A=1\n"),
        ] {
            assert_eq!(decode(bytes).as_deref(), Some("* Québec\nC A=1\n"));
        }
    }

    #[test]
    fn one_stray_byte_spoils_no_other_letter() {
        assert_eq!(decode(b"\xe2\x88\x921 caf\xe9").as_deref(), Some("−1 café\n"));
    }

    #[test]
    fn binary_data_is_no_text() {
        assert_eq!(decode(b"PK\x03\x04\x14\0\0\0\x08\0model"), None);
    }
}
