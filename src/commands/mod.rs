//! One file for each command.

pub mod calibrate;
pub mod cameras;
pub mod capture;
pub mod classify;
pub mod cluster;
pub mod completions;
pub mod demo;
pub mod evaluate;
pub mod explain;
pub mod graph;
pub mod inspect;
pub mod learn;
pub mod locate;
pub mod model;
pub mod segment;
pub mod serve;
pub mod watch;
