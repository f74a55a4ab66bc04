//! XML as a tree with positions. Prefixes need no declaration, and only XML's own entities are read.

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion, escape};

use crate::source::{Diagnostic, FileId, Span};

const DEEPEST: usize = 200;

pub(super) struct Element {
    /// With a vendor's prefix, but without that of the standard.
    pub name: String,
    attributes: Vec<(String, String)>,
    pub children: Vec<Element>,
    /// The `<element>` children, which may be too many to search among.
    pub parts: Vec<Element>,
    pub text: String,
    /// Where each piece of the text starts, in it and in the file.
    pieces: Vec<(usize, usize)>,
    /// The start tag.
    pub span: Span,
}

pub(super) fn parse(file: FileId, text: &str) -> Result<Element, Diagnostic> {
    let span = |start: usize, end: usize| {
        let on_boundary =
            |at: usize| (0..=at).rfind(|&own| text.is_char_boundary(own)).unwrap_or(0);
        let start = on_boundary(start.min(text.len().saturating_sub(2)));
        Span::new(file, start, on_boundary(end).max(start))
    };
    let broken = |cause: &dyn std::fmt::Display, span| {
        let cause = cause.to_string();
        let cause =
            cause.trim_start_matches("syntax error: ").trim_start_matches("ill-formed document: ");
        Diagnostic::error(format!("The XML is broken: {cause}.")).at(span, "here")
    };
    let (mut reader, mut open) = (Reader::from_str(text), Vec::<Element>::new());
    reader.config_mut().expand_empty_elements = true;
    loop {
        let start = reader.buffer_position() as usize;
        let event = reader.read_event().map_err(|cause| {
            let at = reader.error_position() as usize;
            broken(&cause, span(at, at + 1))
        })?;
        let here = span(start, reader.buffer_position() as usize);
        let mut add_text = |piece: &str, start| {
            open.last_mut().into_iter().for_each(|own| own.add_text(piece, start))
        };
        match event {
            Event::Text(piece) => add_text(&piece, start),
            Event::CData(piece) => add_text(&piece, start + "<![CDATA[".len()),
            Event::GeneralRef(name) => {
                let reference = format!("&{};", &*name);
                add_text(
                    &escape::unescape(&reference).map_err(|_| own_entity(&reference, here))?,
                    start,
                );
            }
            Event::Start(_) if open.len() == DEEPEST => {
                let message = format!("The XML is nested past the limit of {DEEPEST}.");
                return Err(Diagnostic::error(message).at(here, "too deep"));
            }
            Event::Start(tag) => {
                open.push(Element::new(&tag, here).map_err(|cause| broken(&cause, here))?)
            }
            Event::End(_) => match (open.pop(), open.last_mut()) {
                (Some(part), Some(parent)) if part.name == "element" => parent.parts.push(part),
                (Some(child), Some(parent)) => parent.children.push(child),
                (Some(root), None) if text[here.end as usize..].contains("<xmile") => {
                    return Err(broken(&"a second document follows this one", root.span));
                }
                (root, _) => return root.ok_or_else(|| broken(&"this tag closes nothing", here)),
            },
            Event::Eof => {
                return Err(match open.last() {
                    Some(own) => {
                        broken(&format!("the file ends before <{}> is closed", own.name), own.span)
                    }
                    None => broken(&"it has no element", here),
                });
            }
            _ => {}
        }
    }
}

fn own_entity(reference: &str, span: Span) -> Diagnostic {
    Diagnostic::error(format!("The entity {reference} is not expanded."))
        .at(span, "not one of XML's own")
        .hint("Write out what it stands for.")
}

impl Element {
    fn new(tag: &BytesStart, span: Span) -> Result<Self, quick_xml::Error> {
        // The check for repeats takes quadratic time.
        let attributes = tag
            .attributes()
            .with_checks(false)
            .map(|own| {
                let own = own?;
                Ok((
                    own.key.0.to_owned(),
                    own.normalized_value(XmlVersion::Implicit1_0)?.into_owned(),
                ))
            })
            .collect::<Result<_, quick_xml::Error>>()?;
        let name = tag.name().0.trim_start_matches("xmile:").to_owned();
        Ok(Self {
            name,
            attributes,
            children: Vec::new(),
            parts: Vec::new(),
            text: String::new(),
            pieces: Vec::new(),
            span,
        })
    }

    fn add_text(&mut self, piece: &str, start: usize) {
        if self.children.is_empty() && self.parts.is_empty() {
            self.pieces.push((self.text.len(), start));
            self.text.push_str(piece);
        }
    }

    /// With any prefix or none.
    pub fn attribute(&self, name: &str) -> Option<&str> {
        let is_named =
            |key: &str| key == name || key.split_once(':').is_some_and(|(_, own)| own == name);
        let exact = self.attributes.iter().find(|(key, _)| key == name);
        exact
            .or_else(|| self.attributes.iter().find(|(key, _)| is_named(key)))
            .map(|(_, value)| &value[..])
    }

    pub fn all<'e>(&'e self, name: &'e str) -> impl Iterator<Item = &'e Self> + Clone {
        self.children.iter().filter(move |child| child.name == name)
    }

    pub fn child(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.name == name)
    }

    pub fn text_of(&self, child: &str) -> &str {
        self.child(child).map_or("", |own| own.text.trim())
    }

    /// An option is on unless it says `false`.
    pub fn option(&self, name: &str) -> Option<bool> {
        self.child(name).map(|own| !own.text.trim().eq_ignore_ascii_case("false"))
    }

    /// An attribute's value as the text of an element, so that it can be parsed as an equation.
    pub fn holding(&self, text: &str) -> Self {
        let (name, attributes, children, parts, pieces) = Default::default();
        Self { name, attributes, children, parts, text: text.to_owned(), pieces, span: self.span }
    }

    pub fn required(&self, attribute: &str) -> Result<&str, Diagnostic> {
        self.attribute(attribute)
            .ok_or_else(|| self.fault(format!("This <{}> has no {attribute}.", self.name)))
    }

    pub fn fault(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(self.span, "here")
    }

    /// Where a range of the text was typed. For an empty one, the start tag.
    pub fn span_of(&self, range: std::ops::Range<usize>) -> Span {
        let in_file = |byte: usize| {
            let (start, offset) =
                self.pieces[self.pieces.partition_point(|&(start, _)| start <= byte) - 1];
            offset + byte - start
        };
        if range.is_empty() || self.pieces.is_empty() {
            self.span
        } else {
            Span::new(self.span.file, in_file(range.start), in_file(range.end - 1) + 1)
        }
    }
}
