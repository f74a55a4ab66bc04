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
mod estimating;
mod faults;
mod fitting;
mod functions;
mod gradients;
mod macros;
mod methods;
mod optimizing;
mod pde;
mod population;
mod runs;
mod schedules;
mod snapshots;
mod support;
mod watching;
