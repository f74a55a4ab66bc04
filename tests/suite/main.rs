//! Tests through the public interface and the binary. One program, so that it links once.

mod api;
mod arrays;
mod cards;
mod charts;
mod classic;
mod command_line;
mod comparing;
mod data;
mod delays;
mod docs;
mod faults;
mod functions;
mod macros;
mod methods;
mod pde;
mod population;
mod runs;
mod snapshots;
mod support;
mod watching;
