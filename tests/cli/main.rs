//! The command line, end to end.

mod calibration;
mod data_sets;
mod graphs;
mod inputs;
mod model_file;
mod pages;
mod recognition;
mod scenes;
mod streams;
mod support;
mod videos;
