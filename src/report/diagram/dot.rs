//! A diagram in Graphviz's language.

use std::fmt::Write;

use super::{Diagram, Link, Shape};

impl Diagram {
    pub fn to_dot(&self) -> String {
        let mut text = format!("digraph {{\n  label={};\n  rankdir=LR;\n", quoted(&self.title));
        for (number, node) in self.nodes.iter().enumerate() {
            let shape = match node.shape {
                Shape::Stock => "box",
                Shape::Valve => "diamond",
                Shape::Cloud => "point",
                Shape::Auxiliary => "ellipse",
                Shape::Constant => "plaintext",
            };
            let style = if node.is_outside { ", color=gray, fontcolor=gray" } else { "" };
            _ = writeln!(
                text,
                "  n{number} [label={}, tooltip={}, shape={shape}{style}];",
                quoted(&node.name),
                quoted(&node.description)
            );
        }
        for Link { from, to, sign } in &self.links {
            let style = sign.map_or("color=\"black:white:black\", weight=8".to_owned(), |own| {
                format!("label=\"{}\"", own.choose(["+", "−", "±", ""]))
            });
            _ = writeln!(text, "  n{from} -> n{to} [{style}];");
        }
        text + "}\n"
    }
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}
