//! Files and positions as the protocol writes them: URIs, and columns in UTF-16 units.

use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::{Value, json};

use crate::source::{SourceFile, Sources, Span};

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b':');

/// `None` for a document that is no file yet.
pub(super) fn path_of(uri: &str) -> Option<PathBuf> {
    let path = percent_decode_str(uri.strip_prefix("file://")?).decode_utf8().ok()?;
    Some(PathBuf::from(if cfg!(windows) { path.trim_start_matches('/') } else { &path }))
}

pub(super) fn uri_of(path: &Path) -> String {
    let path =
        path.to_string_lossy().trim_start_matches(r"\\?\").replace(std::path::MAIN_SEPARATOR, "/");
    format!("file:///{}", utf8_percent_encode(path.trim_start_matches('/'), ESCAPED))
}

pub(super) fn range(sources: &Sources, span: Span) -> Value {
    json!({ "start": position(&sources[span.file], span.start), "end": position(&sources[span.file], span.end) })
}

fn position(file: &SourceFile, offset: u32) -> Value {
    let line = file.text[..offset as usize].rsplit('\n').next().unwrap_or_default();
    json!({ "line": file.position(offset).0 - 1, "character": line.encode_utf16().count() })
}

/// The byte at a position, or at the end of its line.
pub(super) fn offset(text: &str, position: &Value) -> Option<u32> {
    let (line, column) =
        (position["line"].as_u64()? as usize, position["character"].as_u64()? as usize);
    let (start, mut units) =
        (text.split_inclusive('\n').take(line).map(str::len).sum::<usize>(), 0);
    let before = text[start..].chars().take_while(|&own| {
        units += own.len_utf16();
        own != '\n' && units <= column
    });
    Some((start + before.map(char::len_utf8).sum::<usize>()) as u32)
}
