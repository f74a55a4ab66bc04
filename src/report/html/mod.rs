//! One self-contained HTML file, with figures that answer to the pointer.

use std::collections::HashSet;
use std::fmt::Write;

use super::diagram::Diagram;
use super::figure::Figure;
use super::markup::escape;
use crate::model::{System, Visibility};

/// Nothing may be fetched, whatever the page holds.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

pub(crate) struct Document {
    title: String,
    /// Each heading with its content as HTML.
    sections: Vec<(String, String)>,
}

impl Document {
    pub fn new(title: &str) -> Self {
        Self { title: title.to_owned(), sections: Vec::new() }
    }

    pub fn begin_section(&mut self, heading: &str) {
        self.sections.push((heading.to_owned(), String::new()));
    }

    pub fn add_figure(&mut self, figure: &Figure) {
        self.add(&format!("<figure>{}</figure>\n", figure.to_svg(true)));
    }

    pub fn add_diagram(&mut self, diagram: &Diagram) {
        diagram
            .to_svg()
            .iter()
            .for_each(|svg| self.add(&format!("<div class=\"diagram\">{svg}</div>\n")));
    }

    pub fn add_text(&mut self, text: &str) {
        self.add(&format!("<pre>{}</pre>\n", escape(text.trim_end())));
    }

    /// Lists the variables of `system` whose cards `base` does not have.
    pub fn add_equations(&mut self, system: &System, base: Option<&System>) {
        let known: HashSet<_> = base
            .iter()
            .flat_map(|base| base.variable_ids().flat_map(|id| base.cards_of(id)))
            .collect();
        let mut rows = String::new();
        for id in system.variable_ids().filter(|&id| system[id].visibility == Visibility::Public) {
            let cards = system.cards_of(id).into_iter().filter(|card| !known.contains(card));
            let cards: Vec<_> = cards.map(|card| system.sources.card_text(card)).collect();
            if !cards.is_empty() {
                let variable = &system[id];
                let [name, cards, description, unit] =
                    [&variable.name, &cards.join("\n"), &variable.description, &variable.unit]
                        .map(|own| escape(own));
                _ = writeln!(
                    rows,
                    "<tr><th>{name}</th><td><code>{cards}</code></td><td>{description}</td><td>{unit}</td></tr>"
                );
            }
        }
        match base {
            None => self.add(&format!("<input type=\"search\" placeholder=\"Filter\" aria-label=\"Filter the equations\">\n<table>\n{rows}</table>\n")),
            Some(_) if rows.is_empty() => {}
            Some(_) => self.add(&format!("<details><summary>What this run changes</summary><table>\n{rows}</table></details>\n")),
        }
    }

    fn add(&mut self, html: &str) {
        if let Some((_, content)) = self.sections.last_mut() {
            content.push_str(html);
        }
    }

    pub fn finish(self) -> String {
        let (mut links, mut body) = (String::new(), String::new());
        for (number, (heading, content)) in self.sections.iter().enumerate() {
            let heading = escape(heading);
            _ = writeln!(links, "<a href=\"#section-{number}\">{heading}</a>");
            _ = writeln!(
                body,
                "<section id=\"section-{number}\">\n<h2>{heading}</h2>\n{content}</section>"
            );
        }
        let (title, style, script) =
            (escape(&self.title), include_str!("report.css"), include_str!("report.js"));
        format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n\
             <title>{title}</title>\n<style>\n{style}</style>\n</head>\n<body>\n<nav>\n{links}</nav>\n<main>\n<h1>{title}</h1>\n\
             <p class=\"hint\">Point at a chart for its values. Click a name in a legend to switch its curve off or on.</p>\n\
             {body}</main>\n<div id=\"readout\" hidden></div>\n<script>\n{script}</script>\n</body>\n</html>\n"
        )
    }
}
