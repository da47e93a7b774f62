//! The command line, end to end.

mod calibration;
mod graphs;
mod inputs;
mod model_file;
mod pages;
mod recognition;
mod streams;
mod support;
