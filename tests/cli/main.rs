//! The command line, end to end.

mod calibration;
mod counting;
mod data_set_layouts;
mod data_sets;
mod exports;
mod following;
mod graphs;
mod guessing;
mod held;
mod inputs;
mod inspecting;
mod jobs;
mod keeping;
mod locating;
mod lookalikes;
mod model_changes;
mod model_file;
mod model_safety;
mod network;
mod pages;
mod poses;
mod presets;
mod recognition;
mod recordings;
mod scenes;
mod serving;
mod streams;
mod support;
mod surroundings;
mod thresholds;
#[path = "../../backbone/tests/support/tiny.rs"]
mod tiny;
mod videos;
mod wholes;
