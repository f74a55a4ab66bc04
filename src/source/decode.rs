//! Turns a file's bytes into text with `\n` line ends and no control characters.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Decodes UTF-8, UTF-16 or Windows-1252. Gives `None` for what is not text.
pub(super) fn decode(bytes: &[u8]) -> Option<String> {
    let marked = Encoding::for_bom(bytes).or_else(|| Some((unmarked_utf16(bytes)?, 0)));
    let text = match (marked, std::str::from_utf8(bytes)) {
        (Some((encoding, mark)), _) => encoding.decode_without_bom_handling(&bytes[mark..]).0,
        (None, Ok(text)) => text.into(),
        (None, Err(_)) => WINDOWS_1252.decode_without_bom_handling(bytes).0,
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
            '\u{feff}' | '\u{200b}' => {}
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
    fn binary_data_is_no_text() {
        assert_eq!(decode(b"PK\x03\x04\x14\0\0\0\x08\0model"), None);
    }
}
