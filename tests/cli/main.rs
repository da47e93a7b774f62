//! The command line, end to end.

mod calibration;
mod data_sets;
mod deep;
mod graphs;
mod inputs;
mod locating;
mod model_changes;
mod model_file;
mod pages;
mod poses;
mod recognition;
mod scenes;
mod serving;
mod streams;
mod support;
mod surroundings;
mod thresholds;
#[path = "../../backbone/tests/support/tiny.rs"]
mod tiny;
mod videos;
